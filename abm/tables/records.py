"""A user's table of people, patients, places or ties, whose columns are found by the part that they play."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from abm.errors import InputError, suggest
from abm.tables.dates import is_date
from abm.tables.numbers import is_missing, is_number, number
from abm.tables.parts import candidates
from abm.tables.questions import as_options, column_answers, listed, sentences, typed
from abm.tables.reading import read_table
from abm.tables.table import Table, TableSource
from abm.tables.vocabulary import TOTALS, folded, words_of
from abm.translation import joined, msg

# untranslated: cells of users' files
_NO_ANSWER = "unknown|desconocido|desconocida|ignorado|se ignora|no sabe|nao sabe|no especificado"
_OF_ROW_NUMBERS = {"unnamed", "0", "1", "index", "row", "fila", "linha", "no", "nro", "num", "n"}
_MOST_CODES = 6
# untranslated: cells of users' files
_YES = "1 yes y true si s sim verdadero positive positivo dead died fallecido"
_NO = "0 no n false nao falso negative negativo alive survived vivo"  # untranslated: cells of users' files
_ANSWERS = dict.fromkeys(_YES.split(), 1.0) | dict.fromkeys(_NO.split(), 0.0)


class Records:
    """A table, with the columns that a user has named. Whatever is guessed goes into `table.notes`."""

    def __init__(self, table: Table, parts: Sequence[str], named: Mapping[str, str] | None) -> None:
        if not isinstance(named, Mapping | None):
            raise InputError(msg('columns is a dictionary from parts to headers, like {"age": "edad"}.'))
        self.table, self.found = table, dict[str, str]()
        self._yes: dict[str, str] = {}
        for part, text in (named or {}).items():
            if part not in parts:
                raise InputError(
                    msg(
                        "No column plays the part {part!r} here. {suggestion}",
                        part=part,
                        suggestion=suggest(part, parts),
                    )
                )
            self.found[part] = self.header(str(text))
        for part in parts:
            if part not in self.found and (header := self._guess(part)):
                self.found[part] = header

    def __len__(self) -> int:
        return len(self.table.cells)

    def header(self, text: str) -> str:
        """The column that a user means. `COLUMN=VALUE` also says which value is a yes."""
        if text in self.table.cells or "=" not in text:
            return self.table.column(text)
        name, _, value = (part.strip() for part in text.rpartition("="))
        header = self.table.column(name)
        if not any(_same_cell(cell, value) for cell in self.table.values(header)):
            raise self.table.error(
                msg(
                    "{column!r} is never {value!r}. It has: {values}.",
                    column=header,
                    value=value[:40],
                    values=self._listed(header),
                )
            )
        self._yes[header] = value
        return header

    def require(self, part: str) -> str:
        """The header of a column that the study cannot do without."""
        if part not in self.found:
            raise self.table.error(
                msg(
                    "no column is known as {part}. It has: {columns}. Name one with the option column (in "
                    "Python, columns), by writing {part}= before its header.",
                    part=part,
                    columns=listed(self.table.cells, 20),
                )
            )
        return self.found[part]

    def note_the_columns(self) -> None:
        """Say which were taken for what."""
        used = [
            msg("{part} is {column!r}", part=part, column=header)
            for part, header in self.found.items()
            if part != header
        ]
        if used:
            self.table.notes.append(msg("Of the columns, {parts}.", parts=joined(", ", used)))

    def labels(self, header: str) -> pd.Series:
        """As text, missing where empty. Cells that differ only in case or accents are one."""
        spelled: dict[str, str] = {}
        cells = self.table.cells[header].astype(object)
        # Among diseases, "none" is an answer.
        kept = [own for own in cells.unique() if not is_missing(own) or own.casefold() == "none"]
        return cells.map({own: spelled.setdefault(folded(own), own) for own in kept})

    def numbers_its_rows(self, header: str) -> bool:
        """Whether it only counts the rows, as the column with no header that R and pandas write."""
        cells = self.table.cells[header].astype(object)
        if len(cells) < 5 or not cells.is_unique or not all(own.isdecimal() for own in cells):
            return False
        numbers = cells.map(int).to_numpy()
        unnamed = self.table.levels.get(header) == () or set(words_of(header)) <= _OF_ROW_NUMBERS
        return bool(unnamed or (np.sort(numbers) == np.arange(len(numbers)) + min(numbers.min(), 1)).all())

    def is_numeric(self, header: str) -> bool:
        """Whether `values` is meant to read it."""
        return self.is_yes_or_no(header) or self.table.mostly(header, is_number)

    def is_yes_or_no(self, header: str) -> bool:
        """Whether it has only such answers."""
        cells = self.table.values(header)
        return header in self._yes or (bool(cells) and all(_answer(cell) is not None for cell in cells))

    def values(self, header: str) -> pd.Series:
        """As numbers, NaN where empty. Yes is 1 and no is 0."""
        self._refuse_codes(header)
        return self._numbers(header)

    def yes_or_no(self, header: str) -> pd.Series:
        """1, 0 or NaN. A date, as of death, is a yes. In a column that has no no, an empty cell is one."""
        table, yes = self.table, self._yes.get(header)
        cells = table.values(header)
        if yes is None and table.holds_dates(header):
            read = {own: float(is_date(own) or is_number(own)) for own in cells}
        elif self.is_yes_or_no(header):
            self._refuse_codes(header)
            read = {own: _answer(own) or 0.0 if yes is None else float(_same_cell(own, yes)) for own in cells}
        else:
            raise table.error(
                msg(
                    "{column!r} has {values}. Say which is a yes, by naming the column like {column}=VALUE.",
                    column=header,
                    values=self._listed(header) or msg("no values"),
                )
            )
        answers = table.cells[header].astype(object).map(read).astype(float)
        if all(read.values()) and answers.isna().any():
            note = msg("In {column!r}, an empty cell is taken as a no.", column=header)
            table.notes.extend([note] * (note not in table.notes))
            return answers.fillna(0)
        return answers

    def amounts(self, header: str, highest: float = np.inf) -> pd.Series:
        """Like `values`, for what cannot be negative."""
        values = self._numbers(header)
        if (bad := (values < 0) | (values > highest)).any():
            cell = self.table.cells[header][bad].iloc[0]
            where, option = self.table.where(header, cell), typed("--missing", f"{header}={cell}")
            if values[bad].iloc[0] < 0:
                fault = msg("{cell} is negative.", cell=where)
            else:
                fault = msg("{cell} is above {highest:,.0f}.", cell=where, highest=highest)
            raise self.table.error(sentences(fault, msg("Mend it, or give {option}.", option=option)))
        return values

    def _numbers(self, header: str) -> pd.Series:
        if self.is_yes_or_no(header) or self.table.holds_dates(header):
            return self.yes_or_no(header)
        if self.table.values(header) and not self.table.mostly(header, is_number):
            raise self.table.error(
                msg(
                    "{column!r} has {values}, where numbers are needed. Name another column, or make this a "
                    "yes or no like {column}=VALUE.",
                    column=header,
                    values=self._listed(header),
                )
            )
        return self.table.numbers(header)[header]

    def keep(self, kept: pd.Series, reason: str) -> None:
        """Leave out the other rows, and say so. `reason` is a message about one row, like "has no id"."""
        if not kept.any():
            raise self.table.error(msg("no row is left: each one {reason}.", reason=reason))
        if left_out := int((~kept).sum()):
            self.table.notes.append(
                msg(
                    "Left out: {count:,} of {total:,} rows, each of which {reason}.",
                    count=left_out,
                    total=len(kept),
                    reason=reason,
                )
            )
            self.table = self.table.rows(kept)

    def _listed(self, header: str) -> str:
        return listed(self.table.values(header))

    def _guess(self, part: str) -> str | None:
        found = candidates(part, [own for own in self.table.cells if own not in self.found.values()])
        if len(found) > 1 and part != "id":
            ways = column_answers(part, found)
            problem = msg("{columns} could each be the {part}.", columns=listed(found), part=part)
            mend = msg("Name one: {options}.", options=as_options(ways))
            raise self.table.question(problem, msg("Which column should be read?"), ways, mend)
        return found[0] if found else None

    def _refuse_codes(self, header: str) -> None:
        """Beside 1 and 2, a 98 or the like stands for no answer."""
        cells = {own: re.sub(r"[.,]0+$", "", own) for own in self.table.values(header)}
        codes = [own for own, bare in cells.items() if re.fullmatch(r"9|88+|9+[789]|777", bare)]
        rest = {bare for own, bare in cells.items() if own not in codes}
        if codes and rest and rest <= {"0", "1", "2"}:
            raise self.table.error(
                msg(
                    "{cell} looks like a code for no answer. Say so with --missing {code}, or recode the "
                    "column.",
                    cell=self.table.where(header, codes[0]),
                    code=codes[0],
                )
            )


def read_records(
    source: TableSource,
    parts: Sequence[str],
    columns: Mapping[str, str] | None = None,
    *,
    where: str | Sequence[str] = (),
    missing: str | Sequence[str] = (),
    **reading: Any,
) -> Records:
    """Open a table. `missing` are cells that mean no answer, and `reading` is as in `read_table`."""
    table = read_table(source, **reading, where=where, wordy=True)
    table = replace(table, decimal=table.decimal or _decimal_mark(table))
    return Records(_blanked(_without_last_total(_without_notes(table)), missing), parts, columns)


def _without_notes(table: Table) -> Table:
    """A row with no value, or with only some words in its first cell, is nobody's."""
    cells = table.cells
    filled = pd.DataFrame({own: cells[own].isin(table.values(own)) for own in cells})
    notes = ~filled.iloc[:, 1:].any(axis=1) & (cells.shape[1] > 2)
    notes &= ~cells.iloc[:, 0].isin([own for own in cells.iloc[:, 0][notes].unique() if is_number(own)])
    if notes.any() and not notes.all():
        table.notes.append(
            msg("Rows with no values are left out: {rows}.", rows=listed(list(map(str, cells.index[notes]))))
        )
        return table.rows(~notes)
    return table


