"""How a message names things, and the options that it suggests. Each of those must work as it is typed."""

import re
from collections.abc import Iterable

from abm.translation import Message, in_words, joined, msg

_MOST_LISTED = 8


def listed(names: Iterable[object], most: int = _MOST_LISTED) -> str:
    """The first few."""
    shown = [own if isinstance(own, Message) else str(own)[:40] for own in names]
    first = joined(", ", shown[:most])
    return msg("{first} and {count:,} more", first=first, count=len(shown) - most) if shown[most:] else first


def typed(flag: str, value: object) -> str:
    """An option for a command line. A value that is no plain word is quoted."""
    text = str(value)
    if re.fullmatch(r"\w[\w.-]*", text, re.ASCII):
        return f"{flag} {text}"
    return f"{flag} '" + text.replace("'", "'\"'\"'") + "'"


def either(options: Iterable[str]) -> str:
    """As alternatives."""
    return in_words(dict.fromkeys(options), alternatives=True)
