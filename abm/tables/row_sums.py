"""Searches a table for sets of rows that add up to one of its rows."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

MUCH = 0.1
"""The share by which a row may differ from a sum, and still be thought of."""
_NEAR_IN_SERIES, _NEAR_IN_ONE_FIGURE = 0.02, 0.002
_PROOF_BITS = 20
_MOST_SOLVED, _MOST_RUNS, _MOST_GROUPING = 120, 12, 6

Mask = np.ndarray


class Match(NamedTuple):
    """Rows that add up to another, exactly or nearly. `size` is the number of them that are not 0."""

    parts: Mask
    size: int
    exact: bool


class RowSums:
    """A table's figures by row.

    Attributes:
        values, known: The figures with 0 for a blank, and whether each is there.
        sums: The sum of each row's figures, without their signs.
        sizes: The same, as if a few blanks were filled.
    """

    def __init__(self, values: np.ndarray, keys: np.ndarray, grouping: Sequence[int]) -> None:
        """`keys` has a number for each label, and `grouping` the columns of those that rows share."""
        self.known, self.values = ~np.isnan(values), np.nan_to_num(values)
        self.sums = np.abs(self.values).sum(axis=1)
        self.sizes = self.sums / np.maximum(self.known.mean(axis=1), 0.8)
        self._gaps = ~self.known & (self.sums > 0)[:, None]
        self._doubtful = 1 + 9 * self._gaps.sum(axis=0)
        self._keys, self._grouping = keys, set(grouping)
        few = grouping[:_MOST_GROUPING]
        self._groups = {own for size in (1, 2, max(len(few) - 1, 1)) for own in combinations(few, size)}

    def bits(self, row: int) -> float:
        """How much chance it would take for all its figures to add up. Repeated and round ones count less."""
        figures = np.abs(self.values[row])
        figures = figures[np.diff(figures, prepend=0) != 0]
        for _ in range(6):
            figures = np.where(figures % 10 == 0, figures / 10, figures)
        return float(np.log2(1 + figures).sum())

    def proves(self, row: int, match: Match) -> bool:
        """Curves that are all multiples of one prove no more than one figure does."""
        parts = self.values[match.parts]
        return parts.shape[1] > 1 and self.bits(row) >= _PROOF_BITS and np.linalg.matrix_rank(parts[:50]) > 1

    def match(self, row: int, leaves: Mask, named: bool) -> Match | None:
        """The best of the sets of rows that add up to it: exactly before nearly, and many before few."""
        if not self.sums[row]:
            return None
        own, known = self.values[row], self.known[row]
        peak = (np.abs(own) / self._doubtful).argmax()
        at_peak = self.values[:, peak]
        near = _NEAR_IN_SERIES if len(own) > 1 or named else _NEAR_IN_ONE_FIGURE
        found = []
        for parts, may_be_near in self._candidates(row, leaves, at_peak):
            if abs(at_peak[parts].sum() - own[peak]) > MUCH * abs(own[peak]):
                continue
            # Where a part is blank the others may fall short, unless too little would be left to judge by.
            short, gaps = own - self.values[parts].sum(axis=0), self._gaps[parts].any(axis=0)
            excused = gaps & (short > 0) & (np.abs(own[gaps]).sum() < self.sums[row] / 2)
            error = np.abs(short[known & ~excused]).sum() / self.sums[row]
            count = int(np.count_nonzero(self.sums[parts]))
            if error < 1e-9 or (may_be_near and error < near and (count > 1 or named)):
                found.append(Match(parts, count, error < 1e-9))
        return max(found, key=lambda own: (own.exact, own.size), default=None)

    def _candidates(self, row: int, leaves: Mask, at_peak: np.ndarray) -> Iterator[tuple[Mask, bool]]:
        """Sets of rows, each with whether a near sum of it means anything."""
        yield leaves, True
        agrees = self._keys == self._keys[row]
        for columns in self._groups:
            yield leaves & agrees[:, columns].all(axis=1), at_peak.size < 50 or self.values.shape[1] > 1
        for one, other in combinations(range(self._keys.shape[1]), 2):
            for holder, bearer in ((one, other), (other, one)) if {one, other} & set(self._grouping) else ():
                yield leaves & (self._keys[:, holder] == self._keys[row, bearer]), True
        for side in (np.flatnonzero(leaves[:row])[::-1], row + np.flatnonzero(leaves[row:])):
            for end in np.flatnonzero(np.isclose(at_peak[side].cumsum(), at_peak[row], 1e-9, 0))[:_MOST_RUNS]:
                yield np.isin(np.arange(len(leaves)), side[: end + 1], kind="table"), False
        smaller = leaves & (self.sums > 0) & (self.sums <= (1 + MUCH) * self.sizes[row])
        if (
            1 <= smaller.sum() <= min(self.known[row].sum() - 1, _MOST_SOLVED)
            and len(leaves) <= 2 * _MOST_SOLVED
        ):
            known = self.known[row] & ~self._gaps[smaller].any(axis=0)
            weights = np.linalg.lstsq(self.values[smaller][:, known].T, self.values[row, known])[0]
            smaller[smaller.copy()] = weights > 0.5
            yield smaller, False
