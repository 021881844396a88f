"""Where a person is: a function of their row, the day and today's restrictions. Nothing is stored.

An *itinerary* is 16 bits: four for each period of daytime, one for each trip. At most one of a period's
bits is set, and with none the person is at home. Restrictions only ever clear bits, so the stricter wins.
"""

import numpy as np

from abm.kernels.cause import IMPORTED
from abm.kernels.codes import Job, Purpose, Slot, State
from abm.kernels.columns import Array, Day, People, Rooms
from abm.kernels.draws import bits, draw
from abm.kernels.jit import inline, kernel, signed

TRIPS = 4
ALL_DAY = 0x1111
"""The itinerary bits of the first trip, in every period. Shift it for the others."""
ADULT_AGE = 18

TIMETABLE_CERTAIN = 1 << 15
_TOP_OF_EACH_LANE = np.uint64(0x8000_8000_8000_8000)
_LANES_TO_NIBBLES = np.uint64(1 << 48 | 1 << 36 | 1 << 24 | 1 << 12)


@inline
def _routine(people: People, day: Day, person: int) -> int:
    """The trips that the person would make with nothing to stop them."""
    # One draw serves all four periods, as four 15-bit lanes. Subtracting the timetable's lanes leaves a
    # lane's top bit set where the draw has passed that trip's cumulative chance.
    drawn = draw(day.run_key, Purpose.ROUTINE, day.number, person) | _TOP_OF_EACH_LANE
    routine = people.routine[person]
    undecided = _TOP_OF_EACH_LANE
    chosen = np.uint64(0)
    for trip in range(TRIPS):
        passed = (drawn - day.timetable[routine, trip]) & _TOP_OF_EACH_LANE
        chosen |= (undecided & ~passed) >> np.uint64(15 - trip)
        undecided = passed
    trips = bits(chosen * _LANES_TO_NIBBLES, 48, 16)
    if day.anyone_moved:
        moved = signed(day.moved[person])
        trips = trips & ~(moved >> 16) | moved & 0xFFFF
    return trips


@inline
def _over_the_limit(day: Day, person: int, trip: int, allowed: int) -> int:
    """The trip's bits if the person is not among the share allowed today, or else 0."""
    # All limits share one draw a day, so that two of them leave the lower share and not their product.
    turn = bits(draw(day.run_key, Purpose.ADMISSION, day.number, person), 16 * trip, 16)
    return ALL_DAY << trip if turn >= allowed else 0


@inline
def _barred_by_orders(people: People, day: Day, person: int) -> int:
    state = signed(people.state[person])
    if (
        state == State.EXPOSED
        and people.infected_day[person] == day.number
        and people.cause[person] != IMPORTED
    ):
        state = signed(State.SUSCEPTIBLE)  # As they were when the day began.
    barred = 0
    for index in range(len(day.orders)):
        order = day.orders[index]
        binds = (
            (people.defiance[person] < order.compliance)
            & (order.states >> state & order.jobs >> signed(people.job[person]) & 1 == 1)
            & (order.min_age <= people.age[person])
            & (people.age[person] <= order.max_age)
        )
        if order.selection:
            binds &= signed(day.selected[person]) & order.selection != 0
        trips = order.trips
        if order.allowed:
            refused = 0
            for trip in range(TRIPS):
                refused |= _over_the_limit(day, person, trip, order.allowed)
            trips &= refused
        barred |= trips if binds else 0
    return barred


@inline
def _own_itinerary(people: People, rooms: Rooms, day: Day, person: int) -> int:
    """The itinerary before the family has settled who goes out."""
    state = people.state[person]
    if State.WARD <= state <= State.DEAD or (state == State.SYMPTOMATIC) & people.bedridden[person]:
        return 0
    trips = _routine(people, day, person)
    if len(day.orders):
        trips &= ~_barred_by_orders(people, day, person)
    if day.any_place_limited:
        for trip in range(TRIPS):
            if trips & ALL_DAY << trip:
                place = rooms.place[rooms.of_person[person, trip + 1]]
                trips &= ~_over_the_limit(day, person, trip, day.capacity[place])
    return trips


@inline
def _claim_to_go_out(people: People, person: int, trips: int) -> int:
    """Essential work comes first, then other work, then errands. Children have no claim."""
    if trips == 0 or people.age[person] < ADULT_AGE:
        return 0
    if trips & ALL_DAY:
        return 3 if people.job[person] == Job.ESSENTIAL else 2
    return 1


@inline
def itinerary(people: People, rooms: Rooms, day: Day, person: int) -> int:
    """The trips that the person makes today."""
    trips = _own_itinerary(people, rooms, day, person)
    if day.one_per_house and trips and people.defiance[person] < day.one_per_house:
        claim = _claim_to_go_out(people, person, trips)
        if claim == 0:
            return 0
        house = rooms.of_person[person, Slot.HOUSE]
        for other in range(signed(rooms.first_seat[house]), signed(rooms.first_seat[house + 1])):
            if other != person and people.age[other] >= ADULT_AGE:
                rival = _claim_to_go_out(people, other, _own_itinerary(people, rooms, day, other))
                if rival > claim or (rival == claim and other < person):
                    return 0
    return trips


@inline
def slot_in(trips: int, period: int) -> int:
    """Which of their rooms an itinerary puts a person in."""
    # The period's four bits are 0, 1, 2, 4 or 8, which stand for slots 0 to 4.
    bit = trips >> TRIPS * period & 0xF
    return (bit - (bit >> 2) - (bit >> 3 << 1)) & 7


@kernel
def locate(people: People, rooms: Rooms, day: Day, period: int, who: Array, places: Array) -> None:
    """Fill `places` with the place of each of `who`, or -1 for those in hospital or dead."""
    for index in range(len(who)):
        person = who[index]
        if State.WARD <= people.state[person] <= State.DEAD:
            places[index] = -1
        else:
            trips = itinerary(people, rooms, day, person)
            places[index] = rooms.place[rooms.of_person[person, slot_in(trips, period)]]
