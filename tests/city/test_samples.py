"""A sample agrees with the whole city, or says which figures it cannot give."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import abm
from abm.engine.sampler import Sampler
from abm.kernels.codes import Purpose
from abm.scenario.warnings import scenario_warnings
from tests.support.scenarios import daily, rule, small, stepped, under

CITY = {"city.population": 200_000, "city.scale": 20, "disease.initial_infections": 400}
BEDS = under("hospitals", ward_beds_per_100k=300, intensive_care_beds_per_100k=100)


def triggered(signal, **levels):
    return rule("testing") | BEDS | rule("curfew", trigger={"signal": signal, **levels})


def test_a_sample_that_draws_no_warning_agrees_with_the_whole_city():
    """Each mean may differ by 4 standard errors. Doses have no luck but one simulated dose."""
    settings = (
        under("city", population=50_000)
        | under("disease", initial_infections=500, imports_per_day=4, initially_immune=0.1, severity=2)
        | under("variants.v", first_day=15, initial_infections=102, transmissibility=1.5)
        | rule("vaccination", doses_per_100k=14)
        | rule("testing", tests_per_100k=104, screening=0.0005)
        | rule("essential_only", compliance=0.5, trigger={"signal": "hospital", "on": 100})
        | under("hospitals", ward_beds_per_100k=100)
        | {"behavior.risk_perception": 0.005, "days": 50}
    )
    columns = ["new_infections", "variant_v", "infections_imported", "new_hospitalized", "new_deaths"]
    columns += ["reported_cases", "without_ward_bed", "confined_days", "outings_given_up", "doses", "tests"]
    totals = []
    for scale, replicates in ((1, 8), (5, 24)):
        # Each is a city of its own, so that the luck of that draw is in the standard error.
        scenarios = [small(settings, {"city.scale": scale, "seed": seed}) for seed in range(replicates)]
        assert scenario_warnings(scenarios[0]) == []
        totals.append(pd.DataFrame(abm.run(own, threads=1).daily[columns].sum() for own in scenarios))
    whole, sample = totals
    error = (whole.sem() ** 2 + sample.sem() ** 2) ** 0.5
    assert (whole.mean() > 0).all()
    assert ((whole.mean() - sample.mean()).abs() <= 4 * error).all(), (whole.mean(), sample.mean(), error)


@pytest.mark.parametrize(
    ("key", "coarse", "fine"),
    [
        ("disease.initial_infections", {"disease.initial_infections": 100}, {}),
        (
            "variants.v.initial_infections",
            {"variants.v.first_day": 10},
            {"variants.v.initial_infections": 200},
        ),
        (
            "variants.v.initial_infections",
            {"variants.v.first_day": 10, "disease.imports_per_day": 20, "disease.imports_per_day@5": 0},
            {"variants.v.first_day": 10, "disease.imports_per_day@5": 20},
        ),
        (
            "disease.imports_per_day",
            {"disease.initial_infections": 0, "disease.imports_per_day@30": 5},
            {"disease.initial_infections": 0, "disease.imports_per_day@30": 20},
        ),
        ("disease.imports_per_day", {"disease.imports_per_day": 0.5}, {"disease.imports_per_day": 5}),
        ("disease.initially_immune", {"disease.initially_immune": 1e-4}, {"disease.initially_immune": 0.1}),
        *(
            (
                f"measures.curfew.trigger.{name}",
                triggered(signal, **coarse),
                triggered(signal, on=on, off=on / 2),
            )
            for signal, on in {
                "cases": 200,
                "deaths": 100,
                "hospital": 100,
                "intensive_care": 100,
                "ward_load": 0.8,
                "intensive_care_load": 1,
            }.items()
            for name, coarse in (("on", {"on": on / 20}), ("off", {"on": on, "off": 0}))
        ),
        (
            "measures.curfew.trigger.on",
            triggered("deaths", on=100) | {"measures.curfew.trigger.on@30": 1},
            triggered("deaths", on=100) | {"measures.curfew.trigger.on@30": 200},
        ),
        (
            "behavior.risk_perception",
            {"behavior.risk_perception@9": 0.05},
            {"behavior.risk_perception": 0.005},
        ),
        ("hospitals.ward_beds_per_100k", BEDS | {"hospitals.ward_beds_per_100k@9": 20}, BEDS),
        ("hospitals.ward_beds_per_100k", {"hospitals.ward_beds_per_100k": 2}, BEDS),
        ("testing.tests_per_100k", rule("testing") | {"testing.tests_per_100k@9": 4}, rule("testing")),
        ("city.districts", {"city.districts": 100}, {"city.districts": 10}),
        (
            "city.district_populations",
            {"city.district_populations": [99, 1]},
            {"city.district_populations": [9, 1]},
        ),
        ("measures.school_closure.districts", rule("school_closure", districts=0), rule("school_closure")),
        (
            "rules.closed_places.compliance",
            rule("closed_places", kinds="hospital", compliance=0.7),
            rule("closed_places", kinds="shop", compliance=0.7),
        ),
        (
            "city.closed_places",
            {"city.closed_places": 70}
            | {
                f"places.{own}.floor_m2_per_person": 99
                for own in ("workplace", "school", "shop", "leisure", "hospital")
            },
            {"city.closed_places": 2000},
        ),
        ("economy.enabled", {"economy.enabled": True, "city.closed_places": 1000}, {"economy.enabled": True}),
        (
            "disease.initial_infections",
            {"ensemble": [{"disease.initial_infections": own} for own in (400, 40)]},
            {"disease.initial_infections": 20, "ensemble": [{"disease.initial_infections": 400}]},
        ),
    ],
)
def test_a_count_that_is_too_small_for_the_sample_is_named(key, coarse, fine):
    (warning,) = (own for own in scenario_warnings(small(CITY, coarse)) if f"too coarse for {key}:" in own)
    assert "city.scale is 20" in warning and "Do not trust" in warning
    assert scenario_warnings(small(CITY, fine)) == []
    assert "coarse" not in " ".join(scenario_warnings(small(CITY, coarse, {"city.scale": 1})))


@given(st.integers(0, 2**63), st.floats(0, 1e6), st.integers(0, 3000), st.integers(1, 40))
def test_daily_quotas_are_within_one_of_their_rate_over_any_days(key, mean, first, days):
    lots = Sampler(np.uint64(key), 1)
    quotas = [lots.quota(Purpose.TEST_QUEUE, day, mean) for day in range(first, first + days)]
    assert abs(sum(quotas) - mean * days) < 1 + 1e-6
    assert int(mean) <= min(quotas) <= max(quotas) <= int(mean) + 1


@pytest.mark.parametrize("per_100k", [20, 75, 130])
def test_a_small_town_gets_the_stated_doses_and_tests(per_100k):
    table = daily(
        rule("vaccination", doses_per_100k=per_100k), rule("testing", tests_per_100k=per_100k, screening=0.1)
    )
    assert table[["doses", "tests"]].sum().tolist() == [60 * 2000 * per_100k / 100_000] * 2


def test_a_fork_and_a_checkpoint_go_on_with_the_same_fractions_of_doses(tmp_path):
    model = stepped(abm.CityModel(small(rule("vaccination", doses_per_100k=37))), 7)
    model.save(tmp_path / "day-7.abm")
    copies = model.fork(), abm.CityModel.load(tmp_path / "day-7.abm")
    doses = model.run().daily["doses"]
    assert all(own.run().daily["doses"].equals(doses) for own in copies)


def test_a_variant_that_finds_nobody_to_infect_says_so():
    spent = under("disease", initial_infections=0, initially_immune=1) | {
        "variants.v.first_day": 5,
        "days": 9,
    }
    assert "The variant v did not arrive" in abm.run(small(spent), 2).warnings[0]
    assert not abm.run(small(spent, {"variants.v.immune_escape": 0.5})).remarks
