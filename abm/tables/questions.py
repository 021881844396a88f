"""How a message names things, and the options that it suggests. Each of those must work as it is typed."""

import re
from collections.abc import Iterable

_MOST_LISTED = 8


def listed(names: Iterable[object], most: int = _MOST_LISTED) -> str:
    """The first few."""
    shown = [str(own)[:40] for own in names]
    return ", ".join(shown[:most]) + f" and {len(shown) - most:,} more" * (len(shown) > most)


def typed(flag: str, value: object) -> str:
    """An option for a command line. A value that is no plain word is quoted."""
    text = str(value)
    if re.fullmatch(r"\w[\w.-]*", text, re.ASCII):
        return f"{flag} {text}"
    return f"{flag} '" + text.replace("'", "'\"'\"'") + "'"


def either(options: Iterable[str]) -> str:
    """As alternatives."""
    *others, last = dict.fromkeys(options)
    return f"{', '.join(others)} or {last}" if others else last
