"""Turns mobility data into dated levels of caution, leaving out what the scenario's rules do already.

The data show what rules and caution did together. So the city is run with its rules and no infection, and
each week's level is the one at which its people then make as many trips as the data say.
"""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from abm.errors import InputError
from abm.kernels.columns import Array
from abm.model import CityModel, discard
from abm.scenario.behavior import CautionSettings
from abm.scenario.fields import LEFT_OUT
from abm.scenario.files import ScenarioSource, read_scenario
from abm.scenario.overrides import plain
from abm.scenario.settings import RULE_KEYS, Scenario
from abm.scenario.timeline import days_due, plain_without_changes_to
from abm.simulation.caution import trips_given_up
from abm.simulation.trips import TRIP_KINDS, count_trips
from abm.tables.choices import roles_of
from abm.tables.mobility import ROLES, read_mobility
from abm.tables.reading import read_table
from abm.tables.selection import Where
from abm.tables.table import TableSource
from abm.translation import joined, msg

_WEEK, _SATURDAY = 7, 5
_MOST_PEOPLE = 40_000
_LEVELS_TRIED = (0.0, 0.25, 0.5, 0.75, 1.0)
_WORTH_A_NOTE = 0.1


class Mobility(NamedTuple):
    """The scenario with its levels, and what its author should know of them."""

    scenario: Scenario
    notes: list[str]


def with_mobility(
    scenario: ScenarioSource,
    table: TableSource,
    *,
    where: Where = (),
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    date_order: str | None = None,
) -> Mobility:
    """Set a scenario's `caution` week by week from Google's mobility file, as `abm city --mobility` does.

    Args:
        scenario: Anything that `load_scenario` takes. Give it its rules first, so that they are taken out.
        table: As Google publishes it.
        where, decimal, sheet, date_order: As in `read_cases`.
        columns: The column of `date`, `work`, `shop`, `leisure`, `open` or `transit`, if it has another name.
    """
    opened = read_table(table, sheet, decimal, date_order, where=where)
    base = read_scenario(scenario)
    by_date = read_mobility(opened, roles_of(columns, ROLES)).dropna(how="all")
    days = _by_day(by_date, base, opened.name)
    wanted = days.groupby(_weeks(days.index)).mean().dropna(axis=1, how="all").ffill().fillna(1)

    base = _with_series(base, dict.fromkeys(wanted, None), 0)
    tried = [CautionSettings.model_validate(dict.fromkeys(TRIP_KINDS[:-1], own)) for own in _LEVELS_TRIED]
    made = _shares_made(base, days.index, tried)
    levels = {
        kind: [np.interp(goal, curve, _LEVELS_TRIED) if goal < curve[-1] else 1 for goal, curve in pairs]
        for kind in wanted.columns.drop("transit", errors="ignore")
        for pairs in [zip(wanted[kind], made[..., TRIP_KINDS.index(kind)], strict=True)]
    }
    # Fewer trips mean fewer rides already, so the level of transport comes last.
    made = _shares_made(_with_series(base, levels, days.index[0]), days.index)[:, 0]
    if "transit" in wanted:
        levels["transit"] = np.fmin(wanted["transit"] / np.maximum(made[:, -1], 1e-9), 1).tolist()
    due = days_due(base)
    rules = [
        name for name, key in RULE_KEYS.items() if any(not own.trigger.signal for own in due[key].values())
    ]
    found = read_scenario(_with_series(base, levels, days.index[0]), {"caution.measured_under": rules})
    short = wanted.clip(upper=1) - pd.DataFrame(made, columns=TRIP_KINDS)[wanted.columns]
    return Mobility(found, [*opened.notes, *_notes(base, days.index, short, rules)])


def _by_day(by_date: pd.DataFrame, scenario: Scenario, name: str) -> pd.DataFrame:
    """By day number, without a gap, from the first to the last day that the table and the run share."""
    dates = pd.DatetimeIndex(by_date.index)
    table = by_date.assign(
        work=by_date["work"].where(dates.day_of_week < _SATURDAY), visit=by_date["leisure"]
    )
    table = table.set_axis((dates - pd.Timestamp(scenario.start)).days).loc[0 : scenario.days - 1]
    if table.empty:
        raise InputError(
            msg(
                "{name} goes from {first} to {last}, but the scenario from {start} to {end}. Set its start "
                "or its days.",
                name=name,
                first=dates[0],
                last=dates[-1],
                start=scenario.start,
                end=scenario.date_of(scenario.days - 1),
            )
        )
    return table.reindex(range(table.index[0], table.index[-1] + 1))


