"""Keyed random numbers: each is a hash of what it is for, so none depends on order or on threads.

The hash is the finalizer of SplitMix64 (Steele, Lea and Flood 2014), applied once for each part of the key.
"""

import numpy as np

from abm.kernels.jit import inline
from abm.kernels.lanes import signed, wide

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@inline
def branch(key: np.uint64, number: int) -> np.uint64:
    """The `number`-th draw under a key: 64 random bits, which serve in turn as a key."""
    mixed = key + (wide(number) + np.uint64(1)) * _GOLDEN
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))


@inline
def draw(run_key: np.uint64, purpose: int, day: int, person: int) -> np.uint64:
    """A person's draw for a purpose on a day."""
    return branch(branch(branch(run_key, signed(purpose)), day), person)


@inline
def bits(drawn: np.uint64, first: int, count: int) -> int:
    """Some of a draw's bits, as a whole number."""
    return signed((drawn >> np.uint64(first)) & np.uint64((1 << count) - 1))


@inline
def uniform(drawn: np.uint64) -> float:
    """A number strictly between 0 and 1."""
    return (bits(drawn, 12, 52) + 0.5) * 2.0**-52
