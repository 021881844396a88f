"""What the replicates of a case say of each outcome, alone or set against other cases.

Every mean and interval of replicates that the package gives comes from here.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from abm.kernels.columns import Array
from abm.results import intervals
from abm.results.groups import Group, groups_of, lower_group_sizes
from abm.results.outcomes import EXPECTED, SIGNS

COLUMNS = ("mean", "low", "high", "median", "runs_low", "runs_high")
_ONCE_A_PERSON = ("deaths", "expected_deaths", "peak_hospitalized", "peak_intensive_care")
_ONCE_AN_INFECTION = ("infections", "admissions", "expected_admissions")
_PERSON_DAYS = ("confined_days", "work_days_lost", "school_days_lost", "bed_days")
_OF_THE_EPIDEMIC = (*_ONCE_A_PERSON, *_ONCE_AN_INFECTION, "attack_rate", "bed_days")
_RAISED_BY_A_DEATH = ("work_days_lost", "income_lost")
_LEAST_GAP_SHARE, _LEAST_GAP_DAYS = 0.15, 21
_LEAST_RISK, _LEAST_SPARED = 0.005, 15
"""Below these, a risk of dying out is only that of the last few infections of any epidemic."""


class Estimate(NamedTuple):
    """Of one outcome: the mean with its interval, the median and range of the runs, and their groups."""

    mean: float
    low: float
    high: float
    median: float
    runs_low: float
    runs_high: float
    groups: tuple[Group, ...] = ()
    may_be_chance: bool = False
    """Whether the interval of the mean holds 0. An ensemble's `low` and `high` are not that interval."""

    @property
    def mean_misleads(self) -> bool:
        """Whether it lies between two groups, where no run does."""
        return bool(self.groups) and self.groups[0].high < self.mean < self.groups[1].low

    @property
    def negated(self) -> "Estimate":
        """What is averted, from what is added."""
        groups = tuple(Group(own.runs, -own.median, -own.high, -own.low) for own in self.groups[::-1])
        return Estimate(
            -self.mean,
            -self.high,
            -self.low,
            -self.median,
            -self.runs_high,
            -self.runs_low,
            groups,
            self.may_be_chance,
        )


