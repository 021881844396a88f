"""Who rides public transport, when, and what binds them."""

import numpy as np
import pytest

from tests.support.days import NO_VIRUS, NOTHING_MADE_UP, each_day
from tests.support.scenarios import DAYTIME, daily, rule

TOWN = NO_VIRUS | NOTHING_MADE_UP | {"city.population": 10_000, "days": 7}


def week(*settings):
    """By day, period and person: the line taken to get there, or -1; and the kind of place. And the model."""
    lines, kinds, everyone = [], [], np.arange(10_000)
    for model, own in each_day(TOWN, *settings):
        lines.append([model.simulation.lines_taken(period, everyone) for period in (*DAYTIME, "night")])
        kinds.append(own)
    return np.array(lines), np.array(kinds), model


@pytest.fixture(scope="module")
def usual():
    return week()


def test_the_stated_share_of_pupils_ride_one_line_to_school_and_back(usual):
    lines, kinds, model = usual
    went = (kinds[:, 0] == "school") & model.columns.has_job("pupil")
    there, back = lines[:, 0][went], lines[:, 2][went]
    assert np.mean(there >= 0) == pytest.approx(0.4, abs=0.05)
    assert (there == back).all()
    assert (lines[:, 1][went] == -1).all()


def test_nobody_rides_who_stays_at_home(usual):
    lines, kinds, _ = usual
    assert (lines.max(axis=1)[(kinds == "house").all(axis=1)] == -1).all()


def test_the_poor_ride_more(usual):
    lines, _, model = usual
    rides, district = lines.max(axis=(0, 1)) >= 0, model.columns.district
    poorest, richest = model.city.district_deprivation.argmax(), model.city.district_deprivation.argmin()
    assert rides[district == poorest].mean() > 1.4 * rides[district == richest].mean()


@pytest.mark.parametrize(
    "limit",
    [
        rule("transit", capacity=0.3),
        rule("closed_places", capacity={"transit": 0.3}),
        {"caution.transit": 0.3},
    ],
)
def test_a_limit_lets_on_that_share_and_the_others_get_there_in_another_way(usual, limit):
    lines, kinds, _ = week(limit)
    assert (lines >= 0).sum() / (usual[0] >= 0).sum() == pytest.approx(0.3, abs=0.02)
    assert (kinds == usual[1]).all()


def test_under_rule_1_only_essential_workers_ride():
    lines, _, model = week(rule("essential_only"))
    riders = lines.max(axis=(0, 1)) >= 0
    assert riders.sum() > 300
    assert model.columns.has_job("essential")[riders].all()


def test_infections_on_board_need_riders_and_fall_with_masks():
    on_board = [
        daily({"city.population": 10_000, "days": 25, "disease.initial_infections": 200}, own)[
            "infections_transit"
        ].sum()
        for own in ({}, rule("masks"), {"people.transit_riders": 0})
    ]
    assert on_board[0] > 2 * on_board[1] > on_board[2] == 0
