"""Finds when each row of a table is: its date, or in a table with no dates its day number."""

import re

import pandas as pd

from abm.tables.dates import date, epidemiological_week, month_of
from abm.tables.numbers import is_number
from abm.tables.table import Table, listed
from abm.tables.vocabulary import DATE, DAY, MONTH, TOTALS, WEEK, YEAR, meaning_of, words_of

_YEAR_AND_WEEK = re.compile(r"((?:19|20)\d\d)[-/ ]?(\d\d?)")
_STRAY_DAYS, _MOST_STRAYS = 150, 3


def choose_date_column(table: Table, wanted: str | None, taken: list[str]) -> str:
    if wanted:
        return table.column(wanted)
    dated = [own for own in table.cells if own not in taken and table.holds_dates(own)]
    dated = [own for own in dated if not {"birth", "nacimiento", "nascimento"} & set(words_of(own))] or dated
    plain = [own for own in dated if set(words_of(own)) <= DATE]
    if len(dated) == 1 or len(plain) == 1:
        return str((plain or dated)[0])
    raise table.error(f"several columns hold dates: {listed(dated)}. Choose one with --date-column.")


def refuse_unread(table: Table, column: str, read: pd.Series) -> None:
    """Refuse cells that are no dates, or stray ones. Totals, and notes under the table, are let pass."""
    cells = table.cells[column]
    for row, cell in cells[read.isna() & cells.isin(table.values(column))].items():
        is_note = row > read.last_valid_index() and not cell[0].isdecimal()
        is_units = row < read.first_valid_index() and not any(map(is_number, table.cells.loc[row]))
        if not (TOTALS & set(words_of(cell)) or is_note or is_units):
            raise table.error(f"{table.where(column, cell)} is not a date. Write it like 2020-03-25.")
    days = read.dropna().drop_duplicates().sort_values()
    for at, gap in enumerate(days.diff().dt.days):
        if gap > _STRAY_DAYS and len(days) > 3 * _MOST_STRAYS and min(at, len(days) - at) <= _MOST_STRAYS:
            stray = cells[days.index[at - 1 if at <= _MOST_STRAYS else at]]
            raise table.error(
                f"{table.where(column, stray)} is {gap:.0f} days from the rest. Is its year mistyped?"
            )


def times_of(table: Table, wanted: str | None) -> pd.Series:
    """NaT or NaN for a row with none."""
    if any(map(table.holds_dates, [table.column(wanted)] if wanted else table.cells)):
        column = choose_date_column(table, wanted, [])
        dates = table.dates(column)
        if dates.isna().all():
            raise table.error(
                f"{table.where(column, table.values(column)[0])} is no date in the order given."
            )
        refuse_unread(table, column, dates)
        table.notes.append(f"The dates are in {column!r}.")
        return dates
    weeks, days, months = (_called(table, names) for names in (WEEK, DAY, MONTH))
    years = [own for own in _called(table, YEAR) if own not in weeks]
    if weeks and table.mostly(weeks[0], lambda cell: len(cell) > 4 and bool(_YEAR_AND_WEEK.fullmatch(cell))):
        return _from_parts(
            table, weeks[:1], table.cells[weeks[0]].astype(str).str.extract(f"^{_YEAR_AND_WEEK.pattern}$")
        )
    if years and (weeks or (months and days)) and not wanted:
        used = [years[0], months[0], days[0]] if months and days else [years[0], weeks[0]]
        return _from_parts(table, used, pd.concat([_whole_numbers(table, own) for own in used], axis=1))
    if not (wanted or weeks or (days and not months)):
        raise table.error(
            f"none of its columns ({listed(list(table.cells))}) holds dates with a year, or numbers "
            "of days or "
            "weeks. Write dates like 2020-03-25, or name a column of day numbers with --date-column."
        )
    column = table.column(wanted) if wanted else (days or weeks)[0]
    numbers = _whole_numbers(table, column)
    steps = numbers.dropna().diff()
    if len(numbers) > 5 and (steps < 0).sum() == 1 and numbers.dropna().iloc[-1] < numbers.dropna().iloc[0]:
        raise table.error(
            f"{column!r} starts again in row {steps.idxmin()}. Add a column of years, or use dates."
        )
    table.notes.append(f"There are no dates; {column!r} counts {'weeks' if column in weeks else 'days'}.")
    return numbers * (7 if column in weeks else 1)


def _called(table: Table, names: frozenset[str]) -> list[str]:
    found = [own for own in table.cells if names & set(words_of(own)) and not meaning_of(own)]
    return [
        own for own in found if table.mostly(own, lambda cell: cell[0].isdecimal() or bool(month_of(cell)))
    ]


def _whole_numbers(table: Table, column: str) -> pd.Series:
    cells = table.cells[column].astype(object)
    values = table.rows(cells.map(is_number).astype(bool)).numbers(column)[column]
    values = values.reindex(cells.index).fillna(cells.map(month_of).astype(float))
    if values.isna().all() or (values % 1).any() or values.abs().max() > 1e5:
        raise table.error(f"{column!r} must hold dates with a year, or whole numbers of days or weeks.")
    return values


def _from_parts(table: Table, used: list[str], parts: pd.DataFrame) -> pd.Series:
    """From year and week, or from year, month and day."""
    dates = {}
    for row, year, *rest in parts.dropna().astype(int).itertuples():
        text = "-".join(map(str, (year, *rest)))
        if len(rest) == 2:
            dates[row] = date(text, "dmy")
        elif 1700 <= year <= 2200 and 1 <= rest[0] <= 53:
            dates[row] = epidemiological_week(year, rest[0])
        if not dates.get(row):
            raise table.error(f"{text} in row {row} is not a date. Is the year written in full?")
    if not dates:
        raise table.error(f"no row has all of {listed(used)}.")
    table.notes.append(f"The dates are from {', '.join(map(repr, used))}.")
    return pd.to_datetime(pd.Series(dates)).astype("datetime64[s]").reindex(table.cells.index)
