"""Turns pydantic's errors into sentences that say where, what and the mend."""

import re
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from abm.errors import suggest
from abm.scenario.fields import NOT_A_NUMBER, as_typed, note_of
from abm.scenario.settings import CAPACITY, LIVE, SECTIONS, SETTINGS, declared_key
from abm.scenario.units import unit_of
from abm.translation import joined, msg, nmsg, number


def show(value: Any) -> str:
    """A value as its author would have written it, cut short if long."""
    if isinstance(value, bool):
        text = str(value).lower()
    elif isinstance(value, int) and value.bit_length() > 200:
        text = msg("huge")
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
    refusal = msg("{key} is not a setting.", key=key)
    if nearest:
        return refusal + " " + msg("Did you mean {choice}?", choice=nearest[0])
    if siblings:
        return refusal + " " + msg("Choose from: {choices}.", choices=", ".join(siblings))
    return refusal


def not_live(key: str) -> str:
    """Say that a setting cannot change during a run."""
    if "@" in key:
        return msg(
            "{key} takes one value here. Put its dated values in the scenario.", key=key.partition("@")[0]
        )
    if key.startswith(f"{CAPACITY}."):
        return msg(
            "{key} cannot change alone. Give every kind that is limited: capacity = { shop = 0.5 }.", key=key
        )
    return msg(
        "{key} cannot change during a run. Policies, behavior, caution, transmissibility, severity and the "
        "contact and ventilation of places can.",
        key=key,
    )


def explain(error: ValidationError) -> Iterator[tuple[str, str]]:
    """Each fault as its dotted key and a sentence."""
    for fault in error.errors():
        key = ".".join(part for part in fault["loc"] if isinstance(part, str))
        if sentence := _sentence(key, fault):
            yield key, sentence


def _sentence(key: str, fault: ErrorDetails) -> str | None:
    if fault["loc"][:1] == ("assumptions",):
        return msg(
            '{key} takes a low and a high end from 0 on, like "behavior.shop_visits" = [2, 4].', key=key
        )
    if fault["loc"][:1] == ("changes",) and fault["type"] != "value_error":
        return msg('each [[changes]] has just a day and a set, like day = 60 and set = { "key" = value }.')
    if fault["type"] == "extra_forbidden":
        return unknown_key(key)
    if fault["type"] == "too_short" and len(fault["input"]) >= fault["ctx"]["min_length"]:
        return None  # The list is short only for want of an entry that has an error of its own.
    entries = [msg("(entry {number})", number=at + 1) for at in fault["loc"] if isinstance(at, int)]
    return msg(
        "{key} is {value}, but {requirement}",
        key=joined(" ", [key, *entries]),
        value=show(fault["input"]),
        requirement=_requirement(key, fault),
    )


def _requirement(key: str, fault: ErrorDetails) -> str:
    context = fault.get("ctx", {})
    match fault["type"]:
        case "value_error":
            mend = str(context["error"])
            if (
                key in LIVE
                and "spells" not in key
                and isinstance(fault["input"], list)
                and mend == NOT_A_NUMBER
            ):
                mend += ". " + msg("For a value on each day, write { values = [...] }")
            return mend if mend.endswith(("?", ".")) else mend + "."
        case "greater_than":
            return msg("it must be above {low}.", low=as_typed(context["gt"]))
        case "greater_than_equal" | "less_than_equal":
            return _range(key, fault["input"], context)
        case "literal_error":
            choices = re.findall(r"'(\w+)'", context["expected"])
            return msg("that is not one of its choices.") + " " + suggest(fault["input"], choices)
        case "too_short":
            return nmsg(
                "it needs at least {count} value.", "it needs at least {count} values.", context["min_length"]
            )
        case "too_long":
            return msg("it takes at most {most} values.", most=context["max_length"])
        case "string_too_long":
            return msg("it takes at most {most:,} characters.", most=context["max_length"])
        case "tuple_type":
            return msg("it must be a list, in square brackets.")
        case "string_type":
            return msg("it must be text, in quotes.")
        case "dict_type" if key == "ensemble":
            return msg("each member is a table of dotted keys and values.")
        case "model_type" | "dict_type":
            example = next(name for name in SETTINGS if name.startswith(f"{declared_key(key)}."))
            return msg("it is a group of settings. Name one of them, such as {example}.", example=example)
    return msg("that is not a value that it can take.")


def _range(key: str, value: float, bound: Mapping[str, Any]) -> str:
    note = note_of(SETTINGS[declared_key(key)])
    if key == "format" and value > 1:
        return msg("this version reads formats up to {high}. Upgrade city-abm.", high=note.high)
    if note.unit in ("share", "shares"):
        rule = msg("it is a share between 0 and 1.")
        if not 1 < value <= 100:
            return rule
        mend = msg("For {percent} %, write {share}.", percent=as_typed(value), share=as_typed(value / 100))
        return rule + " " + mend
    if note.low is None or note.high is None:
        # The entries of a list have bounds of their own, and only the one that was passed is known here.
        if "ge" in bound:
            return msg("it must be at least {low}.", low=as_typed(bound["ge"]))
        return msg("it must be at most {high}.", high=as_typed(bound["le"]))
    # A small bound keeps its decimal point, as it would be typed.
    low, high = (number(int(own)) if own >= 1000 else str(own) for own in (note.low, note.high))
    if note.unit:
        return msg("it must be between {low} and {high} {unit}.", low=low, high=high, unit=unit_of(key))
    return msg("it must be between {low} and {high}.", low=low, high=high)
