"""What the readers of census tables share: finding a column by its role, and one year among several."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

import pandas as pd

from abm.tables.bands import band_of
from abm.tables.numbers import is_missing, is_number, lacks_its_number
from abm.tables.questions import choose_one, column_answers, listed, say_which, value_answers
from abm.tables.selection import years_of_columns
from abm.tables.table import Table
from abm.tables.vocabulary import MEN, WOMEN, words_of
from abm.translation import msg

# untranslated: words in users' files
PEOPLE = (
    "population pop people persons inhabitants poblacion habitantes personas populacao pessoas pobtot pob "
    "residents residentes"
)
_SHARE = {"%", "percent", "percentage", "pct", "share", "porcentaje", "percentual"}
_OF_A_RATIO = {"density", "densidad", "densidade", "rate", "tasa", "taxa", "growth", "crecimiento", "ratio"}
_LONGEST_BAND = 25


def about(table: Table, words: str, among: Iterable[str] | None = None) -> list[str]:
    """The plainest of the columns whose headers have the earliest of these words."""
    headers = {own: words_of(own) for own in (table.cells if among is None else among)}
    for word in words.split():
        found = [own for own in headers if word in headers[own] and not _OF_A_RATIO & set(headers[own])]
        if plain := [own for own in found if not _SHARE & set(headers[own])] or found:
            return [own for own in plain if len(headers[own]) == min(len(headers[one]) for one in plain)]
    return []


def of_the_sexes(table: Table, among: list[str]) -> tuple[list[str], list[str]]:
    """The columns of men, and those of women. M is male beside F, and mujeres beside H."""
    if (men := about(table, "h", among)) and (women := about(table, "m", among)):
        return men, women
    return about(table, MEN, among), about(table, WOMEN, among)


def column_about(
    table: Table, role: str, words: str, roles: Mapping[str, str], among: Iterable[str] | None = None
) -> str | None:
    """The column that the user gave a role, or else the one that its header points to."""
    if role in roles:
        return table.column(roles[role])
    taken = {table.column(own) for own in roles.values() if table.has(own)}
    found = about(
        table, words, [own for own in (table.cells if among is None else among) if own not in taken]
    )
    if len(found) > 1:
        ways = column_answers(role, found)
        problem = msg("{columns} could each be meant.", columns=listed(found))
        raise table.question(problem, msg("Which column should be read?"), ways, say_which(ways[:6]))
    return found[0] if found else None


def tidied(table: Table) -> Table:
    """Of one year, less the notes under it. Percentages lose their sign."""
    for years in years_of_columns(table).values():
        found = sorted(set(years.values()))
        ways = value_answers("--where", reversed(found))
        problem = msg("it has columns for the years {years}.", years=listed(found))
        raise table.question(problem, msg("Which year should be read?"), ways, choose_one(ways[:6]))
    with_signs = [own for own in table.cells if any(cell.endswith("%") for cell in table.values(own)[:50])]
    cells = table.cells.assign(
        **{own: table.mapped(own, lambda cell: re.sub(r"(?<=\d)\s*%$", "", cell)) for own in with_signs}
    )
    end = len(cells)
    while end and cells.shape[1] > 1 and _is_note(cells.iloc[end - 1].tolist()) and len(cells) - end < 60:
        end -= 1
    if 0 < end < len(cells):
        table.notes.append(msg("Left out as notes: row {rows}.", rows=listed(cells.index[end:])))
    return replace(table, cells=cells[: end or None])


def _is_note(row: list[str]) -> bool:
    is_band = len(row[0]) < _LONGEST_BAND and band_of(row[0]) and not re.search(r"\d{4}", row[0])
    filled = list(filter(None, row))
    has_figure = len(filled) > 1 and (any(map(is_number, filled)) or lacks_its_number(filled[-1]))
    return not is_band and not has_figure


def require_counts(table: Table, counts: pd.DataFrame) -> None:
    """Refuse a count that is missing or negative."""
    for column in counts:
        if (bad := ~(counts[column] >= 0).to_numpy()).any():
            row, cell = table.cells.index[bad][0], table.cells[column][bad].iloc[0]
            where = msg("{cell!r} in row {row} of {column!r}", cell=cell[:40], row=row, column=column)
            if is_missing(cell):
                raise table.error(msg("{cell} is missing. Give a count.", cell=where))
            raise table.error(msg("{cell} is negative. Give a count.", cell=where))
    if not counts.to_numpy().any():
        raise table.error(msg("every count is 0."))


def rounded(values: Iterable[float]) -> list[float]:
    """For a scenario file."""
    return [int(own) if float(own).is_integer() else float(f"{own:.7g}") for own in values]
