"""Types the options that a message suggests, as a user would."""

import re
import shlex

from typer.testing import CliRunner

import abm
from abm.cli import app

_OPTION = r"""--[a-z-]+ (?:(?:'[^']*'|"'")+|[\w=.:-]*\w)"""


def suggested(message):
    """Each suggestion as a list of words. Options that follow each other are one suggestion."""
    return [shlex.split(own) for own in re.findall(rf"{_OPTION}(?: {_OPTION})*", message)]


def outcome(*words):
    """What the command prints, or the error that ends it."""
    done = CliRunner().invoke(app, list(map(str, words)))
    if isinstance(done.exception, abm.InputError):
        return done.exception
    assert done.exit_code == 0, (words, done.output, done.exception)
    return done.stdout


def answers(*words, depth=4):
    """What the command prints for each way of following its suggestions. Every one must lead there."""
    found = outcome(*words)
    if isinstance(found, str):
        return {"": found}
    ways = suggested(str(found))
    assert ways, f"{words} suggests nothing: {found}"
    assert depth, f"{words} goes on asking: {found}"
    return {
        " ".join([*way, *later.split()]): text
        for way in ways
        for later, text in answers(*words, *way, depth=depth - 1).items()
    }
