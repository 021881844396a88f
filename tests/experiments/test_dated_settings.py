"""Spells, series and capacities by kind in experiments."""

import abm
from abm.experiments.policies import _terms
from abm.experiments.policy_space import _usual_levels
from tests.support.scenarios import daily, rule, small

VILLAGE = {"city.population": 500, "days": 20}
TIMED = rule("closed_places", spells=[[2, 5], [9, 12]], capacity={"shop": 0.5})


def test_they_are_varied_as_a_file_would_write_them():
    vary = {
        "rules.closed_places.spells": "[[2, 15]], [[1, 5], [9]]",
        "behavior.shop_visits": "{5=9}, {values=[0, 1]}",
        "rules.closed_places.capacity.school": "0, 1",
    }
    runs = abm.sweep(small(VILLAGE, TIMED), vary, 1, workers=1).runs
    last = rule("closed_places", spells=[[1, 5], [9]], capacity={"shop": 0.5, "school": 1})
    assert len(runs) == 8
    assert (
        runs["infections"].iloc[-1]
        == daily(VILLAGE, last, {"behavior.shop_visits": {0: 0, 1: 1}})["new_infections"].sum()
    )


def test_the_ranking_of_rules_names_each_spell():
    ranking = abm.compare_rules(small(VILLAGE, TIMED), 2, workers=1)
    assert ranking.facts["terms"]["closed_places"].startswith("days 2 to 5 and 9 to 12,")


def test_the_usual_search_leaves_them_as_written():
    lacking = _usual_levels(small()).keys() - _usual_levels(small(TIMED)).keys()
    assert lacking == {f"rules.closed_places.{name}" for name in ("first_day", "last_day", "capacity")}


def test_a_rules_terms_follow_its_series():
    dated = rule("open_places", enabled={5: True, 15: False}, compliance={0: 0.9, 12: 0.5})
    assert _terms(small(dated))["open_places"] == "days 5 to 14, obeyed by 50% to 90%, with changes"
