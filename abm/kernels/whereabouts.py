"""Where a person is: a function of their row, the day and today's restrictions. Nothing is stored.

People wish to make some trips. Restrictions bar some of those, and where two meet the stricter wins. People
make up for part of what is barred, and give up what illness or caution keeps them from.
"""

import numpy as np

from abm.kernels.cause import IMPORTED
from abm.kernels.codes import (
    ABOVE_TRIPS,
    ALL_DAY,
    DAYTIME,
    EVERY_TRIP,
    VISITING,
    WHOLE_DAY,
    WORKING,
    Flag,
    Job,
    Purpose,
    Slot,
    State,
)
from abm.kernels.columns import Array, Day, People, Rooms
from abm.kernels.draws import bits, branch, draw
from abm.kernels.intrinsics import all_bits_if, for_job
from abm.kernels.itineraries import PERIODS, periods_at_home, periods_of, routine, slot_in, trip_in
from abm.kernels.jit import inline, kernel, stage
from abm.kernels.lanes import signed
from abm.kernels.making_up import made_up
from abm.kernels.orders import barred_outright, binding
from abm.kernels.quarters import trips_kept_out
from abm.kernels.visits import guests_before, invitation, usual_gatherings

ADULT_AGE = 18


@inline
def with_visits(trips: int, invited: int) -> int:
    """People go to a gathering if they would otherwise be at home."""
    return trips | trip_in(usual_gatherings(invited) & periods_at_home(trips), Slot.VISIT.value)


@inline
def planned_periods(day: Day, person: int) -> int:
    """Those that the person has planned otherwise than by their routine."""
    return signed(day.moved[person]) >> ABOVE_TRIPS if day.anyone_moved else 0


@inline
def as_moved(day: Day, person: int, trips: int) -> int:
    """The trips, with those periods replaced."""
    return trips & ~(EVERY_TRIP * planned_periods(day, person)) | signed(day.moved[person]) & WHOLE_DAY


@inline
def turns_of(day: Day, person: int) -> np.uint64:
    """The person's place in today's queue for each trip, in 16 bits each. Visits go by that for leisure."""
    # All limits share this draw, so that two of them leave the lower share and not their product.
    return draw(day.run_key, Purpose.ADMISSION, day.number, person)


@inline
def _over_the_limit(turns: np.uint64, trip: int, allowed: int) -> int:
    """The trip's bits if the person is not among the share allowed today, or else 0."""
    queue = Slot.LEISURE.value - 1 if trip == Slot.VISIT.value - 1 else trip
    return ALL_DAY << DAYTIME * trip & all_bits_if(bits(turns, 16 * queue, 16) >= allowed)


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
def barred_by_orders(people: People, day: Day, person: int, state: int, invited: int) -> int:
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
    for index in range(table.limited):
        limit = table.limits[index]
        barred |= VISITING * ((bound & limit.order != 0) & (guests_before(invited) >= limit.guests))
    return barred


@inline
def turned_away(day: Day, person: int) -> int:
    """The trips that would end at a place which is shut or full."""
    return signed(trips_kept_out(turns_of(day, person), day.kept_out[person]))


@inline
def given_up(people: People, day: Day, person: int) -> int:
    """The trips that the person would not make even with no restriction: ill, laid off or afraid."""
    flags = signed(people.flags[person])
    trips = WHOLE_DAY * (flags & signed(Flag.LAID_UP) != 0) | WORKING * (flags & signed(Flag.LAID_OFF) != 0)
    if day.any_caution:
        drawn, job = draw(day.run_key, Purpose.CAUTION, day.number, person), people.job[person]
        trips |= WORKING * (bits(branch(drawn, 0), 0, 16) < for_job(day.caution[Slot.WORK.value], job))
        for slot in range(Slot.SHOP.value, Slot.VISIT.value + 1):
            share = for_job(day.caution[slot], job)
            for period in range(DAYTIME):
                afraid = bits(drawn, 16 * period, 16) < share
                trips |= trip_in(signed(afraid) << period, slot)
    return trips


@inline
def _own_itinerary(people: People, rooms: Rooms, day: Day, person: int) -> int:
    """The itinerary before the family has settled who goes out."""
    if people.flags[person] & (signed(Flag.LAID_UP) | signed(Flag.IN_CENTER)):
        return 0
    invited = invitation(rooms, day, person) if day.any_visits else 0
    wished = with_visits(routine(people, day, person, 0), invited)
    if day.anyone_moved:
        wished = as_moved(day, person, wished)
    barred = 0
    if len(day.orders):
        barred = barred_by_orders(people, day, person, _state_at_dawn(people, day, person), invited)
    if day.any_place_limited:
        barred |= turned_away(day, person)
    trips, unwilling = wished & ~barred, given_up(people, day, person)
    if barred and day.makes_up:
        trips |= made_up(
            people, day, person, wished, barred, unwilling, invited, planned_periods(day, person)
        )
    return trips & ~unwilling


