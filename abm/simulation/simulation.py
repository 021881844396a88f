"""One run: its clock, today's settings, and the parts that hold its state."""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeVar

import numpy as np

from abm.arguments import code_of
from abm.city.city import City
from abm.engine.engine import Engine
from abm.engine.exposure import season
from abm.errors import InputError
from abm.kernels.codes import Period
from abm.kernels.columns import CERTAIN, Array, Day
from abm.policy.arguments import PERIOD_NAMES
from abm.scenario.settings import Scenario
from abm.simulation.arrivals import import_infections, start_epidemic
from abm.simulation.caution import trips_given_up
from abm.simulation.economy import Economy
from abm.simulation.journal import Journal
from abm.simulation.ledger import Ledger
from abm.simulation.plans import Plans
from abm.simulation.responses import fear
from abm.simulation.run_settings import RunSettings
from abm.simulation.todays_restrictions import TodaysRestrictions
from abm.state import Part, State, require, restore, state_of
from abm.translation import msg

P = TypeVar("P", bound=Part)


class Snapshot(NamedTuple):
    """All that a run has come to. Since draws are keyed, the engine has no generator to keep."""

    settings: RunSettings
    city: City
    threads: int
    states: dict[str, State]


class Simulation(Part):
    """It begins on day 0, with nobody infected. Each part is also an attribute, under its own name.

    Attributes:
        current: The settings in force today, or between days on the day last simulated.
        day: The number of days simulated, which is also the number of the coming day.
        mid_day: Whether that day has begun.
        in_step: Whether the model's `step` is under way, which in a subclass may do more than the day.
        today: The day last simulated as the kernels saw it, unless another has begun.
        notices: What the run found out that its reader should know.
        actors: The users' organizations that act each day, in order.
        steered_level: While a calibration tries one, it stands in for `fitted.closeness`.
    """

    saved_attributes = ("day", "notices")
    working_figures: Mapping[str, int] = {"caution": 0}

    def __init__(self, settings: RunSettings, city: City, threads: int) -> None:
        self.settings, self.city, self.current = settings, city, settings.first
        self.day, self.mid_day, self.in_step = 0, False, False
        self.today: Day | None = None
        self.notices: list[str] = []
        self.actors: list[Any] = []
        self.steered_level: float | None = None
        self.engine = Engine(self.current, city, settings.replicate, threads)
        self.journal = Journal()
        self.restrictions = TodaysRestrictions(city, self.current.city.district_names)
        self.ledger = Ledger(self.engine, self.journal, self.current)
        self.economy = Economy(self.engine, self.ledger, self.journal, self.restrictions, self.current)
        self.plans = Plans(self.restrictions)
        self.parts: dict[str, Part] = {}
        self.journal.declare(self)
        for name, part in list(vars(self).items()):
            if isinstance(part, Part):
                self.add(name, part)

    def add(self, name: str, part: P) -> P:
        """Before the first day."""
        self.parts[name] = part
        setattr(self, name, part)
        part.belong_to(self, name)
        self.journal.declare(part)
        self.engine.notes.first_values.update(part.people_columns)
        return part

    @property
    def scenario(self) -> Scenario:
        """With any changes that were made since it began."""
        return self.settings.scenario

    def seed(self) -> None:
        """Set up what holds from the start, and begin the first infections."""
        for part in self.parts.values():
            part.before_first_day()
        self.notices += start_epidemic(self.engine, self.current)

    def begin_day(self) -> None:
        """Take up the day's settings, move the ill on, and bring in infections from outside."""
        self.require_a_day_to_come()
        self.mid_day, self.today = True, None
        if self.day in self.settings.changes:
            course = self.engine.course
            self._take_up(self.settings.after(self.current, self.day))
            if self.engine.course is not course:
                self.engine.draw_fates_again(course, self.day)
        self.engine.progress_disease(self.day)
        self.notices += import_infections(self.engine, self.current, self.day)

    def let_agents_decide(self) -> None:
        """The parts, then users' organizations, then people by their own plans and fears."""
        self.restrictions.open()
        for part in self.parts.values():
            part.act()
        for organization in list(self.actors):
            organization.step()
        self.plans.apply(self.day)
        afraid = fear(self.journal, self.day, self.current)
        self.journal.write(caution=round(afraid * CERTAIN))
        given_up = trips_given_up(self.current.caution, afraid, self.city.jobs_by_district)
        self.today = self.restrictions.close(self.engine.free_day(self.day), given_up)

    def let_people_meet(self) -> None:
        """Count what the day costs, and start the infections of its meetings."""
        assert self.today is not None
        now, replicate = self.current, self.settings.replicate
        level = self.steered_level or now.fitted.level_on(self.day, now.seed, replicate)
        self.engine.scale_transmission(self.settings.same_r0_factor * season(now, self.day), level)
        self.engine.ventilate(self.restrictions.air)
        self.engine.meet(self.ledger.count(self.today))

    def finish_day(self) -> None:
        """Settle the accounts, and close the journal's row."""
        for part in self.parts.values():
            part.end_day()
        self.journal.close_day(self.engine.totals(), np.add.reduce(self.ledger.costs, (0, 1)))
        self.day, self.mid_day = self.day + 1, False

    def change(self, values: Mapping[str, Any]) -> None:
        """Change settings from the next day to begin."""
        self.settings = self.settings.with_change(self.day + self.mid_day, values, self.current)
        if "days" in values:
            self.current = self.current.with_checked("days", self.scenario.days)

    def remarks(self) -> list[str]:
        return [*self.notices, *(own for part in self.parts.values() for own in part.remarks())]

    def locate(self, period: str, who: Array, trips: Array | None = None) -> Array:
        """The place of each of these people in a period of the day last simulated; -1 if dead."""
        code = code_of("period", period, PERIOD_NAMES)
        if self.today is None:  # Before the first day, and before anyone has left on a day under way.
            return self.engine.locate(self.engine.free_day(self.day), Period.NIGHT.value, who)
        return self.engine.locate(self.today, code, who, trips)

    def lines_taken(self, period: str, who: Array, trips: Array | None = None) -> Array:
        """The line of transport by which each of these people came to that place; -1 if by none."""
        if self.today is None:
            return np.full(len(who), -1)
        ride = len(Period) + code_of("period", period, PERIOD_NAMES)
        rooms = self.engine.rooms_of(self.today, ride, who, trips)
        return np.where(rooms < 0, rooms, self.city.rooms.place[rooms])

    def whereabouts(self, who: Array) -> tuple[Array, Array]:
        """`locate` and `lines_taken` with a row for each period. Each itinerary is worked out once."""
        trips = None if self.today is None else self.engine.itineraries(self.today, who)
        places = [self.locate(period, who, trips) for period in PERIOD_NAMES]
        return np.stack(places), np.stack([self.lines_taken(period, who, trips) for period in PERIOD_NAMES])

    def snapshot(self) -> Snapshot:
        """Its arrays may be the run's own, so use it before the run goes on."""
        self._require_a_whole_day()
        states = {name: state_of(part) for name, part in ({"clock": self} | self.parts).items()}
        return Snapshot(self.settings, self.city, self.engine.threads, states)

    def take_over(self, states: Mapping[str, State], from_file: bool) -> None:
        """Become the run of a snapshot. A part that is newer than the snapshot stays as it is on day 0."""
        parts = {name: part for name, part in ({"clock": self} | self.parts).items() if name in states}
        for name, part in parts.items():
            restore(part, states[name])
        for part in (self, *self.parts.values()) if from_file else ():
            part.check()
        self._take_up(self.settings.on(self.day - 1))

    def check(self) -> None:
        require(self.day == len(self.journal.rows) <= self.scenario.days, "day")
        require(all(isinstance(own, str) for own in self.notices), "remarks")

    def discard(self) -> None:
        """Free its arrays now. Its parts refer to it, and would keep them until the collector came by."""
        for part in (*self.parts.values(), self):
            vars(part).clear()

    def require_a_day_to_come(self) -> None:
        """Refuse to go on past the end, or after a day that failed."""
        self._require_a_whole_day()
        if self.day >= self.scenario.days:
            raise InputError(
                msg(
                    "The run is over: the scenario has {days} days. Set days higher.", days=self.scenario.days
                )
            )

    def _require_a_whole_day(self) -> None:
        if self.mid_day:
            raise InputError(
                msg(
                    "Day {day} was begun and not finished, so this model cannot be used for that.",
                    day=self.day,
                )
            )

    def _take_up(self, settings: Scenario) -> None:
        self.current = settings
        for part in self.parts.values():
            part.apply_settings(settings)
