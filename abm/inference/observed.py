"""`abm.with_observed`: counts to draw over a run. Nothing is fitted."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from abm.errors import InputError
from abm.inference.observations import observe
from abm.results.results import Results
from abm.scenario.settings import Scenario
from abm.tables.cases import Cases
from abm.tables.table import TableSource
from abm.translation import msg


def with_observed(
    results: Results, data: TableSource | Cases, *, series: Mapping[str, str] | None = None, **reading: Any
) -> Results:
    """The same results with `observed`, which their report and `plot` draw, as `abm run --observed` does.

    Args:
        data, series: As in `calibrate`.
        **reading: The options of `read_cases`.
    """
    return replace(results, observed=observed_in(data, results.scenario, series, reading)[0])


def observed_in(
    data: TableSource | Cases,
    scenario: Scenario,
    series: Mapping[str, str] | None,
    reading: Mapping[str, Any],
) -> tuple[pd.DataFrame, list[str]]:
    """The periods that lie within the run, and notes on how the table was read."""
    found = observe(data, series, scenario, None, None, reading, by_week=True, hold_out=False)
    periods = found.periods[found.periods["last_day"] < scenario.days].drop(columns="held_out")
    if periods.empty:
        raise InputError(
            msg(
                "The counts begin on {first}, too late for a run that ends on {last}. Raise days, or set "
                "start.",
                first=scenario.date_of(int(found.periods["first_day"].min())),
                last=scenario.date_of(scenario.days - 1),
            )
        )
    table = periods.astype({"series": object, "observed": float}).reset_index(drop=True)
    return table, [*found.notes, *found.warnings]
