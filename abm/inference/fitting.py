"""Fits an ensemble to counts, with a weekly level of closeness and an uncertain severity.

1. `Curves` finds the likeliest curve of infections, and a few pilot runs are steered along it. They show how
   much of its growth the scenario explains, with which the curve is found again. This is repeated.
2. Each member draws a curve and a severity, and is steered along that.

To extend a stored ensemble, each member keeps its settings and its past, and only the last weeks are steered.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from abm.arguments import whole_number
from abm.errors import InputError
from abm.execution.cells import COURSE
from abm.execution.options import require_few_enough
from abm.inference.curves import LEADING, Curve, Curves
from abm.inference.ensemble import Ensemble
from abm.inference.implied import with_antibodies
from abm.inference.members import IMPORTS, Maker, Member, quantiles_of
from abm.inference.observations import checked_noise
from abm.inference.pilots import Findings, findings_of, first_findings
from abm.inference.runs import CASE, KNOWN_ON, WEEKS_AHEAD, Runs
from abm.inference.series_names import named
from abm.inference.serosurveys import Serosurvey
from abm.inference.severity import Severity
from abm.kernels.columns import Array
from abm.scenario.fitted import WEEK_DAYS
from abm.scenario.settings import Scenario
from abm.translation import msg

WEEKS_REFITTED = 6
"""Before the end of a stored fit's data. New deaths say little of infections before those."""
_PEOPLE_IN_A_WAVE = 600_000
_PILOTS_FROM = 10_000
"""Their replicates, apart from the members'."""
_IMPORTS_A_PERSON, _LEAST_IMPORTS, _IMPORTS_OF_THE_PEAK = 2e-6, 0.2, 0.005
_REDRAWS, _EXHAUSTED, _SHORT = 3, 0.5, 0.92
_STORED_MISS = 0.25


