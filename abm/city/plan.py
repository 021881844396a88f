"""The map of a city: each district's outline, and a point in it for each place. No run depends on it."""

from functools import cached_property
from typing import Literal

import numpy as np

from abm.city.allocation import within_groups
from abm.city.geography import along_the_curve, district_grid, scattered
from abm.kernels.columns import Array
from abm.scenario.city import USUAL_DENSITY_PER_KM2, CitySettings
from abm.scenario.districts import rings_of

Rings = list[Array]
"""The x and y of each ring's corners. A ring within another is a hole."""
_CELL_REACH = 1.45
"""A cell ends at this many radii of its district's area. Above 1, so that neighbors touch."""
_CORNERS_OF_A_CIRCLE, _NEIGHBORS, _MOST_ROUNDS, _MOST_DRAWN = 24, 30, 30, 2_000_000


class Plan:
    """It lies within a square, from 0 to `side_km` east and north.

    Attributes:
        kind: Whether the shapes are the districts' `outlines`, `cells` around their centers, or `generated`.
    """

    def __init__(self, city: CitySettings, edges: Array) -> None:
        self._city, self._edges = city, edges
        self.kind: Literal["outlines", "cells", "generated"] = (
            "outlines" if city.district_outlines else "cells" if city.district_x_km else "generated"
        )

    @property
    def side_km(self) -> float:
        """That of the square."""
        return self._city.area_km2**0.5 if self.kind == "generated" else self._framed[2]

    @property
    def outlines(self) -> list[Rings]:
        """Each district's."""
        return self._generated[0] if self.kind == "generated" else self._framed[0]

    @property
    def centers(self) -> Array:
        """Each district's x and y."""
        return self._generated[1] if self.kind == "generated" else self._framed[1]

    def grid(self) -> Array:
        """The district of each cell of the square, by row from the south. With centers, it is the nearest."""
        grid = district_grid(self._edges)
        if self.kind == "generated":
            return grid
        from scipy.spatial import KDTree

        cells = (np.indices(grid.shape).T + 0.5) / len(grid) * self.side_km
        return np.asarray(KDTree(self.centers).query(cells)[1], dtype=np.uint16)

    def points(self, along: Array, district: Array, houses: int, rng: np.random.Generator) -> Array:
        """An x and y for each place, inside its district. Places near on the curve are near on the map."""
        if self.kind == "generated":
            return np.asarray(scattered(along, rng, houses) * self.side_km)
        order = within_groups(district, along)
        counts, points = np.bincount(district, minlength=len(self.centers)), np.empty((len(along), 2))
        drawn = (
            _inside(*own, rng)
            for own in zip(self.outlines, self.centers, counts.tolist(), strict=True)
            if own[2]
        )
        points[order] = np.concatenate([own[along_the_curve(own, by_position=False)] for own in drawn])
        return points

    @cached_property
    def _framed(self) -> tuple[list[Rings], Array, float]:
        city = self._city
        centers = np.array([city.district_x_km, city.district_y_km]).T
        outlines = list(map(rings_of, city.district_outlines)) or _cells(centers, city)
        corners = np.concatenate([ring for rings in outlines for ring in rings])
        side = float(np.ptp(corners, axis=0).max()) or 1.0
        shift = (side - corners.max(axis=0) - corners.min(axis=0)) / 2
        return [[ring + shift for ring in rings] for rings in outlines], centers + shift, side

    @cached_property
    def _generated(self) -> tuple[list[Rings], Array]:
        from contourpy import contour_generator
        from scipy import ndimage

        grid, count = district_grid(self._edges).astype(np.int64), len(self._edges) + 1
        km, outlines, centers = self.side_km / len(grid), [], np.zeros((count, 2))
        for district, box in enumerate(ndimage.find_objects(grid + 1, count)):
            own, corner = (
                (grid[box] == district, [box[1].start, box[0].start]) if box else (np.zeros((1, 1)), [0, 0])
            )
            lines = contour_generator(z=np.pad(own, 1).astype(float)).lines(0.5)
            outlines.append([(_corners(np.asarray(line)) - 0.5 + corner) * km for line in lines])
            if len(cells := np.argwhere(own)[:, ::-1]):
                centers[district] = (cells.mean(axis=0) + 0.5 + corner) * km
        return outlines, centers


def holds(rings: Rings, points: Array) -> Array:
    """Whether each point is inside an outline."""
    from matplotlib.path import Path

    return np.asarray(sum(Path(ring).contains_points(points) for ring in rings) % 2 == 1)


def _corners(line: Array) -> Array:
    """A closed line, less the points at which it does not turn."""
    ring = line[:-1]
    return np.asarray(ring[(np.roll(ring, 1, axis=0) + np.roll(ring, -1, axis=0) != 2 * ring).any(axis=1)])


def _inside(rings: Rings, center: Array, count: int, rng: np.random.Generator) -> Array:
    """Even points. An outline that encloses next to nothing has them all at its center."""
    corners = np.concatenate(rings)
    found, lacking, tried = [], count, 0
    for _ in range(_MOST_ROUNDS + count // 10_000):
        size = min(
            int(1.2 * lacking * (tried + 2) / (count - lacking + 1)) + 50, 50 * count + 1000, _MOST_DRAWN
        )
        points = rng.uniform(corners.min(axis=0), corners.max(axis=0), (size, 2))
        found.append(points[holds(rings, points)][:lacking])
        lacking, tried = lacking - len(found[-1]), tried + size
        if not lacking:
            break
    return np.concatenate([*found, np.tile(center, (lacking, 1))])


def _cells(centers: Array, city: CitySettings) -> list[Rings]:
    """Each is a circle, cut off where it meets a neighbor's. The larger of two gets more of the way."""
    km = np.hypot(*(np.subtract.outer(own, own) for own in centers.T))
    apart = np.where(km > 0, km, np.inf).min(axis=1)
    usual = np.median(apart) if km.any() else (city.population / USUAL_DENSITY_PER_KM2) ** 0.5
    radii = (
        np.sqrt(np.array(city.district_area_km2) / np.pi)
        if city.district_area_km2
        else np.full(len(km), 0.65 * usual)
    )
    turn = np.linspace(0, 2 * np.pi, _CORNERS_OF_A_CIRCLE, endpoint=False)
    cells = []
    for own, center in enumerate(centers):
        ring = _CELL_REACH * radii[own] * np.array([np.cos(turn), np.sin(turn)]).T
        for other in np.argsort(km[own], kind="stable")[:_NEIGHBORS]:
            if (way := km[own, other]) > 0:
                part = np.clip(0.5 + (radii[own] ** 2 - radii[other] ** 2) / (2 * way**2), 0.25, 0.75)
                ring = _cut(ring, (centers[other] - center) / way, part * way)
        cells.append([ring + center])
    return cells


def _cut(ring: Array, direction: Array, reach: float) -> Array:
    """The part of a convex ring that goes no further in a direction."""
    beyond = ring @ direction - reach
    if (beyond <= 0).all():
        return ring
    step, change = np.roll(ring, -1, axis=0) - ring, np.roll(beyond, -1) - beyond
    crosses = (beyond > 0) != np.roll(beyond > 0, -1)
    crossings = ring - step * (beyond / np.where(crosses, change, 1))[:, None]
    return np.asarray(np.stack([ring, crossings], axis=1)[np.stack([beyond <= 0, crosses], axis=1)])
