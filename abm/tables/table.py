"""A user's table: its header, and its columns as numbers or dates."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self, TypeAlias

import pandas as pd

from abm.errors import InputError, suggest
from abm.tables.cells import grid_of_frame, read_grids
from abm.tables.dates import ORDERS, date, date_orders, excel_date, is_date
from abm.tables.numbers import decimal_marks, is_missing, is_number, number
from abm.tables.vocabulary import DATE, meaning_of, same, words_of

TableSource: TypeAlias = str | os.PathLike[str] | pd.DataFrame
_ROWS_SEARCHED = 60
_CELLS_SAMPLED = 200
_MOST_LISTED = 8


@dataclass(frozen=True)
class Table:
    """Cells of text under their headers. The index is the number of each row in the file.

    Attributes:
        notes: How it was understood so far, for the user to check.
    """

    name: str
    cells: pd.DataFrame
    decimal: str | None = None
    date_order: str | None = None
    notes: list[str] = field(default_factory=list)

    def error(self, message: str) -> InputError:
        """One that names the table."""
        return InputError(f"{self.name}: {message}")

    def column(self, wanted: str) -> str:
        """The header that a user means."""
        headers = list(self.cells)
        if found := [own for own in headers if own == wanted] or [
            own for own in headers if same(own, wanted)
        ]:
            return str(found[0])
        raise self.error(f"there is no column {wanted[:60]!r}. {suggest(wanted, headers[:40])}")

    def rows(self, kept: pd.Series) -> Self:
        """Some of its rows."""
        return replace(self, cells=self.cells[kept])

    def values(self, column: str) -> list[str]:
        """A column's different cells, less the empty ones."""
        return [cell for cell in self.cells[column].unique() if not is_missing(cell)]

    def mostly(self, column: str, test: Callable[[str], bool]) -> bool:
        """Whether most of a column's different cells pass a test, such as `is_date`."""
        values = self.values(column)[:_CELLS_SAMPLED]
        return 2 * sum(map(test, values)) > len(values)

    def labels(self) -> list[str]:
        """The columns of words."""
        valued = [own for own in self.cells if self.mostly(own, is_number) or self.mostly(own, is_date)]
        return [own for own in self.cells if own not in valued and self.values(own)]

    def numbers(self, *columns: str) -> pd.DataFrame:
        """Some columns as numbers, NaN where empty. They are taken to share a decimal mark."""
        cells = list(dict.fromkeys(cell for column in columns for cell in self.values(column)))
        marks = self.decimal or decimal_marks(cells)
        if len(marks) == 2:
            example = next(cell for cell in cells if number(cell, ".") != number(cell, ","))
            raise self.error(
                f"{example} may be {number(example, '.'):g} or {number(example, ','):g}, and nothing in the "
                "table settles it. Name the decimal mark: --decimal point or --decimal comma."
            )
        read = {cell: number(cell, marks or ".") for cell in cells}
        for column in columns:
            if bad := [cell for cell in self.values(column) if read[cell] is None]:
                worst = min(bad, key=is_number)
                fault = "has another decimal mark than the rest" if is_number(worst) else "is not a number"
                raise self.error(f"{self.where(column, worst)} {fault}. Mend it, or leave the cell empty.")
        return pd.DataFrame(
            {column: self.cells[column].astype(object).map(read) for column in columns}
        ).astype(float)

    def dates(self, column: str) -> pd.Series:
        """A column as dates, NaT where a cell is none."""
        cells = self.values(column)
        if not self.mostly(column, is_date):
            read = {cell: excel_date(number(cell, ".") or number(cell, ",") or 0) for cell in cells}
        else:
            order = self.order_of(cells)
            read = {cell: date(cell, order) for cell in cells}
        return pd.to_datetime(self.cells[column].astype(object).map(read)).astype("datetime64[s]")

    def holds_dates(self, column: str) -> bool:
        """As text, or as a spreadsheet's numbers under a header that speaks of dates."""
        named = bool(DATE & set(words_of(column))) and not meaning_of(column)
        return self.mostly(column, is_date) or (
            named and self.mostly(column, lambda cell: bool(excel_date(number(cell, ".") or 0)))
        )

    def order_of(self, cells: list[str]) -> str:
        """Whether these dates have the day or the month first."""
        either_way = [cell for cell in cells if date(cell, "dmy") != date(cell, "mdy")]
        orders = [self.date_order] if self.date_order else date_orders(cells)
        if len(orders) > 1:
            one, other = (f"{date(either_way[0], order):%d %B}".lstrip("0") for order in ORDERS)
            raise self.error(
                f"{either_way[0]} may be {one} or {other}, and nothing in the table settles it. "
                "Say which: --date-order dmy or --date-order mdy."
            )
        converted = [date(cell, "dmy") for cell in cells if cell[:4].isdecimal()]
        if either_way and len(converted) > 2 and all(own and own.day <= 12 for own in converted):
            raise self.error(
                f"some dates are written like {either_way[0]} and others with the year first, as when a "
                "spreadsheet has swapped days and months. Write them all one way."
            )
        note = f"Dates have the {'day' if orders[0] == 'dmy' else 'month'} first."
        if either_way and note not in self.notes:
            self.notes.append(note)
        return orders[0]

    def where(self, column: str, cell: str) -> str:
        """A cell, for a message."""
        return f"{cell[:40]!r} in row {(self.cells[column] == cell).idxmax()} of {column!r}"


def listed(names: list[str]) -> str:
    """The first few, for a message."""
    return ", ".join(own[:40] for own in names[:_MOST_LISTED]) + "..." * (len(names) > _MOST_LISTED)


