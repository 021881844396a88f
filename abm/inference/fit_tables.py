"""How well a fit of either method follows its counts, and what to warn of."""

import numpy as np
import pandas as pd

from abm.comparison.errors import relative_error
from abm.inference.series_names import named
from abm.kernels.columns import Array
from abm.scenario.settings import Scenario
from abm.translation import msg

ENDS = (0.025, 0.975)
_POOR_FIT = 0.3
WIDEST_BAND = 10
"""The ratio of its ends, beyond which a band is hard to miss."""


def interval_of(values: Array) -> dict[str, Array]:
    """The `median`, `low` and `high` over members, which are along the first axis."""
    ends = np.quantile(values, (0.5, *ENDS), axis=0, method="hazen")
    return dict(zip(("median", "low", "high"), ends, strict=True))


def with_dates(periods: pd.DataFrame, scenario: Scenario) -> pd.DataFrame:
    """With the `date` on which each ends."""
    return periods.assign(date=[str(scenario.date_of(day)) for day in periods["last_day"].tolist()])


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


def of_scores(scores: pd.DataFrame, curves: pd.DataFrame) -> list[str]:
    """Warnings of the series that are followed badly, or whose held-out periods are."""
    series = scores["series"]
    # Small counts have a large relative error by noise alone.
    fitted = curves[~curves["held_out"]]
    noise = fitted.groupby("series")["observed"].agg(lambda own: np.sqrt(own.sum() / (own**2).sum()))
    missed = scores["error"] > np.hypot(_POOR_FIT, 2 * series.map(noise))
    unforeseen = scores["held_out_in_band"] < scores["held_out_periods"] / 2
    found = {
        msg("The best values miss the {series} badly. Look at the curves before using them."): missed,
        msg(
            "Most of the held-out {series} lie outside the band, so the fit did not foresee them."
        ): unforeseen,
        msg("On the held-out {series}, repeating the last value did better."): scores["held_out_error"]
        > scores["last_value_error"],
        msg(
            "The band of the held-out {series} starts at zero or spans over a factor of {factor} in some "
            "periods. Such a band is hard to miss, so a count within it is no evidence for the fit."
        ): scores["held_out_too_wide"] > 0,
    }
    return [
        msg(text, series=named(*series[holds]), factor=WIDEST_BAND)
        for text, holds in found.items()
        if holds.any()
    ]
