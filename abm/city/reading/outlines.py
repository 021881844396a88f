"""Turns a map's shapes into districts' outlines, centers and areas, in km."""

from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from abm.errors import InputError
from abm.scenario.districts import MAX_OUTLINE_CORNERS, outline_as_text
from abm.tables.census_columns import rounded
from abm.tables.groups import broader_answers
from abm.tables.joins import MOST_NAMED
from abm.tables.questions import answer, listed, shortened
from abm.tables.table import Doubt, Table
from abm.translation import msg

METERS = "meters"
"""As a projection: the coordinates are meters on the ground, of no known place."""
_WEB_MERCATOR, _MOST_KM_ACROSS, _FAR_APART_KM = "EPSG:3857", 1500, 60
_CORNERS_IN_ALL, _LEAST_CORNERS, _SLIVER = 40_000, 30, 0.002
_OVERLAP = 0.1


def outlines_of(
    table: Table,
    shapes: np.ndarray,
    district: np.ndarray,
    names: list[str],
    stated: str | None,
    given: str | None,
) -> dict[str, Any]:
    """The settings, from shapes of these districts. Their projection is as `given`, or else `stated`."""
    shapes = _in_km(table, shapes, stated, given)
    if (invalid := ~shapely.is_valid(shapes)).any():
        mended = listed(dict.fromkeys(names[own] for own in district[invalid]))
        table.notes.append(
            msg(
                "Outlines that cross themselves or are otherwise invalid were mended: {districts}.",
                districts=mended,
            )
        )
        shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
    order = np.argsort(district, kind="stable")
    groups = np.split(shapes[order], np.cumsum(np.bincount(district))[:-1])
    merged = np.array([shapely.union_all(own) for own in groups])
    areas = shapely.area(merged)
    if (tiny := areas < 1e-5).any():
        raise table.error(
            msg(
                "the outline of {district} encloses under 10 m². Mend it, or if all are so small, name the "
                "projection, such as --crs EPSG:4326 for longitude and latitude.",
                district=shortened(names[tiny.argmax()]),
            )
        )
    _note_doubts(table, groups, merged, names)
    corner = shapely.total_bounds(merged)[:2]
    merged = shapely.transform(merged, lambda own: own - corner)
    most = int(np.clip(_CORNERS_IN_ALL // len(merged), _LEAST_CORNERS, MAX_OUTLINE_CORNERS // 4))
    centers = np.array([_center(own) for own in merged]).round(3)
    return {
        "district_x_km": rounded(centers[:, 0]),
        "district_y_km": rounded(centers[:, 1]),
        "district_area_km2": [float(f"{own:.4g}") for own in areas],
        "district_outlines": [outline_as_text(_simplified(own, most)) for own in merged],
    }


def _in_km(table: Table, shapes: np.ndarray, stated: str | None, given: str | None) -> np.ndarray:
    """In a projection that keeps areas, around the city's own middle."""
    points = shapely.get_coordinates(shapes)
    if not (np.abs(points) < 1e9).all():
        raise table.error(
            msg("some of its coordinates are no numbers, or are off the earth. Export it again.")
        )
    in_degrees = bool((np.abs(points) <= (360, 90)).all())
    if given and given.lower() in (METERS, "metres"):
        km = points / 1000
    else:
        crs = _projection(table, given or stated, bool(given), in_degrees)
        if crs is None or (crs.is_geographic and not in_degrees):
            cause = (
                msg("it names no projection")
                if crs is None
                else msg("it is said to be in {projection}", projection=crs.name)
            )
            raise _which_projection(table, points, cause)
        try:
            east, north = Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(
                points[:, 0], points[:, 1], errcheck=True
            )
            middle = float(np.angle(np.exp(1j * np.radians(east)).mean(), deg=True)), float(np.mean(north))
            local = CRS(proj="laea", lon_0=middle[0], lat_0=middle[1], datum="WGS84")
            km = (
                np.array(
                    Transformer.from_crs("EPSG:4326", local, always_xy=True).transform(
                        east, north, errcheck=True
                    )
                ).T
                / 1000
            )
        except ProjError:
            cause = msg("its coordinates do not fit {projection}", projection=crs.name)
            raise _which_projection(table, points, cause) from None
        table.notes.append(
            msg("It is in {projection}, and lies around {place}.", projection=crs.name, place=_place(*middle))
        )
    if (across := np.ptp(km, axis=0).max()) > _MOST_KM_ACROSS:
        problem = msg("its districts lie {km:,.0f} km apart, which is no city.", km=across)
        mend = msg("Choose one city's with --where COLUMN=VALUE, or name the right projection with --crs.")
        raise table.question(problem, msg("Which rows are your city's?"), broader_answers(table), mend)
    return np.asarray(shapely.set_coordinates(shapes.copy(), km))


def _projection(table: Table, name: str | None, given: bool, in_degrees: bool) -> CRS | None:
    try:
        crs = CRS.from_user_input(int(name) if name.isdecimal() else name) if name else None
    except (ProjError, ValueError):
        crs = None
    if crs is not None and (crs.is_geographic or crs.is_projected) and not crs.name.startswith("Undefined"):
        return crs
    if given:
        raise table.error(
            msg(
                "--crs {code} is no known projection. Give a code like EPSG:32719, or {meters}.",
                code=str(name)[:40],
                meters=METERS,
            )
        )
    return CRS("EPSG:4326") if in_degrees else None


def _which_projection(table: Table, points: np.ndarray, cause: str) -> InputError:
    """Coordinates alone do not tell one national grid from another, but meters will do for any of them."""
    x, y = points.mean(axis=0)
    problem = msg(
        "{cause}, and its coordinates, such as {x:.0f} and {y:.0f}, are no degrees of longitude and "
        "latitude.",
        cause=cause,
        x=x,
        y=y,
    )
    ways = [answer(msg("Meters on the ground, as in UTM or a national grid"), "--crs", METERS)]
    mend = msg(
        "For UTM or a national grid, --crs meters takes them as meters on the ground. Any other EPSG code "
        "can be given too."
    )
    if max(abs(x), abs(y)) < 2e7:
        place = _place(*Transformer.from_crs(_WEB_MERCATOR, "EPSG:4326", always_xy=True).transform(x, y))
        ways.append(
            answer(msg("Web Mercator, if the city lies around {place}", place=place), "--crs", _WEB_MERCATOR)
        )
        web = msg(
            "If the city lies around {place}, it is Web Mercator: --crs {code}.",
            place=place,
            code=_WEB_MERCATOR,
        )
        mend = web + " " + mend
    return table.question(problem, msg("What are its coordinates?"), ways, mend)


def _place(east: float, north: float) -> str:
    latitude = msg("{degrees:.1f}° S") if north < 0 else msg("{degrees:.1f}° N")
    longitude = msg("{degrees:.1f}° W") if east < 0 else msg("{degrees:.1f}° E")
    return msg(latitude, degrees=abs(north)) + ", " + msg(longitude, degrees=abs(east))


def _note_doubts(table: Table, groups: list[np.ndarray], merged: np.ndarray, names: list[str]) -> None:
    if several := [name for name, own in zip(names, groups, strict=True) if len(own) > 1]:
        table.notes.append(
            msg("Several shapes are merged into one district for {districts}.", districts=listed(several))
        )
    apart = [
        name
        for name, own in zip(names, groups, strict=True)
        if len(own) > 1
        and shapely.distance(own[0], own).max() > _FAR_APART_KM + 3 * shapely.area(own).sum() ** 0.5
    ]
    if apart:
        fact = msg(
            "The shapes of {districts} lie far apart, and may be different places of one name.",
            districts=listed(apart, MOST_NAMED),
        )
        mend = msg("Choose your city's with --where COLUMN=VALUE.")
        table.notes.append(Doubt.of(fact, msg("Which rows are your city's?"), broader_answers(table), mend))
    if (twice := 1 - shapely.union_all(merged).area / shapely.area(merged).sum()) > _OVERLAP:
        table.notes.append(
            Doubt(
                msg(
                    "{share:.0%} of the outlines' area overlaps. Is one of them the whole city, or a region?",
                    share=twice,
                )
            )
        )


def _center(shape: Any) -> tuple[float, float]:
    """The centroid, unless that is outside."""
    point = shape.centroid
    if not shape.contains(point):
        point = shapely.get_point(shapely.maximum_inscribed_circle(shape, shape.area**0.5 / 50), 0)
    return point.x, point.y


def _simplified(shape: Any, most_corners: int) -> list[np.ndarray]:
    """Its rings, without specks and slivers."""
    rings = shapely.get_rings(shapely.get_parts(shape))
    areas = shapely.area(shapely.polygons(rings))
    kept = np.argsort(-areas)[: np.clip(np.count_nonzero(areas > _SLIVER * shape.area), 1, most_corners // 8)]
    rings, tolerance = shapely.polygons(rings[kept]), shape.area**0.5 / 150
    for _ in range(30):
        simple = shapely.simplify(rings, tolerance)
        if shapely.get_num_coordinates(simple).sum() <= most_corners:
            break
        tolerance *= 1.4
    return [shapely.get_coordinates(own)[:-1] for own in simple]
