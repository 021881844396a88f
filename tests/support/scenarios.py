"""Small scenarios, and short ways to run them."""

import abm
from abm.scenario.files import read_scenario

RULES = ("essential_only", "one_per_house", "isolate_infected", "closed_places", "open_places")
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


def rule(name, **own):
    """The settings that switch a rule on."""
    return {f"rules.{name}.{key}": value for key, value in {"enabled": True, **own}.items()}


def daily(*overrides, replicate=0):
    return abm.CityModel(small(*overrides), replicate).run().daily


def places_by_period(model):
    """The kind of place that each person was in, by period of daytime."""
    kinds = model.city.places["kind"].to_numpy(dtype=str)
    return kinds[[model.whereabouts(period) for period in DAYTIME]]
