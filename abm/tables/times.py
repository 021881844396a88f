"""Finds when each row of a table is: its date, its week, or in a table with no dates its day number."""

import datetime as dt
import re
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import NamedTuple

import pandas as pd
from epiweeks import Week

from abm.errors import InputError
from abm.tables.dates import date, is_iso_week, month_of
from abm.tables.numbers import is_number
from abm.tables.questions import (
    answer,
    as_options,
    choose_one,
    column_answers,
    listed,
    value_answers,
)
from abm.tables.table import Table
from abm.tables.vocabulary import DATE, DAY, MONTH, TOTALS, WEEK, YEAR, meaning_of, words_of
from abm.translation import msg

_YEAR_AND_WEEK = re.compile(r"((?:19|20)\d\d)[-/ _]?(?:SE|S|EW)? ?(\d\d?)", re.I)
_WEEK_AND_YEAR = re.compile(r"(?:SE|S|EW)? ?(\d\d?)[-/ _]((?:19|20)\d\d)", re.I)
_BIRTH = {"birth", "born", "dob", "nac", "nasc", "nacimiento", "nascimento"}
_OPENS = {"start", "starting", "beginning", "begin", "commencing", "inicio", "ini", "inicial", "desde"}
_CLOSES = {"end", "ending", "ended", "fin", "fim", "final", "hasta", "cierre", "termino"}
_OF_AN_EPI_WEEK = {"epi", "epiweek", "mmwr", "se", "semana", "sem", "epidemiological"}
_MONDAY, _SUNDAY = 0, 6


class Times(NamedTuple):
    """When each row is, NaT or NaN for one with no time.

    Attributes:
        columns: Those that say it.
        opens: Whether that is the first day of the row's period, or its last. None if nothing says.
    """

    when: pd.Series
    columns: list[str]
    opens: bool | None


def dated_columns(table: Table) -> list[str]:
    """Those that hold dates of the epidemic, which dates of birth are not."""
    dated = [own for own in table.cells if table.holds_dates(own)]
    return [own for own in dated if not _BIRTH & set(words_of(own))]


def choose_date_column(table: Table, dated: list[str]) -> str:
    """The only one, or the one that is called nothing but date."""
    plain = [own for own in dated if set(words_of(own)) <= DATE]
    if len(dated) == 1 or len(plain) == 1:
        return str((plain if len(plain) == 1 else dated)[0])
    ways = value_answers("--date-column", dated)
    raise table.question(
        msg("several columns hold dates."), msg("Which column should be read?"), ways, choose_one(ways)
    )


def dates_in(table: Table, column: str) -> pd.Series:
    """A column's dates. Any other cell is refused, unless its row is a total or a note under the table."""
    read, cells = table.dates(column), table.cells[column]
    unread = cells[read.isna() & cells.isin(table.values(column))]
    if len(unread) and read.isna().all():
        raise table.error(
            msg("{cell} is no date in the order given.", cell=table.where(column, unread.iloc[0]))
        )
    first, last = read.first_valid_index(), read.last_valid_index()
    for row, cell in unread.items():
        is_note = row > last and not cell[0].isdecimal()
        is_units = row < first and not any(map(is_number, table.cells.loc[row]))
        if not (TOTALS & set(words_of(cell)) or is_note or is_units):
            without = answer(
                msg("Leave out the rows with {cell!r}", cell=cell[:40]), "--where", f"{column}!={cell[:80]}"
            )
            problem = msg("{cell} is not a date.", cell=table.where(column, cell))
            mend = msg("Write it like 2020-03-25, or leave it out: {option}.", option=without.as_typed)
            raise table.question(problem, msg("Mend the file, or leave it out?"), [without], mend)
    return read


def times_of(table: Table, named: Mapping[str, str]) -> Times:
    """`named` has the columns that the user gave a role."""
    roles = {role: table.column(own) for role, own in named.items()}
    column = roles.get("first_day") or roles.get("last_day") or roles.get("date")
    dated = [column] * table.holds_dates(column) if column else [] if roles else dated_columns(table)
    if dated:
        column = choose_date_column(table, dated)
        when = dates_in(table, column)
        table.notes.append(msg("The dates are in {column!r}.", column=column))
        said = True if "first_day" in roles else False if "last_day" in roles else _opens(table, column, when)
        return Times(when, [column], said)
    weeks = [own for role in ("epi_week", "iso_week") if (own := roles.get(role))] or _called(table, WEEK)
    years, months, days = (
        [roles[role]] if role in roles else _called(table, words)
        for role, words in (("year", YEAR), ("month", MONTH), ("day", DAY))
    )
    years = [own for own in years if own not in weeks]
    if column and column not in weeks:
        return _of_numbers(table, column, of_weeks=False)
    if years and months and days and not column and not roles.keys() & {"epi_week", "iso_week"}:
        return _of_days(table, [years[0], months[0], days[0]])
    if months and not (days or weeks or column) and (years or table.mostly(months[0], _is_year_and_month)):
        return _of_months(table, [*years[:1], months[0]])
    weeks = [column] if column else weeks
    if weeks and (years or table.mostly(weeks[0], lambda cell: bool(_year_and_week(cell)))):
        return _of_weeks(table, _only(table, weeks, "epi_week"), years, roles)
    if weeks or (days and not months):
        return _of_numbers(table, column or (days or weeks)[0], of_weeks=bool(column) or not days)
    raise _no_times(table, may_ask=not roles)


