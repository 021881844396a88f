"""Validates settings, and puts new values over old ones by dotted key."""

import datetime as dt
from collections.abc import Callable, Mapping
from typing import Any

from pydantic import BaseModel, ValidationError

from abm.errors import InputError
from abm.scenario.checks import contradictions
from abm.scenario.fields import read_date
from abm.scenario.messages import SECTIONS, explain, unknown_key
from abm.scenario.presets import PRESETS, preset_values
from abm.scenario.settings import SETTINGS, Scenario, declared_key, flatten

_MOST_FAULTS_SHOWN = 10


def validate(data: Mapping[str, Any], origin: Callable[[str], str] = lambda key: "") -> Scenario:
    """A scenario from nested values. `origin` gives the words that begin an error about a key."""
    try:
        scenario = Scenario.model_validate(data)
    except ValidationError as error:
        faults = [origin(key) + sentence for key, sentence in explain(error)]
    else:
        faults = [origin(sentence.split()[0]) + sentence for sentence in contradictions(scenario)]
    if faults:
        raise InputError("\n".join(list(dict.fromkeys(faults))[:_MOST_FAULTS_SHOWN]))
    return scenario


def overlay(data: Mapping[str, Any], overrides: Mapping[str, Any], origin: str = "") -> dict[str, Any]:
    """A copy of nested values with others, nested or dotted, put over them."""
    merged = plain(data)
    flat = flatten(plain(overrides))
    if "disease.preset" in flat and isinstance(merged.get("disease"), dict):
        merged["disease"] = _without_preset_values(merged["disease"])
    start = flat.get("start", merged.get("start", SETTINGS["start"].default))
    dated: list[dict[str, Any]] = []
    for key, value in flat.items():
        if declared_key(key) not in SETTINGS and declared_key(key) not in SECTIONS:
            raise InputError(origin + unknown_key(key))
        if isinstance(merged.get("ensemble"), list) and "ensemble" not in flat:  # Its members would undo it.
            merged["ensemble"] = [
                {k: v for k, v in flatten(own).items() if k != key} if isinstance(own, dict) else own
                for own in merged["ensemble"]
            ]
        if "@" in key:
            name, _, when = key.partition("@")
            dated.append(
                {"day": int(when) if when.isdecimal() and len(when) < 9 else when, "set": {name: value}}
            )
            continue
        *sections, name = key.split(".")
        table = merged
        for section in sections:
            if not isinstance(table.get(section), dict):
                table[section] = {}
            table = table[section]
        table[name] = value
    if dated and isinstance(changes := merged.get("changes", []), list):
        merged["changes"] = _with_dated(changes, dated, start)
    return merged


def _with_dated(changes: list[Any], dated: list[dict[str, Any]], start: Any) -> list[Any]:
    """KEY@DAY is a change of KEY on that day, in place of any that there is, by number or by date."""
    placed = set()
    for new in dated:
        (key,), day = new["set"], _day_number(new["day"], start)
        same_day = [
            own
            for own in changes
            if isinstance(own, dict)
            and isinstance(own.get("set"), dict)
            and _day_number(own.get("day"), start) == day
        ]
        # One that is given twice, by number and by date, is kept twice and so draws its warning.
        if same_day and (day, key) not in placed:
            for own in same_day:
                own["set"] = flatten(own["set"])
            for own in same_day[:-1]:
                own["set"].pop(key, None)
            same_day[-1]["set"] |= new["set"]
        else:
            changes.append(new)
        placed.add((day, key))
    return changes


def _day_number(day: Any, start: Any) -> int | str:
    """Of values that are not validated yet. What is no day stays text."""
    try:
        return day if isinstance(day, int) else (read_date(day) - read_date(start)).days
    except ValueError:
        return str(day)


def _without_preset_values(disease: dict[str, Any]) -> dict[str, Any]:
    # A run's scenario.toml spells out its preset's values, which must give way to another preset's.
    preset = str(disease.get("preset", "covid19"))
    old = plain(preset_values(preset)) if preset in PRESETS else {}
    return {key: value for key, value in disease.items() if key not in old or value != old[key]}


def plain(value: Any) -> Any:
    """A deep copy in built-in types, so that NumPy values and sections serve as input."""
    if isinstance(value, BaseModel):
        return plain(value.model_dump(exclude_unset=True))
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if hasattr(value, "tolist") and not isinstance(value, dt.date):
        return value.tolist()
    return value
