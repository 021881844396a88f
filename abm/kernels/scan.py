"""Finding the few people who need work today, without touching the others one by one.

People are walked in blocks, in index order. Each thread begins with its own part of the city, which is
still in its cache, and then takes blocks from the others', so an outbreak or a slow core holds nobody up.
"""

import numpy as np

from abm.kernels.columns import Array, Cursor
from abm.kernels.intrinsics import SCANNED, atomic_add, lowest_bit, mask_between
from abm.kernels.jit import inline
from abm.kernels.lanes import signed

BLOCK = 8192
_NOBODY = 1 << 40


@inline
def claim_block(cursor: Cursor) -> int:
    """The first person of a block that no other thread will take, or a number past the last person."""
    for step in range(len(cursor.parts)):
        part = cursor.parts[(cursor.thread + step) % len(cursor.parts)]
        start = signed(atomic_add(part, 0, BLOCK))
        if start < part[1]:
            return start
    return _NOBODY


@inline
def find_in_block(column: Array, low: int, high: int, start: int, found: Array) -> int:
    """List in `found` the block's people whose value is from `low` to `high`. Returns how many."""
    return find_in_span(column, low, high, start, min(start + BLOCK, len(column)), found)


@inline
def find_in_span(column: Array, low: int, high: int, start: int, stop: int, found: Array) -> int:
    """The same, from any `start` to any `stop`."""
    count = np.uint64(0)
    while start + SCANNED <= stop:
        mask = mask_between(column, start, low, high)
        while mask:
            found[count] = start + lowest_bit(mask)
            count += np.uint64(1)
            mask &= mask - np.uint64(1)
        start += SCANNED
    for person in range(start, stop):
        if low <= column[person] <= high:
            found[count] = person
            count += np.uint64(1)
    return signed(count)
