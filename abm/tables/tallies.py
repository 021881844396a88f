"""What tables of ages and of households share: a band in each row or column, and a count for it."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.tables.bands import BAND_WORDS, band_of, in_digits, without_sums
from abm.tables.census_columns import PEOPLE, about, column_about, of_the_sexes, require_counts
from abm.tables.groups import holds_years, several_values, told_apart_by, unchosen
from abm.tables.numbers import is_number
from abm.tables.questions import answer, as_options, column_answers, listed, say_so
from abm.tables.table import Table
from abm.tables.totals import rows_to_sum
from abm.tables.vocabulary import MEN, SEX, WOMEN, YEAR_NUMBER, folded, is_called_total, words_of
from abm.translation import msg

EACH_ROW = "none"
"""As the column of counts: there is none, and each row is one."""
HOUSEHOLDS = "households houses hogares viviendas domicilios familias"  # untranslated: words in users' files
# untranslated: words in users' files
_COUNT = "total both ambos count n cantidad value valor % percent percentage pct share porcentaje percentual"
_OF_NO_COUNT = {
    "id",
    "cod",
    "code",
    "codigo",
    "cve",
    "folio",
    "hogar",
    "household",
    "hh",
    "vivienda",
    *SEX.split(),
}
# untranslated: words in users' files
_WEIGHT = "factor fexp fex expr expansion ponderador pondera perwt hhwt"
_BAND, _FIGURE, _GROUP = "band", "count", "group of columns"  # untranslated: column names


class Tally(NamedTuple):
    """The counts by band, as the table writes the bands.

    Attributes:
        used: The columns that they came from.
        counted: Whether rows were counted.
    """

    counts: pd.Series
    used: list[str]
    counted: bool = False


def bands_across(table: Table, roles: Mapping[str, str]) -> Tally | None:
    """Of a table whose bands run across the header, as in Hombres_0-4. None if they do not."""
    groups: dict[tuple[str, ...], dict[str, str]] = {}
    texts = table.labels()
    for column in (own for own in table.cells if table.levels.get(own) and own not in texts):
        name = in_digits(YEAR_NUMBER.sub("", table.full_name(column)))
        if band := band_of(" ".join(re.findall(r"\d+|[^\W\d_]+|[<>+≥]", name))):
            words = tuple(own for own in re.findall(r"[^\W\d_]+", folded(name)) if own not in BAND_WORDS)
            groups.setdefault(words, {})[column] = (
                f"{band[0]}+" if band[1] is None else "-".join(map(str, dict.fromkeys(band)))
            )
    if not (groups := {words: own for words, own in groups.items() if len(own) >= 3}):
        return None
    shared = set.intersection(*map(set, groups))
    named = {
        " ".join(own for own in words if own not in shared): columns for words, columns in groups.items()
    }
    if (wanted := " ".join(words_of(roles.get("count", "")))) and wanted in named:
        named = {wanted: named[wanted]}
    elif not all(not own or own in f"{MEN} {WOMEN}".split() or is_called_total(own) for own in named):
        ways = column_answers("count", filter(None, named))
        problem = msg("the bands come several times across its header.")
        mend = msg("Choose one set: {options}.", options=as_options(ways))
        raise table.question(problem, msg("Which set should be read?"), ways, mend)
    columns = [own for group in named.values() for own in group]
    if len(table.cells) > 1:  # Before the work of turning it.
        others = [own for own in table.cells if not any(own in group for group in groups.values())]
        labels = [own for own in others if own in texts or own in table.chosen or holds_years(table, own)]
        _require_chosen(table, labels or others[:1])
    else:
        labels = []
    turned = table.cells[labels].astype(object).iloc[np.tile(np.arange(len(table.cells)), len(columns))]
    of_columns = {
        _GROUP: [name for name, group in named.items() for _ in group],
        _BAND: [own for group in named.values() for own in group.values()],
    }
    turned = turned.assign(**{name: np.repeat(own, len(table.cells)) for name, own in of_columns.items()})
    turned[_FIGURE] = table.cells[columns].to_numpy(object).ravel("F")
    for name in (own for own, group in named.items() if not any(map(table.values, group))):
        empty = msg("the columns of {name!r}", name=name) if name else msg("the columns of its bands")
        raise table.error(
            msg(
                "{columns} are empty, so only a part of the people would be read. Fill them in, or remove "
                "them.",
                columns=empty,
            )
        )
    table.notes.append(
        msg(
            "The counts are in the {count} columns from {first!r} to {last!r}.",
            count=len(columns),
            first=columns[0],
            last=columns[-1],
        )
    )
    long = replace(table, cells=turned)
    counts = _by_band(long, turned[_BAND], long.numbers(_FIGURE), [*labels, _GROUP])
    return Tally(counts, [*columns, *labels])


def tally(table: Table, cells: pd.Series, used: list[str], roles: Mapping[str, str], of: str) -> Tally:
    """Of a table whose rows have the bands `cells`, in the columns `used`. `of` has the count's words."""
    if rows_are_single(table, cells, used, roles, of):
        return counted(table, cells, used, roles, of)
    columns = _count_columns(table, used, roles, of)
    figures = table.numbers(*columns)
    if len(columns) == 2:
        figures = figures * (1 - 2 * ~(figures > 0).any())  # As for drawing a pyramid.
    added = reduce(lambda one, other: msg("{one} plus {other}", one=one, other=other), map(repr, columns))
    table.notes.append(msg("The counts are {columns}.", columns=added))
    of_bands = cells.map(band_of).notna().to_numpy()
    if not of_bands.any():
        raise table.error(
            msg("none of the rows that are read has a band in {column!r}, like 0-4 or 2-3.", column=used[0])
        )
    apart, all_apart = told_apart_by(table.rows(of_bands), cells[of_bands], [*used, *columns])
    _require_chosen(table.rows(of_bands), apart)
    if not all_apart:
        row = cells[of_bands].index[pd.concat([cells, table.cells[apart]], axis=1)[of_bands].duplicated()][0]
        raise table.error(
            msg(
                "row {row} repeats an earlier one's band, and no column tells them apart. Keep one of them.",
                row=row,
            )
        )
    return Tally(_by_band(table, cells, figures, apart), [*used, *columns, *apart])


