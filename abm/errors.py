"""What the package raises and warns about."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """The user's input cannot be used. The message says where, what and how to mend it."""


class FitError(InputError):
    """An equation model could not be solved or fitted with what it was given."""


class RunError(RuntimeError):
    """So many runs of an experiment failed that there is nothing to report."""


class ScenarioWarning(UserWarning):
    """A scenario runs, but part of it will not do what its author probably meant."""


def later_format(source: object, found: object, known: int) -> InputError:
    """The refusal of a file from a later version."""
    return InputError(f"{source} has format {found}, but this version reads up to {known}. Upgrade City ABM.")


def suggest(word: object, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or all of them if none is near."""
    choices = list(choices)
    written = {own.lower(): own for own in choices}
    nearest = get_close_matches(str(word)[:100].lower(), written, n=1)
    return f"Did you mean {written[nearest[0]]}?" if nearest else f"Choose from: {', '.join(choices)}."