def _weeks(days: pd.Index) -> Array:
    """The number of each day's week. A few days at the end join the last whole one."""
    return np.minimum(np.arange(len(days)) // _WEEK, max(len(days) // _WEEK - 1, 0))


def _with_series(
    scenario: Scenario, levels: Mapping[str, Sequence[float] | None], first_day: int
) -> Scenario:
    """With these weekly levels in place of any that it had."""
    given = plain_without_changes_to(scenario, {f"caution.{kind}" for kind in levels})
    given["caution"] = {name: own for name, own in given.get("caution", {}).items() if name not in levels}
    series: dict[str, Any] = {}
    for kind, values in levels.items():
        rounded = [round(float(own), 2) for own in values or ()]
        for week, (before, level) in enumerate(zip([1, *rounded], rounded, strict=False)):
            if level != before:
                series[f"caution.{kind}@{scenario.date_of(int(first_day)) + dt.timedelta(_WEEK * week)}"] = (
                    level
                )
    return read_scenario(given, series)


def _shares_made(scenario: Scenario, days: pd.Index, cautions: Sequence[CautionSettings] = ()) -> Array:
    """Week, caution and kind → trips as a share of the usual, or NaN if the city has none of that kind.

    With no `cautions`, it is for the scenario's own.
    """
    city = scenario.city
    given = {
        key: own for key, own in plain(scenario).items() if key not in ("variants", "ensemble", "assumptions")
    }
    healthy = {"disease.initial_infections": 0, "disease.imports_per_day": {"0": 0}, "disease.r0": LEFT_OUT}
    small = {"city.scale": max(city.scale, -(-city.population // _MOST_PEOPLE)), "costs.enabled": False}
    model = CityModel(read_scenario(given, healthy | small), threads=1)
    run, counts = (
        model.simulation,
        np.zeros((_weeks(days)[-1] + 1, 1 + max(len(cautions), 1), len(TRIP_KINDS))),
    )
    tables = [trips_given_up(own, 0, run.city.jobs_by_district) for own in cautions]
    for day, week in zip(days, _weeks(days), strict=True):
        while model.day <= day:
            model.step()
        today = run.today
        assert today is not None
        tried = [
            today._replace(any_caution=own is not None, caution=today.caution if own is None else own)
            for own in tables
        ]
        counts[week] += [
            count_trips(run.engine, own) for own in (run.engine.free_day(day), *(tried or [today]))
        ]
    discard(model)
    return np.where(counts[:, :1], counts[:, 1:] / np.maximum(counts[:, :1], 1), np.nan)


def _notes(scenario: Scenario, days: pd.Index, short: pd.DataFrame, rules: list[str]) -> list[str]:
    first, last = (scenario.date_of(int(days[end])) for end in (0, -1))
    notes: list[str] = [
        msg(
            "Caution has a level for each week from {first} to {last}. Visits to houses are taken to fall as "
            "leisure does. The data say nothing of schools, and more trips than usual count as the usual.",
            first=first,
            last=last,
        ),
        msg("What these do already is taken out: {rules}.", rules=joined(", ", rules))
        if rules
        else msg(
            "The scenario has no dated rule, so all of the fall counts as people's own caution. If you add "
            "rules, read the table again."
        ),
    ]
    if any(key.startswith(("rules.", "measures.")) for member in scenario.ensemble for key in member):
        notes.append(
            msg(
                "The levels are for the scenario's own rules. A member of the ensemble that sets them "
                "otherwise makes more or fewer trips than the data show."
            )
        )
    if days[-1] < scenario.days - 1:
        notes.append(msg("The last week's levels hold from {last} to the end of the run.", last=last))
    for kind, weeks in (short.drop(columns="visit", errors="ignore") > _WORTH_A_NOTE).sum().items():
        if weeks:
            notes.append(
                msg(
                    "In {weeks} of {total} weeks, the city makes clearly fewer trips of {kind} than the data "
                    "show, with no caution at all. A compliance may be too high.",
                    weeks=weeks,
                    total=len(short),
                    kind=kind,
                )
            )
    return notes
