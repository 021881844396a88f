"""Finds where runs fall into two groups, such as those that die out and those that take off."""

from typing import NamedTuple

import numpy as np

from abm.kernels.columns import Array

_BY_CHANCE = 0.02
_RUNS_FOR_A_STRAY = 50
_GAP, _GAP_OF_A_KNOWN_SPLIT, _GAP_TO_A_LONE_RUN = 1 / 3, 0.5, 0.75
"""As shares of the range of all the runs. A long tail often has a wide gap before its last run."""


class Group(NamedTuple):
    """Runs that are near each other."""

    runs: int
    median: float
    low: float
    high: float


def lower_group_sizes(ordered: Array, least_gap: Array | float, known_split: bool = False) -> Array:
    """For each column of sorted values: how many lie below its gap, or 0 if it has none.

    A gap must be wider than `least_gap`, and than chance would leave among evenly spread runs.
    `known_split` says that some runs died out and others did not, so that chance need not be ruled out.
    """
    count = len(ordered)
    if count < 2:
        return np.zeros(ordered.shape[1], dtype=int)
    strays = count // _RUNS_FOR_A_STRAY  # Among many runs, a few may lie in the gap.
    gaps = ordered[1 + strays :] - ordered[: -1 - strays]
    first, gap = gaps.argmax(axis=0), gaps.max(axis=0)
    steps = np.take_along_axis(np.diff(ordered, axis=0), first + np.arange(strays + 1)[:, None], axis=0)
    lower = first + steps.argmax(axis=0) + 1
    share = gap / np.maximum(ordered[-1] - ordered[0], 1e-300)
    lone = np.minimum(lower, count - lower) <= 1 + strays
    unlikely = (count - 1) * (1 - share) ** (count - 2) < _BY_CHANCE
    wide = unlikely & (share > np.where(lone, _GAP_TO_A_LONE_RUN, _GAP))
    wide |= known_split & (share > _GAP_OF_A_KNOWN_SPLIT)
    return np.asarray(np.where(wide & (gap > least_gap), lower, 0))


def groups_of(ordered: Array, lower: int) -> tuple[Group, ...]:
    """Those of one column; none if `lower` is 0."""
    parts = (ordered[:lower], ordered[lower:]) if lower else ()
    return tuple(Group(len(own), float(np.median(own)), float(own[0]), float(own[-1])) for own in parts)
