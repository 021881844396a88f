"""A user's table of districts: their people, and perhaps their names, deprivation and position."""

from typing import Any

import numpy as np
import pandas as pd

from abm.tables.table import Table, listed
from abm.tables.tallies import PEOPLE, column_about, require_counts, rounded, without_totals

_NAME = "name nombre nome district distrito localidad alcaldia municipio comuna barrio bairro corregimiento"
_DEPRIVATION = "deprivation poverty privacion pobreza marginacion marginalization rezago carencia ipm nbi"
_KM_A_DEGREE = 111.2
_MOST_KM_ACROSS = 1000


def read_districts(table: Table) -> dict[str, Any]:
    """The `district_` lists, in the table's order."""
    table = without_totals(table)
    deprivation = column_about(table, _DEPRIVATION)
    people = column_about(table, f"{PEOPLE} total", [deprivation or ""])
    if people is None:
        raise table.error(f"no column is called population. It has: {listed(list(table.cells))}.")
    east, north = (
        column_about(table, "longitude longitud lon lng long"),
        column_about(table, "latitude latitud lat"),
    )
    in_degrees = bool(east or north)
    if not in_degrees:
        east, north = (
            column_about(table, "x east easting este"),
            column_about(table, "y north northing norte"),
        )
    if bool(east) != bool(north):
        raise table.error(f"{east or north!r} is half a position. Give x and y, or longitude and latitude.")
    counts = table.numbers(people)
    require_counts(table, counts)
    if (empty := counts[people] == 0).any():
        raise table.error(f"the district of row {empty.idxmax()} has no people. Remove it.")
    found: dict[str, Any] = {"district_populations": rounded(counts[people])}
    labels = table.labels()
    name = column_about(table, _NAME, [own for own in table.cells if own not in labels]) or next(
        iter(labels), None
    )
    if name:
        if (again := table.cells[name].duplicated()).any():
            cell = table.cells[name][again].iloc[0]
            raise table.error(
                f"{table.where(name, cell)} comes twice. Choose rows with --where, or call the column "
                "of names name."
            )
        found["district_names"] = [own[:100] for own in table.cells[name]]
    if deprivation:
        found["district_deprivation"] = _from_0_to_1(table, _whole_column(table, deprivation))
    if east and north:
        x, y = (_whole_column(table, own) for own in (east, north))
        if in_degrees:
            if x.abs().max() > 360 or y.abs().max() > 90:
                raise table.error(
                    f"{east!r} and {north!r} are no degrees. Name the decimal mark with --decimal."
                )
            x, y = x * _KM_A_DEGREE * np.cos(np.radians(y.mean())), y * _KM_A_DEGREE
        elif max(np.ptp(x), np.ptp(y)) > _MOST_KM_ACROSS:
            x, y = x / 1000, y / 1000
            table.notes.append("Positions are taken to be in meters.")
        found |= {
            "district_x_km": rounded((x - x.min()).round(3)),
            "district_y_km": rounded((y - y.min()).round(3)),
        }
    used = [own for own in (name, people, deprivation, east, north) if own]
    table.notes.append(
        f"{len(counts)} districts of {counts[people].sum():,.10g} people, from {listed(used)}."
    )
    if unused := [own for own in table.cells if own not in used]:
        table.notes.append(f"Not used: {listed(unused)}.")
    return found


def _whole_column(table: Table, column: str) -> pd.Series:
    values = table.numbers(column)[column]
    if values.isna().any():
        raise table.error(
            f"row {values.isna().idxmax()} has no {column!r}. Fill it in, or remove the column."
        )
    return values


def _from_0_to_1(table: Table, index: pd.Series) -> list[float]:
    """A share stays. Of any other scale only the order and the gaps are known."""
    if not index.between(0, 1).all():
        percent = index.between(0, 100).all() and index.max() > 10
        index = (
            index / 100
            if percent
            else 0.5 + (index - (index.max() + index.min()) / 2) / 2 / (np.ptp(index) or 1)
        )
        table.notes.append(
            f"Deprivation is {'taken as a percentage' if percent else 'put between 0.25 and 0.75'}; "
            "higher is poorer."
        )
    return rounded(index.round(4))
