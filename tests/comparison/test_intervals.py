"""No interval of a fit holds an impossible value, or leaves out its own estimate."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import abm
from tests.support.intervals import assert_possible


@pytest.mark.parametrize("model", ["sir", "two-state"])
@settings(max_examples=4)
@given(growth=st.floats(-0.1, 0.2), seed=st.integers(0, 99))
@example(growth=0.2, seed=0)
@example(growth=-0.1, seed=1)
def test_the_intervals_of_a_fit_and_its_forecast_are_possible(model, growth, seed):
    cases = np.random.default_rng(seed).poisson(3 * np.exp(growth * np.arange(20)))
    table = pd.DataFrame({"date": pd.date_range("2020-03-01", periods=20), "new_cases": cases})
    fit = abm.fit(table, model, population=2000, horizon=60, backtests=0, starts=1)
    is_rt = fit.curves["series"] == "rt"
    assert_possible(fit.curves[~is_rt], "fitted", "", 0, 2000 if model == "sir" else np.inf)
    assert_possible(fit.curves[is_rt], "fitted", "", 0)
    for name, own in fit.estimates.groupby(level=0):
        limits = (0, np.inf) if name == "R0" else own[["lower_bound", "upper_bound"]].iloc[0]
        assert_possible(own, "value", "", *limits)
