"""A setting's value and unit in words. A value may be validated, or still as a user wrote it."""

import datetime as dt
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

from abm.scenario.fields import LEFT_OUT, read_day
from abm.scenario.labels.choices import CHOICES
from abm.scenario.overrides import plain
from abm.scenario.series import is_series, written_day
from abm.scenario.settings import SETTINGS, declared_key
from abm.scenario.units import declared_unit, is_share, unit_of
from abm.translation import Message, in_words, joined, msg, nmsg, number

_MONTHS = (
    *(msg("Jan"), msg("Feb"), msg("Mar"), msg("Apr"), msg("May"), msg("Jun")),
    *(msg("Jul"), msg("Aug"), msg("Sep"), msg("Oct"), msg("Nov"), msg("Dec")),
)
_DAYS = ("start", "first_day", "last_day", "season_peak")
_NOT_AMOUNTS = ("seed", "format")
_MOST_LISTED, _MOST_NAMES, _LONGEST_NAME = 3, 8, 40


def value_in_words(key: str, value: Any) -> str:
    """Like "80 %", "14 days" or "shops and schools". A long list or a table is only summed up."""
    value, leaf = plain(value), declared_key(key).rpartition(".")[2]
    leaf = leaf if declared_key(key) in SETTINGS else ""
    if value is None or (isinstance(value, str) and value.lower() == LEFT_OUT):
        return msg("not set")
    if isinstance(value, bool) or (leaf == "enabled" and value in (0, 1)):
        return msg("on") if value else msg("off")
    if isinstance(value, Mapping):
        return _of_table(key, leaf, value)
    if isinstance(value, list):
        return _of_list(key, leaf, value)
    if leaf in _DAYS or isinstance(value, dt.date):
        return day_in_words(value)
    if isinstance(value, str) and leaf in CHOICES:
        return _of_list(key, leaf, [own.strip() for own in value.split(",")])
    if isinstance(value, Real) and leaf not in _NOT_AMOUNTS:
        return _amount(key, float(value))
    return Message(str(value))


def day_in_words(day: Any) -> str:
    """Like "day 10" or "5 Mar 2020". What is neither stays as it is."""
    try:
        day = read_day(written_day(day) if isinstance(day, str) else day)
    except ValueError:
        return Message(str(day))
    if isinstance(day, dt.date):  # A date in a field would be 2020-03-05 in English.
        return msg("{day} {month} {year}", day=day.day, month=_MONTHS[day.month - 1], year=day.year)
    return msg("day {day}", day=day)


def _amount(key: str, value: float) -> str:
    value *= 100 if is_share(key) else 1
    amount, count = number(value, ",.0f" if abs(value) >= 1000 else ".4g"), 1 if value == 1 else 2
    match declared_unit(key):
        case "":
            return amount
        case "days":
            return nmsg("{amount} day", "{amount} days", count, amount=amount)
        case "years":
            return nmsg("{amount} year", "{amount} years", count, amount=amount)
        case "minutes":
            return nmsg("{amount} minute", "{amount} minutes", count, amount=amount)
        case "people":
            return nmsg("{amount} person", "{amount} people", count, amount=amount)
        case "places":
            return nmsg("{amount} place", "{amount} places", count, amount=amount)
    return msg("{amount} {unit}", amount=amount, unit=unit_of(key))


def _of_table(key: str, leaf: str, table: Mapping[str, Any]) -> str:
    if is_series(key, table):
        count = len(values) if isinstance(values := table.get("values"), list) else len(table)
        return nmsg("{count:,} dated value", "{count:,} dated values", count)
    if leaf == "capacity":
        kinds = CHOICES[leaf]
        return joined(
            ", ", (kinds.get(kind, kind) + " " + value_in_words(key, table[kind]) for kind in table)
        )
    return in_words(table) if table and leaf in ("variants", "campaigns") else _counted(len(table))


def _of_list(key: str, leaf: str, items: list[Any]) -> str:
    if not items:
        return msg("the whole city") if leaf == "districts" else msg("not set")
    if leaf.endswith("spells") and all(isinstance(own, list) and own for own in items):
        if leaf == "spells" and len(items) <= _MOST_LISTED:
            return in_words(map(_of_spell, items))
        return nmsg("{count:,} period", "{count:,} periods", len(items))
    if leaf == "districts":
        if len(items) > _MOST_NAMES:
            return nmsg("{count:,} district", "{count:,} districts", len(items))
        return in_words(
            own if isinstance(own, str) else msg("district {number}", number=own) for own in items
        )
    if all(isinstance(own, Real) for own in items):
        if len(items) <= _MOST_LISTED:
            return joined("; ", (_amount(key, own) for own in items))
        low, high = _amount(key, min(items)), _amount(key, max(items))
        if low == high:
            return msg("{count:,} values, all {value}", count=len(items), value=low)
        return msg("{count:,} values from {low} to {high}", count=len(items), low=low, high=high)
    if len(items) <= _MOST_NAMES and all(isinstance(own, str) and len(own) <= _LONGEST_NAME for own in items):
        return in_words(CHOICES.get(leaf, {}).get(own, own) for own in items)
    return _counted(len(items))


def _of_spell(spell: Sequence[Any]) -> str:
    first, *last = map(day_in_words, spell)
    return msg("{first} to {last}", first=first, last=last[0]) if last else msg("{first} onward", first=first)


def _counted(count: int) -> str:
    return nmsg("{count:,} entry", "{count:,} entries", count) if count else msg("not set")
