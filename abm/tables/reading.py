"""Opens a file or a DataFrame of any kind as a `Table`, with only the rows that are asked for."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath

import pandas as pd

from abm.errors import InputError, suggest
from abm.tables import headers, streams
from abm.tables.cells import SPACES, grid_of_frame, grid_of_text, grids_of_json, separator_of
from abm.tables.choices import no_such_choice
from abm.tables.dates import ORDERS, is_date
from abm.tables.files import ZIP, File
from abm.tables.merged_cells import with_labels_filled_down
from abm.tables.numbers import is_number
from abm.tables.questions import choose_one, question, sentences, value_answers
from abm.tables.selection import Condition, Where, conditions_of, names_a_year, narrowed, not_found
from abm.tables.table import Table, TableSource
from abm.tables.vocabulary import same
from abm.tables.workbooks import OLD_EXCEL, read_workbook
from abm.text import decode, encoding_of
from abm.translation import msg

_STREAMED_FROM_BYTES, _SAMPLE_BYTES = 8_000_000, 1_000_000
_MARKS = {None: None, "point": ".", ".": ".", "comma": ",", ",": ","}
Needs = Callable[[Table], Sequence[str]]
"""Takes the first rows of a large table, and gives the columns that are worth keeping."""


def read_table(
    source: TableSource,
    sheet: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    *,
    where: Where = (),
    totals: str | None = None,
    wordy: bool = False,
    needs: Needs | None = None,
    absent: dict[Condition, InputError] | None = None,
    only_start: bool = False,
) -> Table:
    """Open a table, find its header and choose its rows.

    Args:
        source, sheet, decimal, date_order, where, totals: As in `read_cases`.
        wordy: Whether a row may hold no number, so that the header is known by its width instead.
        needs: Left out, all columns are kept.
        absent: As in `narrowed`.
        only_start: Whether the first rows of a large table will do.
    """
    if decimal not in _MARKS:
        raise no_such_choice("--decimal", decimal, ("point", "comma"))
    if date_order not in (None, *ORDERS):
        raise no_such_choice("--date-order", date_order, ORDERS)
    conditions = conditions_of(where)
    if isinstance(source, pd.DataFrame):
        blank = Table(msg("The table"), pd.DataFrame(), _MARKS[decimal], date_order, totals=totals)
        grid, depth = grid_of_frame(source), source.columns.nlevels
        unnamed = all(isinstance(own, int) and own < 200 for own in source.columns) and not wordy
        at = _header_at(grid[1:], blank, wordy) if unnamed else depth - 1
        return narrowed(_under(grid[int(unnamed) :], at, blank), conditions, absent)
    if not isinstance(source, str | os.PathLike):
        raise InputError(msg("A table is a file or a DataFrame, not {type}.", type=type(source).__name__))
    file = File.find(Path(source).expanduser(), sheet)
    blank = Table(os.fspath(source), pd.DataFrame(), _MARKS[decimal], date_order, totals=totals)
    blank = replace(blank, title=PurePosixPath(file.member or file.path.name).name)
    if file.member:
        blank.notes.append(msg("The file in the archive is {name!r}.", name=file.member))
        sheet = (
            None
            if sheet and (sheet == file.member or same(sheet, PurePosixPath(file.member).stem))
            else sheet
        )
    start = file.start(_STREAMED_FROM_BYTES)
    if stream := _stream_of(file, start, blank.notes):
        _refuse_sheet(sheet, blank)
        at = 0 if start.startswith(b"PAR1") else _header_at(stream.sample, blank, wordy)
        sample = _under(stream.sample, at, blank)
        if only_start:
            return sample
        try:
            return narrowed(_gathered(stream, at, sample, conditions, needs, absent), conditions, absent)
        except streams.RaggedError as error:
            start = file.whole(str(error))  # Short rows can be read, but only all at once.
    else:
        mend = msg("Save it as CSV or Parquet, which may be far larger.")
        start = start if len(start) < _STREAMED_FROM_BYTES else file.whole(mend)
    table = _of_whole(start, file.path, sheet, blank, wordy)
    return narrowed(table if wordy else with_labels_filled_down(table), conditions, absent)


def _stream_of(file: File, start: bytes, notes: list[str]) -> streams.Stream | None:
    if start.startswith(b"PAR1"):
        return streams.of_parquet(file)
    if len(start) < _STREAMED_FROM_BYTES or start.startswith((ZIP, OLD_EXCEL)):
        return None
    text = start.decode(encoding_of(start, file.path), "replace").lstrip("\ufeff")[:_SAMPLE_BYTES]
    text = text.replace("\r\n", "\n").replace("\r", "\n").rpartition("\n")[0]
    if text.count('"') % 2:  # It may have been cut within a cell of several lines.
        text = text[: text.rfind('"')].rpartition("\n")[0] or text
    if not text.strip() or _is_json(text) or (separator := separator_of(text)) == SPACES:
        return None
    return streams.of_text(file, start, text, grid_of_text(text, file.path), separator, notes)


def _gathered(
    stream: streams.Stream,
    at: int | None,
    sample: Table,
    conditions: list[Condition],
    needs: Needs | None,
    absent: dict[Condition, InputError] | None,
) -> Table:
    """The rows that may meet the conditions. `narrowed` then has the last word, as for a small table."""
    position = dict(zip(sample.cells, stream.sample.columns, strict=True))
    searched = {
        own: _searched(sample, own, absent is None) for own in conditions if not names_a_year(sample, own)
    }
    sieves: dict[tuple[str, ...], list[Condition]] = {}
    for condition, columns in searched.items():
        if columns and not condition.excludes:
            # A value with no column may turn out to be one more of any column's, so all then share a sieve.
            shared = any(not own.header for own in searched)
            key = (
                tuple(dict.fromkeys(one for own in searched.values() for one in own))
                if shared
                else tuple(columns)
            )
            sieves.setdefault(key, []).append(condition)
    made = [
        streams.Sieve([position[own] for own in columns], partial(_meets_any, among))
        for columns, among in sieves.items()
    ]
    wanted = {*(needs(sample) if needs else sample.cells), *(one for own in searched.values() for one in own)}
    names = [own for own in sample.cells if own in wanted] or list(sample.cells)[:1]
    header = headers.header_of(stream.sample, at)
    first_row = int(stream.sample.index[header.first - 1]) + 1 if header.first else 1
    grid, count = streams.gather(stream, first_row, [position[own] for own in names], made, sample.name)
    if grid.empty:
        for sieve, among in zip(made, sieves.values(), strict=True):
            if not any(map(among[0].could_match, sieve.seen)) or sieve is made[-1]:
                raise not_found(sample, among[0], sieve.seen)
    grid = grid.set_axis(names, axis=1)
    written = dict(zip(sample.cells, header.cells or (), strict=False))
    unread = tuple(own for own in sample.cells if own not in names)
    return replace(
        sample,
        cells=_without_header(grid, [written.get(own, "") for own in names]),
        rows_in_file=count,
        unread=unread,
    )


def _meets_any(conditions: list[Condition], cell: str) -> bool:
    return any(own.could_match(cell) for own in conditions)


def _searched(sample: Table, condition: Condition, required: bool) -> list[str]:
    """The columns of a large table in which a condition's value is looked for."""
    if condition.header:
        return [sample.column(condition.header)] if required or sample.has(condition.header) else []
    in_numbers = is_number(condition.value.partition(",")[0])
    columns = [own for own in sample.cells if not is_date(own) and not sample.mostly(own, is_date)]
    columns = [
        own for own in columns if not sample.values(own) or sample.mostly(own, is_number) == in_numbers
    ]
    # A column in which all of many rows differ holds ids, and would be slow to search.
    return [own for own in columns if len(sample.values(own)) < max(len(sample.cells), 2000)]


