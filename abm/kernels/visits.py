"""Who is asked to a gathering. The draws are the circle's, so its people agree without a list being kept.

A gathering's guests are a run of the circle's roster, in which a family's members sit together. It starts at
any seat and wraps around, so everyone is asked as often.
"""

import numpy as np

from abm.kernels.codes import ALL_DAY, DAYTIME, Purpose, Slot
from abm.kernels.columns import Array, Day, Rooms
from abm.kernels.draws import bits, branch, draw
from abm.kernels.itineraries import chosen_from
from abm.kernels.jit import inline
from abm.kernels.lanes import signed, wide

SMALLEST_GATHERING = 4
_RANK_SHIFT = 2 * DAYTIME


@inline
def invitation(rooms: Rooms, day: Day, person: int) -> int:
    """The person's usual gatherings of the day, spare ones, and place on the guest list, in one number."""
    circle = signed(rooms.of_person[person, Slot.VISIT])
    seats = signed(rooms.first_seat[circle + 1]) - signed(rooms.first_seat[circle])
    return invitation_to(day, circle, seats, signed(rooms.seat_in_circle[person]))


@inline
def invitation_to(day: Day, circle: int, seats: int, seat: int) -> int:
    """The same, for whoever has a seat in a circle of so many."""
    drawn = draw(day.run_key, Purpose.GATHERING, day.number, circle)
    held = chosen_from(day.gatherings, day.weekday, 0, drawn) & (1 << _RANK_SHIFT) - 1
    guests = branch(drawn, 0)
    rank = seat - (bits(guests, 0, 16) * seats >> 16)
    rank += seats * (rank < 0)
    # The square of a uniform number makes most gatherings small, and a few as large as the circle.
    luck, more = bits(guests, 16, 16), (seats - SMALLEST_GATHERING + 1) * (seats >= SMALLEST_GATHERING)
    size = SMALLEST_GATHERING + bits(wide(more * luck) * wide(luck), 32, 16)
    return held * (rank < size) | rank << _RANK_SHIFT


@inline
def usual_gatherings(invited: int) -> int:
    """Their periods."""
    return invited & ALL_DAY


@inline
def spare_gatherings(invited: int) -> int:
    """The periods of those to which only people go who are kept from their place of leisure."""
    return invited >> DAYTIME & ALL_DAY


@inline
def guests_before(invited: int) -> int:
    """How many are asked ahead of the person."""
    return invited >> _RANK_SHIFT


def mean_gathering(seats: Array) -> Array:
    """In circles of so many people, to within a tenth of a person."""
    return np.minimum(SMALLEST_GATHERING + np.maximum((seats - SMALLEST_GATHERING + 1) / 3 - 0.45, 0), seats)
