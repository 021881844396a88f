"""Puts the parts of a city together."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from abm.city.allocation import even_traits, stream
from abm.city.buildings import Buildings, make_buildings, seat_outings
from abm.city.city import City
from abm.city.families import make_families
from abm.city.geography import district_at, district_deprivation
from abm.city.houses import lay_out_houses
from abm.city.jobs import assign_jobs, assign_routines
from abm.city.travel import travel_in
from abm.kernels.codes import Kind, Slot
from abm.kernels.columns import Array, Rooms
from abm.kernels.rosters import count_seats, fill_rosters
from abm.scenario.city import USUAL_DENSITY_PER_KM2, USUAL_FREE_AREA
from abm.scenario.fields import note_of
from abm.scenario.settings import SETTINGS, Scenario

_USUAL_HOUSEHOLD = 3.2
_USUAL_FREE_M2_PER_PERSON = USUAL_FREE_AREA * 1e6 / USUAL_DENSITY_PER_KM2

SHAPING_SETTINGS = [
    key
    for key, field in SETTINGS.items()
    if key.startswith(("seed", "city.", "people.", "deprivation.", "places."))
    and not note_of(field).live
    and key not in ("city.district_names", "city.district_codes")
]
_Beside = Callable[..., Callable[[], Any]]
"""Starts a function with its arguments, or puts it off. What it returns gives the result."""
_in_use: WeakValueDictionary[tuple[object, ...], City] = WeakValueDictionary()


def build_city(scenario: Scenario, threads: int = 1) -> City:
    """The scenario's city. While anything holds one with the same settings, that one is shared.

    It is the same on any number of threads, of which it can use two.
    """
    key = (
        scenario.city.n_districts,
        *map(scenario.value, SHAPING_SETTINGS),
    )  # Names alone may give the count.
    city = _in_use.get(key)
    if city is None:
        with ThreadPoolExecutor(1, "abm") as helper:
            beside: _Beside = (lambda *work: helper.submit(*work).result) if threads > 1 else partial
            city = _in_use[key] = _build(scenario.as_built(), beside)
    return city


def _build(scenario: Scenario, beside: _Beside) -> City:
    city, seed = scenario.city, scenario.seed
    deprivation = district_deprivation(city, seed)
    house_along = (np.arange(city.n_houses) + 0.5) / city.n_houses
    sizes, edges = lay_out_houses(city, deprivation, seed)
    house_district = district_at(house_along, len(deprivation), edges)
    house_deprivation = deprivation[house_district]
    hardship = np.float32(scenario.deprivation.staying_home) * house_deprivation
    house, travel = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes), travel_in(city, edges, sizes)
    outings = beside(seat_outings, scenario, house, house_deprivation, travel)
    families = make_families(city, house, sizes, house_district, hardship, seed)
    chronic = beside(_chronic, scenario, families.age, house_deprivation[house])
    buildings = make_buildings(scenario, families, travel, outings)
    del outings
    place_kind = np.concatenate([np.full(city.n_houses, Kind.HOUSE, dtype=np.uint8), buildings.kind])
    place_along = np.concatenate([house_along, buildings.along])
    rooms = _without_rosters(buildings, place_kind, city.n_houses)
    with_rosters = beside(_with_rosters, rooms)
    workers = buildings.workers
    job = assign_jobs(scenario, rooms, workers, house_deprivation[families.house[workers]])
    place_district = district_at(place_along, len(deprivation), edges)
    digit = stream(seed, "identity").integers(0, 10, city.population, dtype=np.uint8)
    routine = assign_routines(rooms, families.age, job, workers, seed)
    connected = _tilted(np.float32(scenario.people.connection), -2 * house_deprivation, seed, "connection")
    rooms = with_rosters()
    return City(
        seed=seed,
        size_km2=city.area_km2,
        free_area=city.free_area,
        rooms=rooms,
        room_area_m2=_room_areas(scenario, rooms, house_deprivation),
        place_kind=place_kind,
        place_defiance=_place_defiance(place_kind, seed),
        place_district=place_district,
        place_along=place_along.astype(np.float32),
        district_deprivation=deprivation,
        settings=city,
        age=families.age,
        female=families.female,
        chronic=chronic(),
        job=job,
        routine=routine,
        defiance=families.defiance,
        group=digit + np.uint8(10) * families.female,
        district=place_district[families.house],
        offline=~connected[house],
    )


def _without_rosters(buildings: Buildings, place_kind: Array, houses: int) -> Rooms:
    place, to_come = np.concatenate([np.arange(houses, dtype=np.uint32), buildings.room_place]), np.empty(0)
    return Rooms(buildings.rooms_of_person, to_come, to_come, place, place_kind[place], to_come)


def _with_rosters(rooms: Rooms) -> Rooms:
    first_seat = np.zeros(len(rooms.place) + 1, dtype=np.uint32)
    count_seats(rooms.of_person, first_seat[1:])
    np.cumsum(first_seat, out=first_seat)
    roster = np.empty(first_seat[-1], dtype=np.uint32)
    seat_in_circle = np.empty(len(rooms.of_person), dtype=np.uint16)
    fill_rosters(rooms.of_person, first_seat, roster, seat_in_circle, first_seat.copy())
    return rooms._replace(first_seat=first_seat, roster=roster, seat_in_circle=seat_in_circle)


def _room_areas(scenario: Scenario, rooms: Rooms, house_deprivation: Array) -> Array:
    city, places = scenario.city, scenario.places
    m2_per_person = np.zeros(len(Kind), dtype=np.float32)
    for name, kind in places.closed().items():
        m2_per_person[Kind[name.upper()]] = kind.floor_m2_per_person * scenario.closed_floor_scale
    # People gather in part of an open place however large it is, so their room grows as the root of it.
    free_m2_per_person = city.free_area * city.area_km2 * 1e6 / city.population
    m2_per_person[Kind.OPEN] = (free_m2_per_person * _USUAL_FREE_M2_PER_PERSON) ** 0.5
    m2_per_person[Kind.TRANSIT] = places.transit.floor_m2_per_person

    seats = np.maximum(np.diff(rooms.first_seat), 1).astype(np.float32)
    area = seats * m2_per_person[rooms.kind]
    usual_house_m2 = places.house.floor_m2_per_person * _USUAL_HOUSEHOLD * scenario.house_floor_scale
    houses, roominess = slice(city.n_houses), (1.5 - house_deprivation) ** scenario.deprivation.crowding
    area[houses] = usual_house_m2 * np.sqrt(seats[houses] / _USUAL_HOUSEHOLD) * roominess
    if (circles := rooms.kind == Kind.VISIT).any():  # A gathering has the mean floor of its circle's houses.
        circle = rooms.of_person[rooms.first_seat[houses], Slot.VISIT] - circles.argmax()
        area[circles] = np.bincount(circle, area[houses]) / np.bincount(circle)
    return area


def _place_defiance(place_kind: Array, seed: int) -> Array:
    defiance = np.zeros(len(place_kind), dtype=np.uint16)
    for kind in Kind:
        if kind > Kind.HOUSE:
            own = place_kind == kind
            defiance[own] = even_traits(stream(seed, f"{kind.name} defiance"), int(np.count_nonzero(own)))
    return defiance


def _chronic(scenario: Scenario, age: Array, deprivation: Array) -> Array:
    prevalence = np.array(scenario.people.chronic_by_age, dtype=np.float32)[age // 10]
    return _tilted(prevalence, deprivation, scenario.seed, "chronic")


def _tilted(chance: Array | np.float32, tilt: Array, seed: int, name: str) -> Array:
    """Who has a trait whose chance rises with `tilt`. That fades toward 0 and 1, so the mean stays as set."""
    chance = chance + chance * (1 - chance) * (tilt - tilt.mean())
    return np.asarray(stream(seed, name).random(len(tilt), dtype=np.float32) < chance)
