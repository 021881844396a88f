"""Turns the best point of a problem into tables of estimates and of curves."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

from abm.comparison.data import Data
from abm.comparison.equations import PRECISE
from abm.comparison.problem import Problem
from abm.comparison.sources import Source, summed
from abm.comparison.uncertainty import Spread
from abm.kernels.columns import Array
from abm.results.outcomes import BAND
from abm.translation import msg

_NEAR_BOUND = 1e-3
_SOLVER_ERROR = 1e-3
"""A count that is below zero by less than this is zero."""


def estimates_of(problem: Problem, point: Array, spread: Spread, city: dict[str, float]) -> pd.DataFrame:
    """A row for R0 and for each free parameter."""
    half = spread.half_width(np.eye(len(point)))
    ends = np.clip([point - half, point + half], 0, 1)
    value, (low, high) = problem.values_of(point), problem.values_of(ends)
    own = [problem.parameters[name] for name in problem.free]
    table = pd.DataFrame(
        {
            "value": value,
            "low": low,
            "high": high,
            "lower_bound": [float(parameter.low or 0) for parameter in own],
            "upper_bound": [float(parameter.high or 0) for parameter in own],
            "on_bound": np.minimum(point, 1 - point) < _NEAR_BOUND,
            # Not if its interval spans a factor of 10, unless that is a sliver of its range.
            "determined": (half < 0.25)
            & ((half < 0.02) | (np.abs(high / 10) < np.abs(low)) & (low * high > 0)),
            "city": [city.get(parameter.city_rate, np.nan) for parameter in own],
            "meaning": _meanings({name: problem.parameters[name].meaning for name in problem.free}),
        },
        index=pd.Index(problem.free, dtype=object),
    )
    points, steps = problem.nudged(point)
    with np.errstate(all="ignore"):
        r0 = np.array([problem.model.r0(problem.namespace(own)) for own in points], dtype=float)
        width = np.exp(np.minimum(spread.half_width(np.log(r0[1:] / r0[0]) / steps), 20))
    if np.isfinite(r0[0]):
        row = {"value": r0[0], "low": r0[0] / width, "high": r0[0] * width, "on_bound": False}
        row |= {
            "determined": bool(width < 1.4),
            "city": city.get("r0", np.nan),
            "meaning": _meanings({"R0": msg("basic reproduction number")}),
        }
        first = pd.DataFrame(row, index=["R0"]).reindex(columns=table.columns)
        table = pd.concat([first, table]) if len(table) else first
    return table.rename_axis("parameter")


def _meanings(by_name: dict[str, str]) -> pd.Series:
    """As objects, since a column of strings would make plain English of the messages."""
    return pd.Series(by_name, dtype=object)


def curves_of(
    problem: Problem, point: Array, spread: Spread, source: Source, whole: Data, horizon: int
) -> pd.DataFrame:
    """A row for each series and day. `whole` is the data with whatever follows the days fitted."""
    model, last_day = problem.model, problem.data.last_day
    points, steps = problem.nudged(point)
    p, count = problem.columns(points), last_day + horizon + 1
    days = np.arange(0, count, whole.step_days)
    with np.errstate(all="ignore"):
        states = model.solve(p, count, PRECISE)
        model.require_finite(states[0, : last_day + 1])
        curves = {name: problem.curve(name, states, p) for name in whole.series}
        rt = [
            model.reproduction(np.arange(count), model.named(own), problem.namespace(at))
            for own, at in zip(states, points, strict=True)
        ]
        curves |= {} if rt[0] is None else {"rt": np.array(rt)}
        projected = {name: _projected(problem, point, name, count) for name in model.projections if horizon}
        tables = []
        for name, cases in curves.items():
            fitted, slopes = cases[0, days], ((cases[1:] - cases[0])[:, days] / steps[:, None]).T
            half = spread.half_width(np.nan_to_num(slopes))
            floor, ceiling = _limits(problem, name)
            fitted = np.where((fitted < floor) & (fitted > floor - _SOLVER_ERROR), floor, fitted)
            half[fitted < floor] = np.nan  # No interval around an impossible value could be right.
            table = {
                "series": name,
                "day": days,
                "observed": whole.series[name].reindex(days).to_numpy() if name in whole.series else np.nan,
                "fitted": fitted,
                "low": np.maximum(fitted - half, floor),
                "high": np.minimum(fitted + half, np.where(fitted > ceiling, np.inf, ceiling)),
                "used": name in problem.observed,
                "forecast": days > last_day,
                **_replicates(source, problem, name, days),
                **{own: np.where(days >= last_day, projected[own][name][days], np.nan) for own in projected},
            }
            tables.append(pd.DataFrame(table))
    table = pd.concat(tables, ignore_index=True)
    table.insert(2, "date", source.dates_of(table["day"]))
    table.insert(5, "residual", table["observed"] - table["fitted"])
    table.insert(0, "model", model.name)
    return table.assign(day=table["day"] + source.first_day)


def _limits(problem: Problem, name: str) -> tuple[float, float]:
    """The least and the most that a series can be. Only counts of people who are infected again pass that."""
    if not problem.model.has_people:
        return -np.inf if (problem.data.series.get(name, pd.Series()) < 0).any() else 0, np.inf
    people = problem.parameters["N"]
    return 0, np.inf if name == "rt" else float(people.high or 0) if people.free else people.value


def _projected(problem: Problem, point: Array, projection: str, count: int) -> dict[str, Array]:
    model = problem.model
    values = {
        name: problem.parameters[name].checked(name, own)
        for name, own in model.projections[projection].items()
    }
    p = problem.columns(point[None]) | {name: np.array([value]) for name, value in values.items()}
    states = model.solve(p, count, PRECISE)
    at = SimpleNamespace(**{name: own[0] for name, own in p.items()})
    rt = model.reproduction(np.arange(count), model.named(states[0]), at)
    curves = {name: problem.curve(name, states, p)[0] for name in problem.data.series}
    return curves if rt is None else curves | {"rt": rt}


def _replicates(source: Source, problem: Problem, name: str, days: Array) -> dict[str, Array]:
    """The band of a run's replicates; and its own Rt."""
    if source.run is None:
        return {}
    daily = source.run.daily
    values = daily["rt"] if name == "rt" else summed(daily, source.columns_for(problem.model)[name])
    by_day = daily.assign(value=values).pivot(index="day", columns="replicate", values="value")
    by_day = by_day.reindex(days + source.first_day).astype(float)
    by_day[by_day.notna().mean(axis=1) < 0.5] = np.nan
    low, high = by_day.quantile(list(BAND), axis=1).to_numpy()
    own = {"observed": by_day.mean(axis=1).to_numpy()} if name == "rt" else {}
    return own | {"observed_low": low, "observed_high": high}
