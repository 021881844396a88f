"""The engine against its plain twin. Each mean may differ by 4 standard errors.

`make benchmark` repeats this with a larger `--twin-runs`, which finds smaller differences.
"""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import abm
from abm.simulation.records import daily_columns
from tests.support.scenarios import RULES, rule, small, stepped, under
from tests.support.twin.epidemic import Twin

SUMMED = [
    *(
        f"infections_{kind}"
        for kind in (
            "house",
            "workplace",
            "school",
            "shop",
            "leisure",
            "open",
            "imported",
            "visit",
            "transit",
        )
    ),
    *("new_infections", "reinfections", "symptomatic", "hospitalized", "intensive_care", "dead"),
    *("tests", "reported_cases", "quarantined", "doses", "boosters", "dead_at_home", "dead_on_ward"),
    *("families_out_of_savings", "firms_reopened", "firms_laid_off"),
]
TOWN = {
    "city.population": 1000,
    "days": 30,
    "disease.initial_infections": 50,
    "disease.severity": 5,
    "disease.chronic_risk": 1,
}
DAYS = {"first_day": 4, "last_day": 24}
TESTING = rule("testing", tests_per_100k=1600, screening=0.02, other_illness=0.002, false_positives=0.02) | {
    "testing.sensitivity_by_day": [0, 0, 0.5, *[0.8] * 10, 0.4],
    "testing.delay_days": 1,
}
SHOPS = {"places.shop.contact": 20, "behavior.shop_visits": 4}
CASES = {
    "spells and a capacity by kind": rule(
        "closed_places", spells=[[4, 12], [18, 26]], capacity={"shop": 0.5, "workplace": 0.1, "leisure": 0}
    ),
    "no rule": {},
    "rule 1": rule("essential_only", compliance=0.8, errands=0.4, **DAYS),
    "rule 2": rule("one_per_house", compliance=0.8, **DAYS),
    "rule 3": rule("isolate_infected", compliance=0.8, **DAYS),
    "rule 3 for all": rule("isolate_infected", compliance=0.6, who="all", **DAYS),
    "rule 4": rule("closed_places", compliance=0.8, capacity=0.4, **DAYS),
    "rule 5": rule("open_places", compliance=0.8, capacity=0.3, **DAYS) | {"places.open.contact": 200},
    "all five": {key: value for name in RULES for key, value in rule(name, compliance=0.5, **DAYS).items()},
    "more attempts than seats": {"disease.transmissibility": 1.0, "disease.initial_infections": 4, "days": 8},
    "masks and ventilation": rule("masks", compliance=0.6, outward=0.6, inward=0.3, districts=[0, 1, 2, 5, 6])
    | rule("ventilation", kinds=["workplace", "leisure"], air_changes_per_hour=9, **DAYS),
    "local quarantines on a map": rule(
        "quarantine", compliance=0.8, district_spells=[[0, 5, 20], [2, 12, 30]]
    )
    | under("city", district_x_km=[0, 4, 9], district_y_km=[0, 3, 0], district_jobs=[5, 1, 1]),
    "curfew, shielding and schools": rule("curfew", compliance=0.8, periods=["early_evening", "evening"])
    | rule("shielding", min_age=50, compliance=0.7)
    | rule("school_closure", capacity=0.4),
    "turns, fear and beds": rule("alternating_days", compliance=0.7)
    | {"behavior.risk_perception": 0.005, "disease.severity": 40, "disease.to_hospital_days": 2}
    | under(
        "hospitals", ward_beds_per_100k=1500, intensive_care_beds_per_100k=400, death_without_ward_bed=0.2
    ),
    "tests and tracing": TESTING | rule("tracing", quarantine_days=8),
    "a center and a trigger": TESTING
    | rule(
        "essential_only", compliance=0.5, trigger={"signal": "cases", "on": 1200, "off": 900, "min_days": 4}
    )
    | {"testing.isolation_center": True, "behavior.fatigue": 0.9, "government.enforcement": 0.6},
    "vaccine, variant and waning": rule("vaccination", doses_per_100k=4000, delay_days=3, half_life_days=20)
    | under("variants.beta", first_day=12, transmissibility=2, severity=2, immune_escape=0.4)
    | under("disease", imports_per_day=1.4, immunity_days=6, immunity_sd_days=4, initial_infections=200)
    | under("disease", illness_days=4, incubation_days=4),
    "less than a test and a dose a day": TESTING
    | {"testing.tests_per_100k": 40}
    | rule("vaccination", doses_per_100k=45, **DAYS),
    "gatherings and transport": rule("gatherings", max_people=12, compliance=0.8, **DAYS)
    | rule("transit", capacity=0.5, compliance=0.6)
    | {"places.transit.contact": 2},
    "made-up outings": rule("closed_places", kinds=["leisure"], compliance=0.8)
    | under("behavior", made_up_visits=0.9, made_up_outdoors=0.7, leisure_visits=4, house_visits=0.5)
    | {"places.open.contact": 80},
    "shopping moved by a curfew": rule("curfew", periods=["morning", "early_evening"], compliance=0.9)
    | SHOPS,
    "shopping moved by turns": rule("alternating_days", **DAYS) | SHOPS,
    "caution and a season": under("caution", work=0.6, school=0.7, shop=0.8, leisure=0.5, open=0.4, visit=0.7)
    | under("caution", transit=0.5, closeness=1.7)
    | under("disease", seasonality=0.5, season_peak=80)
    | {"places.transit.contact": 2},
    "first cases, immunity and places of death": under("first_cases", min_age=10, place_kind="school")
    | under("disease", initially_immune=[0.6] * 2 + [0.1] * 8, male_risk=3, death_at_home=0.3)
    | under("disease", admission_factor=2, death_factor=3, severity=2, to_hospital_days=2, to_death_days=3),
    "two vaccines and boosters": rule(
        "vaccination", doses_per_100k=2000, delay_days=3, districts=[0, 1, 2, 3]
    )
    | under("vaccination", max_age=50, half_life_days=10, earlier_doses=0.3, earlier_doses_days_ago=10)
    | under("campaigns.later", first_day=5, booster_after_days=14, doses_per_100k=3000, delay_days=5)
    | under("campaigns.later", against_infection=0.9, against_severe=0.95),
    "format 1": {"format": 1} | rule("curfew", compliance=0.8),
    "money": rule("essential_only", compliance=0.95, errands=0.3, first_day=1, last_day=20)
    | rule("closed_places", kinds=["leisure", "workplace"], compliance=0.7, last_day=20)
    | rule("economy", savings_days=2, reserves_days=4, rehire_days=4)
    | rule("transfers", first_day=10, amount=0.04, coverage=1)
    | {"city.closed_places": 40, "disease.transmissibility": 0.08},
}


