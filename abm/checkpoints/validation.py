"""Checks a city from a file. Kernels do not check their indices, so nothing may reach them unchecked."""

import numpy as np

from abm.city.city import City
from abm.kernels.codes import Job, Kind, Routine, Slot
from abm.kernels.columns import Array
from abm.scenario.settings import Scenario
from abm.simulation.ledger import LARGEST_HOUSE
from abm.state import all_below, require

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
    shapes = [(people, len(Slot)), (count + 1,), (int(rooms.first_seat[-1]),), (count,), (count,), (people,)]
    require([column.shape for column in rooms] == shapes, "rooms")
    require([column.dtype for column in rooms] == ["uint32"] * 4 + ["uint8", "uint16"], "rooms")

    require(
        (np.diff(city.place_kind.astype(int)) >= 0).all() and all_below(city.place_kind, len(Kind)), "places"
    )
    require(
        city.numbers_of(Kind.HOUSE) == range(houses) and all_below(city.place_district, lengths["districts"]),
        "places",
    )
    require(
        (np.diff(rooms.place.astype(int)) >= 0).all() and all_below(rooms.place, lengths["places"]), "rooms"
    )
    require(
        (rooms.place[:houses] == np.arange(houses)).all() and (rooms.place[houses:] >= houses).all(), "rooms"
    )
    require((rooms.kind == city.place_kind[rooms.place]).all() and (city.room_area_m2 > 0).all(), "rooms")
    seats: Array = np.diff(rooms.first_seat.astype(np.int64))
    require(
        rooms.first_seat[0] == 0 and (seats >= 0).all() and all_below(seats[:houses], LARGEST_HOUSE), "seats"
    )
    require(np.array_equal(city.house, np.repeat(np.arange(houses), seats[:houses])), "houses")
    require(
        all_below(rooms.of_person, count)
        and all_below(rooms.roster >> 3, people)
        and all_below(rooms.roster & 7, len(Slot)),
        "rosters",
    )
    require((city.district == city.place_district[city.house]).all(), "districts")
    require(
        (np.diff(city.district.astype(int)) >= 0).all() and np.diff(city.district_bounds).all(), "districts"
    )
    require(
        all_below(city.routine, len(Routine)) and all_below(city.group, 20) and all_below(city.job, len(Job)),
        "people",
    )
    require(((city.district_deprivation >= 0) & (city.district_deprivation <= 1)).all(), "deprivation")
