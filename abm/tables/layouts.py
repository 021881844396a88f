"""Brings a table with its dates down a column, or across the header, to columns of counts by date."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePosixPath
from typing import NamedTuple

import pandas as pd

from abm.errors import InputError
from abm.tables.choices import TOTAL_OF, Choices
from abm.tables.dates import date, is_date, is_iso_week
from abm.tables.groups import row_answers, ways_to_choose
from abm.tables.numbers import is_number
from abm.tables.questions import answer, either, listed, say_so, sentences, typed
from abm.tables.repeats import choose_or_add, one_row_a_date
from abm.tables.selection import Condition, narrowed
from abm.tables.sums import summed
from abm.tables.table import Table
from abm.tables.times import Times, times_of
from abm.tables.vocabulary import (
    OF_A_COUNT,
    OF_A_RATE,
    TOTALS,
    meaning_of,
    says_cumulative,
    subject_of,
    words_of,
)
from abm.translation import Message, msg

_MOST_INDICATORS = 30
_COUNTS_WHAT = {
    "new_cases": msg("{column!r} counts new cases"),
    "confirmed": msg("{column!r} counts all cases so far"),
    "new_deaths": msg("{column!r} counts new deaths"),
    "deaths": msg("{column!r} counts all deaths so far"),
}


class Counts(NamedTuple):
    """Columns of numbers, in order of date or day number.

    Attributes:
        named: Series → its column, for those that are not to be known by their headers.
        opens: As in `Times`.
        time_column: The one that holds the dates, if one does.
        locate: Takes one of its dates, and says where that stands in the table.
        of_a_list: Whether rows were counted, so that a date with none has 0.
    """

    frame: pd.DataFrame
    named: dict[str, str]
    opens: bool | None
    time_column: str = ""
    locate: Callable[[pd.Timestamp], str] = lambda day: Message(day.date())
    of_a_list: bool = False


def is_wide(table: Table) -> bool:
    """Whether the dates run across the header."""
    return sum(map(is_date, table.cells)) >= 3


def subject_of_file(table: Table) -> str | None:
    """What the file's name says that it counts. A file of rates counts nothing."""
    name = PurePosixPath(table.title).stem
    return None if OF_A_RATE & set(words_of(name)) else subject_of(name)


def of_wide(table: Table, choices: Choices) -> Counts:
    """A row for each place or series, as Johns Hopkins published them. The chosen rows are summed."""
    days = [own for own in table.cells if is_date(own) and not re.search(r" \(\d+\)$", own)]
    order = table.order_of(days)
    if unread := [own for own in days if not date(own, order)]:
        raise table.error(
            msg("the header {header!r} is no date in the order of the others.", header=unread[0])
        )
    when = pd.to_datetime([date(own, order) for own in days]).as_unit("s")
    again = [
        own for own in table.cells if own not in days and any(map(is_date, table.levels.get(own, ())[-1:]))
    ]
    if again or when.has_duplicates:
        raise table.error(
            msg(
                "the header has {date} more than once. Keep one column for each date.",
                date=(again or when[when.duplicated()].astype(str))[0][:10],
            )
        )
    labels = [own for own in table.labels() if own not in days]
    table.note_unused([*days, *labels])

    def added_up(part: Table, name: str) -> pd.Series:
        figures = {name: part.numbers(*days).to_numpy()}
        return pd.Series(summed(part, part.cells[labels], figures, choices.blanks)[name], when)

    if choices.series:
        parts = {own: narrowed(table, [Condition.of(own)]) for own in choices.series.values()}
    else:
        parts = _by_indicator(table, labels)
    for part in parts.values() or [table]:
        varying = [own for own in labels if part.cells[own].nunique() > 1]
        if mixed := [own for own in varying if len({subject_of(cell) for cell in part.values(own)}) > 1]:
            problem = msg("the rows of {column!r} count different things.", column=mixed[0])
            mend = msg("Choose one: {options}.", options=ways_to_choose(part, mixed[0]))
            raise table.question(problem, msg("Which one should be read?"), row_answers(part, mixed[0]), mend)
        is_place = any(not subject_of(cell) for cells in part.chosen.values() for cell in cells)
        if len(part.cells) > 1 and not is_place and choices.repeated != "sum":
            finest = max(varying, key=lambda own: len(part.values(own)), default=None)
            problem = msg("it has a row for each of {count:,} places.", count=len(part.cells))
            raise choose_or_add(part, problem, finest)
    if not parts:
        parts = {_subject_of_wide(table, labels): table}
    frame = pd.DataFrame({name: added_up(part, name) for name, part in parts.items()}).sort_index()
    return Counts(frame, choices.series, all(map(is_iso_week, days)) or None)


def _subject_of_wide(table: Table, labels: list[str]) -> str:
    if subject := subject_of_file(table):
        table.notes.append(msg("By the file's name, it counts {series}.", series=subject))
        return subject
    if not labels:
        raise table.error(msg("nothing says what it counts. Put a label such as deaths before the figures."))
    rows = table.values(labels[-1])[0] if len(table.cells) == 1 else f"{labels[-1]}=*"
    ways = [
        answer(msg("It counts cases"), "--series", f"confirmed={rows}"),
        answer(msg("It counts deaths"), "--series", f"deaths={rows}"),
    ]
    raise table.question(
        msg("nothing says what it counts."), msg("Which of these is true?"), ways, say_so(ways)
    )


