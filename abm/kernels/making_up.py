"""The trips that people make in place of those that a restriction has canceled."""

from abm.kernels.codes import ABOVE_TRIPS, ALL_DAY, Purpose, Slot
from abm.kernels.columns import Day, People
from abm.kernels.draws import bits, draw
from abm.kernels.intrinsics import anyone
from abm.kernels.itineraries import periods_at_home, periods_of, routine, trip_in
from abm.kernels.jit import inline
from abm.kernels.visits import spare_gatherings

MOST_LOST_DAYS = 2
"""An order marks each past day whose shopping is to be made up with a bit above those of the trips."""
_SHOP, _LEISURE, _OPEN, _VISIT = (own.value for own in (Slot.SHOP, Slot.LEISURE, Slot.OPEN, Slot.VISIT))


@inline
def made_up(
    people: People,
    day: Day,
    person: int,
    wished: int,
    barred: int,
    unwilling: int,
    invited: int,
    planned: int,
) -> int:
    """They fall in periods that are left free and not `planned`, and are never barred themselves.

    Nothing takes the place of a trip that the person is `unwilling` to make in any case.
    """
    drawn, lost = draw(day.run_key, Purpose.MAKING_UP, day.number, person), wished & barred
    free = periods_at_home(wished & ~barred) & ~planned

    needed = periods_of(lost, _SHOP)
    for days_ago in range(1, MOST_LOST_DAYS + 1):
        was_lost = barred >> ABOVE_TRIPS + days_ago - 1 & 1 != 0
        if anyone(was_lost):
            needed |= periods_of(routine(people, day, person, days_ago), _SHOP) * was_lost
    needed *= bits(drawn, 0, 16) < day.made_up_shopping
    shop = _nearest(free & ~periods_of(barred, _SHOP), needed)
    free &= ~shop

    lost &= ~unwilling  # Not so for shopping, where caution acts on the trip that is made up.
    visit = spare_gatherings(invited) & periods_of(barred & ~unwilling, _LEISURE) & free
    visit &= ~periods_of(barred, _VISIT)
    outdoors = (periods_of(lost, _LEISURE) | periods_of(lost, _VISIT)) & ~periods_of(barred, _OPEN)
    outdoors &= free & ~visit & ALL_DAY * (bits(drawn, 16, 16) < day.made_up_outdoors)
    return trip_in(shop, _SHOP) | trip_in(visit, _VISIT) | trip_in(outdoors, _OPEN)


@inline
def _nearest(possible: int, needed: int) -> int:
    """One period, if any is needed: the latest possible up to the first needed, or else the next after it."""
    possible *= needed != 0
    earlier = possible & 2 * (needed & 0 - needed) - 1
    latest = earlier & ~(earlier >> 1 | earlier >> 2 | earlier >> 3)
    return latest | (possible & 0 - possible) * (earlier == 0)
