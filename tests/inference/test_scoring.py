"""The weighted interval score, and the two simple forecasts."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from abm.inference.scoring import MEDIAN, QUANTILES, baseline, damped_trend, interval_score

COUNTS = st.integers(0, 10_000)


@given(st.lists(COUNTS, min_size=23, max_size=23).map(sorted), COUNTS)
def test_the_score_is_the_published_sum_over_eleven_intervals_and_the_median(quantiles, observed):
    total = abs(observed - quantiles[MEDIAN]) / 2
    for level, low, high in zip(QUANTILES[:MEDIAN], quantiles, quantiles[::-1], strict=False):
        total += level * (high - low + (max(low - observed, 0) + max(observed - high, 0)) / level)
    assert interval_score(np.array(quantiles), observed) == pytest.approx(total / 11.5)


@given(st.lists(COUNTS | st.just(np.nan), max_size=12), COUNTS)
def test_simple_forecasts_are_ordered_counts_and_the_baseline_repeats_the_last(earlier, last):
    past = np.array([5, 5, *earlier, last], dtype=float)
    for quantiles in (baseline(past, 4), damped_trend(past, 4)):
        assert (np.diff(quantiles, prepend=0) >= 0).all()
    assert baseline(past, 4)[:, MEDIAN] == pytest.approx(last)


def test_the_trends_growth_fades_by_a_quarter_each_week():
    medians = damped_trend(np.array([999.0, 1999, 3999]), 3)[:, MEDIAN] + 1
    assert np.diff(np.log2([4000, *medians])) == pytest.approx([0.75, 0.75**2, 0.75**3])
