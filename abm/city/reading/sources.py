"""Opens all the files of one city, and gives each the options that are meant for it."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple

from abm.city.reading.districts import Source
from abm.city.reading.maps import Map, open_map
from abm.errors import InputError
from abm.tables import ages, districts, flows, households, measures
from abm.tables.choices import roles_of
from abm.tables.district_ages import place_columns
from abm.tables.reading import read_table
from abm.tables.selection import Condition, Where, conditions_of, narrowed
from abm.tables.table import Table
from abm.tables.tallies import EACH_ROW
from abm.translation import msg

ROLES = {
    "ages": (*ages.ROLES, "key"),
    "households": households.ROLES,
    "districts": districts.ROLES,
    "map": districts.ROLES,
    "flows": flows.ROLES,
    "measures": measures.ROLES,
}
Notes = list[tuple[str, list[str]]]


class Sources(NamedTuple):
    """The tables of districts, the map with its attributes, and the other tables by kind."""

    districts: list[Source]
    map: tuple[Map, Source] | None
    others: dict[str, Source]

    def tables(self) -> list[Table]:
        """All of them."""
        return [own.table for own in (*self.districts, *(self.map or ())[1:], *self.others.values())]

    def notes(self) -> Notes:
        """Each table's name, with how it was understood so far."""
        return [(table.name, list(dict.fromkeys(table.notes))) for table in self.tables()]


def open_sources(
    files: Mapping[str, Any],
    where: Where = (),
    columns: Mapping[str, str] | None = None,
    totals: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    date_order: str | None = None,
    layer: str | None = None,
    crs: str | None = None,
) -> Sources:
    """`files` has any of the kinds of `ROLES`. The options are those of `read_city`."""
    given = [
        (kind, own)
        for kind, one in files.items()
        for own in (one if isinstance(one, list | tuple) and kind == "districts" else [one])
        if own is not None
    ]
    kinds = [kind for kind, _ in given]
    if (layer or crs) and "map" not in kinds:
        raise InputError(msg("--layer and --crs are for a map. Give --map, or leave them out."))
    roles = roles_of(columns, dict.fromkeys(role for kind in kinds for role in ROLES[kind]))
    where = where if isinstance(where, str) or not isinstance(where, Iterable) else list(where)
    absent: list[dict[Condition, InputError]] = [{} for _ in given]
    tables, shapes = [], None
    for (kind, file), lacking in zip(given, absent, strict=True):
        if kind == "map":
            shapes = open_map(file, layer, crs, decimal)
            tables.append(narrowed(shapes.table, conditions_of(where), lacking))
            continue
        needs = partial(_needed, kind, roles, kinds) if kind in ("ages", "households") else None
        options: dict[str, Any] = {"where": where, "totals": totals, "needs": needs, "absent": lacking}
        tables.append(read_table(file, sheet, decimal, date_order, wordy=kind == "measures", **options))
    for table, lacking in zip(tables, absent, strict=True):
        for condition, error in lacking.items():
            if all(condition in own for own in absent):
                raise error
            named = (
                condition.header if condition.header and not table.has(condition.header) else condition.value
            )
            table.notes.append(msg("It has no {name!r}, so that choice does not act on it.", name=named))
    sources = [
        Source(table, _of_table(roles, kind, table, kinds), kind == "map")
        for kind, table in zip(kinds, tables, strict=True)
    ]
    for role in (own for own in roles if not any(own in one.roles for one in sources)):
        raise next(table for kind, table in zip(kinds, tables, strict=True) if role in ROLES[kind]).no_column(
            roles[role]
        )
    by_kind = list(zip(kinds, sources, strict=True))
    return Sources(
        [own for kind, own in by_kind if kind == "districts"],
        (shapes, sources[kinds.index("map")]) if shapes else None,
        {kind: own for kind, own in by_kind if kind not in ("districts", "map")},
    )


def _needed(kind: str, roles: dict[str, str], kinds: list[str], sample: Table) -> list[str]:
    own = _of_table(roles, kind, sample, kinds)
    if kind == "households":
        return list(households.needed_columns(sample, own))
    places = [sample.column(own["key"])] if "key" in own else place_columns(sample, surely=True)
    return list(dict.fromkeys([*ages.needed_columns(sample, own), *places]))


def _of_table(roles: dict[str, str], kind: str, table: Table, kinds: list[str]) -> dict[str, str]:
    """The roles that a table has. One that two of the tables share is for those which have its column."""

    def is_others(role: str) -> bool:
        shared = sum(role in ROLES[own] for own in kinds) > 1
        return shared and roles[role] != EACH_ROW and not table.has(roles[role].partition("+")[0])

    return {role: own for role, own in roles.items() if role in ROLES[kind] and not is_others(role)}
