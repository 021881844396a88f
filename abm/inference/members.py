"""A member of an ensemble: the settings and the course that make a run follow one curve at one severity."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from abm.execution.steering import Course
from abm.inference.curves import Curve
from abm.inference.delays import TO_DEATH, TO_HOSPITAL
from abm.inference.pilots import RISK_OF, Findings, Pilot, by_week, responses_of
from abm.inference.severity import FACTORS, Severity
from abm.inference.virus import RATE
from abm.kernels.columns import Array
from abm.scenario.fields import note_of
from abm.scenario.fitted import WEEK_DAYS
from abm.scenario.settings import SETTINGS, Scenario
from abm.scenario.timeline import changes_by_day

LEVELS, FIRST_CASES, IMPORTS = "fitted.closeness", "disease.initial_infections", "disease.imports_per_day"
ODDS = "fitted.compliance_odds"
ODDS_DOUBT = 0.5
"""Of their logarithm. A stated compliance of 0.7 then lies between 0.47 and 0.86."""
_FARTHEST_VIRUS = 5
_STEPS = np.array([(5**0.5 - 1) / 2, 2**0.5 - 1, 3**0.5 - 1, 7**0.5 - 2])


class Member(NamedTuple):
    """Its `cell` and its `daily` columns are empty until it has run.

    Attributes:
        values: Its settings, but for its levels.
        shift: That of the leading series. `shifts` has those of deaths and admissions.
    """

    values: dict[str, Any]
    course: Course
    curve: Curve
    shift: float
    shifts: dict[str, float]
    virus: float
    cell: dict[str, Any]
    daily: Mapping[str, Array]

    @property
    def levels(self) -> list[float]:
        """Its `fitted.closeness`."""
        return list(self.daily["fitted_closeness"][::WEEK_DAYS].tolist())

    @property
    def settings(self) -> dict[str, Any]:
        """All that repeats its run."""
        return self.values | {LEVELS: self.levels}

    def as_pilot(self) -> Pilot:
        """Its steered weeks."""
        daily = {name: own[: len(self.course.infections) * WEEK_DAYS] for name, own in self.daily.items()}
        return Pilot(daily, self.curve.weekly / np.exp(self.shift), self.virus, self.shifts)

    def followed(self, scale: int) -> tuple[Array, Array]:
        """By week, what it was to have and what it had: of deaths to come, or admissions, or infections."""
        course, aimed = self.course, np.array(self.course.infections) * scale
        column = f"chances_of_{course.risk_of}" if course.risk_of else "new_infections"
        return aimed * (course.risks if course.risk_of else 1), by_week(self.daily[column])[: len(aimed)]


def quantiles_of(members: int) -> Array:
    """Member → four quantiles, each evenly spread, also over the first members. Member 0 is central."""
    ranks = ((0.5 + np.outer(np.arange(members), _STEPS)) % 1).argsort(axis=0).argsort(axis=0)
    return np.vstack([np.full(len(_STEPS), 0.5), (ranks[1:] + 0.5) / members])


class Maker:
    """Makes the members of one fit, whose first `steered` weeks have data."""

    def __init__(self, scenario: Scenario, severity: Severity, leading: str, steered: int) -> None:
        self._scenario, self._severity, self._leading, self._steered = scenario, severity, leading, steered
        self._responses = responses_of(scenario)

    def fresh(
        self,
        curve: Curve,
        findings: Findings,
        shift: float,
        quantiles: Array,
        admitted: float | None,
        imports: float,
    ) -> Member:
        """`admitted` is any factor that the data ask of admissions, at the scenario's own fatality."""
        scenario, shifts = self._scenario, self._severity.others_at(shift, quantiles[:2])
        if admitted is not None:
            shifts["admissions"] = shift + np.log(admitted)
        virus = np.exp(curve.levels[1] / self._responses.growth_to_virus).clip(
            1 / _FARTHEST_VIRUS, _FARTHEST_VIRUS
        )
        first_cases = curve.weekly[0] / np.exp(shift) * findings.seeded
        values = {
            **self._scaled(RATE, float(virus)),
            FIRST_CASES: round(min(max(first_cases, scenario.city.scale), scenario.city.population / 4)),
            **({IMPORTS: imports} if imports else {}),
            ODDS: _rounded(np.exp(ODDS_DOUBT * ndtri(quantiles[2]))),
        }
        for series, key in FACTORS.items():
            values |= self._scaled(key, self._severity.factor_for(series, shifts[series]))
        for name in (TO_HOSPITAL, TO_DEATH):
            for part in ("", "_sd"):
                values |= self._scaled(f"disease.{name}{part}_days", curve.delays[name])
        return self._member(values, curve, findings, shift, [1.0])

    def going_on(
        self, stored: Mapping[str, Any], curve: Curve, findings: Findings, shift: float, kept: int
    ) -> Member:
        """One that keeps a stored member's settings, and its first `kept` levels."""
        values = {key: own for key, own in stored.items() if key != LEVELS}
        return self._member(values, curve, findings, shift, list(stored[LEVELS][:kept]))

    def delays_of(self, stored: Mapping[str, Any]) -> dict[str, float]:
        """A stored member's factors on the delays."""
        return {name: self._factor(stored, f"disease.{name}_days") for name in (TO_HOSPITAL, TO_DEATH)}

    def _member(
        self, values: dict[str, Any], curve: Curve, findings: Findings, shift: float, kept: list[float]
    ) -> Member:
        shifts = {
            name: self._severity.shift_of(name, self._factor(values, key)) for name, key in FACTORS.items()
        }
        shift, virus, responses = (
            shifts.get(self._leading, shift),
            self._factor(values, RATE),
            self._responses,
        )
        planned = (curve.levels - responses.growth_to_virus * np.log(virus)) / responses.growth_to_level
        infections = by_week(curve.daily)[: self._steered] / np.exp(shift) / self._scenario.city.scale
        course = Course(
            infections=[_rounded(own) for own in infections],
            risks=[_rounded(own) for own in findings.risks[self._leading][: self._steered] * np.exp(shift)],
            risk_of=RISK_OF[self._leading],
            planned=[0.0, *planned[1:].round(3).tolist()],
            kept=kept,
            response=_rounded(responses.infections_to_level),
        )
        return Member(values, course, curve, shift, shifts, virus, {}, {})

    def _factor(self, values: Mapping[str, Any], key: str) -> float:
        usual = self._scenario.value(key)
        return float(values.get(key, usual) / usual) if usual else 1.0

    def _scaled(self, key: str, factor: float) -> dict[str, float]:
        """A setting, and each of its dated changes."""
        given = {key: self._scenario.value(key)} | {
            f"{key}@{day}": own[key] for day, own in changes_by_day(self._scenario).items() if key in own
        }
        return {name: within_limits(key, own * factor) for name, own in given.items()}


def within_limits(key: str, value: float) -> float:
    """The nearest value that the setting takes, rounded as it will stand in a file."""
    limits = note_of(SETTINGS[key])
    return _rounded(np.clip(value, limits.low, limits.high))


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")
