"""A calibration's tables."""

import numpy as np
import pandas as pd

from abm.comparison.errors import relative_error
from abm.experiments.calibration.unknowns import Unknowns
from abm.kernels.columns import Array
from abm.scenario.settings import Scenario

ENDS = (0.025, 0.975)
_AT_AN_END = 0.04
WIDEST_BAND = 10
"""The ratio of its ends, beyond which a band is hard to miss."""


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
    dates = [str(scenario.date_of(day)) for day in periods["last_day"].tolist()]
    return periods.assign(
        date=dates, best=of_best.mean(axis=0), mean=of_members.mean(axis=0), low=low, high=high
    )


def scores_of(curves: pd.DataFrame) -> pd.DataFrame:
    """A row for each series: the best values' error where fitted, and the ensemble's where held out."""
    rows = []
    for name, own in curves.groupby("series", sort=False):
        fitted, later = (own[own["held_out"] == held] for held in (False, True))
        observed = later["observed"].to_numpy()
        rows.append(
            {
                "series": name,
                "error": relative_error(fitted["observed"].to_numpy(), fitted["best"].to_numpy()),
                "held_out_periods": len(later),
                "held_out_error": relative_error(observed, later["mean"].to_numpy()),
                "last_value_error": relative_error(observed, fitted["observed"].to_numpy()[-1:]),
                "held_out_in_band": int(later["observed"].between(later["low"], later["high"]).sum()),
            }
        )
    return pd.DataFrame(rows).join(held_out_bands(curves), on="series")


def held_out_bands(curves: pd.DataFrame) -> pd.DataFrame:
    """By series: the band's mean ends where held out, and in how many periods it is too wide to be a test."""
    later = curves[curves["held_out"]]
    too_wide = (later["low"] < 1) | (later["high"] > WIDEST_BAND * later["low"])
    names = curves["series"].unique()
    bands = later.groupby("series")[["low", "high"]].mean().reindex(names)
    bands["too_wide"] = too_wide.groupby(later["series"]).sum().reindex(names, fill_value=0)
    return bands.add_prefix("held_out_")
