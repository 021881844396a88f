"""Daily series for each district or decade of age, worked out from the record of infections."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from abm.errors import InputError, suggest
from abm.kernels.codes import Ending, Fate
from abm.kernels.columns import NEVER, Array
from abm.kernels.course import days_of_admission
from abm.results.results import GROUPINGS
from abm.scenario.fields import DECADES
from abm.simulation.records import dates_of
from abm.simulation.simulation import Simulation
from abm.translation import in_words, msg

By = str | Iterable[str]


def groupings_of(by: By) -> tuple[str, ...]:
    """Checked, and each once."""
    given = [by] if isinstance(by, str) or not isinstance(by, Iterable) else by
    names = [own.strip().lower() for one in given for own in str(one).split(",")]
    for name in (own for own in names if own not in GROUPINGS):
        raise InputError(
            msg("There are no series by {name!r}.", name=name[:40]) + " " + suggest(name, GROUPINGS)
        )
    return tuple(own for own in GROUPINGS if own in names)


def daily_by(grouping: str, simulation: Simulation) -> pd.DataFrame:
    """A row for each day and group. People count in the group that they are in now."""
    engine, city, days = simulation.engine, simulation.scenario.city, simulation.day
    cases = engine.all_infections()
    if grouping == "district":
        group, names = (
            engine.people.district,
            {"district": np.arange(city.n_districts), "name": np.array(city.district_labels, dtype=object)},
        )
    else:
        group, names = engine.people.age // 10, {"age": 10 * np.arange(DECADES)}
    count, of_case = len(names[grouping]), group[cases["person"]].astype(np.int64)

    def per_day(day: Array, counted: Array | bool = True) -> Array:
        kept = counted & (day < days)
        return np.bincount(
            day[kept].astype(np.int64) * count + of_case[kept], minlength=days * count
        ).reshape(days, count)

    began, ended, onset = cases["infected_day"], cases["ended_day"], cases["peak_day"]
    new, deaths = per_day(began), per_day(ended, cases["ending"] >= Ending.AT_HOME)
    counts = {
        "population": np.tile(np.bincount(group, minlength=count), (days, 1)),
        "new_infections": new,
        "new_symptomatic": per_day(onset, cases["fate"] != Fate.NO_SYMPTOMS),
        "new_hospitalized": per_day(_admitted_on(cases, simulation)),
        "new_deaths": deaths,
        "infected": np.cumsum(new - per_day(ended), axis=0),
        "people_infected": np.cumsum(per_day(began, cases["infections"] == 1), axis=0),
        "dead": np.cumsum(deaths, axis=0),
    }
    counts = {name: own * city.scale for name, own in counts.items()}
    counts["population"][
        :, -1 if grouping == "district" else counts["population"][:1].sum(axis=0).argmax()
    ] += city.population % city.scale
    day = np.repeat(np.arange(days), count)
    when = {
        "replicate": np.full(len(day), simulation.settings.replicate),
        "day": day,
        "date": dates_of(simulation.scenario.start, day),
    }
    which = {name: pd.Series(np.tile(own, days), dtype=own.dtype) for name, own in names.items()}
    return pd.DataFrame(when | which | {name: own.ravel() for name, own in counts.items()})


def disagreements(table: pd.DataFrame, daily: pd.DataFrame) -> list[str]:
    """A remark if some events have no day on record, so that the groups do not sum to the city."""
    shared = ["new_infections", "new_symptomatic", "new_hospitalized", "new_deaths"]
    sums = table.groupby("day")[shared].sum()
    if not (off := [own for own in shared if (sums[own].to_numpy() != daily[own].to_numpy()).any()]):
        return []
    return [
        msg(
            "In the series by district or age, {columns} do not sum to the city's. Days are not on record "
            "for what Python code did to people, or for what ended before a checkpoint of format 1.",
            columns=in_words(off),
        )
    ]


def _admitted_on(cases: dict[str, Array], simulation: Simulation) -> Array:
    fate, engine = cases["fate"], simulation.engine
    severe = np.flatnonzero((fate >= Fate.WARD) & (fate != Fate.DEATH_AT_HOME))
    waits, day = np.empty(len(severe), dtype=np.int64), np.full(len(fate), NEVER, dtype=np.int64)
    days_of_admission(
        engine.course, engine.run_key, cases["person"][severe], cases["infections"][severe], waits
    )
    day[severe] = cases["peak_day"][severe] + waits
    return np.where(day <= cases["ended_day"], day, NEVER)
