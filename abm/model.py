"""CityModel: the order of a day, and the public face of a run."""

import datetime as dt
import inspect
import os
import warnings
from collections.abc import Callable, Mapping
from copy import deepcopy
from functools import partial
from pathlib import Path
from typing import Any, Self

import mesa
import numpy as np

from abm.agents.columns import Columns
from abm.agents.government import Government
from abm.agents.health_authority import HealthAuthority
from abm.agents.hospitals import Hospitals
from abm.agents.registry import LazyAgentsModel
from abm.agents.saved import bring_back, organizations_to_save
from abm.agents.vaccination import VaccinationCampaign
from abm.arguments import whole_number
from abm.checkpoints import files
from abm.city.build import build_city
from abm.engine.resources import choose_threads, require_memory_for
from abm.errors import InputError, ScenarioWarning
from abm.kernels.columns import Array
from abm.policy.restrictions import Restrictions
from abm.results.results import Results
from abm.scenario.files import ScenarioSource, as_scenario
from abm.scenario.settings import Scenario
from abm.simulation import records
from abm.simulation.by_group import By, daily_by, disagreements, groupings_of
from abm.simulation.run_settings import RunSettings
from abm.simulation.simulation import Simulation, Snapshot
from abm.translation import joined, msg


class CityModel(LazyAgentsModel):
    """One epidemic in one city. A step is a day.

    Args:
        scenario: Anything that `abm.load_scenario` takes.
        replicate: Which of the scenario's epidemics to run; 0 if left out.
        threads: Left out, as many as help. The results do not depend on it.
        rng: Mesa's name for the replicate, so that `batch_run(..., rng=[0, 1, 2])` runs three.
        **overrides: Settings by dotted key, so that `batch_run` and `SolaraViz` can vary them.

    Attributes:
        city: Its places and its measures.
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
            raise InputError(msg("replicate and rng both choose the replicate. Give only one."))
        replicate = whole_number(
            "replicate", next(n for n in (replicate, rng, 0) if n is not None), 0, 2**63 - 1
        )
        threads = choose_threads(threads, settings.city.simulated)
        require_memory_for(settings)
        of_run = RunSettings.of(settings, replicate)
        self._assemble(Simulation(of_run, build_city(of_run.first, threads), threads))
        self.simulation.seed()

    def _assemble(self, simulation: Simulation) -> None:
        """Make the model of day 0, with nobody infected. The organizations act in this order."""
        set_before = set(vars(self))
        LazyAgentsModel.__init__(self, simulation)
        self.government = simulation.add("government", Government(self, simulation))
        self.health_authority = simulation.add("health_authority", HealthAuthority(self, simulation))
        self.hospitals = simulation.add("hospitals", Hospitals(self, simulation))
        simulation.add("vaccination", VaccinationCampaign(self, simulation))
        self.replicate = simulation.settings.replicate
        self.restrictions: Restrictions = simulation.restrictions
        self.columns = Columns(simulation)
        self.datacollector = mesa.DataCollector(
            {name: partial(CityModel._reported, name=name) for name in ("day", *records.STATES)}
        )
        self._built_in = vars(self).keys() - set_before - {"running", "datacollector"} | {"_built_in"}

    def step(self) -> None:
        """Simulate one day."""
        self.simulation.begin_day()
        self.simulation.let_agents_decide()
        self.simulation.let_people_meet()
        self.simulation.finish_day()
        if self.day == self.settings.days:
            self.running = False
        self._collect(self.day - 1)

    def run(self, *, line_list: bool = False, by: By = ()) -> Results:
        """Simulate the remaining days, or until `running` is false, and return the results of all of them."""
        by = groupings_of(by)
        while self.running and self.day < self.settings.days:
            self.step()
        return self.results(line_list=line_list, by=by)

    def results(self, *, line_list: bool = False, by: By = ()) -> Results:
        """The results of the days so far. `line_list` and `by` are as in `abm.run`."""
        simulation, daily = self.simulation, records.daily_table(self.simulation)
        groups = {own: daily_by(own, simulation) for own in groupings_of(by)}
        unrecorded = dict.fromkeys(own for table in groups.values() for own in disagreements(table, daily))
        return Results(
            scenario=self.settings,
            transmissibility=simulation.settings.first.disease.transmissibility,
            daily=daily,
            daily_by_district=groups.get("district"),
            daily_by_age=groups.get("age"),
            districts=records.district_table(simulation),
            rule_days=self.government.rule_days(),
            compliance=records.compliance_table(simulation),
            infections=records.line_list(simulation) if line_list else None,
            remarks=(*simulation.remarks(), *unrecorded),
        )

    def add_rule(self, rule: Callable[["CityModel", Restrictions], None], name: str | None = None) -> None:
        """Have the government call `rule(model, restrictions)` every day."""
        self.government.add_rule(rule, name)

    def change(self, values: Mapping[str, Any]) -> None:
        """Change settings by dotted key, from the next day to begin. It joins `settings.changes`.

        `days` can be among them, to make the run longer or shorter.
        """
        before = self.settings.days
        self.simulation.change(values)
        if self.settings.days != before:
            self.running = self.day < self.settings.days

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write a checkpoint. Of what is in Python, it holds the organizations with `saved_attributes`."""
        organizations, lost = organizations_to_save(self)
        lost = [*self.government.user_rules, *lost]
        files.save(files.Checkpoint(self.simulation.snapshot(), organizations, lost), Path(path), overwrite)

    @classmethod
    def load(cls, path: str | os.PathLike[str], threads: int | None = None) -> Self:
        """The model of a checkpoint, which goes on exactly as the saved one would have.

        Raises:
            InputError: If the file is no checkpoint, is damaged, or is from a later format.
        """
        snapshot, organizations, lost = files.load(Path(path), threads)
        with files.as_damage(path):
            model = cls._revive(snapshot, from_file=True)
            remarks = bring_back(model, organizations)
        if lost:
            remarks.append(
                msg(
                    "The checkpoint of day {day} does not hold what was written in Python: {lost}. Add it "
                    "again. To keep an organization or its attribute next time, use saved_attributes.",
                    day=model.day,
                    lost=joined(", ", dict.fromkeys(lost)),
                )
            )
        for remark in dict.fromkeys(remarks):
            warnings.warn(remark, ScenarioWarning, stacklevel=2)
            model.simulation.notices.append(remark)
        return model

    def fork(self, changes: Mapping[str, Any] | None = None) -> Self:
        """A copy, users' agents included, that goes on with the same luck. `changes` are as in `change`."""
        copy = deepcopy(self)
        copy.change({} if changes is None else changes)
        return copy

    @property
    def settings(self) -> Scenario:
        """The scenario, with any changes made through `change`."""
        return self.simulation.settings.scenario

    @property
    def current(self) -> Scenario:
        """The settings in force on the day last simulated."""
        return self.simulation.current

    @property
    def day(self) -> int:
        """The number of days simulated, which is also the number of the coming day."""
        return self.simulation.day

    @property
    def date(self) -> dt.date:
        """The date of `day`."""
        return self.settings.date_of(self.day)

    @property
    def counts(self) -> dict[str, int]:
        """The number of people now in each state."""
        return records.named_counts(self.simulation.engine.totals(), self.settings.city)

    def whereabouts(self, period: str) -> Array:
        """Each person's place in a period of the day last simulated, as its number; -1 if dead."""
        return self.simulation.locate(period, np.arange(self.city.population))

    @classmethod
    def _revive(cls, snapshot: Snapshot, from_file: bool = False) -> Self:
        """A model in a snapshot's state, without what a user added. A subclass's `__init__` is not called."""
        return cls._become(cls.__new__(cls), snapshot, from_file)

    def _become(self, snapshot: Snapshot, from_file: bool) -> Self:
        self._assemble(Simulation(snapshot.settings, snapshot.city, snapshot.threads))
        self.simulation.take_over(snapshot.states, from_file)
        self.running = self.day < self.settings.days
        self._catch_up(
            self._collect if from_file else lambda day: None
        )  # A copy gets its parent's collector.
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return self._revive, (self.simulation.snapshot(),), self.__getstate__()

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """What `__reduce__` would give, without copying twice, and with the city shared."""
        copy = memo[id(self)] = self._revive(self.simulation.snapshot())
        memo |= {id(self.random): copy.random, id(self.rng): copy.rng, id(self.city): copy.city}
        copy.__setstate__(deepcopy(self.__getstate__(), memo))
        return copy

    def __copy__(self) -> Self:
        """Two models cannot share their agents, so no copy is shallow."""
        return deepcopy(self)

    def __getstate__(self) -> dict[str, Any]:
        """What a user may have added to the run."""
        added = {name: value for name, value in vars(self).items() if name not in self._built_in}
        return {"attributes": added, "rules": self.government.user_rules, **self._agents_to_copy()}

    def __setstate__(self, added: dict[str, Any]) -> None:
        self.__dict__.update(added["attributes"])
        self.government.user_rules = added["rules"]
        self._take_agents(added)

    def _collect(self, day: int) -> None:
        self._last_row = {"day": day}
        # Mesa 3.3's batch_run finds a step's model data by position and its agent data by `steps`. They
        # agree only if `steps` counts from 0. Later versions, which have `time`, record both together.
        lag = 0 if hasattr(self, "time") else 1
        self.steps -= lag
        try:
            self.datacollector.collect(self)
        finally:
            self.steps += lag

    def _reported(self, name: str) -> int:
        if name not in self._last_row:  # It is worked out only for a collector that asks.
            totals = self.simulation.journal.rows[self._last_row["day"]]
            self._last_row |= records.named_counts(totals, self.settings.city)
        return self._last_row[name]

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        cls.__signature__ = None  # Its own, and not the one that is set below.


# Before Mesa 3.5, SolaraViz refuses an `__init__` whose ** argument is not called kwargs.
CityModel.__signature__ = inspect.signature(CityModel)
*_named, _rest = (_of_init := inspect.signature(CityModel.__init__)).parameters.values()
vars(CityModel.__init__)["__signature__"] = _of_init.replace(
    parameters=[*_named, _rest.replace(name="kwargs")]
)


def discard(model: CityModel) -> None:
    """Free a model's arrays now. It refers to itself, and would keep them until the collector came by."""
    model.simulation.discard()
    model.__dict__.clear()
