"""What the package raises and warns about."""

from collections.abc import Iterable
from difflib import get_close_matches

from abm.translation import joined, msg

_USUAL_CAUSES: tuple[str, ...] = (
    msg("No such file or directory"),
    msg("Permission denied"),
    msg("Operation not permitted"),
    msg("Is a directory"),
    msg("Not a directory"),
    msg("File name too long"),
)
"""Why a file cannot be read, in the words of operating systems."""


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
    return InputError(
        msg(
            "{source} has format {found}, but this version reads up to {known}. Upgrade City ABM.",
            source=source,
            found=found,
            known=known,
        )
    )


def reason_of(error: OSError) -> str:
    """What the operating system said, as a message if it is one of the usual things."""
    said = error.strerror or str(error)
    return next((own for own in _USUAL_CAUSES if own == said), said)


def suggest(word: object, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or all of them if none is near."""
    choices = list(choices)
    written = {own.lower(): own for own in choices}
    nearest = get_close_matches(str(word)[:100].lower(), written, n=1)
    if nearest:
        return msg("Did you mean {choice}?", choice=written[nearest[0]])
    return msg("Choose from: {choices}.", choices=joined(", ", choices))
