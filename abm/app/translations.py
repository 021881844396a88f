"""The dashboard's text, in each language. English help comes from the settings themselves."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from abm.errors import InputError, suggest

LANGUAGES = {"en": "English", "es": "Español"}
Translations = dict[str, Any]


def translations_for(language: object) -> Translations:
    """A language's catalog."""
    if not isinstance(language, str) or language not in LANGUAGES:
        raise InputError(f"There is no language {language!r}. {suggest(language, LANGUAGES)}")
    return _catalog(language)


@cache
def _catalog(language: str) -> Translations:
    path = Path(__file__).parent / "languages" / f"{language}.toml"
    return tomllib.loads(path.read_text(encoding="utf-8"))


def written(number: float, texts: Translations, digits: str = ",.10g") -> str:
    """A number with the language's separators."""
    return with_separators(format(number + 0, digits), texts)


def with_separators(number: str, texts: Translations) -> str:
    """The same, of one that is written in English already."""
    return number.translate(str.maketrans(",.", texts["thousands"] + texts["decimal"]))
