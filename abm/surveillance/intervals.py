"""The 95 % intervals that several studies give."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from abm.kernels.columns import Array

Z = float(stats.norm.ppf(0.975))


def wilson(hits: Any, tries: Any) -> tuple[Array, Array]:
    """Of a share. Unlike the normal one, it has a width where there are no hits. NaN if it is no share."""
    hits, tries = np.asarray(hits, dtype=float), np.asarray(tries, dtype=float)
    with np.errstate(all="ignore"):
        half = Z * np.sqrt(hits * (tries - hits) / tries + Z**2 / 4)
        half = np.where(hits <= tries, half, np.nan)
        low, high = ((hits + Z**2 / 2 + sign * half) / (tries + Z**2) for sign in (-1, 1))
    return np.where(hits == 0, 0 * half, low), np.where(hits == tries, 1 + 0 * half, high)


def correlation(one: pd.Series, other: pd.Series) -> dict[str, float]:
    """Over the rows that have both. NaN if there are fewer than four, or if either is constant."""
    both = one.notna() & other.notna()
    x, y = one[both], other[both]
    found = dict.fromkeys(("pearson", "low", "high", "p", "spearman"), np.nan)
    if len(x) > 3 and all(np.ptp(own) > 1e-9 * own.abs().max() for own in (x, y)):
        test = stats.pearsonr(x, y)
        values = test.statistic, *test.confidence_interval(), test.pvalue, stats.spearmanr(x, y).statistic
        found = dict(zip(found, values, strict=True))
    return {"pairs": len(x), **found}
