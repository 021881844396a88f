"""Trips that people make in place of those that a rule cancels."""

import numpy as np
import pytest

from tests.support.days import with_made_up_trips
from tests.support.scenarios import rule, under

LEISURE_SHUT = rule("closed_places", kinds=["leisure"])


def trips(*settings):
    """Where those with no job were under a rule, and would have been without, by period."""
    days = [
        (ruled[:, idle], free[:, idle])
        for model, ruled, free in with_made_up_trips(*settings)
        for idle in [model.columns.has_job("none", "pupil")]
    ]
    return tuple(map(np.hstack, zip(*days, strict=True)))


def test_shopping_that_a_curfew_cancels_crowds_the_hours_before_it():
    ruled, free = trips(rule("curfew", periods=["early_evening", "evening"]))
    lost, added = (free[2:] == "shop").sum(), (ruled[:2] == "shop").sum() - (free[:2] == "shop").sum()
    assert (ruled[2:] == "house").all()
    assert 0.4 * lost < added < 0.8 * lost  # Some have no free period left.


@pytest.mark.parametrize("by", ["sex", "digit"])
def test_on_alternating_days_most_shopping_moves_to_ones_own_days(by):
    shares = [
        np.divide(*((own == "shop").sum() for own in trips(rule("alternating_days", by=by), made_up)))
        for made_up in ({"behavior.made_up_shopping": 0}, {})
    ]
    assert shares[0] < 0.55
    assert 0.7 < shares[1] < 0.9


def test_the_stated_shares_of_lost_leisure_become_visits_and_time_outdoors():
    for name, kind in (("made_up_visits", "visit"), ("made_up_outdoors", "open")):
        shares = under("behavior", made_up_visits=0, made_up_outdoors=0) | {f"behavior.{name}": 0.3}
        ruled, free = trips(LEISURE_SHUT, shares, {"people.employment": 0, "city.population": 10_000})
        added = (ruled == kind).sum() - (free == kind).sum()
        assert added / (free == "leisure").sum() == pytest.approx(0.3, abs=0.03), name


def test_a_made_up_trip_never_breaks_a_rule_nor_replaces_an_allowed_trip():
    ruled, free = trips(LEISURE_SHUT, rule("open_places"), rule("gatherings", max_people=0))
    assert not np.isin(ruled, ["leisure", "open", "visit"]).any()
    assert (ruled == free)[np.isin(free, ["shop", "school"])].all()


def test_nobody_makes_up_for_a_trip_that_caution_had_kept_them_from():
    ruled, free = trips(LEISURE_SHUT, {"caution.leisure": 0})
    assert (ruled == np.where(free == "leisure", "house", free)).all()
