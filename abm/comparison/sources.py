"""What is fitted: a run of the city or a table of cases, between two days."""

import datetime as dt
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from abm.arguments import When, day_number
from abm.comparison.data import Data
from abm.comparison.equations import EquationModel, terms_of
from abm.errors import FitError, InputError, suggest
from abm.kernels import codes
from abm.kernels.columns import Array
from abm.results.curves import equally_long
from abm.results.folder import load_results
from abm.results.results import Results
from abm.tables.cases import Cases, read_cases, read_for_a_fit
from abm.tables.choices import TOTAL_OF
from abm.tables.table import TableSource
from abm.translation import msg, nmsg

FitSource: TypeAlias = Results | Cases | TableSource
_RUNNING_TOTALS = ("dead", "recovered", "expected_dead", "expected_admitted")
INFECTED = " + ".join(codes.INFECTED)


@dataclass(frozen=True, eq=False)
class Source:
    """The rows from the first that is fitted, by day from 0. They go on past `last_day` if there are more.

    Attributes:
        rows: A table's series, or the mean of a run's daily columns.
        first_day, first_date: The date of day 0, and its number in a run or in a table with no dates.
        asked: The series that the user named.
        run: If the rows are its true compartments.
    """

    name: str
    rows: pd.DataFrame
    last_day: int
    first_day: int
    first_date: dt.date | None
    step_days: int
    population: float | None
    notes: tuple[str, ...]
    asked: tuple[str, ...] = ()
    run: Results | None = None

    def data_for(self, model: EquationModel) -> Data:
        """All its rows, as the series that a model has."""
        return self._of_run(model) if self.run else self._of_table(model)

    def columns_for(self, model: EquationModel) -> dict[str, str]:
        """Series of a run → the sum of its daily columns."""
        states = terms_of(model.infected)
        # As far as the model tells them apart: SAIR does not know who in quarantine is infected.
        own = set(states) <= set(model.compartments)
        infected = " + ".join(model.compartments[state] for state in states) if own else INFECTED
        return {**model.compartments, **({"infected": infected} if states else {})}

    def dates_of(self, days: pd.Series) -> Array:
        """NaT if it has no dates."""
        return np.asarray(np.datetime64(self.first_date, "D") + days.to_numpy(dtype=int), "datetime64[s]")

    def in_words(self, expression: str) -> str:
        """A sum of a run's columns, less those that are always 0."""
        terms = [(name, sign) for name, sign in terms_of(expression).items() if self.rows[name].any()]
        return " ".join(f"{'+' if sign > 0 else '-'} {name}" for name, sign in terms).removeprefix("+ ")

    def _of_run(self, model: EquationModel) -> Data:
        if model.has_people and not model.compartments:
            raise FitError(
                msg(
                    "{model} has no compartments to compare with a run. Name columns with --series.",
                    model=model.name,
                )
            )
        series = pd.DataFrame({name: summed(self.rows, own) for name, own in self.columns_for(model).items()})
        empty = [name for name in model.compartments if series.loc[: self.last_day, name].abs().max() < 1e-9]
        series = series.drop(columns=empty)
        if not summed(self.rows, INFECTED).loc[: self.last_day].any():
            raise FitError(msg("Nobody is infected in this run, so there is nothing to fit."))
        assert self.run is not None
        compared = ("infected", *model.bookkeeping) if model.has_people else ()
        return Data(
            series,
            {name: model.infected if name == "infected" else name for name in series},
            fitted=tuple(name for name in series if name not in compared),
            population=self.population,
            from_city=True,
            imports_per_day=float(self.rows.loc[1 : self.last_day, "infections_imported"].mean()),
            asymptomatic_infectiousness=self.run.scenario.disease.asymptomatic_infectiousness,
            unused=frozenset(state for name in empty for state in terms_of(name)),
        )

    def _of_table(self, model: EquationModel) -> Data:
        shown = [name for name in self.rows if self.rows.loc[: self.last_day, name].fillna(0).any()]
        if empty := [name for name in self.asked if name not in shown]:
            raise FitError(only_zeros(empty[0], 1))
        if not model.has_people:
            wanted = self.asked or shown
            name = "new_cases" if "new_cases" in wanted else wanted[0]
            return Data(self.rows[[name]], {name: model.infected}, (name,), self.step_days)
        sums = {
            name: model.series[TOTAL_OF.get(name, name)]
            for name in shown
            if TOTAL_OF.get(name, name) in model.series
        }
        fitted = [name for name in self.asked if name in sums] or [
            name for name in sums if TOTAL_OF.get(name) not in sums
        ]
        if not fitted:
            names = {
                "model": model.name,
                "series": ", ".join(self.asked or shown),
                "own": ", ".join(model.series),
            }
            if not model.series:
                raise FitError(msg("{model} has none of the series {series}, and no other.", **names))
            raise FitError(msg("{model} has none of the series {series}. It has: {own}.", **names))
        rows = self.rows[list(sums)].copy()
        rows.loc[0, rows.columns.isin(list(TOTAL_OF))] = np.nan  # These cases came before the model begins.
        unseen = "quarantine" in model.series and "quarantine" not in fitted
        unused = frozenset([model.series["quarantine"]] if unseen else [])
        return Data(rows, sums, tuple(fitted), self.step_days, self.population, unused=unused)


def only_zeros(series: str, count: int) -> str:
    """Why one or more series cannot be fitted."""
    return nmsg(
        "{series} has nothing but zeros and gaps on the days fitted.",
        "{series} have nothing but zeros and gaps on the days fitted.",
        count,
        series=series,
    )


