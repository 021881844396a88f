"""Today's restrictions: the few things that any rule, built in or a user's, can do."""

import numpy as np
from numpy.typing import ArrayLike

from abm.arguments import amount, whole_number
from abm.city.city import KIND_NAMES, City
from abm.errors import InputError
from abm.kernels.codes import (
    ABOVE_TRIPS,
    ALL_DAY,
    DAYTIME,
    STATE_NAMES,
    TRIPS,
    VISITING,
    WORKING,
    Flag,
    Kind,
    State,
)
from abm.kernels.columns import CERTAIN, Array
from abm.kernels.contacts import MASK_COMPLIANCE, MASK_OUT
from abm.kernels.making_up import MOST_LOST_DAYS
from abm.kernels.orders import ANY_SIZE, MAX_ORDERS
from abm.policy.arguments import (
    JOB_NAMES,
    PERIOD_NAMES,
    TRIP_NAMES,
    Names,
    age_range,
    bits_of,
    district_indices,
    groups_of,
    indices,
    obedience,
    share_let_in,
    threshold,
)
from abm.translation import msg

NO_MASKS = (0, CERTAIN, CERTAIN)
_PUBLIC_KINDS = [kind for kind in Kind if kind > Kind.HOUSE and kind != Kind.VISIT]
_MOST_GUESTS = 1_000_000


