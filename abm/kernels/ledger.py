"""What a day costs: everyone's itinerary, against the one that they would have had.

The stages are those of `whereabouts.itinerary`, but each runs over a whole block of people, which keeps
the loops short and free of branches. Work and school take two periods a day, and are counted by the period.
"""

import numpy as np

from abm.kernels.codes import WHOLE_DAY, WORKING, Cost, Flag, Job, Slot, State, Trade
from abm.kernels.columns import CERTAIN, Cursor, Day, LedgerArrays, People, Prices, Rooms, Scratch
from abm.kernels.intrinsics import all_bits_if
from abm.kernels.itineraries import how_many, periods_of, routine
from abm.kernels.jit import inline, kernel, signed, stage
from abm.kernels.making_up import made_up
from abm.kernels.scan import BLOCK, claim_block, find_in_block, find_in_span
from abm.kernels.visits import invitation
from abm.kernels.whereabouts import (
    as_moved,
    barred_by_orders,
    claim_to_go_out,
    given_up,
    left_if_not_chosen,
    planned_periods,
    turned_away,
    with_visits,
)

_UNABLE = Flag.LAID_UP.value | Flag.IN_CENTER.value | Flag.LAID_OFF.value


@kernel
def count_the_ill(
    people: People, day: Day, prices: Prices, arrays: LedgerArrays, scratch: Scratch, cursor: Cursor
) -> None:
    """Add up a day on which nothing but illness keeps anyone in."""
    start = claim_block(cursor)
    while start < len(people.state):
        laid_up = Flag.LAID_UP.value
        for index in range(find_in_block(people.flags, laid_up, 2 * laid_up - 1, start, scratch.found)):
            person = signed(scratch.found[index])
            _charge(people, prices, arrays, person, _periods(routine(people, day, person, 0)))
        start = claim_block(cursor)


@kernel
def count_everyone(
    people: People, rooms: Rooms, day: Day, prices: Prices, arrays: LedgerArrays, cursor: Cursor
) -> None:
    """Add up any day."""
    start = claim_block(cursor)
    while start < len(people.state):
        first, stop = _head_of_house(rooms, start), _head_of_house(rooms, start + BLOCK)
        _lay_out(people, rooms, day, arrays, first, stop)
        if day.any_one_per_house:
            _choose_one_per_house(people, rooms, day, arrays, first, stop)
        _add_up(people, day, prices, arrays, first, stop)
        if len(arrays.earned):
            _pay(people, rooms, prices, arrays, first, stop)
            _visit(rooms, arrays, first, stop)
        start = claim_block(cursor)


@inline
def _head_of_house(rooms: Rooms, person: int) -> int:
    """Blocks begin here, so that no two threads share a family."""
    if person >= len(rooms.of_person):
        return len(rooms.of_person)
    return signed(rooms.first_seat[rooms.of_person[person, Slot.HOUSE]])


@inline
def _periods(trips: int) -> int:
    """How many are spent at work or school."""
    return how_many(signed(trips) & WORKING)


@stage
def _lay_out(people: People, rooms: Rooms, day: Day, arrays: LedgerArrays, first: int, stop: int) -> None:
    # An index that the compiler knows to be positive needs no test for wrapping around.
    first = max(first, 0)
    for index in range(stop - first):
        arrays.free[index] = routine(people, day, first + index, 0)
        arrays.invited[index] = arrays.barred[index] = 0
    if day.any_visits:
        for index in range(stop - first):
            arrays.invited[index] = invitation(rooms, day, first + index)
            arrays.free[index] = with_visits(signed(arrays.free[index]), signed(arrays.invited[index]))
    if day.anyone_moved:
        for index in range(stop - first):
            arrays.free[index] = as_moved(day, first + index, signed(arrays.free[index]))
    if len(day.orders):
        for index in range(stop - first):
            person, invited = first + index, signed(arrays.invited[index])
            arrays.barred[index] = barred_by_orders(
                people, day, person, signed(people.state[person]), invited
            )
    if day.any_place_limited:
        for index in range(stop - first):
            arrays.barred[index] |= turned_away(rooms, day, first + index)
    for index in range(stop - first):
        arrays.allowed[index] = arrays.free[index] & ~arrays.barred[index]
        arrays.willing[index] = WHOLE_DAY & ~given_up(people, day, first + index)
    if day.makes_up:
        for index in range(stop - first):
            wished, barred = signed(arrays.free[index]), signed(arrays.barred[index])
            invited, planned = signed(arrays.invited[index]), planned_periods(day, first + index)
            unwilling = ~signed(arrays.willing[index])
            arrays.allowed[index] |= made_up(
                people, day, first + index, wished, barred, unwilling, invited, planned
            )
    for index in range(stop - first):
        kept = arrays.willing[index]
        at_large = people.flags[first + index] & signed(Flag.IN_CENTER) == 0
        arrays.willing[index] = arrays.free[index] & kept
        arrays.trips[index] = (arrays.allowed[index] & kept) * at_large


