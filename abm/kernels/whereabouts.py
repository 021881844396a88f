"""Where a person is: a function of their row, the day and today's restrictions. Nothing is stored.

An *itinerary* is 16 bits: four for each period of daytime, one for each trip. At most one of a period's
bits is set, and with none the person is at home. Restrictions only ever clear bits, so the stricter wins.
"""

import numpy as np

from abm.kernels.cause import IMPORTED
from abm.kernels.codes import ALL_DAY, TRIPS, WHOLE_DAY, Flag, Job, Purpose, Slot, State
from abm.kernels.columns import Array, Day, People, Rooms
from abm.kernels.draws import bits, draw
from abm.kernels.intrinsics import all_bits_if, quarters_reaching
from abm.kernels.jit import inline, kernel, signed
from abm.kernels.orders import barred_outright, binding

ADULT_AGE = 18

TIMETABLE_CERTAIN = 1 << 15
_FIFTEEN_BITS_A_PERIOD = np.uint64(0x7FFF_7FFF_7FFF_7FFF)


@inline
def routine(people: People, day: Day, person: int) -> int:
    """The trips that the person would make with nothing to stop them."""
    # One draw serves all four periods. In each, the trip is the first whose cumulative chance is not reached.
    drawn = draw(day.run_key, Purpose.ROUTINE, day.number, person) & _FIFTEEN_BITS_A_PERIOD
    passed = quarters_reaching(drawn, day.timetable, people.routine[person])
    return ~passed & (passed << 1 | ALL_DAY) & WHOLE_DAY


@inline
def as_moved(day: Day, person: int, trips: int) -> int:
    """The routine, with the periods that the person has planned otherwise."""
    moved = signed(day.moved[person])
    return trips & ~(moved >> 16) | moved & WHOLE_DAY


@inline
def turns_of(day: Day, person: int) -> np.uint64:
    """The person's place in today's queue for each trip, in 16 bits each."""
    # All limits share this draw, so that two of them leave the lower share and not their product.
    return draw(day.run_key, Purpose.ADMISSION, day.number, person)


@inline
def _over_the_limit(turns: np.uint64, trip: int, allowed: int) -> int:
    """The trip's bits if the person is not among the share allowed today, or else 0."""
    return ALL_DAY << trip & all_bits_if(bits(turns, 16 * trip, 16) >= allowed)


@inline
def _state_at_dawn(people: People, day: Day, person: int) -> int:
    """An infection does not change where the person was on its own day."""
    state = signed(people.state[person])
    if (
        state == State.EXPOSED
        and people.infected_day[person] == day.number
        and people.cause[person] != IMPORTED
    ):
        return signed(State.RECOVERED if people.flags[person] & signed(Flag.ESCAPED) else State.SUSCEPTIBLE)
    return state


@inline
def barred_by_orders(people: People, day: Day, person: int, state: int) -> int:
    """The trips from which today's orders keep the person. There must be some."""
    table = day.orders[0]
    bound = binding(table, people, day.selected, person, state)
    barred = barred_outright(table, bound)
    if table.rationed:
        turns = turns_of(day, person)
        for index in range(table.rationed):
            ration = table.rations[index]
            refused = ration.trips & all_bits_if(bound & ration.order != 0)
            barred |= refused & _over_the_limit(turns, ration.trip, ration.allowed)
    return barred


@inline
def turned_away(rooms: Rooms, day: Day, person: int) -> int:
    """The trips that would end at a place which is shut or full."""
    turns, refused = turns_of(day, person), 0
    for trip in range(TRIPS):
        refused |= _over_the_limit(turns, trip, day.capacity[rooms.place[rooms.of_person[person, trip + 1]]])
    return refused


@inline
def given_up(people: People, day: Day, person: int) -> int:
    """The trips that the person would not make even with no restriction: ill, laid off or afraid."""
    flags = signed(people.flags[person])
    trips = WHOLE_DAY * (flags & signed(Flag.LAID_UP) != 0) | ALL_DAY * (flags & signed(Flag.LAID_OFF) != 0)
    if day.caution:
        drawn = draw(day.run_key, Purpose.CAUTION, day.number, person)
        for period in range(4):
            trips |= (0b1110 << TRIPS * period) * (bits(drawn, 16 * period, 16) < day.caution)
    return trips


@inline
def _own_itinerary(people: People, rooms: Rooms, day: Day, person: int) -> int:
    """The itinerary before the family has settled who goes out."""
    if people.flags[person] & (signed(Flag.LAID_UP) | signed(Flag.IN_CENTER)):
        return 0
    trips = routine(people, day, person)
    if day.anyone_moved:
        trips = as_moved(day, person, trips)
    trips &= ~given_up(people, day, person)
    if len(day.orders):
        trips &= ~barred_by_orders(people, day, person, _state_at_dawn(people, day, person))
    if day.any_place_limited and trips:
        trips &= ~turned_away(rooms, day, person)
    return trips


@inline
def claim_to_go_out(people: People, person: int, trips: int) -> int:
    """Essential work comes first, then other work, then errands. Children have no claim."""
    works = trips & ALL_DAY != 0
    claim = signed(trips != 0) + signed(works) + signed(works & (people.job[person] == Job.ESSENTIAL))
    return claim * (people.age[person] >= ADULT_AGE)


@inline
def left_if_not_chosen(people: People, day: Day, person: int, trips: int) -> int:
    """What one per house leaves to a person who is not their house's chosen one."""
    flags = signed(people.flags[person])
    obeys = people.defiance[person] < day.one_per_house[people.district[person]]
    obeys &= flags & signed(Flag.OUT_OF_SAVINGS) == 0
    return trips & (ALL_DAY * (flags & signed(Flag.CALLED_IN) != 0) | WHOLE_DAY * (not obeys))


@inline
def itinerary(people: People, rooms: Rooms, day: Day, person: int) -> int:
    """The trips that the person makes today."""
    trips = _own_itinerary(people, rooms, day, person)
    if not day.any_one_per_house:
        return trips
    left = left_if_not_chosen(people, day, person, trips)
    claim = claim_to_go_out(people, person, trips)
    if left == trips or claim == 0:
        return left
    house = rooms.of_person[person, Slot.HOUSE]
    for other in range(signed(rooms.first_seat[house]), signed(rooms.first_seat[house + 1])):
        if other != person and people.age[other] >= ADULT_AGE:
            rival = claim_to_go_out(people, other, _own_itinerary(people, rooms, day, other))
            if rival > claim or (rival == claim and other < person):
                return left
    return trips


@inline
def slot_in(trips: int, period: int) -> int:
    """Which of their rooms an itinerary puts a person in."""
    # The period's four bits are 0, 1, 2, 4 or 8, which stand for slots 0 to 4.
    bit = trips >> TRIPS * period & 0xF
    return (bit - (bit >> 2) - (bit >> 3 << 1)) & 7


@kernel
def locate(people: People, rooms: Rooms, day: Day, period: int, who: Array, found: Array) -> None:
    """Fill `found` with the room of each of `who`, or -1 for those in hospital, in a center or dead."""
    for index in range(len(who)):
        person = who[index]
        if State.WARD <= people.state[person] <= State.DEAD or people.flags[person] & signed(Flag.IN_CENTER):
            found[index] = -1
        else:
            trips = itinerary(people, rooms, day, person)
            found[index] = rooms.of_person[person, slot_in(trips, period)]
