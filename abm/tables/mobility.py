"""Google's Community Mobility Reports: the change in trips to each kind of place, by date."""

import pandas as pd

from abm.tables.questions import either, listed, typed
from abm.tables.table import Table
from abm.tables.vocabulary import same, words_of

KINDS = {
    "leisure": ("retail", "recreation"),
    "shop": ("grocery", "pharmacy"),
    "open": ("parks",),
    "transit": ("transit",),
    "work": ("workplaces", "workplace"),
}
"""The words of Google's header for each kind of trip. These kinds are also the roles of `--column`."""
ROLES = (*KINDS, "date")
_REGIONS = ("country_region", "sub_region_1", "sub_region_2", "metro_area")
_MOST_OFFERED = 6


def read_mobility(table: Table, roles: dict[str, str]) -> pd.DataFrame:
    """By date and kind, the trips as a share of the usual ones. What the table lacks is NaN."""
    columns = {kind: own for kind in KINDS if (own := _column_of(kind, table, roles))}
    if not columns:
        raise table.error(
            "no column is one of Google's, such as workplaces_percent_change_from_baseline. It has: "
            f"{listed(list(table.cells))}. Name one like {typed('--column', 'work=HEADER')}."
        )
    dated = [table.column(roles["date"])] if "date" in roles else list(filter(table.holds_dates, table.cells))
    if len(dated) != 1:
        choices = either([typed("--column", f"date={own}") for own in dated])
        raise table.error(
            f"several columns hold dates. Choose one: {choices}." if dated else "no column holds dates."
        )
    table = _of_one_region(table)
    dates, changes = table.dates(dated[0]), table.numbers(*columns.values(), small=True)
    if (undated := dates.isna() & changes.notna().any(axis=1)).any():
        table.notes.append(
            f"Left out for having no date: row {undated.idxmax()}, of {undated.sum():,} in all."
        )
    for column in columns.values():
        if (impossible := changes[column] < -100).any():
            cell = table.cells[column][impossible].iloc[0]
            raise table.error(f"{table.where(column, cell)} is a fall of over 100 %. Mend it.")
    if not (changes.abs() > 2).any(axis=None) and (changes % 1 > 0).any(axis=None):
        raise table.error("its changes look like shares, such as -0.35. Write them in per cent, like -35.")
    changes = changes[dates.notna()].set_axis(dates.dropna()).set_axis(list(columns), axis=1)
    if not changes.notna().any(axis=None):
        raise table.error("it has no value for any date.")
    if changes.index.has_duplicates:
        twice = changes.index[changes.index.duplicated()][0]
        raise table.error(f"{twice:%Y-%m-%d} has several rows. Choose one place's with --where COLUMN=VALUE.")
    table.notes.extend(f"{own!r} is {kind}." for kind, own in columns.items())
    return (1 + changes.sort_index() / 100).reindex(columns=list(KINDS))


def _column_of(kind: str, table: Table, roles: dict[str, str]) -> str | None:
    if kind in roles:
        return table.column(roles[kind])
    found = [own for own in table.cells if set(KINDS[kind]) & set(words_of(own))]
    if len(found) > 1:
        choices = either([typed("--column", f"{kind}={own}") for own in found[:_MOST_OFFERED]])
        raise table.error(f"several columns may be the trips of {kind}. Choose one: {choices}.")
    return found[0] if found else None


def _of_one_region(table: Table) -> Table:
    """Google lists a region and then its parts. Its own rows are those that leave the parts' column empty."""
    for column in (table.column(own) for own in _REGIONS if table.has(own)):
        names, whole = table.values(column), table.cells[column] == ""
        if len(names) + whole.any() < 2:
            continue
        choices = either([typed("--where", f"{column}={own}") for own in names[:_MOST_OFFERED]])
        # A country as a whole is seldom what a city wants, so that is never taken unasked.
        if not whole.any() or same(column, _REGIONS[1]):
            raise table.error(f"it has {len(names):,} places in {column!r}. Choose one, such as {choices}.")
        table.notes.append(f"The region as a whole is read. For a part of it: {choices}.")
        table = table.rows(whole)
    return table
