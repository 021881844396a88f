"""Infection, sampled outward from the infectious.

The rate between two people does not depend on who else is there. So a source makes Poisson attempts on the
*roster* of their room, everyone who might be in it. An attempt succeeds if its target is in fact there and
passes a draw for susceptibility. That is exactly the law of trying every pair, at a cost that grows only
with the number of the infectious.
"""

import math

import numpy as np

from abm.kernels.cause import pack_cause, period_of
from abm.kernels.codes import HOURS, Purpose, State
from abm.kernels.columns import PROFILE_PEAK, Array, Day, Exposure, People, Rooms, Scratch
from abm.kernels.draws import bits, branch, draw, uniform
from abm.kernels.intrinsics import atomic_min
from abm.kernels.jit import inline, kernel, signed, stage
from abm.kernels.scan import claim_block, find_in_block
from abm.kernels.whereabouts import itinerary, slot_in

QUEUE = 1024
"""Attempts gathered before any is tested."""
PERIODS = len(HOURS)
_SUSCEPTIBILITY_BITS = 24


@kernel
def meet(people: People, rooms: Rooms, exposure: Exposure, day: Day, scratch: Scratch, cursor: Array) -> None:
    """Let the infectious meet others. Those whom they infect get a cause, and are due today."""
    queued = 0
    start = claim_block(cursor)
    while start < len(people.state):
        count = find_in_block(
            people.state, State.ASYMPTOMATIC.value, State.SYMPTOMATIC.value, start, scratch.found
        )
        for index in range(count):
            queued = _aim(people, rooms, exposure, day, scratch, signed(scratch.found[index]), queued)
        start = claim_block(cursor)
    _land(people, rooms, exposure, day, scratch, queued)


@inline
def _aim(
    people: People, rooms: Rooms, exposure: Exposure, day: Day, scratch: Scratch, source: int, queued: int
) -> int:
    """Queue one source's attempts of the day. Returns the new length of the queue."""
    trips = itinerary(people, rooms, day, source)
    strength = (
        people.infectiousness[source] * exposure.profile[day.number - people.peak_day[source] + PROFILE_PEAK]
    )
    total = 0.0
    for period in range(PERIODS):
        room = rooms.of_person[source, slot_in(trips, period)]
        scratch.hazard[period] = strength * HOURS[period] * exposure.room_rate[room]
        total += scratch.hazard[period]

    # The periods lie end to end on a line measured in expected attempts, with exponential gaps between the
    # attempts. On most days the first gap is longer than the line, and -log(u) > 1 - u shows it cheaply.
    key = draw(day.run_key, Purpose.CONTACT, day.number, source)
    if 1.0 - uniform(key) >= total:
        return queued
    gap = -math.log(uniform(key))
    used = 0
    for period in range(PERIODS):
        hazard = scratch.hazard[period]
        room = rooms.of_person[source, slot_in(trips, period)]
        first = signed(rooms.first_seat[room])
        seats = signed(rooms.first_seat[room + 1]) - first
        if hazard > seats:
            # More attempts than seats. One try at each seat has the same law, and bounds the work.
            for seat in range(first, first + seats):
                susceptibility = exposure.susceptibility[people.age[rooms.roster[seat] >> 3]]
                moment = -math.log(uniform(branch(key, used))) * seats / (hazard * susceptibility)
                used += 1
                if moment < 1.0:
                    cause = pack_cause(period, moment, source, rooms.kind[room])
                    queued = _queue(people, rooms, exposure, day, scratch, queued, seat, np.uint64(0), cause)
            continue
        while gap < hazard:
            target = branch(key, used)
            seat = first + (bits(target, 32, 32) * seats >> 32)
            cause = pack_cause(period, gap / hazard, source, rooms.kind[room])
            queued = _queue(people, rooms, exposure, day, scratch, queued, seat, target, cause)
            gap -= math.log(uniform(branch(key, used + 1)))
            used += 2
        gap -= hazard
    return queued


@inline
def _queue(
    people: People,
    rooms: Rooms,
    exposure: Exposure,
    day: Day,
    scratch: Scratch,
    queued: int,
    seat: int,
    drawn: np.uint64,
    cause: int,
) -> int:
    scratch.seats[queued] = seat
    scratch.draws[queued] = bits(drawn, 0, _SUSCEPTIBILITY_BITS)
    scratch.causes[queued] = cause
    if queued + 1 < QUEUE:
        return queued + 1
    _land(people, rooms, exposure, day, scratch, QUEUE)
    return 0


@stage
def _land(people: People, rooms: Rooms, exposure: Exposure, day: Day, scratch: Scratch, queued: int) -> None:
    """Test the queued attempts."""
    # Gather all targets before testing any, and sift without branching, so that cache misses overlap.
    for index in range(queued):
        scratch.seats[index] = rooms.roster[scratch.seats[index]]
    kept = 0
    for index in range(queued):
        seated = scratch.seats[index]
        target = seated >> 3
        scratch.seats[kept] = seated
        scratch.causes[kept] = scratch.causes[index]
        passes = (
            scratch.draws[index] < exposure.susceptibility[people.age[target]] * 2.0**_SUSCEPTIBILITY_BITS
        )
        kept += (people.state[target] == State.SUSCEPTIBLE) & passes
    for index in range(kept):
        target, slot = signed(scratch.seats[index] >> 3), scratch.seats[index] & 7
        cause = scratch.causes[index]
        if slot_in(itinerary(people, rooms, day, target), period_of(cause)) == slot:
            atomic_min(people.cause, target, cause)
            people.next_day[target] = day.number
