"""Keeps the messages of a JSON file translatable, so that a stored result can be reported in any language.

The file holds each text in English, where it belongs. Its key `messages` says what each was made of.
"""

import datetime as dt
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from abm.translation.messages import Capitalized, Figure, Message, Part, Phrase

_KEY = "messages"


def with_messages(content: Mapping[str, Any]) -> dict[str, Any]:
    """What to write."""
    found = {own: [_as_json(part) for part in own.parts] for own in _messages_in(content)}
    return {**content, _KEY: found} if found else dict(content)


def revived(content: Mapping[str, Any]) -> dict[str, Any]:
    """What was written. A text that was edited since, or stored without its parts, stays plain English."""
    stored, known = content.get(_KEY), {}
    for text, written in stored.items() if isinstance(stored, dict) else ():
        with suppress(LookupError, TypeError, ValueError, AttributeError, RecursionError, OverflowError):
            if _longest(parts := _from_json(written)) <= 10 * len(text) + 1000 and Message(*parts) == text:
                known[text] = Message(*parts)
    return dict(_replaced({key: own for key, own in content.items() if key != _KEY}, known))


def _messages_in(value: Any) -> Iterator[Message]:
    if isinstance(value, Message):
        yield value
    elif isinstance(value, Mapping | list | tuple):
        for own in [*value, *value.values()] if isinstance(value, Mapping) else value:
            yield from _messages_in(own)


def _replaced(value: Any, known: Mapping[str, Message]) -> Any:
    if not known:
        return value
    if isinstance(value, dict):
        return {known.get(key, key): _replaced(own, known) for key, own in value.items()}
    if isinstance(value, list):
        return [_replaced(own, known) for own in value]
    return known.get(value, value) if isinstance(value, str) else value


def _longest(parts: tuple[Part, ...]) -> int:
    """A bound on their text. Fields that stand many times in nested templates could fill the memory."""
    length = 0
    for part in parts:
        if isinstance(part, Phrase):
            text = part.plural if part.plural and part.amount != 1 else part.template
            filled = (text.count(f"{{{name}}}") * _longest(own) for name, own in part.fields.items())
            length += len(text) + sum(filled)
        else:
            length += _longest(part.parts) if isinstance(part, Capitalized) else len(str(part))
    return length


def _as_json(part: Part) -> Any:
    if isinstance(part, str):
        return part
    if isinstance(part, dt.date):
        return {"date": part.isoformat()}
    if isinstance(part, Figure):
        return {"figure": part.text}
    if isinstance(part, Capitalized):
        return {"capitalized": [_as_json(own) for own in part.parts]}
    fields = {name: [_as_json(one) for one in own] for name, own in part.fields.items()}
    counted = {"plural": part.plural, "count": part.amount} if part.plural else {}
    return {"template": part.template, **({"fields": fields} if fields else {}), **counted}


def _from_json(parts: list[Any]) -> tuple[Part, ...]:
    def part(own: Any) -> Part:
        if isinstance(own, str):
            return own
        if "date" in own:
            return dt.date.fromisoformat(own["date"])
        if "figure" in own:
            return Figure(str(own["figure"]))
        if "capitalized" in own:
            return Capitalized(_from_json(own["capitalized"]))
        fields = {name: _from_json(one) for name, one in own.get("fields", {}).items()}
        return Phrase(str(own["template"]), fields, str(own.get("plural", "")), int(own.get("count", 1)))

    return tuple(map(part, parts))
