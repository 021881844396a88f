"""A user's map: a table of its shapes' attributes, beside the shapes."""

import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from abm.errors import InputError
from abm.tables.cells import as_text, trimmed
from abm.tables.joins import MOST_NAMED
from abm.tables.questions import listed, sentences, shortened
from abm.tables.table import Doubt, Table
from abm.translation import msg, number

_LEAST_URBAN_PER_KM2, _OF_THE_USUAL_DENSITY = 300, 0.25


class Map(NamedTuple):
    """Its rows and `shapes` are numbered from 1. `crs` is the file's projection, and `given` the user's."""

    table: Table
    shapes: pd.Series
    crs: str | None
    given: str | None

    def outlines(self, district: pd.Series, names: list[str]) -> dict[str, Any]:
        """The settings of centers, areas and outlines, given the district of some of its rows."""
        from abm.city.reading.outlines import outlines_of

        shapes = self.shapes[district.index].to_numpy()
        table = self.table.rows(self.table.cells.index.isin(district.index))
        return outlines_of(table, shapes, district.to_numpy(), names, self.crs, self.given)


def open_map(source: object, layer: str | None, crs: str | None, decimal: str | None) -> Map:
    """Shapes that are no polygons are left out."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            msg("A map is a file, not {type}. Write it to a GeoPackage first.", type=type(source).__name__)
        )
    try:
        import pyogrio  # noqa: F401
        import pyproj  # noqa: F401
        import shapely
    except ImportError as error:
        raise InputError(
            msg(
                'Reading a map needs {package}, of the extra "geo". In the checkout: pip install ".[geo]"',
                package=error.name,
            )
        ) from None
    from abm.city.reading.map_files import read_features

    found = read_features(Path(source).expanduser(), layer)
    index = pd.RangeIndex(1, len(found.shapes) + 1)
    cells = {name: [trimmed(as_text(own)) for own in values] for name, values in found.attributes.items()}
    mark = {"point": ".", "comma": ","}.get(decimal or "", decimal)
    table = Table(os.fspath(source), pd.DataFrame(cells, index, dtype=object), mark, notes=found.notes)
    shapes = found.shapes.copy()
    for at in np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION):
        parts = shapely.get_parts(shapely.get_parts(shapes[at]))
        shapes[at] = shapely.multipolygons(parts[shapely.get_type_id(parts) == shapely.GeometryType.POLYGON])
    is_area = (shapely.get_dimensions(shapes) == 2) & ~shapely.is_empty(shapes)
    if not is_area.any():
        if len(shapes):
            problem = msg("it has only points or lines, where districts need polygons.")
        else:
            problem = msg("it has no shapes, where districts need polygons.")
        mend = msg("Their centers alone can be given in the table of --districts, as longitude and latitude.")
        raise table.error(sentences(problem, mend))
    if not is_area.all():
        table.notes.append(
            Doubt(msg("Left out, as they have no polygon: rows {rows}.", rows=listed(index[~is_area])))
        )
    return Map(table.rows(is_area), pd.Series(shapes, index), found.crs, crs)


def built_up_areas(
    table: Table, areas: list[float], people: np.ndarray, names: list[str]
) -> list[float] | None:
    """An outline that is mostly countryside gets the area of the city's usual density. None if all are."""
    density = people / areas
    order = np.argsort(density)
    usual = density[order][np.searchsorted(np.cumsum(people[order]), people.sum() / 2)]
    mend = msg("Their centers may be far from their people, so outlines of the urban areas are better.")
    if usual < _LEAST_URBAN_PER_KM2:
        table.notes.append(
            Doubt(
                msg(
                    "The outlines are mostly countryside: most people live at under {density:,.0f} per km². "
                    "{mend} Set city.size_km2 to the built-up area.",
                    density=usual,
                    mend=mend,
                )
            )
        )
        return None
    rural = density < max(_OF_THE_USUAL_DENSITY * usual, _LEAST_URBAN_PER_KM2)
    if rural.any():
        named = listed(
            (
                shortened(names[own], 28) + " (" + number(density[own], ",.0f") + ")"
                for own in order
                if rural[own]
            ),
            MOST_NAMED,
        )
        table.notes.append(
            Doubt(
                msg(
                    "These outlines look like mostly countryside, by their people per km² against the city's "
                    "usual {density:,.0f}: {districts}. {mend} Their built-up area is estimated at the "
                    "usual density.",
                    density=usual,
                    districts=named,
                    mend=mend,
                )
            )
        )
    return [float(f"{own:.4g}") for own in np.where(rural, people / usual, areas)]
