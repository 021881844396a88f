"""A user's table of households: counted by size, or with a row for each household or person."""

from collections.abc import Mapping
from typing import Any

from abm.errors import InputError
from abm.tables.bands import band_of, in_order
from abm.tables.census_columns import PEOPLE, about, column_about, rounded, tidied
from abm.tables.questions import answer, as_options, column_answers, listed, say_which
from abm.tables.table import Table
from abm.tables.tallies import HOUSEHOLDS, Tally, bands_across, counted, rows_are_single, tally, weight_column
from abm.tables.vocabulary import AGE, words_of
from abm.translation import msg

ROLES = ("size", "household", "count", "people", "weight")
# untranslated: words in users' files
_SIZE = "size tamano tamanho members miembros integrantes integ moradores personas pessoas persons people"
# untranslated: words in users' files
_HOUSEHOLD = "hhid hh household hogar domicilio familia family vivienda directorio house serial folio codusu"
_LARGEST, _SIZES_OF_AN_OPEN_BAND = 60, 6
_MOST_UNNAMED_SIZES = 25


def read_households(table: Table, roles: Mapping[str, str]) -> dict[str, Any]:
    """`household_sizes`. A band is spread evenly, and in an open one each size has half the last one's."""
    table = tidied(table)
    found = _tally(table, {**roles, "count": roles["people"]} if "people" in roles else roles)
    table.note_unused(found.used)
    of_people = "people" in roles or (
        not found.counted and "count" not in roles and _counts_people(table, found.used[1:])
    )
    sizes: list[float] = []
    for cell in (own for own in found.counts.index if not band_of(own)):
        raise table.error(msg("{cell!r} is no size of household, like 1, 2-3 or 6+.", cell=cell[:40]))
    for (first, last), count in in_order(found.counts).items():
        if last == count == 0:
            continue  # Empty dwellings.
        if not len(sizes) < first <= (first if last is None else last) <= _LARGEST:
            raise table.error(
                msg(
                    "the size {size} overlaps another, or is not from 1 to {largest}.",
                    size=first,
                    largest=_LARGEST,
                )
            )
        open_ended = [0.5**own for own in range(min(_SIZES_OF_AN_OPEN_BAND, _LARGEST + 1 - first))]
        weights = open_ended if last is None else [1.0] * (last - first + 1)
        whole = sum(own * size**of_people for size, own in enumerate(weights, first))
        sizes += [0.0] * (first - 1 - len(sizes)) + [count * own / whole for own in weights]
    mean = sum(size * houses for size, houses in enumerate(sizes, 1)) / sum(sizes)
    table.notes.extend([msg("Those are people, so each is divided by its size.")] * of_people)
    table.notes.append(msg("The mean household has {mean:.2f} people.", mean=mean))
    return {"household_sizes": rounded(sizes)}


def needed_columns(sample: Table, roles: Mapping[str, str]) -> list[str]:
    """Of a large table, from its first rows."""
    size, ids = _size_and_ids(sample, roles)
    if not ids and not (
        size and rows_are_single(sample, sample.mapped(size, str), [size], roles, HOUSEHOLDS)
    ):
        return list(sample.cells)
    return [own for own in (size, *ids, weight_column(sample, roles, HOUSEHOLDS), *about(sample, AGE)) if own]


