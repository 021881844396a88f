"""Each room's roster: made from each person's rooms by a counting sort, and told of the place's limit."""

from abm.kernels.codes import Slot
from abm.kernels.columns import ALL_KEPT_OUT, CERTAIN, Array, Rooms
from abm.kernels.intrinsics import prefetch
from abm.kernels.jit import kernel
from abm.kernels.lanes import signed, wide

_AHEAD = 8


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
        for slot in range(Slot.WORK.value, rooms_of_person.shape[1]):
            ahead = rooms_of_person[min(person + _AHEAD, len(rooms_of_person) - 1), slot]
            prefetch(roster, signed(cursor[ahead]))
        circle = rooms_of_person[person, Slot.VISIT]
        seat_in_circle[person] = cursor[circle] - first_seat[circle]
        for slot in range(rooms_of_person.shape[1]):
            room = rooms_of_person[person, slot]
            if slot == 0 or room != rooms_of_person[person, 0]:
                roster[cursor[room]] = person << 3 | slot
                cursor[room] += 1


@kernel
def note_capacities(rooms: Rooms, capacity: Array, noted: Array, kept_out: Array) -> None:
    """Bring a `Day.kept_out` up to date. `noted` has the capacities that it shows, but for the houses'."""
    houses = len(capacity) - len(noted)
    for room in range(houses, len(rooms.place)):
        place = signed(rooms.place[room])
        if capacity[place] != noted[place - houses]:
            share = wide(min(CERTAIN - signed(capacity[place]), ALL_KEPT_OUT))
            for seat in range(signed(rooms.first_seat[room]), signed(rooms.first_seat[room + 1])):
                person, slot = signed(rooms.roster[seat]) >> 3, signed(rooms.roster[seat]) & 7
                if slot <= Slot.OPEN:
                    shift = wide(16 * (slot - 1))
                    kept_out[person] = kept_out[person] & ~(wide(ALL_KEPT_OUT) << shift) | share << shift
    for place in range(len(noted)):
        noted[place] = capacity[houses + place]
