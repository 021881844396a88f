"""A value with nothing to act on is named, and so is a trigger that never fires."""

import pytest

import abm
from abm.scenario.warnings import scenario_warnings
from tests.support.scenarios import daily, rule, small, stepped
from tests.support.translation import stays_english

TOWN = {"city.population": 500, "days": 50}
COMPLIANCE = "rules.essential_only.compliance"
LATE = rule("essential_only", first_day=25) | {f"{COMPLIANCE}@20": 0.8}
EARLY = rule("essential_only", last_day=10, compliance=0.5)
AGAIN = {"rules.essential_only.first_day@30": 30, "rules.essential_only.last_day@30": 45}
TESTING = rule("testing", tests_per_100k=5000)
TRACING = TESTING | rule("tracing")


def said(*values):
    found = scenario_warnings(small(TOWN, *values))
    assert stays_english(found) == []
    return " ".join(found)


def curfew_at(level):
    return rule("curfew", trigger={"signal": "hospital", "on": level})


@pytest.mark.parametrize(
    ("context", "idle", "words"),
    [
        (LATE, {COMPLIANCE: 0.3}, "until the change of day 20"),
        (LATE, {f"{COMPLIANCE}@10": 0.3}, f"change of {COMPLIANCE} on day 10"),
        (EARLY | AGAIN | {f"{COMPLIANCE}@30": 0.8}, {f"{COMPLIANCE}@15": 0.3}, "another change replaces"),
        (EARLY, {"government.enforcement@20": 0.8}, "from then on, no rule"),
        (EARLY, {"behavior.fatigue@20": 0.8}, "no rule to tire of"),
        (rule("essential_only") | rule("closed_places"), {"rules.essential_only.errands": 0.5}, "every shop"),
        (rule("school_closure"), {"places.school.contact@10": 9}, "shut or empty"),
        (rule("open_places"), {"places.open.contact": 100}, "shut or empty"),
        (TRACING | rule("school_closure"), {"tracing.school": 0.1}, "every school"),
        (TRACING | {"testing.last_day": 5}, {"tracing.house@9": 0.1}, "no case is traced"),
        (TESTING, rule("tracing", delay_days=50), "no contact is traced"),
        ({}, curfew_at(200_000), "whole population"),
        ({}, rule("school_closure", first_day=6, last_day=7), "only at weekends"),
    ],
)
def test_a_value_with_nothing_to_act_on_is_named_once_and_indeed_changes_nothing(context, idle, words):
    (warning,) = scenario_warnings(small(TOWN, context, idle))
    assert words in warning and next(iter(idle)).partition("@")[0].removesuffix("enabled") in warning
    assert daily(TOWN, context, idle).equals(daily(TOWN, context))


@pytest.mark.parametrize(
    "values",
    [
        LATE,
        LATE | {COMPLIANCE: 0.3, "rules.essential_only.first_day": 19},
        EARLY | {"government.enforcement@10": 0.8},
        EARLY | {"government.enforcement": 0.8, "government.enforcement@11": 0},
        TESTING | {"testing.last_day": 15, "government.enforcement@18": 0.9},
        TRACING | {"testing.last_day": 5, "tracing.house@8": 0.1},
        rule("essential_only", errands=0.5) | rule("closed_places", compliance=0.9),
        rule("school_closure", last_day=40) | {"places.school.contact@10": 9},
        rule("school_closure") | {"places.school.contact": 9, "disease.r0": 2},
        rule("school_closure", first_day=6, last_day=8),
        TESTING | rule("tracing", delay_days=49),
        rule("vaccination", against_infection=0),
    ],
)
def test_a_value_that_can_act_on_one_day_draws_no_warning(values):
    assert said(values) == ""


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (TESTING | {"testing.delay_days": 50}, "no test gives its result"),
        (TESTING | {"testing.ask_after_days": 50, "disease.recovery": False}, "no case asks"),
        ({"economy.enabled": True, "economy.rehire_days": 300}, "no firm rehires"),
        (rule("vaccination", against_infection=0, against_severe=0), "protect nobody"),
    ],
)
def test_a_program_that_runs_in_vain_is_named(values, words):
    assert words in said(values)


@pytest.mark.parametrize(
    ("members", "value", "is_named"),
    [
        (2, 0.0305678, True),
        (20, 0.03, True),
        (20, 0.212345, True),
        (20, 0.0305678, False),
        (20, 0.0412345, False),
    ],
)
def test_a_value_that_all_members_replace_is_named_unless_it_looks_fitted(members, value, is_named):
    ensemble = [{"disease.transmissibility": 0.0201234 + number / 1000} for number in range(members)]
    ensemble[-1] = {"disease.transmissibility": 0.0391234}
    assert ("every member" in said({"disease.transmissibility": value, "ensemble": ensemble})) == is_named
    assert said({"disease.transmissibility": value, "ensemble": [*ensemble, {"seed": 2}]}) == ""


@pytest.mark.parametrize(("day", "is_named"), [("2020-03-21", False), ("2020-04-15", True)])
def test_a_fitted_date_may_lie_just_outside_the_members(day, is_named):
    ensemble = [{"measures.masks.first_day": f"2020-03-{own}"} for own in range(10, 20)]
    assert ("every member" in said(rule("masks", first_day=day), {"ensemble": ensemble})) == is_named


def test_a_trigger_that_never_fired_is_remarked_in_a_run_and_in_an_experiment():
    scenario = small(TOWN, curfew_at(20_000))
    (remark,) = abm.run(scenario, 2).remarks
    assert "measures.curfew never came into force" in remark
    assert remark in abm.sweep(scenario, {"behavior.shop_visits": [1, 2]}, replicates=1, workers=1).warnings


def test_a_run_that_is_made_longer_loses_the_remark_once_its_trigger_fires():
    model = stepped(abm.CityModel(small(TOWN, curfew_at(1), {"days": 3, "disease.severity": 3})), 3)
    assert model.results().remarks
    model.change({"days": 60})
    assert not model.results().remarks
    assert not model.run().remarks
