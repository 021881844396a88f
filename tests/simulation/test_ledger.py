"""Costs, against where people in fact were."""

import numpy as np
import pytest

import abm
from tests.support.days import NO_OUTINGS, NO_VIRUS, each_day, is_out, with_made_up_trips
from tests.support.scenarios import DAYTIME, MEASURES, RULES, daily, rule, small

COSTS = ["confined_days", "work_days_lost", "income_lost", "school_days_lost", "tests", "bed_days"]
MONDAY = NO_VIRUS | {"start": "2020-03-02", "days": 1}
ALL_AT_HOME = rule("essential_only", jobs=[])
POLICIES = {name: rule(name, compliance=0.7) for name in (*RULES[:2], *RULES[3:], *MEASURES[2:])}
POLICIES["all"] = {key: value for own in POLICIES.values() for key, value in own.items()} | {
    "rules.essential_only.errands": 0.5,
    "rules.essential_only.compliance": 0.3,
    "rules.closed_places.capacity": 0.6,
}


def periods_on_duty(model):
    """With no outings, whoever is out is at work or school."""
    return sum(model.whereabouts(period) != model.columns.house for period in DAYTIME)


@pytest.mark.parametrize("policy", POLICIES)
def test_the_confined_are_those_who_would_have_gone_out_and_were_in_all_day(policy):
    by_person, by_day = 0, []
    for model, ruled, free in with_made_up_trips(POLICIES[policy]):
        confined = is_out(model, free) & ~is_out(model, ruled)
        by_person, by_day = by_person + confined, [*by_day, confined.sum()]
    results = model.results()
    assert results.daily["confined_days"].tolist() == by_day
    assert (
        results.districts["confined_days"].tolist() == np.bincount(model.columns.district, by_person).tolist()
    )


@pytest.mark.parametrize("policy", POLICIES)
def test_work_income_and_school_lost_follow_from_the_periods_missed(policy):
    town = NO_VIRUS | {
        "city.population": 20_000,
        "days": 7,
    }  # Several blocks, so that families straddle them.
    town |= NO_OUTINGS
    ruled, free = (abm.CityModel(small(town, own), threads=2) for own in (POLICIES[policy], {}))
    days = 0
    while ruled.running:
        ruled.step(), free.step()
        days += (periods_on_duty(free) - periods_on_duty(ruled)) / 2
    people = ruled.columns
    pay, online = np.array([(own.pay, own.family.has_connection) for own in ruled.people]).T
    work = days * people.has_job("ordinary", "essential", "informal")
    expected = {
        "work_days_lost": work,
        "income_lost": work * pay * np.where(people.has_job("informal"), 1, 0.3),
        "school_days_lost": days * people.has_job("pupil") * np.where(online, 0.4, 0.85),
    }
    for cost, by_person in expected.items():
        by_district = np.bincount(people.district, by_person)
        assert ruled.results().districts[cost].to_numpy() == pytest.approx(by_district, rel=1e-3)


def test_with_no_rule_and_no_virus_nothing_is_lost():
    assert not daily(NO_VIRUS)[COSTS].to_numpy().any()


def test_illness_costs_work_school_and_beds_and_confines_nobody():
    town = {"disease.severity": 5} | NO_OUTINGS
    town |= {"disease.initial_infections": 500, "disease.stay_home_when_ill": 0.5, "days": 30}
    work = school = 0
    for (model, _), (healthy, _) in zip(each_day(town), each_day(town, NO_VIRUS, {"days": 30}), strict=True):
        at_large = ~model.columns.in_state("hospitalized", "dead")
        days = (periods_on_duty(healthy) - periods_on_duty(model) * at_large) / 2
        pupil = model.columns.has_job("pupil")
        work, school = work + days[~pupil].sum(), school + days[pupil].sum()
    table = model.results().daily
    assert table[["work_days_lost", "school_days_lost", "confined_days"]].sum().tolist() == [work, school, 0]
    assert min(work, school) > 100
    assert table["bed_days"].equals(table["hospitalized"])


def test_the_short_way_of_counting_a_day_with_no_rule_equals_the_long_way():
    grave = {"disease.severity": 10}
    idle_tracing = rule("tracing")  # It has everyone watched, and with no testing finds nobody.
    assert daily(grave, idle_tracing).equals(daily(grave))


def test_the_unit_of_money_is_the_mean_workers_day():
    model = abm.CityModel(small())
    pay = [person.pay for person in model.people if person.job not in ("none", "pupil")]
    assert np.mean(pay) == pytest.approx(1, abs=1e-3)


def test_the_deprived_lose_more_of_their_income_and_their_schooling():
    districts = abm.run(small(MONDAY, {"city.population": 20_000}, ALL_AT_HOME)).districts
    for cost, among in (("income_lost", "usual_income"), ("school_days_lost", "pupils")):
        assert (districts[cost] / districts[among]).corr(districts["deprivation"]) > 0.9


def test_days_districts_and_outcomes_agree_on_every_cost():
    results = abm.run(abm.load_scenario("everything", {"city.population": 3000}))
    by_day, by_district = (table[COSTS].sum() for table in (results.daily, results.districts))
    assert by_day.to_numpy() == pytest.approx(by_district.to_numpy(), abs=0.1)
    assert by_day.to_numpy() == pytest.approx(results.outcomes.loc[0, COSTS].to_numpy())
    assert (by_day > 0).all()
