"""Keeps the dates of a table that are asked for, and refuses those that cannot be right."""

import datetime as dt

import numpy as np
import pandas as pd

from abm.arguments import When
from abm.errors import InputError
from abm.tables.dates import date
from abm.tables.layouts import Counts
from abm.tables.questions import Answer
from abm.tables.table import Table
from abm.translation import msg, nmsg

MAX_DAYS = 3650
_STRAY_DAYS, _MOST_STRAYS = 150, 3


def days_since_first(index: pd.Index) -> np.ndarray:
    """Of dates or of day numbers."""
    since = index - index[0]
    return np.asarray(since.days if isinstance(index, pd.DatetimeIndex) else since, dtype=int)


def within(found: Counts, table: Table, start: When, end: When, only_if_need_be: bool) -> pd.DataFrame:
    """Its rows from `start` to `end`. A week is among them if its last day is."""
    frame = found.frame.dropna(how="all")
    lag = pd.Timedelta(
        days=6 * bool(found.opens and len(frame) > 1 and np.diff(days_since_first(frame.index)).min() >= 7)
    )
    for flag, bound in (("--from", start), ("--to", end)):
        if bound is None or frame.empty or (only_if_need_be and not _fault(frame, found)):
            continue
        if not isinstance(frame.index, pd.DatetimeIndex):
            edge, ends = _number(flag, bound), frame.index
        elif (
            only_if_need_be and str(bound).isdecimal()
        ):  # It counts from the first date, which must then stay.
            continue
        else:
            edge, ends = _date(flag, bound), frame.index + lag
        if (outside := ends < edge if flag == "--from" else ends > edge).any():
            if flag == "--from":
                note = nmsg(
                    "Left out: {count:,} date before {date}.",
                    "Left out: {count:,} dates before {date}.",
                    outside.sum(),
                    date=edge,
                )
            else:
                note = nmsg(
                    "Left out: {count:,} date after {date}.",
                    "Left out: {count:,} dates after {date}.",
                    outside.sum(),
                    date=edge,
                )
            table.notes.append(note)
            frame = frame[~outside]
    if fault := _fault(frame, found):
        part = _way_forward(frame)
        mend = msg("To read only a part: {options}.", options=part.as_typed)
        raise table.question(fault, msg("Mend the file, or read only a part of it?"), [part], mend)
    if found.of_a_list and len(frame):
        frame = frame.asfreq("D", fill_value=0)
    if len(frame) < 3:
        raise table.error(
            msg("it has values for {count} dates, and a curve needs at least 3.", count=len(frame))
        )
    return frame


def _number(flag: str, bound: When) -> int:
    if not str(bound).isdecimal():
        raise InputError(
            msg(
                "{flag} is {value}, but the table has day numbers and no dates. Give a number.",
                flag=flag,
                value=bound,
            )
        )
    return int(str(bound))


def _date(flag: str, bound: When) -> pd.Timestamp:
    text = str(bound).strip()
    if not (isinstance(bound, dt.date) or text[:4].isdecimal()) or not (day := date(text, "dmy")):
        raise InputError(
            msg("{flag} is {value!r}, but it must be a date like 2020-03-25.", flag=flag, value=text[:40])
        )
    return pd.Timestamp(day)


def _fault(frame: pd.DataFrame, found: Counts) -> str:
    if len(frame) < 2:
        return ""
    days = days_since_first(frame.index)
    if isinstance(frame.index, pd.DatetimeIndex) and len(days) > 3 * _MOST_STRAYS:
        for at in np.flatnonzero(np.diff(days) > _STRAY_DAYS) + 1:
            if min(at, len(days) - at) <= _MOST_STRAYS:
                stray = found.locate(frame.index[at - 1 if at <= _MOST_STRAYS else at])
                return msg(
                    "{date} is {days} days from the rest. Is its year mistyped?",
                    date=stray,
                    days=days[at] - days[at - 1],
                )
    if days[-1] < MAX_DAYS:
        return ""
    first, last = frame.index[[0, -1]]
    return msg(
        "it runs from {first} to {last}, over the limit of {most:,} days. Is a year mistyped?",
        first=first,
        last=last,
        most=MAX_DAYS,
    )


def _way_forward(frame: pd.DataFrame) -> Answer:
    """The options that keep the stretch with most dates, or of several alike the latest."""
    days = days_since_first(frame.index)
    stretches = np.split(np.arange(len(days)), np.flatnonzero(np.diff(days) > _STRAY_DAYS) + 1)
    kept = max(reversed(stretches), key=len)
    kept = kept[days[kept] > days[kept[-1]] - MAX_DAYS + 7]
    first, last = (str(own).removesuffix(".0")[:10] for own in frame.index[kept[[0, -1]]])
    if kept[-1] < len(days) - 1 and isinstance(frame.index, pd.DatetimeIndex):
        last = str(frame.index[kept[-1]] + pd.Timedelta(days=6))[:10]  # A week's last day.
    options = [("--from", first)] * bool(kept[0]) + [("--to", last)] * bool(kept[-1] < len(days) - 1)
    label = msg("Read only from {first} to {last}", first=frame.index[kept[0]], last=frame.index[kept[-1]])
    return Answer(label, tuple(options))
