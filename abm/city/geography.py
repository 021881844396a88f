"""The plan of the city: a square, with everything laid along one space-filling curve.

Near on the curve is near on the map. So neighbors get neighboring indices, which keeps the engine's reads
close together, and any stretch of the curve makes a compact district.
"""

from functools import cache

import numpy as np

from abm.city.allocation import ascending, noise, stream
from abm.kernels.columns import Array
from abm.scenario.city import CitySettings

_CELLS_A_SIDE = 256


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


@cache
def _ranks() -> Array:
    rank = np.empty((_CELLS_A_SIDE, _CELLS_A_SIDE), dtype=np.int64)
    rank[tuple(_hilbert_cells().T)] = np.arange(rank.size)
    return rank


def along_the_curve(points: Array, by_position: bool = True) -> Array:
    """An order of these x and y in which neighbors on the map tend to be neighbors.

    Those of one cell of the curve go `by_position`, or else in their own order, which is quicker.
    """
    on_square = (points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1)
    rank = _ranks()[tuple((on_square * (_CELLS_A_SIDE - 1)).astype(int).T)]
    return np.lexsort((*points.T, rank)) if by_position else ascending(rank)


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


def district_grid(edges: Array) -> Array:
    """The district of each cell of the square, by row from the south and column from the west."""
    return district_at((_ranks().T + 0.5) / _CELLS_A_SIDE**2, len(edges) + 1, edges)


def district_deprivation(city: CitySettings, seed: int) -> Array:
    """Each district's deprivation, from 0 to 1 around a mean of a half. It tends to rise to the south."""
    if city.district_deprivation:
        return _stretched(city).astype(np.float32)
    count = city.n_districts
    evenly = (np.arange(count) + 0.5) / count
    north = on_unit_square(evenly)[:, 1] + noise(stream(seed, "districts"), count, 0.2)
    deprivation = np.empty(count, dtype=np.float32)
    deprivation[ascending(-north)] = 0.5 + city.inequality * (evenly - 0.5)
    return deprivation


def _stretched(city: CitySettings) -> Array:
    """An even spread over a range has a deviation of that range over the root of 12."""
    given, people = np.array(city.district_deprivation), city.district_shares()
    if city.deprivation_spread is None or not np.ptp(given):
        return given
    gaps = given - people @ given
    deviation = np.sqrt(people @ gaps**2) or 1
    return np.asarray((0.5 + gaps / deviation * city.deprivation_spread / 12**0.5).clip(0, 1))
