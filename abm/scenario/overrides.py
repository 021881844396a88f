"""Validates settings, and puts new values over old ones by dotted key."""

import datetime as dt
from collections.abc import Callable, Mapping
from typing import Any

from pydantic import BaseModel, ValidationError

from abm.errors import InputError
from abm.scenario.checks import contradictions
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
    for key, value in flat.items():
        if declared_key(key) not in SETTINGS and declared_key(key) not in SECTIONS:
            raise InputError(origin + unknown_key(key))
        if isinstance(merged.get("ensemble"), list) and "ensemble" not in flat:  # Its members would undo it.
            merged["ensemble"] = [
                {k: v for k, v in flatten(own).items() if k != key} if isinstance(own, dict) else own
                for own in merged["ensemble"]
            ]
        if "@" in key:
            merged["changes"] = _with_dated(merged.get("changes", []), key, value)
            continue
        *sections, name = key.split(".")
        table = merged
        for section in sections:
            if not isinstance(table.get(section), dict):
                table[section] = {}
            table = table[section]
        table[name] = value
    return merged


def _with_dated(changes: Any, dated: str, value: Any) -> Any:
    """KEY@DAY is a change of KEY on that day, in place of any that there is."""
    key, _, when = dated.partition("@")
    day = int(when) if when.isdecimal() and len(when) < 9 else when
    if not isinstance(changes, list):
        return changes
    for change in reversed(changes):
        if (
            isinstance(change, dict)
            and str(change.get("day")) == str(day)
            and isinstance(change.get("set"), dict)
        ):
            change["set"] = flatten(change["set"]) | {key: value}
            return changes
    return [*changes, {"day": day, "set": {key: value}}]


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
