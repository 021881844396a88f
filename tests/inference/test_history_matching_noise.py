"""What a calibration makes of noise that lasts, of weekends, and of a best point at the end of a range."""

import numpy as np
import pandas as pd
import pytest

from abm.inference.history_matching.emulator import Emulator, plausible
from abm.inference.history_matching.noise import Target, steadied
from abm.inference.observations import Observations, observe
from benchmarks.calibration import NOISES, with_noise
from tests.support.scenarios import small

TOWN, NOISE = small(), 0.15


def target_of(counts):
    periods = pd.DataFrame({"series": "cases", "last_day": range(len(counts)), "observed": counts})
    return Target(Observations(periods.assign(held_out=False), (), 0, period_days=1), NOISE)


@pytest.mark.parametrize("days", [14, 42])
@pytest.mark.parametrize("kind", NOISES)
def test_the_interval_of_a_level_holds_it_under_every_kind_of_daily_noise(days, kind):
    rng, levels, held = np.random.default_rng(days), np.geomspace(1, 1e5, 3000), 0
    for _ in range(30):
        target = target_of(with_noise(rng.poisson(200, days), kind, rng))
        misses = steadied(target.of(np.outer(levels, np.ones(days))), NOISE) - steadied(
            target.observed, NOISE
        )
        misfit = (misses @ np.linalg.inv(target.covariance) * misses).sum(axis=1)
        low, high = levels[misfit < misfit.min() + 1.96**2][[0, -1]]
        held += low < 200 < high
        assert days < 28 or high < 1.6 * low
    assert held >= 26  # At a rate of 95 %, fewer come once in 60 times.


def test_weekends_cancel_in_four_weeks_and_in_fewer_they_are_named():
    week = [140] * 5 + [0, 0]
    assert target_of(week * 4).observed.tolist() == [700] * 4
    assert target_of([100, 100, *week * 4]).observed.tolist() == [900, 700, 700, 700]
    assert (target_of(week * 4).rough, target_of(week * 3).rough) == ([], ["cases"])
    assert not target_of([100] * 21).rough


def test_more_than_eight_weeks_are_independent_weeks():
    table = pd.DataFrame({"date": pd.date_range(TOWN.start, periods=63), "new_cases": 100})
    assert np.array_equal(Target(observe(table, None, TOWN, None, 62, {}), NOISE).covariance, np.eye(9))


def test_the_best_point_lies_within_its_interval_when_the_data_are_beyond_the_range():
    rng = np.random.default_rng(0)
    points = rng.random((60, 1))
    emulator = Emulator(points, rng.poisson(np.exp(4 + points * np.ones(8))), NOISE)
    draws, best, _ = plausible(emulator, np.full(8, np.exp(5.1)), 0, 1, 0)
    assert np.quantile(draws, 0.9) < best[0] <= np.quantile(draws, 0.975)
