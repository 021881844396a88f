"""Makes the places other than houses, divides them into rooms, and gives each person their regular ones."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from abm.city.allocation import allot, ascending, some_of, stream
from abm.city.circles import make_circles, make_lines
from abm.city.families import Families
from abm.city.schools import enroll
from abm.city.travel import SERVING_NEIGHBORS, Travel
from abm.kernels.codes import Kind, Slot
from abm.kernels.columns import Array
from abm.scenario.city import ADULT_AGE, MAX_AGE, RETIREMENT_AGE
from abm.scenario.people import FIRST_BAND_OF_WORK, YEARS_A_BAND
from abm.scenario.settings import Scenario

OPEN_PLACE_M2 = 15_000
_FOR_EVERYONE = (Kind.SHOP, Kind.LEISURE, Kind.OPEN)
Staff = dict[Kind, tuple[Array, Array]]
"""Each kind's workers and their wishes, in order along the curve."""


class Seating(NamedTuple):
    """A kind's users with the room of each, and its rooms' places. Both are numbered from 0."""

    people: Array | slice
    room: Array
    place_of_room: Array
    along: Array
    """Each place's position."""


@dataclass
class Buildings:
    """The places other than houses. Their numbers, and their rooms', follow those of the houses."""

    kind: Array
    along: Array
    """Each place's position, as a share of the city's curve."""
    room_place: Array
    rooms_of_person: Array
    """Person and slot → room. An unused slot holds the person's house."""
    workers: Array


