"""English text that can be said again in another language.

A template has named fields, as in `msg("{file} has {rows:,} rows.", file=path, rows=12_000)`. Braces that
name no value stay as they are. What goes into a field decides how a translation shows it:

| Value | In a translation |
|---|---|
| A message, or an error that has one | translated too |
| A number with a format, like `{rows:,}` | with the language's separators |
| A date | as the language writes dates |
| Anything else, or a number with no format | unchanged: it is the user's own, or something to type |

`+`, `*`, `str` and `joined` keep a message whole. An f-string, `str.join` or a slice gives plain English.
"""

import datetime as dt
import re
from collections.abc import Iterable, Mapping
from functools import cache
from numbers import Real
from typing import Any, NamedTuple, Self, SupportsIndex

from abm.translation.catalogs import ENGLISH, catalog, date_in_words, with_separators

FIELD = re.compile(r"\{((\w+)(!r)?(?::([^{}]*))?)\}")
"""The groups are the whole field, its name, its conversion and its format."""


class Figure(NamedTuple):
    """A number as English writes it."""

    text: str


class Phrase(NamedTuple):
    """An entry of the catalog, with what goes into each of its fields. With a `plural`, `amount` chooses."""

    template: str
    fields: Mapping[str, "tuple[Part, ...]"]
    plural: str = ""
    amount: int = 1


class Capitalized(NamedTuple):
    """Parts that begin a sentence."""

    parts: "tuple[Part, ...]"


Part = str | dt.date | Figure | Phrase | Capitalized


class Message(str):
    """As a string it is the English text. `in_language` gives any other."""

    parts: tuple[Part, ...]

    def __new__(cls, *parts: Part) -> Self:
        flat = tuple(one for own in parts for one in (own.parts if isinstance(own, Message) else (own,)))
        message = super().__new__(cls, rendered(flat, ENGLISH))
        message.parts = flat
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self.parts

    def __str__(self) -> str:
        return self  # So `str(error)` is still a message.

    def __add__(self, other: str) -> "Message":
        return Message(self, other) if isinstance(other, str) else NotImplemented

    def __radd__(self, other: str) -> "Message":
        return Message(other, self) if isinstance(other, str) else NotImplemented

    def __mul__(self, times: SupportsIndex) -> "Message":
        return Message(*[self] * times)

    def in_language(self, code: str) -> str:
        """As plain text."""
        return rendered(self.parts, code)


def msg(template: str, /, **values: Any) -> Message:
    """A message. The template must be written out in the call, for translators' tools to find."""
    return Message(phrase(template, values))


def nmsg(singular: str, plural: str, count: SupportsIndex, /, **values: Any) -> Message:
    """One whose words depend on a count, which is also the value of the field `count`."""
    return Message(phrase(singular, {"count": count, **values}, plural, count))


def number(value: float, form: str = ",") -> Message:
    """A number by itself, to go into a list or a field."""
    return Message(Figure(format(value, form)))


def joined(separator: str, texts: Iterable[str]) -> Message:
    """Like `separator.join(texts)`."""
    return Message(*[part for own in texts for part in (separator, own)][1:])


def in_words(texts: Iterable[str], alternatives: bool = False) -> Message:
    """Like "a, b and c", or "a, b or c"."""
    *others, last = [*texts] or [""]
    if not others:
        return Message(last)
    if alternatives:
        return msg("{others} or {last}", others=joined(", ", others), last=last)
    return msg("{others} and {last}", others=joined(", ", others), last=last)


def capitalized(text: str) -> Message:
    """With its first letter in uppercase, and the others as they are."""
    return Message(Capitalized(Message(text).parts))


def phrase(template: str, values: Mapping[str, Any], plural: str = "", count: SupportsIndex = 1) -> Phrase:
    """The values are written down now, so a phrase is plain data that can be stored or sent."""
    fields = {
        field: _parts_of(values[name], bool(conversion), form)
        for field, name, conversion, form in _fields_in(f"{template}{plural}")
        if name in values
    }
    return Phrase(template[:], fields, plural, int(count))


@cache
def _fields_in(template: str) -> list[tuple[str, str, str, str]]:
    return FIELD.findall(template)


def _parts_of(value: Any, quoted: bool, form: str) -> tuple[Part, ...]:
    value = repr(value) if quoted else str(value) if isinstance(value, BaseException) else value
    if isinstance(value, Message) and not form:
        return value.parts
    if isinstance(value, dt.date):
        return (dt.date(value.year, value.month, value.day),)
    text = format(value, form)
    return (Figure(text) if form and isinstance(value, Real) else text[:],)


def rendered(parts: Iterable[Part], code: str) -> str:
    """Nothing here formats or evaluates a template, so one from a user's file can do no harm."""
    return "".join([_text_of(own, code) for own in parts])


def _text_of(part: Part, code: str) -> str:
    if isinstance(part, str):
        return part
    if isinstance(part, Figure):
        return with_separators(part.text, code)
    if isinstance(part, dt.date):
        return part.isoformat() if code == ENGLISH else date_in_words(part, code)
    if isinstance(part, Capitalized):
        text = rendered(part.parts, code)
        return text[:1].upper() + text[1:]
    if part.plural:
        text = catalog(code).ngettext(part.template, part.plural, part.amount)
    else:
        text = part.template and catalog(code).gettext(part.template)
    fields = part.fields
    return FIELD.sub(lambda own: rendered(fields[own[1]], code) if own[1] in fields else own[0], text)