@inline
def slots_of_routine(day: Day) -> int:
    """A bit for each slot to which nobody goes today unless their routine takes them there."""
    slots = 1 << Slot.WORK.value | 1 << Slot.LEISURE.value
    if not (day.makes_up and (len(day.orders) > 0 or day.any_place_limited)):
        slots |= 1 << Slot.SHOP.value | 1 << Slot.OPEN.value
    return slots * (not day.anyone_moved)


@inline
def claim_to_go_out(people: People, person: int, trips: int) -> int:
    """Essential work comes first, then other work, then errands. Children have no claim."""
    works = trips & WORKING != 0
    claim = signed(trips != 0) + signed(works) + signed(works & (people.job[person] == Job.ESSENTIAL))
    return claim * (people.age[person] >= ADULT_AGE)


@inline
def left_if_not_chosen(people: People, compliance: int, person: int, trips: int) -> int:
    """What one per house leaves to a person who is not their house's chosen one."""
    flags = signed(people.flags[person])
    defies = (people.defiance[person] >= compliance) | (flags & signed(Flag.OUT_OF_SAVINGS) != 0)
    return trips & (WORKING * (flags & signed(Flag.CALLED_IN) != 0) | WHOLE_DAY * defies)


@inline
def itinerary(people: People, rooms: Rooms, day: Day, person: int) -> int:
    """The trips that the person makes today, without the rides."""
    if len(day.laid_out):
        return signed(day.laid_out[person])
    trips = _own_itinerary(people, rooms, day, person)
    if not day.any_one_per_house:
        return trips
    left = left_if_not_chosen(people, day.one_per_house[people.district[person]], person, trips)
    claim = claim_to_go_out(people, person, trips)
    return left if left == trips or claim == 0 or _is_outdone(people, rooms, day, person, claim) else trips


@stage
def _is_outdone(people: People, rooms: Rooms, day: Day, person: int, claim: int) -> bool:
    """Whether a housemate has a better claim to go out, or as good a one and an earlier seat."""
    house = rooms.of_person[person, Slot.HOUSE]
    for other in range(signed(rooms.first_seat[house]), signed(rooms.first_seat[house + 1])):
        if other != person and people.age[other] >= ADULT_AGE:
            rival = claim_to_go_out(people, other, _own_itinerary(people, rooms, day, other))
            if rival > claim or (rival == claim and other < person):
                return True
    return False


@inline
def rides(people: People, rooms: Rooms, day: Day, person: int, trips: int) -> int:
    """The itinerary bits of the rides to and from work, school, leisure and visits."""
    line, taken = rooms.of_person[person, Slot.TRANSIT], 0
    for slot in (Slot.WORK.value, Slot.LEISURE.value, Slot.VISIT.value):
        there = periods_of(trips, slot)
        taken |= there ^ there << 1
    taken *= line != rooms.of_person[person, Slot.HOUSE]
    if (day.any_place_limited or day.any_caution) and taken:
        # Whoever is not let on, or would rather not, gets there in another way.
        drawn = draw(day.run_key, Purpose.RIDE, day.number, person)
        if day.any_place_limited:
            taken *= bits(drawn, 0, 16) < day.capacity[rooms.place[line]]
        if day.any_caution:
            taken *= bits(drawn, 16, 16) >= day.caution[Slot.TRANSIT, people.job[person]]
    return taken << ABOVE_TRIPS


@inline
def whole_itinerary(people: People, rooms: Rooms, day: Day, person: int) -> int:
    """With the rides."""
    trips = itinerary(people, rooms, day, person)
    return trips | rides(people, rooms, day, person, trips)


@kernel
def lay_out(people: People, rooms: Rooms, day: Day, who: Array, found: Array) -> None:
    """Fill `found` with the whole itinerary of each of `who`."""
    for index in range(len(who)):
        found[index] = whole_itinerary(people, rooms, day, who[index])


@kernel
def rooms_in(people: People, rooms: Rooms, stretch: int, who: Array, trips: Array) -> None:
    """Replace each itinerary by its room. It is -1 in hospital, in a center, dead or not on that ride."""
    for index in range(len(who)):
        person, slot = who[index], slot_in(trips[index], stretch)
        away = State.WARD <= people.state[person] <= State.DEAD or people.flags[person] & signed(
            Flag.IN_CENTER
        )
        not_riding = stretch >= PERIODS and slot == Slot.HOUSE
        trips[index] = -1 if away or not_riding else signed(rooms.of_person[person, slot])
