"""What a day costs: everyone's itinerary, against the one that they would have had.

The stages are those of `whereabouts.itinerary`, but each runs over a whole block of people, which keeps
the loops short and free of branches. Work and school take two periods a day, and are counted by the period.
"""

from abm.kernels.codes import Cost, Flag, Job, Kind, Slot, State, Trade
from abm.kernels.columns import CERTAIN, Array, Books, Day, People, Prices, Rooms, Scratch
from abm.kernels.jit import inline, kernel, signed, stage
from abm.kernels.scan import BLOCK, claim_block, find_in_block
from abm.kernels.whereabouts import (
    ALL_DAY,
    as_moved,
    barred_by_orders,
    claim_to_go_out,
    given_up,
    left_if_not_chosen,
    routine,
    turned_away,
)


@kernel
def count_the_ill(
    people: People, day: Day, prices: Prices, books: Books, scratch: Scratch, cursor: Array
) -> None:
    """Add up a day on which nothing but illness keeps anyone in."""
    start = claim_block(cursor)
    while start < len(people.state):
        laid_up = Flag.LAID_UP.value
        for index in range(find_in_block(people.flags, laid_up, 2 * laid_up - 1, start, scratch.found)):
            person = signed(scratch.found[index])
            _charge(people, prices, books, person, _periods(routine(people, day, person)))
        start = claim_block(cursor)


@kernel
def count_everyone(
    people: People, rooms: Rooms, day: Day, prices: Prices, books: Books, cursor: Array
) -> None:
    """Add up any day."""
    start = claim_block(cursor)
    while start < len(people.state):
        first, stop = _head_of_house(rooms, start), _head_of_house(rooms, start + BLOCK)
        _lay_out(people, rooms, day, books, first, stop)
        if day.any_one_per_house:
            _choose_one_per_house(people, rooms, day, books, first, stop)
        _add_up(people, rooms, day, prices, books, first, stop)
        start = claim_block(cursor)


@inline
def _head_of_house(rooms: Rooms, person: int) -> int:
    """Blocks begin here, so that no two threads share a family."""
    if person >= len(rooms.of_person):
        return len(rooms.of_person)
    return signed(rooms.first_seat[rooms.of_person[person, Slot.HOUSE]])


@inline
def _periods(trips: int) -> int:
    """In how many periods the first trip is made."""
    return (trips & ALL_DAY) * ALL_DAY >> 12 & 0xF


@stage
def _lay_out(people: People, rooms: Rooms, day: Day, books: Books, first: int, stop: int) -> None:
    # An index that the compiler knows to be positive needs no test for wrapping around.
    first = max(first, 0)
    for index in range(stop - first):
        books.free[index] = routine(people, day, first + index)
    if day.anyone_moved:
        for index in range(stop - first):
            books.free[index] = as_moved(day, first + index, books.free[index])
    for index in range(stop - first):
        books.allowed[index] = books.free[index]
        books.willing[index] = books.free[index] & ~given_up(people, day, first + index)
    if len(day.orders):
        for index in range(stop - first):
            person = first + index
            books.allowed[index] &= ~barred_by_orders(people, day, person, signed(people.state[person]))
    if day.any_place_limited:
        for index in range(stop - first):
            books.allowed[index] &= ~turned_away(rooms, day, first + index, books.allowed[index])
    for index in range(stop - first):
        at_large = people.flags[first + index] & signed(Flag.IN_CENTER) == 0
        books.trips[index] = (books.allowed[index] & books.willing[index]) * at_large


@stage
def _choose_one_per_house(
    people: People, rooms: Rooms, day: Day, books: Books, first: int, stop: int
) -> None:
    head = first
    while head < stop:
        end = signed(rooms.first_seat[rooms.of_person[head, Slot.HOUSE] + 1])
        best, chosen, chosen_trips = 0, head, 0
        for person in range(head, end):
            trips = signed(books.trips[person - first])
            claim = claim_to_go_out(people, person, trips)
            if claim > best:
                best, chosen, chosen_trips = claim, person, trips
            books.trips[person - first] = left_if_not_chosen(people, day, person, trips)
        books.trips[chosen - first] |= chosen_trips
        head = end


