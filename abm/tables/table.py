"""A user's table: its header, and its columns as numbers or dates."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeAlias

import numpy as np
import pandas as pd

from abm.errors import InputError, suggest
from abm.tables.dates import ORDERS, date, date_orders, day_and_month, excel_date, is_date
from abm.tables.numbers import decimal_marks, has_footnote, is_hidden, is_missing, is_number, number
from abm.tables.questions import Answer, Guess, answer, as_options, listed, question, say_which, sentences
from abm.tables.vocabulary import DATE, meaning_of, same, words_of
from abm.translation import msg

TableSource: TypeAlias = str | os.PathLike[str] | pd.DataFrame
_CELLS_SAMPLED = 200
_MOST_COLUMNS_NOTED = 40


class Doubt(Guess):
    """A note that is shown as a warning."""


@dataclass(frozen=True)
class Table:
    """Cells of text under their headers. The index is the number of each row in the file.

    Attributes:
        notes: How it was understood so far, for the user to check.
        totals: The rows that the user says are totals.
        title: The name of its own file, which in an archive is the member's.
        levels: Header → what each of the header's rows says of that column.
        chosen: Header → the cells that the user chose its rows by.
        days_late: What a date's number lacks, in a workbook that counts from 1904.
        rows_in_file, unread: Of a large file: how many rows it had, and the columns that were not kept.
    """

    name: str
    cells: pd.DataFrame
    decimal: str | None = None
    date_order: str | None = None
    notes: list[str] = field(default_factory=list)
    totals: str | None = None
    title: str = ""
    levels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    chosen: dict[str, set[str]] = field(default_factory=dict)
    days_late: int = 0
    rows_in_file: int = 0
    unread: tuple[str, ...] = ()
    _values: dict[str, list[str]] = field(default_factory=dict, init=False)

    def error(self, message: str) -> InputError:
        """One that names the table."""
        return InputError(self.name + ": " + message)

    def question(self, problem: str, ask: str, answers: Sequence[Answer], mend: str) -> InputError:
        """An error that an option would settle. After the problem a page has `ask`, and a terminal `mend`."""
        return question(self.name + ": " + problem, ask, answers, mend)

    def column(self, wanted: str) -> str:
        """The header that a user means: by its name, or by any row of a header of several."""
        if len(found := self._called(wanted)) > 1:
            raise self.error(
                msg(
                    "{name!r} stands over several columns. Name one of: {columns}.",
                    name=wanted,
                    columns=listed(found),
                )
            )
        if not found:
            raise self.no_column(wanted)
        return found[0]

    def has(self, wanted: str) -> bool:
        """Whether a user may mean some column by this."""
        return bool(self._called(wanted))

    def no_column(self, wanted: str) -> InputError:
        """The refusal of a name."""
        return self.error(
            msg(
                "there is no column {name!r}. {suggestion}",
                name=wanted[:60],
                suggestion=suggest(wanted, list(self.cells)[:40]),
            )
        )

    def full_name(self, column: str) -> str:
        """All that the header says of a column."""
        return " ".join(self.levels.get(column) or (column,))

    def _called(self, wanted: str) -> list[str]:
        headers: list[str] = list(self.cells)
        return (
            [own for own in headers if own == wanted]
            or [own for own in headers if same(own, wanted)][:1]
            or [
                own
                for own in headers
                if any(same(one, wanted) for one in (*self.levels.get(own, ()), self.full_name(own)))
            ]
        )

    def rows(self, kept: pd.Series | np.ndarray) -> Self:
        """Some of its rows."""
        return replace(self, cells=self.cells[kept])

    def values(self, column: str) -> list[str]:
        """A column's different cells, less the empty ones."""
        if column not in self._values:
            self._values[column] = [cell for cell in self.cells[column].unique() if not is_missing(cell)]
        return self._values[column]

    def mostly(self, column: str, test: Callable[[str], bool]) -> bool:
        """Whether most of a column's different cells pass a test, such as `is_date`."""
        values = self.values(column)[:_CELLS_SAMPLED]
        return 2 * sum(map(test, values)) > len(values)

    def labels(self) -> list[str]:
        """The columns of words."""
        valued = [own for own in self.cells if self.mostly(own, is_number) or self.mostly(own, is_date)]
        return [own for own in self.cells if own not in valued and self.values(own)]

    def numbers(self, *columns: str, small: bool = False) -> pd.DataFrame:
        """Some columns as numbers, NaN where empty. They are taken to share a decimal mark.

        In `small` ones, such as degrees, the sign in 4.598 is that mark.
        """
        cells = list(dict.fromkeys(cell for column in columns for cell in self.values(column)))
        if hidden := list(filter(is_hidden, cells)):
            self.notes.append(
                msg("Cells with {cells} hide their values, and are taken as empty.", cells=listed(hidden, 3))
            )
            cells = [cell for cell in cells if not is_hidden(cell)]
        if marked := list(filter(has_footnote, cells)):
            self.notes.append(
                msg("Marks after numbers are passed over, as in {cells}.", cells=listed(marked, 3))
            )
        marks = self.decimal or decimal_marks(cells, small)
        if len(marks) == 2:
            example = next(cell for cell in cells if number(cell, ".") != number(cell, ","))
            raise self._which_mark(example)
        read = {cell: number(cell, marks or ".") for cell in cells}
        for column in columns:
            if bad := [cell for cell in self.values(column) if read.get(cell, 0) is None]:
                worst = min(bad, key=is_number)
                cell = self.where(column, worst)
                if is_number(worst):
                    fault = msg("{cell} has another decimal mark than the rest.", cell=cell)
                else:
                    fault = msg("{cell} is not a number.", cell=cell)
                raise self.error(sentences(fault, msg("Mend it, or leave the cell empty.")))
        return pd.DataFrame({column: self.mapped(column, read.get, float) for column in columns})

    def _which_mark(self, cell: str) -> InputError:
        point, comma = number(cell, "."), number(cell, ",")
        ways = [
            answer(msg("The point: {cell} is {value:g}", cell=cell, value=point), "--decimal", "point"),
            answer(msg("The comma: {cell} is {value:g}", cell=cell, value=comma), "--decimal", "comma"),
        ]
        problem = msg(
            "{cell} may be {one:g} or {other:g}, and nothing in the table settles it.",
            cell=cell,
            one=point,
            other=comma,
        )
        mend = msg("Name the decimal mark: {options}.", options=as_options(ways))
        return self.question(problem, msg("Which is the decimal mark?"), ways, mend)

    def mapped(self, column: str, read: Callable[[str], Any], kind: Any = object) -> pd.Series:
        """What a function makes of each cell. It is called once for each different one."""
        codes, cells = pd.factorize(self.cells[column])
        made = np.empty(len(cells), dtype=object)
        for at, cell in enumerate(cells):
            made[at] = read(cell)
        return pd.Series(made.astype(kind)[codes], self.cells.index, name=column)

    def dates(self, column: str) -> pd.Series:
        """A column as dates, NaT where a cell is none."""
        cells = self.values(column)
        if not self.mostly(column, is_date):
            read = {
                cell: excel_date((number(cell, ".") or number(cell, ",") or 0) + self.days_late)
                for cell in cells
            }
            if self.days_late:
                self.notes.append(
                    msg(
                        "The numbers of {column!r} are dates of a workbook that counts from 1904.",
                        column=column,
                    )
                )
        else:
            order = self.order_of(cells)
            read = {cell: date(cell, order) for cell in cells}
        return self.mapped(column, read.get, "datetime64[s]")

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
            raise self._which_order(either_way[0])
        converted = [date(cell, "dmy") for cell in cells if cell[:4].isdecimal()]
        if either_way and len(converted) > 2 and all(own and own.day <= 12 for own in converted):
            raise self.error(
                msg(
                    "some dates are written like {example} and others with the year first, as when a "
                    "spreadsheet has swapped days and months. Write them all one way.",
                    example=either_way[0],
                )
            )
        note = msg("Dates have the day first.") if orders[0] == "dmy" else msg("Dates have the month first.")
        if either_way and note not in self.notes:
            self.notes.append(note)
        return orders[0]

    def _which_order(self, cell: str) -> InputError:
        one, other = (day_and_month(date(cell, order)) for order in ORDERS)
        ways = [
            answer(msg("The day comes first: {cell} is {date}", cell=cell, date=one), "--date-order", "dmy"),
            answer(
                msg("The month comes first: {cell} is {date}", cell=cell, date=other), "--date-order", "mdy"
            ),
        ]
        problem = msg(
            "{cell} may be {one} or {other}, and nothing in the table settles it.",
            cell=cell,
            one=one,
            other=other,
        )
        return self.question(problem, msg("How are the dates written?"), ways, say_which(ways))

    def note_unused(self, used: Iterable[str], is_unknown: bool = False) -> None:
        """Say which other columns hold anything, and whether they are passed over for their headers."""
        used = {*used, *self.chosen}
        if unused := [own for own in self.cells if own not in used and self.values(own)] + list(self.unread):
            columns = listed(unused, _MOST_COLUMNS_NOTED)
            if is_unknown:
                self.notes.append(msg("Not used, since the header is not known: {columns}.", columns=columns))
            else:
                self.notes.append(msg("Not used: {columns}.", columns=columns))

    def where(self, column: str, cell: str) -> str:
        """A cell, for a message."""
        return msg(
            "{cell!r} in row {row} of {column!r}",
            cell=cell[:40],
            row=(self.cells[column] == cell).idxmax(),
            column=column,
        )
