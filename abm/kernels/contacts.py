"""Infection, sampled outward from the infectious.

The rate between two people does not depend on who else is there. So a source makes Poisson attempts on the
*roster* of their room, everyone who might be in it. An attempt succeeds if its target is in fact there and
passes a draw for susceptibility. That is exactly the law of trying every pair, at a cost that grows only
with the number of the infectious.
"""

import math

import numpy as np

from abm.kernels.cause import infector_of, pack_cause, stretch_of
from abm.kernels.codes import ABOVE_TRIPS, Flag, Purpose, Slot, State
from abm.kernels.columns import (
    CERTAIN,
    PROFILE_PEAK,
    Cursor,
    Day,
    Exposure,
    Immunity,
    People,
    Rooms,
    Scratch,
)
from abm.kernels.draws import bits, branch, draw, uniform
from abm.kernels.immunity import unprotected
from abm.kernels.intrinsics import atomic_min, prefetch
from abm.kernels.itineraries import PERIODS, STRETCHES, how_many, routine, slot_in
from abm.kernels.jit import inline, kernel, stage
from abm.kernels.lanes import signed, wide
from abm.kernels.scan import claim_block, find_in_block
from abm.kernels.whereabouts import slots_of_routine, whole_itinerary

QUEUE = 2048
"""Attempts gathered before any is tested."""
MASK_COMPLIANCE, MASK_OUT, MASK_IN = range(3)
"""The columns of `Day.masks`."""
_SUSCEPTIBILITY_BITS = 24
_MOST_EXPECTED = 50.0
_SLOTS = len(Slot)
_AHEAD = 16
"""People whose rows are on their way from memory, while one is worked on."""


@kernel
def meet(
    people: People, rooms: Rooms, exposure: Exposure, day: Day, scratch: Scratch, cursor: Cursor
) -> None:
    """Let the infectious meet others. Those whom they infect are hit, and due today."""
    queued = 0
    start = claim_block(cursor)
    while start < len(people.state):
        count = find_in_block(
            people.state, State.ASYMPTOMATIC.value, State.SYMPTOMATIC.value, start, scratch.found
        )
        count = _sift(people, rooms, exposure, day, scratch, count)
        for index in range(count):
            source, trips = signed(scratch.found[index]), signed(scratch.trips[index])
            queued = _aim(people, rooms, exposure, day, scratch, source, trips, queued)
        start = claim_block(cursor)
    _land(people, rooms, exposure, day, scratch, queued)


@inline
def _strength(people: People, exposure: Exposure, day: Day, source: int) -> float:
    since_onset = day.number - people.peak_day[source]
    return people.infectiousness[source] * exposure.profile[since_onset + PROFILE_PEAK]


@inline
def _seats(rooms: Rooms, room: int) -> int:
    return signed(rooms.first_seat[room + 1]) - signed(rooms.first_seat[room])


@inline
def _fetch_rooms(people: People, rooms: Rooms, person: int) -> None:
    """Start to load a person's row, which may lie on two cache lines."""
    prefetch(rooms.of_person, person * _SLOTS)
    prefetch(rooms.of_person, (person + 1) * _SLOTS - 1)
    prefetch(rooms.seat_in_circle, person)
    prefetch(people.flags, person)


@inline
def _fetch_rates(rooms: Rooms, exposure: Exposure, person: int) -> None:
    """Start to load what is known of a person's rooms, once their row has come."""
    for slot in range(_SLOTS):
        prefetch(exposure.room_rate, signed(rooms.of_person[person, slot]))
    prefetch(rooms.first_seat, signed(rooms.of_person[person, Slot.VISIT]))


@inline
def _through_mask(people: People, day: Day, person: int, slot: int, way: int) -> float:
    if not day.any_masks or slot in (Slot.HOUSE.value, Slot.VISIT.value):
        return 1.0
    district = people.district[person]
    return (
        day.masks[district, way] / CERTAIN
        if people.defiance[person] < day.masks[district, MASK_COMPLIANCE]
        else 1.0
    )


@inline
def _open_to(people: People, immunity: Immunity, day: Day, seated: int, source: int) -> float:
    """The part of the hazard that gets past the immunity and the mask of whoever has a seat."""
    target = seated >> 3
    left = unprotected(people, immunity, day.number, target, people.variant[source])
    return left * _through_mask(people, day, target, seated & 7, MASK_IN)


