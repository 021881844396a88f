"""The tables of a fit of named settings."""

import numpy as np
import pandas as pd

from abm.inference.fit_tables import ENDS, with_dates
from abm.inference.history_matching.unknowns import Unknowns
from abm.kernels.columns import Array
from abm.scenario.settings import Scenario

_AT_AN_END = 0.04


def parameters_of(unknowns: Unknowns, draws: Array, best: Array) -> pd.DataFrame:
    """A row for each fitted number. `width` is its interval's, as a share of the prior's 95 %."""
    low, median, high = np.quantile(draws, (ENDS[0], 0.5, ENDS[1]), axis=0)
    points = {
        "best": best,
        "median": median,
        "low": low,
        "high": high,
        "prior_low": 0 * best,
        "prior_high": 0 * best + 1,
    }
    table = pd.DataFrame({name: unknowns.at(own) for name, own in points.items()}).loc[list(unknowns.ranges)]
    table["logarithmic"] = [own.logarithmic for own in unknowns.ranges.values()]
    table["width"] = (high - low) / 0.95
    table["at_an_end"] = np.minimum(median, 1 - median) < _AT_AN_END
    return table.reset_index(names="setting")


def curves_of(
    periods: pd.DataFrame, of_best: Array, of_members: Array, noise: float, scenario: Scenario
) -> pd.DataFrame:
    """The periods, with the best values' mean, and the members' mean and 95 % band with count noise."""
    rng = np.random.default_rng(scenario.seed)
    expected = np.repeat(of_members, 50, axis=0)
    noisy = rng.poisson(expected * rng.gamma(noise**-2, noise**2, expected.shape))
    low, high = np.quantile(noisy, ENDS, axis=0)
    return with_dates(periods, scenario).assign(
        best=of_best.mean(axis=0), mean=of_members.mean(axis=0), low=low, high=high
    )
