"""Finds the columns that tell a table's rows apart: its places, sexes, years and the like."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from abm.tables.numbers import is_number
from abm.tables.questions import either, typed
from abm.tables.table import Table
from abm.tables.vocabulary import YEAR, YEAR_NUMBER, words_of

_MOST_SUGGESTED = 3


def told_apart_by(table: Table, within: object, used: Iterable[str]) -> tuple[list[str], bool]:
    """The columns that tell apart the rows of one date or band, and whether they tell all of them apart.

    `within` has each row's date or band. A column of figures differs from row to row too, but a column of
    places has about as many values as a date has rows.
    """
    key = pd.factorize(np.asarray(within))[0]
    others = [own for own in table.cells if own not in set(used) and table.cells[own].nunique() > 1]
    codes = {own: pd.factorize(table.cells[own])[0] for own in others}
    numeric = {own for own in others if table.mostly(own, is_number)}
    most, groups = 3 * np.bincount(key).max(), np.zeros(len(key), dtype=np.int64)
    found: list[str] = []
    while (repeats := _repeats(key, groups)) and codes:
        tried = {own: _joined(groups, column) for own, column in codes.items() if own not in found}
        left = {own: _repeats(key, one) for own, one in tried.items() if one.max() < most}
        if not (helping := [own for own in left if left[own] < repeats]):
            break
        found.append(
            min(
                helping,
                key=lambda own: (own not in table.chosen, own in numeric, left[own], tried[own].max()),
            )
        )
        groups = tried[found[-1]]
    # A town's region tells nothing more apart, but it says what the town is a part of.
    implied = [
        own
        for own in others
        if found and own not in numeric and _joined(groups, codes[own]).max() == groups.max()
    ]
    return [own for own in others if own in {*found, *implied}], not repeats


def unchosen(table: Table, apart: list[str], settled: Iterable[str]) -> list[str]:
    """Those of some columns that still vary once the settled ones are given. The broadest comes first."""
    groups = np.zeros(len(table.cells), dtype=np.int64)
    for own in settled:
        groups = _joined(groups, pd.factorize(table.cells[own])[0])
    varying = [
        own for own in apart if _joined(groups, pd.factorize(table.cells[own])[0]).max() > groups.max()
    ]
    return sorted(varying, key=lambda own: (not holds_years(table, own), table.cells[own].nunique()))


def holds_years(table: Table, column: str) -> bool:
    """Or dates."""
    values = table.values(column)
    by_cells = bool(values) and all(YEAR_NUMBER.fullmatch(own) for own in values)
    return by_cells or bool(YEAR & set(words_of(column)[:1])) or table.holds_dates(column)


def ways_to_choose(table: Table, column: str) -> str:
    """The options that choose one of a column's values, for a message. Of years, the latest come first."""
    values = (
        sorted(table.values(column), reverse=True) if holds_years(table, column) else table.values(column)
    )
    shown = either(typed("--where", f"{column}={own}") for own in values[:_MOST_SUGGESTED] or [""])
    return shown + f" (it has {len(values):,} values)" * (len(values) > _MOST_SUGGESTED)


def _joined(groups: np.ndarray, codes: np.ndarray) -> np.ndarray:
    return np.asarray(pd.factorize(groups * (int(codes.max()) + 1) + codes)[0])


def _repeats(key: np.ndarray, groups: np.ndarray) -> int:
    return len(key) - int(_joined(groups, key).max()) - 1
