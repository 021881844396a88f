"""What a few runs near the fit show of the scenario: its weekly growth, and its counts per infection."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from abm.engine.course import generation_weights
from abm.inference.curves import TAILS, Known
from abm.kernels.columns import Array
from abm.scenario.fitted import WEEK_DAYS
from abm.scenario.settings import Scenario

RISK_OF = {"deaths": "death", "admissions": "admission", "cases": ""}
"""The `Course.risk_of` for each leading series."""
_OUTSIDE, _ANYWHERE = 0.62, 0.85
"""Roughly, by how much the logarithm of R follows that of closeness, and that of transmissibility."""
_DAYS_SHORT_OF_A_BED = 14
"""Roughly, from an infection to a death for want of a bed."""


class Responses(NamedTuple):
    """Roughly how a week answers to the logarithm of a setting. Steering makes up for the error."""

    growth_to_level: float
    growth_to_virus: float
    infections_to_level: float
    generation_days: float


def responses_of(scenario: Scenario) -> Responses:
    """They follow from how many generations of cases fit in a week."""
    weights = generation_weights(scenario.disease)
    days = float(np.clip(weights @ np.arange(len(weights)), 2, 20))
    generations = WEEK_DAYS / days
    return Responses(_OUTSIDE * generations, _ANYWHERE * generations, _OUTSIDE * (1 + generations / 4), days)


class Pilot(NamedTuple):
    """A run's daily columns, the weekly infections that it aimed at, and how it differs from the scenario."""

    daily: Mapping[str, Array]
    aimed_at: Array
    virus: float
    shifts: Mapping[str, float]


class Findings(NamedTuple):
    """All at the scenario's own severity.

    Attributes:
        risks: Series → week → the chance of it for each infection, if no bed is lacking.
        first_time: Day → the share of its infections that are someone's first.
        seeded: The first cases, as a share of the first week's infections.
    """

    known: Known
    risks: Mapping[str, Array]
    first_time: Array
    seeded: float


def first_findings(usual: Mapping[str, float], weeks: int) -> Findings:
    """Before any run."""
    rates = {name: np.full(weeks * WEEK_DAYS, own) for name, own in usual.items()}
    risks = {name: own[:weeks] for name, own in rates.items()}
    return Findings(Known(np.full(weeks, 0.5), rates), risks, np.ones(weeks * WEEK_DAYS), 0.5)


def findings_of(
    pilots: Sequence[Pilot], scenario: Scenario, usual: Mapping[str, float], weeks: int
) -> Findings:
    """Weeks after the pilots' last are taken to be like it."""
    responses, scale = responses_of(scenario), scenario.city.scale

    def weekly(name: str, shifted: str = "") -> Array:
        return (
            np.array([by_week(own.daily[name]) / np.exp(own.shifts.get(shifted, 0)) for own in pilots])
            / scale
        )

    infections, imported = weekly("new_infections"), weekly("infections_imported")
    total = infections.sum(axis=0) + 1e-9
    levels = np.log([own.daily["fitted_closeness"][::WEEK_DAYS] for own in pilots])
    given = responses.growth_to_level * levels + responses.growth_to_virus * np.log(
        [[own.virus] for own in pilots]
    )
    grown = np.log(((infections - imported).sum(axis=0)[1:] + 1) / (total[:-1] + 1))
    grown -= np.average(given[:, 1:], axis=0, weights=infections[:, :-1] + 1)
    # Where the runs have more infections than they aimed at, those are imports and say little.
    telling = np.minimum(total, np.sum([own.aimed_at[: len(total)] for own in pilots], axis=0) / scale) + 1e-3
    growth = _smoothed(grown, 0.04**2 + 6 / np.minimum(telling[1:], telling[:-1]), 0.06, weeks - 1)

    def per_infection(counts: Array, name: str) -> Array:
        ratios = (counts.sum(axis=0).clip(0) + usual[name] + 1e-12) / (total + 1)
        return np.exp(_smoothed(np.log(ratios), 0.01**2 + 12 / total, 0.03, weeks))

    chances = {name: weekly(f"chances_of_{RISK_OF[name]}", name) for name in ("deaths", "admissions")}
    risks = {name: per_infection(own, name) for name, own in chances.items()}
    risks["cases"] = np.full(weeks, usual["cases"])
    lacking = sum(weekly(f"deaths_without_{own}", "deaths") for own in ("ward_bed", "intensive_care"))
    sooner = _DAYS_SHORT_OF_A_BED // WEEK_DAYS
    # About half of them would have died anyway.
    lacking = np.pad(np.asarray(lacking)[:, sooner:], ((0, 0), (0, sooner)), "edge") / 2
    rates = risks | {"deaths": per_infection(chances["deaths"] + lacking, "deaths")}
    first_time = _extended(1 - weekly("reinfections").sum(axis=0) / total, weeks)
    return Findings(
        Known(np.append(0, growth), {name: _by_day(own) for name, own in rates.items()}),
        risks,
        _by_day(first_time),
        float(np.clip(sum(own.daily["new_infections"][0] for own in pilots) / scale / total[0], 0.2, 0.9)),
    )


def by_week(daily: Array) -> Array:
    """The sums of whole weeks from day 0."""
    return np.asarray(daily[: len(daily) // WEEK_DAYS * WEEK_DAYS].reshape(-1, WEEK_DAYS).sum(axis=1))


def _smoothed(values: Array, variances: Array, step: float, length: int) -> Array:
    """As a random walk whose steps are mostly small, though a lockdown's is not."""
    steps, weights = np.diff(np.eye(len(values)), axis=0), np.full(len(values) - 1, 0.1)
    for _ in range(8):
        smooth = np.linalg.solve(
            np.diag(1 / variances) + (steps.T * weights / step**2) @ steps, values / variances
        )
        weights = (TAILS + 1) / (TAILS + (np.diff(smooth) / step) ** 2)
    return _extended(smooth, length)


def _extended(values: Array, length: int) -> Array:
    return np.pad(values, (0, max(length - len(values), 0)), "edge")[:length]


def _by_day(weekly: Array) -> Array:
    return np.interp(np.arange(len(weekly) * WEEK_DAYS), np.arange(len(weekly)) * WEEK_DAYS + 3, weekly)
