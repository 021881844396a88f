"""Fills houses with families, meeting the household sizes and the age pyramid exactly.

Each seat in a house gets a wished age that fits the family: a partner near the head's, a child a generation
below. The pyramid's actual ages are then dealt out in the order of those wishes.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammaln, softmax

from abm.city.allocation import allot, ascending, even_traits, noise, stream
from abm.kernels.columns import Array
from abm.scenario.city import ADULT_AGE, MAX_AGE, CitySettings

GENERATION_YEARS = 28


class Families(NamedTuple):
    """Columns by person. A house's members are consecutive, and the first is an adult."""

    house: Array
    age: Array
    female: Array
    defiance: Array


def house_sizes(city: CitySettings, deprivation: Array, seed: int) -> Array:
    """How many people live in each house, given each house's deprivation."""
    houses = city.n_houses
    if city.household_sizes is None:
        log_weights = -gammaln(np.arange(1, 81))  # Tilted to any mean, this is one plus a Poisson number.
    else:
        with np.errstate(divide="ignore"):
            log_weights = np.log(np.trim_zeros(np.array(city.household_sizes), "b"))
    possible = np.arange(1, len(log_weights) + 1)

    def excess(tilt: float) -> float:
        return float(softmax(log_weights + tilt * possible) @ possible - city.population / houses)

    tilt = -50 if excess(-50) >= 0 else 50 if excess(50) <= 0 else brentq(excess, -50, 50)
    sizes = np.repeat(possible, allot(houses, softmax(log_weights + tilt * possible))).astype(np.int32)
    rng = stream(seed, "house sizes")
    while short := city.population - int(sizes.sum()):  # Rounding leaves a few people over or under.
        able = np.flatnonzero(sizes > 1 if short < 0 else sizes < len(possible))
        able = able if len(able) else np.arange(houses)
        sizes[rng.choice(able, min(abs(short), len(able)), replace=False)] += np.sign(short)
    placed = np.empty_like(sizes)
    placed[ascending(deprivation + noise(rng, houses, 0.7))] = sizes
    return placed


def make_families(city: CitySettings, sizes: Array, hardship: Array, seed: int) -> Families:
    """The people of houses of these sizes. Those of more `hardship` are less able to obey rules."""
    rng = stream(seed, "families")
    house = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    heads = (np.cumsum(sizes) - sizes).astype(np.int32)
    seat = (np.arange(city.population, dtype=np.int32) - heads[house]).astype(np.uint8)
    child_ages, adult_ages = _ages_in_order(city)
    child = _seat_children(rng, house, seat, len(child_ages))

    age = np.empty(city.population, dtype=np.uint8)
    wished = _wished_adult_ages(rng, house, seat, child, adult_ages)
    age[np.flatnonzero(~child)[ascending(wished)]] = adult_ages
    wished = age[heads[house[child]]] + noise(rng, len(child_ages), 4)
    age[np.flatnonzero(child)[ascending(wished)]] = child_ages

    female = rng.random(city.population, dtype=np.float32) < 0.5
    partners = np.flatnonzero((seat == 1) & ~child)
    female[partners] = female[partners - 1] ^ (rng.random(len(partners), dtype=np.float32) < 0.9)

    defiance = np.empty(city.population, dtype=np.uint16)
    defiance[~child] = even_traits(stream(seed, "defiance"), len(adult_ages), hardship[house[~child]])
    defiance[child] = defiance[heads[house[child]]]  # Children do as the head of their family does.
    return Families(house, age, female, defiance)


def _ages_in_order(city: CitySettings) -> tuple[Array, Array]:
    """The ages of all children and of all adults, with at least one adult for each house."""
    shares = np.array(city.age_shares())
    years = np.arange(MAX_AGE + 1, dtype=np.uint8)
    of_children, of_adults = shares[:ADULT_AGE], shares[ADULT_AGE:]
    children = min(round(of_children.sum() * city.population), city.population - city.n_houses)
    if not of_adults.any():
        of_adults = (years[ADULT_AGE:] < 60).astype(float)
    return (
        np.repeat(years[:ADULT_AGE], allot(children, of_children) if children else 0),
        np.repeat(years[ADULT_AGE:], allot(city.population - children, of_adults)),
    )


def _seat_children(rng: np.random.Generator, house: Array, seat: Array, children: int) -> Array:
    """Which seats are children's: never the first, seldom the second, and mostly several to a house."""
    fit = noise(rng, int(house[-1]) + 1, 1)[house] + noise(rng, len(house), 0.7)
    fit[seat == 1] -= 2.2
    fit[seat == 0] = -1000
    child = np.zeros(len(house), dtype=bool)
    child[ascending(-fit)[:children]] = True
    return child


def _wished_adult_ages(
    rng: np.random.Generator, house: Array, seat: Array, child: Array, adult_ages: Array
) -> Array:
    houses = int(house[-1]) + 1
    head = rng.choice(adult_ages, houses).astype(np.float32) + noise(rng, houses, 3) + 4
    parents = np.bincount(house[child], minlength=houses) > 0
    head[parents] = rng.triangular(21, 34, 56, np.count_nonzero(parents))
    seat = seat[~child]
    wished = head[house[~child]]
    # Beyond the partner, an adult is a grown child, or a parent if the head is too young to have one.
    can_be_child = wished >= ADULT_AGE + GENERATION_YEARS - 4
    wished[(seat > 1) & can_be_child] -= GENERATION_YEARS
    young_house = (seat > 1) & ~can_be_child & (rng.random(len(seat), dtype=np.float32) < 0.5)
    wished[young_house] += GENERATION_YEARS
    return wished + noise(rng, len(wished), 2.5)
