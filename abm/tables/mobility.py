"""Google's Community Mobility Reports: the change in trips to each kind of place, by date."""

import pandas as pd

from abm.tables.groups import broader_answers, row_answers
from abm.tables.questions import (
    Guess,
    as_options,
    choose_one,
    column_answers,
    listed,
    typed,
    value_answers,
)
from abm.tables.table import Table
from abm.tables.vocabulary import same, words_of
from abm.translation import msg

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
            msg(
                "no column is one of Google's, such as workplaces_percent_change_from_baseline. It has: "
                "{columns}. Name one like {option}.",
                columns=listed(list(table.cells)),
                option=typed("--column", "work=HEADER"),
            )
        )
    dated = [table.column(roles["date"])] if "date" in roles else list(filter(table.holds_dates, table.cells))
    if len(dated) != 1:
        if not dated:
            raise table.error(msg("no column holds dates."))
        ways = column_answers("date", dated)
        raise table.question(
            msg("several columns hold dates."), msg("Which column should be read?"), ways, choose_one(ways)
        )
    table = _of_one_region(table)
    dates, changes = table.dates(dated[0]), table.numbers(*columns.values(), small=True)
    if (undated := dates.isna() & changes.notna().any(axis=1)).any():
        table.notes.append(
            msg(
                "Left out for having no date: row {row}, of {count:,} in all.",
                row=undated.idxmax(),
                count=undated.sum(),
            )
        )
    for column in columns.values():
        if (impossible := changes[column] < -100).any():
            cell = table.cells[column][impossible].iloc[0]
            raise table.error(msg("{cell} is a fall of over 100 %. Mend it.", cell=table.where(column, cell)))
    if not (changes.abs() > 2).any(axis=None) and (changes % 1 > 0).any(axis=None):
        raise table.error(
            msg("its changes look like shares, such as -0.35. Write them in per cent, like -35.")
        )
    changes = changes[dates.notna()].set_axis(dates.dropna()).set_axis(list(columns), axis=1)
    if not changes.notna().any(axis=None):
        raise table.error(msg("it has no value for any date."))
    if changes.index.has_duplicates:
        twice = changes.index[changes.index.duplicated()][0]
        problem = msg("{date} has several rows.", date=twice)
        mend = msg("Choose one place's with --where COLUMN=VALUE.")
        raise table.question(problem, msg("Which rows are your city's?"), broader_answers(table), mend)
    table.notes.extend(msg("{column!r} is {kind}.", column=own, kind=kind) for kind, own in columns.items())
    return (1 + changes.sort_index() / 100).reindex(columns=list(KINDS))


def _column_of(kind: str, table: Table, roles: dict[str, str]) -> str | None:
    if kind in roles:
        return table.column(roles[kind])
    found = [own for own in table.cells if set(KINDS[kind]) & set(words_of(own))]
    if len(found) > 1:
        ways = column_answers(kind, found)
        problem = msg("several columns may be the trips of {kind}.", kind=kind)
        raise table.question(
            problem, msg("Which column should be read?"), ways, choose_one(ways[:_MOST_OFFERED])
        )
    return found[0] if found else None


def _of_one_region(table: Table) -> Table:
    """Google lists a region and then its parts. Its own rows are those that leave the parts' column empty."""
    for column in (table.column(own) for own in _REGIONS if table.has(own)):
        names, whole = table.values(column), table.cells[column] == ""
        if len(names) + whole.any() < 2:
            continue
        ways = value_answers("--where", names, f"{column}=")
        options = as_options(ways[:_MOST_OFFERED])
        # A country as a whole is seldom what a city wants, so that is never taken unasked.
        if not whole.any() or same(column, _REGIONS[1]):
            problem = msg("it has {count:,} places in {column!r}.", count=len(names), column=column)
            mend = msg("Choose one, such as {options}.", options=options)
            raise table.question(problem, msg("Which one should be read?"), row_answers(table, column), mend)
        fact, mend = (
            msg("The region as a whole is read."),
            msg("For a part of it: {options}.", options=options),
        )
        table.notes.append(Guess.of(fact, msg("Should a part of it be read instead?"), ways, mend))
        table = table.rows(whole)
    return table
