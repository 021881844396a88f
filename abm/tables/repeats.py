"""Brings a table with several rows for a date to one."""

import pandas as pd

from abm.tables.table import Table
from abm.tables.vocabulary import TOTALS, says_cumulative, subject_of, words_of

_THE_WHOLE = TOTALS | {"all", "todos", "todas", "national", "nacional"}
_RARELY = 0.1


def one_row_a_date(frame: pd.DataFrame, table: Table, repeated: str | None) -> pd.DataFrame:
    """In order of date. `table` has the same rows, and tells what else sets repeated ones apart."""
    if not frame.index.has_duplicates:
        return frame.sort_index()
    by_date, extra = frame.groupby(level=0), frame.index.duplicated().sum()
    differing = (by_date.nunique() > 1).any(axis=1)
    apart = [own for own in table.labels() if len(table.cells) == len(frame) and len(table.values(own)) > 1]
    if repeated == "sum":
        table.notes.append(f"Rows of one date are summed ({extra:,} repeat a date).")
        return _summed(frame, table, apart)
    if repeated or not (differing.any() or (apart and extra > len(frame) / 4)):
        table.notes.append(
            f"Of rows with one date the {repeated or 'first'} is kept ({extra:,} repeat a date)."
        )
        return by_date.last() if repeated == "last" else by_date.first()
    day = differing.idxmax() if differing.any() else frame.index[frame.index.duplicated()][0]
    example = f"{apart[0]}={table.values(apart[0])[0]}" if apart else ""
    choose = f"Choose rows, as in --where {example!r}; or say" if apart else "Say"
    raise table.error(
        f"{str(day)[:10]} has several rows that differ. {choose} what to do with them: --repeated "
        "sum, first or last."
    )


def _summed(frame: pd.DataFrame, table: Table, apart: list[str]) -> pd.DataFrame:
    totals = {
        own: [cell for cell in table.values(own) if _THE_WHOLE & set(words_of(cell)[:1])] for own in apart
    }
    parts = ~table.cells[apart].isin(totals).any(axis=1).to_numpy()
    if not parts.all():
        table.notes.append(f"{(~parts).sum():,} rows that are totals already are left out of the sums.")
    frame = frame[parts]
    by_date = frame.groupby(level=0)
    sums = by_date.sum().where(by_date.count().eq(by_date.size(), axis=0))
    if not apart:
        return sums
    place = table.cells[parts].groupby(apart, observed=True).ngroup().to_numpy()
    present = frame.groupby([frame.index, place]).size().unstack(fill_value=0) > 0
    absent = present.cummax() & ~present
    # A row that is absent is a missing value, unless the table leaves out its zeros as a rule.
    for column in sums:
        adds_up = says_cumulative(column) or subject_of(column) == "active"
        if adds_up or absent.mean(axis=None) < _RARELY:
            sums.loc[absent.any(axis=1), column] = float("nan")
    return sums
