"""Fills houses with families, meeting the household sizes and the age pyramid exactly.

Each seat in a house gets a wished age that fits the family: a partner near the head's, a child a generation
below. The pyramid's actual ages are then dealt out in the order of those wishes.
"""

from typing import NamedTuple

import numpy as np

from abm.city.allocation import allot_each, even_traits, noise, rank_within, stream, within_groups
from abm.city.flows import meeting_totals
from abm.kernels.columns import Array
from abm.scenario.city import ADULT_AGE, MAX_AGE, CitySettings

GENERATION_YEARS = 28


class Families(NamedTuple):
    """Columns by person. A house's members are consecutive, and the first is an adult."""

    house: Array
    age: Array
    female: Array
    defiance: Array


def make_families(
    city: CitySettings, house: Array, sizes: Array, district: Array, hardship: Array, seed: int
) -> Families:
    """The people of houses of these sizes and districts. Those of more `hardship` obey rules less."""
    rng = stream(seed, "families")
    heads = (np.cumsum(sizes) - sizes).astype(np.int32)
    seat = (np.arange(city.population, dtype=np.int32) - heads[house]).astype(np.uint8)
    pyramid = district if city.district_ages else np.zeros_like(district)
    children, child_ages, adult_ages = _ages_in_order(city, np.bincount(pyramid), np.bincount(pyramid, sizes))
    pyramid = pyramid[house]
    child = _seat_children(rng, house, seat, pyramid, children)

    # Indices are several times as fast as masks.
    minors, adults = np.flatnonzero(child), np.flatnonzero(~child)
    heads_of_minors = heads[house[minors]]

    age = np.empty(city.population, dtype=np.uint8)
    wished = _wished_adult_ages(rng, house[adults], seat[adults], house[minors], adult_ages)
    age[adults[within_groups(pyramid[adults], wished)]] = adult_ages
    wished = age[heads_of_minors] + noise(rng, len(child_ages), 4)
    age[minors[within_groups(pyramid[minors], wished)]] = child_ages

    female = rng.random(city.population, dtype=np.float32) < 0.5
    partners = np.flatnonzero((seat == 1) & ~child)
    female[partners] = female[partners - 1] ^ (rng.random(len(partners), dtype=np.float32) < 0.9)

    defiance = np.empty(city.population, dtype=np.uint16)
    defiance[adults] = even_traits(stream(seed, "defiance"), len(adult_ages), hardship[house[adults]])
    defiance[minors] = defiance[heads_of_minors]  # Children do as the head of their family does.
    return Families(house, age, female, defiance)


def _ages_in_order(city: CitySettings, houses: Array, people: Array) -> tuple[Array, Array, Array]:
    """For pyramids of so many houses and people: each one's children, and the ages of children and adults.

    There is at least one adult for each house.
    """
    shares = np.array([city.age_shares()])
    if city.district_ages:
        shares = meeting_totals(city.district_age_shares() + 1e-12, people, shares[0])
        shares /= shares.sum(axis=1, keepdims=True)
    years = np.arange(MAX_AGE + 1, dtype=np.uint8)
    of_children, of_adults = shares[:, :ADULT_AGE].copy(), shares[:, ADULT_AGE:].copy()
    children = np.minimum(np.rint(of_children.sum(axis=1) * people), people - houses).astype(np.int64)
    of_children[~of_children.any(axis=1)] = 1
    of_adults[of_adults.sum(axis=1) < 1e-9] = years[ADULT_AGE:] < 60
    return (
        children,
        np.repeat(np.tile(years[:ADULT_AGE], len(people)), allot_each(children, of_children).ravel()),
        np.repeat(np.tile(years[ADULT_AGE:], len(people)), allot_each(people - children, of_adults).ravel()),
    )


def _seat_children(
    rng: np.random.Generator, house: Array, seat: Array, pyramid: Array, children: Array
) -> Array:
    """Which seats are children's: never the first, seldom the second, and mostly several to a house."""
    fit = noise(rng, int(house[-1]) + 1, 1)[house] + noise(rng, len(house), 0.7)
    fit -= np.float32(2.2) * (seat == 1)
    fit[np.flatnonzero(seat == 0)] = -1000
    child = np.zeros(len(house), dtype=bool)
    order = within_groups(pyramid, -fit)
    child[order[rank_within(pyramid) < children[pyramid]] if pyramid[-1] else order[: children[0]]] = True
    return child


def _wished_adult_ages(
    rng: np.random.Generator, house: Array, seat: Array, with_children: Array, adult_ages: Array
) -> Array:
    """For the adults of these houses and seats."""
    houses = int(house[-1]) + 1
    head = rng.choice(adult_ages, houses).astype(np.float32) + noise(rng, houses, 3) + 4
    parents = np.flatnonzero(np.bincount(with_children, minlength=houses) > 0)
    head[parents] = rng.triangular(21, 34, 56, len(parents))
    wished = head[house]
    # Beyond the partner, an adult is a grown child, or a parent if the head is too young to have one.
    can_be_child = wished >= ADULT_AGE + GENERATION_YEARS - 4
    wished -= np.float32(GENERATION_YEARS) * ((seat > 1) & can_be_child)
    young_house = (seat > 1) & ~can_be_child & (rng.random(len(seat), dtype=np.float32) < 0.5)
    wished += np.float32(GENERATION_YEARS) * young_house
    return np.asarray(wished + noise(rng, len(wished), 2.5))