def _no_times(table: Table, may_ask: bool) -> InputError:
    """Numbers that rise in equal steps may count the days."""
    numeric = [
        own for own in table.cells if not meaning_of(own) and all(map(str.isdecimal, table.values(own)))
    ]
    steps = {own: {int(b) - int(a) for a, b in pairwise(table.values(own))} for own in numeric}
    ways = [
        answer(msg("{column!r} numbers the days", column=own), "--date-column", own)
        for own in numeric
        if may_ask and steps[own] in ({1}, {7})
    ]
    problem = msg(
        "none of its columns ({columns}) holds dates with a year, or numbers of days or weeks.",
        columns=listed(table.cells),
    )
    mend = msg("Write dates like 2020-03-25, or call a column of day numbers day.")
    return table.question(problem, msg("Does one of them number the days?"), ways, mend)


def _opens(table: Table, column: str, when: pd.Series) -> bool | None:
    """By its header; or by weeks that are numbered too, and that begin on these dates."""
    words, days = set(words_of(table.full_name(column))), set(when.dropna().dt.day_of_week)
    if table.mostly(column, is_iso_week) or bool(words & _OPENS) != bool(words & _CLOSES):
        return not words & _CLOSES
    if days == {_MONDAY} and words & WEEK:
        return True
    for numbered in _called(table, WEEK) if days in ({_MONDAY}, {_SUNDAY}) else ():
        pairs = pd.DataFrame({"when": when, "cell": table.cells[numbered]}).dropna().drop_duplicates("when")
        written = [
            (day, (_year_and_week(cell) or (0, cell))[1]) for day, cell in pairs.itertuples(index=False)
        ]
        system = "iso" if days == {_MONDAY} else "cdc"
        agree = [
            str(Week.fromdate(day.date(), system).week) == str(week).lstrip("0") for day, week in written
        ]
        if sum(agree) > 0.9 * len(agree):
            return True
    return None


def _called(table: Table, names: frozenset[str]) -> list[str]:
    found = [
        own
        for own in table.cells
        if names & set(words_of(own)) and not meaning_of(own) and not table.holds_dates(own)
    ]
    return [
        own for own in found if table.mostly(own, lambda cell: cell[-1].isdecimal() or bool(month_of(cell)))
    ]


def _only(table: Table, found: list[str], role: str) -> str:
    if len({tuple(table.cells[own]) for own in found}) > 1:
        ways = column_answers(role, found)
        problem = msg("several columns may be meant.")
        raise table.question(problem, msg("Which column should be read?"), ways, choose_one(ways))
    return found[0]


def _year_and_week(cell: str) -> tuple[int, int] | None:
    if len(cell) > 4 and (found := _YEAR_AND_WEEK.fullmatch(cell)):
        return int(found[1]), int(found[2])
    return (int(found[2]), int(found[1])) if (found := _WEEK_AND_YEAR.fullmatch(cell)) else None


def _whole_numbers(table: Table, column: str) -> pd.Series:
    """A month may be named, and a week written like SE 10."""
    values = (
        table.rows(table.mapped(column, is_number, bool)).numbers(column)[column].reindex(table.cells.index)
    )
    after_a_word = table.mapped(
        column, lambda cell: (found := re.fullmatch(r"[^\W\d]+\.? ?(\d\d?)", cell)) and found[1], float
    )
    values = values.fillna(table.mapped(column, month_of, float)).fillna(after_a_word)
    if values.isna().all() or (values % 1).any() or values.abs().max() > 1e5:
        raise table.error(
            msg("{column!r} must hold dates with a year, or whole numbers of days or weeks.", column=column)
        )
    return values


