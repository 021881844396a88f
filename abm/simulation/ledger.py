"""Keeps the costs of a run, by district."""

import numpy as np

from abm.city.city import City
from abm.engine.engine import Engine
from abm.engine.people import LONG_AGO
from abm.kernels.codes import Cost, Job, Slot, Trade
from abm.kernels.columns import CERTAIN, Accounts, Array, Day, Itineraries, Prices
from abm.kernels.ledger import EARNED, SPAN, count_everyone, count_the_ill
from abm.kernels.visits import draw_gatherings
from abm.scenario.money import CostsSettings
from abm.scenario.settings import Scenario
from abm.simulation.journal import Journal
from abm.state import Part

MONEY = 140_000
"""A day of mean income."""
PERIODS_A_DAY = 2
UNITS = np.array([1, PERIODS_A_DAY, MONEY, PERIODS_A_DAY * CERTAIN, 1, 1])
"""`Cost` → how many of the ledger's units make one of the tables'."""
LARGEST_HOUSE = 256


class Ledger(Part):
    """Compares where people are with where they would have been.

    Attributes:
        jobs: District and job → the number of people.
        pay: District and job → pay for a period.
        costs: Thread, district and `Cost` → the running total.
        earned: House → today's pay, if the economy is on.
        trade: Thread, place from the first that is no house, and `Trade` → today's sum, if it is on.
        visits: Thread and that place → today's visits, likewise.
    """

    saved_attributes = ("by_district",)

    def __init__(self, engine: Engine, journal: Journal, settings: Scenario) -> None:
        city, self._engine, self._journal = engine.city, engine, journal
        districts, self._counts_costs = len(city.district_deprivation), settings.costs.enabled
        self.jobs = city.jobs_by_district
        self.pay = _pay_by_period(settings.costs, city, self.jobs)
        # Spare rows keep threads off each other's cache lines.
        self.costs = np.zeros((engine.threads, districts + 3, len(Cost)), dtype=np.int64)[:, :districts]
        on = settings.economy.enabled
        self.earned = np.zeros(city.n_houses * on, dtype=np.int64)
        places = len(city.place_kind) - city.n_houses
        self.trade = np.zeros((engine.threads, places * on, len(Trade)), dtype=np.int64)
        self.visits = np.zeros((engine.threads, places * on), dtype=np.int64)
        room = SPAN + LARGEST_HOUSE
        self._gatherings = np.empty(len(city.circles), dtype=np.uint64)
        self._stages = [
            Itineraries._make([*own, np.empty(room, dtype=np.uint64), self._gatherings])
            for own in np.empty((engine.threads, 5, room), dtype=np.int32)
        ]
        self._pay_of_span = np.empty((engine.threads, EARNED + 1, room * on), dtype=np.int64)
        self._laid_out = np.empty(city.population, dtype=np.uint32)
        self._taken_up: tuple[object, ...] = ()
        self.apply_settings(settings)

    def apply_settings(self, settings: Scenario) -> None:
        notes, costs, day = self._engine.notes, settings.costs, len(self._journal.rows)
        # It is kept for testing too, since tracing may be switched on at any time and looks back.
        if (settings.testing.enabled or settings.tracing.enabled) and "last_duty" not in notes:
            notes["last_duty"][self._engine.people.job != Job.NONE] = day - 1 if day else LONG_AGO
        if self._taken_up == (costs, "last_duty" in notes):
            return
        self._taken_up = costs, "last_duty" in notes
        lost = np.rint(CERTAIN * (1 - np.array([costs.remote_schooling, costs.offline_schooling])))
        on_leave = round(costs.paid_leave * CERTAIN) * (np.arange(len(Job)) != Job.INFORMAL)
        unpaid = self.pay * (CERTAIN - on_leave) // CERTAIN
        self._prices = Prices(self.pay, unpaid, self._engine.city.offline, lost.astype(np.int64))
        last_duty = notes.get("last_duty", np.empty(0, dtype=np.int16))
        self._accounts = [
            Accounts(costs, last_duty, self.earned, trade, visits, sums)
            for costs, trade, visits, sums in zip(
                self.costs, self.trade, self.visits, self._pay_of_span, strict=True
            )
        ]
        self._watches_everyone = "last_duty" in notes or settings.economy.enabled

    def count(self, day: Day) -> Day:
        """Add a day's costs. Returns the day, with everyone's itinerary if that was needed."""
        engine, prices, accounts = self._engine, self._prices, self._accounts
        restricted = len(day.orders) or day.any_one_per_house or day.any_place_limited or day.anyone_moved
        # Caution costs only where it cancels work or school.
        restricted = restricted or (day.any_caution and bool(day.caution[Slot.WORK].any()))
        if (restricted and self._counts_costs) or self._watches_everyone:
            day = day._replace(laid_out=self._laid_out)
            if day.any_visits:
                circles = engine.city.rooms.first_seat, engine.city.circles.start, self._gatherings
                draw_gatherings(day.gatherings, day.weekday, day.run_key, day.number, *circles)
            ties = engine.city.ties_with_places if len(self.earned) else engine.city.ties
            engine.in_parallel(
                lambda thread, cursor: count_everyone(
                    engine.people, ties, day, prices, self._stages[thread], accounts[thread], cursor
                )
            )
        else:
            engine.in_parallel(
                lambda thread, cursor: count_the_ill(
                    engine.people, day, prices, accounts[thread], engine.scratch[thread], cursor
                )
            )
        return day

    def count_tests(self, who: Array) -> None:
        """Add a test for each of these people."""
        tests = self.costs[0, :, Cost.TESTS]
        tests += np.bincount(self._engine.people.district[who], minlength=len(tests))

    @property
    def by_district(self) -> Array:
        """District and `Cost` → the total so far, in the ledger's units."""
        return np.asarray(self.costs.sum(axis=0))

    @by_district.setter
    def by_district(self, costs: Array) -> None:
        self.costs[0] = costs


def wealth(costs: CostsSettings, city: City) -> Array:
    """District → its pay and its savings, relative to those at a deprivation of a half."""
    return np.asarray(costs.income_gap ** (0.5 - city.district_deprivation.astype(float)))


def _pay_by_period(costs: CostsSettings, city: City, people: Array) -> Array:
    by_job = np.zeros(len(Job))
    by_job[Job.ORDINARY :] = 1, costs.essential_pay, costs.remote_pay, costs.informal_pay
    pay = wealth(costs, city)[:, None] * by_job
    workers = people[:, Job.ORDINARY :].sum()
    mean = (pay * people).sum() / workers if workers else 1.0
    # Multiples of 7, so that a week's pay is exactly seven days' spending.
    return np.asarray(7 * np.rint(pay / mean * MONEY / PERIODS_A_DAY / 7), dtype=np.int64)
