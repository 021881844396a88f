"""Finds a value that every member of an ensemble replaces."""

import datetime as dt
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from abm.scenario.overrides import plain
from abm.scenario.warnings.phrases import shown
from abm.scenario.warnings.schedule import Schedule
from abm.translation import msg

_FEWEST_FITTED = 10
"""`abm calibrate` writes no smaller ensemble."""
_TYPED_DIGITS = 2
"""It gives a fitted value six digits, so one with so few was typed."""


def replaced_by_members(schedule: Schedule) -> Iterator[str]:
    """The best values, which `abm calibrate` writes beside its members, draw no warning."""
    scenario = schedule.scenario
    for key in schedule.altered:
        if not all(key in member for member in scenario.ensemble):
            continue
        value, theirs = scenario.value(key), [member[key] for member in scenario.ensemble]
        if not (
            value == schedule.usual.get(key) or plain(value) in plain(theirs) or _seems_fitted(value, theirs)
        ):
            yield msg(
                "{key} = {value} has no effect: every member of the ensemble sets its own. Leave it "
                "out, or take it out of each [[ensemble]] table.",
                key=key,
                value=shown(value),
            )


def _seems_fitted(value: Any, theirs: list[Any]) -> bool:
    """A best value is near the members', if not always among them, and is no rounder than they are."""
    best, *others = numbers = [_as_number(own) for own in (value, *theirs)]
    if len(theirs) < _FEWEST_FITTED or not all(isinstance(own, int | float) for own in numbers):
        return False
    whole = all(isinstance(own, int) for own in others)
    if not whole and float(f"{best:.{_TYPED_DIGITS}g}") == best:
        return False
    width = max(max(others) - min(others), whole)
    return bool(min(others) - width <= best <= max(others) + width)


def _as_number(value: Any) -> Any:
    """A date as the number of its day, and anything else as it is."""
    with suppress(ValueError):
        return value if isinstance(value, int | float) else dt.date.fromisoformat(str(value)).toordinal()
    return value