@inline
def _sift(people: People, rooms: Rooms, exposure: Exposure, day: Day, scratch: Scratch, count: int) -> int:
    """Drop the sources who surely make no attempt today, which is about half. Returns how many are left."""
    # It hardly branches on what it reads, so that the cache misses of many sources overlap.
    kept = 0
    for index in range(count):
        ahead = signed(scratch.found[min(index + _AHEAD, count - 1)])
        _fetch_rooms(people, rooms, ahead)
        prefetch(people.peak_day, ahead)
        prefetch(people.infectiousness, ahead)
        prefetch(people.routine, ahead)
        _fetch_rates(rooms, exposure, signed(scratch.found[min(index + _AHEAD // 2, count - 1)]))
        source = signed(scratch.found[index])
        trips = whole_itinerary(people, rooms, day, source)
        riding = how_many(trips >> ABOVE_TRIPS) * exposure.hours[PERIODS]
        rate = riding * exposure.room_rate[rooms.of_person[source, Slot.TRANSIT]]
        for period in range(PERIODS):
            rate += (
                exposure.hours[period] * exposure.room_rate[rooms.of_person[source, slot_in(trips, period)]]
            )
        scratch.found[kept], scratch.trips[kept] = source, trips
        # The chance of any attempt, 1 - exp(-expected), is below the number expected.
        expected = rate * _strength(people, exposure, day, source)
        may_try = 1.0 - uniform(draw(day.run_key, Purpose.CONTACT, day.number, source)) < expected
        kept += may_try & (people.flags[source] & signed(Flag.IN_CENTER) == 0)
    return kept


@inline
def _aim(
    people: People,
    rooms: Rooms,
    exposure: Exposure,
    day: Day,
    scratch: Scratch,
    source: int,
    trips: int,
    queued: int,
) -> int:
    """Queue one source's attempts of the day. Returns the new length of the queue."""
    key = draw(day.run_key, Purpose.CONTACT, day.number, source)
    strength = _strength(people, exposure, day, source)
    total, used, luck = 0.0, 0, uniform(key)
    for stretch in range(PERIODS, STRETCHES):
        scratch.reach[stretch] = math.inf
    for stretch in range(STRETCHES if trips >> ABOVE_TRIPS else PERIODS):
        slot = slot_in(trips, stretch)
        room = rooms.of_person[source, slot]
        hazard = (
            strength
            * (exposure.hours[stretch] * ((stretch < PERIODS) | (slot != Slot.HOUSE)))
            * exposure.room_rate[room]
            * _through_mask(people, day, source, slot, MASK_OUT)
        )
        if hazard > 2 and hazard > _seats(rooms, room):  # The first test mostly spares a cache miss.
            # More attempts than seats. One try at each seat has the same law, and bounds the work.
            first, seats = signed(rooms.first_seat[room]), _seats(rooms, room)
            for seat in range(first, first + seats):
                seated = signed(rooms.roster[seat])
                own = exposure.susceptibility[people.age[seated >> 3]] * _open_to(
                    people, exposure.immunity, day, seated, source
                )
                moment = -math.log(uniform(branch(key, used))) * seats / (hazard * own)
                used += 1
                if moment < 1.0:
                    # The least draw that picks this seat, and that passes any test of susceptibility.
                    whom = wide(((seat - first << 32) + seats - 1) // seats) << wide(32)
                    cause = pack_cause(stretch, moment, source, 0)
                    queued = _queue(people, rooms, exposure, day, scratch, queued, room, whom, cause)
        else:
            total += hazard
        scratch.reach[stretch] = total

    # The number of attempts is Poisson, drawn by inversion, in parts small enough for exp().
    left = total
    while left > 0:
        expected = min(left, _MOST_EXPECTED)
        chance, made = math.exp(-expected), 0
        while luck > chance > 0:
            luck -= chance
            made += 1
            chance *= expected / made
            when, whom = branch(key, used), branch(key, used + 1)
            used += 2
            along, stretch = bits(when, 32, 32) * 2.0**-32 * total, 0
            for earlier in range(STRETCHES - 1):
                stretch += along >= scratch.reach[earlier]
            room = rooms.of_person[source, slot_in(trips, stretch)]
            cause = pack_cause(stretch, bits(when, 0, 32) * 2.0**-32, source, 0)
            queued = _queue(people, rooms, exposure, day, scratch, queued, room, whom, cause)
        left -= expected
        luck = uniform(branch(key, used))
        used += 1
    return queued


@inline
def _queue(
    people: People,
    rooms: Rooms,
    exposure: Exposure,
    day: Day,
    scratch: Scratch,
    queued: int,
    room: int,
    drawn: np.uint64,
    cause: int,
) -> int:
    """The draw picks the seat. The cause has no kind of place yet."""
    scratch.seats[queued], scratch.draws[queued], scratch.causes[queued] = room, drawn, cause
    if queued + 1 < QUEUE:
        return queued + 1
    _land(people, rooms, exposure, day, scratch, QUEUE)
    return 0


@stage
def _land(people: People, rooms: Rooms, exposure: Exposure, day: Day, scratch: Scratch, queued: int) -> None:
    """Test the queued attempts.

    Each test is a pass of its own, which reads one thing of a target and does not branch on it. So the cache
    misses of many targets overlap, and those who fail one test cost nothing more.
    """
    for index in range(queued):
        room = signed(scratch.seats[index])
        seat = bits(scratch.draws[index], 32, 32) * _seats(rooms, room) >> 32
        scratch.seats[index] = signed(rooms.first_seat[room]) + seat
        scratch.causes[index] |= rooms.kind[room]
    for index in range(queued):
        scratch.seats[index] = rooms.roster[scratch.seats[index]]

    kept, also = 0, State.RECOVERED if exposure.immunity.matters else State.SUSCEPTIBLE
    for index in range(queued):
        prefetch(people.state, _target_ahead(scratch, index, queued))
        state = people.state[scratch.seats[index] >> 3]
        kept = _keep_if(scratch, index, kept, (state == State.SUSCEPTIBLE) | (state == also))

    # Most who have a seat in a public place are not there now, which their routine alone shows.
    queued, kept, by_routine = kept, 0, slots_of_routine(day)
    for index in range(queued):
        seated, stretch = signed(scratch.seats[index]), stretch_of(scratch.causes[index])
        if len(day.laid_out):
            prefetch(day.laid_out, _target_ahead(scratch, index, queued))
            trips, unsure = signed(day.laid_out[seated >> 3]), stretch >= PERIODS
        else:
            prefetch(people.routine, _target_ahead(scratch, index, queued))
            trips, unsure = routine(people, day, seated >> 3, 0), by_routine >> (seated & 7) & 1 == 0
        kept = _keep_if(scratch, index, kept, unsure | (slot_in(trips, stretch) == seated & 7))

    queued, kept = kept, 0
    for index in range(queued):
        prefetch(people.age, _target_ahead(scratch, index, queued))
        seated = signed(scratch.seats[index])
        chance = exposure.susceptibility[people.age[seated >> 3]]
        if exposure.immunity.matters or day.any_masks:
            chance *= _open_to(people, exposure.immunity, day, seated, infector_of(scratch.causes[index]))
        luck = bits(scratch.draws[index], 0, _SUSCEPTIBILITY_BITS)
        kept = _keep_if(scratch, index, kept, luck < chance * 2.0**_SUSCEPTIBILITY_BITS)

    queued, kept = kept, 0
    for index in range(queued):
        _fetch_rooms(people, rooms, _target_ahead(scratch, index, queued))
        target, slot = signed(scratch.seats[index] >> 3), scratch.seats[index] & 7
        there = (
            slot_in(whole_itinerary(people, rooms, day, target), stretch_of(scratch.causes[index])) == slot
        )
        kept = _keep_if(scratch, index, kept, there & (people.flags[target] & signed(Flag.IN_CENTER) == 0))

    for index in range(kept):  # An atomic write waits for its memory, so all of that is asked for first.
        prefetch(people.hit, signed(scratch.seats[index] >> 3))
        people.next_day[scratch.seats[index] >> 3] = day.number
    for index in range(kept):
        atomic_min(people.hit, signed(scratch.seats[index] >> 3), scratch.causes[index])


@inline
def _target_ahead(scratch: Scratch, index: int, queued: int) -> int:
    return signed(scratch.seats[min(index + 2 * _AHEAD, queued - 1)] >> 3)


@inline
def _keep_if(scratch: Scratch, index: int, kept: int, passed: bool) -> int:
    """Move an attempt up behind those that have passed a test. Returns how many have, with it."""
    at = max(kept, 0)  # An index that cannot be negative needs no test for that.
    scratch.seats[at], scratch.draws[at] = scratch.seats[index], scratch.draws[index]
    scratch.causes[at] = scratch.causes[index]
    return kept + passed
