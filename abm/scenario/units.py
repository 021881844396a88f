"""The unit of a setting, in words."""

from abm.scenario.fields import note_of
from abm.scenario.settings import SETTINGS, declared_key
from abm.translation import Message, msg

_UNITS = {
    "share": Message("%"),
    "shares": Message("%"),
    "days": msg("days"),
    "years": msg("years"),
    "minutes": msg("minutes"),
    "people": msg("people"),
    "places": msg("places"),
    "a week": msg("a week"),  # untranslated: the unit as it is declared
    "per hour": msg("per hour"),  # untranslated: the unit as it is declared
    "days of mean income": msg("days of mean income"),  # untranslated: the unit as it is declared
}
"""The others are symbols, like km²."""


def is_share(key: str) -> bool:
    """Whether a setting is a share between 0 and 1, or a list of them."""
    return declared_unit(key) in ("share", "shares")


def unit_of(key: str) -> str:
    """Like "days". It is "%" for a share, and empty if there is none."""
    unit = declared_unit(key)
    return _UNITS.get(unit) or Message(unit)


def declared_unit(key: str) -> str:
    """As `setting` was given it."""
    field = SETTINGS.get(declared_key(key))
    return note_of(field).unit if field else ""
