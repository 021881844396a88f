"""The figures of each day, as whole numbers by name."""

from typing import Any

import numpy as np

from abm.engine.engine import COUNTERS
from abm.kernels.codes import Cost, names_of
from abm.kernels.columns import Array
from abm.state import Part, require

ABSENT = -1
TOTALS = (*COUNTERS, *names_of(Cost))
"""The first figures, which are running totals. The others are of their day. Shares are out of `CERTAIN`."""


class Journal(Part):
    """A row for each finished day. Parts write their figures into today's.

    Attributes:
        counts: The names of the figures that the daily table shows.
    """

    saved_attributes = ("contents",)

    def __init__(self) -> None:
        self.rows: list[Array] = []
        self.counts: list[str] = []
        self._column = {name: column for column, name in enumerate(TOTALS)}
        self._blank = self._today = np.zeros(len(TOTALS), dtype=np.int64)

    def declare(self, part: Part) -> None:
        """Make room for a part's figures."""
        if blanks := dict.fromkeys(part.figures, 0) | dict(part.working_figures):
            self.counts += part.figures
            self._column |= {name: len(self._blank) + at for at, name in enumerate(blanks)}
            self._blank = np.concatenate([self._blank, list(blanks.values())])
            self._today = self._blank.copy()

    def write(self, **figures: int) -> None:
        """Set some of today's figures."""
        for name, value in figures.items():
            self._today[self._column[name]] = value

    def close_day(self, counters: Array, costs: Array) -> None:
        """Finish today's row with the running totals."""
        self._today[: len(COUNTERS)], self._today[len(COUNTERS) : len(TOTALS)] = counters, costs
        self.rows.append(self._today)
        self._today = self._blank.copy()

    def on(self, day: int, name: str) -> int:
        """A figure of a finished day. Before the first day all are 0."""
        return int(self.rows[day][self._column[name]]) if day >= 0 else 0

    def table(self) -> Array:
        """Day and figure → its value."""
        return np.array(self.rows, dtype=np.int64).reshape(len(self.rows), len(self._blank))

    def columns(self) -> dict[str, Array]:
        """Figure → its value on each day."""
        return dict(zip(self._column, self.table().T, strict=True))

    @property
    def contents(self) -> dict[str, Any]:
        """With the names, so that a version with more figures can read it."""
        return {"names": tuple(self._column), "table": self.table()}

    @contents.setter
    def contents(self, stored: dict[str, Any]) -> None:
        names, table = stored["names"], stored["table"]
        require(table.dtype == np.int64 and table.shape[1:] == (len(names),), "journal")
        rows = np.tile(self._blank, (len(table), 1))
        rows[:, [self._column[name] for name in names]] = table
        self.rows = list(rows)
