"""The figures of each day, as whole numbers by name."""

import numpy as np

from abm.engine.engine import COUNTERS
from abm.kernels.codes import Cost, names_of
from abm.kernels.columns import Array
from abm.scenario.settings import RULE_KEYS

ABSENT = -1
HEALTH = ("reported_cases", "false_positives", "isolated", "in_isolation_center", "quarantined", "doses")
CENSUS = ("active_cases", "new_active_cases", "quarantined_infected", "quarantined_recovered")
_WANT = ("without_ward_bed", "without_intensive_care")
BEDS = ("ward_beds", "intensive_care_beds", *_WANT, *(f"deaths_{name}" for name in _WANT))
HARDSHIP = ("families_out_of_savings", "firms_reopened", "firms_laid_off")
MONEY_FIGURES = ("transfers", "revenue_lost", "family_savings", "firm_reserves", "treasury", "outside_world")
COMPLIANCE = tuple(f"compliance_{name}" for name in RULE_KEYS)
_UNLISTED = ("held_silent", "deaths_due", "caution")
_OF_THE_DAY = (*HEALTH, *CENSUS, *BEDS, *HARDSHIP, *MONEY_FIGURES, *_UNLISTED, *COMPLIANCE)

FIGURES = (*COUNTERS, *names_of(Cost), *_OF_THE_DAY)
"""The counters and the costs are running totals. Shares are out of `CERTAIN`."""
_COLUMN = {name: column for column, name in enumerate(FIGURES)}
BLANK = np.array([ABSENT * (name in (*COMPLIANCE, "ward_beds", "intensive_care_beds")) for name in FIGURES])


class Journal:
    """A row for each finished day. Organizations write their figures into today's."""

    def __init__(self) -> None:
        self.rows: list[Array] = []
        self._today = BLANK.copy()

    def write(self, **figures: int) -> None:
        """Set some of today's figures."""
        for name, value in figures.items():
            self._today[_COLUMN[name]] = value

    def close_day(self, counters: Array, costs: Array) -> None:
        """Finish today's row with the running totals."""
        self._today[: len(COUNTERS) + len(Cost)] = np.concatenate([counters, costs])
        self.rows.append(self._today)
        self._today = BLANK.copy()

    def on(self, day: int, name: str) -> int:
        """A figure of a finished day. Before the first day all are 0."""
        return int(self.rows[day][_COLUMN[name]]) if day >= 0 else 0

    def table(self) -> Array:
        """Day and figure → its value."""
        return np.array(self.rows, dtype=np.int64).reshape(len(self.rows), len(FIGURES))
