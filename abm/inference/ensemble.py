"""A fitted ensemble: its members' counts as they would be reported, and its scenarios."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from abm.execution.cells import with_values
from abm.inference.curves import TAILS, Known
from abm.inference.delays import TO_REPORT, USUAL_DAYS_TO_REPORT
from abm.inference.members import Member
from abm.inference.observations import REPORTED, Observations
from abm.inference.serosurveys import Serosurvey
from abm.kernels.columns import Array
from abm.scenario.files import read_scenario
from abm.scenario.fitted import WEEK_DAYS
from abm.scenario.series import written_day
from abm.scenario.settings import Scenario
from abm.scenario.timeline import changes_by_day

_RECENT_PERIODS = 8
_WEEKS_A_STRIDE = 4
_FEWEST_TO_COME = 5
_NOISY_COPIES, _FARTHEST_NOISE = 200, 6


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Member n has run as replicate n. Member 0 has the likeliest curve, and the middle severity.

    Attributes:
        periods: Those of the data, and then those to come, whose `observed` is NaN.
        noise: By series, the share by which counts stray beyond Poisson's noise.
        refitted: Why a stored fit was not extended, if one was given and it was not.
    """

    scenario: Scenario
    last_day: int
    members: Sequence[Member]
    periods: pd.DataFrame
    leading: str
    noise: Mapping[str, float]
    known: Known
    surveys: Sequence[Serosurvey]
    is_extension: bool
    refitted: str = ""

    def counts(self, runs: Sequence[Mapping[str, Array]] | None = None) -> Array:
        """Member and period → the expected count. `runs` stand in for the members' own, after the data."""
        pairs = zip(self.members, runs or [own.daily for own in self.members], strict=True)
        counts = np.array([self._unreported(*own) for own in pairs]) * self.shares()
        # A sample with nobody infected would say that there is no chance of another case.
        unknown = np.outer(self.died_out(), self.periods["last_day"] > self.last_day)
        return np.where(unknown, np.maximum(counts, [own.curve.counts for own in self.members]), counts)

    def died_out(self) -> Array:
        """Member → whether its run has almost no infections from the last week of the data on."""
        later = [own.daily["new_infections"][self.last_day - WEEK_DAYS :].sum() for own in self.members]
        return np.array(later) < _FEWEST_TO_COME * self.scenario.city.scale

    def shares(self) -> Array:
        """Member and period → the part of the run's own count that is reported.

        A curve gives its drift. Its size is set so that the run has as many as the curve: over all the data,
        and for periods to come over the last few.
        """
        shares = np.array([own.curve.shares for own in self.members])
        seen = self.periods["observed"].notna().to_numpy()
        made = np.array([self._unreported(own, own.daily) for own in self.members]) * shares
        wanted = np.array([own.curve.counts for own in self.members])
        for name, rows in self.periods.groupby("series").indices.items():
            if name != self.leading or name == "cases":
                past = rows[seen[rows]]
                for to, by in ((past, past), (rows[~seen[rows]], past[-_RECENT_PERIODS:])):
                    shares[:, to] *= ((wanted[:, by].sum(axis=1) + 1) / (made[:, by].sum(axis=1) + 1))[
                        :, None
                    ]
        return shares

    def with_noise(self, counts: Array, series: Sequence[str], usual: float) -> Array:
        """Many copies of each member's counts, as they might be reported. A series with no data strays by
        `usual`."""
        copies = np.repeat(counts, _NOISY_COPIES, axis=0)
        rng = np.random.default_rng(self.scenario.seed)
        strays = rng.standard_t(TAILS, (counts.shape[1], len(copies))).T.clip(
            -_FARTHEST_NOISE, _FARTHEST_NOISE
        )
        noise = np.array([self.noise.get(own, usual) for own in series])
        return np.asarray(rng.poisson((copies * np.exp((strays * noise).clip(-3, 3))).clip(0, 1e15)))

    @property
    def wander(self) -> float:
        """The weekly step of a random walk that goes as far in four weeks as the members' levels did."""
        levels = np.array([own.course.planned[1 : len(own.course.infections)] for own in self.members])
        stride = min(_WEEKS_A_STRIDE, levels.shape[1] - 1)
        step = np.sqrt(np.mean((levels[:, stride:] - levels[:, :-stride]) ** 2) / stride)
        return round(float(step.clip(0.03, 0.5)), 3)

    @cached_property
    def best_scenario(self) -> Scenario:
        """Member 0 alone."""
        scenario, best = self.scenario, self.members[0].settings
        remembered = {
            "days": max(scenario.days, self.last_day + 1),
            "fitted.last_day": scenario.date_of(self.last_day),
            "fitted.wander": self.wander,
            "fitted.serosurveys": [own.as_text(scenario) for own in self.surveys],
            "fitted.seed": scenario.seed,
            "fitted.scale": scenario.city.scale,
            "fitted.priors": {key: _value(scenario, key) for key in best if not key.startswith("fitted.")},
        }
        return with_values(scenario, best | remembered)

    @cached_property
    def whole_scenario(self) -> Scenario:
        """With all the members, each of which is checked."""
        members = [own.settings for own in self.members]
        return read_scenario(self.best_scenario, {"ensemble": members, "replicates": len(members)})

    def _unreported(self, member: Member, daily: Mapping[str, Array]) -> Array:
        delay = {f"{REPORTED}cases.delay_days": USUAL_DAYS_TO_REPORT * member.curve.delays[TO_REPORT]}
        return Observations(self.periods, (), 0, 0).of_run(with_expected_counts(daily), delay)


def with_expected_counts(daily: Mapping[str, Array]) -> dict[str, Array]:
    """With each infection's chances of death and admission, in place of how its luck fell."""
    expected = {"new_deaths": "expected_dead", "new_hospitalized": "expected_admitted"}
    return {**daily, **{name: np.diff(daily[own], prepend=0) for name, own in expected.items()}}


def _value(scenario: Scenario, key: str) -> Any:
    name, _, day = key.partition("@")
    return changes_by_day(scenario)[int(written_day(day))][name] if day else scenario.value(name)
