"""`abm.read_city`: a user's tables of ages, households and districts, as settings."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from abm.city.geography import along_the_curve
from abm.errors import InputError
from abm.scenario.city import DISTRICT_LISTS
from abm.scenario.fields import LEFT_OUT
from abm.tables.ages import read_ages
from abm.tables.districts import read_districts
from abm.tables.households import read_households
from abm.tables.layouts import narrowed
from abm.tables.table import TableSource, read_table

_READERS = {"ages": read_ages, "households": read_households, "districts": read_districts}
_MOST_ROWS = 2000


def read_city(
    *,
    ages: TableSource | None = None,
    households: TableSource | None = None,
    districts: TableSource | None = None,
    where: str | Sequence[str] = (),
    decimal: str | None = None,
    sheet: str | None = None,
) -> dict[str, Any]:
    """Settings by dotted key, to put over a scenario, from tables as files or DataFrames.

    Args:
        ages, households, districts: People by age; households by size; and a row for each district.
        where: `COLUMN=VALUE`, or a value. It chooses the rows of each table that has it.
        decimal, sheet: As in `read_cases`.
    """
    tables = {"ages": ages, "households": households, "districts": districts}
    return read_with_notes(tables, [where] if isinstance(where, str) else where, decimal, sheet)[0]


def read_with_notes(
    sources: Mapping[str, TableSource | None], where: Sequence[str], decimal: str | None, sheet: str | None
) -> tuple[dict[str, Any], list[str]]:
    """The settings, and how each table was understood."""
    tables = {name: read_table(own, sheet, decimal) for name, own in sources.items() if own is not None}
    for choice in where:
        faults = []
        for name, table in tables.items():
            try:
                tables[name] = narrowed(table, choice)
            except InputError as error:
                faults.append(error)
        if faults and len(faults) == len(tables):
            raise faults[0]
    found: dict[str, Any] = {}
    for name, table in tables.items():
        if len(table.cells) > _MOST_ROWS:
            raise table.error(f"it has over {_MOST_ROWS:,} rows. Choose one city's with --where.")
        found |= _READERS[name](table)
    if "district_x_km" in found:
        order = along_the_curve(np.array([found["district_x_km"], found["district_y_km"]], dtype=float).T)
        found |= {key: [found[key][at] for at in order] for key in DISTRICT_LISTS if key in found}
    if "districts" in tables:
        found = {"districts": LEFT_OUT, **{key: [] for key in DISTRICT_LISTS}, **found}
    notes = [f"{table.name}: {' '.join(table.notes)}" for table in tables.values()]
    return {f"city.{key}": value for key, value in found.items()}, notes
