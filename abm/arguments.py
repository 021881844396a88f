"""Checks the plain arguments of public functions."""

import datetime as dt
from collections.abc import Sequence
from numbers import Real
from typing import Any

from abm.errors import InputError, suggest
from abm.translation import languages, msg

When = str | int | dt.date | None


def whole_number(name: str, value: object, low: int, high: int) -> int:
    """An argument as an int, if it is a whole number in range."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or not low <= value.__index__() <= high:
        raise InputError(
            msg(
                "{name} is {value!r}, but it must be a whole number from {low:,} to {high:,}.",
                name=name,
                value=value,
                low=low,
                high=high,
            )
        )
    return int(value.__index__())


def amount(argument: str, value: Any, high: float) -> float:
    """A number from 0 to `high`."""
    if not isinstance(value, Real) or not 0 <= float(value) <= high:
        raise InputError(
            msg(
                "{argument} is {value!r}, but it must be a number from 0 to {high:,.0f}.",
                argument=argument,
                value=value,
                high=high,
            )
        )
    return float(value)


def code_of(argument: str, name: object, choices: Sequence[str]) -> int:
    """The position of a name among the choices."""
    if name not in choices:
        refusal = msg("{argument} cannot be {name!r}.", argument=argument, name=name)
        raise InputError(refusal + " " + suggest(name, dict.fromkeys(choices)))
    return choices.index(name)


def known_language(code: object) -> str:
    """A language's code, if there is a catalog for it."""
    if not isinstance(code, str) or code not in languages():
        raise InputError(msg("There is no language {code!r}.", code=code) + " " + suggest(code, languages()))
    return code


def day_number(option: str, when: When, origin: dt.date | None) -> int:
    """A user's date or day number, as a day number."""
    text = str(when).strip()
    if text.isdecimal() and len(text) < 7:
        return int(text)
    try:
        date = dt.datetime.fromisoformat(text).date()
    except ValueError:
        raise InputError(
            msg(
                "{option} is {value!r}, but it must be a date like 2020-03-25, or a day number.",
                option=option,
                value=text[:40],
            )
        ) from None
    if origin is None:
        raise InputError(msg("{option} is a date, but the table has only day numbers.", option=option))
    return (date - origin).days
