"""Finds the columns that tell a table's rows apart: its places, sexes, years and the like."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from abm.errors import InputError
from abm.tables.numbers import is_number
from abm.tables.questions import MOST_ANSWERS, Answer, answer, either, typed, value_answers
from abm.tables.table import Table
from abm.tables.vocabulary import YEAR, YEAR_NUMBER, words_of
from abm.translation import msg

ADD_THEM_UP = msg("Add them all up, without any totals")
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


def _choices_of(table: Table, column: str) -> list[str]:
    """Of years, the latest come first."""
    return sorted(table.values(column), reverse=True) if holds_years(table, column) else table.values(column)


def ways_to_choose(table: Table, column: str) -> str:
    """The options that choose one of a column's first values, for a message."""
    values = _choices_of(table, column)
    shown = either(typed("--where", f"{column}={own}") for own in values[:_MOST_SUGGESTED] or [""])
    if len(values) <= _MOST_SUGGESTED:
        return shown
    return msg("{options} (it has {count:,} values)", options=shown, count=len(values))


def row_answers(table: Table, column: str) -> list[Answer]:
    """One for each of a column's values. If some are chosen already, a further one would not narrow them."""
    values = [] if column in table.chosen else _choices_of(table, column)
    return value_answers("--where", values[: MOST_ANSWERS - 1], f"{column}=")  # One may be to add them up.


def broader_answers(table: Table) -> list[Answer]:
    """One for each label that several districts share, such as a region. The broadest come first."""
    shared = [own for own in table.labels() if 1 < len(table.values(own)) <= len(table.cells) / 2]
    shared.sort(key=lambda own: len(table.values(own)))
    return [
        own._replace(label=f"{column}: {own.label}")
        for column in shared
        for own in row_answers(table, column)
    ]


def several_values(table: Table, column: str, adding: str = "") -> InputError:
    """Asks for one of a column's values. If all may be added up, `adding` says so, with a field `option`."""
    ways, mend = row_answers(table, column), msg("Choose: {options}.", options=ways_to_choose(table, column))
    if adding:
        ways.append(answer(ADD_THEM_UP, "--where", f"{column}=*"))
        mend += " " + msg(adding, option=ways[-1].as_typed)
    problem = msg("it has rows for several values of {column!r}.", column=column)
    return table.question(problem, msg("Which one should be read?"), ways, mend)


def _joined(groups: np.ndarray, codes: np.ndarray) -> np.ndarray:
    return np.asarray(pd.factorize(groups * (int(codes.max()) + 1) + codes)[0])


def _repeats(key: np.ndarray, groups: np.ndarray) -> int:
    return len(key) - int(_joined(groups, key).max()) - 1
