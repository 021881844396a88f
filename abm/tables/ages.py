"""A user's age pyramid, in whatever bands it comes."""

import math
import re
from itertools import pairwise
from typing import Any

import pandas as pd

from abm.tables.dates import is_date
from abm.tables.table import Table
from abm.tables.tallies import Band, band_of, bands_of, column_about, counts_of, rounded, without_totals

_AGE = "age ages agegrp edad edades idade etaria etario"
_FROM, _TO = "from start min low lower desde inicio inicial", "to end max high upper hasta ate fin final"
_OLDEST, _LEAST_OPEN_AGE, _WIDEST_BAND = 100, 60, 50


def read_ages(table: Table) -> dict[str, Any]:
    """`age_pyramid` and `age_band_years`. A band that is wider than others is spread evenly."""
    table = without_totals(table)
    first, last = column_about(table, _FROM), column_about(table, _TO)
    if first and last and first != last:
        ends = table.numbers(first, last)
        if ends[first].isna().any() or (ends < 0).any(axis=None) or (ends % 1 > 0).any(axis=None):
            raise table.error(
                f"{first!r} and {last!r} must hold whole years. Only the last band may have no end."
            )
        used = [first, last]
        bands = pd.Series(
            [(int(a), None if math.isnan(b) else int(b)) for a, b in ends.to_numpy()], ends.index
        )
    else:
        used = [column_about(table, _AGE) or table.cells.columns[0]]
        for cell in table.values(used[0]):
            if is_date(cell) or re.fullmatch(r"\d+[-/][a-z]{3}\.?|[a-z]{3}\.?[-/]\d+", cell.lower()):
                raise table.error(
                    f"{table.where(used[0], cell)} is a date, as when a spreadsheet has changed 5-9. "
                    "Write the bands like 5 to 9."
                )
        table, bands = bands_of(table, used[0], "band of ages, like 0-4 or 80+")
        if all(own[0] == own[1] for own in map(band_of, table.values(used[0])[:-1]) if own):
            bands = _from_first_ages(bands)
    people = counts_of(table, bands, used)
    edges = _edges(table, list(people.index))
    width = math.gcd(*edges)
    width = next(own for own in range(min(width, _WIDEST_BAND), 0, -1) if width % own == 0)
    pyramid = [0.0] * (min(edges[-1], _OLDEST) // width + 1)
    for (start, stop), count in zip(pairwise([*edges, edges[-1] + width]), people, strict=False):
        for age in range(start, stop, width):
            pyramid[min(age // width, len(pyramid) - 1)] += count * width / (stop - start)
    table.notes.append(f"{len(people)} bands of age, which sum to {people.sum():,.10g}.")
    return {"age_pyramid": rounded(pyramid), "age_band_years": width}


def _from_first_ages(bands: pd.Series) -> pd.Series:
    """Bare numbers are where each band starts. Bands of several years end with an open one, if it is old."""
    starts = sorted({own[0] for own in bands})
    if len(starts) < 2 or min(b - a for a, b in pairwise(starts[-3:])) == 1:
        return bands
    ends: dict[int, int | None] = {a: b - 1 for a, b in pairwise(starts)}
    ends[starts[-1]] = None if starts[-1] >= _LEAST_OPEN_AGE else 2 * starts[-1] - starts[-2] - 1
    return bands.map(lambda own: (own[0], ends[own[0]]))


def _edges(table: Table, bands: list[Band]) -> list[int]:
    """Each band's first age, and the age after the last band unless that is open."""
    # Some write 0-5, 5-10 for 0-4, 5-9.
    step = 0 if len(bands) > 1 and all(a[1] == b[0] != a[0] for a, b in pairwise(bands)) else 1
    reached: int | None = 0
    for start, end in bands:
        if reached is None or start < reached or (end is not None and end < start):
            raise table.error(
                f"the band from age {start} overlaps another, or ends before it starts. Remove any subtotal."
            )
        if start > reached:
            raise table.error(f"no band holds age {reached}. Add one, with 0 if there is nobody.")
        reached = None if end is None or end >= _OLDEST - 1 > start + 10 else end + step
    edges = [start for start, _ in bands] + ([] if reached is None else [reached])
    if not (_LEAST_OPEN_AGE if reached is None else 1) <= edges[-1] <= 2 * _OLDEST:
        raise table.error(
            f"the last band is at age {edges[-1]}. An open one must start from 60 to 100. Split it."
        )
    return edges
