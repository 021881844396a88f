"""Reading a user's text file, however their editor saved it, and comparing the names in it."""

import codecs
import unicodedata
from contextlib import suppress
from pathlib import Path

from abm.errors import InputError, cause_of
from abm.translation import msg

# UTF-32 comes first, because its little-endian mark begins like UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_A_START_BYTES = 1_000_000
_CODE_PAGES = ("cp1252", "mac_roman", "cp850")
_LIKELY_LETTERS = frozenset("áéíóúñüãõâêôçàÁÉÍÓÚÑ")


def folded(text: str) -> str:
    """In lowercase and without accents, but with its signs."""
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)).casefold()


def read_text(path: Path, limit_mb: int) -> str:
    """The file's text, with plain line ends and no byte-order mark."""
    return decode(read_bytes(path, limit_mb), path)


def read_bytes(path: Path, limit_mb: int) -> bytes:
    """The file's content, unless it is too large."""
    limit = limit_mb * 1_000_000
    try:
        with path.open("rb") as file:
            raw = file.read(limit + 1)
    except OSError as error:
        raise InputError(msg("{path} cannot be read: {reason}.", path=path, reason=cause_of(error))) from None
    if len(raw) > limit:
        raise InputError(
            msg(
                "{path} is larger than the limit of {limit_mb} MB. Is it the right file?",
                path=path,
                limit_mb=limit_mb,
            )
        )
    return raw


def decode(raw: bytes, path: Path) -> str:
    """Like `read_text`, for content that is read already."""
    text = raw.decode(encoding_of(raw, path), "replace")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def encoding_of(raw: bytes, path: Path) -> str:
    """That of a file, from its content or from the start of that, which may end within a letter."""
    mended = raw.decode("utf-8", "replace")
    if (strays := mended.count("\ufffd")) and len(raw) - len(mended) > 3 * strays and b"\0" not in raw:
        return "utf-8"  # But for a stray byte. A code page would garble every accent.
    for encoding in _likely_encodings(raw):
        with suppress(UnicodeDecodeError):
            if "\0" not in codecs.getincrementaldecoder(encoding)().decode(raw, len(raw) < _A_START_BYTES):
                return encoding
    raise InputError(msg("{path} is not a text file. Save it as plain text, in UTF-8.", path=path))


def _likely_encodings(raw: bytes) -> tuple[str, ...]:
    # No statistical detector: on a short file with one accent it guesses a wrong code page.
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return (encoding,)
    if b"\0" in raw:
        # Latin text in UTF-16 has a zero in every other byte.
        return ("utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be",)
    accented = raw[:1_000_000].translate(None, bytes(range(128)))

    def likely_letters(code_page: str) -> int:
        return sum(letter in _LIKELY_LETTERS for letter in accented.decode(code_page, "replace"))

    # Windows' code page, unless nearly all the odd bytes are Spanish or Portuguese letters in another.
    best = max(_CODE_PAGES, key=likely_letters)
    return ("utf-8", best if likely_letters(best) > 0.8 * len(accented) else "cp1252")