class Restrictions:
    """What is forbidden today. It starts empty each day, and where two restrictions meet the stricter wins.

    Compliance is a trait: whoever obeys at a compliance of 0.6 also obeys at 0.8, every day and every rule.
    Families out of savings and firms that have reopened do not obey. Every method takes `districts`, the
    names or numbers of those whose people or places are bound.
    """

    def __init__(self, city: City, district_names: tuple[str, ...] = ()) -> None:
        self.city, self._district_names = city, district_names
        districts = len(city.district_deprivation)
        self._orders: dict[tuple[tuple[int, ...], bytes], int] = {}
        self._anyone_selected = False
        self._selected = np.zeros(city.population, dtype=np.int64)
        self._one_per_house = np.zeros(districts, dtype=np.uint32)
        self._masks = np.full((districts, len(NO_MASKS)), NO_MASKS, dtype=np.uint32)
        self._capacity = np.full(len(city.place_kind), CERTAIN, dtype=np.uint32)
        self.air: Array | None = None
        self._any_place_limited = self._any_one_per_house = self._any_masks = False
        self.reopened = np.empty(0, dtype=np.int64)
        self.count = 0
        self._closed = True
        self.voluntary = False

    def keep_home(
        self,
        who: ArrayLike | None = None,
        *,
        ages: tuple[int, int] | None = None,
        sex: Names = None,
        digits: ArrayLike | None = None,
        jobs: Names = None,
        states: Names = None,
        status: Names = None,
        districts: ArrayLike | None = None,
        trips: Names = None,
        periods: Names = None,
        allowed: float = 0.0,
        compliance: float = 1.0,
    ) -> None:
        """Order people to stay at home. Each argument narrows the order; with none it binds everyone all day.

        Args:
            who: Indices of people, or a true-or-false value for each person.
            ages: The youngest and the oldest age bound.
            sex: female or male.
            digits: Last digits of the identity card.
            jobs: Among none, pupil, ordinary, essential, remote and informal.
            states: Such as "symptomatic".
            status: Among confirmed and quarantined.
            districts: Where they live.
            trips: Among work (which covers school), shop, leisure, open and visit.
            periods: Among morning, afternoon, early_evening and evening.
            allowed: The share of those trips that may still be made.
            compliance: The share of people who obey.
        """
        self._check_open()
        of_trips = bits_of("trips", trips, TRIP_NAMES)
        of_periods = bits_of("periods", periods, PERIOD_NAMES) & ALL_DAY
        barred = sum(of_periods << DAYTIME * trip for trip in range(TRIPS) if of_trips >> trip & 1)
        of_states = bits_of("states", states, STATE_NAMES)
        flags = (
            0 if status is None else bits_of("status", status, ("confirmed", "quarantined")) * Flag.CONFIRMED
        )
        whom = (bits_of("jobs", jobs, JOB_NAMES), of_states, groups_of(sex, digits), flags)
        terms = (
            *age_range(ages),
            obedience(compliance),
            share_let_in("allowed", allowed),
            ANY_SIZE,
            who is not None,
        )
        people = None if who is None else indices("who", who, self.city.population)
        where = self._districts(districts).tobytes()
        nobody = (people is not None and not len(people)) or (status is not None and not flags)
        if compliance == 0 or allowed == 1 or nobody:
            return
        self.count += 1
        spares = 0 if self.voluntary else Flag.OUT_OF_SAVINGS.value
        parts = [(barred, spares)]
        # A firm calls its staff in against a lockdown, but not against their isolation.
        if spares and len(self.reopened) and status is None and of_states >> State.SUSCEPTIBLE & 1:
            parts = [(barred & ~WORKING, spares), (barred & WORKING, spares | Flag.CALLED_IN.value)]
        for part, spared in parts:
            if part:
                self._order((part, *whom, spared, *terms), where, people)

    def limit_gatherings(
        self, max_people: int, *, districts: ArrayLike | None = None, compliance: float = 1.0
    ) -> None:
        """Cut each gathering in a house down to so many people. Those who would be too many stay away."""
        guests = whole_number("max_people", max_people, 0, _MOST_GUESTS)
        self._order_all(VISITING, groups_of(None, None), guests, districts, compliance)

    def shop_for_lost_days(
        self,
        days: int,
        *,
        sex: Names = None,
        digits: ArrayLike | None = None,
        districts: ArrayLike | None = None,
        compliance: float = 1.0,
    ) -> None:
        """Let people make up for the shopping from which a rule kept them on the last day or two.

        Give the terms of that rule, as in `keep_home`. See `behavior.made_up_shopping`.
        """
        lost = (1 << whole_number("days", days, 0, MOST_LOST_DAYS)) - 1 << ABOVE_TRIPS
        self._order_all(lost, groups_of(sex, digits), ANY_SIZE, districts, compliance)

    def _order_all(
        self, trips: int, groups: int, guests: int, districts: ArrayLike | None, compliance: float
    ) -> None:
        """An order for people of any job, state and age."""
        self._check_open()
        where, obeying = self._districts(districts).tobytes(), obedience(compliance)
        if obeying and trips:
            self.count += 1
            whom = (-1, -1, groups, 0, Flag.OUT_OF_SAVINGS.value, *age_range(None))
            self._order((trips, *whom, obeying, 0, guests, False), where, None)

    def _order(self, order: tuple[int, ...], where: bytes, people: Array | None) -> None:
        number = self._orders.setdefault((order, where), len(self._orders))  # The same terms share one bit.
        if number >= MAX_ORDERS:
            raise InputError(
                msg(
                    "A day takes at most {limit} different orders. Name their people with who=.",
                    limit=MAX_ORDERS,
                )
            )
        if people is not None:
            self._selected[people] |= 1 << number
            self._anyone_selected = True

    def limit_places(
        self,
        kinds: Names = None,
        *,
        places: ArrayLike | None = None,
        districts: ArrayLike | None = None,
        capacity: float = 0.0,
        compliance: float = 1.0,
    ) -> None:
        """Shut places, or let in only part of their usual staff and visitors. The rest stay away.

        Args:
            kinds: Among workplace, school, shop, leisure, hospital, open and transit. Left out: all of them.
            places: Numbers of places, or a true-or-false value for each, to narrow it further.
            districts: Where the places are.
            capacity: The share let in.
            compliance: The share of places that obey.
        """
        let_in = share_let_in("capacity", capacity)
        _, numbers = self._obeying(kinds, places, districts, compliance)
        if len(self.reopened) and len(numbers) and not self.voluntary:
            numbers = numbers[~np.isin(numbers, self.reopened, kind="table")]
        if len(numbers) and capacity < 1:
            self.count += 1
            self._any_place_limited = True
            self._capacity[numbers] = np.minimum(self._capacity[numbers], let_in)

    def ventilate(
        self,
        kinds: Names = None,
        *,
        air_changes_per_hour: float,
        places: ArrayLike | None = None,
        districts: ArrayLike | None = None,
        compliance: float = 1.0,
    ) -> None:
        """Add to the ventilation of closed places, which are chosen as in `limit_places`."""
        added = amount("air_changes_per_hour", air_changes_per_hour, 1000)
        _, numbers = self._obeying(kinds, places, districts, compliance)
        if len(numbers) and added:
            self.count += 1
            if self.air is None:
                self.air = np.zeros(len(self._capacity), dtype=np.float32)
            self.air[numbers] = np.maximum(self.air[numbers], added)

    def one_per_house(self, *, districts: ArrayLike | None = None, compliance: float = 1.0) -> None:
        """Let only one adult of each house go out: one with essential work, else other work, else errands."""
        self._check_open()
        where, obeying = self._districts(districts), obedience(compliance)
        if obeying:
            self.count += 1
            self._any_one_per_house = True
            self._one_per_house[where] = np.maximum(self._one_per_house[where], obeying)

    def wear_masks(
        self, *, outward: float, inward: float, districts: ArrayLike | None = None, compliance: float = 1.0
    ) -> None:
        """Have people wear masks outside houses, which stop these shares of what goes out and comes in."""
        self._check_open()
        where, obeying = self._districts(districts), obedience(compliance)
        let_through = CERTAIN - threshold("outward", outward), CERTAIN - threshold("inward", inward)
        if obeying:
            self.count += 1
            self._any_masks = True
            self._masks[where, MASK_COMPLIANCE] = np.maximum(self._masks[where, MASK_COMPLIANCE], obeying)
            self._masks[where, MASK_OUT:] = np.minimum(self._masks[where, MASK_OUT:], let_through)

    def _check_open(self) -> None:
        if self._closed:
            raise InputError(
                msg(
                    "Restrictions last one day, so set them during it: in a rule given to model.add_rule, or "
                    "in an organization's step()."
                )
            )

    def _districts(self, districts: ArrayLike | None) -> Array:
        """Whether each district is among these."""
        among = np.full(len(self._one_per_house), districts is None)
        if districts is not None:
            among[district_indices(districts, self._district_names, len(among))] = True
        return among

    def _obeying(
        self, kinds: Names, places: ArrayLike | None, districts: ArrayLike | None, compliance: float
    ) -> tuple[int, Array]:
        """How many places are bound, and the numbers of those that obey."""
        self._check_open()
        city = self.city
        named = bits_of("kinds", kinds, [KIND_NAMES[kind] for kind in _PUBLIC_KINDS])
        chosen = [kind for at, kind in enumerate(_PUBLIC_KINDS) if named >> at & 1]
        if places is None:
            spans = (city.numbers_of(kind) for kind in chosen)
            numbers = np.concatenate([np.arange(0), *(np.arange(own.start, own.stop) for own in spans)])
        else:
            numbers = indices("places", places, len(city.place_kind))
            numbers = numbers[np.isin(city.place_kind[numbers], chosen)]
        if districts is not None:
            numbers = numbers[self._districts(districts)[city.place_district[numbers]]]
        return len(numbers), numbers[city.place_defiance[numbers] < obedience(compliance)]
