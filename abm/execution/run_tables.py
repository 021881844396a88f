"""Reads stored runs back as tables: a row for each run, and a row for each of their days."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from abm.errors import RunError
from abm.execution.cells import Wanted, as_json, cell_table
from abm.execution.run_log import RunLog
from abm.execution.worker import unpack
from abm.results.outcomes import expected_or_counted
from abm.scenario.money import COSTS_OF_ABSENCE
from abm.scenario.settings import Scenario
from abm.translation import msg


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
    """The daily columns of each row of `runs`, which is the `runs_table` of `wanted`."""
    labels = {key: runs[key].to_numpy() for key in (*keys, "replicate")}
    variants = {f"variant_{name}" for own in scenarios.values() for name in own.variants}
    for row, (position, name, replicate) in enumerate(_stored_among(log, wanted)):
        columns, cell = unpack(log.read(name, replicate).daily), wanted[position][0]
        columns |= expected_or_counted(columns) | _added_since_format_1(columns)
        days = np.arange(len(columns["new_infections"]))
        start = cell.get("start") or scenarios[cell.get("scenario", "")].start
        yield {
            "run": np.full(len(days), row),
            **{key: own[[row]].repeat(len(days)) for key, own in labels.items()},
            "day": days,
            "date": np.datetime64(start, "D") + days,
            **{key: own for key, own in columns.items() if key in runs or key not in COSTS_OF_ABSENCE},
            **dict.fromkeys(sorted(variants - set(columns)), 0 * days),
        }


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
