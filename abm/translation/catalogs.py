"""The languages, with their catalogs and their ways of writing numbers and dates.

A catalog is read from its `.po` file when it is first needed, so there is nothing to compile. Babel is
imported only then, or for a date in words.
"""

import datetime as dt
import io
from functools import cache
from gettext import GNUTranslations, NullTranslations
from pathlib import Path

ENGLISH = "en"
LOCALES = Path(__file__).parent / "locale"
_CATALOG = "LC_MESSAGES/abm.po"


@cache
def languages() -> tuple[str, ...]:
    """Their codes, with English first."""
    return (ENGLISH, *sorted(path.parents[1].name for path in LOCALES.glob(f"*/{_CATALOG}")))


def own_name(code: str) -> str:
    """What a language calls itself."""
    from babel import Locale

    return str(Locale.parse(code).get_display_name()).capitalize()


@cache
def catalog(code: str) -> NullTranslations:
    """An entry that is missing, or marked as fuzzy, stays in English."""
    if code == ENGLISH:
        return NullTranslations()
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    with (LOCALES / code / _CATALOG).open("rb") as file:
        write_mo(compiled := io.BytesIO(), read_po(file, code))
    return GNUTranslations(io.BytesIO(compiled.getvalue()))


@cache
def separators(code: str) -> tuple[str, str]:
    """That of thousands, and the decimal mark."""
    # Translators: this number shows how all are written. A no-break space may separate the thousands.
    sample = catalog(code).gettext("12,345.6")
    return sample[2], sample[-2]


def with_separators(figure: str, code: str) -> str:
    """A number that is written in English, as a language writes it."""
    return figure.translate(str.maketrans(",.", "".join(separators(code))))


def date_in_words(date: dt.date, code: str, skeleton: str = "yMMMd") -> str:
    """The `skeleton` is Unicode's, and says which fields to show. English puts the day first."""
    from babel.dates import format_skeleton

    moment = dt.datetime(date.year, date.month, date.day)
    return str(format_skeleton(skeleton, moment, locale="en_GB" if code == ENGLISH else code))
