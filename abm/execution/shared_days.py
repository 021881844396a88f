"""Simulates once the days that runs of one replicate have in common.

Draws are keyed, so two runs are the same for as long as their settings are. Two things may differ unseen:
a rule or measure that is not due, and the dates of a rule, measure or program, which only say whether it is
due. Any other difference parts the runs on its day, whether or not it would have had an effect. That goes
for a trigger too, from the first day on which it could fire.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import deepcopy
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from abm.model import CityModel, discard
from abm.scenario.settings import PROGRAMS, RULE_KEYS, Scenario
from abm.scenario.timeline import changes_by_day, stages
from abm.simulation.run_settings import Changes, RunSettings

_T = TypeVar("_T")
_DATES = {"first_day", "last_day", "spells"}
_BY_DAY_KEYS = ("rules.", "measures.", *(f"{own}.{name}" for own in PROGRAMS for name in _DATES))
_NOT_OF_THE_START: dict[str, Any] = {
    **dict.fromkeys(("name", "description", "replicates", "baseline_without", "ensemble"), True),
    **dict.fromkeys(("rules", "measures", "changes"), True),
    **dict.fromkeys(PROGRAMS, _DATES),
}
_SHARE_WORTH_SHARING = 0.05


class _Run(NamedTuple):
    position: int
    settings: RunSettings
    days: Iterator[str]
    """What sets each of its coming days apart."""


def opening_of(scenario: Scenario) -> int:
    """The same for scenarios that have days worth sharing. A guess: it leaves out ensembles' members."""
    staged = dict(stages(scenario)[1:])
    days = _days(scenario, changes_by_day(scenario), lambda _, day: staged[day])
    return hash((_start(scenario), *islice(days, int(_SHARE_WORTH_SHARING * scenario.days) + 1)))


def run_together(
    scenarios: Sequence[Scenario], replicate: int, new_model: Callable[[Scenario, int], CityModel]
) -> Iterator[tuple[int, CityModel]]:
    """Each scenario's position and finished model, which lasts until the next is asked for.

    Of n runs it holds at most 1 + log2(n) models at once.
    """
    model = new_model(scenarios[0], replicate)
    settings = [model.simulation.settings, *(RunSettings.of(own, replicate) for own in scenarios[1:])]
    runs = [_Run(at, own, _days(own.first, own.changes, own.after)) for at, own in enumerate(settings)]
    for alike in _grouped(runs, lambda run: (_start(run.settings.first), run.settings.same_r0_factor)):
        if alike[0].position:
            model = new_model(scenarios[alike[0].position], replicate)
        yield from _finish(model, alike, is_checked=False)


def _finish(model: CityModel, runs: list[_Run], is_checked: bool) -> Iterator[tuple[int, CityModel]]:
    """The model is that of the first run. `is_checked` if its coming day is known to be alike in all."""
    while len(runs) > 1:
        is_over = model.day == model.settings.days
        if not is_checked:
            parts = [[run] for run in runs] if is_over else _grouped(runs, lambda run: next(run.days))
            largest = max(parts, key=len)
            for part in parts:
                if part is not largest:
                    yield from _finish(_branch(model, part[0]), part, is_checked=True)
            if largest[0] is not runs[0]:
                trunk, model = model, _branch(model, largest[0])
                discard(trunk)
            runs = largest
        if not is_over:
            model.step()
        is_checked = False
    while model.day < model.settings.days:
        model.step()
    yield runs[0].position, model
    discard(model)


def _branch(model: CityModel, run: _Run) -> CityModel:
    """A copy that goes on as this run. A copy takes up its settings afresh, and only its state is copied."""
    own, model.simulation.settings = model.simulation.settings, run.settings
    try:
        return deepcopy(model)
    finally:
        model.simulation.settings = own


def _start(scenario: Scenario) -> str:
    return repr(scenario.model_dump(exclude=_NOT_OF_THE_START))


def _days(current: Scenario, changes: Changes, after: Callable[[Scenario, int], Scenario]) -> Iterator[str]:
    """For each day: its changes, the terms of the rules that are due, and which programs are."""
    for day in range(current.days):
        if day in changes or not day:
            current = after(current, day) if day in changes else current
            enabled = {
                key: own for key in (*RULE_KEYS.values(), *PROGRAMS) if (own := current.value(key)).enabled
            }
        changed = [own for own in changes.get(day, {}).items() if not own[0].startswith(_BY_DAY_KEYS)]
        due = {
            key: key in PROGRAMS or [own for own in vars(terms).items() if own[0] not in _DATES]
            for key, written in enabled.items()
            if (terms := current.terms_on(written, day))
        }
        yield repr((changed, due))


def _grouped(items: Iterable[_T], key: Callable[[_T], object]) -> list[list[_T]]:
    groups: dict[object, list[_T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return list(groups.values())