def _by_indicator(table: Table, labels: list[str]) -> dict[str, Table]:
    """Where a column says what each row counts: the rows of each thing that is known by name."""
    for column in labels:
        if known := [own for own in table.values(column) if meaning_of(own)]:
            if others := [own for own in table.values(column) if own not in known]:
                table.notes.append(
                    msg("Not used, of {column!r}: {values}.", column=column, values=listed(others, 20))
                )
            return {own: table.rows(table.cells[column] == own) for own in known}
    return {}


def of_rows(table: Table, choices: Choices) -> Counts:
    """A row for each date, or for each date and place."""
    times = times_of(table, choices.times)
    numeric = [own for own in table.cells if own not in times.columns and table.mostly(own, is_number)]
    labels = [own for own in table.labels() if own not in times.columns]
    named, figures = (
        dict(choices.series),
        [own for own in numeric if OF_A_COUNT & set(words_of(own))] or numeric,
    )
    known = [own for own in table.cells if meaning_of(own) and table.values(own) and own not in labels]
    of_one_column = len(figures) == 1 and not any(map(table.has, named.values()))
    # A column called cases holds deaths too, if another says which rows are deaths.
    says_what = any(
        (meaning := meaning_of(cell)) and meaning.subject != "confirmed"
        for own in labels
        for cell in table.values(own)[:_MOST_INDICATORS]
    )
    new_ones = [own for own in figures if says_cumulative(own) is False]
    if of_one_column and named and labels:  # Each row says what it counts.
        parts = {own: (narrowed(table, [Condition.of(own)]), figures) for own in named.values()}
    elif (
        not named
        and len(chosen := figures if len(figures) == 1 else new_ones) == 1
        and (not known or (says_what and known == chosen))
        and (indicators := _by_indicator(table, labels))
    ):
        parts = {_as_its_column_says(name, chosen[0]): (part, chosen) for name, part in indicators.items()}
    else:
        named = {name: table.column(own) for name, own in named.items()}
        taken = {TOTAL_OF.get(name, name) for name in named}
        known = [] if choices.only else [own for own in known if subject_of(own) not in taken]
        if not (columns := list(dict.fromkeys([*named.values(), *known]))):
            raise _unknown_columns(table, times, figures)
        parts = {"": (table, columns)}
    frames, used = [], list(times.columns)
    for name, (part, columns) in parts.items():
        part = _with_times(part, times.when, columns)
        frame = part.numbers(*columns).set_axis(pd.Index(times.when[part.cells.index]))
        frame, apart = one_row_a_date(frame, part, [*times.columns, *columns, *known], choices)
        frames.append(frame.set_axis([name], axis=1) if name else frame)
        used += [*columns, *apart, *(labels if name else ())]
    table.note_unused(used, is_unknown=not choices.only)
    return Counts(
        pd.concat(frames, axis=1, sort=True),
        named,
        times.opens,
        times.columns[-1],
        locator(table, times.columns[-1], times.when),
    )


def _as_its_column_says(indicator: str, column: str) -> str:
    """Deaths in a column of weekly counts are new deaths. "Total" says nothing there."""
    cumulative = None if TOTALS & set(words_of(column)) else says_cumulative(column)
    if cumulative is None or says_cumulative(indicator) is not None:
        return indicator
    return f"{'cumulative' if cumulative else 'new'} {indicator}"


def locator(table: Table, column: str, when: pd.Series) -> Callable[[pd.Timestamp], str]:
    """For `Counts.locate`."""
    return lambda day: (
        table.where(column, table.cells[column][when == day].iloc[0])
        if (when == day).any()
        else Message(day.date())
    )


def _unknown_columns(table: Table, times: Times, figures: list[str]) -> InputError:
    ways = [
        answer(msg(label, column=own), "--series", f"{name}={own}")
        for own in figures
        for name, label in _COUNTS_WHAT.items()
    ]
    examples = either(typed("--series", f"new_cases={own}") for own in figures[-8:])
    mends = [
        msg(
            "Say which holds what, as in {options}; other series are new_deaths, active and more.",
            options=examples,
        )
    ] * bool(figures)
    if table.holds_dates(times.columns[0]) and (not ways or times.when.duplicated().any()):
        ways.insert(0, answer(msg("Each row is one case"), "--series", f"new_cases={times.columns[0]}"))
        mends.append(msg("If each row is one case: {option}.", option=ways[0].as_typed))
    problem = msg("none of its columns ({columns}) is known by name.", columns=listed(table.cells))
    return table.question(problem, msg("Which of these is true?"), ways, sentences(*mends))


def _with_times(table: Table, when: pd.Series, columns: list[str]) -> Table:
    """Without its totals and notes, which have no date."""
    when = when[table.cells.index]
    undated = table.cells[when.isna()]
    for row, cells in undated[undated.index < (when.last_valid_index() or 0)].iterrows():
        if any(map(is_number, cells[columns])) and not TOTALS & set(words_of(" ".join(cells))):
            raise table.error(msg("row {row} has numbers but no date. Give it one, or remove it.", row=row))
    if when.isna().all():
        raise table.error(msg("none of the rows that are read has a date."))
    if len(undated):
        table.notes.append(
            msg("Left out as totals or notes, having no date: row {rows}.", rows=listed(undated.index))
        )
    return replace(table, cells=table.cells[when.notna()])
