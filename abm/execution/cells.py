"""A cell is what sets some runs apart from the others, such as `{"city.free_area": 0.3}`."""

import datetime as dt
import json
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from abm.errors import InputError
from abm.scenario.files import read_scenario
from abm.scenario.overrides import plain
from abm.scenario.settings import Scenario
from abm.translation import msg

Cell = dict[str, Any]
Wanted = Sequence[tuple[Cell, Sequence[int]]]
"""Cells, each with the numbers of its replicates."""
SETUP = "setup."
"""Keys that begin so are arguments of the user's `setup`."""
COURSE = "course"
"""The key of the course along which a cell's runs are steered."""


def as_json(value: Any) -> str:
    """The same text for the same value: 2e4 is 20000, and the order of keys does not count."""

    def normal(own: Any) -> Any:
        if isinstance(own, dict):
            return {key: normal(part) for key, part in own.items()}
        if isinstance(own, list):
            return [normal(part) for part in own]
        return int(own) if isinstance(own, float) and own.is_integer() else own

    return json.dumps(normal(plain(value)), sort_keys=True, default=str)


def described(cell: Cell) -> str:
    """For a message."""
    return ", ".join(f"{key}={_in_a_table(value)}" for key, value in cell.items() if key != COURSE)


def with_values(scenario: Scenario, cell: Cell) -> Scenario:
    """The scenario with a cell's settings."""
    try:
        return read_scenario(
            scenario, {key: value for key, value in cell.items() if not key.startswith(SETUP)}
        )
    except InputError as error:
        raise InputError(msg("With {values}: {error}", values=described(cell)[:300], error=error)) from None


def cell_table(cells: Iterable[Cell], keys: list[str]) -> pd.DataFrame:
    """A row for each, as the first columns of a table. A column of mixed kinds becomes text."""
    table = pd.DataFrame([[_in_a_table(cell.get(key, "")) for key in keys] for cell in cells], columns=keys)
    return table.astype({key: str for key in keys if not pd.api.types.is_numeric_dtype(table[key])})


def _in_a_table(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return f"[{','.join(map(str, value))}]"
    return value.isoformat() if isinstance(value, dt.date) else value