@stage
def _add_up(
    people: People, rooms: Rooms, day: Day, prices: Prices, books: Books, first: int, stop: int
) -> None:
    houses = len(books.earned)
    for person in range(first, stop):
        index = person - first
        free, trips = signed(books.free[index]), signed(books.trips[index])
        books.costs[people.district[person], Cost.CONFINED_DAYS] += (books.willing[index] != 0) & (trips == 0)
        missed, pay_lost = _periods(free & ~trips), 0
        if missed or people.flags[person] & signed(Flag.LAID_UP):
            missed, pay_lost = _charge(people, prices, books, person, missed)
        if len(books.last_duty) and trips & ALL_DAY:
            books.last_duty[person] = day.number
        if houses and free:
            _trade(people, rooms, prices, books, person, index, missed, pay_lost)


@inline
def _charge(people: People, prices: Prices, books: Books, person: int, missed: int) -> tuple[int, int]:
    """Charge a bed, and the periods missed. Returns the periods of work and the pay that were lost."""
    district, job, flags, state = (
        people.district[person],
        people.job[person],
        people.flags[person],
        people.state[person],
    )
    in_bed = (state >= State.WARD) & (state <= State.INTENSIVE_CARE) & (flags & signed(Flag.NO_BED) == 0)
    books.costs[district, Cost.BED_DAYS] += in_bed
    able = flags & (signed(Flag.LAID_UP) | signed(Flag.IN_CENTER) | signed(Flag.LAID_OFF)) == 0
    pupil = job == Job.PUPIL
    schooling = prices.schooling_lost[signed(prices.offline[person])] if able else CERTAIN
    books.costs[district, Cost.SCHOOL_DAYS_LOST] += missed * schooling * pupil
    missed *= (not pupil) & (not (able & (job == Job.REMOTE)))
    on_leave = (job != Job.INFORMAL) & (flags & signed(Flag.LAID_OFF) == 0) & (state != State.DEAD)
    pay_lost = missed * prices.pay[district, job] * (CERTAIN - prices.paid_leave * on_leave) // CERTAIN
    books.costs[district, Cost.WORK_DAYS_LOST] += missed
    books.costs[district, Cost.INCOME_LOST] += pay_lost
    return missed, pay_lost


@inline
def _trade(
    people: People,
    rooms: Rooms,
    prices: Prices,
    books: Books,
    person: int,
    index: int,
    missed: int,
    pay_lost: int,
) -> None:
    """Note the person's pay, and their work and custom at each firm."""
    houses, job = len(books.earned), people.job[person]
    free, trips = signed(books.free[index]), signed(books.trips[index])
    if free & ALL_DAY and job >= Job.ORDINARY:
        pay = prices.pay[people.district[person], job]
        due = _periods(free) * pay
        books.earned[rooms.of_person[person, Slot.HOUSE]] += due - pay_lost
        if job != Job.INFORMAL and people.state[person] != State.DEAD:
            firm = signed(rooms.place[rooms.of_person[person, Slot.WORK]]) - houses
            books.trade[firm, Trade.PAY_DUE] += due
            books.trade[firm, Trade.PAY_EARNED] += due - missed * pay
            books.trade[firm, Trade.PAY_GIVEN] += due - pay_lost
            books.trade[firm, Trade.PAY_BARRED] += (
                _periods(free & ~books.allowed[index]) * pay * (job != Job.REMOTE)
            )
    for slot in range(Slot.SHOP.value, Slot.LEISURE.value + 1):
        usual = _periods(free >> slot - 1)
        if usual and rooms.kind[rooms.of_person[person, slot]] != Kind.HOUSE:
            firm = signed(rooms.place[rooms.of_person[person, slot]]) - houses
            books.trade[firm, Trade.VISITS_USUAL] += usual
            books.trade[firm, Trade.VISITS_MADE] += _periods(trips >> slot - 1)
