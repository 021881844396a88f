"""What a day costs: everyone's itinerary, against the one that they would have had.

Work and school take two periods a day, and are counted by the period.
"""

from typing import Any

from abm.kernels.codes import VISIT_BITS, WHOLE_DAY, WORKING, Cost, Flag, Job, Slot, State, Trade
from abm.kernels.columns import CERTAIN, Accounts, Cursor, Day, Itineraries, People, Prices, Scratch, Ties
from abm.kernels.everyone import lay_out_span
from abm.kernels.intrinsics import all_bits_if, for_job, prefetch, total
from abm.kernels.itineraries import how_many, periods_of, routine
from abm.kernels.jit import inline, kernel, stage
from abm.kernels.lanes import BATCH, batch, signed, wide
from abm.kernels.scan import BLOCK, claim_block, find_in_block, find_in_span

SPAN = 2048
"""The people whose itineraries are kept at once. So few stay in the nearest cache."""
EARNED = len(Trade)
"""The last row of `Accounts.pay`."""
_AHEAD = 16
_UNABLE = Flag.LAID_UP.value | Flag.IN_CENTER.value | Flag.LAID_OFF.value


@kernel
def count_the_ill(
    people: People, day: Day, prices: Prices, accounts: Accounts, scratch: Scratch, cursor: Cursor
) -> None:
    """Add up a day on which nothing but illness keeps anyone in."""
    start = claim_block(cursor)
    while start < len(people.state):
        laid_up = Flag.LAID_UP.value
        for index in range(find_in_block(people.flags, laid_up, 2 * laid_up - 1, start, scratch.found)):
            person = signed(scratch.found[index])
            missed, district = _periods(routine(people, day, person, 0)), signed(people.district[person])
            work, pay = _work_lost(people, prices, district, person, missed)
            costs = accounts.costs[district]
            costs[Cost.BED_DAYS] += _is_in_a_bed(people, person)
            costs[Cost.SCHOOL_DAYS_LOST] += _schooling_lost(people, prices, person, missed)
            costs[Cost.WORK_DAYS_LOST] += work
            costs[Cost.INCOME_LOST] += signed(pay)
        start = claim_block(cursor)


@kernel
def count_everyone(
    people: People,
    ties: Ties,
    day: Day,
    prices: Prices,
    stages: Itineraries,
    accounts: Accounts,
    cursor: Cursor,
) -> None:
    """Add up any day, and fill its `laid_out`."""
    start = claim_block(cursor)
    while start < len(people.state):
        first, end = _head_of_house(ties, start), _head_of_house(ties, start + BLOCK)
        while first < end:
            border = signed(ties.district_bounds[signed(people.district[first]) + 1])
            stop = min(_head_of_house(ties, first + SPAN), border, end)
            lay_out_span(people, ties, day, stages, first, stop)
            _add_up(people, day, prices, stages, accounts, first, stop)
            if len(accounts.earned):
                _pay(people, ties, day, prices, stages, accounts, first, stop)
                _visit(ties, day, stages, accounts, first, stop)
            first = stop
        start = claim_block(cursor)


@inline
def _head_of_house(ties: Ties, person: int) -> int:
    """Spans begin here, so that no two share a family."""
    if person >= len(ties.house):
        return len(ties.house)
    while person > 0 and ties.house[person - 1] == ties.house[person]:
        person -= 1
    return person


@inline
def _periods(trips: int) -> int:
    """How many are spent at work or school."""
    return how_many(signed(trips) & WORKING)


@inline
def _is_in_a_bed(people: People, person: int) -> Any:
    state, has_bed = people.state[person], people.flags[person] & signed(Flag.NO_BED) == 0
    return (state >= State.WARD) & (state <= State.INTENSIVE_CARE) & has_bed


@inline
def _schooling_lost(people: People, prices: Prices, person: int, missed: int) -> int:
    """Those who are able make up a part of it at home, and more with a connection."""
    online, offline = prices.schooling_lost[0], prices.schooling_lost[1]
    share = online + (offline - online) * prices.offline[person]
    share += (CERTAIN - share) * (people.flags[person] & _UNABLE != 0)
    return signed(share * missed * (people.job[person] == Job.PUPIL))


@inline
def _work_lost(people: People, prices: Prices, district: int, person: int, missed: int) -> tuple[int, Any]:
    """The periods of work and the pay that are lost with the periods missed."""
    job, flags = signed(people.job[person]), people.flags[person]
    missed *= (job != Job.PUPIL) & ((job != Job.REMOTE) & (job != Job.NONE) | (flags & _UNABLE != 0))
    has_no_leave = (flags & signed(Flag.LAID_OFF) != 0) | (people.state[person] == State.DEAD)
    unpaid = wide(for_job(prices.unpaid[district], job))
    of_leave = wide(for_job(prices.pay[district], job)) - unpaid
    return missed, wide(missed) * (unpaid + (of_leave & wide(all_bits_if(has_no_leave))))


