"""The groups of arrays that kernels work on."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

CERTAIN = 1 << 16
"""Shares are held as whole numbers out of this, and compared with 16-bit draws and traits."""

NEVER = np.iinfo(np.int16).max
"""A day that does not come."""

QUANTILE_BITS = 12
PROFILE_PEAK = 4096
"""The index of the day of onset in `Exposure.profile`. No run is as long, so no index leaves the table."""


class People(NamedTuple):
    """What one run knows of each person."""

    age: Array
    chronic: Array
    job: Array
    routine: Array
    defiance: Array
    """A person obeys a rule if this is below its compliance."""
    state: Array
    next_day: Array
    """When the state next changes."""
    infected_day: Array
    peak_day: Array
    """The day of onset, or when it would be for someone with no symptoms."""
    fate: Array
    bedridden: Array
    """Whether symptoms keep the person at home with no rule."""
    infectiousness: Array
    cause: Array
    """When, by whom and where the person was infected; see `abm.kernels.cause`."""


class Rooms(NamedTuple):
    """Who may be where. Houses are the first rooms, and a house's members have consecutive indices."""

    of_person: Array
    """Person and slot → room."""
    first_seat: Array
    """Room → where its seats start in the roster. The next room's start is its end."""
    roster: Array
    """Seat → person << 3 | slot."""
    place: Array
    kind: Array


ORDER = np.dtype(
    [
        ("trips", np.int64),  # The itinerary bits that it bars.
        ("jobs", np.int64),  # A bit for each job that it applies to.
        ("states", np.int64),  # A bit for each state.
        ("min_age", np.int64),
        ("max_age", np.int64),
        ("selection", np.int64),  # A bit of Day.selected, or 0 for everyone.
        ("compliance", np.int64),
        ("allowed", np.int64),  # The share of those trips that may still be made.
    ]
)
"""An order to stay at home: whom it binds, and from which trips."""


class Day(NamedTuple):
    """Today's luck, timetable and restrictions: all that whereabouts depend on besides a person's row."""

    number: int
    run_key: np.uint64
    timetable: Array
    """Routine and trip → the cumulative chance of that trip or an earlier one, packed by period."""
    orders: Array
    selected: Array
    """Person → a bit for each order that names people one by one."""
    one_per_house: int
    """The compliance with that restriction."""
    any_place_limited: bool
    capacity: Array
    """Place → the share of its usual people that it lets in."""
    anyone_moved: bool
    moved: Array
    """Person → periods whose routine is replaced << 16 | the trips that replace it."""


class Exposure(NamedTuple):
    """What sets the rate of infection."""

    room_rate: Array
    """Room → the hourly rate between two people in it, times the length of its roster."""
    profile: Array
    """Infectiousness by day relative to onset."""
    susceptibility: Array
    """By age, as a share of the highest, which is part of `room_rate`."""


class Course(NamedTuple):
    """The distributions from which an infection's course is drawn."""

    days: Array
    """Duration and quantile → days."""
    infectiousness: Array
    """Quantile → a person's infectiousness."""
    risk: Array
    """Age, chronic condition and fate - 1 → the chance of that fate or a worse one."""
    asymptomatic_infectiousness: float
    bedridden: float


class Scratch(NamedTuple):
    """One thread's working memory."""

    found: Array
    """People of the current block."""
    hazard: Array
    """One source's expected attempts in each period."""
    seats: Array
    draws: Array
    causes: Array
    """These three hold the queue of attempts."""


class Tally(NamedTuple):
    """One thread's running totals, from which every daily count follows."""

    entered: Array
    left: Array
    """By state."""
    infections: Array
    """By kind of place."""
