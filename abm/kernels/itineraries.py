"""How a person's day is written in one number.

An *itinerary* has four bits for each trip, one for each period of daytime. At most one trip has its bit set
in a period, and with none the person is at home. Above those are five bits for rides on public transport,
one before each period.

A *stretch* is a part of the day that is spent in one room: first the five periods, then the five rides.
"""

import numpy as np

from abm.kernels.codes import ABOVE_TRIPS, ALL_DAY, DAYTIME, EVERY_TRIP, Period, Purpose, Routine, Slot
from abm.kernels.columns import Array, Day, People
from abm.kernels.draws import draw
from abm.kernels.jit import inline
from abm.kernels.lanes import signed
from abm.kernels.quarters import quarters_reaching

PERIODS = len(Period)
STRETCHES = 2 * PERIODS
TIMETABLE_CERTAIN = 1 << 15
_FIFTEEN_BITS_A_PERIOD = np.uint64(0x7FFF_7FFF_7FFF_7FFF)
_ROUTINES = len(Routine)


@inline
def chosen_from(table: Array, first: int, later: int, drawn: np.uint64) -> int:
    """The bits of a timetable's row `first + later` that come true. One draw serves all four periods."""
    # In each period, it is the first whose cumulative chance is not reached.
    passed = quarters_reaching(drawn & _FIFTEEN_BITS_A_PERIOD, table, first, later)
    return ~passed & (passed << DAYTIME | ALL_DAY) & 0xFFFF


@inline
def routine(people: People, day: Day, person: int, days_ago: int) -> int:
    """The trips, visits apart, that the person would make on a day with nothing to stop them."""
    weekday = day.weekday - days_ago + 7 * (day.weekday < days_ago)
    drawn = draw(day.run_key, Purpose.ROUTINE, day.number - days_ago, person)
    return chosen_from(day.timetable, weekday * _ROUTINES, signed(people.routine[person]), drawn)


@inline
def periods_of(trips: int, slot: int) -> int:
    """The set of periods in which one trip is made."""
    return trips >> DAYTIME * (slot - 1) & ALL_DAY


@inline
def trip_in(periods: int, slot: int) -> int:
    """The reverse of `periods_of`."""
    return periods << DAYTIME * (slot - 1)


@inline
def periods_at_home(trips: int) -> int:
    """The set of periods with no trip."""
    return ~(trips | trips >> 4 | trips >> 8 | trips >> 12 | trips >> 16) & ALL_DAY


@inline
def how_many(periods: int) -> int:
    """The size of a set of periods, or of rides."""
    # The mask changes nothing, but tells the compiler that a product with it needs few bits.
    return periods - (periods >> 1) - (periods >> 2) - (periods >> 3) - (periods >> 4) & 7


@inline
def slot_in(trips: int, stretch: int) -> int:
    """Which of their rooms an itinerary puts a person in. For a ride that is not taken, it is the house."""
    if stretch >= PERIODS:
        return Slot.TRANSIT.value * (trips >> ABOVE_TRIPS + stretch - PERIODS & 1)
    # At most one digit of this is 1, and the product moves that digit's slot to the fifth place.
    made = trips >> stretch & EVERY_TRIP * (stretch < DAYTIME)
    return made * 0x12345 >> 16 & 7
