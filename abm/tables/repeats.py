"""Brings a table with several rows for a date to one."""

import pandas as pd

from abm.tables.choices import Choices
from abm.tables.groups import told_apart_by, unchosen, ways_to_choose
from abm.tables.sums import summed_by_date
from abm.tables.table import Table
from abm.tables.vocabulary import OF_A_RATE, words_of

_OF_A_RELEASE = {"release", "version", "vintage", "issue", "updated", "update", "corte", "actualizacion"}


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
            raise table.error(
                f"the rows of {column!r} are versions or measures of one thing, and cannot be added. Choose "
                f"one: {ways_to_choose(table, column)}."
            )
    if repeated == "sum" or (
        not repeated and all_apart and not open_ones
    ):  # To choose several is to add them.
        return summed_by_date(table, frame, apart, choices.blanks), apart
    if repeated or not (differing.any() or (apart and extra > len(frame) / 4)):
        table.notes.append(
            f"Of rows with one date the {repeated or 'first'} is kept ({extra:,} repeat a date)."
        )
        return by_date.last() if repeated == "last" else by_date.first(), []
    day = differing.idxmax() if differing.any() else frame.index[frame.index.duplicated()][0]
    if open_ones:
        raise table.error(
            f"{str(day)[:10]} has a row for each {open_ones[0]!r}. Choose rows, as in "
            f"{ways_to_choose(table, open_ones[0])}; or add them all up, without any totals: --repeated sum."
        )
    raise table.error(
        f"{str(day)[:10]} has several rows that differ. Say what to do with them: --repeated sum, --repeated "
        "first or --repeated last."
    )


def _cannot_be_added(table: Table, column: str) -> bool:
    """Releases of one series cannot, nor can a count and its rate. Cases by their date of onset can."""
    words = set(words_of(column))
    if table.holds_dates(column):
        return bool(words & _OF_A_RELEASE) or {"as", "of"} <= words
    return any(OF_A_RATE & set(words_of(cell)) for cell in table.values(column))
