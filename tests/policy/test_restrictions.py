"""What users' own rules can do."""

import numpy as np
import pytest

import abm
from tests.support.days import NOTHING_MADE_UP
from tests.support.scenarios import daily, places_by_period, rule, small


def monday(restrict):
    model = abm.CityModel(small({"start": "2020-03-02", "disease.initial_infections": 0}, NOTHING_MADE_UP))
    model.add_rule(lambda model, today: restrict(model, today), "own")
    model.step()
    return model, places_by_period(model)


@pytest.mark.parametrize(
    ("order", "bound"),
    [
        (lambda columns: {"ages": (10, 40)}, lambda columns: (columns.age >= 10) & (columns.age <= 40)),
        (lambda columns: {"jobs": ["pupil", "remote"]}, lambda columns: columns.has_job("pupil", "remote")),
        (lambda columns: {"who": columns.female}, lambda columns: columns.female),
        (lambda columns: {"who": range(500)}, lambda columns: np.arange(2000) < 500),
        (
            lambda columns: {"who": columns.female, "ages": (0, 17)},
            lambda columns: columns.female & (columns.age < 18),
        ),
        (lambda columns: {"who": []}, lambda columns: np.zeros(2000, dtype=bool)),
    ],
)
def test_an_order_keeps_home_exactly_those_whom_it_names(order, bound):
    model, ruled = monday(lambda model, today: today.keep_home(**order(model.columns)))
    _, free = monday(lambda model, today: None)
    assert (ruled == np.where(bound(model.columns), "house", free)).all()


def test_an_order_for_some_periods_leaves_the_others():
    _, ruled = monday(lambda model, today: today.keep_home(periods=["afternoon", "evening"]))
    _, free = monday(lambda model, today: None)
    assert (ruled[[1, 3]] == "house").all()
    assert (ruled[[0, 2]] == free[[0, 2]]).all()


def test_one_place_can_be_shut():
    model, _ = monday(lambda model, today: today.limit_places(places=[model.city.n_houses]))
    present = set(model.whereabouts("morning"))
    assert model.city.n_houses not in present
    assert model.city.n_houses + 1 in present


def test_a_users_rule_equals_the_built_in_one_that_it_copies_and_its_days_are_recorded():
    def no_parks(model, today):
        if 5 <= model.day <= 20:
            today.keep_home(trips="open", compliance=0.8)

    results = abm.run(small(), setup=lambda model: model.add_rule(no_parks))
    assert results.daily.equals(daily(rule("open_places", first_day=5, last_day=20, compliance=0.8)))
    assert results.rule_days[["rule", "first_day", "last_day"]].to_numpy().tolist() == [["no_parks", 5, 20]]


@pytest.mark.parametrize(
    ("restrict", "message"),
    [
        (lambda today: today.keep_home(jobs="pupils"), "Did you mean pupil"),
        (lambda today: today.keep_home(compliance=80), "share between 0 and 1"),
        (lambda today: today.keep_home(compliance=float("nan")), "share between 0 and 1"),
        (lambda today: today.keep_home([2000]), "0 to 1,999"),
        (lambda today: today.keep_home([-1]), "0 to 1,999"),
        (lambda today: today.keep_home([True, False]), "2,000 true-or-false"),
        (lambda today: today.keep_home(ages=70), "youngest and the oldest"),
        (lambda today: today.limit_places("house"), "Choose from"),
    ],
)
def test_a_bad_restriction_is_refused_by_name(restrict, message):
    with pytest.raises(abm.InputError, match=message):
        monday(lambda model, today: restrict(today))


def test_a_restriction_set_between_days_is_refused_rather_than_lost():
    with pytest.raises(abm.InputError, match="add_rule"):
        abm.CityModel(small()).restrictions.keep_home()


def test_as_many_orders_as_a_day_takes_ration_each_age_as_each_would_alone():
    def ration(today, age):
        today.keep_home(ages=(age, age), allowed=(age + 1) / 70)

    model, together = monday(lambda model, today: [ration(today, age) for age in range(63)])
    _, free = monday(lambda model, today: None)
    for age in (8, 31, 62):
        _, alone = monday(lambda model, today, age=age: ration(today, age))
        own = model.columns.age == age
        assert (together[:, own] == alone[:, own]).all()
    assert (together != free).any()
    assert (together == free)[:, model.columns.age > 62].all()
