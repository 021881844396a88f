"""Today's restrictions: the three things that any rule, built in or a user's, can do."""

from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from abm.city.city import KIND_NAMES, City
from abm.errors import InputError, suggest
from abm.kernels.codes import STATE_NAMES, Job, Kind, Period, Slot, names_of
from abm.kernels.columns import CERTAIN, ORDER, Array, Day
from abm.kernels.whereabouts import ALL_DAY, TRIPS

Names = str | Iterable[str] | None

JOB_NAMES = names_of(Job)
PERIOD_NAMES = names_of(Period)
SLOT_NAMES = names_of(Slot)
_MAX_SELECTIONS = 32


class Restrictions:
    """What is forbidden today. It starts empty each day, and where two restrictions meet the stricter wins.

    Compliance is a trait: whoever obeys at a compliance of 0.6 also obeys at 0.8, every day and every rule.
    """

    def __init__(self, city: City) -> None:
        self._city = city
        self._orders: list[tuple[int, ...]] = []
        self._selections: dict[tuple[int, ...], int] = {}
        self._selected = np.zeros(city.population, dtype=np.uint32)
        self._one_per_house = 0
        self._any_place_limited = False
        self._capacity = np.full(len(city.place_kind), CERTAIN, dtype=np.uint32)
        self._moves: list[int] = []
        self._moved = np.zeros(city.population, dtype=np.uint32)
        self._count = 0
        self._closed = True

    def keep_home(
        self,
        who: ArrayLike | None = None,
        *,
        ages: tuple[int, int] | None = None,
        jobs: Names = None,
        states: Names = None,
        trips: Names = None,
        periods: Names = None,
        allowed: float = 0.0,
        compliance: float = 1.0,
    ) -> None:
        """Order people to stay at home. Each argument narrows the order; with none it binds everyone all day.

        Args:
            who: Indices of people, or a true-or-false value for each person.
            ages: The youngest and the oldest age bound.
            jobs: Among none, pupil, ordinary, essential, remote and informal.
            states: Such as "symptomatic".
            trips: Among work (which covers school), shop, leisure and open.
            periods: Among morning, afternoon, early_evening and evening.
            allowed: The share of those trips that may still be made.
            compliance: The share of people who obey.
        """
        self._check_open()
        of_trips = bits_of("trips", trips, SLOT_NAMES[1:])
        of_periods = bits_of("periods", periods, PERIOD_NAMES)
        barred = sum(of_trips << TRIPS * period for period in range(Period.NIGHT) if of_periods >> period & 1)
        whom = (
            barred,
            bits_of("jobs", jobs, JOB_NAMES),
            bits_of("states", states, STATE_NAMES),
            *_ages(ages),
        )
        terms = (threshold("compliance", compliance), threshold("allowed", allowed))
        people = None if who is None else _indices("who", who, self._city.population)
        if compliance == 0 or allowed == 1 or (people is not None and not len(people)):
            return
        self._count += 1
        if people is None:
            self._orders.append((*whom, 0, *terms))
            return
        if whom + terms not in self._selections:  # Orders on the same terms share one bit.
            if len(self._selections) == _MAX_SELECTIONS:
                raise InputError(f"keep_home(who=...) takes at most {_MAX_SELECTIONS} sets of terms a day.")
            self._selections[whom + terms] = 1 << len(self._selections)
            self._orders.append((*whom, self._selections[whom + terms], *terms))
        self._selected[people] |= self._selections[whom + terms]

    def limit_places(
        self,
        kinds: Names = None,
        *,
        places: ArrayLike | None = None,
        capacity: float = 0.0,
        compliance: float = 1.0,
    ) -> None:
        """Shut places, or let in only part of their usual staff and visitors. The rest stay at home.

        Args:
            kinds: Among workplace, school, shop, leisure, hospital and open. Left out: all of them.
            places: Numbers of places, or a true-or-false value for each, to narrow it further.
            capacity: The share let in.
            compliance: The share of places that obey.
        """
        self._check_open()
        chosen = bits_of("kinds", kinds, KIND_NAMES[Kind.WORKPLACE :]) << Kind.WORKPLACE
        obeying, let_in = threshold("compliance", compliance), threshold("capacity", capacity)
        city = self._city
        if places is None:
            numbers = np.arange(city.n_houses, len(city.place_kind))
        else:
            numbers = _indices("places", places, len(city.place_kind))
        bound = (np.int64(chosen) >> city.place_kind[numbers] & 1 == 1) & (
            city.place_defiance[numbers] < obeying
        )
        numbers = numbers[bound]
        if len(numbers) and capacity < 1:
            self._count += 1
            self._any_place_limited = True
            self._capacity[numbers] = np.minimum(self._capacity[numbers], let_in)

    def one_per_house(self, *, compliance: float = 1.0) -> None:
        """Let only one adult of each house go out: one with essential work, else other work, else errands."""
        self._check_open()
        self._one_per_house = max(self._one_per_house, threshold("compliance", compliance))
        self._count += compliance > 0

    def capacity_of(self, place: int) -> float:
        """The share of its usual people that a place lets in today."""
        return int(self._capacity[place]) / CERTAIN

    def _check_open(self) -> None:
        if self._closed:
            raise InputError(
                "Restrictions last one day, so set them during it: in a rule given to model.add_rule, or in "
                "an organization's step()."
            )

    def _move(self, person: int, period: int, slot: int) -> None:
        of_period = 0xF << TRIPS * period
        trip = of_period & ALL_DAY << slot - 1 if slot else 0
        self._moved[person] = int(self._moved[person]) & ~of_period | of_period << 16 | trip
        self._moves.append(person)

    def _open(self) -> None:
        """Begin a day with nothing forbidden."""
        if self._selections:
            self._selected.fill(0)
        if self._any_place_limited:
            self._capacity[self._city.n_houses :] = CERTAIN
        if self._moves:
            self._moved[self._moves] = 0
        self._orders, self._selections, self._moves = [], {}, []
        self._one_per_house = self._count = 0
        self._any_place_limited = self._closed = False

    def _close(self, free: Day) -> Day:
        """The day as the kernels will see it."""
        self._closed = True
        return free._replace(
            orders=np.array(self._orders, dtype=ORDER) if self._orders else free.orders,
            selected=self._selected,
            one_per_house=self._one_per_house,
            any_place_limited=self._any_place_limited,
            capacity=self._capacity,
            anyone_moved=bool(self._moves),
            moved=self._moved,
        )


