"""Words that many warnings share."""

from typing import Any

from abm.scenario.fields import LEFT_OUT
from abm.scenario.overrides import plain
from abm.translation import in_words, msg, nmsg


def stated(key: str, value: object) -> str:
    """A setting's value, as a reason."""
    return msg("{key} is {value}", key=key, value=value)


def left_out(key: str) -> str:
    """That a setting has no value, as a reason."""
    return msg("{key} is left out", key=key)


def all_zero(keys: list[str]) -> str:
    """That one or more settings are 0, as a reason."""
    return nmsg("{keys} is 0", "{keys} are 0", len(keys), keys=in_words(keys))


def no_effect(keys: list[str], reason: str) -> str:
    """The sentence for one or more idle settings."""
    return nmsg(
        "{keys} has no effect: {reason}.",
        "{keys} have no effect: {reason}.",
        len(keys),
        keys=", ".join(keys),
        reason=reason,
    )


def listed(days: list[int]) -> str:
    """Days, as a warning names them."""
    first, *others = dict.fromkeys(days)
    if others:
        return msg("day {day} (and on {others:,} more)", day=first, others=len(others))
    return msg("day {day}", day=first)


def shown(value: Any) -> str:
    """A value, as a warning quotes it."""
    return LEFT_OUT if value is None else str(plain(value)).lower()[:60]
