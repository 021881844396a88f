"""95 % intervals from replicates. Every function takes replicate and outcome → its value."""

import numpy as np
from scipy.special import betaincinv, stdtrit

from abm.kernels.columns import Array

_TAIL = 0.025
_ENOUGH_FOR_A_SIGN = 19
"""If so many runs have one sign, one more has the other at most once in twenty."""


def unseen_share(count: int) -> float:
    """How common a kind of run can be, and still be missing from one set of this many in twenty."""
    return float(1 - 0.05 ** (1 / count))


def of_mean(values: Array, unseen_shift: Array | float = 0.0) -> tuple[Array, Array]:
    """Student's interval, widened on the side where rare runs may be missing.

    That is the side with the longer tail, and the side of `unseen_shift`: how far runs of a kind that is
    known to be possible could move the mean.
    """
    count, mean, deviation = len(values), values.mean(axis=0), values.std(axis=0, ddof=1)
    half = stdtrit(count - 1, 1 - _TAIL) * deviation / count**0.5
    lopsided = values.max(axis=0) + values.min(axis=0) - 2 * mean
    below, above = (
        np.maximum(unseen_share(count) * (side * lopsided - deviation), side * unseen_shift).clip(0)
        for side in (-1, 1)
    )
    return mean - np.hypot(half, below), mean + np.hypot(half, above)


def of_share(hits: Array, count: int) -> tuple[Array, Array]:
    """Clopper and Pearson's interval for the chance of something that happened in `hits` of the runs."""
    low = np.where(hits > 0, betaincinv(np.maximum(hits, 1), count - hits + 1, _TAIL), 0)
    return low, np.where(hits < count, betaincinv(hits + 1, np.maximum(count - hits, 1), 1 - _TAIL), 1)


def of_one_more(values: Array) -> tuple[Array, Array]:
    """Where one more run would fall. More replicates settle a mean, but not which member is the true one.

    From 39 runs on, these are quantiles. The range of fewer is too narrow, so it is stretched as far as
    exponential tails would need. If many runs are all on one side of 0, the tail toward 0 is one of their
    logarithms, and so stays on that side.
    """
    count, ordered = len(values), np.sort(values, axis=0)
    if count + 1 >= 1 / _TAIL:
        low, high = np.quantile(values, (_TAIL, 1 - _TAIL), axis=0, method="weibull")
        return low, high
    return _low_end(ordered), -_low_end(-ordered[::-1])


def _low_end(ordered: Array) -> Array:
    count, tail = len(ordered), max(len(ordered) // 3, 1)
    stretch = (1 / _TAIL / (count + 1)) ** (1 / tail) - 1

    def stretched(own: Array) -> Array:
        return np.asarray(own[0] - stretch * (own[tail] - own[:tail]).sum(axis=0))

    by_logarithms = np.exp(stretched(np.log(np.where(ordered > 0, ordered, 1)))) * (ordered[0] > 0)
    is_one_sided = (ordered[0] >= 0) & (count >= _ENOUGH_FOR_A_SIGN)
    return np.where(is_one_sided, np.minimum(by_logarithms, ordered[0]), stretched(ordered))
