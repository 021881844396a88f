"""`--where`: choosing a table's rows, and of columns for several years those of one."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import pandas as pd

from abm.errors import InputError, suggest
from abm.tables.dates import is_date
from abm.tables.questions import answer, either, listed, sentences
from abm.tables.table import Table
from abm.tables.vocabulary import YEAR, YEAR_NUMBER, words_of
from abm.translation import msg, nmsg

EVERY = "*"
Where = str | Iterable[str]
Chosen = dict[str, set[str]]
"""Column → its cells that are chosen."""


class AbsentError(InputError):
    """The table has no such column or value. Of several tables, another may have it."""


class Condition(NamedTuple):
    """`VALUE`, `COLUMN=VALUE` or `COLUMN!=VALUE`. The value may be several, with commas between them."""

    header: str
    value: str
    excludes: bool

    @classmethod
    def of(cls, text: object) -> "Condition":
        """As it was typed."""
        header, _, value = str(text).partition("=") if "=" in str(text) else ("", "", str(text))
        return cls(header.removesuffix("!").strip(), value.strip(), header.endswith("!"))

    def could_match(self, cell: str) -> bool:
        """Whether a cell is the whole value, or one of its parts."""
        return self.value == EVERY or key_of(cell) in {
            key_of(own) for own in (self.value, *self.value.split(","))
        }

    def among(self, cells: Iterable[str]) -> set[str]:
        """The cells that it means. A name may hold a comma, so it is tried whole first."""
        keys = {cell: key_of(cell) for cell in cells}
        for parts in ([self.value], self.value.split(",")):
            wanted = set(map(key_of, parts))
            if wanted <= set(keys.values()):
                return {cell for cell, key in keys.items() if key in wanted}
        return set(keys) if self.value == EVERY else set()


def conditions_of(where: Where) -> list[Condition]:
    """From one or several."""
    return list(
        map(Condition.of, where if isinstance(where, Iterable) and not isinstance(where, str) else [where])
    )


def key_of(text: str) -> str:
    """What two cells that mean the same have in common: 06 is 6, and case and accents do not count."""
    if whole := re.fullmatch(r"\s*(-?)0*(\d+)(?:\.0+)?\s*", text):
        return whole[1] + whole[2]
    if re.fullmatch(r"[\d\s.,-]+", text):
        return "".join(text.split())
    return "".join(words_of(text)) + "".join(re.findall("[<>+]", text))


def years_of_columns(table: Table) -> dict[str, dict[str, str]]:
    """For each thing that has a column for several years: those columns, and the year of each."""
    found: dict[str, dict[str, str]] = {}
    for column in table.cells:
        name = table.full_name(column)
        if len(years := set(YEAR_NUMBER.findall(name))) == 1 and not is_date(column):
            found.setdefault(key_of(YEAR_NUMBER.sub("", name)), {})[column] = years.pop()
    return {thing: years for thing, years in found.items() if len(set(years.values())) > 1}


def names_a_year(table: Table, condition: Condition) -> bool:
    """Whether it chooses among columns."""
    is_of_years = not condition.header or (
        set(words_of(condition.header)) <= YEAR and not table.has(condition.header)
    )
    return is_of_years and any(condition.value in own.values() for own in years_of_columns(table).values())


def narrowed(
    table: Table, conditions: Iterable[Condition], absent: dict[Condition, InputError] | None = None
) -> Table:
    """The rows that meet the conditions. Values of one column are alternatives, and all columns must hold.

    Given `absent`, a condition that names what the table lacks is put there and passed over.
    """
    chosen: Chosen = {}
    excluded: Chosen = {}
    in_doubt: list[tuple[Condition, Chosen]] = []
    for condition in sorted(conditions, key=lambda own: not own.header):
        if names_a_year(table, condition):
            others = [
                own
                for years in years_of_columns(table).values()
                for own in years
                if years[own] != condition.value
            ]
            table.notes.append(msg("The columns of {year} are read.", year=condition.value))
            table = replace(table, cells=table.cells.drop(columns=others))
            continue
        try:
            found = _columns_with(table, condition)
        except AbsentError as error:
            if absent is None:
                raise
            absent[condition] = error
            continue
        if any(cells <= (table.chosen | chosen).get(column, set()) for column, cells in found.items()):
            continue  # A condition with its column has settled which is meant.
        if len(found) > 1:
            in_doubt.append((condition, found))
        for column, cells in found.items() if len(found) == 1 else ():
            (excluded if condition.excludes else chosen).setdefault(column, set()).update(cells)
    for condition, found in in_doubt:
        column = _settled(table, condition, found, _kept(table, chosen, excluded))
        chosen.setdefault(column, set()).update(found[column])
    if not chosen and not excluded:
        return table
    kept = _kept(table, chosen, excluded)
    terms = _in_words(chosen, excluded)
    if not kept.any():
        raise table.error(
            msg("in no row is it so that {conditions}. Leave a condition out.", conditions=terms)
        )
    table.notes.append(
        msg(
            "Kept: {kept:,} of {rows:,} rows, where {conditions}.",
            kept=kept.sum(),
            rows=table.rows_in_file or len(kept),
            conditions=terms,
        )
    )
    return replace(table.rows(kept), chosen=table.chosen | chosen, rows_in_file=0)


def _in_words(chosen: Chosen, excluded: Chosen) -> str:
    terms = [
        msg(
            "{column} is {values}",
            column=column,
            values=(either if len(cells) <= 8 else listed)(sorted(cells)),
        )
        if any(cells)
        else msg("{column} is empty", column=column)
        for column, cells in chosen.items()
    ]
    terms += [
        msg("{column} is not {values}", column=column, values=listed(sorted(cells)))
        for column, cells in excluded.items()
    ]
    return reduce(lambda others, last: msg("{others}, and {last}", others=others, last=last), terms)


def not_found(table: Table, condition: Condition, cells: Iterable[str]) -> AbsentError:
    """The refusal of a value, with the nearest of some cells."""
    cells = [own for own in dict.fromkeys(cells) if own]
    keys = set(map(key_of, cells))
    lacking = [own.strip() for own in condition.value.split(",") if key_of(own) not in keys] or [
        condition.value
    ]
    value = condition.value if len(lacking) > condition.value.count(",") else lacking[0]
    nearest = suggest(value, cells) if cells else ""
    nearest = msg("It has: {names}.", names=listed(cells)) if nearest.startswith("Choose") else nearest
    return AbsentError(sentences(table.name + ":", msg("no row has {value!r}.", value=value[:60]), nearest))


def _columns_with(table: Table, condition: Condition) -> Chosen:
    if condition.header and not table.has(condition.header):
        raise AbsentError(str(table.no_column(condition.header)))
    columns = (
        [table.column(condition.header)]
        if condition.header
        else [own for own in table.cells if not is_date(own)]
    )
    if not condition.header and condition.value in ("", EVERY):
        columns = []
    found = {own: cells for own in columns if (cells := condition.among(table.cells[own].unique()))}
    if not found and not condition.excludes:
        shown = columns if condition.header else table.labels()
        raise not_found(table, condition, (cell for own in shown for cell in table.values(own)))
    if not found:
        table.notes.append(
            msg("No row has {value!r}, so none is left out for it.", value=condition.value[:40])
        )
    return found


def _kept(table: Table, chosen: Chosen, excluded: Chosen) -> pd.Series:
    kept = pd.Series(True, table.cells.index)
    for column, cells in chosen.items():
        kept &= table.cells[column].isin(cells)
    for column, cells in excluded.items():
        kept &= ~table.cells[column].isin(cells)
    return kept


def _settled(table: Table, condition: Condition, found: Chosen, kept: pd.Series) -> str:
    """The column that a value in several is taken from, if that makes no difference."""
    rows = {column: table.cells[column].isin(cells) & kept for column, cells in found.items()}
    rows = {column: own for column, own in rows.items() if own.any()} or rows
    first = next(iter(rows))
    if all(own.equals(rows[first]) for own in rows.values()):
        return first
    ways = [
        answer(_with_rows(column, own), "--where", f"{column}={condition.value}")
        for column, own in rows.items()
    ]
    options = either(_with_rows(way.as_typed, own) for way, own in zip(ways, rows.values(), strict=True))
    problem = msg("{value!r} is in several columns.", value=condition.value)
    mend = msg("Say which is meant: {options}.", options=options)
    raise table.question(problem, msg("Which column should be read?"), ways, mend)


def _with_rows(choice: str, kept: pd.Series) -> str:
    return nmsg("{choice} ({count:,} row)", "{choice} ({count:,} rows)", kept.sum(), choice=choice)
