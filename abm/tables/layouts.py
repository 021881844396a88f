"""The three layouts of a table of cases, each brought to columns of counts by day."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from abm.errors import suggest
from abm.tables.dates import date, epidemiological_week, is_date
from abm.tables.numbers import is_missing, is_number
from abm.tables.table import Table
from abm.tables.words import DATE, DAY, TOTALS, WEEK, YEAR, meaning_of, same, subject_of, words_of

FLOWS = {"confirmed": "new_cases", "recovered": "new_recovered", "deaths": "new_deaths"}
"""Each cumulative series, and that of its new counts."""
_MOST_LISTED = 8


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
        choices = [
            cell for own in columns if header or not _is_valued(table, own) for cell in table.values(own)
        ]
        raise table.error(
            f"no row has {value[:60]!r}. {suggest(value, list(dict.fromkeys(choices))[:300])}"[:400]
        )
    return table.rows(kept)


def _is_valued(table: Table, column: str) -> bool:
    return table.mostly(column, is_number) or table.mostly(column, is_date)


def _listed(names: list[str]) -> str:
    return ", ".join(own[:40] for own in names[:_MOST_LISTED]) + "..." * (len(names) > _MOST_LISTED)


def of_wide(table: Table, series: Mapping[str, str], chosen: bool) -> Counts:
    """A row for each place or series, as Johns Hopkins published them. Several rows of a place are summed."""
    days = [own for own in table.cells if is_date(own)]
    order = table.order_of(days)
    labels = [
        own for own in table.cells if own not in days and not _is_valued(table, own) and table.values(own)
    ]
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
        raise table.error(f"it has a row for each of {_listed(places)}. Choose one with --where NAME.")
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
    if not dated or any(
        meaning_of(own) and table.mostly(own, is_number) and _counts_people(table, own) for own in table.cells
    ):
        return False
    others = [own for own in table.cells if own not in dated and table.mostly(own, is_number)]
    personal = {"id", "age", "edad", "idade", "case", "caso", "patient", "paciente"}
    unexplained = others and not any(
        personal & set(words_of(own)) or table.values(own) == ["1"] for own in others
    )
    return not unexplained and len(table.values(dated[0])) < len(table.cells)


def _counts_people(table: Table, column: str) -> bool:
    """A list of cases may have a column of ones, or of yes and no."""
    dates = next(own for own in table.cells if table.holds_dates(own))
    return not (set(table.values(column)) <= {"0", "1"} and len(table.values(dates)) < 0.8 * len(table.cells))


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
            named = {"new_cases": _date_column(table, date_column, list(named.values())), **named}
    table.notes.append(f"Each of its {len(table.cells):,} rows is one case.")
    counted = {}
    for name, column in named.items():
        dates = table.dates(column)
        _refuse_unread(table, column, dates)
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


def _date_column(table: Table, wanted: str | None, taken: list[str]) -> str:
    if wanted:
        return table.column(wanted)
    dated = [own for own in table.cells if own not in taken and table.holds_dates(own)]
    dated = [own for own in dated if not {"birth", "nacimiento", "nascimento"} & set(words_of(own))] or dated
    plain = [own for own in dated if set(words_of(own)) <= DATE]
    if len(dated) == 1 or len(plain) == 1:
        return str((plain or dated)[0])
    raise table.error(f"several columns hold dates: {_listed(dated)}. Choose one with --date-column.")


def _refuse_unread(table: Table, column: str, read: pd.Series) -> None:
    """Totals, and notes under the table, are let pass."""
    cells = table.cells[column]
    for row, cell in cells[read.isna() & cells.isin(table.values(column))].items():
        is_note = row > read.last_valid_index() and not cell[0].isdecimal()
        is_units = row < read.first_valid_index() and not any(map(is_number, table.cells.loc[row]))
        if not (TOTALS & set(words_of(cell)) or is_note or is_units):
            raise table.error(f"{table.where(column, cell)} is not a date. Write it like 2020-03-25.")


def of_rows(table: Table, series: Mapping[str, str], date_column: str | None) -> tuple[Counts, Table]:
    """A row for each date. Also returns the table less its totals and notes."""
    when = _times(table, date_column)
    named = {name: table.column(own) for name, own in series.items()}
    columns = list(dict.fromkeys(named.values())) or [
        own for own in table.cells if meaning_of(own) and table.values(own)
    ]
    if not columns:
        raise table.error(
            f"none of its columns ({_listed(list(table.cells))}) is known by name. Say which to fit, as in "
            f"--series new_cases={table.cells.columns[-1]!r}."
        )
    undated = table.cells[when.isna() & (table.cells.index < when.last_valid_index())]
    for row, cells in undated.iterrows():
        if any(map(is_number, cells[columns])) and not TOTALS & set(words_of(" ".join(cells))):
            raise table.error(f"row {row} has numbers but no date. Give it one, or remove it.")
    table = table.rows(when.notna())
    return Counts(table.numbers(*columns).set_axis(pd.Index(when.dropna())), named), table


def _times(table: Table, wanted: str | None) -> pd.Series:
    """Each row's date, or its day number in a table with no dates."""

    def called(names: frozenset[str]) -> list[str]:
        found = [own for own in table.cells if names & set(words_of(own)) and not meaning_of(own)]
        return [own for own in found if table.mostly(own, is_number)]

    def whole(column: str) -> pd.Series:
        numeric = table.cells[column].map(lambda cell: is_number(cell) and not is_missing(cell)).astype(bool)
        values = table.rows(numeric).numbers(column)[column]
        if (values % 1).any() or values.abs().max() > 1e5:
            raise table.error(f"{column!r} must hold dates, or whole numbers of days or weeks.")
        return values.reindex(table.cells.index)

    if any(map(table.holds_dates, [table.column(wanted)] if wanted else table.cells)):
        column = _date_column(table, wanted, [])
        dates = table.dates(column)
        if dates.isna().all():
            raise table.error(
                f"{table.where(column, table.values(column)[0])} is no date in the order given."
            )
        _refuse_unread(table, column, dates)
        table.notes.append(f"The dates are in {column!r}.")
        return dates
    years, weeks, days = called(YEAR), called(WEEK), called(DAY)
    months = called(frozenset(("month", "mes")))
    if years and (weeks or (months and days)) and not wanted:
        used = [years[0], months[0], days[0]] if months and days else [years[0], weeks[0]]
        parts = pd.concat(map(whole, used), axis=1).dropna().astype(int)
        texts = parts.astype(str).agg("-".join, axis=1)
        if len(used) == 3:
            dates = texts.map(lambda text: date(text, "dmy"))
        else:
            valid = parts[parts.iloc[:, 0].between(1700, 2200) & parts.iloc[:, 1].between(1, 53)]
            dates = pd.Series({row: epidemiological_week(*own) for row, *own in valid.itertuples()}).reindex(
                parts.index
            )
        if dates.isna().any():
            raise table.error(f"{texts[dates.isna()].iloc[0]} in row {dates.isna().idxmax()} is not a date.")
        table.notes.append(f"The dates are from {', '.join(map(repr, used))}.")
        return pd.to_datetime(dates).astype("datetime64[s]").reindex(table.cells.index)
    if not (wanted or days or weeks):
        raise table.error(
            f"none of its columns ({_listed(list(table.cells))}) holds dates with a year, or is "
            "called day or week. "
            "Write dates like 2020-03-25, or name a column of day numbers with --date-column."
        )
    column = table.column(wanted) if wanted else (days or weeks)[0]
    table.notes.append(f"There are no dates; {column!r} counts {'weeks' if column in weeks else 'days'}.")
    return whole(column) * (7 if column in weeks else 1)


