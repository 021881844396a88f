"""Dates and changes that do not do what they seem to are named, and second thoughts are not."""

import pytest

import abm
from abm.app.controls import settings_of
from abm.app.session import Session
from abm.scenario.settings import PROGRAMS, RULE_KEYS
from abm.scenario.timeline import days_due
from abm.scenario.warnings import scenario_warnings
from tests.support.scenarios import daily, rule, small, stepped
from tests.support.translation import stays_english

SHOPPING = "behavior.shop_visits"
COMPLIANCE = "rules.essential_only.compliance"
FIRST_ROUND = rule("vaccination", doses_per_100k=5000, last_day=20, half_life_days=60)
SECOND_ROUND = {"vaccination.first_day": 40, "vaccination.last_day": 50}


def changes(*entries):
    return {"changes": [{"day": day, "set": values} for day, values in entries]}


def said(*values):
    found = scenario_warnings(small(*values))
    assert stays_english(found) == []
    return " ".join(found)


@pytest.mark.parametrize("key", [*RULE_KEYS.values(), *PROGRAMS])
@pytest.mark.parametrize("switched_off", [True, False])
def test_a_second_period_needs_a_new_last_day(key, switched_off):
    needs = rule("testing") | {"economy.enabled": True} if key in ("tracing", "transfers") else {}
    first = needs | rule(key, first_day=10, last_day=20)
    off = [(21, {f"{key}.enabled": False})] * switched_off
    again = {f"{key}.enabled": True}
    assert f"{key}.last_day is still 20" in said(first, changes(*off, (50, again)))
    mended = small(first, changes(*off, (50, again | {f"{key}.last_day": "none"})))
    assert scenario_warnings(mended) == []
    assert list(days_due(mended)[key]) == [*range(10, 21), *range(50, 60)]


def test_a_second_period_that_a_later_change_lets_begin_late_is_named_too():
    school = "measures.school_closure"
    dated = changes(
        (21, {f"{school}.enabled": False}),
        (40, {f"{school}.enabled": True}),
        (50, {f"{school}.last_day": 55}),
    )
    (warning,) = scenario_warnings(small(rule("school_closure", first_day=10, last_day=20), dated))
    assert "on day 40" in warning and "last_day" in warning


@pytest.mark.parametrize(
    ("later", "words"),
    [
        ([(21, {"testing.enabled": False}), (40, {"testing.last_day": 50})], "enabled is false by then"),
        ([(40, {"testing.tests_per_100k": 900})], "last_day is still 20"),
        ([(45, {"testing.first_day": 40, "testing.last_day": 50})], "comes after the day that it names"),
        ([(22, {"testing.compliance": 0.1})], ""),
        ([(15, {"testing.last_day": 14})], ""),
    ],
)
def test_a_change_to_a_program_is_named_only_if_it_comes_too_late(later, words):
    found = said(rule("testing", last_day=20), changes(*later))
    assert words in found and bool(found) == bool(words)


@pytest.mark.parametrize(
    "twice",
    [
        changes((10, {SHOPPING: 1}), (10, {SHOPPING: 2})),
        changes((10, {SHOPPING: 1}), ("2020-03-11", {SHOPPING: 2})),
        changes(("2020-02-01", {SHOPPING: 1}), ("2020-02-01", {SHOPPING: 2})),
        {f"{SHOPPING}@10": 1, f"{SHOPPING}@2020-03-11": 2},
    ],
)
def test_two_changes_to_one_setting_on_one_day_are_named(twice):
    assert f"Two changes set {SHOPPING}" in said(twice)


def test_two_limits_for_two_kinds_of_place_at_once_are_named():
    kinds, capacity = "rules.closed_places.kinds", "rules.closed_places.capacity"
    both = changes((10, {kinds: ["leisure"], capacity: 0}), (10, {kinds: ["shop"], capacity: 0.5}))
    assert f"Two changes set {kinds} on day 10" in said(rule("closed_places", first_day=10), both)


@pytest.mark.parametrize("day", ["10", "2020-03-11"])
def test_a_dated_override_takes_the_place_of_the_scenarios_changes_of_that_day(day):
    own = small(changes((10, {SHOPPING: 1}), ("2020-03-11", {SHOPPING: 2})))
    overridden = abm.load_scenario(own, {f"{SHOPPING}@{day}": 5})
    assert [change.set for change in overridden.changes if change.set] == [{SHOPPING: 5}]


