"""A table of cases as the series that models are fitted to."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from abm.arguments import When
from abm.errors import InputError
from abm.tables import layouts, line_lists
from abm.tables.choices import FLOWS, SERIES, Choices
from abm.tables.cumulative import as_series
from abm.tables.questions import Guess, answer, as_options
from abm.tables.reading import read_table
from abm.tables.selection import Where
from abm.tables.spans import days_since_first, within
from abm.tables.table import Table, TableSource
from abm.translation import msg, nmsg


@dataclass(frozen=True, eq=False)
class Cases:
    """Observed series.

    Attributes:
        series: A row for each day or week, by date (or day number), and a column for each series that the
            table gives or implies. Missing values are NaN.
        step_days: The days from one row to the next, which a new count covers.
        notes: How the table was understood.
        by_first_day: Whether a row is dated by the first day of its period, as a numbered week is. If not,
            it is dated by the last.
    """

    name: str
    series: pd.DataFrame
    step_days: int
    notes: tuple[str, ...]
    by_first_day: bool = False

    @property
    def periods(self) -> pd.DataFrame:
        """For each row of `series`, the `first_day` and the `last_day` that it covers."""
        when, rest = self.series.index, self.step_days - 1
        length = pd.Timedelta(days=rest).as_unit("s") if isinstance(when, pd.DatetimeIndex) else rest
        first = when if self.by_first_day else when - length
        return pd.DataFrame({"first_day": first, "last_day": first + length}, when)

    @property
    def by_last_day(self) -> pd.DataFrame:
        """`series`, with each row dated by the last day of its period."""
        return self.series.set_axis(pd.Index(self.periods["last_day"], name=self.series.index.name))


def read_cases(
    source: TableSource,
    series: Mapping[str, str] | None = None,
    *,
    where: Where = (),
    columns: Mapping[str, str] | None = None,
    counts: str | None = None,
    gaps: str | None = None,
    repeated: str | None = None,
    blanks: str | None = None,
    totals: str | None = None,
    date_column: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    start: When = None,
    end: When = None,
) -> Cases:
    """Read a table of cases: a row for each date, a row for each case, or dates across the header.

    Args:
        source: A file of text, a workbook, JSON or Parquet, which may be packed; or a DataFrame.
        series: The column of each series wanted, such as `{"active": "casos_activos"}`. Left out: all that
            are known by their headers.
        where: Keep only rows that have "VALUE", "COLUMN=VALUE", "COLUMN=A,B" or "COLUMN!=VALUE". Of several,
            those of one column are alternatives, and those of different columns must all hold.
        columns: The column of a role, in place of any guess: a series, or `date`, `first_day`, `last_day`,
            `year`, `month`, `day`, `epi_week` or `iso_week`. The other series are still read.
        counts: "new" or "cumulative", for columns whose headers do not say.
        gaps: Whether the new cases of absent dates are "missing", or "added" to the next row.
        repeated: "sum", "first" or "last", for rows of one date that differ.
        blanks: Whether a blank cell in a sum is "zero", or makes the sum "missing".
        totals: The labels of the rows that are totals of others, like `where`; or "none".
        date_column: The one to use, if several hold dates.
        date_order: "dmy" or "mdy".
        decimal: "point" or "comma".
        sheet: Of a workbook with several tables, or the file of an archive with several.
        start, end: The first and the last date to read.

    Raises:
        InputError: Where the table is ambiguous or faulty, naming the cause and the option that settles it.
    """
    options = {name: own for name, own in locals().items() if name in READING_OPTIONS}
    return _read(source, series, options, start, end, only_if_need_be=False)


def read_for_a_fit(
    source: TableSource, series: Mapping[str, str] | None, options: Mapping[str, Any], start: When, end: When
) -> Cases:
    """A fit also shows the dates around those that it fits, so they are cut only if the table is too long."""
    return _read(source, series, options, start, end, only_if_need_be=True)


def _read(
    source: TableSource,
    series: object,
    options: Mapping[str, Any],
    start: When,
    end: When,
    only_if_need_be: bool,
) -> Cases:
    own = {name: options.get(name) for name in ("counts", "gaps", "repeated", "blanks")}
    choices = Choices.of(series, options.get("columns"), options.get("date_column"), **own)
    table = read_table(
        source,
        *(options.get(name) for name in ("sheet", "decimal", "date_order")),
        where=options.get("where", ()),
        totals=options.get("totals"),
        needs=lambda sample: line_lists.needed_columns(sample, choices),
    )
    if line_lists.is_line_list(table, choices):
        found = line_lists.of_line_list(table, choices)
    else:
        found = (layouts.of_wide if layouts.is_wide(table) else layouts.of_rows)(table, choices)
    found, choices = _by_months_end(found, choices, table)
    frame = within(found, table, start, end, only_if_need_be)
    step = int(np.gcd.reduce(days_since_first(frame.index)))
    whole = _completed(
        as_series(frame, found.named, choices.counts, found.of_a_list, table), step, choices.gaps, table
    )
    notes = (*table.notes, *_period_note(found, step), _span_note(whole, step))
    return Cases(table.name, whole, step, tuple(dict.fromkeys(notes)), bool(found.opens))


def _by_months_end(found: layouts.Counts, choices: Choices, table: Table) -> tuple[layouts.Counts, Choices]:
    """Months differ in length, so they become totals on their last days."""
    when = found.frame.index
    if not isinstance(when, pd.DatetimeIndex) or len(when) < 3 or not when.is_month_start.all():
        return found, choices
    if not found.opens:
        if found.opens is None and found.time_column and not choices.gaps:
            raise _which_end(table, found.time_column)
        return found, choices
    table.notes.append(msg("Each row is a month, and is dated by its last day."))
    frame = found.frame.set_axis((when + pd.offsets.MonthEnd()).as_unit("s"))
    whole = len(pd.date_range(when[0], when[-1], freq="MS")) == len(when)
    return found._replace(frame=frame, opens=False), choices._replace(
        gaps=choices.gaps or "added" * whole or None
    )


def _which_end(table: Table, column: str) -> InputError:
    begins = answer(msg("The month that begins on its date"), "--column", f"first_day={column}")
    ends = answer(msg("The time up to its date"), "--column", f"last_day={column}")
    mend = msg(
        "If a row counts the month that begins then, say {begins}; if it counts up to that date, {ends}.",
        begins=begins.as_typed,
        ends=ends.as_typed,
    )
    return table.question(
        msg("every date is the first of a month."), msg("What does a row count?"), [begins, ends], mend
    )


def _period_note(found: layouts.Counts, step: int) -> list[str]:
    if step == 1 or not isinstance(found.frame.index, pd.DatetimeIndex):
        return []
    if found.opens:
        return [msg("Each row counts the {days} days that begin on its date.", days=step)]
    note = msg("Each row counts the {days} days that end on its date.", days=step)
    if found.opens is False or not found.time_column:
        return [note]
    begin = answer(msg("They begin on its date"), "--column", f"first_day={found.time_column}")
    mend = msg("If they begin on it: {option}.", option=begin.as_typed)
    return [Guess.of(note, msg("Do they begin on it instead?"), [begin], mend)]


def _about_gaps(table: Table, flow: str) -> InputError:
    ways = [
        answer(msg("They are in the next row"), "--gaps", "added"),
        answer(msg("They are not known"), "--gaps", "missing"),
    ]
    mend = msg(
        "Say whether their {series} are in the next row or not known: {options}.",
        series=flow,
        options=as_options(ways),
    )
    return table.question(
        msg("some dates are always absent."), msg("Where are the counts of those dates?"), ways, mend
    )


def _completed(given: pd.DataFrame, step: int, gaps: str | None, table: Table) -> pd.DataFrame:
    """With a row for every step, and the series that follow from those given."""
    days, first = days_since_first(given.index), given.index[0]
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
            raise _about_gaps(table, flow)
        if flow in whole and (gaps == "added" or (patterned and gaps is None)):
            table.notes.append(msg("{series} counts all since the row before.", series=flow))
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
        table.notes.append(msg("active is confirmed less recovered and deaths."))
    whole = whole.set_axis(index.rename("date" if dated else "day")).dropna(axis=1, how="all")
    return whole[[name for name in SERIES if name in whole]].astype(float)


def _span_note(series: pd.DataFrame, step: int) -> str:
    if step == 1:
        span = nmsg("{count:,} day", "{count:,} days", len(series))
    elif step == 7:
        span = nmsg("{count:,} week", "{count:,} weeks", len(series))
    else:
        span = msg("{count:,} steps of {days} days", count=len(series), days=step)
    first, last = series.index[[0, -1]]
    if empty := series.isna().all(axis=1).sum():
        return msg(
            "It covers {span}, {first} to {last}, {empty:,} of them with no value.",
            span=span,
            first=first,
            last=last,
            empty=empty,
        )
    return msg("It covers {span}, {first} to {last}.", span=span, first=first, last=last)


READING_OPTIONS = list(inspect.signature(read_cases).parameters)[2:-2]
"""Those that a function which takes a table of cases passes on. It has its own `start` and `end`."""