def place_counts(scenario: Scenario) -> dict[Kind, int]:
    """How many places there are of each kind that the city has."""
    city = scenario.city
    shares = {Kind[name.upper()]: own.places for name, own in scenario.places.closed().items() if own.places}
    kinds = list(shares)[: city.n_closed_places]
    counts = {}
    if kinds:
        # Every kind gets one place first, and the rest go where the shares are furthest from met.
        due = np.array([shares[kind] for kind in kinds])
        due = np.maximum(due / due.sum() * city.n_closed_places - 1, 1e-9)
        counts = dict(zip(kinds, (1 + allot(city.n_closed_places - len(kinds), due)).tolist(), strict=True))
    if city.free_area > 0:
        by_area = round(city.free_area * city.area_km2 * 1e6 / OPEN_PLACE_M2)
        counts[Kind.OPEN] = max(min(by_area, city.population // 50), 1)
    return counts


def seat_outings(
    scenario: Scenario, house: Array, house_deprivation: Array, travel: Travel
) -> dict[Kind, Seating]:
    """In the kinds of place to which people of any age go. It needs only each person's house."""
    seatings, counts = {}, place_counts(scenario)
    for kind in (own for own in _FOR_EVERYONE if own in counts):
        rng, weights = _sizes(scenario, kind, counts[kind])
        if kind == Kind.LEISURE:
            wishes = travel.wishes(house, "leisure", rng)
        else:  # A family shares its shop and its open place.
            wishes = travel.wishes(np.arange(house[-1] + 1), kind.name.lower(), rng)[house]
        users_of_place, positions = allot(len(house), weights), travel.positions(wishes, weights)
        seating = _seat(scenario, kind, ascending(wishes), users_of_place, positions)
        by_person = np.empty_like(seating.room)
        by_person[seating.people] = seating.room
        seatings[kind] = seating._replace(people=slice(None), room=by_person)
    for kind, groups in (
        (Kind.VISIT, make_circles(scenario, house, travel)),
        (Kind.TRANSIT, make_lines(scenario, house, house_deprivation, travel)),
    ):  # Each is a place of one room.
        seatings[kind] = Seating(groups.people, groups.group, np.arange(len(groups.along)), groups.along)
    return seatings


def make_buildings(
    scenario: Scenario, families: Families, travel: Travel, outings: Callable[[], dict[Kind, Seating]]
) -> Buildings:
    """Lay out every place and seat everyone. `outings` is called last, for those of `seat_outings`."""
    counts, seatings = place_counts(scenario), {}
    staff = _hire(scenario, families, [kind for kind in counts if kind != Kind.OPEN], travel)
    workers = np.sort(np.concatenate([np.empty(0, dtype=np.int32), *(who for who, _ in staff.values())]))
    for kind in (own for own in counts if own not in _FOR_EVERYONE):
        rng, weights = _sizes(scenario, kind, counts[kind])
        if kind == Kind.SCHOOL:
            users, users_of_place, positions = enroll(scenario, families, workers, weights, travel, rng)
        else:
            users, wishes = staff[kind]
            users_of_place, positions = allot(len(users), weights), travel.positions(wishes, weights)
        seatings[kind] = _seat(scenario, kind, users, users_of_place, positions)
    seatings = dict(sorted((seatings | outings()).items()))

    rooms_of_person = np.repeat(families.house.view(np.uint32)[:, None], len(Slot), axis=1)
    first_place = first_room = scenario.city.n_houses
    room_place = []
    for kind, own in seatings.items():
        slot = Slot.__members__.get(kind.name, Slot.WORK)
        rooms_of_person[own.people, slot] = first_room + own.room
        if kind in SERVING_NEIGHBORS:
            along, (who, wishes) = own.along[own.place_of_room], staff[kind]
            order, visitors = np.argsort(along, kind="stable"), np.bincount(own.room, minlength=len(along))
            rooms_of_person[who, Slot.WORK] = (
                first_room + order[travel.rooms_of_staff(wishes, along[order], visitors[order])]
            )
        room_place.append(first_place + own.place_of_room)
        first_place += len(own.along)
        first_room += len(own.place_of_room)
    return Buildings(
        kind=np.repeat(
            np.array(list(seatings), dtype=np.uint8), [len(own.along) for own in seatings.values()]
        ),
        along=np.concatenate([own.along for own in seatings.values()]),
        room_place=np.concatenate(room_place).astype(np.uint32),
        rooms_of_person=rooms_of_person,
        workers=workers,
    )


def _sizes(scenario: Scenario, kind: Kind, count: int) -> tuple[np.random.Generator, Array]:
    """A kind's generator, and the relative sizes of its places."""
    rng = stream(scenario.seed, kind.name)
    return rng, rng.lognormal(0, 0.9 if kind == Kind.WORKPLACE else 0.5, count)


def _seat(scenario: Scenario, kind: Kind, users: Array, users_of_place: Array, along: Array) -> Seating:
    """The users fill the rooms in their order."""
    place_of_room, users_of_room = _divide(
        users_of_place, getattr(scenario.places, kind.name.lower()).room_size
    )
    return Seating(
        users, np.repeat(np.arange(len(place_of_room), dtype=np.int32), users_of_room), place_of_room, along
    )


def _hire(scenario: Scenario, families: Families, kinds: list[Kind], travel: Travel) -> Staff:
    jobs = np.array([getattr(scenario.places, kind.name.lower()).jobs for kind in kinds])
    if not jobs.any():
        return dict.fromkeys(kinds, (np.empty(0, dtype=np.int32), np.empty(0)))
    rng, people = stream(scenario.seed, "hiring"), scenario.people
    of_age = (families.age >= ADULT_AGE) & (families.age < RETIREMENT_AGE)
    liking = np.zeros(MAX_AGE + 1, dtype=np.float32)
    liking[FIRST_BAND_OF_WORK:RETIREMENT_AGE] = np.repeat(people.employment_by_age, YEARS_A_BAND)
    workers = some_of(rng, of_age, people.employment, liking[families.age])
    if len(set(people.employment_by_age)) > 1:  # Else the least likely ages would all get the last kind.
        workers = rng.permutation(workers)
    counts = dict(zip(kinds, allot(len(workers), jobs).tolist(), strict=True))
    return {
        kind: (who[order], wishes[order])
        for kind, (who, wishes) in travel.staff(workers, families.house, counts, rng).items()
        for order in [ascending(wishes)]
    }


def _divide(users_of_place: Array, room_size: int) -> tuple[Array, Array]:
    """Each room's place and number of users: as few rooms as will do, and as equal as can be."""
    rooms = np.maximum(-(-users_of_place // room_size), 1)
    place = np.repeat(np.arange(len(rooms)), rooms)
    within = np.arange(len(place)) - (np.cumsum(rooms) - rooms)[place]
    even, over = np.divmod(users_of_place, rooms)
    return place, even[place] + (within < over[place])
