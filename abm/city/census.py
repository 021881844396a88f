"""`abm.read_city`: a user's tables of ages, households and districts, as settings."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np

from abm.city.geography import along_the_curve
from abm.errors import InputError
from abm.scenario.city import DISTRICT_LISTS
from abm.scenario.fields import LEFT_OUT
from abm.tables import ages, districts, households
from abm.tables.choices import roles_of
from abm.tables.reading import read_table
from abm.tables.selection import Condition, Where
from abm.tables.table import Table, TableSource
from abm.tables.tallies import EACH_ROW

ROLES = {"ages": ages.ROLES, "households": households.ROLES, "districts": districts.ROLES}
_READERS = {
    "ages": ages.read_ages,
    "households": households.read_households,
    "districts": districts.read_districts,
}
_NEEDS = {"ages": ages.needed_columns, "households": households.needed_columns}


def read_city(
    *,
    ages: TableSource | None = None,
    households: TableSource | None = None,
    districts: TableSource | None = None,
    where: Where = (),
    columns: Mapping[str, str] | None = None,
    totals: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> dict[str, Any]:
    """Settings by dotted key, to put over a scenario, from tables as files or DataFrames.

    Args:
        ages, households, districts: People by age; households by size; and a row for each district.
            The first two may also have a row for each person.
        where: As in `read_cases`; a year also chooses among columns. It acts on each table that has it.
        columns: The column of a role, in place of any guess. Of ages: `age`, or `first_age` and `last_age`.
            Of households: `size` or `household`, and `people`. Of both: `count` and `weight`. Of districts:
            `name`, `population`, `deprivation` or `wealth`, and `longitude` and `latitude` or `x` and `y`.
        totals, decimal, sheet: As in `read_cases`.
    """
    tables = {"ages": ages, "households": households, "districts": districts}
    return read_with_notes(tables, where, columns, totals, decimal, sheet)[0]


def read_with_notes(
    sources: Mapping[str, TableSource | None],
    where: Where = (),
    columns: Mapping[str, str] | None = None,
    totals: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> tuple[dict[str, Any], list[tuple[str, list[str]]]]:
    """The settings; and each table's name, with how it was understood."""
    given = {kind: own for kind, own in sources.items() if own is not None}
    roles = roles_of(columns, dict.fromkeys(role for kind in given for role in ROLES[kind]))
    where = where if isinstance(where, str) or not isinstance(where, Iterable) else list(where)
    absent: dict[str, dict[Condition, InputError]] = {kind: {} for kind in given}

    def opened(kind: str) -> Table:
        needs = (
            (lambda sample: _NEEDS[kind](sample, _of_table(roles, kind, sample, given)))
            if kind in _NEEDS
            else None
        )
        return read_table(
            given[kind], sheet, decimal, where=where, totals=totals, needs=needs, absent=absent[kind]
        )

    tables = {kind: opened(kind) for kind in given}
    for kind, lacking in absent.items():
        for condition, error in lacking.items():
            if all(condition in own for own in absent.values()):
                raise error
            tables[kind].notes.append(f"It has no {condition.value!r}, so that choice does not act on it.")
    found: dict[str, Any] = {}
    for kind, table in tables.items():
        found |= _READERS[kind](table, _of_table(roles, kind, table, given))
    if "district_x_km" in found:
        order = along_the_curve(np.array([found["district_x_km"], found["district_y_km"]], dtype=float).T)
        found |= {key: [found[key][at] for at in order] for key in DISTRICT_LISTS if key in found}
    if "districts" in tables:
        found = {"districts": LEFT_OUT, **{key: [] for key in DISTRICT_LISTS}, **found}
    notes = [(table.name, list(dict.fromkeys(table.notes))) for table in tables.values()]
    return {f"city.{key}": value for key, value in found.items()}, notes


def _of_table(roles: dict[str, str], kind: str, table: Table, kinds: Collection[str]) -> dict[str, str]:
    """The roles that a table has. One that two of the tables share is for that which has its column."""

    def is_others(role: str) -> bool:
        shared = sum(role in ROLES[own] for own in kinds) > 1
        return shared and roles[role] != EACH_ROW and not table.has(roles[role].partition("+")[0])

    return {role: own for role, own in roles.items() if role in ROLES[kind] and not is_others(role)}
