"""Shortest paths from many people at once.

A study searches thousands of sampled graphs. Giving each of 64 sources a bit of one word makes that far
faster than networkx, against which the tests check it.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

from abm.kernels.columns import Array

AT_ONCE = 64
_MOST_STEPS = 40


def distances(ties: sparse.csr_array, sources: Array, targets: Array) -> Array:
    """For each source: how many other targets it reaches, the sum of the steps to them, and the most."""
    return np.vstack(
        [_of_some(ties, own, targets) for own in np.split(sources, range(AT_ONCE, len(sources), AT_ONCE))]
    )


def _of_some(ties: sparse.csr_array, sources: Array, targets: Array) -> Array:
    tied = np.flatnonzero(np.diff(ties.indptr))
    front = np.zeros(ties.shape[0], dtype="<u8")
    np.bitwise_or.at(front, sources, np.uint64(1) << np.arange(len(sources), dtype=np.uint64))
    seen, found = front.copy(), np.zeros((len(sources), 3))
    for steps in range(1, _MOST_STEPS):
        reached = np.zeros_like(front)
        reached[tied] = np.bitwise_or.reduceat(front[ties.indices], ties.indptr[tied])
        front = reached & ~seen
        if not front.any():
            return found
        seen |= front
        arrived = front[targets]
        bits = np.unpackbits(arrived[arrived != 0].view(np.uint8), bitorder="little")
        counts = bits.reshape(-1, AT_ONCE).sum(axis=0, dtype=np.int32)[: len(sources)]
        found[:, :2] += counts[:, None] * [1, steps]
        found[counts > 0, 2] = steps
    # Each step reads every tie, which is too slow for long chains.
    lengths = np.nan_to_num(shortest_path(ties, "D", unweighted=True, indices=sources)[:, targets], posinf=0)
    return np.column_stack([(lengths > 0).sum(axis=1), lengths.sum(axis=1), lengths.max(axis=1)])
