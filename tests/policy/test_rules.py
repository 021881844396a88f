"""The literal meaning of each rule, read from where people are."""

import itertools

import numpy as np
import pytest

import abm
from tests.support.days import NO_VIRUS, beside_no_rule, each_day, is_out
from tests.support.scenarios import DAYTIME, MEASURES, RULES, daily, rule, small

BUSY = {"disease.initial_infections": 200, "days": 15}
ILL = ("exposed", "asymptomatic", "presymptomatic", "symptomatic")


def test_under_rule_1_only_essential_personnel_leave_and_they_all_go_to_work():
    for model, ruled, free in beside_no_rule(rule("essential_only")):
        essential = model.columns.has_job("essential")
        assert not is_out(model, ruled)[~essential].any()
        assert is_out(model, ruled).any()
        assert ((ruled == free) | ~essential | ~np.isin(free, ["workplace", "hospital"])).all()
        assert not (ruled == "open").any()


def test_rule_1_allows_adults_the_stated_share_of_their_errands():
    made = usual = 0
    for model, ruled, free in beside_no_rule(rule("essential_only", errands=0.3)):
        assert not is_out(model, ruled)[model.columns.age < 18].any()
        jobless = model.columns.has_job("none") & (model.columns.age >= 18)
        assert set(ruled[:, jobless].flat) <= {"house", "shop"}
        made, usual = made + (ruled[:, jobless] == "shop").sum(), usual + (free[:, jobless] == "shop").sum()
    assert made / usual == pytest.approx(0.3, abs=0.04)


@pytest.mark.parametrize(
    "others", [{}, rule("isolate_infected", who="all"), rule("closed_places", capacity=0.5)]
)
def test_under_rule_2_no_house_ever_has_two_people_out_on_one_day(others):
    for model, kinds in each_day(BUSY, {"days": 40, "disease.severity": 10}, rule("one_per_house"), others):
        out = is_out(model, kinds)
        assert np.bincount(model.columns.house, out).max() == 1
        assert model.columns.age[out].min() >= 18


def test_under_rule_2_every_house_with_an_adult_who_would_go_out_sends_one():
    for model, ruled, free in beside_no_rule(rule("one_per_house")):
        house, adult = model.columns.house, model.columns.age >= 18
        assert set(house[is_out(model, ruled)]) == set(house[is_out(model, free) & adult])


@pytest.mark.parametrize(("who", "states"), [("known", ["symptomatic"]), ("all", ILL)])
def test_under_rule_3_the_infected_stay_home_and_nobody_else_is_restricted(who, states):
    no_spread = BUSY | {"disease.transmissibility": 0}
    held = 0
    for (model, ruled), (_, free) in zip(
        each_day(no_spread, rule("isolate_infected", who=who)), each_day(no_spread), strict=True
    ):
        bound = model.columns.in_state(*states)
        assert (ruled[:, bound] == "house").all()
        assert (ruled == free)[:, ~bound].all()
        held += (free[:, bound] != "house").sum()
    assert held > 500


def test_under_rule_3_for_all_only_housemates_are_infected():
    table = daily(BUSY, rule("isolate_infected", who="all"))
    assert table["infections_house"].sum() > 0
    assert table[["infections_closed", "infections_open"]].to_numpy().sum() == 0


@pytest.mark.parametrize(
    ("settings", "kinds"),
    [
        (rule("closed_places"), ["workplace", "school", "shop", "leisure"]),
        (rule("closed_places", kinds=["school", "hospital"]), ["school", "hospital"]),
        (rule("open_places"), ["open"]),
    ],
)
def test_rules_4_and_5_empty_their_places_and_no_others(settings, kinds):
    for _, ruled, free in beside_no_rule(settings):
        assert (ruled == np.where(np.isin(free, kinds), "house", free)).all()


@pytest.mark.parametrize(
    ("name", "kind"), [("closed_places", "workplace"), ("closed_places", "shop"), ("open_places", "open")]
)
def test_a_capacity_lets_in_that_share_of_the_usual_people(name, kind):
    days = beside_no_rule(rule(name, capacity=0.4))
    let_in, usual = np.sum([((ruled == kind).sum(), (free == kind).sum()) for _, ruled, free in days], axis=0)
    assert let_in / usual == pytest.approx(0.4, abs=0.04)


def test_compliance_is_a_trait_of_people():
    ever_out = np.any(
        [is_out(*day) for day in each_day(NO_VIRUS, rule("essential_only", compliance=0.7, jobs=[]))], 0
    )
    assert ever_out.mean() == pytest.approx(0.3, abs=0.03)


def test_compliance_with_rule_4_is_a_trait_of_places():
    visited = set()
    for model, _ in each_day(NO_VIRUS, {"city.population": 10_000}, rule("closed_places", compliance=0.75)):
        visited.update(*(model.whereabouts(period) for period in DAYTIME))
    workplaces = model.city.places.query("kind == 'workplace'").index
    assert workplaces.isin(visited).mean() == pytest.approx(0.25, abs=0.02)


def test_where_two_limits_meet_the_stricter_wins():
    errands, half = rule("essential_only", errands=0.2), rule("closed_places", kinds=["shop"], capacity=0.5)
    for (model, one), (_, both) in zip(
        each_day(NO_VIRUS, errands), each_day(NO_VIRUS, errands, half), strict=True
    ):
        assert (one == both)[:, model.columns.has_job("none")].all()


@pytest.mark.parametrize("name", RULES)
@pytest.mark.parametrize("days", [(3, 8), ("2020-03-04", "2020-03-09")])
def test_a_rule_acts_on_exactly_its_stated_days(name, days):
    no_spread = BUSY | {"disease.transmissibility": 0}
    ruled = each_day(no_spread, rule(name, first_day=days[0], last_day=days[1]))
    differs = [(one != other).any() for (_, one), (_, other) in zip(ruled, each_day(no_spread), strict=True)]
    assert np.flatnonzero(differs).tolist() == [3, 4, 5, 6, 7, 8]


@pytest.mark.parametrize("name", RULES)
def test_two_policies_are_identical_until_the_first_day_on_which_they_differ(name):
    settings = {"city.population": 10_000, "disease.initial_infections": 300, "days": 20}
    free, ruled = daily(settings), daily(settings, rule(name, first_day=14))
    assert free[:14].equals(ruled[:14])
    assert ruled["new_infections"][14] < free["new_infections"][14]


@pytest.mark.parametrize("name", RULES + MEASURES)
def test_a_rule_that_nobody_obeys_changes_nothing(name):
    assert daily(rule(name, compliance=0)).equals(daily())


@pytest.mark.parametrize("name", RULES)
def test_each_rule_alone_averts_infections(name):
    results = abm.run(small({"city.population": 10_000, "days": 150}, rule(name)), 10, baseline=True)
    assert results.averted.loc["infections", "low"] > 0


def test_all_32_combinations_run_and_keep_everyone():
    infections = {}
    for switches in itertools.product([False, True], repeat=5):
        table = daily(*(rule(name, compliance=0.6) for name in itertools.compress(RULES, switches)))
        assert (table.loc[:, "susceptible":"dead"].sum(axis=1) == 2000).all()
        infections[switches] = tuple(table["new_infections"])
    assert len(set(infections.values())) > 16
    assert sum(infections[(True,) * 5]) < sum(infections[(False,) * 5]) / 3


def test_strict_rules_achieve_much_only_if_obeyed():
    enforced, ignored = (abm.run(name, 5).summary["mean"] for name in ("strict_enforced", "strict_ignored"))
    assert enforced["attack_rate"] < 0.2 < 0.45 < ignored["attack_rate"]
