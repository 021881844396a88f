"""Quantile forecasts as the forecast hubs score them, and two simple forecasts to beat."""

import numpy as np
from scipy.special import ndtri

from abm.kernels.columns import Array

QUANTILES = np.array([0.01, 0.025, *np.arange(1, 20).round() / 20, 0.975, 0.99])
LOW, MEDIAN, HIGH = 1, 11, 21
"""The positions of the median and of the ends of the 95 % band."""
_DAMPING, _TREND_NOISE = 0.75, 0.15
_PATHS = 4000


def interval_score(quantiles: Array, observed: Array | float) -> Array:
    """The weighted interval score (Bracher and others 2021), with the `QUANTILES` along the last axis."""
    over = quantiles - np.asarray(observed)[..., None]
    return np.asarray(2 * (over * ((over > 0) - QUANTILES)).mean(axis=-1))


def baseline(past: Array, weeks: int) -> Array:
    """Week ahead → quantiles: the last count, plus past weekly changes that are taken with either sign.

    Weeks with no count are NaN.
    """
    changes, last = np.diff(past), past[~np.isnan(past)][-1]
    changes = np.append(changes[~np.isnan(changes)], [0] * int(np.isnan(changes).all()))
    steps = np.quantile(np.append(changes, -changes), (np.arange(_PATHS) + 0.5) / _PATHS)
    rng = np.random.default_rng(0)
    paths = np.cumsum([rng.permutation(steps) for _ in range(weeks)], axis=0)
    return np.asarray(last + np.quantile(np.hstack([paths, -paths]), QUANTILES, axis=1).T).clip(0)


def damped_trend(past: Array, weeks: int) -> Array:
    """The same for the mean growth of the last two weeks, which fades by a quarter each week.

    Its spread is Poisson's and 15 % on top, more for later weeks. Its own past misses would score worse.
    """
    known = np.flatnonzero(~np.isnan(past))
    logs = np.log1p(np.interp(np.arange(len(past) - 3, len(past)), known, past[known]))
    ahead = np.arange(1, weeks + 1)[:, None]
    middle = logs[-1] + (logs[-1] - logs[0]) / 2 * np.cumsum(_DAMPING**ahead, axis=0)
    spread = np.sqrt(_TREND_NOISE**2 * ahead**1.5 + np.exp(-middle.clip(0)))
    return np.asarray(np.expm1(middle + spread * ndtri(QUANTILES))).clip(0)
