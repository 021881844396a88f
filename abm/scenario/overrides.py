"""Validates settings, and puts new values over old ones by dotted key."""

import datetime as dt
from collections.abc import Callable, Mapping
from typing import Any

from pydantic import BaseModel, ValidationError

from abm.errors import InputError
from abm.scenario.checks import contradictions
from abm.scenario.formats import defaults_of_format
from abm.scenario.messages import explain, unknown_key
from abm.scenario.presets import PRESETS, preset_values
from abm.scenario.replaced_districts import drop_replaced_districts
from abm.scenario.rules import ClosedPlaces
from abm.scenario.series import changes_of_series, day_number, is_series, written_day
from abm.scenario.settings import CAPACITY, SECTIONS, SETTINGS, Scenario, declared_key, flatten
from abm.translation import joined, msg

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
        raise InputError(joined("\n", list(dict.fromkeys(faults))[:_MOST_FAULTS_SHOWN]))
    return scenario


def overlay(data: Mapping[str, Any], overrides: Mapping[str, Any], origin: str = "") -> dict[str, Any]:
    """A copy of nested values with others, nested or dotted, put over them."""
    merged = plain(data)
    flat = flatten(plain(overrides))
    if "disease.preset" in flat and isinstance(merged.get("disease"), dict):
        merged["disease"] = _without_preset_values(merged["disease"], merged.get("format"))
    drop_replaced_districts(merged, flat)
    start = flat.get("start", merged.get("start", SETTINGS["start"].default))
    dated: list[dict[str, Any]] = []
    # One kind's capacity comes last, so that it sees the others' as they are to be.
    for key, value in sorted(flat.items(), key=lambda own: own[0].startswith(f"{CAPACITY}.")):
        if declared_key(key) not in SETTINGS and declared_key(key) not in SECTIONS:
            raise InputError(origin + unknown_key(key))
        if isinstance(merged.get("ensemble"), list) and "ensemble" not in flat:  # Its members would undo it.
            replaced = f"{key}@" if is_series(key, value) else f"{key}="
            merged["ensemble"] = [
                {k: v for k, v in flatten(own).items() if not f"{k}=".startswith(replaced)}
                if isinstance(own, dict)
                else own
                for own in merged["ensemble"]
            ]
        if isinstance(merged.get("assumptions"), dict) and "assumptions" not in flat and "@" not in key:
            merged["assumptions"] = {k: v for k, v in flatten(merged["assumptions"]).items() if k != key}
        priors = merged["fitted"].get("priors") if isinstance(merged.get("fitted"), dict) else None
        if isinstance(priors, dict) and "fitted.priors" not in flat:
            priors.pop(key, None)  # The new value is what a new fit should start from.
        if is_series(key, value):
            dated += changes_of_series(key, value, origin)
            continue
        if "@" in key:
            name, _, when = key.partition("@")
            dated.append({"day": written_day(when), "set": {name: value}})
            continue
        *sections, name = key.split(".")
        table = merged
        for section in sections:
            if section == "capacity" and key.startswith(f"{CAPACITY}."):
                table[section] = _limits(table)
                table.pop("kinds", None)
            if not isinstance(table.get(section), dict):
                table[section] = {}
            table = table[section]
        if key == CAPACITY and isinstance(table.get(name), dict) and not isinstance(value, dict):
            table["kinds"] = flat.get(
                "rules.closed_places.kinds", list(table[name])
            )  # It is for the same kinds.
        table[name] = value
    if dated and isinstance(changes := merged.get("changes", []), list):
        series = [key for key, value in flat.items() if is_series(key, value)]
        for change in filter(_is_change, changes) if series else ():
            own = flatten(change["set"])
            if "changes" in flat and (twice := own.keys() & series):
                raise InputError(
                    origin + msg("{key} has a series, and is in [[changes]] too. Keep one.", key=min(twice))
                )
            change["set"] = {key: value for key, value in own.items() if key not in series}
        changes = [own for own in changes if not (series and _is_change(own) and not own["set"])]
        merged["changes"] = _with_dated(changes, dated, start)
    return merged


def with_series_spelled_out(data: dict[str, Any], origin: str) -> dict[str, Any]:
    """A file's values, with each series as the changes that it stands for."""
    series = {key: value for key, value in flatten(data).items() if is_series(key, value)}

    def without(table: dict[str, Any], prefix: str) -> dict[str, Any]:
        kept = {name: own for name, own in table.items() if prefix + name not in series}
        return {
            name: without(own, f"{prefix}{name}.") if isinstance(own, dict) else own
            for name, own in kept.items()
        }

    return (
        overlay(without(data, ""), {"changes": data.get("changes", []), **series}, origin) if series else data
    )


def _limits(rule: dict[str, Any]) -> Any:
    """Rule 4's capacity as a table, so that one kind's can be given and the others stay as they were."""
    try:
        return dict(ClosedPlaces(**{key: rule[key] for key in ("kinds", "capacity") if key in rule}).limits)
    except ValidationError as error:
        raise InputError("rules.closed_places." + next(explain(error))[1]) from None


def _is_change(entry: Any) -> bool:
    return isinstance(entry, dict) and isinstance(entry.get("set"), dict)


def _with_dated(changes: list[Any], dated: list[dict[str, Any]], start: Any) -> list[Any]:
    """KEY@DAY is a change of KEY on that day, in place of any that there is, by number or by date."""
    placed, by_day = set(), dict[int, list[Any]]()
    for own in filter(_is_change, changes):
        by_day.setdefault(day_number(own.get("day"), start), []).append(own)
    for new in dated:
        (key,), day = new["set"], day_number(new["day"], start)
        same_day = by_day.setdefault(day, [])
        # One that is given twice, by number and by date, is kept twice and so draws its warning.
        if same_day and (day, key) not in placed:
            for own in same_day:
                own["set"] = flatten(own["set"])
            for own in same_day[:-1]:
                own["set"].pop(key, None)
            same_day[-1]["set"] |= new["set"]
        else:
            changes.append(new)
            same_day.append(new)
        placed.add((day, key))
    return changes


def _without_preset_values(disease: dict[str, Any], of_format: Any) -> dict[str, Any]:
    # A run's scenario.toml spells out its preset's values, which must give way to another preset's.
    preset = str(disease.get("preset", "covid19"))
    old = plain(preset_values(preset)) if preset in PRESETS else {}
    old |= {
        key.removeprefix("disease."): plain(own) for key, own in defaults_of_format(of_format, preset).items()
    }
    return {key: value for key, value in disease.items() if key not in old or value != old[key]}


def plain(value: Any) -> Any:
    """A deep copy in built-in types, so that NumPy values and sections serve as input."""
    if type(value) in (float, int, bool, str):  # Most are, and the tests below are slow.
        return value
    if isinstance(value, dict | Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, BaseModel):
        return plain(value.model_dump(exclude_unset=True))
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if hasattr(value, "tolist") and not isinstance(value, dt.date):
        return value.tolist()
    return value
