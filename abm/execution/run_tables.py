"""Reads stored runs back as tables: a row for each run, and a row for each of their days."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from abm.errors import RunError
from abm.execution.cells import Wanted, as_json, cell_table
from abm.execution.packing import unpack_many
from abm.execution.run_log import RunLog
from abm.results.outcomes import expected_or_counted
from abm.scenario.money import COSTS_OF_ABSENCE
from abm.scenario.settings import Scenario
from abm.translation import msg

ROWS_AT_ONCE = 20_000


def runs_table(
    log: RunLog, wanted: Wanted, keys: list[str], figures_of: Callable[[str, int], dict[str, Any]]
) -> pd.DataFrame:
    """A row for each of these runs that has not failed. The index is its cell's position among them.

    It has only the outcomes that every run has: if one did not count the costs, no mean of them is right.
    """
    runs = list(_stored_among(log, wanted))
    if not runs:
        raise RunError(msg("Every run failed."))
    first = figures_of(*runs[0][1:])
    values = np.empty((len(runs), len(first)))
    for row, (_, name, replicate) in enumerate(runs):
        figures = figures_of(name, replicate)
        values[row] = [figures.get(outcome, np.nan) for outcome in first]
    outcomes = {
        name: own.astype(np.int64) if isinstance(first[name], int) else own
        for name, own in zip(first, values.T, strict=True)
        if not np.isnan(own).any()
    }
    table = cell_table([cell for cell, _ in wanted], keys).iloc[[position for position, _, _ in runs]]
    return table.assign(replicate=[replicate for _, _, replicate in runs], **outcomes)


def daily_series(
    log: RunLog, wanted: Wanted, keys: list[str], runs: pd.DataFrame, scenarios: Mapping[str, Scenario]
) -> Iterator[dict[str, Any]]:
    """The daily columns of the rows of `runs`, which is the `runs_table` of `wanted`: some runs at a time."""
    labels = {key: runs[key].to_numpy() for key in (*keys, "replicate")}
    variants = {f"variant_{name}" for own in scenarios.values() for name in own.variants}
    left_out = {key for key in COSTS_OF_ABSENCE if key not in runs}
    starts = [cell.get("start") or scenarios[cell.get("scenario", "")].start for cell, _ in wanted]
    first_days = np.array([np.datetime64(own, "D") for own in starts])[runs.index]
    packed = (log.daily(name, replicate) for _, name, replicate in _stored_among(log, wanted))
    done = 0
    for by_run in unpack_many(packed, ROWS_AT_ONCE):
        count, length = by_run["new_infections"].shape
        rows, days = np.arange(done, done + count).repeat(length), np.tile(np.arange(length), count)
        done += count
        columns = {name: own.ravel() for name, own in by_run.items()}
        columns |= _expected(by_run) | _added_since_format_1(columns)
        yield {
            "run": rows,
            **{key: own[rows] for key, own in labels.items()},
            "day": days,
            "date": first_days[rows] + days,
            **{key: own for key, own in columns.items() if key not in left_out},
            **dict.fromkeys(sorted(variants - set(columns)), 0 * days),
        }


def _expected(by_run: Mapping[str, Any]) -> dict[str, Any]:
    """For runs that were stored without the expected totals."""
    if "expected_dead" in by_run:
        return {}
    each = [
        expected_or_counted({name: own[at] for name, own in by_run.items()})
        for at in range(len(by_run["dead"]))
    ]
    return {name: np.concatenate([own[name] for own in each]) for name in each[0]}


def _stored_among(log: RunLog, wanted: Wanted) -> Iterator[tuple[int, str, int]]:
    """The position and name of each run's cell, and its replicate."""
    for position, (cell, replicates) in enumerate(wanted):
        name = as_json(cell)
        yield from ((position, name, replicate) for replicate in replicates if log.has(name, replicate))


def _added_since_format_1(columns: Mapping[str, Any]) -> dict[str, Any]:
    """For a run that was stored without them. How many entered intensive care cannot be told."""
    none, at_home, on_ward = (
        columns[own] for own in ("doses", "deaths_without_ward_bed", "deaths_without_intensive_care")
    )
    added = dict.fromkeys(("infections_visit", "infections_transit", "boosters"), 0 * none) | {
        "new_intensive_care": np.full(len(none), None),
        "deaths_at_home": at_home,
        "deaths_on_ward": on_ward,
        "deaths_in_intensive_care": columns["new_deaths"] - at_home - on_ward,
    }
    return {name: own for name, own in added.items() if name not in columns}