def _of_numbers(table: Table, column: str, of_weeks: bool) -> Times:
    numbers = _whole_numbers(table, column)
    steps = numbers.dropna().diff()
    if len(numbers) > 5 and (steps < 0).sum() == 1 and numbers.dropna().iloc[-1] < numbers.dropna().iloc[0]:
        raise table.error(
            msg(
                "{column!r} starts again in row {row}. Add a column of years, or use dates.",
                column=column,
                row=steps.idxmin(),
            )
        )
    if of_weeks:
        table.notes.append(msg("There are no dates; {column!r} counts weeks.", column=column))
    else:
        table.notes.append(msg("There are no dates; {column!r} counts days.", column=column))
    return Times(numbers * (7 if of_weeks else 1), [column], False)


def _of_days(table: Table, used: list[str]) -> Times:
    parts = pd.concat([_whole_numbers(table, own) for own in used], axis=1)
    return Times(_each(table, used, parts, lambda *own: date("-".join(map(str, own)), "dmy")), used, None)


def _is_year_and_month(cell: str) -> bool:
    return bool(re.fullmatch(r"(?:19|20)\d\d[-/]\d\d?", cell))


def _of_months(table: Table, used: list[str]) -> Times:
    if table.mostly(used[-1], _is_year_and_month):
        parts = table.cells[used[-1]].astype(str).str.extract(r"^(\d{4})[-/](\d\d?)$").astype(float)
    else:
        parts = pd.concat([_whole_numbers(table, own) for own in used], axis=1)
    return Times(_each(table, used, parts, lambda year, month: date(f"{year}-{month}-1", "dmy")), used, True)


def _of_weeks(table: Table, column: str, years: list[str], roles: Mapping[str, str]) -> Times:
    """Epidemiological weeks begin on Sunday, and ISO ones on Monday. Their numbers may be a week apart."""
    if table.mostly(column, lambda cell: bool(_year_and_week(cell))):
        used = [column]
        read = table.mapped(column, lambda cell: _year_and_week(cell) or (None, None))
        parts = pd.DataFrame(read.tolist(), read.index, dtype=float)
    else:
        used = [_only(table, years, "year"), column]
        parts = pd.concat([_whole_numbers(table, own) for own in used], axis=1)
    words = {word for own in used for word in words_of(own)}
    iso = "iso_week" in roles or ("iso" in words and "epi_week" not in roles)
    if not iso and "epi_week" not in roles and not words & _OF_AN_EPI_WEEK:
        pairs = [(int(year), int(week)) for year, week in parts.dropna().drop_duplicates().to_numpy()]
        starts = [(_first_day(*own, iso=False), _first_day(*own, iso=True)) for own in pairs]
        iso = any(other and not one for one, other in starts)  # Only one of the two has a week 53 that year.
        settled = iso or any(one and not other for one, other in starts)
        if not settled and (
            apart := [(one, other) for one, other in starts if one and other and abs(one - other).days > 1]
        ):
            raise _which_weeks(table, column, *apart[0])
    when = _each(table, used, parts, lambda year, week: _first_day(year, week, iso))
    table.notes.append(
        msg("They are ISO weeks, from Monday.")
        if iso
        else msg("They are epidemiological weeks, from Sunday.")
    )
    return Times(when, used, True)


def _which_weeks(table: Table, column: str, sunday: dt.date, monday: dt.date) -> InputError:
    ways = [
        answer(msg("Epidemiological weeks, from Sunday"), "--column", f"epi_week={column}"),
        answer(msg("ISO weeks, from Monday"), "--column", f"iso_week={column}"),
    ]
    problem = msg(
        "the epidemiological week that begins on {sunday} has the number of the ISO week that begins on "
        "{monday}.",
        sunday=sunday,
        monday=monday,
    )
    mend = msg("Say which these are: {options}.", options=as_options(ways))
    return table.question(problem, msg("Which weeks are these?"), ways, mend)


def _first_day(year: int, week: int, iso: bool) -> dt.date | None:
    try:
        return Week(year, week, "iso" if iso else "cdc").startdate() if 1700 <= year <= 2200 else None
    except ValueError:
        return None


def _each(
    table: Table, used: list[str], parts: pd.DataFrame, read: Callable[..., dt.date | None]
) -> pd.Series:
    """Each row's date, from its parts."""
    rows = list(parts.dropna().astype(int).itertuples(index=False, name=None))
    dates = {own: read(*own) for own in dict.fromkeys(rows)}
    if not rows:
        raise table.error(msg("no row has all of {columns}.", columns=listed(used)))
    if bad := [own for own, found in dates.items() if not found]:
        row = parts.dropna().index[rows.index(bad[0])]
        raise table.error(
            msg(
                "{date} in row {row} is no date or week of that year. Is the year written in full?",
                date="-".join(map(str, bad[0])),
                row=row,
            )
        )
    table.notes.append(msg("The dates are from {columns}.", columns=", ".join(map(repr, used))))
    return pd.Series([dates[own] for own in rows], parts.dropna().index, "datetime64[s]").reindex(
        table.cells.index
    )
