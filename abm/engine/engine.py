"""One epidemic in one city: its columns, and the kernel calls that advance them."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from abm.city.city import City
from abm.engine.course import make_course
from abm.engine.exposure import make_exposure
from abm.engine.timetable import pack, trip_chances
from abm.kernels.cause import IMPORTED, NOT_INFECTED
from abm.kernels.codes import Kind, Purpose, State
from abm.kernels.columns import NEVER, ORDER, Array, Day, People, Scratch, Tally
from abm.kernels.contacts import PERIODS, QUEUE, meet
from abm.kernels.course import advance, pick
from abm.kernels.scan import BLOCK
from abm.kernels.whereabouts import locate
from abm.scenario.settings import Scenario

_COUNTERS = 2 * len(State) + len(Kind)
_CACHE_LINE_WORDS = 16


class Engine:
    """It knows days, rooms and restrictions, but nothing of rules, agents or Mesa."""

    def __init__(self, settings: Scenario, city: City, replicate: int, threads: int = 1) -> None:
        self.city = city
        self.threads = threads
        self.run_key = np.random.SeedSequence(settings.seed, spawn_key=(replicate,)).generate_state(
            1, np.uint64
        )[0]
        self.people = _healthy_people(city)
        self._course = make_course(settings.disease, settings.people.chronic_by_age)
        self._first_weekday = settings.start.weekday()
        self.tune(settings)
        # A row for each thread, padded so that no two write to one cache line.
        self._totals = np.zeros((threads, _COUNTERS + _CACHE_LINE_WORDS), dtype=np.int64)
        self._tallies = [split_counters(row) for row in self._totals]
        self._tallies[0].entered[State.SUSCEPTIBLE] = city.population
        self._scratch = [_new_scratch() for _ in range(threads)]
        self._pool = ThreadPoolExecutor(threads - 1, "abm") if threads > 1 else None

    def tune(self, settings: Scenario) -> None:
        """Take up the settings that can change during a run."""
        self._exposure = make_exposure(settings, self.city)
        self._timetables = list(pack(trip_chances(settings.behavior, self.city)))

    def free_day(self, number: int) -> Day:
        """A day with no restriction."""
        return Day(
            number=number,
            run_key=self.run_key,
            timetable=self._timetables[(self._first_weekday + number) % 7],
            orders=_NO_ORDERS,
            selected=_UNUSED,
            one_per_house=0,
            any_place_limited=False,
            capacity=_UNUSED,
            anyone_moved=False,
            moved=_UNUSED,
        )

    def seed(self, infections: int, immune: int) -> None:
        """Infect some people at random on day 0, and make others immune."""
        taken = np.zeros(self.city.population, dtype=bool)
        infected, spared = np.empty(infections, dtype=np.int32), np.empty(immune, dtype=np.int32)
        pick(self.run_key, Purpose.SEEDING.value, taken, infected)
        pick(self.run_key, Purpose.IMMUNITY.value, taken, spared)
        self.settle(spared, State.RECOVERED)
        self.infect(infected, day=0)

    def progress_disease(self, day: int) -> None:
        """Move on everyone whose state changes today."""
        self._in_parallel(
            lambda thread, cursor: advance(
                self.people,
                self._course,
                self.run_key,
                day,
                self._tallies[thread],
                self._scratch[thread],
                cursor,
            )
        )

    def meet(self, day: Day) -> None:
        """Let people meet through the day, and start the infections that result."""
        self._in_parallel(
            lambda thread, cursor: meet(
                self.people, self.city.rooms, self._exposure, day, self._scratch[thread], cursor
            )
        )
        self.progress_disease(day.number)

    def infect(self, who: Array, day: int) -> None:
        """Infect susceptible people from outside the city."""
        self.people.cause[who] = IMPORTED
        self.people.next_day[who] = day
        self.progress_disease(day)

    def settle(self, who: Array, state: State) -> None:
        """End people's course here and now, as recovered or dead."""
        tally = self._tallies[0]
        before = self.people.state[who]
        tally.left[:] += np.bincount(before, minlength=len(State))
        tally.entered[state] += len(who)
        # With their course cut short, these never reach onset.
        self.people.peak_day[who[(before >= State.EXPOSED) & (before <= State.PRESYMPTOMATIC)]] = NEVER
        self.people.state[who] = state
        self.people.next_day[who] = NEVER

    def locate(self, day: Day, period: int, who: Array) -> Array:
        """The place of each of these people; -1 for the dead, and for patients in a city with no hospital."""
        places = np.empty(len(who), dtype=np.int64)
        locate(self.people, self.city.rooms, day, period, who, places)
        if len(who) and places.min() < 0:
            patients = (places < 0) & (self.people.state[who] != State.DEAD)
            places[patients] = self.city.nearest_hospital(who[patients])
        return places

    def totals(self) -> Array:
        """The running totals so far; see `split_counters`."""
        return np.asarray(self._totals[:, :_COUNTERS].sum(axis=0))

    def _in_parallel(self, work: Callable[[int, Array], None]) -> None:
        # Plain threads over kernels that release the GIL. Numba's own parallel loops can abort the process
        # when two models run at once, and do not survive a fork.
        cursor = np.zeros(1, dtype=np.int64)
        if self._pool is None:
            work(0, cursor)
            return
        others = [self._pool.submit(work, thread, cursor) for thread in range(1, self.threads)]
        try:
            work(0, cursor)
        finally:
            others = [
                other for other in others if not other.cancel()
            ]  # Those yet to start have no work left.
            wait(others)
        for other in others:
            other.result()


def split_counters(counters: Array) -> Tally:
    """Name the parts of running totals, along their last axis."""
    states = len(State)
    return Tally(
        counters[..., :states], counters[..., states : 2 * states], counters[..., 2 * states : _COUNTERS]
    )


_NO_ORDERS = np.empty(0, dtype=ORDER)
_UNUSED = np.empty(0, dtype=np.uint32)


def _healthy_people(city: City) -> People:
    count = city.population
    return People(
        age=city.age.copy(),
        chronic=city.chronic.copy(),
        job=city.job.copy(),
        routine=city.routine.copy(),
        defiance=city.defiance.copy(),
        state=np.zeros(count, dtype=np.uint8),
        next_day=np.full(count, NEVER, dtype=np.int16),
        infected_day=np.full(count, NEVER, dtype=np.int16),
        peak_day=np.full(count, NEVER, dtype=np.int16),
        fate=np.zeros(count, dtype=np.uint8),
        bedridden=np.zeros(count, dtype=bool),
        infectiousness=np.zeros(count, dtype=np.float32),
        cause=np.full(count, NOT_INFECTED, dtype=np.int64),
    )


def _new_scratch() -> Scratch:
    return Scratch(
        found=np.empty(BLOCK, dtype=np.uint32),
        hazard=np.empty(PERIODS + _CACHE_LINE_WORDS),
        seats=np.empty(QUEUE, dtype=np.uint32),
        draws=np.empty(QUEUE, dtype=np.uint32),
        causes=np.empty(QUEUE, dtype=np.int64),
    )
