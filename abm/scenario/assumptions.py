"""How far each assumed default may be from the truth. The ranges are judgments, like the defaults."""

from collections.abc import Iterator
from typing import Any

from abm.errors import InputError
from abm.scenario.fields import note_of
from abm.scenario.files import ScenarioSource, read_scenario
from abm.scenario.places import CLOSED_KINDS
from abm.scenario.presets import PRESETS
from abm.scenario.settings import SETTINGS, Scenario
from abm.scenario.warnings.idle_policy import idle_policy
from abm.scenario.warnings.idle_settings import idle_settings
from abm.scenario.warnings.schedule import Schedule

USUAL_DRAWS = 40

_BY_SECTION: dict[str, dict[str, tuple[float, float] | float]] = {
    "city": {"free_area": (0.08, 0.25), "inequality": (0.3, 0.7)},
    "people": {
        "essential_jobs": (0.2, 0.4),
        "remote_jobs": (0.08, 0.2),
        "schooling": (0.85, 1),
        "preschool": (0.3, 0.9),
        "university": (0.15, 0.4),
        "transit_riders": (0.25, 0.55),
        "connection": (0.4, 0.85),
        "chronic_by_age": 1.3,
    },
    "deprivation": {"crowding": (1, 3), "remote_work": (1, 4), "staying_home": (0.5, 3.5)},
    "behavior": {
        "shop_visits": (1.5, 5),
        "leisure_visits": (1, 3),
        "open_visits": (1.5, 5),
        "house_visits": (0.8, 3),
        "made_up_shopping": (0.5, 1),
        "made_up_visits": (0, 0.4),
        "made_up_outdoors": (0.05, 0.5),
        "risk_perception": (0, 0.01),
        "fatigue": (0, 0.1),
    },
    "places": {"density_elasticity": (0.05, 0.3)},
    **{
        f"places.{kind}": {
            "contact": 1.5,
            "floor_m2_per_person": 1.25,
            "ceiling_m": 1.15,
            "places": 1.3,
            "jobs": 1.3,
            "room_size": 1.5,
        }
        for kind in CLOSED_KINDS
    },
    "places.house": {"contact": 1.3, "floor_m2_per_person": 1.25, "ceiling_m": 1.1},
    "places.open": {"contact": 2.5, "room_size": 2},
    "places.visit": {"contact": 1.5, "families": (10, 30)},
    "places.transit": {
        "contact": 3,
        "floor_m2_per_person": 1.25,
        "ceiling_m": 1.1,
        "room_size": 2,
        "air_changes_per_hour": 2,
    },
    "disease": {"reinfection_severity": (0.1, 0.7), "chronic_risk": 1.5, "stay_home_when_ill": 2},
    "measures.ventilation": {"air_changes_per_hour": (2, 6)},
    "testing": {
        "tests_per_100k": 2,
        "symptomatic": (0.3, 0.8),
        "ask_after_days": (0, 4),
        "other_illness": 3,
        "delay_days": (1, 5),
        "isolation_days": (10, 14),
        "compliance": (0.5, 0.95),
    },
    "tracing": {
        "house": (0.8, 1),
        "school": (0.4, 0.95),
        "work": (0.3, 0.8),
        "delay_days": (0, 4),
        "quarantine_days": (7, 14),
        "compliance": (0.4, 0.9),
    },
    "hospitals": {"death_without_ward_bed": 3, "death_without_intensive_care": 2},
    "vaccination": {"doses_per_100k": 2, "refusal": (0.05, 0.35), "delay_days": (7, 28)},
    "costs": {
        "essential_pay": (0.7, 1.1),
        "remote_pay": (1.2, 2.2),
        "informal_pay": (0.4, 0.8),
        "income_gap": (3, 12),
        "paid_leave": (0.4, 1),
        "remote_schooling": (0.3, 0.8),
        "offline_schooling": (0, 0.3),
    },
    "economy": {
        "savings_days": 2.5,
        "needs": (0.5, 0.85),
        "reserves_days": 2,
        "wage_share": (0.4, 0.75),
        "margin": (0.03, 0.2),
        "reopening": (0.2, 0.8),
        "rehire_days": 2,
    },
    "transfers": {"amount": 2, "coverage": (0.3, 0.7)},
}
"""A low and a high end; or one number, by which the default is divided and multiplied to give them."""
_OF_A_PRESET = 1.5
"""The same number, for any other value that a preset assumes."""
_WITHOUT_A_RANGE = (
    "disease.susceptibility_by_age",
    "disease.hospital_by_age",
    "disease.intensive_care_by_age",
)
"""The first is relative, as is `people.employment_by_age`, and the others are tied to the risk of death."""


def plausible_ranges(defaults: Scenario) -> dict[str, tuple[float, float]]:
    """By dotted key, for a scenario that has only defaults. For a list of values, they are of a factor."""
    assumed = {
        f"disease.{name}": _OF_A_PRESET
        for name, own in PRESETS[defaults.disease.preset].items()
        if own.source.startswith("assumption") and f"disease.{name}" not in _WITHOUT_A_RANGE
    }
    listed = {f"{section}.{name}": own for section, rows in _BY_SECTION.items() for name, own in rows.items()}
    ranges = {key: _ends(key, own, defaults.value(key)) for key, own in (assumed | listed).items()}
    return {key: own for key, own in ranges.items() if own[0] < own[1]}


def _ends(key: str, given: tuple[float, float] | float, default: Any) -> tuple[float, float]:
    if isinstance(given, tuple):
        return given if given[0] <= default <= given[1] else (default, default)  # An older format lacks it.
    if isinstance(default, tuple):
        return round(1 / given, 2), given
    note = note_of(SETTINGS[key])
    low, high = (float(f"{own:.3g}") for own in (default / given, default * given))
    return max(low, note.low or 0), min(high, note.high or high)


def with_assumptions(scenario: ScenarioSource = "town") -> Scenario:
    """The scenario with a range in `assumptions` for each assumed setting that it leaves at its default.

    Each replicate then draws its own values. Settings that have no effect in it, or that it dates or fits,
    are left alone. A scenario that lists assumptions of its own keeps just those.
    """
    scenario = read_scenario(scenario)
    if scenario.assumptions:
        return scenario
    ranges = dict(_open_to_doubt(scenario))
    while True:
        try:
            return read_scenario(scenario, {"assumptions": ranges})
        except InputError as error:  # Some ranges do not go with the scenario's own values.
            if not (named := [key for key in ranges if key in str(error)]):
                raise
            ranges = {key: own for key, own in ranges.items() if key not in named}


def _open_to_doubt(scenario: Scenario) -> Iterator[tuple[str, tuple[float, float]]]:
    defaults = read_scenario({"format": scenario.format, "disease.preset": scenario.disease.preset})
    idle = tuple(
        own for keys, _ in (*idle_settings(scenario), *idle_policy(Schedule(scenario))) for own in keys
    )
    if not scenario.costs.enabled and not scenario.economy.enabled:
        idle += ("costs.", "people.connection")
    if scenario.caution.measured_under is not None:
        idle += ("behavior.risk_perception",)  # Mobility data hold its effect already.
    taken = scenario.dated_or_fitted
    for key, ends in plausible_ranges(defaults).items():
        if scenario.value(key) == defaults.value(key) and key not in taken and not key.startswith(idle):
            yield key, ends
