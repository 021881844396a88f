"""CityModel: the order of a day."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import asdict
from functools import partial
from typing import Any

import mesa
import numpy as np
import pandas as pd

from abm.agents.columns import Columns
from abm.agents.government import Government, UserRule
from abm.agents.organizations import Organization
from abm.agents.registry import LazyAgentsModel
from abm.city.build import build_city
from abm.engine import records
from abm.engine.engine import Engine
from abm.engine.reproduction import with_solved_transmissibility
from abm.engine.resources import choose_threads, require_memory_for, whole_number
from abm.errors import InputError
from abm.kernels.codes import Period
from abm.kernels.columns import Array, Day
from abm.policy.plans import Plans
from abm.policy.restrictions import PERIOD_NAMES, Restrictions, code_of
from abm.results.results import RULE_DAYS_COLUMNS, Results
from abm.scenario.files import ScenarioSource, as_scenario
from abm.scenario.timeline import changed, changes_by_day, with_change


class CityModel(LazyAgentsModel):
    """One epidemic in one city. A step is a day.

    Args:
        scenario: Anything that `abm.load_scenario` takes.
        replicate: Which of the scenario's epidemics to run; 0 if left out.
        threads: Left out, as many as help. The results do not depend on it.
        rng: Mesa's name for the replicate, so that `batch_run(..., rng=[0, 1, 2])` runs three.
        **overrides: Settings by dotted key, so that `batch_run` can sweep them.

    Attributes:
        settings: The scenario, with any changes made through `change`.
        current: The settings in force on the day last simulated.
        city: Its places and its measures.
        day: The number of days simulated, which is also the number of the coming day.
        period: The period of the day that `Person.place` shows.
        government: The `StateOrganization` that puts rules in force.
        restrictions: Today's, for organizations to add to.
        columns: Everyone's attributes as arrays.
        datacollector: Mesa's, with the day and the count of each state. Replace it to collect more.
    """

    def __init__(
        self,
        scenario: ScenarioSource = "town",
        replicate: int | None = None,
        threads: int | None = None,
        *,
        rng: int | None = None,
        **overrides: Any,
    ) -> None:
        settings = as_scenario(scenario, overrides)
        if replicate is not None and rng is not None:
            raise InputError("replicate and rng both choose the replicate. Give only one.")
        replicate = whole_number(
            "replicate", next(n for n in (replicate, rng, 0) if n is not None), 0, 2**63 - 1
        )
        threads = choose_threads(threads, settings.city.population)
        require_memory_for(settings)
        current = with_solved_transmissibility(settings)
        super().__init__(build_city(settings), seed=settings.seed << 64 | replicate)

        self.settings, self.current, self.replicate = settings, current, replicate
        self.day = 0
        self.period = "morning"
        self._transmissibility = current.disease.transmissibility
        self._changes = changes_by_day(settings)
        self._engine = Engine(current, self.city, replicate, threads)
        self._engine.seed(
            settings.disease.initial_infections,
            round(settings.disease.initially_immune * self.city.population),
        )
        self._today: Day | None = None
        self._mid_day = False
        self._totals: list[Array] = []
        self._plans = Plans()
        self._acting: list[Organization] = []
        self.columns = Columns(self._engine)
        self.restrictions = Restrictions(self.city)
        self.government = Government(self)
        self.datacollector = mesa.DataCollector(
            {name: partial(_reported, name) for name in ("day", *records.STATES)}
        )

    def step(self) -> None:
        """Simulate one day."""
        self._begin_day()
        self._take_up_changes()
        self._engine.progress_disease(self.day)
        today = self._let_organizations_act()
        self._engine.meet(today)
        self._end_day()

    def run(self, *, line_list: bool = False) -> Results:
        """Simulate the remaining days and return the results of all of them."""
        while self.running and self.day < self.settings.days:
            self.step()
        return self.results(line_list=line_list)

    def results(self, *, line_list: bool = False) -> Results:
        """The results of the days so far, with a row for each infection if `line_list` is true."""
        totals = np.array(self._totals, dtype=np.int64).reshape(self.day, len(self._engine.totals()))
        spells = [{"replicate": self.replicate, **asdict(spell)} for spell in self.government._spells]
        return Results(
            scenario=self.settings,
            transmissibility=self._transmissibility,
            daily=records.daily_table(self.settings, self.replicate, totals),
            districts=records.district_table(self._engine, self.replicate, self.day),
            rule_days=pd.DataFrame(spells, columns=list(RULE_DAYS_COLUMNS)).astype(RULE_DAYS_COLUMNS),
            infections=records.line_list(self._engine, self.replicate, self.day) if line_list else None,
        )

    def add_rule(self, rule: UserRule, name: str | None = None) -> None:
        """Have the government call `rule(model, restrictions)` every day."""
        self.government._add_rule(rule, name)

    def change(self, values: Mapping[str, Any]) -> None:
        """Change settings by dotted key, from the next day to begin. It joins `settings.changes`."""
        self.settings = with_change(self.settings, self.day + self._mid_day, values)
        self._changes = changes_by_day(self.settings)

    @property
    def date(self) -> dt.date:
        """The date of `day`."""
        return self.settings.date_of(self.day)

    @property
    def counts(self) -> dict[str, int]:
        """The number of people now in each state."""
        return dict(zip(records.STATES, records.count_states(self._engine.totals()).tolist(), strict=True))

    def whereabouts(self, period: str) -> Array:
        """Each person's place in a period of the day last simulated, as its number; -1 if dead."""
        return self._locate(period, np.arange(self.city.population))

    def _locate(self, period: str, who: Array) -> Array:
        code = code_of("period", period, PERIOD_NAMES)
        if self._today is None:  # Before the first day, and before anyone has left on a day under way.
            return self._engine.locate(self._engine.free_day(self.day), Period.NIGHT.value, who)
        return self._engine.locate(self._today, code, who)

    def _begin_day(self) -> None:
        if self._mid_day:
            raise InputError(
                f"Day {self.day} was begun and not finished, so this model cannot go on. Make a new one."
            )
        if self.day >= self.settings.days:
            raise InputError(f"The run is over: the scenario has {self.settings.days} days. Set days higher.")
        self._mid_day = True
        self._today = None

    def _take_up_changes(self) -> None:
        if values := self._changes.get(self.day):
            self.current = changed(self.current, values)
            self._engine.tune(self.current)

    def _let_organizations_act(self) -> Day:
        self.restrictions._open()
        for organization in list(self._acting):
            organization.step()
        self._plans.apply(self.day, self.restrictions)
        self._today = self.restrictions._close(self._engine.free_day(self.day))
        return self._today

    def _end_day(self) -> None:
        self._totals.append(self._engine.totals())
        self._last_row = {"day": self.day, **self.counts}
        self.day += 1
        self._mid_day = False
        if self.day == self.settings.days:
            self.running = False
        # Mesa 3.3's batch_run finds a step's model data by position and its agent data by `steps`. They
        # agree only if `steps` counts from 0. Later versions, which have `time`, record both together.
        lag = 0 if hasattr(self, "time") else 1
        self.steps -= lag
        try:
            self.datacollector.collect(self)
        finally:
            self.steps += lag


def _reported(name: str, model: CityModel) -> int:
    return model._last_row[name]
