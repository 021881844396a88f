"""The plan of the city: a square, with everything laid along one space-filling curve.

Near on the curve is near on the map. So neighbors get neighboring indices, which keeps the engine's reads
close together, and any stretch of the curve makes a compact district.
"""

from functools import cache

import numpy as np

from abm.city.allocation import ascending, noise, stream
from abm.kernels.codes import Kind
from abm.kernels.columns import Array
from abm.scenario.city import CitySettings

_CELLS_A_SIDE = 256
TRAVEL = {
    Kind.WORKPLACE: (6000, 0.4),
    Kind.SCHOOL: (1000, 0.1),
    Kind.SHOP: (600, 0.1),
    Kind.LEISURE: (2000, 0.25),
    Kind.OPEN: (600, 0.1),
    Kind.VISIT: (1000, 0.15),
    Kind.TRANSIT: (2000, 0.1),
}
"""Assumed: how many neighbors away people look for a place, and the share who go anywhere in the city."""


@cache
def _hilbert_cells() -> Array:
    cells = np.zeros((1, 2), dtype=np.int32)
    side = 1
    while side < _CELLS_A_SIDE:
        mirrored = cells[:, ::-1]
        corner = np.array([2 * side - 1, side - 1])
        cells = np.concatenate([mirrored, cells + np.array([0, side]), cells + side, corner - mirrored])
        side *= 2
    return cells


def on_unit_square(along: Array) -> Array:
    """The x and y of points that are a share `along` the curve."""
    cells = _hilbert_cells()
    return (cells[np.minimum(along * len(cells), len(cells) - 1).astype(np.int64)] + 0.5) / _CELLS_A_SIDE


def along_the_curve(points: Array) -> Array:
    """An order of these x and y in which neighbors on the map tend to be neighbors."""
    on_square = (points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1)
    cells = (on_square * (_CELLS_A_SIDE - 1)).astype(int)
    rank = np.empty((_CELLS_A_SIDE, _CELLS_A_SIDE), dtype=np.int64)
    rank[tuple(_hilbert_cells().T)] = np.arange(rank.size)
    return np.lexsort((*points.T, rank[tuple(cells.T)]))


def scattered(along: Array, rng: np.random.Generator, houses: int) -> Array:
    """Like `on_unit_square`, but moved by about the gap between houses, which hides the curve."""
    gap = max(houses**-0.5, 1 / _CELLS_A_SIDE)
    return np.clip(on_unit_square(along) + rng.uniform(-gap / 2, gap / 2, (len(along), 2)), 0, 1)


def district_edges(city: CitySettings, sizes: Array | None = None) -> Array | None:
    """Where along the curve each district but the last ends, if their populations are given.

    With the houses' sizes they are met to within a house. Each district has at least one house.
    """
    if not city.district_populations:
        return None
    reached = np.cumsum(np.ones(city.n_houses) if sizes is None else sizes)
    shares = np.cumsum(city.district_populations)[:-1] / sum(city.district_populations)
    least = np.arange(1, len(shares) + 1)
    spare = np.searchsorted(reached, shares * reached[-1], side="right") - least
    houses = least + np.maximum.accumulate(spare.clip(0, city.n_houses - city.n_districts))
    return np.asarray(houses / city.n_houses)


def district_at(along: Array, districts: int, edges: Array | None = None) -> Array:
    """The district of points that are a share `along` the curve."""
    district = along * districts if edges is None else np.searchsorted(edges, along, side="right")
    return district.astype(np.uint16)


def district_grid(edges: Array, centers: Array | None = None) -> Array:
    """The district of each cell of the square, by row from the south and column from the west."""
    cells = _hilbert_cells()
    grid = np.empty((_CELLS_A_SIDE, _CELLS_A_SIDE), dtype=np.uint16)
    grid[cells[:, 1], cells[:, 0]] = _owners(edges, centers)
    return grid


def _owners(edges: Array, centers: Array | None) -> Array:
    """The district of each cell along the curve. With centers, it is the nearest."""
    along = (np.arange(_CELLS_A_SIDE**2) + 0.5) / _CELLS_A_SIDE**2
    if centers is None:
        return district_at(along, len(edges) + 1, edges)
    from scipy.spatial import KDTree

    middle, span = (centers.max(axis=0) + centers.min(axis=0)) / 2, np.ptp(centers, axis=0).max() or 1
    fitted = 0.5 + (centers - middle) / span * (1 - (len(centers) + 1) ** -0.5)
    return np.asarray(KDTree(fitted).query(on_unit_square(along))[1], dtype=np.uint16)


def moved_to_centers(along: Array, edges: Array, centers: Array) -> Array:
    """Spread each district's stretch of the curve over the cells that are nearest to its center."""
    owners, ends = _owners(edges, centers), np.array([0, *edges, 1])
    district = district_at(along, len(centers), edges).astype(np.int64)
    within = (along - ends[district]) / np.diff(ends)[district]
    counts = np.bincount(owners, minlength=len(centers))
    rank = (np.cumsum(counts) - counts)[district] + within * counts[district]
    cell = np.argsort(owners, kind="stable")[rank.astype(np.int64).clip(0, len(owners) - 1)]
    return np.asarray((cell + 0.5) / len(owners))


def district_deprivation(city: CitySettings, seed: int) -> Array:
    """Each district's deprivation, from 0 to 1 around a mean of a half. It tends to rise to the south."""
    if city.district_deprivation:
        return np.array(city.district_deprivation, dtype=np.float32)
    count = city.n_districts
    evenly = (np.arange(count) + 0.5) / count
    north = on_unit_square(evenly)[:, 1] + noise(stream(seed, "districts"), count, 0.2)
    deprivation = np.empty(count, dtype=np.float32)
    deprivation[ascending(-north)] = 0.5 + city.inequality * (evenly - 0.5)
    return deprivation


def looked_for(
    city: CitySettings, houses: Array, travel: tuple[int, float], rng: np.random.Generator
) -> Array:
    """Where along the curve the people of these houses look for a place: near home, or else anywhere."""
    neighbors, far_share = travel
    home = (houses.astype(np.float32) + 0.5) / np.float32(city.n_houses)
    wished = np.abs(home + noise(rng, len(home), neighbors / city.population)) % 2
    wished = np.minimum(wished, 2 - wished)  # Reflected at the ends.
    far = rng.random(len(home), dtype=np.float32) < far_share
    wished[far] = rng.random(np.count_nonzero(far), dtype=np.float32)
    return wished
