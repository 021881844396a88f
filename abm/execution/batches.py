"""Deals runs out in batches, since sending a task to a worker can cost more than a short run."""

from collections import deque
from collections.abc import Iterator
from itertools import islice

from abm.execution.worker import BATCH_SECONDS, GROUP_SECONDS, LEAST_OF_A_GROUP, Outcome, Returned, Task

Batch = list[Task]
_LEAST_SECONDS = 0.25
"""A shorter batch is not worth its sending, even to keep a worker busy."""
_MOST_RUNS = 500


class Batches:
    """Sized by the time that the last runs took. Toward the end they shrink, so that no worker idles.

    Attributes:
        ended: The number of batches that have come back.
    """

    def __init__(self, tasks: Iterator[Task], count: int) -> None:
        self._tasks, self._left = tasks, count
        self._next: deque[Task] = deque()
        self._seconds_a_run = float("inf")
        self.ended = 0

    def take(self, workers: int) -> Batch:
        """The next batch. It is empty if no run is waiting."""
        fair_share = max(self._left // (2 * workers), self._runs_in(_LEAST_SECONDS))
        size = min(self._runs_in(BATCH_SECONDS), fair_share)
        with_its_group = min(max(self._runs_in(GROUP_SECONDS), LEAST_OF_A_GROUP), self._left // workers)
        self._next += islice(self._tasks, max(size - len(self._next), 0))
        batch = [self._next.popleft() for _ in range(min(size, len(self._next)))]
        while batch and len(batch) < with_its_group and self._goes_on(batch[-1].group):
            batch.append(self._next.popleft())
        self._left -= len(batch)
        return batch

    def settle(self, batch: Batch, returned: Returned) -> list[tuple[Task, Outcome]]:
        """The runs that a worker made, with their outcomes. The others wait again."""
        unmade = [task for at, task in enumerate(batch) if at not in returned.outcomes]
        self._next.extendleft(reversed(unmade))
        self._left += len(unmade)
        self._seconds_a_run = max(returned.seconds / len(returned.outcomes), 1e-6)
        self.ended += 1
        return [(batch[at], outcome) for at, outcome in returned.outcomes.items()]

    def _runs_in(self, seconds: float) -> int:
        return min(max(int(seconds / self._seconds_a_run), 1), _MOST_RUNS)

    def _goes_on(self, group: int | None) -> bool:
        if group is not None and not self._next:
            self._next += islice(self._tasks, 1)
        return group is not None and bool(self._next) and self._next[0].group == group
