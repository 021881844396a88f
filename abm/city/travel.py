"""Where people look for their regular places.

Each person wishes for a point on the city's curve. Those who use a kind of place are then put in the order
of their wishes, and fill its places one after another.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from abm.city.allocation import allot, noise, rank_within, some_of, within_groups
from abm.city.flows import by_distance, meeting_totals
from abm.city.geography import district_at
from abm.kernels.codes import Kind
from abm.kernels.columns import Array
from abm.scenario.city import CitySettings
from abm.scenario.districts import flow_matrix

SERVING_NEIGHBORS = (Kind.SCHOOL, Kind.SHOP, Kind.LEISURE)
"""The kinds whose rooms are measured out by their visitors, and then given staff."""
_INSIDE = 0.001
"""A wish keeps this part of its district's stretch from each end, so that no rounding takes it out."""


class Reach(NamedTuple):
    """How far people go. It is assumed.

    Attributes:
        neighbors: How many people away along the curve they look.
        far_share: Those who go anywhere instead. On a map, they go as far as to work.
        km: On a map, the distance that makes a place 2.7 times less attractive to the others.
    """

    neighbors: int
    far_share: float
    km: float = 0


REACH = {
    "work": Reach(6000, 0.4),
    "university": Reach(6000, 0.4),
    "school": Reach(1000, 0.1),
    "shop": Reach(600, 0.1, 0.5),
    "leisure": Reach(2000, 0.25, 1.5),
    "open": Reach(600, 0.1, 0.5),
    "visit": Reach(1000, 0.15, 1.0),
    "transit": Reach(2000, 0.1, 0.5),
}


def _reflected(points: Array) -> Array:
    """Back and forth between 0 and 1."""
    points = np.abs(points)
    points -= 2 * np.floor(points / 2)  # The same as % 2, which is ten times as slow.
    return np.asarray(np.minimum(points, 2 - points))


def travel_in(city: CitySettings, edges: Array | None, house_sizes: Array) -> "Travel":
    """That of a city whose districts end at these shares of the curve."""
    if city.has_travel_data and city.travel == "map":
        return TravelOnMap(city, edges, house_sizes)
    return Travel(city)


class Travel:
    """People look near home along the curve, or else anywhere. Places are spread evenly."""

    def __init__(self, city: CitySettings) -> None:
        self._city = city

    def wishes(self, houses: Array, trip: str, rng: np.random.Generator) -> Array:
        """The points for which the people of these houses wish, for one of the trips of `REACH`."""
        wished = _reflected(self._near_home(houses, trip, rng))
        far = np.flatnonzero(rng.random(len(houses), dtype=np.float32) < REACH[trip].far_share)
        wished[far] = rng.random(len(far), dtype=np.float32)
        return wished

    def positions(self, wishes: Array, weights: Array) -> Array:
        """Those of places of these sizes, which are filled by people of these wishes."""
        return np.asarray((np.cumsum(weights) - weights / 2) / weights.sum())

    def staff(
        self, workers: Array, house: Array, jobs: dict[Kind, int], rng: np.random.Generator
    ) -> dict[Kind, tuple[Array, Array]]:
        """Each kind's workers, with their wishes."""
        groups = np.split(workers, np.cumsum(list(jobs.values()))[:-1])
        return {
            kind: (own, self.wishes(house[own], "work", rng)) for kind, own in zip(jobs, groups, strict=True)
        }

    def rooms_of_staff(self, wishes: Array, positions: Array, visitors: Array) -> Array:
        """Which of some rooms each worker gets, given the rooms' positions and visitors. All are in order."""
        return np.repeat(np.arange(len(positions)), allot(len(wishes), visitors + 1e-9))

    def _near_home(self, houses: Array, trip: str, rng: np.random.Generator) -> Array:
        home = (houses.astype(np.float32) + 0.5) / np.float32(self._city.n_houses)
        return np.asarray(home + noise(rng, len(home), REACH[trip].neighbors / self._city.population))


