"""A user's age pyramid, in whatever bands it comes."""

import math
import re
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import pandas as pd

from abm.errors import InputError
from abm.tables.bands import Band, band_of, in_order
from abm.tables.census_columns import PEOPLE, about, column_about, rounded, tidied
from abm.tables.dates import is_date
from abm.tables.numbers import is_missing, is_number, number
from abm.tables.questions import answer
from abm.tables.table import Table
from abm.tables.tallies import Tally, bands_across, rows_are_single, tally, weight_column
from abm.tables.vocabulary import AGE, is_unknown, words_of
from abm.translation import msg

ROLES = ("age", "first_age", "last_age", "count", "weight")
# untranslated: words in users' files
_FROM, _TO = "from start min low lower desde inicio inicial", "to end max high upper hasta ate fin final"
_OLDEST, LEAST_OPEN_AGE, _WIDEST_BAND = 100, 60, 50
_OLDEST_PERSON, _MOST_CODES = 125, 25


def read_ages(table: Table, roles: Mapping[str, str]) -> dict[str, Any]:
    """`age_pyramid` and `age_band_years`. A band that is wider than others is spread evenly."""
    table = tidied(table)
    found = _tally(table, roles)
    table.note_unused(found.used)
    people = _by_band(table, found, trusted="age" in roles)
    edges = _edges(table, list(people))
    width = math.gcd(*edges)
    width = next(own for own in range(min(width, _WIDEST_BAND), 0, -1) if width % own == 0)
    pyramid = [0.0] * (min(edges[-1], _OLDEST) // width + 1)
    for (start, stop), count in zip(pairwise([*edges, edges[-1] + width]), people.values(), strict=False):
        for age in range(start, stop, width):
            pyramid[min(age // width, len(pyramid) - 1)] += count * width / (stop - start)
    if edges[-1] < LEAST_OPEN_AGE:
        table.notes.append(
            msg("Nobody is older than {age}. Is a part of the table missing?", age=edges[-1] - 1)
        )
    table.notes.append(
        msg(
            "{bands} bands of age, which sum to {people:,.10g}.",
            bands=len(people),
            people=sum(people.values()),
        )
    )
    return {"age_pyramid": rounded(pyramid), "age_band_years": width}


def needed_columns(sample: Table, roles: Mapping[str, str]) -> list[str]:
    """Of a large table, from its first rows."""
    column = _age_column(sample, roles)
    if not column or not rows_are_single(sample, sample.mapped(column, str), [column], roles, PEOPLE):
        return list(sample.cells)
    return [own for own in (column, weight_column(sample, roles)) if own]


def _age_column(table: Table, roles: Mapping[str, str]) -> str | None:
    """Of a column of bands and one of their codes, it is the bands."""
    named = [
        own for own in table.cells if set(AGE.split()) & set(words_of(own)) and not re.search(r"\d", own)
    ]
    written = [
        own
        for own in table.labels()
        if table.mostly(own, lambda cell: bool(band_of(cell)) and len(cell) < 25)
    ]
    bare = [own for own in named if table.mostly(own, is_number) and len(table.values(own)) > _MOST_CODES]
    if (
        "age" not in roles
        and not bare
        and (found := about(table, AGE, written) or (written if named else []))
    ):
        return found[0] if len(found) == 1 else column_about(table, "age", AGE, roles, found)
    return column_about(table, "age", AGE, roles, bare or named or None)


def _tally(table: Table, roles: Mapping[str, str]) -> Tally:
    if not roles.keys() & {"age", "first_age"} and (across := bands_across(table, roles)):
        return across
    first, last = column_about(table, "first_age", _FROM, roles), column_about(table, "last_age", _TO, roles)
    if first and last and first != last and "age" not in roles:
        ends = table.numbers(first, last)
        if ends[first].isna().any() or (ends < 0).any(axis=None) or (ends % 1 > 0).any(axis=None):
            raise table.error(
                msg(
                    "{first!r} and {last!r} must hold whole years. Only the last band may have no end.",
                    first=first,
                    last=last,
                )
            )
        # untranslated: cells for `band_of` to read
        cells = [f"{a:.0f}+" if math.isnan(b) else f"{a:.0f} to {b:.0f}" for a, b in ends.to_numpy()]
        return tally(table, pd.Series(cells, ends.index), [first, last], roles, PEOPLE)
    of_bands = (own for own in table.labels() if table.mostly(own, lambda cell: bool(band_of(cell))))
    column = _age_column(table, roles) or next(of_bands, table.cells.columns[0])
    for cell in table.values(column):
        if is_date(cell) or re.fullmatch(r"\d+[-/][a-z]{3}\.?|[a-z]{3}\.?[-/]\d+", cell.lower()):
            raise table.error(
                msg(
                    "{cell} is a date, as when a spreadsheet has changed 5-9. Write the bands like 5 to 9.",
                    cell=table.where(column, cell),
                )
            )
    return tally(table, table.mapped(column, str), [column], roles, PEOPLE)


def _by_band(table: Table, found: Tally, trusted: bool) -> dict[Band, float]:
    counts = _of_people(table, found.counts) if found.counted else found.counts
    for cell in (own for own in counts.index if not band_of(own)):
        raise table.error(
            msg(
                "{cell!r} in {column!r} is no band of ages, like 0-4 or 80+.",
                cell=cell[:40],
                column=found.used[0],
            )
        )
    people = in_order(counts)
    if not people:
        raise table.error(msg("it needs rows with a band of ages and a number."))
    *others, last = people
    if not all(map(is_number, (own for own in counts.index if band_of(own) != last))):
        return people
    starts = [own[0] for own in people]
    steps = {later - earlier for earlier, later in pairwise(starts)}
    if (
        last[1] is not None
        and starts[-1] < (_MOST_CODES if found.counted else LEAST_OPEN_AGE)
        and 1 in steps
        and not trusted
    ):
        raise _like_codes(table, found.used[0], starts[-1], may_be_years=not starts[0] or found.counted)
    if found.counted and (1 in steps or any(own % 5 for own in steps)):  # Nobody has some of the ages.
        return {(age, age): 0 for age in range(starts[-1])} | people
    if not others or min(later - earlier for earlier, later in pairwise(starts[-3:])) == 1:
        return people
    # Bare numbers are where each band starts. Bands of several years end with an open one, if it is old.
    end = None if starts[-1] >= LEAST_OPEN_AGE else 2 * starts[-1] - starts[-2] - 1
    ends = [*(own - 1 for own in starts[1:]), end]
    return dict(zip(zip(starts, ends, strict=True), people.values(), strict=True))


def _like_codes(table: Table, column: str, highest: int, may_be_years: bool) -> InputError:
    problem = msg(
        "the numbers of {column!r} end at {highest}, so they look like codes of bands and not like ages. "
        "Write the bands out, like 0-4 and 5-9.",
        column=column,
        highest=highest,
    )
    if not may_be_years:
        return table.error(problem)
    years = answer(msg("They are ages in years"), "--column", f"age={column}")
    mend = msg("If they are ages in years: {option}.", option=years.as_typed)
    return table.question(problem, msg("Or are they ages in years?"), [years], mend)


def _of_people(table: Table, counts: pd.Series) -> pd.Series:
    """In whole years, and without those whose age is blank or a code such as 999."""

    def whole(cell: str) -> str:
        years = number(cell, ".") if number(cell, ".") is not None else number(cell, ",")
        if years is None:
            return "" if is_missing(cell) or is_unknown(cell) else cell
        return str(int(years)) if 0 <= years <= _OLDEST_PERSON else ""

    counts = counts.groupby(whole).sum()
    if "" in counts:
        table.notes.append(
            msg(
                "Left out: {people:,.10g} whose age is blank or not from 0 to {oldest}.",
                people=counts[""],
                oldest=_OLDEST_PERSON,
            )
        )
    return counts.drop("", errors="ignore")


def _edges(table: Table, bands: list[Band]) -> list[int]:
    """Each band's first age, and the age after the last band unless that is open."""
    # Some write 0-5, 5-10 for 0-4, 5-9.
    step = 0 if len(bands) > 1 and all(a[1] == b[0] != a[0] for a, b in pairwise(bands)) else 1
    reached: int | None = 0
    for start, end in bands:
        if reached is None or start < reached or (end is not None and end < start):
            raise table.error(
                msg(
                    "the band from age {age} overlaps another, or ends before it starts. Remove any "
                    "subtotal.",
                    age=start,
                )
            )
        if start > reached:
            raise table.error(
                msg(
                    "no band holds age {age}: the next is read as beginning at {start}. If that is right, "
                    "add a band, with 0 if there is nobody. If not, write the bands like 0-4.",
                    age=reached,
                    start=start,
                )
            )
        reached = None if end is None or end >= _OLDEST - 1 > start + 10 else end + step
    edges = [start for start, _ in bands] + ([] if reached is None else [reached])
    if not (LEAST_OPEN_AGE if reached is None else 1) <= edges[-1] <= 2 * _OLDEST:
        raise table.error(
            msg(
                "the last band is at age {age}. An open one must start from 60 to 100. Split it.",
                age=edges[-1],
            )
        )
    return edges
