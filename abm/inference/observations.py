"""The observed counts, gathered into weeks or days, and a run's counts as they would have been reported."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from abm.arguments import When, day_number
from abm.errors import InputError
from abm.inference.delays import report_delay
from abm.inference.reading_notes import renamed, without_false_unused
from abm.inference.series_names import named
from abm.kernels.columns import Array
from abm.policy.arguments import threshold
from abm.scenario.fields import MAX_DAYS
from abm.scenario.fitted import WEEK_DAYS
from abm.scenario.settings import Scenario
from abm.tables.cases import Cases, read_for_a_fit
from abm.tables.choices import SERIES, roles_of
from abm.tables.reading import read_table
from abm.tables.table import TableSource
from abm.tables.vocabulary import words_of
from abm.translation import msg

COLUMNS = {
    "cases": "new_symptomatic",
    "deaths": "new_deaths",
    "admissions": "new_hospitalized",
    "symptomatic": "symptomatic",
    "hospitalized": "hospitalized",
    "intensive_care": "intensive_care",
}
"""Each series, and the daily column that it reports. Those that are not `NEW_COUNTS` are levels."""
NEW_COUNTS = ("cases", "deaths", "admissions")
REPORTED = "reported."
LEAST_PERIODS = 4
MOST_DAYS_HELD_OUT = 28
_READ_AS = {
    "cases": ("confirmed", "new_cases"),
    "deaths": ("deaths", "new_deaths"),
    "admissions": ("confirmed", "new_cases"),
}
_ALSO_CALLED = {"new_cases": "cases", "confirmed": "cases", "new_deaths": "deaths"}
"""The names of `read_cases`, which its messages suggest."""
_ADMISSIONS = {"admissions", "ingresos", "hospitalizaciones", "internacoes"}
_DAYS_WORTH_WEEKS = 56
_FIRST_COUNTS = 10


@dataclass(frozen=True, eq=False)
class Observations:
    """`periods` has a row for each series and period: `first_day`, `last_day`, `observed` and `held_out`."""

    periods: pd.DataFrame
    notes: tuple[str, ...]
    gaps: int
    """How many periods are left out for a missing count."""
    period_days: int
    """From the end of one period to the end of the next."""

    @property
    def series(self) -> list[str]:
        """The names of those that there are."""
        return list(self.periods["series"].unique())

    @property
    def last_day(self) -> int:
        """The last that is fitted."""
        return int(self.periods["last_day"][~self.periods["held_out"]].max())

    @property
    def are_weekly_events(self) -> bool:
        """Whether all are new counts, of a week or more each. Weekly levels can be fitted only to such."""
        return self.period_days >= WEEK_DAYS and set(self.series) <= set(NEW_COUNTS)

    @property
    def digest(self) -> str:
        """It tells these data from others."""
        return hashlib.sha256(self.periods.to_csv(lineterminator="\n").encode()).hexdigest()[:8]

    @property
    def warnings(self) -> list[str]:
        """One, if there are gaps."""
        return [
            msg(
                "Periods that lack a day's count are left out: {gaps} over all series. If a missing day was "
                "added to the next, give --gaps added.",
                gaps=self.gaps,
            )
        ] * bool(self.gaps)

    def of_run(self, daily: Mapping[str, Array], reporting: Mapping[str, float]) -> Array:
        """What would be expected of each period, given each series' `share` and `delay_days`."""
        expected = np.empty(len(self.periods))
        first, last = (self.periods[own].to_numpy() for own in ("first_day", "last_day"))
        for name, rows in self.periods.groupby("series").indices.items():
            true = daily[COLUMNS[name]]
            delay = report_delay(reporting.get(f"{REPORTED}{name}.delay_days", 0), len(true))
            so_far = np.append(0, np.convolve(true, delay)[: len(true)].cumsum())
            days = 1 if name in NEW_COUNTS else last[rows] - first[rows] + 1
            share = reporting.get(f"{REPORTED}{name}.share", 1)
            expected[rows] = (so_far[last[rows] + 1] - so_far[first[rows]]) / days * share
        return expected.clip(0)


def checked_noise(noise: float) -> float:
    """The argument of a fit."""
    if not threshold("noise", noise):
        raise InputError(msg("noise is 0, but no model is exact. Give a share like 0.15."))
    return float(noise)


def steadied(counts: Array, noise: Array | float) -> Array:
    """On a scale where a period's own noise, Poisson's and a share `noise` on top, has a deviation of 1."""
    return np.asarray(2 / noise * np.arcsinh(noise * np.sqrt(counts + 0.25)))