@stage
def _choose_one_per_house(
    people: People, rooms: Rooms, day: Day, arrays: LedgerArrays, first: int, stop: int
) -> None:
    # A loop over each house would be mispredicted at its end, so the best claim is carried along instead.
    first = max(first, 0)
    best, house = 0, -1
    for index in range(stop - first):
        own_house = signed(rooms.of_person[first + index, Slot.HOUSE])
        claim = claim_to_go_out(people, first + index, signed(arrays.trips[index]))
        best *= own_house == house
        arrays.marks[index] = (claim > best) | (own_house != house) << 1
        best, house = max(best, claim), own_house
    taken = 0
    for back in range(stop - first):  # The last of a house to have bettered the claim is its chosen one.
        index = max(stop - first - 1 - back, 0)
        mark, trips = signed(arrays.marks[index]), signed(arrays.trips[index])
        arrays.trips[index] = left_if_not_chosen(people, day, first + index, trips) | trips & -(
            mark & ~taken & 1
        )
        taken = (taken | mark) & ~(mark >> 1) & 1


@stage
def _add_up(people: People, day: Day, prices: Prices, arrays: LedgerArrays, first: int, stop: int) -> None:
    start = first = max(first, 0)
    while start < stop:
        district = signed(people.district[start])
        end = min(signed(arrays.district_bounds[district + 1]), stop)
        _add_up_the_able(people, prices, arrays, district, first, start, end)
        start = end
    for index in range(stop - first):
        if people.flags[first + index] & _UNABLE:
            _charge(
                people, prices, arrays, first + index, _periods(arrays.free[index] & ~arrays.trips[index])
            )
    if len(arrays.last_duty):
        for index in range(stop - first):
            last = arrays.last_duty[first + index]
            arrays.last_duty[first + index] = day.number if arrays.trips[index] & WORKING else last


@inline
def _add_up_the_able(
    people: People, prices: Prices, arrays: LedgerArrays, district: int, first: int, start: int, end: int
) -> None:
    """They differ only by job and connection, so their periods are counted first and priced after."""
    # Sixteen bits hold a block's sums, and let the processor take sixteen people at once.
    confined = online = offline = ordinary = essential = informal = np.uint16(0)
    start, skipped = max(start, 0), max(start - first, 0)
    for step in range(end - start):
        person, index = start + step, skipped + step
        trips, job = arrays.trips[index], people.job[person]
        confined = np.uint16(confined + ((arrays.willing[index] != 0) & (trips == 0)))
        missed = _periods(arrays.free[index] & ~trips) * (people.flags[person] & _UNABLE == 0)
        online = np.uint16(online + missed * ((job == Job.PUPIL) & ~prices.offline[person]))
        offline = np.uint16(offline + missed * ((job == Job.PUPIL) & prices.offline[person]))
        ordinary = np.uint16(ordinary + missed * (job == Job.ORDINARY))
        essential = np.uint16(essential + missed * (job == Job.ESSENTIAL))
        informal = np.uint16(informal + missed * (job == Job.INFORMAL))
    costs = arrays.costs[district]
    costs[Cost.CONFINED_DAYS] += confined
    costs[Cost.SCHOOL_DAYS_LOST] += online * prices.schooling_lost[0] + offline * prices.schooling_lost[1]
    for job, periods in ((Job.ORDINARY, ordinary), (Job.ESSENTIAL, essential), (Job.INFORMAL, informal)):
        costs[Cost.WORK_DAYS_LOST] += periods
        costs[Cost.INCOME_LOST] += periods * _unpaid(prices, district, job.value, job != Job.INFORMAL)