def _without_last_total(table: Table) -> Table:
    label = next(own for own in table.cells.iloc[-1] if own)
    if (
        TOTALS & set(words_of(label)[:1])
        and len(table.cells) > 1
        and (table.cells == label).to_numpy().sum() == 1
    ):
        table.notes.append(msg("The last row, {label!r}, is left out.", label=label[:40]))
        return replace(table, cells=table.cells[:-1])
    return table


def _blanked(table: Table, missing: Any) -> Table:
    """A number with no column named is blanked only among a few codes, since 98 may also be an age."""
    unknown = set(_NO_ANSWER.split("|"))
    gone = {own: [cell for cell in table.values(own) if folded(cell) in unknown] for own in table.cells}
    for choice in missing if isinstance(missing, list | tuple) else [missing]:
        header, _, value = (part.strip() for part in str(choice).rpartition("="))
        coded = [own for own in table.cells if not is_number(value) or len(table.values(own)) <= _MOST_CODES]
        for own in [table.column(header)] if header else coded:
            gone[own] += [cell for cell in table.values(own) if _same_cell(cell, value)]
    gone = {own: cells for own, cells in gone.items() if cells}
    table.notes.extend(
        msg("In {column!r}, {values} is no answer.", column=own, values=listed(cells))
        for own, cells in gone.items()
    )
    cells = table.cells.copy()
    for own, blank in gone.items():
        cells[own] = cells[own].astype(object).where(~cells[own].isin(blank), "")
    return replace(table, cells=cells)


def _same_cell(one: str, other: str) -> bool:
    return folded(one) == folded(other) or (
        is_number(one) and number(one, ".") == number(other, ".") is not None
    )


def records_of(frame: pd.DataFrame, name: str, parts: Sequence[str], columns: Mapping[str, str]) -> Records:
    """Of a table that this package made, which needs no searching for its header."""
    cells = {key: own.astype("category").cat.rename_categories(str) for key, own in frame.items()}
    return Records(Table(name, pd.DataFrame(cells), "."), parts, columns)


def _answer(cell: str) -> float | None:
    return _ANSWERS.get(
        re.sub(r"^([01])[.,]0+$", r"\1", cell) if is_number(cell) else "".join(words_of(cell))
    )


def _decimal_mark(table: Table) -> str | None:
    """The one that some cell can only have, unless another can only have the other."""
    cells = [cell for own in table.cells for cell in table.cells[own][:500].unique() if not is_missing(cell)]
    readings = {(number(cell, ".") is None, number(cell, ",") is None) for cell in cells}
    marks = "." * ((False, True) in readings) + "," * ((True, False) in readings)
    return marks if len(marks) == 1 else None
