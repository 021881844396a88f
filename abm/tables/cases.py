"""A table of cases as the series that models are fitted to."""

import inspect
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from abm.errors import InputError, suggest
from abm.tables import layouts
from abm.tables.layouts import FLOWS, TOTAL_OF
from abm.tables.repeats import one_row_a_date
from abm.tables.table import Table, TableSource, read_table
from abm.tables.vocabulary import meaning_of, says_cumulative, words_of

SERIES = (
    "new_cases",
    "confirmed",
    "active",
    "quarantine",
    "recovered",
    "deaths",
    "new_recovered",
    "new_deaths",
)
_MAX_DAYS = 3650
_RISES_THAT_TELL = 14
_DROP_THAT_TELLS = 0.35


@dataclass(frozen=True, eq=False)
class Cases:
    """Observed series.

    Attributes:
        series: A row for each day or week, by date (or day number), and a column for each series that the
            table gives or implies. Missing values are NaN.
        step_days: The days from one row to the next, which a new count covers.
        notes: How the table was understood.
    """

    name: str
    series: pd.DataFrame
    step_days: int
    notes: tuple[str, ...]


def read_cases(
    source: TableSource,
    series: Mapping[str, str] | None = None,
    *,
    where: str | Iterable[str] = (),
    counts: str | None = None,
    gaps: str | None = None,
    repeated: str | None = None,
    date_column: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Cases:
    """Read a table of cases: a row for each date, a row for each case, or dates across the header.

    Args:
        source: A CSV, TSV or xlsx file, or a DataFrame.
        series: The column of each series wanted, such as `{"active": "casos_activos"}`. Left out: all that
            are known by their headers.
        where: Keep only rows that have "VALUE" in any column, or "COLUMN=VALUE". Several must all hold.
        counts: "new" or "cumulative", for columns whose headers do not say.
        gaps: Whether the new cases of absent dates are "missing", or "added" to the next row.
        repeated: "sum", "first" or "last", for rows of one date that differ.
        date_column: The one to use, if several hold dates.
        date_order: "dmy" or "mdy".
        decimal: "point" or "comma".
        sheet: Of a workbook with several tables.

    Raises:
        InputError: Where the table is ambiguous or faulty, naming the cause and the option that settles it.
    """
    series = _checked(series, counts, gaps, repeated)
    table = read_table(source, sheet, decimal, date_order)
    conditions = [where] if isinstance(where, str) else list(where)
    for condition in conditions:
        table = layouts.narrowed(table, condition)
    if layouts.is_wide(table):
        found = layouts.of_wide(table, series, chosen=bool(conditions))
    elif layouts.is_line_list(table, series):
        found, counts = layouts.of_line_list(table, series, date_column), "new"
    else:
        found, table = layouts.of_rows(table, series, date_column)
    frame = one_row_a_date(found.frame, table, repeated).dropna(how="all")
    step = _step_days(frame, table)
    given = _name_columns(frame, found.named, counts, table)
    whole = _completed(given, step, gaps, table)
    return Cases(table.name, whole, step, (*table.notes, _span_note(whole, step)))


def _checked(
    series: Mapping[str, str] | None, counts: str | None, gaps: str | None, repeated: str | None
) -> dict[str, str]:
    if not isinstance(series, Mapping | None):
        raise InputError('series is a dictionary from names to columns, like {"active": "casos_activos"}.')
    for name in series or ():
        if name not in SERIES:
            raise InputError(f"There is no series {name!r}. {suggest(name, SERIES)}")
    for option, value, choices in (
        ("--counts", counts, ("new", "cumulative")),
        ("--gaps", gaps, ("missing", "added")),
        ("--repeated", repeated, ("sum", "first", "last")),
    ):
        if value not in (None, *choices):
            raise InputError(f"{option} cannot be {value!r}. Choose from: {', '.join(choices)}.")
    return {name: str(column) for name, column in (series or {}).items()}


def _days(index: pd.Index) -> np.ndarray:
    since = index - index[0]
    return np.asarray(since.days if isinstance(index, pd.DatetimeIndex) else since, dtype=int)


def _step_days(frame: pd.DataFrame, table: Table) -> int:
    if len(frame) < 3:
        raise table.error(f"it has values for {len(frame)} dates, and a curve needs at least 3.")
    days = _days(frame.index)
    if days[-1] >= _MAX_DAYS:
        first, last = (str(own)[:10] for own in frame.index[[0, -1]])
        raise table.error(
            f"it runs from {first} to {last}, over the limit of {_MAX_DAYS:,} days. Is a year mistyped?"
        )
    return int(np.gcd.reduce(days))


def _name_columns(
    frame: pd.DataFrame, named: dict[str, str], counts: str | None, table: Table
) -> pd.DataFrame:
    """The columns as they are, under the names of the series that they are."""
    given: dict[str, str] = {}
    wanted = [(column, TOTAL_OF.get(name, name), name) for name, column in named.items()]
    meanings = {} if named else {own: meaning for own in frame if (meaning := meaning_of(own))}
    # Those whose headers say what they are come first, and settle what the others are.
    for column in sorted(meanings, key=lambda own: meanings[own].cumulative is None):
        wanted.append((column, meanings[column].subject, ""))
    for column, subject, asked in wanted:
        values, name = frame[column].dropna(), subject
        if values.empty:
            raise table.error(f"{column!r} has no values.")
        if subject in FLOWS:
            said = says_cumulative(column)
            if said is None and not asked and (subject in given) != (FLOWS[subject] in given):
                said = FLOWS[subject] in given
            name = subject if _is_cumulative(values, said, asked, counts, table) else FLOWS[subject]
        if name in given and not frame[given[name]].equals(frame[column]):
            raise table.error(
                f"{given[name]!r} and {column!r} both look like {name}. Choose with --series {name}=COLUMN."
            )
        if name not in TOTAL_OF and values.min() < 0:
            raise table.error(
                f"{column!r} is {values.min():g} on {str(values.idxmin())[:10]}, but {name} cannot be "
                "negative."
            )
        given.setdefault(name, column)
        falls = (values < 0).sum() if name in TOTAL_OF else (values.diff() < 0).sum() * (name in FLOWS)
        kind = ", cumulative" * (name in FLOWS) + f", with {falls} negative correction(s) kept" * bool(falls)
        table.notes.append(f"{column!r} is {name}{kind}.")
    return pd.DataFrame({name: frame[column] for name, column in given.items()})


def _is_cumulative(
    values: pd.Series, said: bool | None, asked: str, counts: str | None, table: Table
) -> bool:
    """`said` is what the header says, and `asked` the series that the user wants of it."""
    rises, falls = ((sign * values.diff() > 0).sum() for sign in (1, -1))
    # How far it ever drops below its highest so far, as a share of the highest of all.
    drop = (values.cummax() - values).max() / max(values.max(), 1e-9)
    climbs = falls <= max(1, rises / 10) and rises >= 3 * falls and values.iloc[-1] >= 0.8 * values.max()
    if said is False or (said and (climbs or drop < _DROP_THAT_TELLS)):
        return said
    if counts:
        return counts == "cumulative"
    words = words_of(str(values.name))
    if climbs and rises >= _RISES_THAT_TELL:
        return True
    if said is None and (asked in TOTAL_OF or (not climbs and drop >= _DROP_THAT_TELLS)):
        return False
    if climbs and (asked or not {"cases", "casos", "infections", "contagios"} & set(words)):
        return True
    if words == [asked] and drop < _DROP_THAT_TELLS:
        return True
    raise table.error(
        f"{values.name!r} rises {rises} times and falls {falls}, so it may hold new or cumulative counts. "
        "Say which: --counts new or --counts cumulative."
    )


def _completed(given: pd.DataFrame, step: int, gaps: str | None, table: Table) -> pd.DataFrame:
    """With a row for every step, and the series that follow from those given."""
    days, first = _days(given.index), given.index[0]
    # As with monthly rows, or with none at weekends.
    patterned = np.median(np.diff(days)) > 3 * step or (
        step == 1 and days[-1] > 20 and len(set(days % 7)) < 7
    )
    every = np.arange(0, days[-1] + 1, step)
    dated = isinstance(given.index, pd.DatetimeIndex)
    index = (first + pd.to_timedelta(every, "D")).as_unit("s") if dated else pd.Index(int(first) + every)
    whole = given.set_axis(days).reindex(every)
    for total, flow in FLOWS.items():
        if flow in whole and patterned and gaps is None and total not in whole:
            raise table.error(
                f"some dates are always absent. Say whether their {flow} are in the next row or not known: "
                "--gaps added or --gaps missing."
            )
        if flow in whole and (gaps == "added" or (patterned and gaps is None)):
            table.notes.append(f"{flow} counts all since the row before.")
            summed = given[flow].set_axis(days).cumsum(skipna=False)
            whole = whole.drop(columns=flow).assign(**({} if total in whole else {total: summed}))
        elif flow in whole and total not in whole:
            known = whole[flow].loc[whole[flow].first_valid_index() : whole[flow].last_valid_index()]
            if known.notna().all():  # After a gap, a sum would be too low for ever.
                whole[total] = known.cumsum()
        if total in whole and flow not in whole:
            whole[flow] = whole[total].diff()
    if "active" not in whole and set(FLOWS) <= set(whole):
        whole["active"] = (whole["confirmed"] - whole["recovered"] - whole["deaths"]).clip(lower=0)
        table.notes.append("active is confirmed less recovered and deaths.")
    whole = whole.set_axis(index.rename("date" if dated else "day")).dropna(axis=1, how="all")
    return whole[[name for name in SERIES if name in whole]].astype(float)


def _span_note(series: pd.DataFrame, step: int) -> str:
    unit = {1: "days", 7: "weeks"}.get(step, f"steps of {step} days")
    first, last = (str(own)[:10] for own in series.index[[0, -1]])
    empty = series.isna().all(axis=1).sum()
    gaps = f", {empty:,} of them with no value" if empty else ""
    return f"It covers {len(series):,} {unit}, {first} to {last}{gaps}."


READING_OPTIONS = list(inspect.signature(read_cases).parameters)[2:]
"""Those that a function which takes a table of cases passes on."""