@inline
def _unpaid(prices: Prices, district: int, job: int, on_leave: bool) -> int:
    """The pay lost with one period."""
    return signed(prices.pay[district, job] * (CERTAIN - prices.paid_leave * on_leave) // CERTAIN)


@inline
def _work_lost(people: People, prices: Prices, person: int, missed: int) -> tuple[int, int]:
    """The periods of work and the pay that are lost with the periods missed."""
    job, flags = signed(people.job[person]), people.flags[person]
    missed *= (job != Job.PUPIL) & ((job != Job.REMOTE) | (flags & _UNABLE != 0))
    on_leave = (
        (job != Job.INFORMAL) & (flags & signed(Flag.LAID_OFF) == 0) & (people.state[person] != State.DEAD)
    )
    return missed, missed * _unpaid(prices, signed(people.district[person]), job, on_leave)


@inline
def _charge(people: People, prices: Prices, arrays: LedgerArrays, person: int, missed: int) -> None:
    """Charge a bed, and the periods missed, for someone who is unable to make them up at home."""
    costs, state = arrays.costs[people.district[person]], people.state[person]
    has_bed = people.flags[person] & signed(Flag.NO_BED) == 0
    costs[Cost.BED_DAYS] += (state >= State.WARD) & (state <= State.INTENSIVE_CARE) & has_bed
    costs[Cost.SCHOOL_DAYS_LOST] += missed * CERTAIN * (people.job[person] == Job.PUPIL)
    work, pay = _work_lost(people, prices, person, missed)
    costs[Cost.WORK_DAYS_LOST] += work
    costs[Cost.INCOME_LOST] += pay


@stage
def _pay(people: People, rooms: Rooms, prices: Prices, arrays: LedgerArrays, first: int, stop: int) -> None:
    """Note each person's pay, and their work at each firm."""
    first = max(first, 0)
    for index in range(stop - first):
        arrays.marks[index] = arrays.free[index] & WORKING * (people.job[first + index] >= Job.ORDINARY)
    for at in range(_find_marked(rooms, arrays, first, stop, Slot.WORK.value)):
        index = signed(arrays.found[at])
        person, free, job = first + index, signed(arrays.free[index]), people.job[first + index]
        missed, pay_lost = _work_lost(people, prices, person, _periods(free & ~arrays.trips[index]))
        pay = prices.pay[people.district[person], job]
        due, barred = _periods(free) * pay, _periods(free & ~arrays.allowed[index]) * (job != Job.REMOTE)
        arrays.earned[rooms.of_person[person, Slot.HOUSE]] += due - pay_lost
        formal = all_bits_if((job != Job.INFORMAL) & (people.state[person] != State.DEAD))
        firm = arrays.trade[max(arrays.places[at], 0)]
        firm[Trade.PAY_DUE] += due & formal
        firm[Trade.PAY_EARNED] += (due - missed * pay) & formal
        firm[Trade.PAY_GIVEN] += (due - pay_lost) & formal
        firm[Trade.PAY_BARRED] += barred * pay & formal


@stage
def _visit(rooms: Rooms, arrays: LedgerArrays, first: int, stop: int) -> None:
    """Note the custom of each shop and place of leisure."""
    first = max(first, 0)
    for slot in range(Slot.SHOP.value, Slot.LEISURE.value + 1):
        for index in range(stop - first):
            arrays.marks[index] = periods_of(signed(arrays.free[index] | arrays.trips[index]), slot)
        for at in range(_find_marked(rooms, arrays, first, stop, slot)):
            index, place = signed(arrays.found[at]), arrays.places[at]
            if place >= 0:
                arrays.trade[place, Trade.VISITS_USUAL] += how_many(
                    periods_of(signed(arrays.free[index]), slot)
                )
                arrays.trade[place, Trade.VISITS_MADE] += how_many(
                    periods_of(signed(arrays.trips[index]), slot)
                )


@inline
def _find_marked(rooms: Rooms, arrays: LedgerArrays, first: int, stop: int, slot: int) -> int:
    """List those whose mark is not 0, with their places. Returns how many."""
    count = find_in_span(arrays.marks, 1, WHOLE_DAY, 0, stop - first, arrays.found)
    # Gather all places before adding to any, so that their cache misses overlap.
    for at in range(count):
        room = rooms.of_person[first + signed(arrays.found[at]), slot]
        arrays.places[at] = signed(rooms.place[room]) - len(arrays.earned)
    return count