@stage
def _add_up(
    people: People, day: Day, prices: Prices, stages: Itineraries, accounts: Accounts, first: int, stop: int
) -> None:
    district = signed(people.district[first])
    confined = beds = schooling = work = pay = 0
    for start in range(first, stop, BATCH):
        who, at = batch(start, stop), batch(start - first, stop - first)
        trips = day.laid_out[who]
        missed = _periods(stages.free[at] & ~trips)
        periods, money = _work_lost(people, prices, district, who, missed)
        work, pay = work + periods, pay + money
        confined += (stages.willing[at] != 0) & (trips == 0)
        beds += _is_in_a_bed(people, who)
        schooling += _schooling_lost(people, prices, who, missed)
        if len(accounts.last_duty):
            last = accounts.last_duty[who]
            accounts.last_duty[who] = last + (day.number - last) * (trips & WORKING != 0)
    costs = accounts.costs[district]
    costs[Cost.CONFINED_DAYS] += total(confined)
    costs[Cost.BED_DAYS] += total(beds)
    costs[Cost.SCHOOL_DAYS_LOST] += total(schooling)
    costs[Cost.WORK_DAYS_LOST] += total(work)
    costs[Cost.INCOME_LOST] += total(pay)


@stage
def _pay(
    people: People,
    ties: Ties,
    day: Day,
    prices: Prices,
    stages: Itineraries,
    accounts: Accounts,
    first: int,
    stop: int,
) -> None:
    """Note each person's pay, and their work at each firm."""
    district, sums = signed(people.district[first]), accounts.pay
    for start in range(first, stop, BATCH):
        who, at = batch(start, stop), batch(start - first, stop - first)
        free, job = stages.free[at], people.job[who]
        missed, pay_lost = _work_lost(people, prices, district, who, _periods(free & ~day.laid_out[who]))
        pay, periods = for_job(prices.pay[district], job), _periods(free)
        barred = _periods(free & ~stages.allowed[at]) * (job != Job.REMOTE)
        formal = (job != Job.INFORMAL) & (people.state[who] != State.DEAD)
        stages.marks[at] = periods * (job >= Job.ORDINARY)
        sums[EARNED][at] = periods * pay - pay_lost
        sums[Trade.PAY_DUE.value][at] = periods * pay * formal
        sums[Trade.PAY_EARNED.value][at] = (periods - missed) * pay * formal
        sums[Trade.PAY_GIVEN.value][at] = (periods * pay - pay_lost) * formal
        sums[Trade.PAY_BARRED.value][at] = barred * pay * formal
    houses, places = ties.house[first:stop], ties.places[Slot.WORK.value - 1][first:stop]
    count = find_in_span(stages.marks, 1, WHOLE_DAY, 0, stop - first, stages.found)
    earned, house = 0, -1
    for found in range(count):
        prefetch(accounts.trade, EARNED * signed(places[wide(stages.found[min(found + _AHEAD, count - 1)])]))
        index = wide(stages.found[found])
        # A family's sum is carried along, since reading back what was just written is slow.
        earned = (earned & all_bits_if(houses[index] == house)) + sums[EARNED, index]
        house = signed(houses[index])
        accounts.earned[wide(house)] = earned
        firm = accounts.trade[wide(max(places[index], 0))]
        for kind in range(EARNED):
            firm[kind] += sums[kind, index]


@stage
def _visit(ties: Ties, day: Day, stages: Itineraries, accounts: Accounts, first: int, stop: int) -> None:
    """Note the custom of each shop and place of leisure."""
    for slot in range(Slot.SHOP.value, Slot.LEISURE.value + 1):
        places, visits = ties.places[slot - 1][first:stop], accounts.pay[0]
        for start in range(first, stop, BATCH):
            who, at = batch(start, stop), batch(start - first, stop - first)
            usual = how_many(periods_of(stages.free[at], slot)) * (places[at] >= 0)
            made = how_many(periods_of(day.laid_out[who], slot)) * (places[at] >= 0)
            visits[at], stages.marks[at] = (
                wide(usual) | wide(made) << wide(VISIT_BITS),
                places[at] * (places[at] >= 0),
            )
        for index in range(stop - first):  # So many have a visit that it is quicker not to look for them.
            accounts.visits[wide(stages.marks[index])] += visits[index]
