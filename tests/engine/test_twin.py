"""The engine against its plain twin. Each mean may differ by 4 standard errors."""

import pandas as pd
import pytest
from scipy import stats

import abm
from abm.city.build import build_city
from tests.support.scenarios import RULES, rule, small
from tests.support.twin import Twin

SUMMED = [
    *(f"infections_{kind}" for kind in ("house", "workplace", "school", "shop", "leisure", "open")),
    *("new_infections", "symptomatic", "hospitalized", "dead"),
]
TOWN = {
    "city.population": 500,
    "days": 30,
    "disease.initial_infections": 25,
    "disease.severity": 5,
    "disease.chronic_risk": 1,
}
DAYS = {"first_day": 4, "last_day": 24}
CASES = {
    "no rule": {},
    "rule 1": rule("essential_only", compliance=0.8, errands=0.4, **DAYS),
    "rule 2": rule("one_per_house", compliance=0.8, **DAYS),
    "rule 3": rule("isolate_infected", compliance=0.8, **DAYS),
    "rule 3 for all": rule("isolate_infected", compliance=0.6, who="all", **DAYS),
    "rule 4": rule("closed_places", compliance=0.8, capacity=0.4, **DAYS),
    "rule 5": rule("open_places", compliance=0.8, capacity=0.3, **DAYS) | {"places.open.contact": 200},
    "all five": {key: value for name in RULES for key, value in rule(name, compliance=0.5, **DAYS).items()},
    "more attempts than seats": {"disease.transmissibility": 1.0, "disease.initial_infections": 2, "days": 8},
}


def measures(daily):
    early = daily["new_infections"][: len(daily) // 3].sum()
    return {**daily[SUMMED].sum(), "early": early}


def of_engine(scenario):
    return pd.DataFrame(measures(abm.CityModel(scenario, n).run().daily) for n in range(600))


def of_twin(scenario, city):
    return pd.DataFrame(measures(Twin(scenario, city, n).run()) for n in range(300))


def errors_apart(one, other):
    return ((one.mean() - other.mean()) / (one.sem() ** 2 + other.sem() ** 2) ** 0.5).fillna(0).abs()


@pytest.mark.parametrize("case", CASES)
def test_the_engine_agrees_in_distribution_with_the_twin(case):
    scenario = small(TOWN, CASES[case])
    city = build_city(scenario)
    fast, plain = of_engine(scenario), of_twin(scenario, city)
    assert errors_apart(fast, plain).max() < 4, errors_apart(fast, plain)
    assert stats.ks_2samp(fast["new_infections"], plain["new_infections"], method="asymp").pvalue > 0.001


def test_the_comparison_notices_an_engine_whose_rates_are_a_tenth_too_high():
    scenario = small(TOWN)
    city = build_city(scenario)
    wrong = small(TOWN, {"disease.transmissibility": 1.1 * scenario.disease.transmissibility})
    assert errors_apart(of_engine(wrong), of_twin(scenario, city)).max() > 4
