"""Who is asked to a gathering. The draws are the circle's, so its people agree without a list being kept.

A gathering's guests are a run of the circle's roster, in which a family's members sit together. It starts at
any seat and wraps around, so everyone is asked as often.
"""

import numpy as np

from abm.kernels.codes import ALL_DAY, DAYTIME, Purpose, Slot
from abm.kernels.columns import Array, Day, Rooms
from abm.kernels.draws import bits, branch, draw
from abm.kernels.intrinsics import all_bits_if
from abm.kernels.itineraries import chosen_from
from abm.kernels.jit import inline, kernel
from abm.kernels.lanes import BATCH, batch, signed, wide

SMALLEST_GATHERING = 4
_RANK_SHIFT = 2 * DAYTIME


@inline
def invitation(rooms: Rooms, day: Day, person: int) -> int:
    """The person's usual gatherings of the day, spare ones, and place on the guest list, in one number."""
    circle = signed(rooms.of_person[person, Slot.VISIT])
    seats = signed(rooms.first_seat[circle + 1]) - signed(rooms.first_seat[circle])
    gathering = _gathering(day.gatherings, day.weekday, day.run_key, day.number, circle, seats)
    return invitation_to(gathering, signed(rooms.seat_in_circle[person]))


@inline
def invitation_to(gathering: np.uint64, seat: int) -> int:
    """The same, for whoever has a seat in the circle of this gathering."""
    held, first = bits(gathering, 0, 16), bits(gathering, 16, 16)
    size, seats = bits(gathering, 32, 16), bits(gathering, 48, 16)
    rank = seat - first + (seats & all_bits_if(seat < first))
    return held * (rank < size) | rank << _RANK_SHIFT


@kernel
def draw_gatherings(
    chances: Array, weekday: int, run_key: np.uint64, day: int, first_seat: Array, first: int, found: Array
) -> None:
    """Fill `found` with the day's gathering of each circle. Their rooms begin at `first`."""
    stop = first + len(found)
    for start in range(first, stop, BATCH):
        circles = batch(start, stop)
        seats = first_seat[batch(start + 1, stop + 1)] - first_seat[circles]
        found[batch(start - first, len(found))] = _gathering(chances, weekday, run_key, day, circles, seats)


@inline
def _gathering(
    chances: Array, weekday: int, run_key: np.uint64, day: int, circle: int, seats: int
) -> np.uint64:
    """In 16 bits each: when a circle gathers, its first guest's seat, its guests, and its seats."""
    drawn = draw(run_key, Purpose.GATHERING, day, circle)
    held = chosen_from(chances, weekday, 0, drawn) & (1 << _RANK_SHIFT) - 1
    guests = branch(drawn, 0)
    first = bits(wide(bits(guests, 0, 16)) * wide(seats), 16, 16)
    # The square of a uniform number makes most gatherings small, and a few as large as the circle.
    luck, more = bits(guests, 16, 16), (seats - SMALLEST_GATHERING + 1) * (seats >= SMALLEST_GATHERING)
    size = SMALLEST_GATHERING + bits(wide(more) * wide(luck) * wide(luck), 32, 16)
    return wide(held) | wide(first) << wide(16) | wide(size) << wide(32) | wide(seats) << wide(48)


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
