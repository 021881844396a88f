"""Small scenarios, and short ways to run them."""

from dataclasses import replace

import abm
from abm.results.results import TABLES
from abm.scenario.files import read_scenario
from abm.scenario.settings import RULE_KEYS

RULES = ("essential_only", "one_per_house", "isolate_infected", "closed_places", "open_places")
MEASURES = (
    "masks",
    "ventilation",
    "school_closure",
    "curfew",
    "alternating_days",
    "shielding",
    "gatherings",
    "transit",
    "quarantine",
)
DAYTIME = ("morning", "afternoon", "early_evening", "evening")

UNIFORM = {
    "city.age_pyramid": [0, 0, 1, 1, 1, 1],
    "city.inequality": 0,
    "disease.susceptibility_by_age": [1] * 10,
    "disease.symptoms_by_age": [1] * 10,
    "disease.severity": 0,
    "disease.stay_home_when_ill": 0,
    "disease.airborne_share": 0,
    "disease.dispersion": 1e6,
    "disease.rise_days": 1e6,
    "disease.fall_days": 1e6,
    "disease.incubation_days": 3,
    "disease.incubation_sd_days": 0,
    "disease.presymptomatic_days": 0,
    "disease.illness_days": 7,
    "disease.illness_sd_days": 0,
}
"""Everyone is an adult, and every case is equally infectious for exactly a week."""


def small(*overrides):
    """A town of 2,000 for 60 days, with each dictionary of settings put over it in turn."""
    merged = {"city.population": 2000, "days": 60}
    for values in overrides:
        merged |= values
    return read_scenario("town", merged)


def under(section, **own):
    """Settings of one section, by dotted key."""
    return {f"{section}.{key}": value for key, value in own.items()}


def rule(name, **own):
    """The settings that switch a rule, a measure or a program on."""
    return under(RULE_KEYS.get(name, name), **{"enabled": True, **own})


def averted(policy, *context, replicates=8):
    """What a policy averts in a town of 5,000, pair by pair: `mean`, `low` and `high` of each outcome."""
    town = {"city.population": 5000, "days": 150}
    with_it, without = (abm.run(small(town, *context, *own), replicates) for own in ([policy], []))
    return replace(with_it, baseline=without).averted


def daily(*overrides, replicate=0):
    return abm.CityModel(small(*overrides), replicate).run().daily


def places_by_period(model):
    """The kind of place that each person was in, by period of daytime."""
    kinds = model.city.places["kind"].to_numpy(dtype=str)
    return kinds[[model.whereabouts(period) for period in DAYTIME]]


def everything(*overrides):
    """The built-in scenario in a small town, poor and short of beds, so that every mechanism has work."""
    merged = {"city.population": 3000, "days": 200, "disease.immunity_days": 60, "disease.severity": 4}
    merged |= {"economy.savings_days": 5, "economy.reserves_days": 5, "testing.false_positives": 0.02}
    merged |= {"hospitals.ward_beds_per_100k": 70, "disease.death_at_home": 0.2}
    for values in overrides:
        merged |= values
    return read_scenario("everything", merged)


def stepped(model, days):
    for _ in range(days):
        model.step()
    return model


def as_bytes(results):
    """Every table, as it would be written."""
    return {name: getattr(results, name).to_csv() for name in TABLES if getattr(results, name) is not None}
