"""Corrects the notes of a table that is read once for each series, each time as if it held cases."""

import re
from collections.abc import Iterable

from abm.translation import Message
from abm.translation.messages import Part, Phrase


def without_false_unused(notes: list[str]) -> list[str]:
    """The reading of one series calls the others' columns unused."""
    # untranslated: a pattern for the English text
    used, kept = {found[1] for own in notes if (found := re.match(r"'(.+?)' is ", own))}, []
    for note in notes:
        if not (found := re.fullmatch(r"Not used[^:]*: (.*?)( and [\d,]+ more)?\.", note)):
            kept.append(note)
        elif unused := [own for own in found[1].split(", ") if own not in used]:
            kept.append(_with_field(note, found[1], ", ".join(unused)))
            used.update(unused)
    return kept


def renamed(note: str, read_as: Iterable[str], name: str) -> str:
    """If it says that a column is one of `read_as`, it now gives this name."""
    found = re.search(rf"' is ({'|'.join(read_as)})\b", note)
    return _with_field(note, found[1], name) if found else note


def _with_field(note: str, old: str, new: str) -> str:
    """With another value in the field that has this one, so that it can still be translated."""

    def changed(part: Part) -> Part:
        if not isinstance(part, Phrase):
            return part
        fields = {
            name: (new,) if Message(*own) == old else tuple(map(changed, own))
            for name, own in part.fields.items()
        }
        return part._replace(fields=fields)

    if new == old:
        return note
    if not isinstance(note, Message):
        return new.join(note.rsplit(old, 1))
    return Message(*map(changed, note.parts))