def _is_json(text: str) -> bool:
    start = "".join(text[:200].split())
    return start.startswith(('{"', "[{", "[[", "[]", "{}"))


def _of_whole(raw: bytes, path: Path, sheet: str | None, blank: Table, wordy: bool) -> Table:
    if raw.startswith((ZIP, OLD_EXCEL)):
        book = read_workbook(raw, path)
        name = _choose_sheet(book.grids, sheet, blank, wordy, book.uncomputed)
        if name in book.uncomputed:
            raise blank.error(
                msg(
                    "in the sheet {sheet!r}, {cell} has a formula that was never worked out, and would be "
                    "read as empty. Open the file in a spreadsheet program and save it again.",
                    sheet=name,
                    cell=book.uncomputed[name],
                )
            )
        grid, blank = book.grids.get(name, pd.DataFrame()), replace(blank, days_late=book.days_late)
    elif _is_json(text := decode(raw, path)):
        grids = grids_of_json(text, path)
        return _under(grids[_choose_sheet(grids, sheet, blank, True, {})], 0, blank)
    else:
        _refuse_sheet(sheet, blank)
        grid = grid_of_text(text, path)
    return _under(grid, _header_at(grid, blank, wordy), blank)


def _refuse_sheet(sheet: str | None, blank: Table) -> None:
    if sheet is not None:
        raise InputError(
            msg("{file} is not a workbook, so it has no sheet {sheet!r}.", file=blank.name, sheet=sheet)
        )


