"""The built city, and what it reports about itself."""

from dataclasses import dataclass, fields
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from abm.city.allocation import stream
from abm.city.plan import Plan
from abm.errors import InputError
from abm.kernels.codes import Job, Kind, Routine, Slot, names_of
from abm.kernels.columns import Array, Rooms, Ties
from abm.kernels.visits import mean_gathering
from abm.scenario.city import CitySettings
from abm.translation import msg

KIND_NAMES = names_of(Kind)
PRIVATE_KINDS = (Kind.WORKPLACE, Kind.SHOP, Kind.LEISURE)


def setting_of(kind: str) -> str:
    """A visit is in a house, and public transport is a closed place."""
    return {"imported": "imported", "house": "house", "visit": "house", "open": "open"}.get(kind, "closed")


@dataclass(frozen=True)
class Place:
    """A house, a closed place, an open place, a circle's gathering or a line of public transport."""

    index: int
    kind: str
    """house, workplace, school, shop, leisure, hospital, open, visit or transit."""
    district: int
    x_km: float
    y_km: float
    floor_area_m2: float

    @property
    def setting(self) -> str:
        """house, closed or open."""
        return setting_of(self.kind)


@dataclass(frozen=True, eq=False, repr=False)
class City:
    """A city's places and people. Places are numbered by kind: houses, closed, open, visit and transit."""

    seed: int
    size_km2: float
    free_area: float
    rooms: Rooms
    room_area_m2: Array
    """The floor over which a room's people are spread."""
    place_kind: Array
    place_defiance: Array
    place_district: Array
    place_along: Array
    district_deprivation: Array
    age: Array
    female: Array
    chronic: Array
    job: Array
    routine: Array
    defiance: Array
    group: Array
    district: Array
    offline: Array
    settings: CitySettings
    """For its map. Cities that differ only in their districts' names are shared, so take no name from it."""

    def __post_init__(self) -> None:
        for column in (*vars(self).values(), *self.rooms):
            if isinstance(column, np.ndarray):
                column.flags.writeable = False  # Runs share the city, and must not affect each other.

    def __reduce__(self) -> tuple[Any, ...]:
        return City, tuple(getattr(self, own.name) for own in fields(self))  # So that it is read-only again.

    def __repr__(self) -> str:
        # untranslated: for programmers
        return (
            f"<City of {self.population:,} people on {self.size_km2:,.4g} km²: {self.n_houses:,} houses, "
            f"{self.n_closed_places:,} closed places, {self.n_open_places:,} open places>"
        )

    @property
    def population(self) -> int:
        """The number of people, the dead included."""
        return len(self.age)

    @property
    def density_per_km2(self) -> float:
        """People per km²."""
        return self.population / self.size_km2

    @property
    def n_houses(self) -> int:
        """The number of houses."""
        return len(self.numbers_of(Kind.HOUSE))

    @property
    def n_closed_places(self) -> int:
        """The number of workplaces, schools, shops, leisure places and hospitals."""
        return self.numbers_of(Kind.OPEN).start - self.n_houses

    @property
    def n_open_places(self) -> int:
        """The number of parks, squares and streets."""
        return len(self.numbers_of(Kind.OPEN))

    @property
    def places(self) -> pd.DataFrame:
        """A row for each place: `kind`, `district`, `x_km`, `y_km` and `floor_area_m2`."""
        return pd.DataFrame(
            {
                "kind": pd.Categorical.from_codes(self.place_kind - 1, KIND_NAMES[1:]),
                "district": self.place_district.astype(np.int32),
                "x_km": self.positions_km[:, 0],
                "y_km": self.positions_km[:, 1],
                "floor_area_m2": self._floor_area_m2,
            }
        ).rename_axis("place")

    @cached_property
    def positions_km(self) -> Array:
        """Each place's x and y."""
        rng = stream(self.seed, "map")
        positions = self.plan.points(self.place_along, self.place_district, self.n_houses, rng)
        hosts = (self.place_along[self.numbers_of(Kind.VISIT)] * self.n_houses).astype(np.int64)
        positions[self.numbers_of(Kind.VISIT)] = positions[np.minimum(hosts, self.n_houses - 1)]
        positions.flags.writeable = False
        return positions

    def district_map(self) -> Array:
        """The district of each cell of a square grid, by row from the south and column from the west."""
        return self.plan.grid()

    @cached_property
    def plan(self) -> Plan:
        """Its districts on the map."""
        later = np.arange(1, len(self.district_deprivation), dtype=np.uint16)
        return Plan(
            self.settings, np.searchsorted(self.place_district[: self.n_houses], later) / self.n_houses
        )

    def place(self, index: int) -> Place:
        """One place, by its number."""
        if not 0 <= index < len(self.place_kind):
            raise InputError(
                msg(
                    "There is no place {index}: they are numbered 0 to {last}.",
                    index=index,
                    last=len(self.place_kind) - 1,
                )
            )
        (x, y), area = self.positions_km[index].tolist(), float(self._floor_area_m2[index])
        return Place(
            int(index), KIND_NAMES[self.place_kind[index]], int(self.place_district[index]), x, y, area
        )

    @property
    def house(self) -> Array:
        """Each person's house."""
        return self.rooms.of_person[:, 0]

    def numbers_of(self, kind: Kind) -> range:
        """The numbers of a kind's places, which are consecutive."""
        return range(self._first_of_kind[kind], self._first_of_kind[kind + 1])

    @cached_property
    def firms(self) -> Array:
        """The numbers of the places that are run by private organizations."""
        return np.flatnonzero(np.isin(self.place_kind, PRIVATE_KINDS))

    @cached_property
    def district_bounds(self) -> Array:
        """District → its first inhabitant. The next district's first is its end."""
        return np.searchsorted(self.district, np.arange(len(self.district_deprivation) + 1, dtype=np.uint16))

    def spans_of(self, districts: list[int]) -> Array:
        """For each of these districts, its first inhabitant and its end. With none, the whole city's."""
        ends = [(own, own + 1) for own in sorted(set(districts))] or [(0, -1)]
        return np.asarray(self.district_bounds[np.array(ends)])

    def count_by_district(self, column: Array) -> Array:
        """The people whose value is not 0."""
        return np.array(
            [np.count_nonzero(column[first:stop]) for first, stop in pairwise(self.district_bounds.tolist())]
        )

    def sum_by_district(self, column: Array) -> Array:
        """Of a whole number for each person."""
        # NumPy's reduceat would first copy the whole column into 64 bits.
        return np.array([own.sum(dtype=np.int64) for own in np.split(column, self.district_bounds[1:-1])])

    @cached_property
    def jobs_by_district(self) -> Array:
        """District and job → the number of people."""
        return np.array(
            [np.bincount(own, minlength=len(Job)) for own in np.split(self.job, self.district_bounds[1:-1])]
        )

    @cached_property
    def routine_shares(self) -> Array:
        """Routine → the share of people who follow it."""
        return np.array([np.count_nonzero(self.routine == own.value) for own in Routine]) / self.population

    @cached_property
    def share_invited(self) -> float:
        """The chance that a person is asked to a gathering of their circle; 0 if there are no circles."""
        seats = np.diff(self.rooms.first_seat)[self.rooms.kind == Kind.VISIT].astype(float)
        return float(mean_gathering(seats).sum() / self.population)

    @cached_property
    def rooms_by_kind(self) -> Array:
        """Kind → the number of its rooms, which are consecutive."""
        return np.diff(np.searchsorted(self.rooms.kind, np.arange(len(Kind) + 1, dtype=np.uint8)))

    @cached_property
    def shared_seats(self) -> Array:
        """Room → its seats; 0 if it has one, since alone one infects nobody."""
        seats = np.diff(self.rooms.first_seat)
        return np.where(seats > 1, seats, 0).astype(np.float32)

    @cached_property
    def circles(self) -> range:
        """The rooms in which circles of families gather."""
        is_one = self.rooms.kind == Kind.VISIT
        return range(first := int(is_one.argmax()), first + np.count_nonzero(is_one))

    @cached_property
    def ties(self) -> Ties:
        """For the days on which everyone's itinerary is worked out. It has no places."""
        rooms = self.rooms
        house = rooms.of_person[:, Slot.HOUSE].astype(np.int32)
        circle = rooms.of_person[:, Slot.VISIT].astype(np.uint32) - self.circles.start
        no_places = np.empty((0, 0), dtype=np.int32)
        return Ties(house, circle, rooms.seat_in_circle, no_places, self.district_bounds)

    @cached_property
    def ties_with_places(self) -> Ties:
        """For the economy."""
        places = self.rooms.place.astype(np.int32) - self.n_houses
        return self.ties._replace(places=places.take(self.rooms.of_person[:, Slot.WORK : Slot.OPEN].T))

    def members_of(self, houses: Array) -> Array:
        """The people of these houses."""
        return _ranges(self.rooms.first_seat[houses], self.rooms.first_seat[houses + 1])

    def regulars_of(self, places: Array, slot: Slot) -> Array:
        """The people who have one of these places in a slot."""
        rooms = self.rooms
        first, stop = (
            rooms.place.searchsorted(places.astype(rooms.place.dtype), side) for side in ("left", "right")
        )
        seated = rooms.roster[_ranges(rooms.first_seat[first], rooms.first_seat[stop])]
        return np.asarray(seated[seated & 7 == slot] >> 3, dtype=np.int64)

    def nearest_hospital(self, people: Array) -> Array:
        """The hospital that would take each of these people, or -1 in a city with none."""
        hospitals = self.numbers_of(Kind.HOSPITAL)
        if not hospitals:
            return np.full(len(people), -1)
        along = self.place_along[hospitals.start : hospitals.stop]
        return hospitals.start + np.searchsorted(
            (along[1:] + along[:-1]) / 2, self.place_along[self.house[people]]
        )

    @cached_property
    def _first_of_kind(self) -> list[int]:
        return list(np.searchsorted(self.place_kind, np.arange(len(Kind) + 1, dtype=np.uint8)).tolist())

    @cached_property
    def _floor_area_m2(self) -> Array:
        area = np.bincount(self.rooms.place, self.room_area_m2)
        if self.n_open_places:
            # People use only part of an open place, but all of the free area is somebody's park or street.
            outdoors = area[self.numbers_of(Kind.OPEN).start :][: self.n_open_places]
            outdoors *= self.free_area * self.size_km2 * 1e6 / outdoors.sum()
        return area


def _ranges(first: Array, stop: Array) -> Array:
    """Every number from each `first` up to its `stop`."""
    lengths = (stop - first).astype(np.int64)
    return np.asarray(
        np.repeat(stop.astype(np.int64) - np.cumsum(lengths), lengths) + np.arange(lengths.sum())
    )
