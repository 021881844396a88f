"""Finding the few people who need work today, without touching the others one by one.

People are walked in blocks, in index order. Each thread claims the next block when it is free, so an
outbreak in one part of the city, or a slow core, holds nobody up.
"""

import numpy as np

from abm.kernels.columns import Array
from abm.kernels.intrinsics import LANES, atomic_add, lanes_between, lowest_bit
from abm.kernels.jit import inline, signed

BLOCK = 8192


@inline
def claim_block(cursor: Array) -> int:
    """The first person of a block that no other thread will take."""
    return signed(atomic_add(cursor, 0, BLOCK))


@inline
def find_in_block(column: Array, low: int, high: int, start: int, found: Array) -> int:
    """List in `found` the block's people whose value is from `low` to `high`. Returns how many."""
    return find_in_span(column, low, high, start, min(start + BLOCK, len(column)), found)


@inline
def find_in_span(column: Array, low: int, high: int, start: int, stop: int, found: Array) -> int:
    """The same, from any `start` to any `stop`."""
    count = np.uint64(0)
    while start + LANES <= stop:
        mask = lanes_between(column, start, low, high)
        while mask:
            found[count] = start + lowest_bit(mask)
            count += np.uint64(1)
            mask &= mask - np.uint64(1)
        start += LANES
    for person in range(start, stop):
        if low <= column[person] <= high:
            found[count] = person
            count += np.uint64(1)
    return signed(count)
