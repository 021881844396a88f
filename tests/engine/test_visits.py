"""Gatherings of families in one of their houses, and what binds them."""

import numpy as np
import pytest

import abm
from tests.support.days import NO_VIRUS, NOTHING_MADE_UP, beside_no_rule, each_day
from tests.support.scenarios import DAYTIME, daily, rule, small, under

ONLY_HOUSES = under("city", closed_places=0, free_area=0)


def sizes_of_gatherings(*settings):
    """One for each gathering of two weeks."""
    sizes = []
    for model, kinds in each_day(NO_VIRUS, NOTHING_MADE_UP, *settings):
        for period, kind in zip(DAYTIME, kinds, strict=True):
            sizes += np.unique(model.whereabouts(period)[kind == "visit"], return_counts=True)[1].tolist()
    return np.array(sizes)


@pytest.mark.parametrize("a_week", [0.5, 2])
def test_people_gather_about_as_often_as_is_set(a_week):
    sizes = sizes_of_gatherings({"city.population": 20_000, "behavior.house_visits": a_week})
    assert sizes.sum() / 20_000 / 2 == pytest.approx(a_week, rel=0.12)


def test_a_family_belongs_to_one_circle_whose_families_live_near_and_far():
    circle_of = {}
    for model, kinds in each_day(NO_VIRUS, {"city.population": 100_000, "days": 1}):
        for period, kind in zip(DAYTIME, kinds, strict=True):
            there = kind == "visit"
            for house, circle in zip(
                model.columns.house[there], model.whereabouts(period)[there], strict=True
            ):
                assert circle_of.setdefault(house, circle) == circle
    district = model.city.places["district"].to_numpy()
    assert 0.5 < np.mean(district[list(circle_of)] == district[list(circle_of.values())]) < 0.95


def test_a_limit_cuts_the_large_gatherings_and_leaves_the_small():
    free, limited = (sizes_of_gatherings(own) for own in ({}, rule("gatherings", max_people=10)))
    assert free.max() > 30
    assert limited.max() == 10
    assert len(limited) > 0.95 * len(free)
    assert not len(sizes_of_gatherings(rule("gatherings", max_people=0)))


def test_a_limit_on_gatherings_changes_no_other_trip():
    for _, ruled, free in beside_no_rule(rule("gatherings", max_people=5, compliance=0.8)):
        assert (ruled == free)[free != "visit"].all()


@pytest.mark.parametrize(
    ("name", "binds"),
    [("essential_only", True), ("closed_places", False), ("open_places", False)],
)
def test_the_rules_bind_visits_as_their_words_say(name, binds):
    for _, ruled, free in beside_no_rule(rule(name)):
        assert (ruled[free == "visit"] == ("house" if binds else "visit")).all()


def test_visits_alone_carry_the_virus_between_houses():
    cases = abm.run(small(ONLY_HOUSES, {"disease.transmissibility": 0.05}), line_list=True).infections
    local = cases.dropna(subset="infector")
    assert set(local["setting"]) == {"house"}
    other_house = cases.set_index("person")["house"][local["infector"]].to_numpy() != local["house"]
    assert other_house.sum() > 300
    assert set(local["place_kind"][other_house]) == {"visit"}


def test_masks_are_not_worn_at_gatherings():
    assert daily(ONLY_HOUSES, rule("masks"))["new_infections"].equals(daily(ONLY_HOUSES)["new_infections"])
