"""Who goes where, in which period of which weekday, when nothing stops them. All of it is assumed."""

from functools import cache

import numpy as np

from abm.city.city import City
from abm.kernels.codes import TRIPS, Kind, Period, Routine
from abm.kernels.columns import Array
from abm.kernels.whereabouts import TIMETABLE_CERTAIN
from abm.scenario.city import BehaviorSettings

_DAYTIME = len(Period) - 1
_MONDAY_TO_FRIDAY, _WEDNESDAY_TO_SUNDAY, _WEEKEND = slice(0, 5), slice(2, 7), slice(5, 7)

_DUTY = {
    Routine.PUPIL: (_MONDAY_TO_FRIDAY, [Period.MORNING, Period.AFTERNOON]),
    Routine.DAY_SHIFT: (_MONDAY_TO_FRIDAY, [Period.MORNING, Period.AFTERNOON]),
    Routine.LATE_SHIFT: (_WEDNESDAY_TO_SUNDAY, [Period.AFTERNOON, Period.EARLY_EVENING]),
    Routine.EVENING_SHIFT: (_WEDNESDAY_TO_SUNDAY, [Period.EARLY_EVENING, Period.EVENING]),
}

# These three go by shop, leisure and open place.
_BY_PERIOD = np.array([[1.0, 0.2, 0.6], [1.0, 0.5, 1.0], [1.0, 1.0, 1.0], [0.2, 1.5, 0.3]])
_AT_WEEKENDS = np.array([1.0, 1.5, 1.3])
_RELATIVE_TO_ADULTS = {
    Routine.INFANT: (0.4, 0.3, 1.0),
    Routine.PUPIL: (0.4, 0.7, 1.3),
    Routine.OLD: (1.0, 0.6, 1.0),
}


def trip_chances(behavior: BehaviorSettings, city: City) -> Array:
    """Weekday (Monday first), routine, daytime period and trip → the chance of making that trip."""
    visits = np.array([behavior.shop_visits, behavior.leisure_visits, behavior.open_visits])
    visits = visits * [bool(city.numbers_of(kind)) for kind in (Kind.SHOP, Kind.LEISURE, Kind.OPEN)]
    duty, shares, relative = _habits()
    outings = shares * visits * relative
    return np.concatenate([duty, outings / np.maximum(outings.sum(axis=3, keepdims=True), 1)], axis=3)


@cache
def _habits() -> tuple[Array, Array, Array]:
    """Who is at work or school, how a week's visits fall on the other periods, and each routine's liking."""
    duty = np.zeros((7, len(Routine), _DAYTIME, 1))
    shares = np.zeros((7, len(Routine), _DAYTIME, TRIPS - 1))
    for routine in Routine:
        if routine in _DUTY:
            duty[:, routine][_DUTY[routine]] = 1
        liking = (1 - duty[:, routine]) * _BY_PERIOD
        liking[_WEEKEND] *= _AT_WEEKENDS
        shares[:, routine] = liking / liking.sum(axis=(0, 1))
    return duty, shares, np.array([[_RELATIVE_TO_ADULTS.get(routine, (1.0,) * 3)] for routine in Routine])


def timetables(behavior: BehaviorSettings, city: City) -> list[Array]:
    """Weekday → a `Day.timetable`."""
    cumulative = np.rint(np.cumsum(trip_chances(behavior, city), axis=3) * TIMETABLE_CERTAIN).astype(
        np.uint16
    )
    return list(cumulative.reshape(7, len(Routine), _DAYTIME * TRIPS))