class TravelOnMap(Travel):
    """People first choose a district, by its distance, its jobs or the flows. Places go where they wish."""

    def __init__(self, city: CitySettings, edges: Array | None, house_sizes: Array) -> None:
        super().__init__(city)
        count = self._count = city.n_districts
        self._edges = np.arange(1, count) / count if edges is None else edges
        self._ends = np.array([0, *self._edges, 1])
        self._district = self._district_at((np.arange(city.n_houses) + 0.5) / city.n_houses)
        self._people = np.bincount(self._district, house_sizes, count)

    def wishes(self, houses: Array, trip: str, rng: np.random.Generator) -> Array:
        if (shares := self._shares(trip)) is None:
            return super().wishes(houses, trip, rng)
        home, count = self._district[houses], self._count
        # Counts are dealt out and not drawn, so that even a small sample has the flows.
        reached = np.cumsum(shares, axis=1)
        reached = reached / reached[:, -1:] * np.bincount(home, minlength=count)[:, None]
        going: Array = np.diff((reached + 0.999 * rng.random((count, 1))).astype(np.int64), prepend=0)
        to = np.empty(len(home), dtype=np.uint16)
        to[within_groups(home, rng.random(len(home), dtype=np.float32))] = np.repeat(
            np.tile(np.arange(count, dtype=np.uint16), count), going.ravel()
        )
        first, width = self._ends[:-1].astype(np.float32)[to], np.diff(self._ends).astype(np.float32)[to]
        near = _reflected((self._near_home(houses, trip, rng) - first) / width)
        part = np.where(to == home, near, rng.random(len(to), dtype=np.float32))
        return np.asarray(first + width * (_INSIDE + part * (1 - 2 * _INSIDE)))

    def positions(self, wishes: Array, weights: Array) -> Array:
        evenly = super().positions(wishes, weights)
        return (
            np.sort(wishes)[(evenly * len(wishes)).astype(np.int64)].astype(float) if len(wishes) else evenly
        )

    def staff(
        self, workers: Array, house: Array, jobs: dict[Kind, int], rng: np.random.Generator
    ) -> dict[Kind, tuple[Array, Array]]:
        """Shops and schools follow the inhabitants, so a district's further jobs are in workplaces."""
        wishes = self.wishes(house[workers], "work", rng)
        to = self._district_at(wishes)
        need = self._people / self._people.sum() / np.maximum(np.bincount(to, minlength=self._count), 1)
        serving = sum(count for kind, count in jobs.items() if kind in SERVING_NEIGHBORS)
        serves = np.zeros(len(workers), dtype=bool)
        serves[some_of(rng, ~serves, serving / max(len(workers), 1), need[to])] = True
        found: dict[Kind, tuple[Array, Array]] = {}
        for local in (True, False):
            kinds = [kind for kind in jobs if (kind in SERVING_NEIGHBORS) == local]
            groups = np.split(
                rng.permutation(np.flatnonzero(serves == local)),
                np.cumsum([jobs[k] for k in kinds], dtype=int),
            )
            found |= {kind: (workers[own], wishes[own]) for kind, own in zip(kinds, groups, strict=False)}
        return found

    def rooms_of_staff(self, wishes: Array, positions: Array, visitors: Array) -> Array:
        """A district's are spread over its rooms. If it has none, they get the next along the curve."""
        reached, to = np.cumsum(visitors + 1e-3), self._district_at(wishes)
        ends = np.append(0, reached)[
            np.searchsorted(self._district_at(positions), np.arange(self._count + 1))
        ]
        part = (rank_within(to) + 0.5) / np.bincount(to)[to]
        return np.searchsorted(reached, ends[to] + part * np.diff(ends)[to], side="right").clip(
            max=len(reached) - 1
        )

    def _district_at(self, along: Array) -> Array:
        return district_at(along, self._count, self._edges)

    def _shares(self, trip: str) -> Array | None:
        """Home and destination → the share of the home's trips. None if nothing is known of this trip."""
        city, reach = self._city, REACH[trip]
        of_school = trip in ("school", "university")
        rows = city.district_work_flows if trip == "work" else city.district_school_flows * of_school
        if not (city.district_x_km or rows or (trip == "work" and city.district_jobs)):
            return None
        if trip in ("work", "university"):
            shares = self._to_work if trip == "work" else self._far
        elif of_school:
            shares = by_distance(city, self._people, city.school_distance_km)
        else:
            shares = (1 - reach.far_share) * by_distance(
                city, self._people, reach.km
            ) + reach.far_share * self._far
        if not rows:
            return shares
        flows = flow_matrix(rows)
        return np.where(flows.any(axis=1, keepdims=True), flows, shares)

    @cached_property
    def _far(self) -> Array:
        return by_distance(self._city, self._people, self._city.work_distance_km)

    @property
    def _to_work(self) -> Array:
        return meeting_totals(self._far, self._people, np.array(self._city.district_jobs or self._people))
