"""The three layouts of a table of cases, each brought to columns of counts by day."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from abm.errors import suggest
from abm.tables.dates import date, is_date
from abm.tables.numbers import is_number
from abm.tables.table import Table, listed
from abm.tables.times import choose_date_column, refuse_unread, times_of
from abm.tables.vocabulary import TOTALS, meaning_of, same, subject_of, words_of

FLOWS = {"confirmed": "new_cases", "recovered": "new_recovered", "deaths": "new_deaths"}
"""Each cumulative series, and that of its new counts."""
TOTAL_OF = {flow: total for total, flow in FLOWS.items()}
_OF_A_PERSON = frozenset(("id", "age", "edad", "idade", "case", "caso", "patient", "paciente"))
_OF_A_COUNT = frozenset(("count", "n", "total", "cantidad", "quantidade", "value", "valor"))
_CODES = frozenset("0129")


class Counts(NamedTuple):
    """Columns of numbers by date or day number, in any order; and the series that some stand for."""

    frame: pd.DataFrame
    named: dict[str, str]


def is_wide(table: Table) -> bool:
    """Whether the dates run across the header."""
    return sum(map(is_date, table.cells)) >= 3


def narrowed(table: Table, where: str) -> Table:
    """The rows that have `COLUMN=VALUE`, or that value in any column."""
    header, _, value = (part.strip() for part in where.rpartition("="))
    columns = [table.column(header)] if header else [own for own in table.cells if not is_date(own)]
    matching = {own: [cell for cell in table.values(own) if same(cell, value)] for own in columns}
    kept = table.cells[columns].isin(matching).any(axis=1)
    if not kept.any():
        choices = [cell for own in (columns if header else table.labels()) for cell in table.values(own)]
        raise table.error(
            f"no row has {value[:60]!r}. {suggest(value, list(dict.fromkeys(choices))[:300])}"[:400]
        )
    return table.rows(kept)


def of_wide(table: Table, series: Mapping[str, str], chosen: bool) -> Counts:
    """A row for each place or series, as Johns Hopkins published them. Several rows of a place are summed."""
    days = [own for own in table.cells if is_date(own)]
    order = table.order_of(days)
    labels = [own for own in table.labels() if own not in days]
    if unread := [own for own in days if not date(own, order)]:
        raise table.error(f"the header {unread[0]!r} is no date in the order of the others.")

    def summed(part: Table, label: str) -> pd.Series:
        if len(part.cells) > 1:
            table.notes.append(f"{label} is the sum of {len(part.cells)} rows.")
        return (
            part.numbers(*days).sum(skipna=False).set_axis(pd.to_datetime([date(own, order) for own in days]))
        )

    of_series = [cell for own in labels for cell in table.values(own) if meaning_of(cell)]
    places = list(dict.fromkeys(cell for own in labels[::-1] for cell in table.values(own)))
    if series or (of_series and len(of_series) == len(table.cells)):
        rows = {label: summed(narrowed(table, label), label) for label in list(series.values()) or of_series}
        return Counts(pd.DataFrame(rows), dict(series))
    if len(table.cells) > 1 and not chosen:
        raise table.error(f"it has a row for each of {listed(places)}. Choose one with --where NAME.")
    subject = subject_of(Path(table.name).stem)
    if subject is None:
        label = places[0] if places else "NAME"
        raise table.error(f"nothing says what it counts. Say so, as in --series confirmed={label!r}.")
    table.notes.append(f"By the file's name, it counts {subject}.")
    return Counts(pd.DataFrame({subject: summed(table, places[0] if places else subject)}), {})


def is_line_list(table: Table, series: Mapping[str, str]) -> bool:
    """Whether each row is one case."""
    if series:
        return all(table.holds_dates(table.column(own)) for own in series.values())
    dated = [own for own in table.cells if table.holds_dates(own)]
    if not dated or len(table.values(dated[0])) > 0.9 * len(table.cells):
        return False
    numeric = [own for own in table.cells if own not in dated and table.mostly(own, is_number)]
    # A list of cases may have a column of ones, or codes for yes and no.
    counts = [own for own in numeric if subject_of(own) or _OF_A_COUNT & set(words_of(own))]
    if any(not set(table.values(own)) <= (_CODES if subject_of(own) else {"1"}) for own in counts):
        return False
    return not numeric or any(
        _OF_A_PERSON & set(words_of(own)) or table.values(own) == ["1"] for own in numeric
    )


def of_line_list(table: Table, series: Mapping[str, str], date_column: str | None) -> Counts:
    """Counts the rows of each date. A day with none has 0."""
    named = {FLOWS.get(name, name): table.column(own) for name, own in series.items()}
    if wrong := [name for name in named if name not in FLOWS.values()]:
        raise table.error(f"{wrong[0]} cannot be counted from dates. Choose from: {', '.join(FLOWS)}.")
    if not named:
        for own in filter(table.holds_dates, table.cells):
            if subject_of(own) in ("deaths", "recovered"):
                named.setdefault(FLOWS[str(subject_of(own))], own)
        if date_column or [
            own for own in table.cells if table.holds_dates(own) and own not in named.values()
        ]:
            named = {"new_cases": choose_date_column(table, date_column, list(named.values())), **named}
    table.notes.append(f"Each of its {len(table.cells):,} rows is one case.")
    counted = {}
    for name, column in named.items():
        dates = table.dates(column)
        refuse_unread(table, column, dates)
        if name == "new_cases" and dates.isna().any():
            table.notes.append(
                f"{dates.isna().sum():,} of them have no date in {column!r}, and are left out."
            )
        counted[column] = dates.value_counts()
    frame = pd.DataFrame(counted).sort_index().asfreq("D").fillna(0)
    if "new_cases" in named and len(named) > 1:
        # A list that was cut by date has outcomes after its last case, but new cases are not 0 then.
        frame = frame[: counted[named["new_cases"]].index.max()]
    return Counts(frame, named)


def of_rows(table: Table, series: Mapping[str, str], date_column: str | None) -> tuple[Counts, Table]:
    """A row for each date. Also returns the table less its totals and notes."""
    when = times_of(table, date_column)
    named = {name: table.column(own) for name, own in series.items()}
    columns = list(dict.fromkeys(named.values())) or [
        own for own in table.cells if meaning_of(own) and table.values(own)
    ]
    if not columns:
        raise table.error(
            f"none of its columns ({listed(list(table.cells))}) is known by name. Say which to fit and what "
            "it counts, as in --series new_cases=COLUMN or --series active=COLUMN."
        )
    undated = table.cells[when.isna() & (table.cells.index < when.last_valid_index())]
    for row, cells in undated.iterrows():
        if any(map(is_number, cells[columns])) and not TOTALS & set(words_of(" ".join(cells))):
            raise table.error(f"row {row} has numbers but no date. Give it one, or remove it.")
    table = table.rows(when.notna())
    return Counts(table.numbers(*columns).set_axis(pd.Index(when.dropna())), named), table