def rows_are_single(
    table: Table, cells: pd.Series, used: list[str], roles: Mapping[str, str], of: str
) -> bool:
    """Whether each row is one person or household. A table of counts has each band equally often."""
    if table.unread or "count" in roles or "weight" in roles:
        return roles.get("count", EACH_ROW) == EACH_ROW
    numeric = _numeric(table, used)
    figures = [
        own for own in numeric if not _OF_NO_COUNT & set(words_of(own)) and own not in about(table, _WEIGHT)
    ]
    times = cells[cells.map(band_of).notna()].value_counts()
    times = times[times > 0]
    if times.empty or (times == times.mode()[0]).mean() > 0.8:
        has_counts = figures or any(about(table, own) for own in (of, _COUNT, MEN, WOMEN))
        return not has_counts and bool(times.sum() > 9 or about(table, _WEIGHT))
    known = [own for words in (of, _COUNT, MEN, WOMEN) for own in about(table, words) if own in figures]
    all_apart = told_apart_by(table, cells, [*used, *figures])[1]
    if bool(known) == all_apart or not figures:
        return not known
    single = answer(msg("None: each row is one person or household"), "--column", f"count={EACH_ROW}")
    ways = column_answers("count", known or figures)
    problem = msg("its rows may be single people or households, or counts of them.")
    mend = msg(
        "Say which: {single} if they are single, or {counts}.",
        single=single.as_typed,
        counts=ways[-1].as_typed,
    )
    raise table.question(problem, msg("Which column has the counts?"), [single, *ways], mend)


def counted(table: Table, cells: pd.Series, used: list[str], roles: Mapping[str, str], of: str) -> Tally:
    """Counts the rows of each band, each with its weight if it has one."""
    for column in (
        own for own in table.cells if own not in (*used, *table.chosen) and len(table.values(own)) > 1
    ):
        if holds_years(table, column) and len(words_of(column)) == 1 and len(table.values(column)) < 30:
            raise several_values(table, column)
    weight = weight_column(table, roles, of)
    weights = table.numbers(weight) if weight else pd.DataFrame({"": 1.0}, table.cells.index)
    require_counts(table, weights)
    if weight:
        table.notes.append(
            msg("Each of {rows:,} rows counts by its {column!r}.", rows=len(cells), column=weight)
        )
    else:
        table.notes.append(msg("Each of {rows:,} rows counts once.", rows=len(cells)))
    counts = weights.iloc[:, 0].groupby(cells.to_numpy(), sort=False).sum()
    return Tally(counts, [*used, *weights], counted=True)


def weight_column(table: Table, roles: Mapping[str, str], of: str = PEOPLE) -> str | None:
    """That of a survey's weights. It may have one for people and one for households."""
    words = f"hhwt {_WEIGHT}" if of == HOUSEHOLDS else _WEIGHT
    return None if roles.get("weight") == EACH_ROW else column_about(table, "weight", words, roles)


