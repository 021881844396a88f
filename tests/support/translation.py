"""Finds English that would reach a reader of another language."""

import ast
import re
from collections import deque
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from babel.messages.pofile import read_po

import abm
from abm.errors import InputError
from abm.translation import Message
from abm.translation.catalogs import LOCALES
from abm.translation.messages import FIELD, Capitalized, Phrase

PACKAGE = Path(abm.__file__).parent
MARKERS = {"msg": 1, "tr": 1, "nmsg": 2, "ntr": 2}
"""Each function, and how many templates it takes."""
_ENGLISH = re.compile(
    r"(?<![\w.=-])(the|is|are|of|and|or|with|has|have|was|were|in|to|for|from|not|it|by|but|on|at|than|more)(?![\w.=-])",
    re.IGNORECASE,
)
_TWO_WORDS = re.compile(r"(?<![\w.=-])[A-Za-z]{2,} +(?:[aI] )?[a-z]{2,}(?![\w=-])")
_FOR_PROGRAMMERS = {
    "option",
    "Option",
    "Argument",
    "Typer",
    "setting",
    "share",
    "query",
    "eval",
    "filterwarnings",
}
_FAULTS = {"AttributeError", "KeyError", "TypeError", "AssertionError", "NotImplementedError"}
EXEMPT = "# untranslated:"
"""With a reason, on a statement's first line or the line above, or a string's own line."""


def _called(node):
    return getattr(node.func, "id", getattr(node.func, "attr", "")) if isinstance(node, ast.Call) else ""


def unmarked(source):
    """The line and text of each piece of prose that no `msg` or `tr` has as its template."""
    lines, found = source.splitlines(), []

    def is_exempt(node):
        above = lines[node.lineno - 2].strip() if isinstance(node, ast.stmt) else ""
        return EXEMPT in lines[node.lineno - 1] or above.startswith(EXEMPT)

    def visit(node):
        if (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)) or (
            isinstance(node, ast.stmt | ast.expr) and is_exempt(node)
        ):
            return
        if _called(node) in _FOR_PROGRAMMERS | _FAULTS or _called(node) in ("compile", "fullmatch", "search"):
            return
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            if " " in node.value and (_TWO_WORDS.search(node.value) or _ENGLISH.search(node.value)):
                found.append((node.lineno, node.value))
            return
        if isinstance(node, ast.keyword) and node.arg in ("loc", "textcoords"):  # Matplotlib's own words.
            return
        templates = node.args[: MARKERS[_called(node)]] if _called(node) in MARKERS else []
        for child in ast.iter_child_nodes(node):
            if not (child in templates and isinstance(child, ast.Constant)):
                visit(child)

    visit(ast.parse(source))
    return found


def templates(source):
    """Each one that is written out in a call. That of a plural is a pair."""
    for node in ast.walk(ast.parse(source)):
        if _called(node) in MARKERS and node.args and isinstance(node.args[0], ast.Constant):
            texts = tuple(own.value for own in node.args[: MARKERS[_called(node)]])
            yield texts if len(texts) > 1 else texts[0]


@cache
def _english_words(language):
    """Those of the templates that none of the language's translations has."""
    with (LOCALES / language / "LC_MESSAGES" / "abm.po").open("rb") as file:
        entries = [own for own in read_po(file) if own.id]
    english, translated = (
        set(_words(FIELD.sub("", str([getattr(own, part) for own in entries])))) for part in ("id", "string")
    )
    # A few stand in translations too, as parts of commands.
    return english - translated | {
        "the",
        "and",
        "deaths",
        "days",
        "run",
        "runs",
        "with",
        "from",
        "rules",
        "city",
    }


def _words(text):
    return re.findall(r"(?<![\w./-])[^\W\d_]{2,}(?![\w/-]|\.\w)", text.replace("City ABM", "").lower())


def english_in(text, language):
    """The English words of a text that should be in another language."""
    return sorted(set(_words(text)) & _english_words(language))


def wrong_fields(source):
    """The line and template of each call whose values are not those that its template names."""
    for node in ast.walk(ast.parse(source)):
        if _called(node) in MARKERS and node.args and isinstance(node.args[0], ast.Constant):
            count = MARKERS[_called(node)]
            named = {own[1] for one in node.args[:count] for own in FIELD.findall(one.value)}
            given = {own.arg for own in node.keywords}
            if given and None not in given and named - ({"count"} if count > 1 else set()) != given:
                yield node.lineno, node.args[0].value


def plain_parts(parts):
    """What a translation leaves as it is."""
    for part in parts:
        if isinstance(part, str):
            yield part
        elif isinstance(part, Capitalized):
            yield from plain_parts(part.parts)
        elif isinstance(part, Phrase):
            for own in part.fields.values():
                yield from plain_parts(own)


def stays_english(texts):
    """Those of some warnings or notes that are no messages, or have English between their parts."""
    return [own for own in texts if any(map(_ENGLISH.search, plain_parts(Message(own).parts)))]


@contextmanager
def flattened_messages(monkeypatch):
    """Collects the messages that an f-string or a `join` turned into plain English inside another text."""
    recent, lost, new = deque(maxlen=60), [], Message.__new__

    def check(parts):
        for text in plain_parts(parts):
            lost.extend((own, text) for own in list(recent) if " " in text and own in text)

    def watched(cls, *parts):
        message = new(cls, *parts)
        check(message.parts)
        if any(isinstance(own, Phrase) and _TWO_WORDS.search(own.template) for own in message.parts):
            recent.append(message)
        return message

    def raised(error, *arguments):
        ValueError.__init__(error, *arguments)
        check(own for own in arguments if type(own) is str)

    monkeypatch.setattr(Message, "__new__", watched)
    monkeypatch.setattr(InputError, "__init__", raised)
    yield lost