def read_table(
    source: TableSource,
    sheet: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    *,
    wordy: bool = False,
) -> Table:
    """Open a table and find its header. `decimal` is point or comma, and `date_order` dmy or mdy.

    In a `wordy` table a row may hold no number, so the header is known by its width instead.
    """
    marks = {None: None, "point": ".", ".": ".", "comma": ",", ",": ","}
    if decimal not in marks:
        raise InputError(f"--decimal cannot be {decimal!r}. Choose from: point, comma.")
    if date_order not in (None, *ORDERS):
        raise InputError(f"--date-order cannot be {date_order!r}. Choose from: dmy, mdy.")
    notes: list[str] = []
    if isinstance(source, pd.DataFrame):
        name, grid = "The table", grid_of_frame(source)
    elif isinstance(source, str | os.PathLike):
        name = os.fspath(source)
        grid = _choose_sheet(read_grids(Path(source).expanduser()), sheet, name, notes, wordy)
    else:
        raise InputError(f"A table is a file or a DataFrame, not {type(source).__name__}.")
    header, first = (0, 1) if wordy and isinstance(source, pd.DataFrame) else _find_header(grid, name, wordy)
    return Table(name, _under_header(grid, name, header, first), marks[decimal], date_order, notes)


def _choose_sheet(
    grids: dict[str, pd.DataFrame], sheet: str | None, name: str, notes: list[str], wordy: bool
) -> pd.DataFrame:
    if list(grids) == [""]:
        if sheet is not None:
            raise InputError(f"{name} is not a workbook, so it has no sheet {sheet!r}.")
        return grids[""]
    if sheet is None:
        found = [own for own, grid in grids.items() if _first_of_body(grid) is not None]
        found = found or [own for own, grid in grids.items() if wordy and len(grid) > 1]
    elif not (found := [own for own in grids if same(own, sheet)]):
        raise InputError(f"{name} has no sheet {sheet!r}. {suggest(sheet, grids)}")
    if len(found) > 1:
        raise InputError(f"{name} has tables on several sheets: {', '.join(found)}. Choose one with --sheet.")
    if found and len(grids) > 1:
        notes.append(f"The sheet is {found[0]!r}.")
    return grids[found[0]] if found else pd.DataFrame()


def _first_of_body(grid: pd.DataFrame) -> int | None:
    """The position from which three rows on end, or all the rest, hold a number or a date."""
    rows = grid[: _ROWS_SEARCHED + 2].to_numpy().tolist()
    valued = [any(is_number(cell.rstrip("% ")) or is_date(cell) for cell in row) for row in rows]
    # A line of title may well be a date, but it fills one cell of a wide table.
    valued = [
        own and (len(row) == 1 or sum(map(bool, row)) > 1) for own, row in zip(valued, rows, strict=True)
    ]
    first = next((at for at in range(min(len(rows), _ROWS_SEARCHED)) if all(valued[at : at + 3])), None)
    return first if first is not None or True not in valued else valued.index(True)


def _find_header(grid: pd.DataFrame, name: str, wordy: bool) -> tuple[int | None, int]:
    """The position of the header, if there is one, and of the first row under it."""
    if wordy and len(grid):
        rows = grid[:_ROWS_SEARCHED].to_numpy().tolist()
        filled = [sum(map(bool, row)) for row in rows]
        at = next(at for at, own in enumerate(filled) if own > max(filled) / 2)
        return (at, at + 1) if _as_header(rows[at])[0] > filled[at] / 2 else (None, at)
    first = _first_of_body(grid)
    if first is None:
        raise InputError(f"{name} has no rows of numbers or dates.")
    rows = grid[: first + 4].to_numpy().tolist()
    dated = [sum(map(is_date, row)) for row in rows]
    wide = [
        at for at in range(first, len(rows) - 1) if dated[at] >= 3 and dated[at] > 2 * max(dated[at + 1 :])
    ]
    header = wide[0] if wide else max(range(first), key=lambda at: (*_as_header(rows[at]), at), default=None)
    if header is None:
        return None, 0
    return header, header + 1  # Rows before the first with a number may be cases with no date yet.


def _under_header(grid: pd.DataFrame, name: str, header: int | None, first: int) -> pd.DataFrame:
    body = grid[first:]
    if header is None:
        return body.set_axis([str(number + 1) for number in range(grid.shape[1])], axis=1)
    if body.empty:
        raise InputError(f"{name} has no rows under its header.")
    cells = grid.iloc[header].tolist()
    headers: list[str] = []
    for number_of, cell in enumerate(cells, 1):
        own = " ".join(cell.split()) or str(number_of)
        headers.append(f"{own} ({number_of})" if own in headers else own)
    if not cells[-1] and len(headers) > 1 and sum(map(bool, cells)) > 1:
        beyond = body.iloc[:, -1]
        if spilled := [row for row, cell in beyond[beyond != ""].items() if is_number(cell)]:
            raise InputError(
                f"{name}: row {spilled[0]} has more cells than the header. Is there a separator "
                "inside a number?"
            )
    body = body.set_axis(headers, axis=1)
    repeats_header = (body.iloc[:, 0] == cells[0]) & (body.iloc[:, -1] == cells[-1])
    return body[~repeats_header] if cells[0] else body


def _as_header(row: list[str]) -> tuple[int, int]:
    """How much like one a row is."""
    names = [cell for cell in row if cell and not is_number(cell) and not is_date(cell)]
    return len(names), sum(bool(meaning_of(cell) or DATE & set(words_of(cell))) for cell in names)
