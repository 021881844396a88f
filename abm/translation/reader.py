"""The language of whoever is reading now. It belongs to a thread or a task, so two visitors can differ."""

import datetime as dt
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, SupportsIndex

from abm.translation.catalogs import ENGLISH, date_in_words, with_separators
from abm.translation.messages import Message, phrase, rendered

_language = ContextVar("language", default=ENGLISH)


def language() -> str:
    """Its code."""
    return _language.get()


@contextmanager
def speaking(code: str) -> Iterator[None]:
    """Within this block, `tr` gives this language."""
    token = _language.set(code)
    try:
        yield
    finally:
        _language.reset(token)


def tr(text: str, /, **values: Any) -> str:
    """A message, or a template as `msg` takes it, in the reader's language. Never pass a user's own text."""
    if isinstance(text, Message) and not values:
        return text.in_language(language())
    return rendered([phrase(text, values)], language())


def ntr(singular: str, plural: str, count: SupportsIndex, /, **values: Any) -> str:
    """What `nmsg` says, in the reader's language."""
    return rendered([phrase(singular, {"count": count, **values}, plural, count)], language())


def written(value: float, form: str = ",.10g") -> str:
    """A number with the reader's separators."""
    return with_separators(format(value, form), language())


def written_date(date: dt.date | str, skeleton: str = "yMMMd") -> str:
    """Like 5 Mar 2020. Text is taken as year-month-day."""
    day = dt.date.fromisoformat(date[:10]) if isinstance(date, str) else date
    return date_in_words(day, language(), skeleton)
