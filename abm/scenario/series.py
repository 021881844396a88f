"""A dated series: a setting's values through time, written as one table. It is short for `[[changes]]`.

behavior.shop_visits = { 10 = 2.5, 2020-04-01 = 1 }
behavior.shop_visits = { first_day = 10, every_days = 7, values = [2.5, 2, 1] }
"""

import datetime as dt
from collections.abc import Mapping
from typing import Any

from abm.errors import InputError
from abm.scenario.fields import MAX_DAYS, read_date, read_day
from abm.scenario.messages import not_live, show
from abm.scenario.settings import LIVE, MAX_CHANGES, SETTINGS, declared_key
from abm.translation import msg

_OF_A_LIST = {"first_day", "every_days", "values"}


def is_series(key: str, value: Any) -> bool:
    """Whether a setting is given as one. A table of kinds of place is none."""
    return (
        isinstance(value, Mapping)
        and declared_key(key) in SETTINGS
        and "@" not in key
        and any(name in _OF_A_LIST or name.lstrip("-")[:1].isdigit() for name in value)
    )


def changes_of_series(key: str, series: Mapping[str, Any], origin: str) -> list[dict[str, Any]]:
    """A change for each of its days."""
    if key not in LIVE:
        raise InputError(origin + not_live(key))
    try:
        dated = _of_a_list(series) if _OF_A_LIST & set(series) else _of_a_table(series)
    except ValueError as error:
        raise InputError(origin + msg("in the series of {key}, {error}.", key=key, error=error)) from None
    return [{"day": day, "set": {key: value}} for day, value in dated]


def day_number(day: Any, start: Any) -> int:
    """Of values that are not validated yet. What is no day is refused later, and gets an impossible one."""
    try:
        return day if isinstance(day, int) else (read_date(day) - read_date(start)).days
    except ValueError:
        return -(10**9)


def written_day(text: str) -> int | str:
    """A day that is part of a key, where a number is text too."""
    return int(text) if text.removeprefix("-").isdecimal() and len(text) < 9 else text


def _of_a_table(series: Mapping[str, Any]) -> list[tuple[int | dt.date, Any]]:
    return [(_day(written_day(day)), value) for day, value in series.items()]


def _of_a_list(series: Mapping[str, Any]) -> list[tuple[int | dt.date, Any]]:
    if others := [name for name in series if name not in _OF_A_LIST]:
        raise ValueError(
            msg("{name} cannot stand beside first_day, every_days and values", name=show(others[0]))
        )
    first, step, values = _day(series.get("first_day", 0)), series.get("every_days", 1), series.get("values")
    if not isinstance(values, list) or not 0 < len(values) <= MAX_CHANGES:
        raise ValueError(
            msg("values must be a list of 1 to {most:,} values, like [0.5, 0.4]", most=MAX_CHANGES)
        )
    if type(step) is not int or not 1 <= step <= MAX_DAYS or step * len(values) > 100 * 365:
        raise ValueError(
            msg("every_days is {step}, but it must be a whole number of days, like 7", step=show(step))
        )
    days = range(0, step * len(values), step)
    return [
        (first + dt.timedelta(day) if isinstance(first, dt.date) else first + day, value)
        for day, value in zip(days, values, strict=True)
    ]


def _day(day: Any) -> int | dt.date:
    try:
        return read_day(day)
    except ValueError as error:
        raise ValueError(msg("{day} is no day: {error}", day=show(day), error=error)) from None
