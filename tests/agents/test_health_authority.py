"""Tests, isolation, tracing and quarantine."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import abm
from tests.support.days import NO_VIRUS, each_day, is_out
from tests.support.scenarios import daily, rule, small

NO_SPREAD = {"disease.transmissibility": 0, "disease.severity": 0, "disease.initial_infections": 400}
PERFECT = rule(
    "testing",
    tests_per_100k=100_000,
    symptomatic=1,
    other_illness=0,
    false_positives=0,
    sensitivity_by_day=[1] * 60,
    compliance=1,
)


@pytest.mark.parametrize(("ask", "delay"), [(0, 0), (1, 3)])
def test_each_case_with_symptoms_is_reported_once_after_the_two_delays(ask, delay):
    table = daily(NO_SPREAD, PERFECT, {"testing.ask_after_days": ask, "testing.delay_days": delay})
    assert table["tests"].equals(table["new_symptomatic"].shift(ask, fill_value=0))
    assert table["reported_cases"].equals(table["new_symptomatic"].shift(ask + delay, fill_value=0))
    assert 0 < table["reported_cases"].sum() < table["new_infections"].sum()


def test_the_stated_share_of_those_with_symptoms_ask():
    table = daily(NO_SPREAD, {"disease.initial_infections": 2000}, PERFECT, {"testing.symptomatic": 0.3})
    assert table["tests"].sum() / table["new_symptomatic"].sum() == pytest.approx(0.3, abs=0.04)


@pytest.mark.parametrize(("day", "positive"), [(1, 0), (5, 0.61), (8, 0.81), (21, 0.37), (35, 0)])
def test_sensitivity_follows_the_day_of_infection(day, positive):
    everyone = NO_SPREAD | {"disease.initial_infections": 2000, "days": 40}
    screen = rule(
        "testing", tests_per_100k=100_000, screening=1, false_positives=0, first_day=day, last_day=day
    )
    table = daily(everyone, screen)
    assert table["tests"].sum() == 2000
    assert table["reported_cases"].sum() / 2000 == pytest.approx(positive, abs=0.035)


def test_with_no_virus_screening_reports_and_isolates_false_positives():
    table = daily(NO_VIRUS, PERFECT, {"testing.screening": 0.5, "testing.false_positives": 0.02})
    assert table["reported_cases"].equals(table["false_positives"])
    assert table["reported_cases"].sum() / table["tests"][:-2].sum() == pytest.approx(0.02, abs=0.004)
    assert table["isolated"].iloc[-1] == table["reported_cases"].sum()
    assert table["new_infections"].sum() == 0


def test_a_patient_is_reported_on_admission_with_no_test():
    table = daily(
        {"disease.severity": 10, "disease.to_intensive_care_days": 3}, rule("testing", tests_per_100k=0)
    )
    assert table["reported_cases"].equals(table["new_hospitalized"])
    assert table["tests"].sum() == 0 < table["reported_cases"].sum()


@settings(max_examples=20)
@given(
    per_100k=st.floats(0, 3000), screening=st.floats(0, 0.2), other=st.floats(0, 0.05), traced=st.booleans()
)
def test_tests_never_exceed_the_capacity(per_100k, screening, other, traced):
    testing = rule("testing", tests_per_100k=per_100k, screening=screening, other_illness=other)
    tests = daily({"disease.initial_infections": 200, "days": 25}, testing, {"tracing.enabled": traced})[
        "tests"
    ]
    assert tests.max() <= np.ceil(per_100k / 50)
    assert screening < 0.1 or abs(tests.sum() - 25 * per_100k / 50) <= 1


def test_scarce_tests_go_to_those_with_symptoms_first_and_by_lot_rather_than_by_index():
    scarce = {"testing.tests_per_100k": 1000, "testing.screening": 0.5, "testing.first_day": 5}
    ill = NO_SPREAD | {"disease.initial_infections": 2000, "days": 12}
    days = [
        (model.columns.has_status("confirmed"), model.columns.in_state("symptomatic"))
        for model, _ in each_day(ill, PERFECT, scarce, {"testing.delay_days": 0})
    ]
    confirmed, symptomatic = np.any(days, axis=0)
    assert confirmed.sum() == 7 * 20
    assert symptomatic[confirmed].all()
    assert stats.kstest(np.flatnonzero(confirmed) / 2000, "uniform").pvalue > 0.001


def test_a_confirmed_case_stays_home_for_exactly_the_days_of_isolation_and_nobody_else_does():
    days_confirmed = 0
    for (model, ruled), (_, free) in zip(
        each_day(NO_SPREAD, PERFECT, {"testing.isolation_days": 9}), each_day(NO_SPREAD), strict=True
    ):
        confirmed = model.columns.has_status("confirmed")
        assert (ruled == np.where(confirmed, "house", free)).all()
        days_confirmed += confirmed
    assert set(days_confirmed) == {0, 9}


def test_rule_3_binds_confirmed_cases_who_have_no_symptoms():
    screened = PERFECT | {"testing.screening": 0.5, "testing.compliance": 0, "days": 15}
    held = 0
    for model, kinds in each_day(NO_SPREAD, screened, rule("isolate_infected")):
        silent = model.columns.has_status("confirmed") & model.columns.in_state("asymptomatic")
        assert not is_out(model, kinds)[silent].any()
        held += silent.sum()
    assert held > 100


@pytest.mark.parametrize("center", [False, True])
def test_a_case_in_a_center_infects_nobody_but_one_isolated_at_home_does(center):
    screened = {"testing.screening": 0.2, "testing.isolation_center": center, "testing.delay_days": 0}
    model, confirmed = abm.CityModel(small({"disease.initial_infections": 400}, PERFECT, screened)), []
    while model.running:
        model.step()
        confirmed.append(model.columns.has_status("confirmed"))
    cases = model.results(line_list=True).infections.dropna(subset="infector")
    by_isolated = cases[np.array(confirmed)[cases["day"], cases["infector"].astype(int)]]
    assert set(by_isolated["setting"]) == (set() if center else {"house"})
    assert model.results().daily["in_isolation_center"].any() == center


def one_case(job, *settings):
    """The model on the day that its one case, of that job, is traced; and that case."""
    model = abm.CityModel(
        small(NO_VIRUS, {"disease.transmissibility": 0}, PERFECT, {"testing.screening": 1}, *settings)
    )
    for _ in range(4):
        model.step()
    case = next(person for person in model.people if person.job == job and person.family.size > 2)
    case.state = "exposed"
    for _ in range(4):  # Tested on the first of these days, confirmed on the third and traced on the fourth.
        assert not model.columns.has_status("quarantined").any()
        model.step()
    return model, case


@pytest.mark.parametrize(("job", "place"), [("pupil", "school"), ("remote", "work")])
@pytest.mark.parametrize(("house", "elsewhere"), [(1, 0), (0, 1)])
def test_tracing_finds_the_house_and_the_class_or_team_and_nobody_else(job, place, house, elsewhere):
    shares = {"school": 0, "work": 0, "house": house, place: elsewhere}
    model, case = one_case(job, rule("tracing", **shares))
    room = model.city.rooms.of_person[:, 0 if house else 1]
    contacts = set(np.flatnonzero(room == room[case.index])) - {case.index}
    assert set(np.flatnonzero(model.columns.has_status("quarantined"))) == contacts != set()


def test_the_class_of_a_shut_school_is_not_traced():
    model, case = one_case("pupil", rule("tracing", school=1), rule("school_closure"))
    assert model.columns.has_status("quarantined").sum() == case.family.size - 1


def test_contacts_stay_home_for_the_days_of_quarantine():
    model, _ = one_case("pupil", {"days": 20}, rule("tracing", quarantine_days=5, compliance=1))
    contacts, home = model.columns.has_status("quarantined"), []
    for _ in range(7):
        home.append((model.whereabouts("afternoon") == model.columns.house)[contacts].all())
        model.step()
    assert home == [True] * 5 + [False] * 2


def test_each_step_from_testing_to_a_center_averts_more_infections():
    so_far = {"city.population": 5000, "disease.initial_infections": 50, "days": 90}
    without = abm.run(small(so_far), 10)
    for step in (PERFECT | {"testing.delay_days": 0}, rule("tracing"), {"testing.isolation_center": True}):
        so_far |= step
        with_it = abm.run(small(so_far), 10)
        assert replace(with_it, baseline=without).averted.loc["infections", "low"] > 0
        without = with_it


def test_tracing_that_is_switched_on_by_a_change_looks_back_as_if_it_had_been_planned():
    switched = {"changes": [{"day": 20, "set": rule("tracing")}]}
    assert daily(rule("testing"), switched).equals(daily(rule("testing"), rule("tracing", first_day=20)))


def test_a_center_that_opens_takes_in_those_who_are_isolated_already():
    table = daily(PERFECT, {"changes": [{"day": 20, "set": {"testing.isolation_center": True}}]})
    assert table["in_isolation_center"][19:21].tolist() == [0, table["isolated"][20]] != [0, 0]


def test_the_census_parts_the_infected_by_what_is_known_and_by_what_will_come():
    # Someone who is infected while isolated for a false positive would look known here, and is not.
    testing = rule("testing", tests_per_100k=2000, false_positives=0)
    model, people = abm.CityModel(small({"days": 120}, testing, rule("tracing"))), []
    while model.running:
        model.step()
        columns = model.columns
        infected = ~columns.in_state("susceptible", "recovered", "dead")
        people.append((infected, columns.has_status("confirmed"), columns.has_status("quarantined")))
    results = model.results(line_list=True)
    will_show = np.isin(np.arange(2000), results.infections.dropna(subset="onset_day")["person"])
    infected, confirmed, quarantined = np.array(people).transpose(1, 0, 2)
    ever_infected = np.logical_or.accumulate(infected)
    known = np.logical_or.accumulate(confirmed & np.roll(ever_infected, 1, axis=0))
    free = infected & ~known & ~quarantined
    table = results.daily[:70]
    assert table["undetected_asymptomatic"].tolist() == (free & ~will_show).sum(axis=1)[:70].tolist()
    assert table["undetected_symptomatic"].tolist() == (free & will_show).sum(axis=1)[:70].tolist()
    assert table["active_cases"].tolist() == (infected & known).sum(axis=1)[:70].tolist()
    parts = ["undetected_asymptomatic", "undetected_symptomatic", "active_cases", "quarantined_infected"]
    assert table[parts].sum(axis=1).tolist() == infected.sum(axis=1)[:70].tolist()
    assert (table[parts].max() > 20).all()
