"""Finds a grid's header: under any title, over several rows, or with numbers in it."""

import re
from itertools import pairwise
from typing import NamedTuple

import pandas as pd

from abm.tables.dates import excel_date, is_date
from abm.tables.numbers import is_missing, is_number, lacks_its_number, number
from abm.tables.vocabulary import DATE, OF_A_LABEL, YEAR_NUMBER, meaning_of, words_of

_ROWS_SEARCHED = 60
_MOST_LEVELS = 3
Row = list[str]


class Header(NamedTuple):
    """The names of a grid's columns.

    Attributes:
        first: The position of the first row under it.
        cells: Its lowest row as it is written. None if there is no header, and the columns are numbered.
        levels: Name → what the header's rows say of that column, from the top.
    """

    names: list[str]
    first: int
    cells: Row | None
    levels: dict[str, tuple[str, ...]]


def first_of_body(grid: pd.DataFrame) -> int | None:
    """The position from which three rows on end, or all the rest, hold a number or a date."""
    rows = grid[: _ROWS_SEARCHED + 2].to_numpy().tolist()
    # A line of title may well be a date, but it fills one cell of a wide table.
    valued = [any(map(_is_value, row)) and (len(row) == 1 or sum(map(bool, row)) > 1) for row in rows]
    first = next((at for at in range(min(len(rows), _ROWS_SEARCHED)) if all(valued[at : at + 3])), None)
    return first if first is not None or True not in valued else valued.index(True)


def header_of(grid: pd.DataFrame, at: int | None, days_late: int = 0) -> Header:
    """With its main row at a position. The rows just above and below that may belong to it."""
    if at is None:
        return Header([str(own + 1) for own in range(grid.shape[1])], 0, None, {})
    rows, numbers = grid[: at + 3].to_numpy().tolist(), grid.index
    if at + 2 < len(rows) and _completes(rows[at + 1], rows[at]):
        at += 1
    lowest, top = rows[at], at
    if _is_of_date_numbers(lowest):
        lowest = [str(excel_date((number(cell, ".") or 0) + days_late) or cell) for cell in lowest]
    while (
        top
        and at - top + 1 < _MOST_LEVELS
        and numbers[top - 1] + 1 == numbers[top]
        and any(rows[top - 1][1:])
    ):
        top -= 1
    upper = [_spread(row, lowest) for row in rows[top:at]]
    names: list[str] = []
    levels = {}
    for position, cell in enumerate(lowest):
        own = tuple(
            dict.fromkeys(" ".join(one.split()) for one in (*(row[position] for row in upper), cell) if one)
        )
        joined, plain = " ".join(own), " ".join(cell.split())
        # A title above the header looks like one of its rows, so those join a name only where it needs them.
        needs = not plain or lowest.count(cell) > 1 or (meaning_of(joined) and not meaning_of(plain))
        name = (joined if needs else plain) or str(position + 1)
        names.append(f"{name} ({position + 1})" if name in names else name)
        levels[names[-1]] = own
    return Header(names, at + 1, lowest, levels)


def find_header(grid: pd.DataFrame, first: int) -> int | None:
    """The position of the main row of the header, if there is one. `first` is the `first_of_body`."""
    rows = grid[: first + 12].to_numpy().tolist()
    near = rows[: first + 4]
    dated = [sum(map(is_date, row)) for row in near]
    for at in range(first, len(near) - 1):
        if dated[at] >= 3 and dated[at] > 2 * max(dated[at + 1 :]):
            return at
    best = max(range(first), key=lambda at: (*_likeness(rows[at]), at), default=None)
    for at in range(first, min(first + _MOST_LEVELS, len(rows) - 1)):
        if not _heads(rows[at], rows[at + 1 :]):
            break
        if best is None or _likeness(rows[at]) > _likeness(rows[best]) or _is_a_scale(rows[at]):
            best = at
    return best


def find_header_of_words(grid: pd.DataFrame) -> int | None:
    """The same for a table whose rows may hold no number. The header is then known by its width."""
    rows = grid[:_ROWS_SEARCHED].to_numpy().tolist()
    filled = [sum(map(bool, row)) for row in rows]
    at = next(at for at, own in enumerate(filled) if own > max(filled) / 2)
    return at if _likeness(rows[at])[0] > filled[at] / 2 else None


def _is_value(cell: str) -> bool:
    return is_number(cell.rstrip("% ")) or is_date(cell)


def _likeness(row: Row) -> tuple[int, int]:
    """How much like a header a row is."""
    names = [cell for cell in row if not (is_number(cell) or is_date(cell) or lacks_its_number(cell))]
    return len(names), sum(bool(meaning_of(cell) or DATE & set(words_of(cell))) for cell in names)


def _heads(row: Row, below: list[Row]) -> bool:
    """Whether a row with a number in it is a header all the same: it has words over values, or is a scale."""
    for position, cell in enumerate(row):
        under = [own[position] for own in below if not is_missing(own[position])]
        is_word = not is_missing(cell) and not re.search(r"\d", cell)
        if is_word and under and all(map(_is_value, under[1:] or under)) and not any(map(is_date, row)):
            return True
    return _is_a_scale(row)


def _is_a_scale(row: Row) -> bool:
    """Whether its numbers are years, ages one by one, or a spreadsheet's dates."""
    numbers = [cell for cell in row if is_number(cell)]
    words = {word for cell in row for word in words_of(cell)}
    if numbers and all(YEAR_NUMBER.fullmatch(cell) for cell in numbers):
        return bool(words & OF_A_LABEL) or not row[0]
    return (
        len(numbers) > 9 and numbers[:10] == list(map(str, range(10))) and bool(words & OF_A_LABEL)
    ) or _is_of_date_numbers(row)


def _is_of_date_numbers(row: Row) -> bool:
    numbers = [number(cell, ".") or 0 for cell in row if is_number(cell)]
    steps = {later - earlier for earlier, later in pairwise(numbers)}
    return len(numbers) > 4 and all(map(excel_date, numbers)) and steps in ({1}, {7}, {-1}, {-7})


def _completes(row: Row, header: Row) -> bool:
    """Whether the row under a header names the parts of its merged cells."""
    fills = any(cell and not above for cell, above in zip(row, header, strict=True))
    return fills and row[0] in ("", header[0]) and bool(header[0]) and not any(map(_is_value, row))


def _spread(row: Row, lowest: Row) -> Row:
    """A merged cell is written in its first column only."""
    spread = list(row)
    for at in range(2, len(row)):
        if not row[at] and lowest[at]:
            spread[at] = spread[at - 1]
    return spread
