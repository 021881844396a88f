"""Adds up the series of several places or groups, without their totals and without hiding what is missing."""

import numpy as np
import pandas as pd

from abm.tables.questions import Guess, answer, listed
from abm.tables.table import Table
from abm.tables.totals import rows_to_sum
from abm.tables.vocabulary import says_cumulative, subject_of
from abm.translation import msg

_MOST_FIGURES = 50_000_000
_RARELY = 0.1
_MOST_LOST = 0.2
"""The share of dates that blank cells may take away without a question."""


def summed(
    table: Table,
    labels: pd.DataFrame,
    columns: dict[str, np.ndarray],
    blanks: str | None,
    absent: np.ndarray | None = None,
) -> dict[str, np.ndarray]:
    """The sum of each column on each date.

    Args:
        table: For its notes and options.
        labels: A row for each place or group.
        columns: Header → the figures by place and date, NaN where there is none.
        blanks: As in `read_cases`.
        absent: By place and date, whether a long table has no row for it.
    """
    absent = np.zeros(next(iter(columns.values())).shape, dtype=bool) if absent is None else absent
    kept = rows_to_sum(table, labels, np.hstack(list(columns.values())))
    names = (
        labels.astype(str).loc[:, labels.nunique() > 1].agg(" ".join, axis=1).to_numpy()[kept]
        if labels.nunique().gt(1).any()
        else np.array([msg("a row")] * kept.sum(), dtype=object)
    )
    if kept.sum() > 1:
        table.notes.append(
            msg(
                "The figures are the sums of {count:,} places or groups: {names}.",
                count=kept.sum(),
                names=listed(dict.fromkeys(names)),
            )
        )
    return {
        header: _of_column(table, header, names, own[kept], absent[kept], blanks)
        for header, own in columns.items()
    }


def _of_column(
    table: Table, header: str, names: np.ndarray, figures: np.ndarray, absent: np.ndarray, blanks: str | None
) -> np.ndarray:
    reported = ~np.isnan(figures)
    sums = np.where(reported.any(axis=0), np.nansum(figures, axis=0), np.nan)
    unknown = ~reported & ~absent
    # A row that is absent is a missing value, unless the table leaves out its zeros as a rule.
    gone = absent & np.maximum.accumulate(~absent, axis=1)
    if (
        gone.mean() < _RARELY
        or says_cumulative(header)
        or subject_of(header) == "active"
        or _all_climb(figures)
    ):
        unknown |= gone
    elif len(figures) > 1:
        table.notes.append(
            msg("In {column!r}, a place or group with no row on a date counts as 0.", column=header)
        )
    # Ministries keep a row for cases of no known place, which is blank or 0 if there are none.
    idle = reported.any(axis=1) & ~np.nan_to_num(figures).any(axis=1) & unknown.any(axis=1)
    if idle.any() and not idle.all():
        table.notes.append(
            msg("{names}: only zeros and blanks, which add nothing.", names=listed(names[idle]))
        )
        unknown[idle] = False
    lost = unknown.any(axis=0) & ~np.isnan(sums)
    if not lost.any():
        return np.asarray(sums)
    who = listed(names[unknown[:, lost].any(axis=1)], 4)
    gaps = {"column": header, "names": who, "lost": lost.sum(), "dates": len(lost)}
    zero = answer(msg("Count them as 0"), "--blanks", "zero")
    if blanks is None and lost.mean() > _MOST_LOST:
        problem = msg(
            "in {column!r}, {names} has blank cells or no row on {lost:,} of {dates:,} dates.", **gaps
        )
        ways, mend = [zero], msg("Count them as 0 with --blanks zero.")
        if (~lost & ~np.isnan(sums)).sum() >= 3:
            ways.append(answer(msg("Leave those dates out"), "--blanks", "missing"))
            mend = msg("Count them as 0 with --blanks zero, or leave those dates out with --blanks missing.")
        raise table.question(problem, msg("What should be done with them?"), ways, mend)
    if blanks == "zero":
        table.notes.append(
            msg(
                "In {column!r}, {names} has blank cells or no row on {lost:,} of {dates:,} dates, which "
                "count as 0.",
                **gaps,
            )
        )
        return np.asarray(sums)
    fact = msg(
        "In {column!r}, {names} has blank cells or no row on {lost:,} of {dates:,} dates, which have no sum.",
        **gaps,
    )
    mend = msg("To count them as 0: --blanks zero.")
    table.notes.append(Guess.of(fact, msg("Should the blanks count as 0 instead?"), [zero], mend))
    return np.asarray(np.where(lost, np.nan, sums))


def _all_climb(figures: np.ndarray) -> bool:
    steps = np.concatenate([np.diff(own[~np.isnan(own)]) for own in figures[:200]])
    return bool((steps > 0).sum() > 10 * max(int((steps < 0).sum()), 1))


def summed_by_date(table: Table, frame: pd.DataFrame, apart: list[str], blanks: str | None) -> pd.DataFrame:
    """The same for a long table. `frame` has its figures by date, and the columns `apart` name a place."""
    when, dates = pd.factorize(frame.index, sort=True)
    keys = table.cells[apart].reset_index(drop=True).astype(object)
    # Rows that nothing tells apart are told by their order within the date.
    again = keys.groupby([when, *(keys[own] for own in apart)]).cumcount()
    place = keys.groupby([again, *(keys[own] for own in apart)], sort=False).ngroup().to_numpy()
    if (count := place.max() + 1) * len(dates) * frame.shape[1] > _MOST_FIGURES:
        raise table.error(
            msg(
                "it has {count:,} places or groups on {dates:,} dates, too many to sum. Choose fewer rows.",
                count=count,
                dates=len(dates),
            )
        )
    absent = np.ones((count, len(dates)), dtype=bool)
    absent[place, when] = False
    columns = {header: np.full(absent.shape, np.nan) for header in frame}
    for header, own in columns.items():
        own[place, when] = frame[header]
    labels = keys.iloc[np.unique(place, return_index=True)[1]]
    return pd.DataFrame(summed(table, labels, columns, blanks, absent), dates)
