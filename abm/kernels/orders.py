"""Orders to stay at home, as tables that cost the same to read however many orders there are.

Each order has a bit. For each trait of a person there is a table of the orders that apply to its value, and
the bits that all of a person's entries share are the orders that bind them.
"""

from typing import Any

import numpy as np

from abm.kernels.codes import ALL_DAY, DAYTIME, TRIPS, Flag, Job, State
from abm.kernels.columns import Array, People
from abm.kernels.jit import inline, kernel
from abm.kernels.lanes import signed

MAX_ORDERS = 63
ANY_SIZE = -1
DEFIANCE_STEP = 16
"""Compliance is rounded to a multiple of this, which keeps its table small."""

_AGES, _GROUPS = 100, 20
_EVERY_JOB, _EVERY_STATE, _EVERY_GROUP = ((1 << own) - 1 for own in (len(Job), len(State), _GROUPS))

ORDER = np.dtype(
    [
        ("trips", np.int64),  # The itinerary bits that it bars.
        ("jobs", np.int64),  # A bit for each job that it applies to.
        ("states", np.int64),
        ("groups", np.int64),
        ("flags", np.int64),  # It applies only to people with one of these, or to all if 0.
        ("spares", np.int64),  # The flags of those who ignore it.
        ("min_age", np.int64),
        ("max_age", np.int64),
        ("compliance", np.int64),
        ("allowed", np.int64),  # The share of those trips that may still be made.
        ("guests", np.int64),  # Unless it is `ANY_SIZE`, it bars only the guests beyond so many.
        ("by_name", np.int64),  # Whether it applies only to those who have its bit in `Day.selected`.
    ]
)
"""One order: whom it binds, and from which trips."""

RATION = np.dtype([("order", np.int64), ("trip", np.int64), ("trips", np.int64), ("allowed", np.int64)])
"""What an order allows of one trip: the order's bit, the trip's number and bits, and the share."""

LIMIT = np.dtype([("order", np.int64), ("guests", np.int64)])
"""A limit on gatherings: the order's bit, and the most people."""

ORDERS = np.dtype(
    [
        ("count", np.int64),
        ("listed", ORDER, MAX_ORDERS),  # For batches, which test each order in turn.
        ("by_job", np.int64, len(Job)),
        ("by_state", np.int64, len(State)),
        ("by_group", np.int64, _GROUPS),
        ("by_age", np.int64, _AGES),
        ("by_flags", np.int64, 2 * Flag.LAID_UP),
        ("by_defiance", np.int64, (1 << 16) // DEFIANCE_STEP),
        ("by_district", np.int64, 1000),
        ("by_name", np.int64),
        ("given", np.int64),  # The bits of all the orders.
        ("trips", np.uint32, (8, 256)),  # Byte and its value → what those orders bar outright.
        ("rationed", np.int64),  # How many rations there are.
        ("rations", RATION, MAX_ORDERS * TRIPS),
        ("limited", np.int64),
        ("limits", LIMIT, MAX_ORDERS),
    ]
)


@kernel
def tabulate(orders: Array, districts: Array, tables: Array) -> None:
    """Fill a blank record of `ORDERS`. `districts` tells if each order applies in each district."""
    table = tables[0]
    for number in range(len(orders)):
        order, bit = orders[number], 1 << number
        table.listed[number], table.count = order, number + 1
        table.given |= bit
        _mark(table.by_job, order.jobs, bit)
        _mark(table.by_state, order.states, bit)
        _mark(table.by_group, order.groups, bit)
        for age in range(order.min_age, min(order.max_age + 1, len(table.by_age))):
            table.by_age[age] |= bit
        for flags in range(len(table.by_flags)):
            table.by_flags[flags] |= bit * (
                (order.flags == 0 or flags & order.flags != 0) and flags & order.spares == 0
            )
        for step in range(order.compliance // DEFIANCE_STEP):
            table.by_defiance[step] |= bit
        for district in range(districts.shape[1]):
            table.by_district[district] |= bit * districts[number, district]
        table.by_name |= bit * order.by_name
        if order.guests != ANY_SIZE:
            limit = table.limits[table.limited]
            limit.order, limit.guests = bit, order.guests
            table.limited += 1
        elif order.allowed:
            for trip in range(TRIPS):
                ration = table.rations[table.rationed]
                ration.order, ration.trip, ration.allowed = bit, trip, order.allowed
                ration.trips = order.trips & ALL_DAY << DAYTIME * trip
                table.rationed += ration.trips != 0
        else:
            for value in range(256):
                table.trips[number // 8, value] |= order.trips * (value >> number % 8 & 1)


@inline
def _mark(entries: Array, chosen: int, bit: int) -> None:
    for value in range(len(entries)):
        entries[value] |= bit * (chosen >> value & 1)


@inline
def binding(table: Any, people: People, selected: Array, person: int, state: int) -> int:
    """The bits of the orders that a person is bound by, and obeys."""
    bound = (
        table.by_job[people.job[person]]
        & table.by_state[np.uint8(state)]
        & table.by_group[people.group[person]]
        & table.by_age[people.age[person]]
        & table.by_flags[people.flags[person]]
        & table.by_defiance[people.defiance[person] // np.uint16(DEFIANCE_STEP)]
        & table.by_district[people.district[person]]
    )
    if table.by_name:
        bound &= selected[person] | ~table.by_name
    return signed(bound)


@inline
def is_bound(order: Any, people: People, person: int) -> Any:
    """Whether one order's bit is among those of `binding`, but for the person's district and name."""
    # Most orders name one or two traits, so the others are not read.
    flags = people.flags[person]
    bound = (people.defiance[person] < order.compliance) & (flags & order.spares == 0)
    if order.flags:
        bound &= flags & order.flags != 0
    if ~order.jobs & _EVERY_JOB:
        bound &= order.jobs >> people.job[person] & 1 != 0
    if ~order.states & _EVERY_STATE:
        bound &= order.states >> people.state[person] & 1 != 0
    if ~order.groups & _EVERY_GROUP:
        bound &= order.groups >> people.group[person] & 1 != 0
    if order.min_age or order.max_age < _AGES - 1:
        bound &= (people.age[person] >= order.min_age) & (people.age[person] <= order.max_age)
    return bound


@inline
def barred_outright(table: Any, bound: int) -> int:
    """The trips that these orders bar, leaving out those that allow a share or a number of guests."""
    # A counted loop would be vectorized, which costs more than its one or two turns.
    barred, byte, left = 0, np.uint8(0), table.given
    while left:
        barred |= table.trips[byte, np.uint8(bound)]
        byte, bound, left = np.uint8(byte + 1), bound >> 8, left >> 8
    return barred
