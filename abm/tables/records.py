"""A user's table of people, patients, places or ties, whose columns are found by the part that they play."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from abm.errors import InputError, suggest
from abm.tables.layouts import narrowed
from abm.tables.numbers import is_missing, is_number, number
from abm.tables.table import Table, TableSource, listed, read_table
from abm.tables.words import same, words_of

_HEADERS = {
    "id": "id person persona patient paciente node folio",
    "age": "age edad idade",
    "sex": "sex sexo gender genero",
    "condition": "condition chronic comorbidity comorbilidad cronica comorbidade",
    "district": "district distrito localidad alcaldia municipio comuna barrio bairro state estado entidad "
    "entity province provincia region",
    "population": "population poblacion populacao inhabitants habitantes pop",
    "cases": "cases casos case confirmed confirmados positives positivos",
    "deaths": "deaths defunciones muertes fallecidos obitos died death dead fallecido defuncion obito",
    "deprivation": "deprivation privacion marginacion marginalization poverty pobreza rezago",
    "stay": "stay los estancia estadia permanencia",
    "admitted": "admitted admission ingreso internacao",
    "left": "left discharged discharge egreso alta saida",
    "outcome": "outcome desenlace desfecho",
    "auxiliary": "auxiliary auxiliar",
    "weight": "",  # Not by its header, which may be of the body's.
    "neutrophils": "neutrophils neutrophil neutrofilos neut neu",
    "lymphocytes": "lymphocytes lymphocyte linfocitos lymph lym linf",
    "platelets": "platelets platelet plaquetas plt",
    "source": "source from i origen infector",
    "target": "target to j destino",
    "infected": "undetected infected infectado",
}
_OF_A_RATIO = frozenset(("rate", "tasa", "taxa", "per", "por", "ratio", "density", "densidad"))
_OF_A_SHARE = frozenset(("%", "percent", "percentage", "pct", "porcentaje"))
_COUNTS = ("population", "cases", "deaths")
_YES = "1 yes y true si s sim verdadero positive positivo dead died fallecido"
_NO = "0 no n false nao falso negative negativo alive survived vivo"
_ANSWERS = dict.fromkeys(_YES.split(), 1.0) | dict.fromkeys(_NO.split(), 0.0)


class Records:
    """A table, with the columns that a user has named. Whatever is guessed goes into `table.notes`."""

    def __init__(self, table: Table, parts: Sequence[str], named: Mapping[str, str] | None) -> None:
        if not isinstance(named, Mapping | None):
            raise InputError('columns is a dictionary from parts to headers, like {"age": "edad"}.')
        self.table, self.found = table, dict[str, str]()
        self._yes: dict[str, str] = {}
        for part, text in (named or {}).items():
            if part not in parts:
                raise InputError(f"No column plays the part {part!r} here. {suggest(part, parts)}")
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
        if not any(same(cell, value) for cell in self.table.values(header)):
            raise self.table.error(f"{header!r} is never {value[:40]!r}. It has: {self._listed(header)}.")
        self._yes[header] = value
        return header

    def require(self, part: str) -> str:
        """The header of a column that the study cannot do without."""
        if part not in self.found:
            raise self.table.error(
                f"no column is known as {part}. Name one: --column {part}=COLUMN (in Python, columns). "
                f"It has: {listed(list(self.table.cells))}."
            )
        return self.found[part]

    def note_the_columns(self) -> None:
        """Say which were taken for what."""
        used = [f"{part} is {header!r}" for part, header in self.found.items() if part != header]
        if used:
            self.table.notes.append(f"Of the columns, {', '.join(used)}.")

    def labels(self, header: str) -> pd.Series:
        """As text, missing where empty. Cells that differ only in case are one."""
        spelled: dict[str, str] = {}
        own = {cell: spelled.setdefault(cell.casefold(), cell) for cell in self.table.values(header)}
        if "none" in (cells := self.table.cells[header].astype(object)).str.casefold().unique():
            own |= {cell: "none" for cell in cells.unique() if cell.casefold() == "none"}  # As of diseases.
        return cells.map(own)

    def is_numeric(self, header: str) -> bool:
        """Whether `values` is meant to read it."""
        return self.is_yes_or_no(header) or self.table.mostly(header, is_number)

    def is_yes_or_no(self, header: str) -> bool:
        """Whether it has only such answers."""
        cells = self.table.values(header)
        return header in self._yes or (bool(cells) and all(_answer(cell) is not None for cell in cells))

    def values(self, header: str) -> pd.Series:
        """As numbers, NaN where empty. Yes is 1 and no is 0."""
        if self.is_yes_or_no(header):
            return self.yes_or_no(header)
        if self.table.values(header) and not self.table.mostly(header, is_number):
            return self.yes_or_no(header)  # It says how to make it one.
        return self.table.numbers(header)[header]

    def yes_or_no(self, header: str) -> pd.Series:
        """1, 0 or NaN."""
        if not self.is_yes_or_no(header):
            raise self.table.error(
                f"{header!r} has {self._listed(header) or 'no values'}. Say which is a yes, by naming the "
                f"column like {header}=VALUE."
            )
        yes = self._yes.get(header)
        read = {own: _answer(own) if yes is None else same(own, yes) for own in self.table.values(header)}
        return self.table.cells[header].astype(object).map(read).astype(float)

    def amounts(self, header: str, highest: float = np.inf) -> pd.Series:
        """Like `values`, for what cannot be negative."""
        values = self.values(header)
        if (bad := (values < 0) | (values > highest)).any():
            cell = self.table.cells[header][bad].iloc[0]
            fault = "negative" if values[bad].iloc[0] < 0 else f"above {highest:,.0f}"
            raise self.table.error(
                f"{self.table.where(header, cell)} is {fault}. Mend it, or leave the cell empty."
            )
        return values

    def keep(self, kept: pd.Series, reason: str) -> None:
        """Leave out the other rows, and say so."""
        if not kept.any():
            raise self.table.error(f"no row is left: each one {reason}.")
        if left_out := int((~kept).sum()):
            self.table.notes.append(f"Left out: {left_out:,} of {len(kept):,} rows, each of which {reason}.")
            self.table = self.table.rows(kept)

    def _listed(self, header: str) -> str:
        return listed(self.table.values(header))

    def _guess(self, part: str) -> str | None:
        """The header with the fewest words besides the earliest of the part's."""
        unfit = _OF_A_RATIO | (_OF_A_SHARE if part in _COUNTS else set())
        free = {own: words_of(own) for own in self.table.cells if own not in self.found.values()}
        for word in _HEADERS[part].split():
            found = {
                own: len(words) for own, words in free.items() if word in words and not unfit & set(words)
            }
            plainest = [own for own, length in found.items() if length == min(found.values())]
            if len(plainest) > 1 and part != "id":
                raise self.table.error(
                    f"{listed(plainest)} could each be the {part}. Name one: --column {part}=COLUMN."
                )
            if plainest:
                return str(plainest[0])
        return None


def read_records(
    source: TableSource,
    parts: Sequence[str],
    columns: Mapping[str, str] | None = None,
    *,
    where: str | Sequence[str] = (),
    **reading: Any,
) -> Records:
    """Open a table. `reading` is as in `read_table`."""
    table = read_table(source, **reading, wordy=True)
    table = replace(table, decimal=table.decimal or _decimal_mark(table))
    for choice in [where] if isinstance(where, str) else where:
        table = narrowed(table, choice)
    return Records(table, parts, columns)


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
