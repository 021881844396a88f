"""A logistic regression, with Wald's intervals."""

import warnings

import numpy as np
import pandas as pd
from scipy.stats import norm
from sklearn.linear_model import LogisticRegression

from abm.surveillance.intervals import Z

_LARGEST_ERROR = 50
"""Of a coefficient for one standard deviation. Beyond it the likelihood has no single peak."""


def logistic(terms: pd.DataFrame, outcome: pd.Series) -> pd.DataFrame:
    """A row for the intercept and each term. NaN if the terms separate the outcomes or repeat each other."""
    whole = terms.notna().all(axis=1)
    x, y = terms[whole].to_numpy(), outcome[whole].to_numpy()
    value, error = np.full((2, terms.shape[1] + 1), np.nan)
    if len(set(y)) == 2 and np.ptp(x, axis=0).all():
        middle, unit = x.mean(axis=0), x.std(axis=0)
        standard = (x - middle) / unit
        with warnings.catch_warnings(action="ignore"):
            fit = LogisticRegression(C=1e12, solver="newton-cholesky", tol=1e-10).fit(standard, y)
        design, chance = np.column_stack([np.ones(len(x)), standard]), fit.predict_proba(standard)[:, 1]
        information = design.T * (chance * (1 - chance)) @ design
        if np.linalg.eigvalsh(information)[0] > _LARGEST_ERROR**-2:
            back = np.diag([1, *1 / unit])
            back[0, 1:] = -middle / unit
            value = back @ [*fit.intercept_, *fit.coef_[0]]
            error = np.sqrt(np.diag(back @ np.linalg.inv(information) @ back.T))
    table = pd.DataFrame({"term": ["intercept", *terms], "patients": len(y), "coefficient": value})
    with np.errstate(over="ignore"):
        table["odds_ratio"] = np.exp(value)
        table["low"], table["high"] = np.exp(value - Z * error), np.exp(value + Z * error)
    return table.assign(p=2 * norm.sf(np.abs(value / error)))