class Estimates(Mapping[str, Estimate]):
    """By outcome. `figures` has a row for each of `COLUMNS`."""

    def __init__(self, names: Sequence[str], values: Array, ends: Sequence[Array], lower: Array) -> None:
        self._names, self._ordered, self._lower = list(names), values, lower
        mean, count = values.mean(axis=0).clip(values[0], values[-1]), len(values)
        # Between two groups of one size, the usual median would be like no run.
        middle = values[(count - 1) // 2], values[count // 2]
        nearer_zero = np.where(np.abs(middle[0]) <= np.abs(middle[1]), *middle)
        median = np.where(2 * lower == count, nearer_zero, np.mean(middle, axis=0))
        low, high = np.minimum(ends[0], mean), np.maximum(ends[1], mean)
        self.figures = np.array([mean, low, high, median, values[0], values[-1]]) + 0.0
        self.may_be_chance = low * high <= 0

    def __getitem__(self, name: str) -> Estimate:
        if name not in self._names:
            raise KeyError(name)
        at = self._names.index(name)
        groups = groups_of(self._ordered[:, at], self._lower[at])
        return Estimate._make((*self.figures[:, at].tolist(), groups, bool(self.may_be_chance[at])))

    def __iter__(self) -> Any:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def table(self) -> pd.DataFrame:
        """A row for each outcome."""
        return pd.DataFrame(self.figures.T, pd.Index(self._names, name="outcome"), COLUMNS)


@dataclass(frozen=True, eq=False)
class Case:
    """The replicates of one scenario, or of one cell of an experiment.

    Attributes:
        values: Replicate and outcome → its value.
        signs: The `SIGNS` of each replicate, with `died_out`, `deaths` and `expected_deaths`.
        ceilings: The most that each outcome can be.
        unseen_falls: How far each mean could fall through runs that die out, which few replicates can miss.
        least_gaps: The smallest gap between groups that matters.
        of_ensemble: Whether intervals are to span an ensemble's members.
    """

    names: tuple[str, ...]
    values: Array
    signs: Mapping[str, Array]
    ceilings: Array
    unseen_falls: Array
    least_gaps: Array
    of_ensemble: bool

    @classmethod
    def of(cls, runs: Mapping[str, Any], names: Sequence[str], of_ensemble: bool) -> Self:
        """From a column for each outcome and sign."""
        values = np.array([runs[name] for name in names], dtype=float).T
        signs = {name: np.asarray(runs[name]) for name in (*SIGNS, "died_out", "deaths", "expected_deaths")}
        people, days, scale = (int(signs[name].max()) for name in ("population", "days_run", "scale"))
        reinfects = np.any(np.asarray(runs["infections"]) > np.asarray(runs["attack_rate"]) * people + 0.5)
        # Most runs pass a trough safely, so the mean risk of a few would be too low.
        risks = signs["extinction_risk"]
        spared = (risks * np.asarray(runs["infections"])).max() / scale
        near = risks.max() > _LEAST_RISK and spared > _LEAST_SPARED
        risk = min(risks.max(), intervals.unseen_share(len(values))) * near
        falls = values.mean(axis=0) * [risk * (name in _OF_THE_EPIDEMIC) for name in names]
        ceilings = [_ceiling(name, people, days, reinfects) for name in names]
        largest = dict(zip(names, values.max(axis=0), strict=True))
        gaps = [_least_gap(name, largest, scale) for name in names]
        return cls(tuple(names), values, signs, np.array(ceilings), falls, np.array(gaps), of_ensemble)

    def __len__(self) -> int:
        return len(self.values)

    def count(self, sign: str) -> int:
        """The runs that have a sign, such as `died_out`."""
        return int(np.count_nonzero(self.signs[sign]))

    def unfinished(self) -> int:
        """The runs that reached their last day with the epidemic still running."""
        return int(np.count_nonzero(self.signs["still_running"] > self.signs["ended_early"]))

    def summed(self, sums: Mapping[str, Sequence[str]]) -> Self:
        """With other outcomes, each the sum of some of its own."""
        parts = [[self.names.index(name) for name in own] for own in sums.values()]
        fields: dict[str, Any] = {
            name: np.stack([getattr(self, name)[..., own].sum(axis=-1) for own in parts], axis=-1)
            for name in ("values", "ceilings", "unseen_falls", "least_gaps")
        }
        return replace(self, names=tuple(sums), **fields)

    @cached_property
    def estimates(self) -> Estimates:
        """Of each outcome."""
        low, high = _ends(self, self.values, -self.unseen_falls)
        if "died_out" in self.names and len(self) > 1:
            at = self.names.index("died_out")
            low[at], high[at] = intervals.of_share(self.values[:, at].sum(), len(self))
        ends = low.clip(0), np.minimum(high, self.ceilings)
        return _estimates([self], self.values, ends, self.least_gaps)


def contrast(cases: Sequence[Case], weights: Sequence[float] | Array) -> Estimates:
    """Of a weighted sum of cases, replicate by replicate. They must have the same replicates."""
    terms = [(weight, case) for weight, case in zip(weights, cases, strict=True) if weight]
    first = terms[0][1]
    values = _weighted([(weight, case.values) for weight, case in terms])
    low, high = _ends(first, values, -_weighted([(weight, case.unseen_falls) for weight, case in terms]))
    if "died_out" in first.names and values.any():  # Runs that have not differed in this still may.
        at, unseen = first.names.index("died_out"), intervals.unseen_share(len(values))
        mean = values[:, at].mean()
        low[at], high[at] = np.minimum(low[at], mean - unseen), np.maximum(high[at], mean + unseen)
    # Nothing can be averted that would not have happened.
    most = [(weight, case.estimates.figures[COLUMNS.index("high")]) for weight, case in terms]
    low = np.maximum(low, sum(min(weight, 0) * own for weight, own in most))
    high = np.minimum(high, sum(max(weight, 0) * own for weight, own in most))
    gaps = np.max([abs(weight) * case.least_gaps for weight, case in terms], axis=0)
    found = _estimates([case for _, case in terms], values, (low, high), gaps)
    if first.of_ensemble:
        of_means = [replace(case, of_ensemble=False) for case in cases]
        found.may_be_chance = contrast(of_means, weights).may_be_chance
    return found


def difference(case: Case, reference: Case) -> Estimates:
    """Of a case less another."""
    return contrast([case, reference], [1, -1])


def _weighted(terms: Sequence[tuple[float, Array]]) -> Array:
    """What cancels comes to exactly 0, whatever the rounding."""
    total, size = (sum(part(weight * own) for weight, own in terms) for part in (np.asarray, np.abs))
    return np.where(np.abs(total) > 1e-12 * size, total, 0.0)


def _ends(case: Case, values: Array, unseen_shift: Array) -> tuple[Array, Array]:
    if len(values) < 2:
        return np.full(values.shape[1], np.nan), np.full(values.shape[1], np.nan)
    if case.of_ensemble:
        return intervals.of_one_more(values)
    low, high = intervals.of_mean(values, unseen_shift)
    # In a small town, one worker's death can cost more days than all that the runs differ by.
    for at in (case.names.index(name) for name in _RAISED_BY_A_DEATH if name in case.names):
        if high[at] > low[at] and case.signs["expected_deaths"].any():
            one_death = (case.signs["days_run"] * case.signs["scale"]).max() / 2
            mean, unseen = values[:, at].mean(), intervals.unseen_share(len(values)) * one_death
            low[at] = mean - np.hypot(mean - low[at], unseen)
            high[at] = mean + np.hypot(high[at] - mean, unseen)
    # A few runs with no death do not show that there can be none. The expected ones have the same mean.
    for counted, expected in EXPECTED.items():
        if counted in case.names and expected in case.names:
            at, other = case.names.index(counted), case.names.index(expected)
            low[at], high[at] = min(low[at], low[other]), max(high[at], high[other])
    return low, high


def _estimates(cases: Sequence[Case], values: Array, ends: Sequence[Array], least_gaps: Array) -> Estimates:
    ordered = np.sort(values, axis=0)
    known_split = len(cases) <= 2 and any(0 < case.count("died_out") < len(case) for case in cases)
    return Estimates(cases[0].names, ordered, ends, lower_group_sizes(ordered, least_gaps, known_split))


def _ceiling(name: str, people: int, days: int, reinfects: Any) -> float:
    if name in ("attack_rate", "died_out"):
        return 1
    if name in _ONCE_A_PERSON or (name in _ONCE_AN_INFECTION and not reinfects):
        return people
    if name == "peak_day":
        return days - 1
    if name.endswith("_overflow_days") or "_per_" in name:
        return days
    return people * days if name in _PERSON_DAYS else np.inf


def _least_gap(name: str, largest: Mapping[str, float], scale: int) -> float:
    """Small counts have gaps by their nature, and the peak of one wave can move by a week or two."""
    if name == "peak_day":
        return _LEAST_GAP_DAYS
    count = largest["infections" if name in ("attack_rate", *EXPECTED.values()) else name] / scale
    return largest[name] * max(_LEAST_GAP_SHARE, 3 / max(count, 1) ** 0.5)
