"""Turns cells into tasks, in an order that keeps together the runs that can share days."""

import json
from collections.abc import Callable, Iterator, Sequence
from itertools import count, islice
from typing import NamedTuple

from abm.engine.resources import peak_bytes
from abm.execution.cells import COURSE, SETUP, Cell, as_json
from abm.execution.shared_days import opening_of
from abm.execution.worker import Setup, Task
from abm.scenario.settings import Scenario

_CELLS_AT_ONCE = 64
_BYTES_FOR_COPIES = 300e6
"""What a worker may take, beyond its one model, for those that wait at a parting."""
_BYTES_FOR_PLANS, _BYTES_A_PLAN = 20e6, 300


class Missing(NamedTuple):
    """A cell, with its name in the store and the replicates that are still to be run."""

    name: str
    cell: Cell
    replicates: list[int]


class _Plan(NamedTuple):
    """All that the tasks of a cell need of its scenario."""

    settings: str
    opening: int
    most_together: int


class Tasks:
    """Makes those of one experiment. The arguments are as for `Runner`."""

    def __init__(self, scenario_of: Callable[[Cell], Scenario], costs: bool, by_district: bool) -> None:
        self._scenario_of, self._costs, self._by_district = scenario_of, costs, by_district
        self._plans: dict[str, _Plan] = {}
        self._room = _BYTES_FOR_PLANS

    def expect(self, cell: Cell, scenario: Scenario) -> None:
        """Note a scenario that was made to check its cell, so that it need not be made again."""
        if self._room > 0:
            name, plan = as_json(cell), _plan_of(scenario)
            self._plans[name] = plan
            self._room -= len(name) + len(plan.settings) + _BYTES_A_PLAN

    def of(self, missing: Sequence[Missing], setup: Setup | None) -> Iterator[Task]:
        """A task for each replicate of each of these."""
        rest, numbers = iter(missing), count()
        while some := list(islice(rest, _CELLS_AT_ONCE)):
            for group in self._groups(some, setup):
                by_replicate: dict[int, list[Task]] = {}
                for task, replicates in group:
                    for replicate in replicates:
                        by_replicate.setdefault(replicate, []).append(task)
                for replicate, tasks in by_replicate.items():
                    number = next(numbers) if len(tasks) > 1 else None
                    yield from (task._replace(replicate=replicate, group=number) for task in tasks)

    def _groups(self, some: Sequence[Missing], setup: Setup | None) -> list[list[tuple[Task, list[int]]]]:
        """Nobody can tell what a setup or steering will do, so such runs share nothing."""
        groups: list[list[tuple[Task, list[int]]]] = []
        latest: dict[int, list[tuple[Task, list[int]]]] = {}
        for name, cell, replicates in some:
            plan = self._plans.pop(name, None) or _plan_of(self._scenario_of(cell))
            arguments = {key.removeprefix(SETUP): own for key, own in cell.items() if key.startswith(SETUP)}
            task = Task(
                name, 0, plan.settings, setup, arguments, self._costs, cell.get(COURSE), self._by_district
            )
            if setup or task.course:
                groups.append([(task, replicates)])
            elif (group := latest.get(plan.opening)) and len(group) < plan.most_together:
                group.append((task, replicates))
            else:
                groups.append([(task, replicates)])
                latest[plan.opening] = groups[-1]
        return groups


def _plan_of(scenario: Scenario) -> _Plan:
    """To make n runs together takes up to log2(n) copies of the model, rounded down."""
    copies = int(min(_BYTES_FOR_COPIES // peak_bytes(scenario), _CELLS_AT_ONCE))
    return _Plan(json.dumps(scenario.given(), default=str), opening_of(scenario), 2 ** (copies + 1) - 1)
