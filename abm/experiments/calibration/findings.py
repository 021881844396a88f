"""A calibration's tables, and what in them should not be trusted."""

import numpy as np
import pandas as pd

from abm.comparison.errors import relative_error
from abm.experiments.calibration.unknowns import Unknowns
from abm.kernels.columns import Array
from abm.scenario.settings import Scenario

_ENDS = (0.025, 0.975)
_HARDLY_NARROWED, _AT_AN_END, _POOR_FIT, _LARGE_EXCESS = 0.75, 0.04, 0.3, 2


def parameters_of(unknowns: Unknowns, draws: Array, best: Array) -> pd.DataFrame:
    """A row for each fitted number. `width` is its interval's, as a share of the prior's 95 %."""
    low, median, high = np.quantile(draws, (_ENDS[0], 0.5, _ENDS[1]), axis=0)
    points = {
        "best": best,
        "median": median,
        "low": low,
        "high": high,
        "prior_low": 0 * best,
        "prior_high": 0 * best + 1,
    }
    table = pd.DataFrame({name: unknowns.at(own) for name, own in points.items()}).loc[list(unknowns.ranges)]
    return (
        table.assign(
            logarithmic=[own.logarithmic for own in unknowns.ranges.values()],
            width=(high - low) / 0.95,
            at_an_end=np.minimum(median, 1 - median) < _AT_AN_END,
        )
        .rename_axis("setting")
        .reset_index()
    )


def curves_of(
    periods: pd.DataFrame, of_best: Array, of_members: Array, noise: float, scenario: Scenario
) -> pd.DataFrame:
    """The periods, with the best values' mean, and the members' mean and 95 % band with count noise."""
    rng = np.random.default_rng(scenario.seed)
    expected = np.repeat(of_members, 50, axis=0)
    low, high = np.quantile(
        rng.poisson(expected * rng.gamma(noise**-2, noise**2, expected.shape)), _ENDS, axis=0
    )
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
    return pd.DataFrame(rows)


def cautions_of(
    parameters: pd.DataFrame, scores: pd.DataFrame, curves: pd.DataFrame, excess: float
) -> list[str]:
    """A sentence for each."""
    settings, series = parameters["setting"], scores["series"]
    # Small counts have a large relative error by noise alone.
    fitted = curves[~curves["held_out"]]
    noise = fitted.groupby("series")["observed"].agg(lambda own: np.sqrt(own.sum() / (own**2).sum()))
    found = {
        "The data say little of {}: the prior ranges set the result.": settings[
            parameters["width"] > _HARDLY_NARROWED
        ],
        "At an end of its range, so widen that or doubt the scenario: {}.": settings[parameters["at_an_end"]],
        "The best values miss the {} badly. Look at the curves before using them.": series[
            scores["error"] > np.hypot(_POOR_FIT, 2 * series.map(noise))
        ],
        "On the held-out {}, repeating the last value did better.": series[
            scores["held_out_error"] > scores["last_value_error"]
        ],
    }
    return [text.format(", ".join(own)) for text, own in found.items() if len(own)] + [
        f"The data stray {excess**0.5:.1f} times as far from the best fit as noise and chance allow, so the "
        "intervals were widened. The scenario may lack something that happened."
    ] * (excess > _LARGE_EXCESS)
