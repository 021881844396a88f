"""The simulation's side of the restrictions: clearing them each morning, and handing them to the kernels."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from abm.city.city import City
from abm.kernels.codes import ABOVE_TRIPS, DAYTIME, EVERY_TRIP
from abm.kernels.columns import CERTAIN, Array, Day
from abm.kernels.orders import ORDER, ORDERS, tabulate
from abm.kernels.rosters import note_capacities
from abm.policy.arguments import Names
from abm.policy.restrictions import NO_MASKS, Restrictions
from abm.state import Part


class Given(NamedTuple):
    """A copy of some restrictions. A kind of which there is none is None."""

    orders: dict[tuple[tuple[int, ...], bytes], int]
    capacity: Array | None
    one_per_house: Array | None
    masks: Array | None
    air: Array | None
    how_many: int


class TodaysRestrictions(Restrictions, Part):
    """Nothing of them outlasts the day, so they have no state to save.

    Attributes:
        count: How many have been given today that bind someone.
        air: Place → the air changes an hour that are added today, if any are.
        reopened: The firms that ignore today's limits.
        voluntary: Whether those given from now on are people's own resolve, which poverty does not undo.
    """

    def __init__(self, city: City, district_names: tuple[str, ...]) -> None:
        super().__init__(city, district_names)
        self._tabulated = (self._orders, np.empty(0, dtype=ORDERS))
        self._moves: list[int] = []
        self._moved = np.zeros(city.population, dtype=np.uint32)
        self._kept_out = np.zeros(city.population, dtype=np.uint64)
        self._capacity_noted = self._capacity[city.n_houses :].copy()

    def capacity_of(self, places: Array | int) -> Array:
        """The share of their usual people that places let in today."""
        return np.asarray(self._capacity[places] / CERTAIN)

    def share_reopened(self, kinds: Names, districts: ArrayLike | None, compliance: float) -> float:
        """Of the places that a limit binds, the share that would obey it but have reopened."""
        if not len(self.reopened):
            return 0.0
        bound, numbers = self._obeying(kinds, None, districts, compliance)
        return np.count_nonzero(np.isin(numbers, self.reopened, kind="table")) / max(bound, 1)

    def move(self, person: int, period: int, slot: int) -> None:
        """Send a person to a regular place in a period."""
        trip = 1 << DAYTIME * (slot - 1) + period if slot else 0
        self._moved[person] = (
            int(self._moved[person]) & ~(EVERY_TRIP << period) | 1 << ABOVE_TRIPS + period | trip
        )
        self._moves.append(person)

    def open(self) -> None:
        """Begin a day with nothing forbidden."""
        if self._anyone_selected:
            self._selected.fill(0)
        if self._any_place_limited:
            self._capacity[self.city.n_houses :] = CERTAIN
        if self._any_one_per_house:
            self._one_per_house.fill(0)
        if self._any_masks:
            self._masks[:] = NO_MASKS
        if self._moves:
            self._moved[self._moves] = 0
        self._orders, self._moves, self.air, self.count = {}, [], None, 0
        self._any_place_limited = self._any_one_per_house = self._any_masks = False
        self._closed = self.voluntary = self._anyone_selected = False

    def so_far(self) -> Given:
        """Those given since the morning, which must name no person."""
        return Given(
            dict(self._orders),
            self._capacity[self.city.n_houses :].copy() if self._any_place_limited else None,
            self._one_per_house.copy() if self._any_one_per_house else None,
            self._masks.copy() if self._any_masks else None,
            None if self.air is None else self.air.copy(),
            self.count,
        )

    def repeat(self, given: Given) -> None:
        """Begin with those of an earlier morning. None may have been given yet."""
        self._orders, self.count = dict(given.orders), given.how_many
        self.air = None if given.air is None else given.air.copy()
        if given.capacity is not None:
            self._capacity[self.city.n_houses :], self._any_place_limited = given.capacity, True
        if given.one_per_house is not None:
            self._one_per_house[:], self._any_one_per_house = given.one_per_house, True
        if given.masks is not None:
            self._masks[:], self._any_masks = given.masks, True

    def close(self, free: Day, caution: Array | None) -> Day:
        """The day as the kernels will see it."""
        self._closed = True
        if self._orders != self._tabulated[0]:
            tables = np.zeros(min(len(self._orders), 1), dtype=ORDERS)
            if self._orders:
                orders, where = zip(*self._orders, strict=True)
                districts = np.array([np.frombuffer(own, dtype=bool) for own in where])
                tabulate(np.array(list(orders), dtype=ORDER), districts, tables)
            self._tabulated = self._orders, tables
        if self._any_place_limited and (self._capacity[self.city.n_houses :] != self._capacity_noted).any():
            note_capacities(self.city.rooms, self._capacity, self._capacity_noted, self._kept_out)
        return free._replace(
            orders=self._tabulated[1],
            selected=self._selected,
            any_caution=caution is not None,
            caution=free.caution if caution is None else caution,
            any_one_per_house=self._any_one_per_house,
            one_per_house=self._one_per_house,
            any_masks=self._any_masks,
            masks=self._masks,
            any_place_limited=self._any_place_limited,
            capacity=self._capacity,
            kept_out=self._kept_out,
            anyone_moved=bool(self._moves),
            moved=self._moved,
        )
