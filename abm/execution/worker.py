"""An experiment's runs, wherever they take place. Each is sent settings, and sends back a small record."""

import json
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby
from typing import Any, NamedTuple

import mesa

from abm.city.build import build_city
from abm.errors import InputError, briefly
from abm.execution.packing import pack
from abm.execution.run_figures import figures_of
from abm.execution.run_log import record_of
from abm.execution.shared_days import run_together
from abm.execution.steering import Course, steer
from abm.kernels.columns import Array
from abm.model import CityModel, discard
from abm.scenario.overrides import overlay, validate
from abm.scenario.settings import Scenario
from abm.simulation.records import daily_columns
from abm.translation import msg
from abm.version import __version__

Setup = Callable[..., object]
Outcome = bytes | str
"""What became of a run: its record for the store, or else why it failed."""
BATCH_SECONDS, GROUP_SECONDS = 2.0, 5.0
"""How long a batch should take, and how long it may take for the sake of runs that share days."""
LEAST_OF_A_GROUP = 4
"""So many runs stay together however long they take."""
_OVERRUN = 2
_held: dict[str, Any] = {"city": None}


class Task(NamedTuple):
    """A run. `cell` names its settings within the experiment and `settings` spells them out, in JSON."""

    cell: str
    replicate: int
    settings: str
    setup: Setup | None = None
    arguments: dict[str, Any] | None = None
    costs: bool = True
    course: dict[str, Any] | None = None
    """The fields of a `Course`, if the run is to be steered."""
    by_district: bool = False
    group: int | None = None
    """Neighbors with the same number are of one replicate, and likely begin alike."""


@dataclass(frozen=True)
class Returned:
    """What became of a batch. `outcomes` are by position in it, and lack the runs that were not made."""

    outcomes: dict[int, Outcome]
    seconds: float
    version: str = __version__


def run_batch(tasks: Sequence[Task]) -> Returned:
    """If they take much longer than a batch should, it returns early, so that what is done is stored."""
    outcomes, start = dict[int, Outcome](), time.monotonic()
    for group in groups_of(tasks):
        first = len(outcomes)
        for count, (at, outcome) in enumerate(simulate(group), 1):
            outcomes[first + at] = outcome
            if count >= LEAST_OF_A_GROUP and time.monotonic() - start > _OVERRUN * GROUP_SECONDS:
                break
        if len(outcomes) < first + len(group) or time.monotonic() - start > _OVERRUN * BATCH_SECONDS:
            break
    return Returned(outcomes, time.monotonic() - start)


def groups_of(tasks: Iterable[Task]) -> Iterator[list[Task]]:
    """A task that is in no group is one by itself."""
    for number, group in groupby(tasks, lambda task: task.group):
        own = list(group)
        yield from ([task] for task in own) if number is None else [own]


def simulate(group: Sequence[Task]) -> Iterator[tuple[int, Outcome]]:
    """Each run's position and outcome. A run's fault raises nothing, so that it cannot end the others."""
    left = dict(enumerate(group))
    if len(group) > 1:
        with suppress(Exception):  # Made alone, the runs that are left show whose fault it is.
            scenarios = [_scenario(task.settings, task.costs) for task in group]
            for at, model in run_together(scenarios, group[0].replicate, _new_model):
                yield at, _record(group[at], model, scenarios[at], {})
                del left[at]
    for at, task in left.items():
        yield at, _alone(task)


def release() -> None:
    """Let go of the last city."""
    _held["city"] = None


def _alone(task: Task) -> Outcome:
    try:
        scenario = _scenario(task.settings, task.costs)
        model = _new_model(scenario, task.replicate)
        if task.setup:
            task.setup(model, **task.arguments or {})
        model, steered = steer(model, Course(**task.course)) if task.course else (model, {})
        while model.running and model.day < scenario.days:
            model.step()
        if model.settings.days != scenario.days:
            raise InputError(msg("A setup cannot change days in an experiment. Set or vary days instead."))
        if not model.day:
            raise InputError(msg("The setup stopped the run before its first day."))
        record = _record(task, model, scenario, steered)
        discard(model)
        return record
    except Exception as error:
        return briefly(f"{type(error).__name__}: " + str(error), 500)


def _new_model(scenario: Scenario, replicate: int) -> CityModel:
    _held["city"] = build_city(scenario)  # The next run likely shares it.
    model = CityModel(scenario, replicate, threads=1)
    model.datacollector = mesa.DataCollector()  # Nobody would read the usual one.
    return model


def _record(task: Task, model: CityModel, given: Scenario, more_columns: dict[str, Array]) -> bytes:
    daily = daily_columns(model.simulation)
    figures = figures_of(model, daily, given, task.by_district)
    return record_of(task.cell, task.replicate, figures, pack(daily | more_columns))


@lru_cache(maxsize=64)
def _scenario(settings: str, costs: bool) -> Scenario:
    return validate(overlay(json.loads(settings), {} if costs else {"costs.enabled": False}))
