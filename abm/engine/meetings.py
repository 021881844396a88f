"""Who shared a room with whom, and how closely."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from abm.engine.engine import Engine
from abm.engine.exposure import highest_susceptibility
from abm.kernels.columns import Array, Day


class Meetings(NamedTuple):
    """Those who are in a room in one period, or on one ride.

    Attributes:
        exposure: By room, the infections expected between a pair there, if one were a mean case at its peak.
    """

    who: Array
    room: Array
    hours: float
    exposure: Array


def meetings_of(engine: Engine, day: Day) -> Iterator[Meetings]:
    """Those of each period and ride of the day last simulated."""
    everyone = np.arange(engine.city.population)
    trips = engine.itineraries(day, everyone)
    seats = np.maximum(np.diff(engine.city.rooms.first_seat), 1)
    highest = highest_susceptibility(engine.settings)
    for stretch, hours in enumerate(engine.exposure.hours):
        rooms = engine.rooms_of(day, stretch, everyone, trips)
        exposure = hours * engine.exposure.room_rate.astype(float) / seats / highest
        yield Meetings(everyone[rooms >= 0], rooms[rooms >= 0], float(hours), exposure)
