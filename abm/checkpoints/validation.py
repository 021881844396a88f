"""Checks arrays from a file. Kernels do not check their indices, so nothing may reach them unchecked."""

from typing import Any

import numpy as np

from abm.city.city import City
from abm.engine.engine import Engine
from abm.kernels.cause import NOT_INFECTED
from abm.kernels.codes import Flag, Job, Kind, Routine, Slot, State
from abm.kernels.columns import NEVER, PROFILE_PEAK, Array
from abm.scenario.city import MAX_AGE
from abm.scenario.settings import Scenario
from abm.simulation.ledger import LARGEST_HOUSE

CITY_ARRAYS = {
    "people": {
        **dict.fromkeys(("age", "job", "routine", "group"), "uint8"),
        **dict.fromkeys(("female", "chronic", "offline"), "bool"),
        **dict.fromkeys(("defiance", "district"), "uint16"),
    },
    "places": {
        "place_kind": "uint8",
        "place_defiance": "uint16",
        "place_district": "uint16",
        "place_along": "float32",
    },
    "rooms": {"room_area_m2": "float32"},
    "districts": {"district_deprivation": "float32"},
}
"""The city's arrays besides its `Rooms`, with their types, by what they have one value for."""


def require(holds: Any, what: str) -> None:
    """Raise `ValueError` unless something holds."""
    if not holds:
        raise ValueError(f"{what} is out of order")


def _below(column: Array, limit: int) -> bool:
    return bool(column.max(initial=0) < limit)


def check_city(city: City, scenario: Scenario) -> None:
    """Raise `ValueError` unless the city hangs together and is of the scenario's size."""
    rooms, people, houses = city.rooms, scenario.city.population, scenario.city.n_houses
    lengths = {
        "people": people,
        "places": len(city.place_kind),
        "rooms": len(rooms.kind),
        "districts": scenario.city.n_districts,
    }
    for each, columns in CITY_ARRAYS.items():
        for name, kind in columns.items():
            require((getattr(city, name).dtype, getattr(city, name).shape) == (kind, (lengths[each],)), name)
    count = lengths["rooms"]
    shapes = [(people, len(Slot)), (count + 1,), (int(rooms.first_seat[-1]),), (count,), (count,)]
    require([column.shape for column in rooms] == shapes, "rooms")
    require([column.dtype for column in rooms] == ["uint32"] * 4 + ["uint8"], "rooms")

    require(
        (np.diff(city.place_kind.astype(int)) >= 0).all() and _below(city.place_kind, len(Kind)), "places"
    )
    require(
        city.numbers_of(Kind.HOUSE) == range(houses) and _below(city.place_district, lengths["districts"]),
        "places",
    )
    require((np.diff(rooms.place.astype(int)) >= 0).all() and _below(rooms.place, lengths["places"]), "rooms")
    require(
        (rooms.place[:houses] == np.arange(houses)).all() and (rooms.place[houses:] >= houses).all(), "rooms"
    )
    require((rooms.kind == city.place_kind[rooms.place]).all() and (city.room_area_m2 > 0).all(), "rooms")
    seats: Array = np.diff(rooms.first_seat.astype(np.int64))
    require(
        rooms.first_seat[0] == 0 and (seats >= 0).all() and _below(seats[:houses], LARGEST_HOUSE), "seats"
    )
    require(np.array_equal(city.house, np.repeat(np.arange(houses), seats[:houses])), "houses")
    require(
        _below(rooms.of_person, count)
        and _below(rooms.roster >> 3, people)
        and _below(rooms.roster & 7, len(Slot)),
        "rosters",
    )
    require((city.district == city.place_district[city.house]).all(), "districts")
    require(
        _below(city.routine, len(Routine)) and _below(city.group, 20) and _below(city.job, len(Job)), "people"
    )
    require(((city.district_deprivation >= 0) & (city.district_deprivation <= 1)).all(), "deprivation")


def check_people(engine: Engine, variants: int) -> None:
    """Raise `ValueError` unless the kernels can take these people."""
    people, rooms = engine.people, engine.city.rooms
    require(_below(people.age, MAX_AGE + 1) and _below(people.job, len(Job)), "ages or jobs")
    require(_below(people.flags, 2 * Flag.LAID_UP), "flags")
    require(_below(people.state, len(State)) and _below(people.variant, variants + 1), "states")
    require((rooms.kind[rooms.of_person[people.job >= Job.ORDINARY, Slot.WORK]] != Kind.HOUSE).all(), "jobs")
    require(((people.infectiousness >= 0) & (people.infectiousness < np.inf)).all(), "infectiousness")
    peaks = people.peak_day[(people.state >= State.EXPOSED) & (people.state <= State.SYMPTOMATIC)]
    require(((peaks >= 0) & (peaks < PROFILE_PEAK)).all(), "onsets")
    susceptible = people.state == State.SUSCEPTIBLE
    at_rest = (
        susceptible
        | (people.state == State.DEAD)
        | (people.state == State.RECOVERED) & (people.hit is people.cause)
    )
    require(
        (people.next_day[at_rest] == NEVER).all() and (people.hit[susceptible] == NOT_INFECTED).all(), "days"
    )
    for earlier in engine.earlier:
        require(
            earlier["person"].min() >= 0 and _below(earlier["person"], len(people.state)),
            "earlier infections",
        )
        require(_below(earlier["variant"], variants + 1), "earlier infections")
