"""Small tools for sharing people out exactly, in the same way on every processor."""

import sys
from typing import Any

import numpy as np

from abm.kernels.columns import Array

_HIGH_HALF = int(sys.byteorder == "little")


def stream(seed: int, name: str) -> np.random.Generator:
    """A generator for one part of the city, so that changing another part does not reshuffle it."""
    return np.random.default_rng([seed, *name.encode()])


def noise(rng: np.random.Generator, count: int, sd: float) -> Array:
    """Normal noise, in single precision to save memory."""
    drawn = rng.standard_normal(count, dtype=np.float32)
    drawn *= np.float32(sd)
    return drawn


def ascending(scores: Array) -> Array:
    """The indices that sort the scores. Ties go by index."""
    return in_order(scores, scores.min(initial=0))


def in_order(scores: Array, least: Any = 0) -> Array:
    """The same, for scores that are at least `least`. What they are above it is taken in single precision."""
    # A stable argsort is slow, and the fast one breaks ties differently on different processors.
    keys = np.arange(len(scores), dtype=np.int64)
    np.subtract(scores, least, out=keys.view(np.float32)[_HIGH_HALF::2], casting="unsafe")
    keys.sort()
    return keys.astype(np.int32)


def allot(total: int, weights: Array) -> Array:
    """Whole numbers that sum to `total`, each within 1 of its share by weight."""
    reached = np.cumsum(weights, dtype=np.float64)
    return np.diff(np.rint(reached / reached[-1] * total).astype(np.int64), prepend=0)


def even_traits(rng: np.random.Generator, count: int, tilt: Array | None = None) -> Array:
    """Shuffled 16-bit traits, evenly spaced so that any compliance is met as nearly as it can be.

    They tend to be higher where `tilt` is, which is in standard deviations of what else decides them.
    """
    traits = ((np.arange(count) + 0.5) * (65536 / max(count, 1))).astype(np.uint16)
    if tilt is None or not tilt.any():
        return rng.permutation(traits)
    dealt = np.empty_like(traits)
    dealt[ascending(tilt + noise(rng, count, 1))] = traits
    return dealt


def some_of(rng: np.random.Generator, eligible: Array, share: float, liking: Array | None = None) -> Array:
    """Exactly a share of those who are eligible. Their chances go with their `liking`, if that is given."""
    people = np.flatnonzero(eligible).astype(np.int32)
    luck = rng.random(len(people), dtype=np.float32)
    if liking is not None:
        luck = (luck + (liking[people] == 0)) / np.maximum(liking[people], 1e-20)
    return people[ascending(luck)[: round(share * len(people))]]


def within_groups(group: Array, scores: Array) -> Array:
    """The indices that sort by group, and within it by score."""
    order = ascending(scores)
    return order[np.argsort(group[order], kind="stable")] if group.any() else order


def allot_each(totals: Array, weights: Array) -> Array:
    """Like `allot`, for each total and its row of weights."""
    reached = np.cumsum(weights, axis=1, dtype=np.float64)
    return np.diff(np.rint(reached / reached[:, -1:] * totals[:, None]).astype(np.int64), prepend=0)


def rank_within(group: Array) -> Array:
    """How many of its group come before each. The groups are in order."""
    counts = np.bincount(group)
    return np.asarray(np.arange(len(group)) - (np.cumsum(counts) - counts)[group])