def code_of(argument: str, name: object, choices: Sequence[str]) -> int:
    """The position of a name among the choices."""
    if name not in choices:
        raise InputError(f"{argument} cannot be {name!r}. {suggest(name, dict.fromkeys(choices))}")
    return choices.index(name)


def bits_of(argument: str, names: Names, choices: Sequence[str]) -> int:
    """A bit for each of the choices that is named; for all of them if `names` is None."""
    if names is None:
        return (1 << len(choices)) - 1
    names = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    for name in names:
        code_of(argument, name, choices)
    return sum(1 << code for code, choice in enumerate(choices) if choice in names)


def threshold(argument: str, share: Any) -> int:
    """A share as the whole number that kernels compare with."""
    if not isinstance(share, Real) or not 0 <= float(share) <= 1:
        raise InputError(f"{argument} is {share!r}, but it is a share between 0 and 1.")
    return round(float(share) * CERTAIN)


def _ages(ages: Any) -> tuple[int, int]:
    if ages is None:
        return 0, 255
    if not (isinstance(ages, tuple | list) and len(ages) == 2 and all(isinstance(age, Real) for age in ages)):
        raise InputError(f"ages is {ages!r}, but it must be the youngest and the oldest age, like (70, 120).")
    if not ages[0] <= ages[1]:
        raise InputError(f"ages is {ages!r}, but the youngest age comes first.")
    return int(np.ceil(min(max(ages[0], 0), 255))), int(min(max(ages[1], -1), 255))


def _indices(argument: str, chosen: ArrayLike, count: int) -> Array:
    values = np.atleast_1d(np.asarray(chosen))
    if values.dtype == bool and values.shape == (count,):
        return np.flatnonzero(values)
    if values.size == 0:
        return np.empty(0, dtype=np.int64)
    if values.dtype.kind in "iu" and values.ndim == 1 and values.min() >= 0 and values.max() < count:
        return values
    raise InputError(
        f"{argument} must be numbers from 0 to {count - 1:,}, or {count:,} true-or-false values."
    )
