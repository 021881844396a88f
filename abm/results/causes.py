"""What went wrong, in words that go inside another message."""

from abm.translation import Message, msg

_COMMON = (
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


def cause_of(error: OSError) -> str:
    """The system's words, which are a message if they are common ones."""
    text = error.strerror or str(error)
    if isinstance(text, Message):
        return text
    return next((own for own in _COMMON if own == text.rstrip(".")), text.rstrip("."))


def briefly(cause: object, length: int) -> str:
    """The start of another library's text. A message stays whole, so that it can be translated."""
    text = str(cause)
    return text if isinstance(text, Message) else text[:length]
