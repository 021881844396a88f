"""The curves of infections behind counts, which are found with no simulation."""

import numpy as np
import pandas as pd
import pytest

from abm.inference.curves import Curves, Known
from abm.inference.delays import delay_of
from tests.support.scenarios import small

CITY = small({"city.population": 10**6})
WEEKS, AHEAD = 30, 6
RATES = {"deaths": 0.01, "cases": 0.5}
DAYS = np.arange(7 * (WEEKS + AHEAD))
TWO_WAVES = 20 + 2000 * np.exp(-(((DAYS - 50) / 22) ** 2)) + 1200 * np.exp(-(((DAYS - 150) / 30) ** 2))


def periods_of(daily, name, seed=0, share=1.0):
    reported = np.convolve(daily * RATES[name], delay_of(name, CITY.disease, {}))[: len(DAYS)] * share
    observed = np.random.default_rng(seed).poisson(reported.reshape(-1, 7).sum(axis=1)).astype(float)
    observed[WEEKS:] = np.nan
    return pd.DataFrame(
        {"series": name, "first_day": DAYS[::7], "last_day": DAYS[6::7], "observed": observed}
    )


def curves_of(*periods, growth=0.0, switches=None):
    known = Known(growth + np.zeros(WEEKS + AHEAD), {name: own + 0.0 * DAYS for name, own in RATES.items()})
    return Curves(pd.concat(periods, ignore_index=True), CITY, known, 0.15, switches)


def test_two_waves_of_infections_are_found_from_their_deaths_within_the_draws():
    curves = curves_of(periods_of(TWO_WAVES, "deaths"))
    true = TWO_WAVES.reshape(-1, 7).sum(axis=1)[:WEEKS]
    assert np.linalg.norm(curves.best().weekly[:WEEKS] - true) < 0.15 * np.linalg.norm(true)
    draws = [curves.draw((own // 2,), (-1) ** own).weekly[:WEEKS] for own in range(40)]
    low, high = np.quantile(draws, (0.025, 0.975), axis=0)
    assert np.mean((low < true) & (true < high)) >= 0.85
    assert high[-1] / low[-1] > 2 * high[7] / low[7]  # The last weeks' deaths have not come yet.


def test_a_growing_share_of_cases_is_not_taken_for_a_larger_second_wave():
    share = np.geomspace(0.1, 0.5, len(DAYS))
    best = curves_of(periods_of(TWO_WAVES, "cases", 1, share), periods_of(TWO_WAVES, "deaths")).best()
    assert best.daily[150] / best.daily[50] == pytest.approx(0.6, rel=0.2)
    assert best.shares[22] / best.shares[8] == pytest.approx(share[154] / share[56], rel=0.2)


def test_the_noise_of_a_series_is_learned():
    plain = periods_of(10 * TWO_WAVES, "deaths")
    rough = plain.assign(observed=plain["observed"] * np.random.default_rng(1).lognormal(0, 0.4, len(plain)))
    assert curves_of(plain).noise["deaths"] < 0.08
    assert 0.22 < curves_of(rough).noise["deaths"] < 0.55  # Three standard errors of 20 free weeks.


def test_a_reopening_raises_the_forecast_less_where_earlier_changes_did_not_show():
    week = np.arange(WEEKS + AHEAD)
    explained = np.where(week >= WEEKS - 1, 0.4, np.where(week // 5 % 2, 0, 0.4) - 0.2) * (week != WEEKS - 2)
    explained[WEEKS - 5 : WEEKS - 1] = -0.2

    def rise(followed):
        daily = 2000 * np.exp(np.interp(DAYS, 7 * week + 3, np.cumsum(followed * explained)))
        weekly = curves_of(periods_of(daily, "deaths"), growth=explained).best().weekly
        return np.diff(np.log(weekly[WEEKS - 3 : WEEKS]), 2)[0]

    assert rise(0) < 0.6 * rise(1)


def test_the_effect_of_a_rule_that_was_switched_often_is_measured():
    week = np.arange(WEEKS + AHEAD)
    in_force = week // 5 % 2
    daily = 2000 * np.exp(np.interp(DAYS, 7 * week + 3, np.cumsum(0.25 - 0.5 * in_force)))
    switches = np.column_stack([np.ones(len(week)), in_force])
    effects, errors = curves_of(periods_of(daily, "deaths"), switches=switches).effects()
    assert abs(effects[1] + 0.5) < 2 * errors[1] < 0.4
