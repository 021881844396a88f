"""Boils the daily table of a run down to its outcomes, and to the signs of how far they can be trusted."""

from collections.abc import Container, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from abm.kernels.codes import INFECTED_AT_LARGE
from abm.scenario.settings import PROGRAMS, RULE_KEYS, Scenario
from abm.translation import msg

COSTS = {
    "confined_days": msg("Person-days confined"),
    "work_days_lost": msg("Work days lost"),
    "income_lost": msg("Days of income lost"),
    "school_days_lost": msg("School days lost"),
    "tests": msg("Tests"),
    "bed_days": msg("Bed-days"),
    "transfers": msg("State transfers"),
}
OUTCOMES = {
    "infections": msg("Infections"),
    "attack_rate": msg("Share infected"),
    "deaths": msg("Deaths"),
    "peak_hospitalized": msg("Most in hospital at once"),
    "peak_day": msg("Day of most new infections"),
    **COSTS,
    "admissions": msg("Admissions"),
    "expected_admissions": msg("Expected admissions"),
    "expected_deaths": msg("Expected deaths"),
    "died_out": msg("Died out early"),
}
"""Each outcome's column and its label."""
EXPECTED = {"deaths": "expected_deaths", "admissions": "expected_admissions"}
"""For a counted outcome, the one with the same mean and less noise."""
SIGNS = ("still_running", "extinction_risk", "ended_early", "days_run", "population", "scale")
"""What else is kept of each run, for its intervals and warnings."""
BAND = (0.05, 0.95)
"""The quantiles of replicates between which a band is drawn."""

_EARLY_SHARE, _EARLY_SHARE_UNOPPOSED, _FEW_INFECTIONS = 0.25, 0.05, 30
"""Of the susceptible. With no policy against it, a virus that got past the second has had its wave."""
_ENDS_AT_FIRST, _ENDS_IN_A_TROUGH, _IMPORT_ENDS = 0.7, 0.92, 0.5
"""Roughly the chance that one infected person starts no lasting chain. Tuned to `lockdown` and `village`."""
_DAYS_TO_RESEED = 56


def outcomes_in(columns: Container[str]) -> list[str]:
    """Those of runs with these daily columns, which lack some costs if `costs.enabled` is false."""
    return [name for name in OUTCOMES if name in columns or name not in COSTS]


def outcomes_of_run(daily: Mapping[str, Any], scenario: Scenario) -> dict[str, Any]:
    """From the daily columns of one replicate, as arrays."""
    infections, expected = int(daily["new_infections"].sum()), expected_or_counted(daily)
    infected = infections - int(daily["reinfections"].sum())
    return {
        "infections": infections,
        "attack_rate": infected / scenario.city.population,
        "deaths": int(daily["dead"][-1]),
        "peak_hospitalized": int(daily["hospitalized"].max()),
        "peak_day": int(daily["new_infections"].argmax()),
        **{name: round(daily[name].sum().item(), 3) for name in COSTS if name in daily},
        "admissions": int(daily["new_hospitalized"].sum()),
        "expected_admissions": float(expected["expected_admitted"][-1]),
        "expected_deaths": float(expected["expected_dead"][-1]),
        "died_out": int(_died_out(daily, scenario, infected)),
    }


def _died_out(daily: Mapping[str, Any], scenario: Scenario, infected: int) -> bool:
    susceptible, imported = daily["susceptible"][0] + daily["new_infections"][0], daily["infections_imported"]
    # Where cases keep coming from outside, a few days with none are no end.
    last_days = _DAYS_TO_RESEED if scenario.disease.imports_per_day or imported[1:].any() else 1
    if not 0 < infected < _EARLY_SHARE * susceptible or at_large_of(daily)[-last_days:].any():
        return False
    few = max(_EARLY_SHARE_UNOPPOSED * susceptible, _FEW_INFECTIONS * scenario.city.scale)
    return bool(
        infected - imported.sum() < few
        or any(scenario.value(key).enabled for key in (*RULE_KEYS.values(), *PROGRAMS))
        or any(
            own and key.endswith(".enabled") for change in scenario.changes for key, own in change.set.items()
        )
    )


def expected_or_counted(daily: Mapping[str, Any]) -> dict[str, Any]:
    """The expected running totals. A run that was stored without them has the counted ones in their place."""
    counted = {"expected_admitted": daily["new_hospitalized"].cumsum(), "expected_dead": daily["dead"]}
    return {name: daily.get(name, own).astype(float) for name, own in counted.items()}


def signs_of_run(daily: Mapping[str, Any], scenario: Scenario) -> dict[str, Any]:
    """The `SIGNS` of a replicate."""
    city, recovery = scenario.city, scenario.disease.recovery
    new, active = daily["new_infections"], at_large_of(daily)[-1]
    return {
        "still_running": int(recovery and active > 0 and active >= 0.01 * new.sum()),
        "extinction_risk": _extinction_risk(daily, city.scale) if recovery else 0.0,
        "ended_early": int(len(new) < scenario.days),
        "days_run": len(new),
        "population": city.population,
        "scale": city.scale,
    }


def at_large_of(daily: Mapping[str, Any]) -> Any:
    """By day, the infected who may still infect others."""
    return sum(daily[state] for state in INFECTED_AT_LARGE)


def _extinction_risk(daily: Mapping[str, Any], scale: int) -> float:
    """On its most fragile day: the chance that every chain ended, times the share of infections to come."""
    so_far, imported = daily["new_infections"].cumsum(), daily["infections_imported"].cumsum()
    soon = imported[np.minimum(np.arange(len(imported)) + _DAYS_TO_RESEED, len(imported) - 1)] - imported
    at_large = at_large_of(daily)
    ends = np.where(2 * at_large < np.maximum.accumulate(at_large), _ENDS_IN_A_TROUGH, _ENDS_AT_FIRST)
    chance = np.exp((np.log(ends) * at_large + np.log(_IMPORT_ENDS) * soon) / scale)
    lost = chance * (1 - so_far / max(so_far[-1], 1))
    return round(float(lost.max(initial=0, where=at_large > 0)), 4)


def each_replicate(daily: pd.DataFrame) -> Iterator[tuple[int, dict[str, Any]]]:
    """Its number, and its daily columns as arrays."""
    columns = {name: column.to_numpy() for name, column in daily.items()}
    for replicate, rows in daily.groupby("replicate").indices.items():
        yield replicate, {name: column[rows] for name, column in columns.items()}


def infections_by_kind(daily: Mapping[str, Any], kinds: Iterable[str]) -> dict[str, float]:
    """Their totals, with visits apart from one's own house. Older runs lack the newer kinds."""
    totals = {kind: float(np.sum(daily.get(f"infections_{kind}", 0))) for kind in kinds}
    return totals | {"house": totals["house"] - totals["visit"]}
