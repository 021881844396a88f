"""How far each rule cuts the reproduction number, beside published estimates and the model of format 1.

python -m benchmarks.rule_effects

The town's settings are run at 500,000 people. Each policy begins on day 21, in a copy of the same run. R is
the mean `rt` of days 28 to 41, each divided by the share of people still susceptible.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

import abm
from abm.scenario.settings import RULE_KEYS

FIRST_DAY, MEASURED = 21, range(28, 42)
Policy = Mapping[str, Any]


def rule(name: str, compliance: float, **terms: Any) -> dict[str, Any]:
    """The settings that switch it on."""
    own = {"enabled": True, "compliance": compliance, **terms}
    return {f"{RULE_KEYS[name]}.{key}": value for key, value in own.items()}


SCHOOLS = rule("school_closure", 1)
LEISURE = rule("closed_places", 0.9, kinds=["leisure"])
BUSINESSES = rule("closed_places", 0.9, kinds=["leisure", "shop"])
NO_GATHERINGS = rule("gatherings", 0.8, max_people=0)
CURFEW = rule("curfew", 0.8)
POLICIES: dict[str, tuple[Policy, Policy]] = {
    "Gatherings of at most 10 (0.8)": (rule("gatherings", 0.8, max_people=10), {}),
    "All gatherings banned (0.8)": (NO_GATHERINGS, {}),
    "Schools, with universities (1)": (SCHOOLS, {}),
    "Leisure shut (0.9)": (LEISURE, {}),
    "Leisure and shops shut (0.9)": (BUSINESSES, {}),
    "Stay at home (0.75), added to schools, leisure, shops and the ban": (
        rule("essential_only", 0.75),
        SCHOOLS | BUSINESSES | NO_GATHERINGS,
    ),
    "The same, where half the workers stay at home already": (
        rule("essential_only", 0.75),
        SCHOOLS | BUSINESSES | NO_GATHERINGS | {"caution.work": 0.5},
    ),
    "Schools, leisure, rule 1 (0.8) and rule 3 (0.5)": (
        SCHOOLS | LEISURE | rule("essential_only", 0.8) | rule("isolate_infected", 0.5),
        {},
    ),
    "Masks (0.83)": (rule("masks", 0.83), {}),
    "Masks (1)": (rule("masks", 1), {}),
    "Curfew (0.8)": (CURFEW, {}),
    "Curfew (0.8), added to leisure shut": (CURFEW, LEISURE),
    "Leisure at half capacity (0.9)": (LEISURE | {"rules.closed_places.capacity": 0.5}, {}),
    "One per house (0.8)": (rule("one_per_house", 0.8), {}),
    "Alternating days (0.8)": (rule("alternating_days", 0.8), {}),
    "Transport at half capacity (1)": (rule("transit", 1, capacity=0.5), {}),
}
"""Each policy, and the one to which it is added."""


def reproduction(model: abm.CityModel, policy: Policy) -> float:
    """R under a policy, in a copy of the model."""
    days = model.fork(policy).run().daily.loc[MEASURED]
    return float((days["rt"] * model.city.population / days["susceptible"]).mean())


def cuts(
    settings: Mapping[str, Any], replicates: int = 5, names: tuple[str, ...] = tuple(POLICIES)
) -> pd.DataFrame:
    """For each policy, the mean cut in per cent and its standard error."""
    usual = {"city.population": 500_000, "days": MEASURED.stop, "costs.enabled": False}
    scenario, rows = abm.load_scenario("town", usual | dict(settings)), []
    for replicate in range(replicates):
        model = abm.CityModel(scenario, replicate)
        while model.day < FIRST_DAY:
            model.step()
        pairs = [POLICIES[name] for name in names]
        rows.append([reproduction(model, {**base, **own}) / reproduction(model, base) for own, base in pairs])
    found = pd.DataFrame(100 * (1 - np.array(rows)), columns=names)
    return pd.DataFrame({"cut": found.mean(), "error": found.sem()})


if __name__ == "__main__":
    print(
        pd.concat({f"format {own}": cuts({"format": own}, 20) for own in (2, 1)}, axis=1).round(1).to_string()
    )