def _numeric(table: Table, used: list[str]) -> list[str]:
    numeric = [
        own for own in table.cells if own not in (*used, *table.chosen) and table.mostly(own, is_number)
    ]
    return [own for own in numeric if not holds_years(table, own) or len(numeric) == 1]


def _count_columns(table: Table, used: list[str], roles: Mapping[str, str], of: str) -> list[str]:
    """The two sexes, or else one column."""
    if "count" in roles:
        return [
            table.column(own)
            for own in ([roles["count"]] if table.has(roles["count"]) else roles["count"].split("+"))
        ]
    numeric = _numeric(table, used)
    empty = [own for own in table.cells if not table.values(own)]
    men, women = of_the_sexes(table, [*numeric, *empty])
    others = [
        own
        for own in numeric
        if own not in men + women and not set(f"{MEN} {WOMEN}".split()) & set(words_of(own))
    ]
    if len(men) == len(women) == 1 and not set(men + women) & set(empty) and men != women:
        return men + women
    named = about(table, f"{of} {PEOPLE} {_COUNT}", others)
    found = named or [own for own in others if not _OF_NO_COUNT & set(words_of(own))]
    if len(found) == 1 and not named and len(sexed := [own for own in men + women if own not in empty]) == 1:
        found += sexed  # It may be the other sex, in a word that is not known.
    if len(found) == 1:
        return found
    found = ["+".join(found)] * (len(found) == 2 and not named) + found
    if not found and (filled := [own for own in men + women if own not in empty]) and len(filled) == 1:
        alone = answer(msg("Take these as the shares of all"), "--column", f"count={filled[0]}")
        problem = msg("only {column!r} has counts, so half of the people would be missing.", column=filled[0])
        mend = msg(
            "Fill in the other sex, or to take these as the shares of all: {option}.", option=alone.as_typed
        )
        raise table.question(problem, msg("Fill in the other sex, or go on with these?"), [alone], mend)
    ways = column_answers(
        "count", found or [f"{one}+{other}" for one, other in zip(men, women, strict=False)] or numeric
    )
    if not ways:
        raise table.error(msg("no column has counts. It has: {columns}.", columns=listed(table.cells)))
    raise table.question(msg("which column has the counts?"), "", ways, say_so(ways[:6]))


def _require_chosen(table: Table, apart: list[str]) -> None:
    """The sexes are added up, and so is what the user has chosen several of. Years never are."""
    sexes = [own for own in apart if set(SEX.split()) & set(words_of(own))]
    years = [own for own in apart if holds_years(table, own) and len(table.values(own)) > 1]
    for column in years or unchosen(
        table, apart, [*sexes, *(own for own in table.chosen if own in table.cells)]
    ):
        raise several_values(
            table, column, "" if years else msg("To add them all up, without any totals: {option}.")
        )


def _by_band(table: Table, cells: pd.Series, figures: pd.DataFrame, apart: list[str]) -> pd.Series:
    """Adds up the groups of rows, without those that are totals of others."""
    is_band = cells.map(band_of).notna().to_numpy()
    if is_band.any():
        require_counts(table.rows(is_band), figures[is_band])
    band, bands = pd.factorize(cells.astype(object))
    labels = table.cells[apart].astype(object).reset_index(drop=True)
    group = labels.groupby(apart, sort=False).ngroup().to_numpy() if apart else np.zeros(len(band), int)
    counts, there = np.zeros((2, group.max() + 1, len(bands)))
    np.add.at(counts, (group, band), figures.sum(axis=1).to_numpy())
    there[group, band] = 1
    of_bands = np.isin(np.arange(len(bands)), band[is_band])
    labels, kept = (
        labels.iloc[np.unique(group, return_index=True)[1]],
        there[:, of_bands].any(axis=1) | (not is_band.any()),
    )
    if kept.sum() > 1:
        kept[kept.copy()] = rows_to_sum(table, labels[kept], counts[kept][:, of_bands])
    if kept.sum() > 1:
        table.notes.append(
            msg("They are summed over {groups}.", groups=listed(labels[kept].agg(" ".join, axis=1)))
        )
        if lacking := int((there[kept][:, of_bands] == 0).sum()):
            table.notes.append(msg("{count:,} of their bands have no row, and count as 0.", count=lacking))
    return without_sums(table, pd.Series(counts[kept].sum(axis=0), bands)[there[kept].any(axis=0)])
