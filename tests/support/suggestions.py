"""Types the options that a message suggests, and picks the answers of a question, as a user would."""

import re
import shlex

from typer.testing import CliRunner

import abm
from abm.cli import app
from abm.tables.questions import question_in
from tests.support.translation import stays_english

_OPTION = r"""--[a-z-]+ (?:(?:'[^']*'|"'")+|[\w=.:-]*\w)"""


def suggested(message):
    """Each suggestion as a list of words. Options that follow each other are one suggestion."""
    return [shlex.split(own) for own in re.findall(rf"{_OPTION}(?: {_OPTION})*", message)]


def offered(asking):
    """Each answer of a question or a note as a list of words. What a page would show must be fit for one."""
    shown = [asking.asks, *(own.label for own in asking.answers)]
    assert all(shown)
    assert [own for own in shown if "--" in own] == []
    assert len(set(shown)) == len(shown)
    # A label may be the user's own header or value, in any language.
    made = [own.label for own in asking.answers if not own.options[0][1].endswith(own.label)]
    assert stays_english([asking.asks, *made]) == []
    return [[word for option in own.options for word in option] for own in asking.answers]


def outcome(*words):
    """What the command prints, or the error that ends it."""
    done = CliRunner().invoke(app, list(map(str, words)))
    if isinstance(done.exception, abm.InputError):
        return done.exception
    assert done.exit_code == 0, (words, done.output, done.exception)
    return done.stdout


def answers(*words, depth=4):
    """What the command prints for each way of following its suggestions. Every one must lead there.

    So must every other answer that a page would offer.
    """
    found = outcome(*words)
    if isinstance(found, str):
        return {"": found}
    ways = suggested(str(found))
    assert ways, f"{words} suggests nothing: {found}"
    assert depth, f"{words} goes on asking: {found}"
    if question := question_in(found):
        assert [own for own in ways if own not in offered(question)] == []
        for way in (own for own in offered(question) if own not in ways):
            by_first_answers(*words, *way, depth=depth - 1)
    else:  # Only the reader of networks, which no page offers, suggests options in a plain error.
        assert "source=" in str(found), f"{words} has no answers: {found}"
    return {
        " ".join([*way, *later.split()]): text
        for way in ways
        for later, text in answers(*words, *way, depth=depth - 1).items()
    }


def by_first_answers(*words, depth=4):
    """What the command prints, given the first answer to each question."""
    found = outcome(*words)
    if isinstance(found, str):
        return found
    question = question_in(found)
    assert question, f"{words} is refused: {found}"
    assert depth, f"{words} goes on asking: {found}"
    return by_first_answers(*words, *offered(question)[0], depth=depth - 1)
