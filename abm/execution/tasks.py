"""Turns cells into tasks, in an order that keeps together the runs that can share days."""

import json
from collections.abc import Callable, Iterator, Sequence
from itertools import count, islice
from typing import NamedTuple

from abm.engine.resources import peak_bytes
from abm.execution.cells import COURSE, SETUP, Cell
from abm.execution.shared_days import likely_to_share
from abm.execution.worker import Setup, Task
from abm.scenario.settings import Scenario

_CELLS_AT_ONCE = 64
_BYTES_FOR_COPIES = 300e6
"""What a worker may take, beyond its one model, for those that wait at a parting."""


class Missing(NamedTuple):
    """A cell, with its name in the store and the replicates that are still to be run."""

    name: str
    cell: Cell
    replicates: list[int]


def tasks_of(
    missing: Sequence[Missing],
    scenario_of: Callable[[Cell], Scenario],
    setup: Setup | None,
    costs: bool,
    by_district: bool,
) -> Iterator[Task]:
    """Nobody can tell what a setup or steering will do, so such runs share nothing."""

    def task_of(own: Missing, scenario: Scenario) -> Task:
        settings = json.dumps(scenario.given(), default=str)
        arguments = {
            key.removeprefix(SETUP): value for key, value in own.cell.items() if key.startswith(SETUP)
        }
        return Task(own.name, 0, settings, setup, arguments, costs, own.cell.get(COURSE), by_district)

    rest, numbers = iter(missing), count()
    while some := list(islice(rest, _CELLS_AT_ONCE)):
        scenarios = [scenario_of(own.cell) for own in some]
        may_share = len(some) > 1 and not setup and not any(COURSE in own.cell for own in some)
        for group in _groups(scenarios) if may_share else [[at] for at in range(len(some))]:
            by_replicate: dict[int, list[Task]] = {}
            for at in group:
                task = task_of(some[at], scenarios[at])
                for replicate in some[at].replicates:
                    by_replicate.setdefault(replicate, []).append(task)
            for replicate, tasks in by_replicate.items():
                number = next(numbers) if len(tasks) > 1 else None
                yield from (task._replace(replicate=replicate, group=number) for task in tasks)


def _groups(scenarios: Sequence[Scenario]) -> Iterator[list[int]]:
    """No larger than their copies allow: n runs need up to log2(n) of them, rounded down."""
    for alike in likely_to_share(scenarios):
        copies = int(min(_BYTES_FOR_COPIES // peak_bytes(scenarios[alike[0]]), _CELLS_AT_ONCE))
        most = 2 ** (copies + 1) - 1
        yield from (alike[first : first + most] for first in range(0, len(alike), most))