def measures(daily):
    early = np.array_split(np.asarray(daily["new_infections"]), 3)[0].sum()
    return {name: np.asarray(daily[name]).sum() for name in SUMMED} | {"early": early}


def with_running_totals(daily):
    return daily | {f"dead_{place}": daily[f"deaths_{place}"].cumsum() for place in ("at_home", "on_ward")}


@pytest.fixture
def runs(request):
    return request.config.getoption("--twin-runs")


def of_engine(scenario, runs):
    models = (stepped(abm.CityModel(scenario, n), scenario.days) for n in range(runs))
    return pd.DataFrame(measures(with_running_totals(daily_columns(own.simulation))) for own in models)


@cache
def of_twin(scenario, runs):
    model = abm.CityModel(scenario)
    return pd.DataFrame(measures(Twin(model, n).run()) for n in range(runs))


def errors_apart(one, other):
    return ((one.mean() - other.mean()) / (one.sem() ** 2 + other.sem() ** 2) ** 0.5).fillna(0).abs()


@pytest.mark.parametrize("case", CASES)
def test_the_engine_agrees_in_distribution_with_the_twin(case, runs):
    scenario = small(TOWN, CASES[case])
    fast, plain = of_engine(scenario, 2 * runs), of_twin(scenario, runs)
    assert errors_apart(fast, plain).max() < 4, errors_apart(fast, plain)
    assert stats.ks_2samp(fast["new_infections"], plain["new_infections"], method="asymp").pvalue > 0.001


def test_the_comparison_notices_an_engine_whose_rates_are_a_tenth_too_high(runs):
    scenario = small(TOWN)
    wrong = small(TOWN, {"disease.transmissibility": 1.1 * scenario.disease.transmissibility})
    assert errors_apart(of_engine(wrong, 2 * runs), of_twin(scenario, runs)).max() > 4
