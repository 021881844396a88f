"""One epidemic in one city: its columns, and the kernel calls that advance them."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np

from abm.city.city import City
from abm.engine.course import make_course
from abm.engine.exposure import RoomRates, make_exposure, make_immunity
from abm.engine.free_day import free_day
from abm.engine.people import Notes, check_people, healthy_people
from abm.engine.sampler import Sampler
from abm.engine.severity import DATED_FACTORS, risk_table
from abm.kernels.cause import IMPORTED
from abm.kernels.codes import PLACES_OF_DEATH, Ending, Flag, Kind, State, names_of
from abm.kernels.columns import Array, Course, Cursor, Day, Scratch, Tally
from abm.kernels.contacts import QUEUE, meet
from abm.kernels.course import advance, days_of_death, draw_fates_again, settle
from abm.kernels.itineraries import STRETCHES
from abm.kernels.scan import BLOCK
from abm.kernels.whereabouts import lay_out, rooms_in
from abm.scenario.settings import MAX_VARIANTS, Scenario
from abm.state import Arrays, Part, all_below, require

COUNTERS = (
    *(f"{way}_{state}" for way in ("entered", "left") for state in names_of(State)),
    *(f"infections_{kind}" for kind in names_of(Kind)),
    *(f"variant_{number}" for number in range(1 + MAX_VARIANTS)),
    "reinfections",
    "exposed_silently",
    "chances_of_admission",
    "chances_of_death",
    "ended_by_hand",
    *(f"died_{place}" for place in PLACES_OF_DEATH),
)
"""The running totals, in the order of the parts of a `Tally`."""
_PARTS = np.cumsum([0, len(State), len(State), len(Kind), 1 + MAX_VARIANTS, 1, 1, 2, 1, 3]).tolist()
CACHE_LINE_WORDS = 16

INFECTION_COLUMNS = (
    "infected_day",
    "peak_day",
    "fate",
    "ending",
    "ended_day",
    "cause",
    "variant",
    "infections",
)


class Engine(Part):
    """It knows days, rooms and restrictions, but nothing of rules, agents or Mesa.

    Attributes:
        edits: How often a user has changed who a person is, for parts that work something out from that.
    """

    saved_attributes = ("columns", "notes", "earlier_infections", "counts", "any_vaccinated")

    def __init__(self, settings: Scenario, city: City, replicate: int, threads: int = 1) -> None:
        self.city = city
        self.threads = threads
        seeds = np.random.SeedSequence(settings.seed, spawn_key=(replicate,))
        self.run_key = seeds.generate_state(1, np.uint64)[0]
        escape = any(variant.immune_escape for variant in settings.variants.values())
        self.people = healthy_people(city, reinfection=escape or settings.disease.immunity_days is not None)
        # Those that are read-only are the city's, and between days nobody is hit.
        self.columns = Arrays({key: own for key, own in self.people._asdict().items() if own.flags.writeable})
        del self.columns["hit"]
        self.notes = Notes(city.population)
        self.sampler = Sampler(self.run_key, city.population)
        self._earlier: list[dict[str, Array]] = []
        self.any_vaccinated, self.edits = False, 0
        self.course = make_course(settings.disease, settings.people.chronic_by_age)
        self._first_weekday = settings.start.weekday()
        self._air: Array | None = None
        self._factor = self._closeness = 1.0
        self.settings, self._rates = settings, RoomRates(settings, city)
        self.exposure = make_exposure(settings, self._room_rates())
        self._free_day = free_day(settings.behavior, city, self.run_key)
        # A row for each thread, padded so that no two write to one cache line.
        self.counters = np.zeros((threads, len(COUNTERS) + CACHE_LINE_WORDS), dtype=np.int64)[
            :, : len(COUNTERS)
        ]
        self._tallies = [split_counters(row) for row in self.counters]
        self._tallies[0].entered[State.SUSCEPTIBLE] = city.population
        self.scratch = [_new_scratch() for _ in range(threads)]
        self._parts = _parts_of(city.population, threads)
        self._pool = ThreadPoolExecutor(threads - 1, "abm") if threads > 1 else None

    def apply_settings(self, settings: Scenario) -> None:
        before, self.settings = self.settings, settings
        disease = settings.disease
        if settings.places is not before.places:
            self._rates = RoomRates(settings, self.city)
        if (
            settings.places is not before.places
            or disease.transmissibility != before.disease.transmissibility
            or settings.caution.closeness != before.caution.closeness
        ):
            self.exposure.room_rate[:] = self._room_rates()
        if any(getattr(disease, name) != getattr(before.disease, name) for name in DATED_FACTORS):
            self.course = self.course._replace(risk=risk_table(disease, settings.people.chronic_by_age))
        first_doses = self.any_vaccinated and not self.exposure.immunity.matters
        if settings.vaccination is not before.vaccination or first_doses:
            self.exposure = self.exposure._replace(immunity=make_immunity(settings, self.any_vaccinated))
        if settings.behavior is not before.behavior:
            self._free_day = free_day(settings.behavior, self.city, self.run_key)

    def check(self) -> None:
        variants = len(self.settings.variants)
        check_people(self.people, self.city.rooms, variants, len(self.settings.all_campaigns))
        earlier = self.earlier_infections
        require(len({len(own) for own in earlier.values()}) == 1, "earlier_infections")
        require(all_below(earlier["person"], self.city.population), "earlier_infections")
        require(all_below(earlier["variant"], variants + 1), "earlier_infections")
        require(all_below(earlier["ending"], len(Ending)), "earlier_infections")

    @property
    def counts(self) -> dict[str, int]:
        """The `COUNTERS` so far, by name."""
        return dict(zip(COUNTERS, self.totals().tolist(), strict=True))

    @counts.setter
    def counts(self, counts: dict[str, int]) -> None:
        self.counters[0] = [counts[name] for name in COUNTERS]

    @property
    def earlier_infections(self) -> Arrays:
        """`person` and the `INFECTION_COLUMNS`, for the infections whose person has had another since."""
        parts = self._earlier or [self._infections_of(np.empty(0, dtype=np.int32))]
        return Arrays({name: np.concatenate([part[name] for part in parts]) for name in parts[0]})

    @earlier_infections.setter
    def earlier_infections(self, infections: Arrays) -> None:
        self._earlier = [infections]

    def all_infections(self) -> dict[str, Array]:
        """The same for every infection so far, in no order."""
        latest = self._infections_of(np.flatnonzero(self.people.infections))
        return {name: np.concatenate([own, latest[name]]) for name, own in self.earlier_infections.items()}

    def ventilate(self, air: Array | None) -> None:
        """Take up the air changes that are added today, by place."""
        if (air is None) != (self._air is None) or (air is not None and (air != self._air).any()):
            self._air = None if air is None else air.copy()
            self.exposure.room_rate[self.city.n_houses :] = self._room_rates(houses=False)  # They get none.

    def scale_transmission(self, factor: float, closeness: float = 1.0) -> None:
        """Take up today's factors: on all of it, and on that outside one's own house."""
        if (factor, closeness) != (self._factor, self._closeness):
            self._factor, self._closeness = factor, closeness
            self.exposure.room_rate[:] = self._room_rates()

    def draw_fates_again(self, before: Course, day: int) -> None:
        """Give the infections that were started ahead of a day's change of severity the new risks."""
        who = self.sampler.find(self.people.infected_day, day)
        who, immunity = who[self.people.state[who] == State.EXPOSED], self.exposure.immunity
        draw_fates_again(self.people, before, self.course, immunity, self.run_key, self._tallies[0], who)

    def vaccinate(self, who: Array, vaccine: int | Array, protected_day: int) -> None:
        """Protect people from a day on, in place of any earlier dose."""
        self.people.protected_day[who], self.people.vaccine[who] = protected_day, vaccine
        if not self.any_vaccinated:
            self.any_vaccinated = True
            self.apply_settings(self.settings)

    def free_day(self, number: int) -> Day:
        """A day with no restriction."""
        return self._free_day._replace(number=number, weekday=(self._first_weekday + number) % 7)

    def progress_disease(self, day: int) -> None:
        """Move on everyone whose state changes today."""
        if self.people.hit is not self.people.cause or self._anyone_in(State.EXPOSED, State.INTENSIVE_CARE):
            self._advance(day)

    def _anyone_in(self, first: State, last: State) -> bool:
        """Most days of a small city's run have no epidemic, and then need no kernel for it."""
        rows, left = self.counters.tolist(), len(State)
        return bool(
            sum(sum(own[first : last + 1]) - sum(own[left + first : left + last + 1]) for own in rows)
        )

    def _advance(self, day: int) -> None:
        self.in_parallel(
            lambda thread, cursor: advance(
                self.people,
                self.course,
                self.exposure.immunity,
                self.run_key,
                day,
                self._tallies[thread],
                self.scratch[thread],
                cursor,
            )
        )

    def meet(self, day: Day) -> None:
        """Let people meet through the day, and start the infections that result."""
        if not self._anyone_in(State.ASYMPTOMATIC, State.SYMPTOMATIC):
            return
        self.in_parallel(
            lambda thread, cursor: meet(
                self.people, self.city.rooms, self.exposure, day, self.scratch[thread], cursor
            )
        )
        if self.people.hit is not self.people.cause:
            self._keep_earlier(self.sampler.find(self.people.next_day, day.number))
        self._advance(day.number)

    def infect(self, who: Array, day: int, variant: int = 0) -> None:
        """Infect people from outside the city. They must be open to it."""
        self._keep_earlier(who)
        self.people.hit[who] = IMPORTED
        self.people.variant[who] = variant
        self.people.next_day[who] = day
        self._advance(day)

    def settle(self, who: Array, state: State, day: int) -> None:
        """End people's course here and now, as recovered or dead."""
        settle(self.people, self.course, self.run_key, day, self._tallies[0], who, state == State.DEAD)

    def settle_by_hand(self, who: Array, state: State, day: int) -> None:
        """Like `settle`, for a user's code, after which the chances of the infected no longer hold."""
        healthy = np.isin(self.people.state[who], (State.SUSCEPTIBLE, State.RECOVERED))
        self._tallies[0].ended_by_hand[0] += np.count_nonzero(~healthy | (state == State.DEAD))
        self.settle(who, state, day)

    def days_of_death(self, patients: Array) -> Array:
        """The day on which each would die with a bed; `NEVER` for those who would live."""
        days = np.empty(len(patients), dtype=np.int64)
        days_of_death(self.people, self.course, self.run_key, patients, days)
        return days

    def has(self, flag: Flag, who: Array | int) -> Array:
        """Whether each of these people has a flag."""
        return np.asarray(self.people.flags[who] & flag.value != 0)

    def set_flag(self, flag: Flag, who: Array, on: bool) -> None:
        """Give people a flag, or take it away."""
        if on:
            self.people.flags[who] |= np.uint16(flag)
        else:
            self.people.flags[who] &= ~np.uint16(flag)

    def itineraries(self, day: Day, who: Array) -> Array:
        """Those of these people; see `abm.kernels.itineraries`."""
        found = np.empty(len(who), dtype=np.int64)
        lay_out(self.people, self.city.rooms, day, who, found)
        return found

    def rooms_of(self, day: Day, stretch: int, who: Array, trips: Array | None = None) -> Array:
        """The room of each of these people in a period or on a ride; -1 for those who meet nobody.

        `trips` are their `itineraries`, if those are known already.
        """
        rooms = self.itineraries(day, who) if trips is None else trips.copy()
        rooms_in(self.people, self.city.rooms, stretch, who, rooms)
        return rooms

    def locate(self, day: Day, period: int, who: Array, trips: Array | None = None) -> Array:
        """The place of each of these people; -1 for the dead, and for patients in a city with no hospital."""
        rooms = self.rooms_of(day, period, who, trips)
        places = np.where(rooms < 0, rooms, self.city.rooms.place[rooms])
        if len(who) and places.min() < 0:
            patients = (places < 0) & (self.people.state[who] != State.DEAD)
            places[patients] = self.city.nearest_hospital(who[patients])
        return places

    def totals(self) -> Array:
        """The `COUNTERS` so far."""
        return np.asarray(np.add.reduce(self.counters))

    def in_parallel(self, work: Callable[[int, Cursor], None]) -> None:
        """Call `work` on each thread, with the thread's number and the cursor from which it claims blocks."""
        # Plain threads over kernels that release the GIL. Numba's own parallel loops can abort the process
        # when two models run at once, and do not survive a fork.
        parts = self._parts.copy()
        if self._pool is None:
            work(0, Cursor(parts, 0))
            return
        others = [self._pool.submit(work, thread, Cursor(parts, thread)) for thread in range(1, self.threads)]
        try:
            work(0, Cursor(parts, 0))
        finally:
            others = [other for other in others if not other.cancel()]  # Those yet to start have no work.
            for other in others:
                other.exception()  # Waits for it.
        for other in others:
            other.result()

    def _room_rates(self, houses: bool = True) -> Array:
        virus = self.settings.disease.transmissibility * self._factor
        return self._rates.at(virus, self.settings.caution.closeness * self._closeness, self._air, houses)

    def _keep_earlier(self, who: Array) -> None:
        again = who[self.people.infections[who] > 0]
        if len(again):
            self._earlier.append(self._infections_of(again))

    def _infections_of(self, who: Array) -> dict[str, Array]:
        columns = {name: getattr(self.people, name)[who] for name in INFECTION_COLUMNS}
        return {"person": who.astype(np.int32), **columns}


def split_counters(counters: Array) -> Tally:
    """Name the parts of `COUNTERS`, along their last axis."""
    return Tally(*(counters[..., first:stop] for first, stop in pairwise(_PARTS)))


def _parts_of(population: int, threads: int) -> Array:
    """A new `Cursor.parts`, of whole blocks, with each on a cache line of its own."""
    edges = np.arange(threads + 1) * -(-population // BLOCK) // threads * BLOCK
    parts = np.zeros((threads, CACHE_LINE_WORDS), dtype=np.int64)
    parts[:, 0], parts[:, 1] = edges[:-1], edges[1:]
    return parts


def _new_scratch() -> Scratch:
    return Scratch(
        found=np.empty(BLOCK, dtype=np.uint32),
        trips=np.empty(BLOCK, dtype=np.uint32),
        reach=np.empty(STRETCHES + CACHE_LINE_WORDS),
        seats=np.empty(QUEUE, dtype=np.uint32),
        draws=np.empty(QUEUE, dtype=np.uint64),
        causes=np.empty(QUEUE, dtype=np.int64),
    )
