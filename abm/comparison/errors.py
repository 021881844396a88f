"""The measures of misfit."""

import numpy as np
import pandas as pd

from abm.kernels.columns import Array


def relative_error(observed: Array, modeled: Array) -> float:
    """The norm of the misses over that of the data, on the rows that have a value."""
    present = ~np.isnan(observed)
    scale = np.linalg.norm(observed[present])
    return float(np.linalg.norm((observed - modeled)[present]) / scale) if scale else np.nan


def joint_error(errors: list[float]) -> float:
    """The root mean square of several series' errors."""
    return float(np.sqrt(np.mean(np.square(errors)))) if errors else np.nan


def by_origin(backtest: pd.DataFrame) -> pd.DataFrame:
    """The joint error of each origin of a back-test, and that of repeating the last value."""
    errors = backtest.groupby("origin")[["error", "last_value_error"]]
    return errors.agg(lambda own: joint_error(list(np.minimum(own, 1e100))))
