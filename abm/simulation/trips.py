"""Counts the trips of a day by kind, as mobility data do."""

import numpy as np

from abm.engine.engine import Engine
from abm.kernels.codes import ABOVE_TRIPS, ALL_DAY, DAYTIME, Job, Slot
from abm.kernels.columns import Array, Day

_BITS_SET = np.array([own.bit_count() for own in range(32)])
TRIP_KINDS = ("work", "shop", "leisure", "open", "visit", "transit")


def count_trips(engine: Engine, day: Day) -> Array:
    """For each of the `TRIP_KINDS`, the periods spent there, or the rides. School is not counted as work."""
    trips = engine.itineraries(day, np.arange(engine.city.population))
    trips[engine.people.job == Job.PUPIL] &= ~ALL_DAY
    periods = [trips >> DAYTIME * (slot - 1) & ALL_DAY for slot in range(Slot.WORK, Slot.TRANSIT)]
    return np.array([np.bincount(own, minlength=32) @ _BITS_SET for own in (*periods, trips >> ABOVE_TRIPS)])
