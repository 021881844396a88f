"""The rooms that no building holds: circles of families that visit each other, and lines of transport."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit

from abm.city.allocation import ascending, stream
from abm.city.travel import Travel
from abm.kernels.columns import Array
from abm.scenario.settings import Scenario


class Groups(NamedTuple):
    """Some people, the group of each, and each group's position as a share of the city's curve."""

    people: Array | slice
    group: Array
    along: Array


_NONE = Groups(np.empty(0, dtype=np.int32), np.empty(0, dtype=np.int32), np.empty(0))


def make_circles(scenario: Scenario, house: Array, travel: Travel) -> Groups:
    """Every family has one. It gathers at the house of one of them."""
    houses, size = scenario.city.n_houses, scenario.places.visit.families
    if size < 2 or houses < 2:
        return _NONE
    rng = stream(scenario.seed, "circles")
    order = ascending(travel.wishes(np.arange(houses), "visit", rng))
    count = max(round(houses / size), 1)
    circle = np.empty(houses, dtype=np.int32)
    circle[order] = np.arange(houses) * count // houses
    hosts = order[(2 * np.arange(count) + 1) * houses // (2 * count)]
    return Groups(slice(None), circle[house], (hosts + 0.5) / houses)


def make_lines(scenario: Scenario, house: Array, house_deprivation: Array, travel: Travel) -> Groups:
    """Riders are more common in deprived districts, and share a line with their neighbors."""
    count, share = scenario.transit_lines, scenario.people.transit_riders
    if not count:
        return _NONE
    rng = stream(scenario.seed, "lines")
    tilt = scenario.deprivation.transit * house_deprivation
    sample = tilt[:: len(tilt) // 2000 + 1].astype(float)
    level = brentq(lambda own: expit(own + sample).mean() - np.clip(share, 1e-9, 1 - 1e-9), -60, 60)
    chance = expit(np.float32(level) + tilt)[house]
    riders = np.flatnonzero(rng.random(len(chance), dtype=np.float32) < chance).astype(np.int32)
    homes = house[riders]
    riders = riders[ascending(travel.wishes(homes, "transit", rng))]
    line = (np.arange(len(riders)) * count // max(len(riders), 1)).astype(np.int32)
    along = (np.arange(count) + 0.5) / count
    if len(riders):  # Its stop is amid its riders' houses.
        along = (homes[(along * len(riders)).astype(int)] + 0.5) / len(tilt)
    return Groups(riders, line, along)
