"""A setting that is idle, capped or overridden says so, and a sound scenario draws no warning."""

import tomllib
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import abm
from abm.city.buildings import place_counts
from abm.engine.course import make_course
from abm.engine.timetable import trip_chances
from abm.kernels.codes import Duration, Kind, Routine
from abm.scenario.files import builtin_scenarios, read_scenario, to_toml
from abm.scenario.warnings import scenario_warnings
from abm.scenario.warnings.caps import FREE_PERIODS, mean_within_limits
from abm.scenario.warnings.places import simulated_places
from tests.support.scenarios import daily, rule, small, under
from tests.support.translation import stays_english

BUSY = {"days": 30, "disease.initial_infections": 100}
RULE_1 = rule("essential_only", compliance=0.8)
TESTING = rule("testing", tests_per_100k=2000)
DOSES = rule("vaccination", doses_per_100k=2000, delay_days=1)
NO_SYMPTOMS = {
    f"disease.{own}_by_age": [0] * 10 for own in ("symptoms", "hospital", "intensive_care", "death")
}


def said(*values):
    found = scenario_warnings(small(*values))
    assert stays_english(found) == []
    return " ".join(found)


@pytest.mark.parametrize("name", builtin_scenarios())
def test_a_built_in_scenario_draws_no_warning(name):
    assert scenario_warnings(read_scenario(name)) == []


@pytest.mark.parametrize(
    ("context", "idle", "reason"),
    [
        (RULE_1, rule("curfew", compliance=0.8), "rule 1 already"),
        (RULE_1, rule("alternating_days", compliance=0.5), "rule 1 already"),
        (
            RULE_1 | {"rules.essential_only.districts": [1, 2]},
            rule("shielding", compliance=0.5, districts=2),
            "rule 1",
        ),
        (
            rule("essential_only"),
            rule("closed_places", kinds=["school", "leisure"]),
            "rule 1 already empties",
        ),
        (rule("essential_only", errands=0.5), rule("school_closure"), "rule 1 already empties"),
        (rule("closed_places", capacity=0.3), rule("school_closure", capacity=0.5), "rule 4 already"),
        (rule("school_closure"), rule("closed_places", kinds=["school"]), "school closure already"),
        (rule("closed_places", compliance=0.6), rule("ventilation", compliance=0.5), "rule 4 already shuts"),
        (TESTING | rule("isolate_infected", compliance=0.9), {"testing.compliance": 0.2}, "rule 3 already"),
        (TESTING | {"testing.isolation_center": True}, {"testing.compliance": 0.2}, "isolation_center"),
        (
            RULE_1 | {"government.enforcement": 1},
            {"rules.essential_only.compliance": 0.2},
            "enforcement is 1",
        ),
        (RULE_1 | {"government.enforcement": 1}, {"behavior.fatigue": 0.5}, "enforcement is 1"),
        ({"disease.stay_home_when_ill": 1}, rule("isolate_infected"), "stay_home_when_ill is 1"),
        (NO_SYMPTOMS, rule("isolate_infected"), "nobody has symptoms"),
        (NO_SYMPTOMS, {"disease.stay_home_when_ill": 1}, "nobody symptoms"),
        ({}, rule("school_closure", compliance=0.5), "of 1 of a kind none does"),
        ({}, rule("masks", outward=0, inward=0), "inward are 0"),
        ({}, rule("ventilation", air_changes_per_hour=0), "air_changes_per_hour is 0"),
        ({"places.school.places": 0}, rule("school_closure"), "school.places is 0"),
        ({"places.shop.places": 0}, rule("closed_places", kinds=["shop"]), "shop.places is 0"),
        ({"behavior.open_visits": 0}, rule("open_places"), "open_visits is 0"),
        (RULE_1 | {"behavior.shop_visits": 0}, {"rules.essential_only.errands": 1}, "shop_visits is 0"),
        ({"city.age_pyramid": [1, 1, 2, 2]}, rule("shielding"), "as old as"),
        (TESTING | {"testing.last_day": 5}, rule("tracing", first_day=12), "off on its days"),
        (TESTING, rule("tracing", house=0, school=0, work=0), "work are 0"),
        (rule("testing", tests_per_100k=0), {"testing.screening": 0.5}, "tests_per_100k is 0"),
        ({}, rule("vaccination", refusal=1), "refusal is 1"),
        ({}, rule("vaccination", doses_per_100k=0), "doses_per_100k is 0"),
        (DOSES | {"vaccination.against_infection": 0}, {"vaccination.half_life_days": 3}, "only that fades"),
        (DOSES | {"people.university": 0}, {"vaccination.priority": ["pupil", "age"]}, "min_age is 18"),
        (
            DOSES | {"vaccination.min_age": 65},
            {"vaccination.priority": ["essential", "age"]},
            "min_age is 65",
        ),
        (DOSES | {"people.remote_jobs": 0}, {"vaccination.priority": ["remote", "age"]}, "remote_jobs is 0"),
        ({"economy.enabled": True}, rule("transfers", coverage=0), "coverage is 0"),
        ({"disease.severity": 0}, {"behavior.risk_perception": 1}, "severity is 0"),
        ({"disease.severity": 0}, rule("curfew", trigger={"signal": "deaths", "on": 1}), "severity is 0"),
        (rule("curfew"), under("measures.curfew.trigger", signal="deaths", on=0), "every figure reaches"),
        ({"disease.presymptomatic_days": 0}, {"disease.rise_days": 1}, "presymptomatic_days is 0"),
        ({"people.chronic_by_age": [0] * 10}, {"disease.chronic_risk": 9}, "chronic_by_age"),
        ({"people.remote_jobs": 0}, {"costs.remote_pay": 9}, "remote_jobs is 0"),
        ({"people.connection": 1}, {"costs.offline_schooling": 1}, "connection is 1"),
    ],
)
def test_a_setting_that_another_makes_idle_is_named_and_indeed_changes_nothing(context, idle, reason):
    new = [
        own for own in scenario_warnings(small(BUSY, context, idle)) if "no effect" in own and reason in own
    ]
    assert any(key in own for own in new for key in idle)
    assert daily(BUSY, context, idle).equals(daily(BUSY, context))


