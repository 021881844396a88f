"""What people do of their own accord, apart from any rule."""

import numpy as np
import pytest

import abm
from tests.support.days import beside_no_rule
from tests.support.scenarios import daily, rule, small, under


def share_made(kind, *settings, jobs=("none", "pupil")):
    counts = [
        [(own[:, model.columns.has_job(*jobs)] == kind).sum() for own in (ruled, free)]
        for model, ruled, free in beside_no_rule(*settings)
    ]
    return np.divide(*np.sum(counts, axis=0))


@pytest.mark.parametrize("kind", ["school", "shop", "leisure", "open", "visit"])
def test_a_level_is_the_share_of_that_kind_of_trip_that_is_still_made(kind):
    assert share_made(kind, {f"caution.{kind}": 0.4}) == pytest.approx(0.4, abs=0.04)
    other = "open" if kind == "shop" else "shop"
    assert share_made(other, {f"caution.{kind}": 0.4}) == 1


def test_those_who_can_work_from_home_stay_there_first():
    level = {"caution.work": 0.8}
    assert share_made("workplace", level, jobs=["remote"]) == 0
    assert 0.5 < share_made("workplace", level, jobs=["ordinary"]) < 1
    assert share_made("workplace", level, jobs=["essential", "informal"]) == 1


def test_a_level_acts_on_the_trips_that_a_rule_leaves():
    both = rule("open_places", capacity=0.5) | {"caution.open": 0.5}
    assert share_made("open", both) == pytest.approx(0.25, abs=0.03)


def test_a_dated_level_acts_from_its_day_and_confines_nobody():
    usual, careful = daily(), daily({"caution.leisure": {20: 0}, "caution.visit": {20: 0}})
    assert careful[:20].equals(usual[:20])
    assert usual["infections_visit"][20:].sum() > careful["infections_visit"][20:].sum() == 0
    assert not careful["confined_days"].any()


def test_closeness_acts_everywhere_but_in_ones_own_house():
    apart = daily({"caution.closeness": 0, "disease.initial_infections": 200}).sum(numeric_only=True)
    assert apart["new_infections"] - 200 == apart["infections_house"] > 30
    assert apart["infections_visit"] == 0


def test_a_baseline_keeps_caution_unless_it_is_named():
    careful = under("caution", shop=0.5, closeness={10: 0.7})
    for without, left in ((["rules"], careful), (["rules", "caution"], {})):
        scenario = small(careful, rule("open_places"), {"baseline_without": without})
        assert abm.run(scenario, baseline=True).baseline.daily.equals(abm.run(small(left)).daily)