@dataclass(frozen=True)
class Effort:
    """The arguments of `calibrate` that shape a fit. `samples` pilots are run in each of the `waves`."""

    noise: float
    waves: int
    samples: int
    members: int

    @classmethod
    def of(cls, scenario: Scenario, noise: float, waves: int, samples: int | None, members: int) -> Self:
        """Checked. A small city has more luck, so it takes more pilots."""
        usual = min(max(_PEOPLE_IN_A_WAVE // scenario.city.simulated, 4), 8)
        effort = cls(
            checked_noise(noise),
            whole_number("waves", waves, 1, 100),
            whole_number("samples", usual if samples is None else samples, 1, 100_000),
            whole_number("members", members, 10, 2000),
        )
        require_few_enough(
            effort.runs,
            msg("{waves} waves of {samples:,} samples", waves=effort.waves, samples=effort.samples),
        )
        return effort

    @property
    def runs(self) -> int:
        """Of a first fit."""
        return self.waves * self.samples + self.members


@dataclass(frozen=True)
class Stored:
    """The members of an earlier fit, and the last day of its data."""

    members: Sequence[Mapping[str, Any]]
    last_day: int


def fit_ensemble(
    runs: Runs,
    periods: pd.DataFrame,
    surveys: Sequence[Serosurvey],
    effort: Effort,
    stored: Stored | None = None,
    in_the_past: bool = False,
) -> Ensemble:
    """Periods that are `held_out` have no part in it. A fit `in_the_past` knows no later measure."""
    with threadpool_limits(1):  # So that the same runs are asked for again after a stop, on any machine.
        fit = _Fit(runs, periods, surveys, effort, in_the_past)
        found = fit.extended(stored) if stored else ""
        if isinstance(found, Ensemble):
            return found
        runs.to_come += (effort.waves - 1) * effort.samples * bool(stored)
        return replace(fit.afresh(), refitted=found)


class _Fit:
    def __init__(
        self,
        runs: Runs,
        periods: pd.DataFrame,
        surveys: Sequence[Serosurvey],
        effort: Effort,
        in_the_past: bool,
    ) -> None:
        self._runs, self._surveys, self._effort = runs, surveys, effort
        self._last_day = int(periods["last_day"][~periods["held_out"]].max())
        self._periods = _with_weeks_ahead(periods, self._last_day)
        self._cell = {KNOWN_ON: self._last_day} if in_the_past else {}
        self._scenario = runs.on(self._cell.get(KNOWN_ON))
        self._steered = self._last_day // WEEK_DAYS + 1
        self._weeks = int(self._periods["last_day"].max()) // WEEK_DAYS + 1
        self._leading = next(own for own in LEADING if own in set(self._periods["series"]))
        self._severity = Severity(self._scenario, self._leading, surveys)
        if none := [own for own in self._periods["series"] if not self._severity.usual[own]]:
            raise InputError(
                msg(
                    "This scenario's disease causes no {series}. Fit others with --series.",
                    series=named(none[0]),
                )
            )
        self._maker = Maker(self._scenario, self._severity, self._leading, self._steered)

    def afresh(self) -> Ensemble:
        """From the scenario alone."""
        effort, pilots = self._effort, list[Member]()
        self._take_up(first_findings(self._severity.usual, self._weeks))
        for wave in range(effort.waves):
            pilot = self._fresh(self._curves.best(), quantiles_of(1)[0])
            if not wave:  # Nothing tells the level from the scenario yet.
                pilot = self._fresh(pilot.curve._replace(levels=0 * pilot.curve.levels), quantiles_of(1)[0])
            first = _PILOTS_FROM + wave * effort.samples
            earlier = pilots[-effort.samples :] * (wave > 1)
            pilots = earlier + self._run(
                "pilot", [pilot] * effort.samples, range(first, first + effort.samples)
            )
            self._learn_from(pilots)
        quantiles = quantiles_of(effort.members)
        members = [self._fresh(self._curve_of(number), own) for number, own in enumerate(quantiles)]
        return self._ensemble(self._run("member", members, range(len(members))), False)

    def extended(self, stored: Stored) -> Ensemble | str:
        """Or why it cannot be."""
        kept = (stored.last_day + 1) // WEEK_DAYS - WEEKS_REFITTED
        if stored.last_day > self._last_day:
            return msg("it knew counts after the last one that is used now")
        if kept < self._steered / 3:
            return msg("it had too few of these weeks")
        self._take_up(first_findings(self._severity.usual, self._weeks))
        count = min(self._effort.samples, len(stored.members))
        pilots = self._run("pilot", self._going_on(stored, kept, count), range(count))
        if self._leading != "cases" and not _agree(pilots, self._scenario.city.scale, kept):
            return msg("its runs no longer follow the earlier counts, so those or the scenario have changed")
        self._learn_from(pilots)
        members = self._run(
            "member", self._going_on(stored, kept, len(stored.members)), range(len(stored.members))
        )
        shares = with_antibodies((own.daily for own in members), self._scenario)
        for survey in self._surveys:
            if np.sqrt(np.mean(survey.miss(shares) ** 2)) > 2:
                return msg("it does not allow for a serosurvey")
        return self._ensemble(members, True)

    def _take_up(self, findings: Findings) -> None:
        self._findings = findings
        self._curves = Curves(self._periods, self._scenario, findings.known, self._effort.noise)

    def _learn_from(self, pilots: Sequence[Member]) -> None:
        found = [own.as_pilot() for own in pilots]
        self._take_up(findings_of(found, self._scenario, self._severity.usual, self._weeks))

    def _curve_of(self, number: int, delays: Mapping[str, float] | None = None) -> Curve:
        if not number:
            return self._curves.best(delays)
        return self._curves.draw((self._scenario.seed, (number + 1) // 2), (-1) ** number, delays)

    def _shift_of(self, curve: Curve, quantile: float, lowest: float = -np.inf) -> float:
        last_day = max(self._last_day, *(own.day for own in self._surveys), 0)
        infected = np.cumsum(curve.daily * self._findings.first_time)[: last_day + 1]
        return self._severity.shift_at(quantile, infected / self._scenario.city.population, lowest)

    def _fresh(self, curve: Curve, quantiles: Array, lowest: float = -np.inf) -> Member:
        rows = ((self._periods["series"] == "admissions") & self._periods["observed"].notna()).to_numpy()
        admitted = None
        if rows.any() and self._leading == "deaths":
            admitted = float(curve.counts[rows].sum() / (curve.counts / curve.shares)[rows].sum())
        shift = self._shift_of(curve, quantiles[0], lowest)
        return self._maker.fresh(curve, self._findings, shift, quantiles[1:], admitted, self._imports())

    def _imports(self) -> float:
        """A few, unless the scenario speaks of them. With none, a sample's virus could not outlast a lull."""
        scenario, counts = self._scenario, self._periods[self._periods["series"] == self._leading]
        if scenario.disease.imports_per_day or IMPORTS in scenario.dated_or_fitted:
            return 0.0
        a_day = counts["observed"] / (counts["last_day"] - counts["first_day"] + 1)
        most = _IMPORTS_OF_THE_PEAK * a_day.max() / self._severity.usual[self._leading]
        return float(f"{min(max(_IMPORTS_A_PERSON * scenario.city.population, _LEAST_IMPORTS), most):.2g}")

    def _going_on(self, stored: Stored, kept: int, count: int) -> list[Member]:
        members, quantiles = [], quantiles_of(len(stored.members))
        for number, own in enumerate(stored.members[:count]):
            curve = self._curve_of(number, self._maker.delays_of(own))
            shift = self._shift_of(curve, quantiles[number, 0])
            members.append(self._maker.going_on(own, curve, self._findings, shift, kept))
        return members

    def _run(self, case: str, members: Sequence[Member], replicates: Sequence[int]) -> list[Member]:
        weeks = self._steered if case == "pilot" else self._weeks
        cells = [
            {CASE: case, **self._cell, **own.values, "days": weeks * WEEK_DAYS}
            | {COURSE: own.course._replace(planned=own.course.planned[:weeks])._asdict()}
            for own in members
        ]
        found = self._runs.run(cells, replicates)
        return [
            own._replace(cell=cell, daily=daily)
            for own, cell, daily in zip(members, cells, found, strict=True)
        ]

    def _ensemble(self, members: list[Member], is_extension: bool) -> Ensemble:
        """Members that ran out of people to infect had too mild a virus, and are drawn again."""
        city, lowest = self._scenario.city, -np.inf
        for _ in range(_REDRAWS):
            short = [at for at, own in enumerate(members) if _fell_short(own, city.scale, city.population)]
            if not short:
                break
            lowest = max(lowest, *(members[at].shift for at in short))
            quantiles = quantiles_of(len(members))[short]
            quantiles[:, 0] = (np.arange(len(short)) + 0.5) / len(short)
            again = [
                self._fresh(self._curve_of(at), own, lowest) for at, own in zip(short, quantiles, strict=True)
            ]
            for at, own in zip(short, self._run("member", again, short), strict=True):
                members[at] = own
        return Ensemble(
            self._scenario,
            self._last_day,
            members,
            self._periods,
            self._leading,
            self._curves.noise,
            self._findings.known,
            self._surveys,
            is_extension,
        )


def _with_weeks_ahead(periods: pd.DataFrame, last_day: int) -> pd.DataFrame:
    """Counts that are held out are hidden. Each series gains any weeks after the data that it lacks."""
    ends = last_day + WEEK_DAYS * np.arange(1, WEEKS_AHEAD + 1)
    ahead = pd.DataFrame({"first_day": ends - WEEK_DAYS + 1, "last_day": ends, "held_out": True})
    names = periods["series"][~periods["held_out"] & (periods["observed"] > 0)].unique()
    hidden = periods.assign(observed=periods["observed"].where(~periods["held_out"]))
    joined = pd.concat([hidden[hidden["series"].isin(names)], *(ahead.assign(series=own) for own in names)])
    keys = ["series", "last_day", "first_day"]
    return joined.drop_duplicates(keys).sort_values(keys, ignore_index=True)


def _fell_short(member: Member, scale: int, population: int) -> bool:
    aimed, had = (own[len(member.course.kept) :].sum() for own in member.followed(scale))
    last_day = len(member.course.infections) * WEEK_DAYS - 1
    exhausted = member.daily["susceptible"][last_day] < _EXHAUSTED * population
    return bool(exhausted and had < _SHORT * aimed and aimed - had > 0.02 * member.followed(scale)[0].sum())


def _agree(pilots: Sequence[Member], scale: int, kept: int) -> bool:
    """Whether the weeks that they kept have the counts that the data now ask of them, within luck."""
    aimed, had = np.mean([own.followed(scale) for own in pilots], axis=0)[:, :kept].cumsum(axis=1)
    luck = 3 / np.sqrt(np.mean([sum(own.course.infections[:kept]) for own in pilots]) + 1)
    return bool(np.abs(aimed - had).max() <= (_STORED_MISS + luck) * max(aimed[-1], had[-1]))
