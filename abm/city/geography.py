"""The plan of the city: a square, with everything laid along one space-filling curve.

Near on the curve is near on the map. So neighbors get neighboring indices, which keeps the engine's reads
close together, and any stretch of the curve makes a compact district.
"""

from functools import cache

import numpy as np

from abm.city.dealing import ascending, noise, stream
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


def scattered(along: Array, rng: np.random.Generator, houses: int) -> Array:
    """Like `on_unit_square`, but moved by about the gap between houses, which hides the curve."""
    gap = max(houses**-0.5, 1 / _CELLS_A_SIDE)
    return np.clip(on_unit_square(along) + rng.uniform(-gap / 2, gap / 2, (len(along), 2)), 0, 1)


def district_at(along: Array, districts: int) -> Array:
    """The district of points that are a share `along` the curve."""
    return (along * districts).astype(np.uint16)


def district_grid(districts: int) -> Array:
    """The district of each cell of the square, by row from the south and column from the west."""
    cells = _hilbert_cells()
    grid = np.empty((_CELLS_A_SIDE, _CELLS_A_SIDE), dtype=np.uint16)
    grid[cells[:, 1], cells[:, 0]] = district_at((np.arange(len(cells)) + 0.5) / len(cells), districts)
    return grid


def district_deprivation(city: CitySettings, seed: int) -> Array:
    """Each district's deprivation, from 0 to 1 around a mean of a half. It tends to rise to the south."""
    count = city.n_districts
    evenly = (np.arange(count) + 0.5) / count
    north = on_unit_square(evenly)[:, 1] + noise(stream(seed, "districts"), count, 0.2)
    deprivation = np.empty(count, dtype=np.float32)
    deprivation[ascending(-north)] = 0.5 + city.inequality * (evenly - 0.5)
    return deprivation


def wander(rng: np.random.Generator, home: Array, reach: float, far_share: float) -> Array:
    """Where along the curve people look for a place: within about `reach` of home, or else anywhere."""
    wished = np.abs(home + noise(rng, len(home), reach)) % 2
    wished = np.minimum(wished, 2 - wished)  # Reflected at the ends.
    far = rng.random(len(home), dtype=np.float32) < far_share
    wished[far] = rng.random(np.count_nonzero(far), dtype=np.float32)
    return wished
