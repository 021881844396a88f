"""Joins the warnings of a sweep's cases, or an ensemble's members, into a few that say where they hold."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from abm.scenario.fields import LEFT_OUT
from abm.translation import msg

Case = Mapping[str, Any]
"""The settings that set one case apart, by dotted key."""
_MOST_EXTREMES, _MOST_OF_SOME = 40, 8
_NUMBER = re.compile(r"(?<![\w.])-?\d[\d,.e+-]*|never arrive, ")
_NO_EFFECT = re.compile(r".* ha(s|ve) no effect: ")
# untranslated: these are looked for in the English of warnings
_OF_A_VALUE_TRIED = ("nobody obeys", "lets everyone in", "has that value already", "no compliance is between")


@dataclass
class _Kind:
    """Warnings that differ only in their numbers."""

    first: str
    alike: bool = True
    positions: list[int] = field(default_factory=list)
    only_in_controls: bool = True


def across_cases(
    found: Iterable[tuple[Case, Iterable[str]]], naming: Callable[[list[int]], str], idle_in_some: bool = True
) -> list[str]:
    """One warning for each kind that any case draws.

    A control case, in which a varied setting is switched off, is meant to leave others with no effect.
    So that is said only if it holds in some other case too.

    Args:
        found: Each case, with its warnings.
        naming: Gives the words that begin a warning, from the positions of the cases that draw it.
        idle_in_some: Whether to tell of settings that have no effect in only some of the cases.
    """
    kinds: dict[tuple[str, int], _Kind] = {}
    count = 0
    for case, sentences in found:
        control, seen = any(_is_off(key, value) for key, value in case.items()), []
        for warning in sentences:
            seen.append(shape := _NUMBER.sub("", warning))
            kind = kinds.setdefault((shape, seen.count(shape)), _Kind(warning))
            kind.positions.append(count)
            kind.alike &= warning == kind.first
            kind.only_in_controls &= control
        count += 1
    of_all = [own.first for own in kinds.values() if own.alike and len(own.positions) == count]
    of_some = [
        _said_of(naming(own.positions), own)
        for own in kinds.values()
        if (len(own.positions) == count and not own.alike)
        or (len(own.positions) < count and _matters(own, idle_in_some))
    ]
    # What makes a figure wrong comes before what only makes a case needless.
    of_some.sort(key=lambda own: bool(_NO_EFFECT.match(own)))
    if (left := len(of_some) - _MOST_OF_SOME) > 1:
        of_some[_MOST_OF_SOME:] = [
            msg("Some cases draw {left} more warnings. Mend those above to see them.", left=left)
        ]
    return of_all + of_some


def _said_of(cases: str, kind: _Kind) -> str:
    if kind.alike:
        return cases + ": " + kind.first
    return msg("{cases}, with the figures of the first: {warning}", cases=cases, warning=kind.first)


def _is_off(key: str, value: Any) -> bool:
    return not key.endswith(("_day", "seed")) and (value is None or value in (0, LEFT_OUT, "false"))


def _matters(kind: _Kind, idle_in_some: bool) -> bool:
    if not _NO_EFFECT.match(kind.first):
        return True
    return (
        idle_in_some and not kind.only_in_controls and not any(own in kind.first for own in _OF_A_VALUE_TRIED)
    )


def extreme_cases(cases: Sequence[Case]) -> list[int]:
    """The positions of all of a few cases; of many, those with a setting's lowest or highest value."""
    if len(cases) <= _MOST_EXTREMES // 4:
        return list(range(len(cases)))
    chosen = [0]
    for key in dict.fromkeys(key for case in cases for key in case):
        values = [case.get(key) for case in cases]
        numbers = {at: own for at, own in enumerate(values) if isinstance(own, int | float)}
        if numbers:
            chosen += [pick(numbers, key=numbers.__getitem__) for pick in (min, max)]
        others = {str(own): at for at, own in reversed(list(enumerate(values))) if at not in numbers}
        chosen += [others[own] for own in dict.fromkeys([*sorted(others)[:2], *sorted(others)[-2:]])]
    return sorted(list(dict.fromkeys(chosen))[:_MOST_EXTREMES])