def _choose_sheet(
    grids: dict[str, pd.DataFrame], sheet: str | None, blank: Table, wordy: bool, uncomputed: dict[str, str]
) -> str:
    if sheet is None:
        found = [
            own for own, grid in grids.items() if headers.first_of_body(grid) is not None or own in uncomputed
        ]
        found = found or [own for own, grid in grids.items() if wordy and len(grid) > 1]
    elif not (found := [own for own in grids if own == sheet] or [own for own in grids if same(own, sheet)]):
        problem = msg("{file} has no sheet {sheet!r}.", file=blank.name, sheet=sheet)
        raise InputError(sentences(problem, suggest(sheet, grids)))
    if len(found) > 1:
        ways = value_answers("--sheet", found)
        problem = msg("{file} has tables on several sheets.", file=blank.name)
        raise question(problem, msg("Which one should be read?"), ways, choose_one(ways[:12]))
    if found and len(grids) > 1:
        blank.notes.append(msg("The sheet is {sheet!r}.", sheet=found[0]))
    return found[0] if found else next(iter(grids), "")


def _header_at(grid: pd.DataFrame, blank: Table, wordy: bool) -> int | None:
    if wordy and len(grid):
        return headers.find_header_of_words(grid)
    if (first := headers.first_of_body(grid)) is None:
        raise InputError(msg("{file} has no rows of numbers or dates.", file=blank.name))
    return headers.find_header(grid, first)


def _under(grid: pd.DataFrame, at: int | None, blank: Table) -> Table:
    """The table whose header is at a position."""
    if grid.empty:
        raise InputError(msg("{file} has no rows of numbers or dates.", file=blank.name))
    header = headers.header_of(grid, at, blank.days_late)
    body, cells = grid[header.first :].set_axis(header.names, axis=1), header.cells
    if body.empty:
        raise InputError(msg("{file} has no rows under its header.", file=blank.name))
    if cells and not header.levels[header.names[-1]] and sum(map(bool, cells)) > 1:
        beyond = body.iloc[:, -1]
        if spilled := [row for row, cell in beyond[beyond != ""].items() if is_number(cell)]:
            raise blank.error(
                msg(
                    "row {row} has more cells than the header. Is there a separator inside a number?",
                    row=spilled[0],
                )
            )
    return replace(blank, cells=_without_header(body, cells or [""]), levels=header.levels)


def _without_header(body: pd.DataFrame, cells: list[str]) -> pd.DataFrame:
    """Files that were joined repeat their header."""
    again = (body.iloc[:, 0] == cells[0]) & (body.iloc[:, -1] == cells[-1])
    return body[~again] if cells[0] and again.any() else body
