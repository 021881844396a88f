"""Who goes where, in which period of which weekday, when nothing stops them. All of it is assumed."""

from functools import cache
from typing import NamedTuple

import numpy as np

from abm.city.city import City
from abm.kernels.codes import DAYTIME, Kind, Period, Routine, Slot
from abm.kernels.columns import Array
from abm.kernels.itineraries import TIMETABLE_CERTAIN
from abm.scenario.behavior import BehaviorSettings

_MONDAY_TO_FRIDAY, _WEDNESDAY_TO_SUNDAY, _WEEKEND = slice(0, 5), slice(2, 7), slice(5, 7)

_DUTY = {
    Routine.PUPIL: (_MONDAY_TO_FRIDAY, [Period.MORNING, Period.AFTERNOON]),
    Routine.DAY_SHIFT: (_MONDAY_TO_FRIDAY, [Period.MORNING, Period.AFTERNOON]),
    Routine.LATE_SHIFT: (_WEDNESDAY_TO_SUNDAY, [Period.AFTERNOON, Period.EARLY_EVENING]),
    Routine.EVENING_SHIFT: (_WEDNESDAY_TO_SUNDAY, [Period.EARLY_EVENING, Period.EVENING]),
}

_OUTINGS = (Kind.SHOP, Kind.LEISURE, Kind.OPEN)
# These three go by kind of outing.
_BY_PERIOD = np.array([[1.0, 0.2, 0.6], [1.0, 0.5, 1.0], [1.0, 1.0, 1.0], [0.2, 1.5, 0.3]])
_AT_WEEKENDS = np.array([1.0, 1.5, 1.3])
_RELATIVE_TO_ADULTS = {
    Routine.INFANT: (0.4, 0.3, 1.0),
    Routine.PUPIL: (0.4, 0.7, 1.3),
    Routine.OLD: (1.0, 0.6, 1.0),
}
_GATHERINGS = np.outer([1, 1, 1, 1, 1.3, 2.2, 2.2], [0.3, 0.8, 1.0, 1.0])
"""By weekday and period."""
_ALL_GATHERINGS = float(_GATHERINGS.sum())
_LEISURE = Slot.LEISURE.value - 1


class Timetables(NamedTuple):
    """A `Day.timetable`, and a `Day.gatherings`."""

    people: Array
    circles: Array


def trip_chances(behavior: BehaviorSettings, city: City) -> Array:
    """Weekday (Monday first), routine, daytime period and trip → the chance of making that trip."""
    return np.moveaxis(_by_trip(behavior, city), 0, -1)


def timetables(behavior: BehaviorSettings, city: City) -> Timetables:
    """For the whole week."""
    trips = _by_trip(behavior, city)
    usual, spare = _gathering_rates(behavior, city, trips)
    circles = np.minimum(_GATHERINGS[:, None] * np.array([[usual], *[[usual + spare]] * 3]), 1)
    return Timetables(_as_table(trips), np.rint(circles * TIMETABLE_CERTAIN).astype(np.uint16).reshape(7, -1))


def gathering_chances(behavior: BehaviorSettings, city: City) -> Array:
    """Usual and spare, weekday and period → a circle's chance of a gathering."""
    return np.multiply.outer(_gathering_rates(behavior, city, _by_trip(behavior, city)), _GATHERINGS)


def _gathering_rates(behavior: BehaviorSettings, city: City, trips: Array) -> tuple[float, float]:
    """The factors on `_GATHERINGS` at which people attend as many usual and spare ones as are set."""
    away = (city.routine_shares @ trips).reshape(len(trips), -1)
    missed = (away @ _GATHERINGS.ravel()).tolist()
    at_home = _ALL_GATHERINGS - sum(missed)
    # Those who are kept from their place of leisure are free for a spare one too.
    usual, spare = (city.share_invited * own or np.inf for own in (at_home, at_home + missed[_LEISURE]))
    return behavior.house_visits / usual, behavior.made_up_visits * float(away[_LEISURE].sum()) / spare


def _as_table(chances: Array) -> Array:
    """From the trip on the first axis and the period on the last, to rows of cumulative chances."""
    cumulative = chances * TIMETABLE_CERTAIN
    for trip in range(1, len(cumulative)):  # Several times as fast as NumPy's own running sum.
        cumulative[trip] += cumulative[trip - 1]
    np.rint(np.minimum(cumulative, TIMETABLE_CERTAIN, out=cumulative), out=cumulative)
    return cumulative.astype(np.uint16).transpose(1, 2, 0, 3).reshape(-1, len(chances) * DAYTIME)


def _by_trip(behavior: BehaviorSettings, city: City) -> Array:
    """With the trip as the first axis, along which NumPy is fastest. A setting may change every day."""
    duty_and_shares, relative = _habits()
    visits = behavior.shop_visits, behavior.leisure_visits, behavior.open_visits
    possible = [own if city.numbers_of(kind) else 0 for own, kind in zip(visits, _OUTINGS, strict=True)]
    chances = duty_and_shares * np.array([1, *possible]).reshape(-1, 1, 1, 1)
    outings = chances[Slot.SHOP - 1 :]
    outings *= relative
    outings /= np.maximum(np.add.reduce(outings), 1)
    return chances


@cache
def _habits() -> tuple[Array, Array]:
    """Who is at work or school, and how a week's visits fall on the other periods; each routine's liking."""
    chances = np.zeros((7, len(Routine), DAYTIME, 1 + len(_OUTINGS)))
    relative = np.ones((7, len(Routine), DAYTIME, len(_OUTINGS)))
    for routine in Routine:
        duty = chances[:, routine, :, Slot.WORK - 1]
        if routine in _DUTY:
            duty[_DUTY[routine]] = 1
        liking = (1 - duty)[:, :, None] * _BY_PERIOD
        liking[_WEEKEND] *= _AT_WEEKENDS
        chances[:, routine, :, Slot.SHOP - 1 :] = liking / liking.sum(axis=(0, 1))
        relative[:, routine] = _RELATIVE_TO_ADULTS.get(routine, 1.0)
    return np.moveaxis(chances, -1, 0).copy(), np.moveaxis(relative, -1, 0).copy()
