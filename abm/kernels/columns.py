"""The groups of arrays that kernels work on."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

CERTAIN = 1 << 16
"""Shares are held as whole numbers out of this, and compared with 16-bit draws and traits."""

ONE_EXPECTED = 1 << 30
"""Chances are added up as whole numbers out of this, so that their order does not matter."""

ALL_KEPT_OUT = CERTAIN - 1
"""It stands for `CERTAIN` where there are only 16 bits."""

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
    group: Array
    """The last digit of the identity card, plus 10 for a woman."""
    district: Array
    defiance: Array
    """A person obeys a rule if this is below its compliance."""
    state: Array
    flags: Array
    next_day: Array
    """When the state next changes."""
    infected_day: Array
    peak_day: Array
    """The day of onset, or when it would be for someone with no symptoms."""
    fate: Array
    ending: Array
    ended_day: Array
    infections: Array
    """How many the person has had. The other columns describe the latest."""
    variant: Array
    protected_day: Array
    """When the first dose takes effect, or when the latest booster did."""
    vaccine: Array
    """The number of that dose's campaign."""
    infectiousness: Array
    cause: Array
    """When, by whom and where the person was infected; see `abm.kernels.cause`."""
    hit: Array
    """The cause of an infection that is about to begin. If nobody can have two, it is `cause` itself."""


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
    seat_in_circle: Array
    """Person → their position in the roster of their circle."""


class Day(NamedTuple):
    """Today's luck, timetable and restrictions: all that whereabouts depend on besides a person's row."""

    number: int
    run_key: np.uint64
    weekday: int
    timetable: Array
    """Weekday and routine in one index, and itinerary bit → the chance of that trip or an earlier one."""
    any_visits: bool
    gatherings: Array
    """Like `timetable`, by weekday: a circle's chance of a usual gathering, and of that or a spare one."""
    made_up_shopping: int
    made_up_outdoors: int
    makes_up: bool
    """Whether any kind of lost trip is made up for."""
    orders: Array
    """Empty, or one record of `abm.kernels.orders.ORDERS`."""
    selected: Array
    """Person → a bit for each order that names them."""
    any_caution: bool
    caution: Array
    """Slot and job → the share of those trips or rides that people give up of their own accord."""
    any_one_per_house: bool
    one_per_house: Array
    """District → the compliance with that restriction."""
    any_masks: bool
    masks: Array
    """District → the compliance with masks, and the shares that they let out and in."""
    any_place_limited: bool
    capacity: Array
    """Place → the share of its usual people that it lets in."""
    kept_out: Array
    """Person → for each of their first four trips, in 16 bits, the share that its place does not let in."""
    anyone_moved: bool
    moved: Array
    """Person → periods whose routine is replaced << `ABOVE_TRIPS` | the trips that replace it."""
    laid_out: Array
    """Person → their itinerary, on a day for which the ledger has worked out everyone's. Or else empty."""


class Immunity(NamedTuple):
    """What variants, vaccines and past infections do to a person's risks."""

    matters: bool
    """False while all who are susceptible are fully so, and nobody else is."""
    variants: Array
    """Variant → its transmissibility, severity and immune escape."""
    vaccines: Array
    """Campaign → its vaccine's cut in infection, halvings of that a day, and cut in severe disease."""
    reinfection_severity: float


class Exposure(NamedTuple):
    """What sets the rate of infection."""

    room_rate: Array
    """Room → the hourly rate between two people in it, times the length of its roster."""
    hours: Array
    """The length of each stretch of the day; see `abm.kernels.itineraries`."""
    profile: Array
    """Infectiousness by day relative to onset."""
    susceptibility: Array
    """By age, as a share of the highest, which is part of `room_rate`."""
    immunity: Immunity


class Course(NamedTuple):
    """The distributions from which an infection's course is drawn."""

    days: Array
    """Duration and quantile → days."""
    infectiousness: Array
    """Quantile → a person's infectiousness."""
    immune_days: Array
    """Quantile → days from recovery until immunity is gone."""
    risk: Array
    """Age, sex, chronic condition and fate - 1 → the chance of that fate or a worse one."""
    asymptomatic_infectiousness: float
    bedridden: float


class Scratch(NamedTuple):
    """One thread's working memory."""

    found: Array
    """People of the current block."""
    trips: Array
    """Their itineraries."""
    reach: Array
    """Stretch → one source's expected attempts until its end."""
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
    variants: Array
    """Infections by variant."""
    reinfections: Array
    exposed_silently: Array
    """Those now exposed who will have no symptoms. One thread's part may be negative."""
    chances: Array
    """The sums of all infections' chances of admission and of death, in `ONE_EXPECTED`."""
    ended_by_hand: Array
    """The people whom a user's code has cured or killed."""
    deaths: Array
    """By `PLACES_OF_DEATH`."""


class Prices(NamedTuple):
    """What a period of absence from work or school costs."""

    pay: Array
    unpaid: Array
    """District and job → pay for a period, and what of it is lost by someone who may be on paid leave."""
    offline: Array
    """Person → whether their family has no connection."""
    schooling_lost: Array
    """With and without a connection → the share of a period's schooling lost at home."""


class Ties(NamedTuple):
    """What `Rooms` says of each person, in columns that a batch can read. Those not needed are empty."""

    house: Array
    circle: Array
    """Counted from the first circle."""
    seat_in_circle: Array
    places: Array
    """Work, shop or leisure, and person → the place, from the first that is no house."""
    district_bounds: Array


class Itineraries(NamedTuple):
    """Those of the people on whom one thread is working, at each stage."""

    free: Array
    allowed: Array
    willing: Array
    """With no restriction; with those but before illness and caution; and with illness and caution alone."""
    marks: Array
    found: Array
    """Working memory for the same people."""
    gathering: Array
    gatherings: Array
    """Today's of each of their circles, and of every circle, which all threads share."""


class Accounts(NamedTuple):
    """What one thread's ledger writes. Only the first is in use unless something needs the others."""

    costs: Array
    """District and `Cost` → the running total."""
    last_duty: Array
    """Person → the last day at work or school."""
    earned: Array
    """House → today's pay."""
    trade: Array
    """Place, from the first that is no house, and `Trade` → today's sum."""
    visits: Array
    """The same place → today's visits; see `VISIT_BITS`."""
    pay: Array
    """Working memory: the four sums of pay in `Trade`, and then what is earned, of each of some people."""


class Balances(NamedTuple):
    """The money of families, by house, and of firms, by place from the first that is no house."""

    savings: Array
    usual_savings: Array
    usual_spending: Array
    out_of_savings: Array
    reserves: Array
    usual_reserves: Array
    standing: Array
    free_days: Array
    """How long a firm has gone with no rule against it."""


class Cursor(NamedTuple):
    """From where a thread claims blocks of people."""

    parts: Array
    """Thread → the next person of its part of the city, and the end of that part. All threads share it."""
    thread: int