@pytest.mark.parametrize("day", [0, "2020-02-01"])
def test_a_value_that_a_change_replaces_from_day_0_is_named(day):
    assert "is never in force" in said({SHOPPING: 5}, changes((day, {SHOPPING: 1})))
    assert "never in force" not in said(changes((day, {SHOPPING: 1})))


@pytest.mark.parametrize(
    ("early", "words"),
    [
        (rule("vaccination", first_day="2020-01-01"), "nobody has had a dose"),
        (rule("transfers", first_day="2020-01-01") | {"economy.enabled": True}, "no family has been paid"),
        (rule("masks", first_day="2020-01-01") | {"behavior.fatigue": 0.1}, "nobody is tired"),
        ({"variants.v.first_day": "2020-01-01"}, "arrives on day 0"),
        (changes(("2020-01-01", {SHOPPING: 1}), ("2020-02-01", {SHOPPING: 2})), "(and 1 more)"),
    ],
)
def test_what_is_dated_before_the_start_is_named(early, words):
    (warning,) = scenario_warnings(small(early))
    assert "2020-01-01" in warning and "before the start" in warning and words in warning


def test_a_rule_that_began_before_the_start_and_left_no_mark_draws_no_warning():
    assert said(rule("masks", first_day="2020-01-01"), rule("testing", first_day="2020-01-01")) == ""


@pytest.mark.parametrize(
    ("first", "second", "doses_nobody"),
    [
        ({}, {}, True),
        ({}, {"vaccination.min_age": 60}, True),
        ({"vaccination.doses_per_100k": 1000}, {"vaccination.min_age": 60}, True),
        (
            {"vaccination.doses_per_100k": 1000, "vaccination.priority": []},
            {"vaccination.min_age": 60},
            False,
        ),
        ({"vaccination.doses_per_100k": 1000}, {}, False),
        ({}, {"vaccination.min_age": 12}, False),
        ({}, {"vaccination.refusal": 0}, False),
    ],
)
def test_a_second_round_draws_a_warning_just_when_it_doses_nobody(first, second, doses_nobody):
    values = FIRST_ROUND, {"disease.initial_infections": 0}, first, changes((40, SECOND_ROUND | second))
    assert ("nobody is dosed twice" in said(*values)) == doses_nobody
    assert (daily(*values)["doses"][40:].sum() == 0) == doses_nobody


def test_a_value_repeated_on_many_days_draws_one_warning():
    (warning,) = scenario_warnings(small(changes(*((day, {SHOPPING: 1}) for day in range(1, 50)))))
    assert "day 2 (and on 47 more)" in warning


@pytest.mark.parametrize("day", [0, 5, 10])
@pytest.mark.parametrize("values", [(0.3, 0.4), (0.3, 0.3), (0.3, 0.8), (0.3, 0.6)])
def test_a_second_thought_in_python_draws_no_warning_and_its_scenario_repeats_the_run(day, values):
    scenario = small({"days": 20}, rule("essential_only", compliance=0.8), {f"{COMPLIANCE}@10": 0.6})
    model = stepped(abm.CityModel(scenario), day)
    for value in values:
        model.change({COMPLIANCE: value})
    if values[-1] != 0.8:
        stepped(model, 1).change({COMPLIANCE: values[-1]})
    results = model.run()
    assert results.compliance["compliance"][day] == values[-1]
    # The scenario's own change may be left with nothing to do, which is true.
    assert [own for own in scenario_warnings(results.scenario) if not (values[-1] == 0.6 and day < 10)] == []
    assert abm.run(results.scenario).daily.equals(results.daily)


@pytest.mark.parametrize("owner", ["rules.essential_only", "testing", "vaccination"])
@pytest.mark.parametrize("last_day", ["none", 3])
def test_ordinary_use_of_the_dashboard_draws_no_warning(owner, last_day):
    own = {f"{owner}.last_day": last_day, f"{SHOPPING}@6": 1, "city.population": 500}
    session = Session(small(own))
    for entries in ([True], [False], [True, False, True], [False], [True]):
        session.step()
        session.step()
        for key, value in (*((f"{owner}.enabled", own) for own in entries), (SHOPPING, 5.0), (SHOPPING, 6.0)):
            session.change(settings_of(key, value, session))
        assert scenario_warnings(session.scenario) == []
    assert scenario_warnings(session.draft) == []
    assert session.model.run().daily.equals(abm.run(session.scenario).daily)