def one_row_a_date(counts: Counts, table: Table, repeated: str | None) -> pd.DataFrame:
    """In order of date. `table` has the same rows, and tells what else sets repeated ones apart."""
    frame = counts.frame
    if not frame.index.has_duplicates:
        return frame.sort_index()
    by_date = frame.groupby(level=0)
    differing = (by_date.nunique() > 1).any(axis=1)
    apart = [
        own
        for own in table.cells
        if len(table.cells) == len(frame) and not _is_valued(table, own) and len(table.values(own)) > 1
    ]
    extra = len(frame) - by_date.ngroups
    if repeated == "sum":
        table.notes.append(f"Rows of one date are summed ({extra:,} repeat a date).")
        return by_date.sum(min_count=1).where(by_date.count().eq(by_date.size(), axis=0))
    if repeated or not (differing.any() or (apart and extra > len(frame) / 4)):
        table.notes.append(
            f"Of rows with one date the {repeated or 'first'} is kept ({extra:,} repeat a date)."
        )
        return by_date.last() if repeated == "last" else by_date.first()
    day = differing.idxmax() if differing.any() else frame.index[frame.index.duplicated()][0]
    choose = (
        f"Choose rows with --where, as in --where {f'{apart[0]}={table.values(apart[0])[0]}'!r}; or say"
        if apart
        else "Say"
    )
    raise table.error(
        f"{str(day)[:10]} has several rows that differ. {choose} what to do with them: --repeated "
        "sum, first or last."
    )