def observe(
    data: TableSource | Cases,
    series: Mapping[str, str] | None,
    scenario: Scenario,
    start: When,
    end: When,
    reading: Mapping[str, Any],
    by_week: bool = False,
    hold_out: bool = True,
) -> Observations:
    """The periods end with the last day fitted, and go on for up to four weeks after it.

    Days are gathered into weeks if there are eight weeks of them, or with `by_week` four. With no `end`, the
    last fifth of the data is not fitted, unless `hold_out` is false.
    """
    dates = (
        scenario.date_of(int(str(own))) if str(own).isdecimal() and len(str(own)) < 5 else own
        for own in (start, end)
    )
    read = _read(data, series, dict(reading), *dates)
    step = max(own.step for own in read.values())
    by_day = {name: _by_day(own.values, scenario) for name, own in read.items()}
    uneven = [name for name, own in read.items() if own.are_totals]
    known = pd.concat(by_day, axis=1).sort_index().dropna(how="all").index
    first = max(known[0] - step + 1, 0 if start is None else day_number("--from", start, scenario.start), 0)
    held = min((known[-1] - first + 1) // 5, MOST_DAYS_HELD_OUT) * hold_out
    last = known[-1] - held if end is None else day_number("--to", end, scenario.start)
    of_events = by_week and set(read) <= set(NEW_COUNTS)
    worth_weeks = LEAST_PERIODS * WEEK_DAYS - 1 if of_events else _DAYS_WORTH_WEEKS
    width = WEEK_DAYS if step == 1 and (min(last, known[-1]) - first >= worth_weeks or uneven) else step
    last = known[known <= (known[-1] - held // width * width if end is None else last)].max()
    if not last - first + 1 >= LEAST_PERIODS * width or last >= MAX_DAYS - MOST_DAYS_HELD_OUT:
        earliest, latest = (scenario.date_of(int(own)) for own in known[[0, -1]])
        raise InputError(
            msg(
                "The data run from {earliest} to {latest} and the scenario starts on {start}, which leaves "
                "fewer than {least} periods to fit, or lies years apart. See to start, --from and --to.",
                earliest=earliest,
                latest=latest,
                start=scenario.start,
                least=LEAST_PERIODS,
            )
        )
    ends = np.arange(last, first + width - 2, -width)[::-1].tolist() + list(
        range(last + width, last + MOST_DAYS_HELD_OUT + 1, width)
    )
    rows = []
    for name, values in by_day.items():
        if name in uneven:
            rows += [
                (name, *own, own[1] > last)
                for own in _between_totals(values, [ends[0] - width, *ends], first)
            ]
        for day in ends if name not in uneven else ():
            own = values.reindex(range(day, day - width, -step))
            # A level is the mean of the days that have one. A sum with a day missing would be too low.
            observed = own.sum(skipna=False) if name in NEW_COUNTS else own.mean()
            days = width if name in NEW_COUNTS or step == 1 else 1
            rows.append((name, day - days + 1, day, observed, day > last))
    periods = pd.DataFrame(rows, columns=["series", "first_day", "last_day", "observed", "held_out"])
    within = periods["first_day"].between(known[0], known[-1]) & (periods["last_day"] <= known[-1])
    gaps = int((periods["observed"].isna() & within).sum())
    periods = periods.dropna()
    notes = without_false_unused([note for own in read.values() for note in own.notes])
    notes += [
        msg("The dates are uneven, so each period runs from one total to the last one about a week later.")
    ] * bool(uneven)
    notes += [msg("Periods with a negative count are left out.")] * bool((periods["observed"] < 0).any())
    periods = periods[periods["observed"] >= 0].reset_index(drop=True)
    for name in by_day:
        if not periods["observed"][(periods["series"] == name) & ~periods["held_out"]].any():
            raise InputError(
                msg(
                    "There are no {series} in any whole period that is fitted. Choose others with --series.",
                    series=named(name),
                )
            )
    return Observations(periods, tuple(dict.fromkeys(notes)), gaps, width)


def first_look(
    data: TableSource, series: Mapping[str, str] | None, reading: Mapping[str, Any], start: When, end: When
) -> tuple[dict[str, Any], list[str]]:
    """With no scenario yet: the `first` and `last` date, a `start` that suits them, and the `totals`."""
    read = _read(data, series, dict(reading), start, end)
    so_far = {
        name: own.values.dropna()
        if own.are_totals or name not in NEW_COUNTS
        else own.values.dropna().cumsum()
        for name, own in read.items()
    }
    leading = next((name for name in ("deaths", "admissions") if name in read), next(iter(read)))
    dates = pd.concat(so_far.values()).index
    if not isinstance(dates, pd.DatetimeIndex) or so_far[leading].empty:
        raise InputError(msg("The table has day numbers or no counts, but counts by date are needed here."))
    enough = so_far[leading] >= min(_FIRST_COUNTS, so_far[leading].max())
    found = {
        "first": dates.min(),
        "last": dates.max(),
        "start": enough.idxmax() - pd.Timedelta(weeks=4 if leading == "deaths" else 2),
    }
    totals = {name: float(own.iloc[-1]) for name, own in so_far.items() if name in NEW_COUNTS and len(own)}
    notes = without_false_unused([note for own in read.values() for note in own.notes])
    return {name: str(own.date()) for name, own in found.items()} | {"totals": totals}, notes


def _between_totals(totals: pd.Series, ends: list[int], first: int) -> list[tuple[int, int, float]]:
    """The first day, last day and count of periods, each up to the last total by one of the `ends`."""
    totals = totals.dropna()
    totals = totals[totals.index >= first - 1]
    found = np.unique((totals.index.searchsorted(ends, "right") - 1).clip(0))
    return [
        (int(a) + 1, int(b), totals[b] - totals[a])
        for a, b in pairwise(totals.index[found] if len(totals) else ())
    ]


def _by_day(values: pd.Series, scenario: Scenario) -> pd.Series:
    dated = isinstance(values.index, pd.DatetimeIndex)
    return values.set_axis((values.index - pd.Timestamp(scenario.start)).days) if dated else values


class _Series(NamedTuple):
    """Counts or levels by the last day of their period; or running totals, if their dates are uneven."""

    values: pd.Series
    step: int
    notes: tuple[str, ...]
    are_totals: bool


def _read(
    data: TableSource | Cases,
    series: Mapping[str, str] | None,
    reading: dict[str, Any],
    start: When,
    end: When,
) -> dict[str, _Series]:
    asked = roles_of(series, [*COLUMNS, *_ALSO_CALLED], "series")
    if asked and isinstance(data, Cases):
        raise InputError(msg("To name the series, give the table itself."))
    roles = dict(own) if isinstance(own := reading.get("columns"), Mapping) else {}
    others = {name: roles.pop(name) for name in COLUMNS if name in roles and name not in ("cases", "deaths")}
    found: dict[str, Cases] = {}
    lost: tuple[str, ...] = ()
    if not asked:
        others = {} if isinstance(data, Cases) else _admissions_in(data, reading) | others
        try:
            cases = (
                data
                if isinstance(data, Cases)
                else read_for_a_fit(data, None, reading | {"columns": roles or None}, start, end)
            )
            found = {name: cases for name in ("cases", "deaths") if {*_READ_AS[name]} & {*cases.series}}
        except InputError as error:
            if not others:
                raise
            # That error's advice would have the admissions read as cases.
            unknown = "is known by name" in str(error)  # untranslated: looked for in the English text
            cause = msg("No header names them.") if unknown else str(error)
            lost = (msg("No cases or deaths are fitted.") + " " + cause,)
    of_times = {"columns": {role: own for role, own in roles.items() if role not in (*SERIES, "cases")}}
    for written, column in (others | asked).items():
        name = _ALSO_CALLED.get(written, written)
        wanted = written if written in _ALSO_CALLED else _READ_AS.get(name, ("active",))[0]
        found[name] = read_for_a_fit(data, {wanted: column}, reading | of_times, start, end)
    if not found:
        raise InputError(
            msg(
                "The table has no cases, deaths or admissions that are known by their header. Name the "
                "column of one with the option series; abm inspect shows what was understood."
            )
        )
    return {name: _series_of(name, own, lost) for name, own in found.items()}


def _series_of(name: str, cases: Cases, lost: tuple[str, ...]) -> _Series:
    table, names = cases.by_last_day, _READ_AS.get(name, ("active",))
    # New counts follow from totals only where two days on end have one.
    are_totals = (
        len(names) > 1
        and names[0] in table
        and (names[1] not in table or table[names[0]].count() < 0.8 * len(table) > table[names[1]].count())
    )
    return _Series(
        table[names[0] if are_totals else names[-1]],
        cases.step_days,
        (*_notes_on(name, cases), *lost),
        are_totals,
    )


def _notes_on(name: str, cases: Cases) -> tuple[str, ...]:
    """Other series are read as if they were cases, and must not be called so."""
    if name in ("cases", "deaths"):
        return cases.notes
    return tuple(renamed(own, _READ_AS.get(name, ("active",)), name) for own in cases.notes)


def _admissions_in(data: TableSource, reading: Mapping[str, Any]) -> dict[str, str]:
    headers = [
        own
        for own in read_table(data, reading.get("sheet"), only_start=True).cells
        if _ADMISSIONS & set(words_of(own))
    ]
    plain = [own for own in headers if len(set(words_of(own)) - {"new", "daily", "hospital", "nuevos"}) == 1]
    return {"admissions": plain[0]} if len(plain) == 1 else {}
