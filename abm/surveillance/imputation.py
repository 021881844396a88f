"""Three estimates of a mean when some who were sampled give no answer.

An auxiliary value x is known of everyone. The arrays are by sample and stratum, so many are done at once.
"""

from typing import NamedTuple

import numpy as np

from abm.kernels.columns import Array

METHODS = ("respondents", "ratio", "predictor")


class Sums(NamedTuple):
    """Over those who answer (1) and those who do not (2)."""

    n1: Array
    x1: Array
    y1: Array
    n2: Array
    x2: Array

    def pooled(self) -> "Sums":
        """As one stratum."""
        return Sums(*(own.sum(axis=-1, keepdims=True) for own in self))


def sums_of(
    stratum: Array, count: int, x: Array, y: Array, answers: Array, weight: Array | float = 1
) -> Sums:
    """Of one sample. `y` is read only where there is an answer."""
    parts = (answers, answers * x, np.where(answers, y, 0), ~answers, ~answers * x)
    return Sums(*(np.bincount(stratum, own * weight, count) for own in parts))


def imputed(method: str, known: Sums, n2: Array, x2: Array, guess: Array) -> Array:
    """The total of `n2` people whose x sums to `x2`, from the answers in `known`. NaN if there are none."""
    with np.errstate(all="ignore"):
        if method == "ratio":
            total = x2 * known.y1 / known.x1
        else:
            slope = guess if method == "predictor" else 0
            total = n2 * (known.y1 - slope * known.x1) / known.n1 + slope * x2
    return np.where(n2 == 0, 0, np.where(np.isfinite(total), total, np.nan))


def totals(method: str, sums: Sums, guesses: Array, pooled_guess: Array) -> Array:
    """Of each stratum's sample. One that has no answer borrows those of all."""
    own = imputed(method, sums, sums.n2, sums.x2, guesses)
    borrowed = imputed(method, sums.pooled(), sums.n2, sums.x2, pooled_guess)
    return np.asarray(sums.y1 + np.where(np.isnan(own), borrowed, own))


def model_error(sums: Sums, miss: Array, variance: Array) -> tuple[Array, Array]:
    """The bias and the variance of the predictor's total, if y = a + Bx + e and the guess is B - `miss`.

    Its error is n2 (miss (mean x1 - mean x2) + mean e1 - mean e2). Both are 0 where nobody answers.
    """
    n1, answered = np.maximum(sums.n1, 1), sums.n1 > 0
    bias = miss * (sums.n2 * sums.x1 / n1 - sums.x2)
    return answered * bias, answered * variance * sums.n2 * (sums.n1 + sums.n2) / n1
