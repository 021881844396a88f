"""The itineraries of all of a span of people, worked out a batch at a time.

The stages are those of `whereabouts.itinerary`, and most are the same functions. A span lies within one
district, and holds whole families.
"""

from abm.kernels.codes import Flag, Slot
from abm.kernels.columns import CERTAIN, Day, Itineraries, People, Ties
from abm.kernels.draws import bits
from abm.kernels.intrinsics import all_bits_if
from abm.kernels.itineraries import periods_of, routine, trip_in
from abm.kernels.jit import inline, stage
from abm.kernels.lanes import BATCH, batch, signed, wide
from abm.kernels.making_up import made_up
from abm.kernels.orders import ANY_SIZE, is_bound
from abm.kernels.quarters import EVERY_QUARTER, trips_kept_out
from abm.kernels.visits import guests_before, invitation_to
from abm.kernels.whereabouts import (
    as_moved,
    claim_to_go_out,
    given_up,
    left_if_not_chosen,
    planned_periods,
    turned_away,
    turns_of,
    with_visits,
)

_CLAIMS = 4


@stage
def lay_out_span(people: People, ties: Ties, day: Day, stages: Itineraries, first: int, stop: int) -> None:
    """Fill their part of `day.laid_out`, and `stages` from its start."""
    district = signed(people.district[first])
    if day.any_visits:
        circles = ties.circle[first:stop]
        for index in range(len(circles)):
            stages.gathering[index] = stages.gatherings[circles[index]]
    for start in range(first, stop, BATCH):
        who, at = batch(start, stop), batch(start - first, stop - first)
        wished, invited, barred = routine(people, day, who, 0), 0, 0
        if day.any_visits:
            invited = invitation_to(stages.gathering[at], ties.seat_in_circle[who])
            wished = with_visits(wished, invited)
        if day.anyone_moved:
            wished = as_moved(day, who, wished)
        if len(day.orders):
            barred = _barred_by_orders(people, day, who, district, invited)
        if day.any_place_limited:
            barred |= turned_away(day, who)
        allowed, unwilling = wished & ~barred, given_up(people, day, who)
        if day.makes_up:
            allowed |= made_up(
                people, day, who, wished, barred, unwilling, invited, planned_periods(day, who)
            )
        stages.free[at], stages.allowed[at], stages.willing[at] = wished, allowed, wished & ~unwilling
        day.laid_out[who] = (allowed & ~unwilling) * (people.flags[who] & signed(Flag.IN_CENTER) == 0)
    if day.any_one_per_house and day.one_per_house[district]:
        _choose_one_per_house(people, ties, day, stages, first, stop)


@inline
def _barred_by_orders(people: People, day: Day, who: int, district: int, invited: int) -> int:
    """Like `whereabouts.barred_by_orders`. A batch cannot look into long tables, so it tests each order."""
    table, barred = day.orders[0], 0
    for number in range(table.count):
        if table.by_district[district] >> number & 1:
            order = table.listed[number]
            bound, trips = is_bound(order, people, who), order.trips
            if order.by_name:
                bound &= bits(day.selected[who], number, 1) != 0
            if order.guests != ANY_SIZE:
                bound &= guests_before(invited) >= order.guests
            elif order.allowed:
                over = trips_kept_out(turns_of(day, who), wide(CERTAIN - order.allowed) * wide(EVERY_QUARTER))
                over |= trip_in(periods_of(over, Slot.LEISURE.value), Slot.VISIT.value)
                trips &= over
            barred |= trips & all_bits_if(bound)
    return barred


@inline
def _choose_one_per_house(
    people: People, ties: Ties, day: Day, stages: Itineraries, first: int, stop: int
) -> None:
    """The chosen one has a better claim than all before them in the house, and no worse than any after."""
    count, compliance = stop - first, day.one_per_house[people.district[first]]
    for start in range(first, stop, BATCH):
        who, at = batch(start, stop), batch(start - first, count)
        # With the house's number in it, a claim beats those of all earlier houses, or of all later ones.
        claim, house = claim_to_go_out(people, who, day.laid_out[who]), _CLAIMS * ties.house[who]
        stages.marks[at], stages.found[at] = claim + house, claim - house
    earlier = later = -_CLAIMS * len(ties.house)
    for step in range(count):
        back = max(count - 1 - step, 0)  # An index that cannot be negative needs no test for that.
        forward, backward = signed(stages.marks[step]), signed(stages.found[back])
        stages.marks[step], stages.found[back] = earlier, later
        earlier, later = max(earlier, forward), max(later, backward)
    for start in range(first, stop, BATCH):
        who, at = batch(start, stop), batch(start - first, count)
        trips = day.laid_out[who]
        claim, house = claim_to_go_out(people, who, trips), _CLAIMS * ties.house[who]
        is_chosen = (claim > 0) & (claim + house > stages.marks[at]) & (claim - house >= stages.found[at])
        day.laid_out[who] = left_if_not_chosen(people, compliance, who, trips) | trips * is_chosen