@pytest.mark.parametrize(
    ("context", "added"),
    [
        (RULE_1 | {"rules.essential_only.errands": 0.9}, rule("alternating_days", compliance=0.5)),
        (RULE_1, rule("curfew", compliance=0.9)),
        (RULE_1, rule("school_closure", compliance=0.7)),
        (RULE_1, rule("shielding", min_age=40, compliance=0.5)),
        (RULE_1 | {"rules.essential_only.last_day": 9}, rule("curfew", compliance=0.5)),
        (RULE_1 | {"rules.essential_only.districts": 1}, rule("curfew", compliance=0.5)),
        (rule("closed_places", capacity=0.5), rule("school_closure", capacity=0.3)),
        (rule("closed_places", capacity=0.5), rule("ventilation")),
        (DOSES | {"vaccination.min_age": 5}, {"vaccination.priority": ["pupil"]}),
    ],
)
def test_a_setting_that_adds_something_draws_no_warning(context, added):
    assert said(BUSY, context, added) == ""
    assert not daily(BUSY, context, added).equals(daily(BUSY, context))


@pytest.mark.parametrize(
    ("capped", "free", "words"),
    [
        (
            {"disease.severity": 10},
            {"disease.severity": 2},
            ["severity is 10", "80 to 99", "symptoms_by_age"],
        ),
        (under("disease", severity=3, chronic_risk=50), {"disease.chronic_risk": 3}, ["chronic_risk is 50"]),
        ({"disease.death_factor": 6}, {"disease.death_factor": 1.5}, ["more deaths than admissions"]),
        (
            {"disease.death_on_ward_by_age": [0.2] * 10},
            {"disease.death_on_ward_by_age": [0.7] * 10},
            ["from age 80", "intensive_care_by_age"],
        ),
        ({"behavior.house_visits": 4}, {"behavior.house_visits": 3}, ["one gathering in a period"]),
        ({"places.visit.families": 1}, {"places.visit.families": 2}, ["there are no visits"]),
        (rule("gatherings", max_people=500), rule("gatherings", max_people=50), ["no larger events"]),
        ({"variants.v.severity": 5}, {"variants.v.severity": 2}, ["variants.v.severity is 5"]),
        (
            under("disease", immunity_days=9, reinfection_severity=9),
            {"disease.immunity_days": 9},
            ["reinfection_sev"],
        ),
        ({"disease.presymptomatic_days": 7}, {"disease.presymptomatic_days": 4}, ["incubation_days (5.8)"]),
        ({"disease.incubation_days": 3}, {"disease.preset": "influenza"}, ["presymptomatic_days is 2.5"]),
        ({"disease.incubation_days": 3.1}, {"disease.incubation_days": 3.4}, ["caps it at 2.1"]),
        ({"disease.ward_days": 1}, {"disease.ward_days": 8}, ["ward_days is 1", "ward_sd_days"]),
        (rule("testing", screening=0.1), rule("testing", screening=0.002), ["screening", "tests_per_100k"]),
        (rule("testing", other_illness=0.01), rule("testing", tests_per_100k=20), ["other_illness is 0.01"]),
        (rule("testing", ask_after_days=9), rule("testing", ask_after_days=3), ["illness_days is 8"]),
        (
            rule("testing", tests_per_100k=20) | rule("curfew", trigger={"signal": "cases", "on": 200}),
            rule("testing") | rule("curfew", trigger={"signal": "cases", "on": 200}),
            ["trigger.on is 200", "140 tests a week"],
        ),
        (under("behavior", shop_visits=14, open_visits=14), {"behavior.shop_visits": 7}, ["free periods"]),
        ({"hospitals.ward_beds_per_100k@9": 20}, {"hospitals.ward_beds_per_100k": 30}, ["no whole bed"]),
        ({"city.household_sizes": [1, 1, 1, 1]}, {"city.household_sizes": [0, 0, 4, 1]}, ["mean of 2.5"]),
        ({"variants.v.initial_infections": 9000}, {"variants.v.initial_infections": 9}, ["city.population"]),
        (
            {"variants.v.initial_infections": 0},
            {"variants.v.initial_infections": 0, "disease.imports_per_day@9": 1},
            ["v never arrives"],
        ),
        (DOSES | {"vaccination.priority": ["age", "chronic"]}, DOSES, ['"chronic"', "Put it first"]),
        (DOSES | {"vaccination.delay_days": 60}, DOSES | {"vaccination.delay_days": 59}, ["delay_days"]),
        (rule("vaccination", doses_per_100k=0.5), rule("vaccination", doses_per_100k=20), ["0.6 doses"]),
    ],
)
def test_a_cap_is_named_only_where_it_binds(capped, free, words):
    assert [own for own in words if own not in said(capped)] == []
    assert said(free) == ""


