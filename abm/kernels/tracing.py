"""Finds the contacts of confirmed cases."""

import numpy as np

from abm.kernels.codes import Kind, Purpose, Slot
from abm.kernels.columns import Array, Rooms
from abm.kernels.draws import branch, draw, uniform
from abm.kernels.jit import kernel
from abm.kernels.lanes import signed


@kernel
def trace(
    rooms: Rooms,
    run_key: np.uint64,
    day: int,
    cases: Array,
    found: Array,
    last_duty: Array,
    since: int,
    traced_day: Array,
) -> None:
    """Set the `traced_day` of housemates, and of classmates or colleagues who were there `since` a day.

    `found` is the chance of finding each, by kind of place.
    """
    for case in cases:
        key = draw(run_key, Purpose.TRACING, day, case)
        for slot in range(Slot.HOUSE.value, Slot.WORK.value + 1):
            room = rooms.of_person[case, slot]
            at_home = rooms.kind[room] == Kind.HOUSE
            if slot == Slot.WORK and (at_home or last_duty[case] < since):
                continue
            for seat in range(signed(rooms.first_seat[room]), signed(rooms.first_seat[room + 1])):
                other = signed(rooms.roster[seat] >> 3)
                met = (
                    other != case
                    and rooms.roster[seat] & 7 == slot
                    and (at_home or last_duty[other] >= since)
                )
                if met and uniform(branch(key, 2 * other + slot)) < found[rooms.kind[room]]:
                    traced_day[other] = day
