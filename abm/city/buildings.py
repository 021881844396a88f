"""Makes the places other than houses, divides them into rooms, and gives each person their regular ones."""

from dataclasses import dataclass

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
Staff = dict[Kind, tuple[Array, Array]]
"""Each kind's workers and their wishes, in order along the curve."""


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


def make_buildings(
    scenario: Scenario, families: Families, house_deprivation: Array, travel: Travel
) -> Buildings:
    """Lay out every place and seat everyone."""
    counts = place_counts(scenario)
    rooms_of_person = np.repeat(families.house.astype(np.uint32)[:, None], len(Slot), axis=1)
    staff = _hire(scenario, families, [kind for kind in counts if kind != Kind.OPEN], travel)
    workers = np.sort(np.concatenate([np.empty(0, dtype=np.int32), *(who for who, _ in staff.values())]))
    first_place = first_room = scenario.city.n_houses
    along, room_place = [np.empty(0)], [np.empty(0, dtype=np.int64)]
    for kind, count in counts.items():
        rng = stream(scenario.seed, kind.name)
        weights = rng.lognormal(0, 0.9 if kind == Kind.WORKPLACE else 0.5, count)
        if kind == Kind.SCHOOL:
            slot = Slot.WORK
            users, users_of_place, positions = enroll(scenario, families, workers, weights, travel, rng)
        else:
            slot, users, wishes = _users(families, kind, staff, travel, rng)
            users_of_place, positions = allot(len(users), weights), travel.positions(wishes, weights)
        room_size = getattr(scenario.places, kind.name.lower()).room_size
        place_of_room, users_of_room = _divide(users_of_place, room_size)
        rooms = np.arange(first_room, first_room + len(place_of_room), dtype=np.uint32)
        rooms_of_person[users, slot] = np.repeat(rooms, users_of_room)
        if kind in SERVING_NEIGHBORS:
            order, (who, wishes) = np.argsort(positions[place_of_room], kind="stable"), staff[kind]
            given = travel.rooms_of_staff(wishes, positions[place_of_room][order], users_of_room[order])
            rooms_of_person[who, Slot.WORK] = rooms[order][given]
        along.append(positions)
        room_place.append(first_place + place_of_room)
        first_place += count
        first_room += len(rooms)
    for kind, groups in (
        (Kind.VISIT, make_circles(scenario, families, travel)),
        (Kind.TRANSIT, make_lines(scenario, families, house_deprivation, travel)),
    ):
        counts[kind] = count = len(groups.along)  # Each is a place of one room.
        rooms_of_person[groups.people, Slot[kind.name]] = first_room + groups.group
        along.append(groups.along)
        room_place.append(first_place + np.arange(count))
        first_place += count
        first_room += count
    return Buildings(
        kind=np.repeat(np.array(list(counts), dtype=np.uint8), list(counts.values())),
        along=np.concatenate(along),
        room_place=np.concatenate(room_place).astype(np.uint32),
        rooms_of_person=rooms_of_person,
        workers=workers,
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


def _users(
    families: Families, kind: Kind, staff: Staff, travel: Travel, rng: np.random.Generator
) -> tuple[Slot, Array, Array]:
    """The slot, and the people by whom a kind's rooms are measured out, in the order of their wishes."""
    if kind in (Kind.WORKPLACE, Kind.HOSPITAL):
        return Slot.WORK, *staff[kind]
    if kind == Kind.LEISURE:
        wishes = travel.wishes(families.house, "leisure", rng)
    else:  # A family shares its shop and its open place.
        wishes = travel.wishes(np.arange(families.house[-1] + 1), kind.name.lower(), rng)[families.house]
    return Slot[kind.name], ascending(wishes), wishes


def _divide(users_of_place: Array, room_size: int) -> tuple[Array, Array]:
    """Each room's place and number of users: as few rooms as will do, and as equal as can be."""
    rooms = np.maximum(-(-users_of_place // room_size), 1)
    place = np.repeat(np.arange(len(rooms)), rooms)
    within = np.arange(len(place)) - (np.cumsum(rooms) - rooms)[place]
    even, over = np.divmod(users_of_place, rooms)
    return place, even[place] + (within < over[place])
