"""What the package raises and warns about."""

from collections.abc import Iterable
from difflib import get_close_matches

from abm.translation import Message, joined, msg

_USUAL_CAUSES = (
    msg("No space left on device"),
    msg("Disk quota exceeded"),
    msg("Permission denied"),
    msg("Operation not permitted"),
    msg("No such file or directory"),
    msg("Is a directory"),
    msg("Not a directory"),
    msg("File exists"),
    msg("File name too long"),
    msg("Read-only file system"),
    msg("Access is denied"),
    msg("The process cannot access the file because it is being used by another process"),
)
"""The words of operating systems. The last two are those of Windows."""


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


def cause_of(error: OSError) -> str:
    """The system's words, which are a message if they are common ones."""
    text = error.strerror or str(error)
    if isinstance(text, Message):
        return text
    return next((own for own in _USUAL_CAUSES if own == text.rstrip(".")), text.rstrip("."))


def briefly(cause: object, length: int) -> str:
    """The start of another library's text. A message stays whole, so that it can be translated."""
    text = str(cause)
    return text if isinstance(text, Message) else text[:length]


def suggest(word: object, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or all of them if none is near."""
    choices = list(choices)
    written = {own.lower(): own for own in choices}
    nearest = get_close_matches(str(word)[:100].lower(), written, n=1)
    if nearest:
        return msg("Did you mean {choice}?", choice=written[nearest[0]])
    return msg("Choose from: {choices}.", choices=joined(", ", choices))
