"""The back-test: fit to the past alone, forecast, and compare with repeating the last value."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from abm.comparison.data import Data
from abm.comparison.errors import relative_error
from abm.comparison.problem import Problem
from abm.comparison.search import Found
from abm.errors import FitError
from abm.tables.choices import FLOWS

COLUMNS = ["origin", "series", "error", "last_value_error"]
_LEAST_ROWS = 8
_TOLERANCE = 1e-7


def origins_of(data: Data, last_day: int, horizon: int, count: int) -> list[int]:
    """Last days of fits, spread over the later two thirds; and `last_day` itself if data follow it."""
    days = data.series.index[data.series.index <= last_day]
    eligible = days[max(len(days) // 3, _LEAST_ROWS - 1) :]
    eligible = eligible[eligible <= last_day - horizon]
    apart = 1 + (len(eligible) - 1) * data.step_days // max(horizon // 4, data.step_days)
    chosen = np.linspace(len(eligible) - 1, 0, min(count, len(eligible), max(apart, 0))).round().astype(int)
    return sorted({*eligible[chosen].tolist(), *([last_day] if count and data.last_day > last_day else [])})


def back_test(
    data: Data, origins: list[int], horizon: int, fit_until: Callable[[int], tuple[Problem, Found]]
) -> pd.DataFrame:
    """A row for each origin and fitted series. A forecast that fails has an infinite error."""
    rows = []
    for origin in origins:
        days = data.series.loc[origin + 1 : origin + horizon].index.to_numpy()
        try:
            problem, found = fit_until(origin)
        except FitError:  # As when a series has not begun yet.
            continue
        p = problem.columns(found.point[None])
        states = problem.model.solve(p, origin + horizon + 1, _TOLERANCE)
        for name in problem.observed:
            observed, forecast = data.series[name], problem.curve(name, states, p)[0]
            if name in FLOWS:  # A running total is easy to forecast, and repeating it would mean no new case.
                observed, forecast = observed.diff(), forecast - np.roll(forecast, data.step_days)
            past, future = observed.loc[:origin].dropna(), observed.loc[days].to_numpy()
            if len(past) and np.nansum(np.abs(future)):
                with np.errstate(all="ignore"):
                    error = np.nan_to_num(relative_error(future, forecast[days]), nan=np.inf, posinf=np.inf)
                rows.append((origin, name, float(error), relative_error(future, past.iloc[-1])))
    return pd.DataFrame(rows, columns=COLUMNS)
