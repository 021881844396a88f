"""How many people live in each house, and which houses make up each district."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammaln, softmax

from abm.city.allocation import allot, allot_each, ascending, noise, rank_within, stream, within_groups
from abm.city.geography import district_at, district_edges
from abm.kernels.columns import Array
from abm.scenario.city import CitySettings

_ROUNDS = 50


def lay_out_houses(city: CitySettings, deprivation: Array, seed: int) -> tuple[Array, Array | None]:
    """Each house's people, and the `district_edges`, given each district's deprivation."""
    if city.district_household_size:
        return _of_given_sizes(city, seed)
    along, edges = (np.arange(city.n_houses) + 0.5) / city.n_houses, district_edges(city)
    # Deprived houses are fuller, so edges that are to hold given populations take a few rounds to settle.
    for _ in range(1 if edges is None else 3):
        sizes = _house_sizes(city, deprivation[district_at(along, len(deprivation), edges)], seed)
        edges = district_edges(city, sizes)
    return sizes, edges


def _log_weights(city: CitySettings) -> Array:
    """Those of houses of 1, 2, 3... people. Adding a multiple of the size tilts them to another mean."""
    if city.household_sizes is None:
        return np.asarray(-gammaln(np.arange(1, 81)))  # At any mean, this is one plus a Poisson number.
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(np.trim_zeros(np.array(city.household_sizes), "b")))


def _house_sizes(city: CitySettings, deprivation: Array, seed: int) -> Array:
    houses, log_weights = city.n_houses, _log_weights(city)
    possible = np.arange(1, len(log_weights) + 1)

    def excess(tilt: float) -> float:
        return float(softmax(log_weights + tilt * possible) @ possible - city.population / houses)

    tilt = -50 if excess(-50) >= 0 else 50 if excess(50) <= 0 else brentq(excess, -50, 50)
    sizes = np.repeat(possible, allot(houses, softmax(log_weights + tilt * possible))).astype(np.int32)
    # untranslated: the name of a stream of random numbers
    rng = stream(seed, "house sizes")
    while short := city.population - int(sizes.sum()):  # Rounding leaves a few people over or under.
        able = np.flatnonzero(sizes > 1 if short < 0 else sizes < len(possible))
        able = able if len(able) else np.arange(houses)
        sizes[rng.choice(able, min(abs(short), len(able)), replace=False)] += np.sign(short)
    placed = np.empty_like(sizes)
    placed[ascending(deprivation + noise(rng, houses, 0.7))] = sizes
    return placed


def _of_given_sizes(city: CitySettings, seed: int) -> tuple[Array, Array]:
    """Each district gets its own people and its own houses, of which it has at least one."""
    due, count = city.district_shares() * city.population, city.n_districts
    wanted = due / city.district_household_size
    for _ in range(_ROUNDS):  # Scaled to a small mean, a district could have more houses than people.
        wanted = np.minimum(wanted / wanted.sum() * city.n_houses, due)
    houses = 1 + allot(city.n_houses - count, np.maximum(wanted - 1, 1e-9))
    people = houses + allot(city.population - city.n_houses, np.maximum(due - houses, 1e-9))
    log_weights, tilts = _log_weights(city), np.linspace(-12, 12, 2401)
    possible = np.arange(1, len(log_weights) + 1)
    means = softmax(log_weights + tilts[:, None] * possible, axis=1) @ possible
    shares = softmax(log_weights + np.interp(people / houses, means, tilts)[:, None] * possible, axis=1)
    sizes = np.repeat(np.tile(possible, count), allot_each(houses, shares).ravel()).astype(np.int32)
    # untranslated: the name of a stream of random numbers
    district, rng = np.repeat(np.arange(count, dtype=np.uint16), houses), stream(seed, "house sizes")
    sizes = sizes[within_groups(district, rng.random(len(sizes), dtype=np.float32))]
    while (short := people - np.bincount(district, sizes).astype(np.int64)).any():  # What rounding left.
        able = np.where(short[district] < 0, sizes > 1, sizes < len(possible)) & (short != 0)[district]
        able |= ((np.bincount(district, able) == 0) & (short > 0))[district]
        chosen = np.flatnonzero(able)
        chosen = chosen[rank_within(district[chosen]) < np.abs(short)[district[chosen]]]
        sizes[chosen] += np.sign(short)[district[chosen]]
    return sizes, np.cumsum(houses)[:-1] / city.n_houses
