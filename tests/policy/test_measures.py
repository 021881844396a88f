"""The literal meaning of each measure beside the five rules, and that it averts infections."""

import numpy as np
import pytest

import abm
from tests.support.days import beside_no_rule
from tests.support.scenarios import MEASURES, RULES, averted, daily, rule, small, under

OUTINGS = ["shop", "leisure", "open", "visit"]
AWAY = ["infections_closed", "infections_open"]


def is_outing(model, free):
    """Staff of shops and leisure places are left out, since the kind of place does not tell why they came."""
    return np.isin(free, OUTINGS) & model.columns.has_job("none", "pupil")


def test_school_closure_empties_schools_and_no_other_place():
    for _, ruled, free in beside_no_rule(rule("school_closure")):
        assert (ruled == np.where(free == "school", "house", free)).all()


def test_under_a_curfew_only_essential_staff_are_out_in_its_periods():
    at_work = 0
    for model, ruled, free in beside_no_rule(rule("curfew", periods=["early_evening", "evening"])):
        assert (ruled[:2] == free[:2]).all()
        assert (ruled[2:, ~model.columns.has_job("essential")] == "house").all()
        assert not (ruled[2:] == "open").any()
        assert (ruled[free == "hospital"] == "hospital").all()
        at_work += (ruled[2:] == "hospital").sum()
    assert at_work > 0


@pytest.mark.parametrize(
    ("by", "has_turn"),
    [
        ("sex", lambda people, date: (people.female == (date.weekday() % 2 == 0)) & (date.weekday() < 6)),
        ("digit", lambda people, date: people.identity_digit % 2 != date.day % 2),
    ],
)
def test_on_alternating_days_only_those_whose_turn_it_is_make_outings_and_work_goes_on(by, has_turn):
    for model, ruled, free in beside_no_rule(rule("alternating_days", by=by)):
        turn = has_turn(model.columns, model.settings.date_of(model.day - 1))
        assert (ruled == free)[:, turn].all()
        assert (ruled[is_outing(model, free) & ~turn] == "house").all()
        assert (ruled == free)[np.isin(free, ["workplace", "school", "hospital"])].all()


def test_shielding_keeps_home_the_old_and_nobody_else():
    for model, ruled, free in beside_no_rule(rule("shielding", min_age=65)):
        assert (ruled == np.where(model.columns.age >= 65, "house", free)).all()


@pytest.mark.parametrize("name", ["essential_only", "one_per_house", "open_places", "curfew", "shielding"])
def test_a_rule_for_some_districts_binds_their_inhabitants_and_no_others(name):
    everywhere = beside_no_rule(rule(name))
    for (model, ruled, free), (_, citywide, _) in zip(
        beside_no_rule(rule(name, districts=[1, 6])), everywhere, strict=True
    ):
        assert (ruled == np.where(np.isin(model.columns.district, [1, 6]), citywide, free)).all()


def test_a_closure_for_some_districts_shuts_the_places_that_stand_in_them():
    model = abm.CityModel(small({"start": "2020-03-02"}, rule("closed_places", districts=[1, 6])))
    model.step()
    workplaces = model.city.places.query("kind == 'workplace'")
    used = workplaces.index.isin(model.whereabouts("morning"))
    assert (used == ~workplaces["district"].isin([1, 6])).all()


@pytest.mark.parametrize("way", ["outward", "inward"])
def test_perfect_masks_stop_all_infection_but_at_home(way):
    table = daily({"disease.initial_infections": 200}, rule("masks", **{"outward": 0, "inward": 0, way: 1}))
    assert table[AWAY].to_numpy().sum() == 0 < table["infections_house"].sum()


def test_ventilation_equals_building_the_places_with_that_much_more():
    built = daily({"places.school.air_changes_per_hour": 5, "places.shop.air_changes_per_hour": 4.6})
    assert daily(rule("ventilation", kinds=["school", "shop"], air_changes_per_hour=3)).equals(built)
    assert not built.equals(daily())


@pytest.mark.parametrize("name", ["masks", "ventilation"])
def test_masks_and_ventilation_move_nobody_and_end_on_their_last_day(name):
    for _, ruled, free in beside_no_rule(rule(name)):
        assert (ruled == free).all()
    assert daily(rule(name, last_day=0)).equals(daily())  # Nobody is infectious on day 0.


@pytest.mark.parametrize("name", MEASURES)
def test_each_measure_alone_averts_infections(name):
    assert averted(rule(name)).loc["infections", "low"] > 0


def test_shielding_averts_a_greater_share_of_deaths_than_of_infections():
    results = abm.run(small({"days": 150}, under("disease", severity=3), rule("shielding")), 8, baseline=True)
    share = results.averted["mean"] / results.baseline.summary["mean"]
    assert share["deaths"] > 3 * share["infections"] > 0


@pytest.mark.parametrize("name", RULES + MEASURES)
def test_naming_every_district_equals_naming_none(name):
    own = {"compliance": 0.4, "first_day": 10}
    assert daily(rule(name, districts=list(range(8)), **own)).equals(daily(rule(name, **own)))