def _size_and_ids(table: Table, roles: Mapping[str, str]) -> tuple[str | None, list[str]]:
    """The column of sizes, and those that together name a person's household."""
    if "household" in roles:
        named = roles["household"]
        ids = [table.column(own) for own in ([named] if table.has(named) else named.split("+"))]
        return table.column(roles["size"]) if "size" in roles else None, ids
    size = column_about(table, "size", _SIZE, roles)
    # untranslated: words in users' files
    others = [
        own
        for own in table.cells
        if own != size and not set(f"{HOUSEHOLDS} {_SIZE} count total".split()) & set(words_of(own))
    ]
    found = [own for own in others if set(_HOUSEHOLD.split()) & set(words_of(own))] * ("count" not in roles)
    found = [own for own in found if table.cells[own].duplicated().any()]
    if len(found) > 1:
        ways = column_answers("household", ("+".join(found), *found))
        problem = msg("several columns may name a person's household.")
        mend = msg("Say which, or which together: {options}.", options=as_options(ways))
        raise table.question(problem, msg("Which one does, or which together?"), ways, mend)
    if size and found and (table.cells.groupby(found, observed=True)[size].nunique() > 1).any():
        return size, []  # It is a kind of dwelling, or the like.
    return size, found


def _tally(table: Table, roles: Mapping[str, str]) -> Tally:
    if "size" not in roles and (across := bands_across(table, roles)):
        if min(in_order(across.counts))[0] > 1:
            raise table.error(
                msg("no column is for households of one person. Give it a header like 1 person.")
            )
        return across
    size, ids = _size_and_ids(table, roles)
    if ids:
        house = table.cells.groupby(ids, observed=True, sort=False).ngroup()
        sizes = table.mapped(size, str) if size else house.map(house.value_counts()).astype(str)
        if not size and house.value_counts().max() > _LARGEST:
            raise table.error(
                msg(
                    "{rows:,} rows have the same {columns!r}, which is too many for a household. If it takes "
                    "several columns to name one, give the role household all of them, joined by +.",
                    rows=house.value_counts().max(),
                    columns="+".join(ids),
                )
            )
        table.notes.append(
            msg("Each row is a person, and {columns!r} names their household.", columns="+".join(ids))
        )
        firsts = ~house.duplicated()
        return counted(
            table.rows(firsts), sizes[firsts], [own for own in (size, *ids) if own], roles, HOUSEHOLDS
        )
    column = size or table.cells.columns[0]
    cells = table.mapped(column, str)
    if not size and cells.nunique() > _MOST_UNNAMED_SIZES:
        raise _no_size(table)
    found = tally(table, cells, [column], roles, HOUSEHOLDS)
    if found.counted and not size and len(table.cells.columns) > 1:
        raise _no_size(table)
    table.notes.append(msg("The sizes are in {column!r}.", column=column))
    if found.counted and about(table, AGE) and "count" not in roles:
        if any("jefe" in own.lower() or "head" in own.lower() for own in about(table, AGE)):
            return found
        table.notes.append(
            msg("The rows have an age, so they are people: a household of four has four of them.")
        )
        return found._replace(
            counts=found.counts / [(band_of(own) or (1,))[0] or 1 for own in found.counts.index]
        )
    return found


def _no_size(table: Table) -> InputError:
    """A column of ids has numbers too, so none is taken for the size unless its header says so."""
    first = table.cells.columns[0]
    names_it = msg("{column!r} names a person's household", column=first)
    ids = [answer(names_it, "--column", f"household={first}")] * bool(table.cells[first].duplicated().any())
    sizes = [
        answer(msg("{column!r} is the household's size", column=own), "--column", f"size={own}")
        for own in table.cells
        if 1 < len(table.values(own)) <= _MOST_UNNAMED_SIZES and all(map(band_of, table.values(own)))
    ]
    mend = say_which(ids + sizes[:4]) if ids or sizes else msg("It has: {names}.", names=listed(table.cells))
    problem = msg("no column is known to name a person's household, or to give its size.")
    return table.question(problem, msg("Which of these is true?"), ids + sizes, mend)


def _counts_people(table: Table, used: list[str]) -> bool:
    """The first word that tells decides, as in "Population in households". A chosen row may tell too."""
    header = used[0] if used and not band_of(used[0]) else ""
    words = words_of(" ".join([header, *(cell for own in table.chosen.values() for cell in own)]))
    return next((own for own in words if own in f"{PEOPLE} {HOUSEHOLDS}".split()), "") in PEOPLE.split()