def summed(daily: pd.DataFrame, expression: str) -> pd.Series:
    """A sum of a run's columns."""
    terms = terms_of(expression)
    if unknown := set(terms) - set(daily):
        raise InputError(msg("The run has no daily column {column!r}.", column=unknown.pop()))
    return sum(sign * daily[name] for name, sign in terms.items())


def open_source(
    source: FitSource,
    series: Mapping[str, str] | None,
    population: float | None,
    start: When,
    end: When,
    reading: Mapping[str, Any],
) -> Source:
    """`reading` is the options of `read_cases`. With `series`, a run is read as a table of those columns."""
    if isinstance(source, str | os.PathLike) and Path(source).expanduser().is_dir():
        source = load_results(Path(source).expanduser())
    if isinstance(source, Results | Cases) and (reading or (series and isinstance(source, Cases))):
        raise InputError(
            msg(
                "{option} is for reading a table, and this source needs no reading.",
                option=next(iter(reading), "series"),
            )
        )
    if not isinstance(source, Results):
        cases = source if isinstance(source, Cases) else read_for_a_fit(source, series, reading, start, end)
        return _of_cases(
            cases,
            tuple("confirmed" if own == "cases" else own for own in series or ()),
            population,
            start,
            end,
        )
    if source.daily.empty:
        raise InputError(msg("There is nothing to fit: no day has been simulated."))
    scenario, mean = source.scenario, equally_long(source.daily).drop(columns="date").groupby("day").mean()
    mean.index = pd.Timestamp(scenario.start) + pd.to_timedelta(mean.index, "D")
    name = scenario.name
    notes = [msg("The curves are the mean of {replicates:,} replicates.", replicates=source.replicates)] * (
        source.replicates > 1
    )
    if series:
        if unknown := [column for column in series.values() if column not in mean]:
            raise InputError(
                msg("The run has no daily column {column!r}.", column=unknown[0])
                + " "
                + suggest(unknown[0], mean.columns)
            )
        said = {
            own: f"{own} ({'cumulative' if own in _RUNNING_TOTALS else 'daily'})" for own in series.values()
        }
        named = {name: said[column] for name, column in series.items()}
        cases = read_cases(mean[list(said)].rename(columns=said).rename_axis("date"), named)
        cases = Cases(name, cases.series, 1, (*notes, *cases.notes))
        return _of_cases(cases, tuple(series), population or scenario.city.population, start, end)
    if population not in (None, scenario.city.population):
        raise InputError(
            msg(
                "The run has a population of {population:,}. Leave --population out.",
                population=scenario.city.population,
            )
        )
    rows, last_day, first_day, first_date = _window(mean, start, end, 0)
    return Source(
        name, rows, last_day, first_day, first_date, 1, scenario.city.population, tuple(notes), run=source
    )


def _of_cases(
    cases: Cases, asked: tuple[str, ...], population: float | None, start: When, end: When
) -> Source:
    if missing := [name for name in asked if name not in cases.series]:
        raise InputError(
            msg(
                "{series} cannot be had from a column with gaps or uneven dates. Fit {others}.",
                series=missing[0],
                others=", ".join(cases.series),
            )
        )
    begun = cases.series.fillna(0).any(axis=1).to_numpy()
    if not begun.any():
        raise FitError(
            msg(
                "{source}: {series} is always 0, so there is nothing to fit.",
                source=cases.name,
                series=cases.series.columns[0],
            )
        )
    rows, last_day, first_day, first_date = _window(cases.by_last_day, start, end, int(begun.argmax()))
    first_day = 0 if first_date else first_day
    notes = list(cases.notes)
    if start is None and begun.argmax():
        if first_date:
            notes.append(msg("The fit starts with the first case, on {date}.", date=first_date))
        else:
            notes.append(msg("The fit starts with the first case, on day {day}.", day=first_day))
    name = Path(cases.name).name if os.path.isfile(cases.name) else cases.name  # noqa: PTH113
    highest = rows.loc[:last_day].max()
    if population is not None and highest.max() > population:
        raise InputError(
            msg(
                "The population is {population:,.0f}, but {series} reaches {highest:,.0f}.",
                population=population,
                series=highest.idxmax(),
                highest=highest.max(),
            )
        )
    return Source(
        name, rows, last_day, first_day, first_date, cases.step_days, population, tuple(notes), asked
    )


def _window(
    table: pd.DataFrame, start: When, end: When, skipped: int
) -> tuple[pd.DataFrame, int, int, dt.date | None]:
    """The rows from the start, by day from 0; the last day to fit; and the number and date of day 0."""
    dated = isinstance(table.index, pd.DatetimeIndex)
    origin = table.index[0].date() if dated else None
    days = (table.index - table.index[0]).days if dated else table.index
    first = days[skipped] if start is None else day_number("--from", start, origin)
    last = days[-1] if end is None else day_number("--to", end, origin)
    within = days[(days >= first) & (days <= last)]
    if len(within) < 3:
        too_few = nmsg(
            "--from and --to leave {count} row, and a curve needs 3.",
            "--from and --to leave {count} rows, and a curve needs 3.",
            len(within),
        )
        span = msg(
            "The data run from {first} to {last}.",
            first=str(table.index[0])[:10],
            last=str(table.index[-1])[:10],
        )
        raise InputError(too_few + " " + span)
    rows = table.set_axis(pd.Index(days - within[0], name="day")).loc[0:]
    return rows, int(within[-1] - within[0]), int(within[0]), origin and origin + dt.timedelta(int(within[0]))
