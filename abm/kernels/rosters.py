"""Turns each person's rooms into each room's roster, by a counting sort."""

from abm.kernels.codes import Slot
from abm.kernels.columns import Array
from abm.kernels.jit import kernel


@kernel
def count_seats(rooms_of_person: Array, seats: Array) -> None:
    """Count each room's regulars. A slot that points at the person's own house is unused."""
    for person in range(len(rooms_of_person)):
        for slot in range(rooms_of_person.shape[1]):
            if slot == 0 or rooms_of_person[person, slot] != rooms_of_person[person, 0]:
                seats[rooms_of_person[person, slot]] += 1


@kernel
def fill_rosters(
    rooms_of_person: Array, first_seat: Array, roster: Array, seat_in_circle: Array, cursor: Array
) -> None:
    """Seat each room's regulars, in order of person, at the room's cursor, which starts at its first seat."""
    for person in range(len(rooms_of_person)):
        circle = rooms_of_person[person, Slot.VISIT]
        seat_in_circle[person] = cursor[circle] - first_seat[circle]
        for slot in range(rooms_of_person.shape[1]):
            room = rooms_of_person[person, slot]
            if slot == 0 or room != rooms_of_person[person, 0]:
                roster[cursor[room]] = person << 3 | slot
                cursor[room] += 1