@pytest.mark.parametrize(("mean", "sd"), [(1, 15), (2, 3), (8, 2), (100, 100)])
def test_the_stated_mean_of_a_clipped_time_is_the_engines(mean, sd):
    scenario = small(under("disease", ward_days=mean, ward_sd_days=sd))
    days = make_course(scenario.disease, scenario.people.chronic_by_age).days[Duration.WARD]
    assert mean_within_limits(mean, sd) == pytest.approx(days.mean(), rel=0.02)


def test_the_stated_free_periods_are_the_timetables():
    model = abm.CityModel(small())
    duty = trip_chances(model.settings.behavior, model.city)[:, Routine.DAY_SHIFT, :, 0]
    assert np.count_nonzero(duty == 0) == FREE_PERIODS


@pytest.mark.parametrize("population", [30, 2000, 5541, 31_415])
def test_the_stated_places_are_those_that_are_built(population):
    scenario = small({"city.population": population})
    built = {kind.name.lower(): count for kind, count in place_counts(scenario).items() if kind != Kind.OPEN}
    lines = (abm.CityModel(scenario).city.places["kind"] == "transit").sum()
    assert simulated_places(scenario) == built | {"transit": lines}


def test_a_member_of_an_ensemble_draws_its_own_warnings_and_a_value_that_all_replace_draws_no_cap():
    members = [{"disease.severity": 1 + number / 100} for number in range(200)]
    assert "symptoms_by_age" not in said({"disease.severity": 50, "ensemble": members[:100]})
    members[77] = {"disease.severity": 20}
    (warning,) = scenario_warnings(small({"ensemble": members}))
    assert "member 77" in warning and "severity is 20" in warning


DAYS = st.integers(0, 70) | st.sampled_from(["2020-02-01", "2020-03-11"])
SHARES = st.sampled_from([0, 0.5, 1])
POLICIES = (
    "rules.essential_only",
    "rules.closed_places",
    "measures.school_closure",
    "testing",
    "tracing",
    "vaccination",
)
LIVE = {
    **{
        f"{own}.{name}": values
        for own in POLICIES
        for name, values in {"enabled": st.booleans(), "first_day": DAYS, "last_day": DAYS}.items()
    },
    **dict.fromkeys(
        ("vaccination.refusal", "behavior.fatigue", "behavior.risk_perception", "disease.imports_per_day"),
        SHARES,
    ),
    **dict.fromkeys(
        ("vaccination.doses_per_100k", "testing.tests_per_100k", "hospitals.ward_beds_per_100k"),
        st.sampled_from([0, 1, 9000]),
    ),
    "rules.closed_places.districts": st.just([0]),
    "rules.closed_places.trigger": st.fixed_dictionaries(
        {"signal": st.sampled_from(["cases", "ward_load"]), "on": SHARES}
    ),
}
FIXED = {
    "city.scale": st.sampled_from([1, 7, 500]),
    "city.closed_places": st.sampled_from([0, 30]),
    "days": st.sampled_from([1, 60]),
    "variants.v.first_day": DAYS,
    "economy.enabled": st.booleans(),
}


def some_of(choices, most):
    keys = st.lists(st.sampled_from(sorted(choices)), max_size=most)
    return keys.flatmap(lambda own: st.fixed_dictionaries({key: choices[key] for key in own}))


@settings(max_examples=150)
@given(
    some_of(LIVE | FIXED, 8),
    st.lists(st.fixed_dictionaries({"day": DAYS, "set": some_of(LIVE, 3)}), max_size=4),
)
def test_any_scenario_draws_each_warning_once_and_alike_when_spelled_out(values, changes):
    with suppress(abm.InputError):
        scenario = small({f"{own}.enabled": True for own in POLICIES[1::2]}, values, {"changes": changes})
        found = scenario_warnings(scenario)
        assert len(set(found)) == len(found)
        assert scenario_warnings(read_scenario(tomllib.loads(to_toml(scenario)))) == found
