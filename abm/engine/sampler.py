"""Finds people by a column, and draws lots among them. No lot depends on the order of people."""

import numpy as np

from abm.kernels import sampling
from abm.kernels.codes import Purpose
from abm.kernels.columns import Array


class Sampler:
    """The keyed draws of one run, for code outside the kernels."""

    def __init__(self, run_key: np.uint64, population: int) -> None:
        self._run_key = run_key
        self._found = np.empty(population, dtype=np.uint32)  # Only the part that is used takes memory.

    def find(self, column: Array, low: int, high: int | None = None) -> Array:
        """The people whose value is `low`, or from `low` to `high`."""
        count = sampling.find(column, int(low), int(low if high is None else high), self._found)
        return self._found[:count].astype(np.int64)

    def draw(self, purpose: Purpose, occasion: int | Array, who: Array) -> Array:
        """For each person, a number between 0 and 1. The occasion is mostly the day."""
        drawn = np.empty(len(who))
        occasions = np.array(occasion, dtype=np.int64, ndmin=1)
        sampling.draw_for_each(self._run_key, purpose.value, occasions, who, drawn)
        return drawn

    def ration(self, purpose: Purpose, day: int, who: Array, places: int) -> Array:
        """At most `places` of these people, by lot."""
        if len(who) <= places:
            return who
        return np.sort(who[np.argpartition(self.draw(purpose, day, who), places)[:places]])

    def pick(self, purpose: Purpose, occasion: int, eligible: Array, count: int) -> Array:
        """That many people of those `eligible`, or all of them. They are eligible no more."""
        picked = np.empty(min(count, int(np.count_nonzero(eligible))), dtype=np.int64)
        sampling.pick(self._run_key, purpose.value, occasion, eligible, picked)
        return picked

    def chance(self, purpose: Purpose, day: int) -> float:
        """One number between 0 and 1, which is nobody's."""
        return float(self.draw(purpose, -1 - day, np.zeros(1, dtype=np.int64))[0])

    def quota(self, purpose: Purpose, day: int, mean: float) -> int:
        """A day's whole number of something that comes at a steady `mean` a day, such as doses.

        Fractions carry over: 0.4 a day gives 2 in every 5 days. The run's lot decides on which days, so the
        mean over replicates is exact on any day.
        """
        whole, rest = divmod(mean, 1)
        carried = self.chance(purpose, 0) if rest else 0.0
        return int(whole) + int(carried + rest * (day + 1)) - int(carried + rest * day)

    def sample(self, purpose: Purpose, day: int, share: float) -> Array:
        """A share of all people, by lot. Their number is rounded up or down by chance."""
        if not share:
            return np.empty(0, dtype=np.int64)
        everyone = np.ones(len(self._found), dtype=bool)
        return self.pick(purpose, day, everyone, int(share * len(everyone) + self.chance(purpose, day)))
