"""CityModel: the order of a day."""

import datetime as dt
import os
from collections.abc import Callable, Mapping
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any, Self

import mesa
import numpy as np
import pandas as pd

from abm.agents.columns import Columns
from abm.agents.government import Government, UserRule
from abm.agents.health_authority import HealthAuthority
from abm.agents.hospitals import Hospitals
from abm.agents.organizations import Organization
from abm.agents.registry import LazyAgentsModel
from abm.agents.vaccination import VaccinationCampaign
from abm.arguments import code_of, whole_number
from abm.checkpoints import files, forks
from abm.city.build import build_city
from abm.city.city import City
from abm.engine.engine import Engine
from abm.engine.reproduction import with_solved_transmissibility
from abm.engine.resources import choose_threads, require_memory_for
from abm.errors import InputError
from abm.kernels.codes import Period
from abm.kernels.columns import CERTAIN, Array, Day
from abm.policy.arguments import PERIOD_NAMES
from abm.policy.restrictions import Restrictions
from abm.results.results import RULE_DAYS_COLUMNS, Results
from abm.scenario.ensembles import member_of
from abm.scenario.files import ScenarioSource, as_scenario
from abm.scenario.settings import Scenario
from abm.scenario.timeline import changed, changes_by_day, with_change
from abm.simulation import records
from abm.simulation.arrivals import among_simulated, import_infections
from abm.simulation.economy import Economy
from abm.simulation.journal import Journal
from abm.simulation.ledger import Ledger
from abm.simulation.plans import Plans
from abm.simulation.responses import caution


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
        government, health_authority, hospitals: Its `StateOrganization`s.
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
        threads = choose_threads(threads, settings.city.simulated)
        require_memory_for(settings)
        current = with_solved_transmissibility(member_of(settings, replicate))
        self._assemble(settings, current, build_city(current), replicate, threads)
        infected = among_simulated(self._engine, current, current.disease.initial_infections)
        self._engine.seed(infected, round(current.disease.initially_immune * self.city.population))

    def _assemble(
        self, settings: Scenario, current: Scenario, city: City, replicate: int, threads: int
    ) -> None:
        """Make the model of day 0, with nobody infected."""
        LazyAgentsModel.__init__(self, city, seed=settings.seed << 64 | replicate)
        # Mesa counts a step before it takes it, and from 3.5 takes no more once one has failed.
        self.step = partial(self._step_if_able, self.step)  # type: ignore[method-assign]
        self.settings, self.current, self.replicate = settings, current, replicate
        self.day = 0
        self.period = "morning"
        self._transmissibility = current.disease.transmissibility
        self._changes = changes_by_day(member_of(settings, replicate))
        self._engine = Engine(current, city, replicate, threads)
        self._journal = Journal()
        self._ledger = Ledger(self._engine, current)
        self._economy = (
            Economy(self._engine, self._ledger, self._journal, current) if current.economy.enabled else None
        )
        self._today: Day | None = None
        self._mid_day = False
        self._remarks: tuple[str, ...] = ()
        self._plans = Plans()
        self._acting: list[Organization] = []
        self.columns = Columns(self._engine)
        self.restrictions = Restrictions(city)
        self.government = Government(self)
        self.health_authority = HealthAuthority(self)
        self.hospitals = Hospitals(self)
        self._campaign = VaccinationCampaign(self)
        self.datacollector = mesa.DataCollector(
            {name: partial(_reported, name) for name in ("day", *records.STATES)}
        )

    def step(self) -> None:
        """Simulate one day."""
        self._begin_day()
        self._take_up_changes()
        self._engine.progress_disease(self.day)
        self._remarks += import_infections(self._engine, self.current, self.day)
        today = self._let_agents_decide()
        self._ledger.count(today)
        self._engine.meet(today)
        self._settle_accounts()
        self._end_day()

    def run(self, *, line_list: bool = False) -> Results:
        """Simulate the remaining days and return the results of all of them."""
        while self.running and self.day < self.settings.days:
            self.step()
        return self.results(line_list=line_list)

    def results(self, *, line_list: bool = False) -> Results:
        """The results of the days so far, with a row for each infection if `line_list` is true."""
        engine, journal = self._engine, self._journal.table()
        spells = [{"replicate": self.replicate, **asdict(spell)} for spell in self.government._spells]
        return Results(
            scenario=self.settings,
            transmissibility=self._transmissibility,
            daily=records.daily_table(self.current, self.replicate, journal),
            districts=records.district_table(engine, self._ledger, self.settings, self.replicate, self.day),
            rule_days=pd.DataFrame(spells, columns=list(RULE_DAYS_COLUMNS)).astype(RULE_DAYS_COLUMNS),
            compliance=records.compliance_table(self.replicate, journal),
            infections=records.line_list(engine, self.settings, self.replicate, self.day)
            if line_list
            else None,
            remarks=self._remarks,
        )

    def add_rule(self, rule: UserRule, name: str | None = None) -> None:
        """Have the government call `rule(model, restrictions)` every day."""
        self.government._add_rule(rule, name)

    def change(self, values: Mapping[str, Any]) -> None:
        """Change settings by dotted key, from the next day to begin. It joins `settings.changes`.

        `days` can be among them, to make the run longer or shorter.
        """
        before = self.settings.days
        self.settings = with_change(self.settings, self.day + self._mid_day, values)
        self._changes = changes_by_day(member_of(self.settings, self.replicate))
        if self.settings.days != before:
            self.current = self.current.model_copy(update={"days": self.settings.days})
            self.running = self.day < self.settings.days
            self._remarks = self.government._revised(self._remarks)

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write a checkpoint. It holds the city and the run so far, but no rule or organization in Python."""
        files.save(self, Path(path), overwrite)

    @classmethod
    def load(cls, path: str | os.PathLike[str], threads: int | None = None) -> Self:
        """The model of a checkpoint, which goes on exactly as the saved one would have.

        Raises:
            InputError: If the file is no checkpoint, is damaged, or is from a later format.
        """
        return files.load(cls, Path(path), threads)

    def fork(self, changes: Mapping[str, Any] | None = None) -> Self:
        """A copy, users' agents included, that goes on with the same luck. `changes` are as in `change`."""
        copy = forks.fork(self)
        copy.change({} if changes is None else changes)
        return copy

    @property
    def date(self) -> dt.date:
        """The date of `day`."""
        return self.settings.date_of(self.day)

    @property
    def counts(self) -> dict[str, int]:
        """The number of people now in each state."""
        return dict(
            zip(
                records.STATES,
                records.count_states(self._engine.totals(), self.settings.city).tolist(),
                strict=True,
            )
        )

    def whereabouts(self, period: str) -> Array:
        """Each person's place in a period of the day last simulated, as its number; -1 if dead."""
        return self._locate(period, np.arange(self.city.population))

    def _locate(self, period: str, who: Array) -> Array:
        code = code_of("period", period, PERIOD_NAMES)
        if self._today is None:  # Before the first day, and before anyone has left on a day under way.
            return self._engine.locate(self._engine.free_day(self.day), Period.NIGHT.value, who)
        return self._engine.locate(self._today, code, who)

    def _discard(self) -> None:
        """Free its arrays now. It refers to itself, and would keep them until the collector came by."""
        self.__dict__.clear()

    def _require_economy(self) -> Economy:
        if self._economy is None:
            raise InputError("Nobody has savings or reserves in this scenario. Set economy.enabled to true.")
        return self._economy

    def _require_whole_day(self) -> None:
        if self._mid_day:
            raise InputError(
                f"Day {self.day} was begun and not finished, so this model cannot be used for that."
            )

    def _step_if_able(self, step: Callable[[], None]) -> None:
        self._require_a_day_to_come()
        step()

    def _require_a_day_to_come(self) -> None:
        self._require_whole_day()
        if self.day >= self.settings.days:
            raise InputError(f"The run is over: the scenario has {self.settings.days} days. Set days higher.")

    def _begin_day(self) -> None:
        self._require_a_day_to_come()  # Mesa's `run_for` comes here by another way.
        self._mid_day = True
        self._today = None

    def _take_up_changes(self) -> None:
        if values := self._changes.get(self.day):
            self.current = changed(self.current, values)
            self._tune()

    def _tune(self) -> None:
        self._engine.tune(self.current)
        self._ledger.tune(self.current, self.day)
        self.government._tune()
        self._campaign._forget_queue()

    def _let_agents_decide(self) -> Day:
        """Families and firms by their money, then each organization in turn, then people by their fears."""
        self.restrictions._open()
        if self._economy:
            self.restrictions._reopened = self._economy.act_on_decisions()
        for organization in list(self._acting):
            organization.step()
        self._plans.apply(self.day, self.restrictions)
        given_up = round(caution(self._journal, self.day, self.current) * CERTAIN)
        self._journal.write(caution=given_up)
        self._today = self.restrictions._close(self._engine.free_day(self.day), given_up)
        self._engine.ventilate(self.restrictions._air)
        return self._today

    def _settle_accounts(self) -> None:
        self.health_authority._take_census()
        if self._economy:
            self._economy.settle(self.current.economy)
        self._journal.close_day(self._engine.totals(), self._ledger.costs.sum(axis=(0, 1)))

    def _end_day(self) -> None:
        counts = records.count_states(self._journal.rows[self.day], self.settings.city).tolist()
        self._last_row = {"day": self.day, **dict(zip(records.STATES, counts, strict=True))}
        self.day += 1
        self._mid_day = False
        if self.day == self.settings.days:
            self.running = False
            self._remarks = self.government._revised(self._remarks)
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
