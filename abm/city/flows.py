"""Trips between districts where no table gives them: a gravity model."""

from functools import lru_cache

import numpy as np

from abm.kernels.columns import Array
from abm.scenario.city import CitySettings

_MEAN_TRIP_IN_A_SQUARE = 0.52
"""Between two random points, in lengths of its side."""
_MOST_ROUNDS, _CLOSE_ENOUGH = 300, 1e-3
_FARTHEST = 60
"""In distances of decay. Beyond it all is equally far, so that no district is out of all reach."""


def by_distance(city: CitySettings, attraction: Array, decay_km: float) -> Array:
    """Home and destination → the share of the home's trips. With no centers, all are equally far."""
    km = _beyond_the_nearest(city.district_x_km, city.district_y_km, city.district_area_km2, len(attraction))
    shares = np.exp(-np.minimum(km / decay_km, _FARTHEST)) * attraction
    return np.asarray(shares / shares.sum(axis=1, keepdims=True))


@lru_cache(maxsize=1)
def _beyond_the_nearest(
    x: tuple[float, ...], y: tuple[float, ...], area: tuple[float, ...], count: int
) -> Array:
    """A trip within a district of no given area is half as long as one to the nearest center."""
    if not x or count == 1:
        return np.zeros((count, count))
    km = np.sqrt(np.subtract.outer(x, x) ** 2 + np.subtract.outer(y, y) ** 2)
    np.fill_diagonal(km, np.inf)
    np.fill_diagonal(km, _MEAN_TRIP_IN_A_SQUARE * np.sqrt(area) if area else km.min(axis=1) / 2)
    return np.asarray(km - km.min(axis=1, keepdims=True))


def meeting_totals(seed: Array, rows: Array, columns: Array) -> Array:
    """A table whose rows and columns are scaled in turn, until their sums go as `rows` and `columns` do.

    The rows are met exactly, and the columns as nearly as they can be.
    """
    rows, columns, across = rows / rows.sum(), columns / columns.sum(), np.ones(len(columns))
    for _ in range(_MOST_ROUNDS):
        reached = rows / (seed @ across) @ seed
        if np.abs(reached * across - columns).sum() < _CLOSE_ENOUGH:
            break
        across = columns / np.maximum(reached, 1e-200)
        across /= across.max()
    return np.asarray(seed * across * (rows / (seed @ across))[:, None])
