"""Brings a table with several rows for a date to one."""

import pandas as pd

from abm.errors import InputError
from abm.tables.choices import Choices
from abm.tables.groups import ADD_THEM_UP, row_answers, told_apart_by, unchosen, ways_to_choose
from abm.tables.questions import answer, as_options
from abm.tables.sums import summed_by_date
from abm.tables.table import Table
from abm.tables.vocabulary import OF_A_RATE, words_of
from abm.translation import msg

_OF_A_RELEASE = {"release", "version", "vintage", "issue", "updated", "update", "corte", "actualizacion"}
_SUM = answer(ADD_THEM_UP, "--repeated", "sum")


def one_row_a_date(
    frame: pd.DataFrame, table: Table, used: list[str], choices: Choices
) -> tuple[pd.DataFrame, list[str]]:
    """In order of date, and the columns that set its rows apart. `table` has the same rows as `frame`."""
    if not frame.index.has_duplicates:
        return frame.sort_index(), []
    by_date, extra, repeated = frame.groupby(level=0), frame.index.duplicated().sum(), choices.repeated
    differing = (by_date.nunique() > 1).any(axis=1)
    apart, all_apart = told_apart_by(table, frame.index, used)
    open_ones = unchosen(table, apart, [own for own in table.chosen if own in table.cells])
    for column in (own for own in apart if _cannot_be_added(table, own)):
        if repeated not in ("first", "last"):
            problem = msg(
                "the rows of {column!r} are versions or measures of one thing, and cannot be added.",
                column=column,
            )
            mend = msg("Choose one: {options}.", options=ways_to_choose(table, column))
            raise table.question(problem, msg("Which one should be read?"), row_answers(table, column), mend)
    if repeated == "sum" or (
        not repeated and all_apart and not open_ones
    ):  # To choose several is to add them.
        return summed_by_date(table, frame, apart, choices.blanks), apart
    if repeated or not (differing.any() or (apart and extra > len(frame) / 4)):
        if repeated == "last":
            note = msg("Of rows with one date the last is kept ({count:,} repeat a date).", count=extra)
        else:
            note = msg("Of rows with one date the first is kept ({count:,} repeat a date).", count=extra)
        table.notes.append(note)
        return by_date.last() if repeated == "last" else by_date.first(), []
    day = differing.idxmax() if differing.any() else frame.index[frame.index.duplicated()][0]
    if open_ones:
        problem = msg("{date} has a row for each {column!r}.", date=day, column=open_ones[0])
        raise choose_or_add(table, problem, open_ones[0])
    ways = [
        _SUM,
        answer(msg("Keep the first"), "--repeated", "first"),
        answer(msg("Keep the last"), "--repeated", "last"),
    ]
    problem = msg("{date} has several rows that differ.", date=day)
    mend = msg("Say what to do with them: {options}.", options=as_options(ways))
    raise table.question(problem, msg("What should be done with them?"), ways, mend)


def choose_or_add(table: Table, problem: str, column: str | None) -> InputError:
    """Asks whether to read one of the places that a column names, or the sum of all."""
    if not column:
        mend = msg("Add them all up, without any totals: --repeated sum.")
        return table.question(problem, msg("What should be done with them?"), [_SUM], mend)
    mend = msg(
        "Choose rows, as in {options}; or add them all up, without any totals: --repeated sum.",
        options=ways_to_choose(table, column),
    )
    return table.question(
        problem, msg("Which one should be read?"), [*row_answers(table, column), _SUM], mend
    )


def _cannot_be_added(table: Table, column: str) -> bool:
    """Releases of one series cannot, nor can a count and its rate. Cases by their date of onset can."""
    words = set(words_of(column))
    if table.holds_dates(column):
        return bool(words & _OF_A_RELEASE) or {"as", "of"} <= words
    return any(OF_A_RATE & set(words_of(cell)) for cell in table.values(column))
