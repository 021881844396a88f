"""Turns pydantic's errors into sentences that say where, what and the mend."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from abm.errors import suggest
from abm.scenario.fields import note_of
from abm.scenario.settings import CAPACITY, LIVE, SECTIONS, SETTINGS, declared_key


def show(value: Any) -> str:
    """A value as its author would have written it, cut short if long."""
    if isinstance(value, bool):
        text = str(value).lower()
    elif isinstance(value, int) and value.bit_length() > 200:
        text = "huge"
    elif isinstance(value, str):
        text = f'"{value}"'
    else:
        text = str(list(value) if isinstance(value, tuple) else value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def unknown_key(key: str) -> str:
    """Say that a key is no setting, and offer the nearest."""
    key = key[:100]
    known = [*SETTINGS, *sorted(SECTIONS)]
    section, _, leaf = declared_key(key.lower()).rpartition(".")
    siblings = [k.rpartition(".")[2] for k in known if k.rpartition(".")[0] == section]
    prefix = f"{section}." if section else ""
    # Best is the same name under another heading; then a like name under this one.
    nearest = (
        get_close_matches(key.lower(), [k for k in known if k.rpartition(".")[2] == leaf], n=1, cutoff=0)
        or [prefix + name for name in get_close_matches(leaf, siblings, n=1)]
        or get_close_matches(key.lower(), known, n=1, cutoff=0.7)
    )
    if nearest:
        return f"{key} is not a setting. Did you mean {nearest[0]}?"
    return f"{key} is not a setting." + (f" Choose from: {', '.join(siblings)}." if siblings else "")


def not_live(key: str) -> str:
    """Say that a setting cannot change during a run."""
    if "@" in key:
        return f"{key.partition('@')[0]} takes one value here. Put its dated values in the scenario."
    if key.startswith(f"{CAPACITY}."):
        return f"{key} cannot change alone. Give every kind that is limited: capacity = {{ shop = 0.5 }}."
    return (
        f"{key} cannot change during a run. Policies, behavior, caution, transmissibility, severity and the "
        "contact and ventilation of places can."
    )


def explain(error: ValidationError) -> Iterator[tuple[str, str]]:
    """Each fault as its dotted key and a sentence."""
    for fault in error.errors():
        key = ".".join(part for part in fault["loc"] if isinstance(part, str))
        if fault["loc"][:1] == ("assumptions",):
            yield key, f'{key} takes a low and a high end from 0 on, like "behavior.shop_visits" = [2, 4].'
        elif fault["loc"][:1] == ("changes",) and fault["type"] != "value_error":
            yield key, 'each [[changes]] has just a day and a set, like day = 60 and set = { "key" = value }.'
        elif fault["type"] == "extra_forbidden":
            yield key, unknown_key(key)
        elif fault["type"] == "too_short" and len(fault["input"]) >= fault["ctx"]["min_length"]:
            continue  # The list is short only for want of an entry that has an error of its own.
        else:
            place = "".join(f" (entry {part + 1})" for part in fault["loc"] if isinstance(part, int))
            yield key, f"{key}{place} is {show(fault['input'])}, but {_requirement(key, fault)}"


def _requirement(key: str, fault: ErrorDetails) -> str:
    context = fault.get("ctx", {})
    match fault["type"]:
        case "value_error":
            mend = str(context["error"])
            if (
                key in LIVE
                and "spells" not in key
                and isinstance(fault["input"], list)
                and mend == "it must be a number"
            ):
                mend += ". For a value on each day, write { values = [...] }"
            return mend if mend.endswith("?") else f"{mend}."
        case "greater_than_equal" | "less_than_equal":
            return _range(key, fault["input"])
        case "literal_error":
            choices = re.findall(r"'(\w+)'", context["expected"])
            return f"that is not one of its choices. {suggest(fault['input'], choices)}"
        case "too_short":
            return f"it needs at least {context['min_length']} values."
        case "too_long":
            return f"it takes at most {context['max_length']} values."
        case "string_too_long":
            return f"it takes at most {context['max_length']:,} characters."
        case "tuple_type":
            return "it must be a list, in square brackets."
        case "string_type":
            return "it must be text, in quotes."
        case "dict_type" if key == "ensemble":
            return "each member is a table of dotted keys and values."
        case "model_type" | "dict_type":
            example = next(name for name in SETTINGS if name.startswith(f"{declared_key(key)}."))
            return f"it is a group of settings. Name one of them, such as {example}."
    return f"{fault['msg'].lower()}."


def _range(key: str, value: float) -> str:
    note = note_of(SETTINGS[declared_key(key)])
    if key == "format" and value > 1:
        return f"this version reads formats up to {note.high}. Upgrade city-abm."
    if note.unit in ("share", "shares"):
        mend = f" For {value:g} %, write {value / 100:g}." if 1 < value <= 100 else ""
        return f"it is a share between 0 and 1.{mend}"
    if note.low is None or note.high is None:
        return "it must be between 0 and 1e12."
    low, high = (
        f"{bound:,.0f}" if isinstance(bound, float) and bound >= 1000 else f"{bound:,}"
        for bound in (note.low, note.high)
    )
    return f"it must be between {low} and {high}{f' {note.unit}' if note.unit else ''}."
