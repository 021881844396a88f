"""Finds the contacts of confirmed cases."""

import numpy as np

from abm.kernels.codes import Kind, Purpose, Slot
from abm.kernels.columns import Array, Cursor, Rooms, Scratch
from abm.kernels.draws import branch, draw, uniform
from abm.kernels.jit import kernel
from abm.kernels.lanes import signed
from abm.kernels.scan import claim_block, find_in_block

_LOOK_BACK_DAYS = 7


@kernel
def trace(
    rooms: Rooms,
    run_key: np.uint64,
    day: int,
    cases_of: int,
    found: Array,
    confirmed_day: Array,
    last_duty: Array,
    traced_day: Array,
    scratch: Scratch,
    cursor: Cursor,
) -> None:
    """For the cases of a day, set the `traced_day` of housemates, and of recent classmates or colleagues.

    `found` is the chance of finding each, by kind of place.
    """
    since, start = cases_of - _LOOK_BACK_DAYS, claim_block(cursor)
    while start < len(confirmed_day):
        for index in range(find_in_block(confirmed_day, cases_of, cases_of, start, scratch.found)):
            case = signed(scratch.found[index])
            key = draw(run_key, Purpose.TRACING, day, case)
            for slot in range(Slot.HOUSE.value, Slot.WORK.value + 1):
                room = rooms.of_person[case, slot]
                at_home, chance = rooms.kind[room] == Kind.HOUSE, found[rooms.kind[room]]
                if slot == Slot.WORK and (at_home or last_duty[case] < since):
                    continue
                for seat in range(signed(rooms.first_seat[room]), signed(rooms.first_seat[room + 1])):
                    other = signed(rooms.roster[seat] >> 3)
                    met = (
                        (other != case)
                        & (rooms.roster[seat] & 7 == slot)
                        & (at_home | (last_duty[other] >= since))
                    )
                    if met & (uniform(branch(key, 2 * other + slot)) < chance):
                        traced_day[other] = day  # Two threads can only write the same day.
        start = claim_block(cursor)
