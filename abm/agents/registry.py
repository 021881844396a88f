"""Mesa's side of a model: its clock, and its many agents, which are made only when first asked for."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import mesa
import numpy as np
from mesa.agent import AgentSet

from abm.agents.organizations import PrivateOrganization
from abm.agents.person import Family, Person
from abm.arguments import whole_number
from abm.engine.resources import require_memory
from abm.errors import ScenarioWarning
from abm.policy.arguments import PERIOD_NAMES
from abm.simulation.simulation import Simulation
from abm.state import Part, require
from abm.translation import msg

V = TypeVar("V", Person, Family, PrivateOrganization)

_BYTES_PER_AGENT = 700


class LazyAgentsModel(mesa.Model):
    """A million Mesa agents cost more than the rest of a run, and most runs look at none of them."""

    def __init__(self, simulation: Simulation) -> None:
        settings, city = simulation.settings, simulation.city
        super().__init__(rng=settings.scenario.seed << 64 | settings.replicate)
        self._scenario = None  # Mesa 3.5's own, with which SolaraViz would replace the argument `scenario`.
        self.simulation, self.city, self.period = simulation, city, "morning"
        simulation.add("mesa", _MesaState(self))
        simulation.belong_to(self, "simulation")
        self._views: dict[tuple[type, int], Any] = {}
        self._all_made = False
        self._next_id = city.population + len(city.place_kind) + 1
        # Mesa counts a step before it takes it, and from 3.5 takes no more once one has failed.
        self._mesas_step, self.step = self.step, self._step_if_able  # type: ignore[has-type]
        self._own_step, self._user_step = self._user_step, self._marked_step  # type: ignore[has-type]

    def person(self, index: int) -> Person:
        """One person, without making the others."""
        return self._view(Person, whole_number("A person's index", index, 0, self.city.population - 1))

    def family(self, index: int) -> Family:
        """The family of one house, without making the others."""
        return self._view(Family, whole_number("A family's index", index, 0, self.city.n_houses - 1))

    @property
    def people(self) -> AgentSet:
        """Every `Person`, in order of index."""
        return self._all_of(Person, range(self.city.population))

    @property
    def families(self) -> AgentSet:
        """Every `Family`, in order of index."""
        return self._all_of(Family, range(self.city.n_houses))

    @property
    def firms(self) -> AgentSet:
        """The `PrivateOrganization` of every workplace, shop and leisure place."""
        return self._all_of(PrivateOrganization, self.city.firms.tolist())

    @property
    def agents(self) -> AgentSet:
        """Every agent. Asking makes them all."""
        self._make_all()
        return super().agents

    @property
    def agents_by_type(self) -> dict[type, AgentSet]:
        """Every agent, by its exact class. Asking makes them all."""
        self._make_all()
        return dict(super().agents_by_type)

    @property
    def agent_types(self) -> list[type]:
        """The classes of the agents. Asking makes them all."""
        return list(self.agents_by_type)

    def register_agent(self, agent: mesa.Agent) -> None:
        """Mesa calls this for each new agent."""
        super().register_agent(agent)
        # Mesa 3.3 numbers agents in a class-level table, which would keep this model alive for ever.
        getattr(mesa.Agent, "_ids", {}).pop(self, None)
        agent.unique_id = self._next_id
        self._next_id += 1

    def agents_made(self) -> AgentSet:
        """The agents that exist so far."""
        return super().agents

    @contextmanager
    def numbering_from(self, first: int) -> Iterator[None]:
        """Give the next agent a chosen id."""
        others, self._next_id = self._next_id, first
        try:
            yield
        finally:
            self._next_id = max(others, self._next_id)

    def _step_if_able(self) -> None:
        self.simulation.require_a_day_to_come()
        self._mesas_step()

    def _marked_step(self) -> None:
        self.simulation.in_step = True
        try:
            self._own_step()
        finally:
            self.simulation.in_step = False

    def _catch_up(self, on_each_day: Callable[[int], None]) -> None:
        """Take Mesa's clock through the past days. Its versions keep time differently, but all call this."""
        self._user_step = lambda: on_each_day(self.steps - 1)
        for _ in range(self.simulation.day):
            self._mesas_step()
        self._user_step = self._marked_step

    def _agents_to_copy(self) -> dict[str, Any]:
        """In Mesa's order, which decides how they are shuffled, and with the generators that they use."""
        if len(getattr(self, "_event_list", ())) > 1:
            warnings.warn(
                msg("Events scheduled with Mesa are not copied. Schedule them again."), ScenarioWarning, 2
            )
        return {
            "agents": (agents := list(self.agents_made())),
            "ids": np.array([own.unique_id for own in agents]),  # A pickled agent may get its own last.
            "registers": (self._views, self._all_made, self._next_id, self.simulation.actors),
            "generators": (self.random, self.rng),
        }

    def _take_agents(self, copied: dict[str, Any]) -> None:
        self.random, self.rng = copied["generators"]
        for agents in (super().agents, *super().agents_by_type.values()):
            agents.random = self.random
        for number, agent in zip(copied["ids"].tolist(), copied["agents"], strict=True):
            if not isinstance(agent, Part):
                self._next_id = agent.unique_id = number
                self.register_agent(agent)
        self._views, self._all_made, self._next_id, self.simulation.actors = copied["registers"]

    def _view(self, kind: type[V], index: int) -> V:
        view = self._views.get((kind, index))
        if view is None:
            view = self._views[kind, index] = kind.__new__(kind)
            view.index = index
            # A view's id follows from what it stands for, and not from who was asked for first.
            with self.numbering_from(index + 1 + (0 if kind is Person else self.city.population)):
                mesa.Agent.__init__(view, self)
        return view

    def _all_of(self, kind: type[V], indices: range | list[int]) -> AgentSet:
        if len(indices) > 100_000 and (kind, indices[-2]) not in self._views:
            require_memory(
                len(indices) * _BYTES_PER_AGENT,
                msg("Making {count:,} Mesa agents", count=len(indices)),
                msg("Use model.columns, model.person(index) or model reporters instead."),
            )
        return AgentSet([self._view(kind, index) for index in indices], random=self.random)

    def _make_all(self) -> None:
        if not self._all_made:
            _ = self.people, self.families, self.firms
            self._all_made = True


class _MesaState(Part):
    """The model's own state: the period that it shows, and the generators that users' agents draw from."""

    saved_attributes = ("period", "generators")

    def __init__(self, model: LazyAgentsModel) -> None:
        self._model = model

    @property
    def period(self) -> str:
        return self._model.period

    @period.setter
    def period(self, period: str) -> None:
        self._model.period = period

    @property
    def generators(self) -> tuple[Any, Any]:
        return self._model.random.getstate(), self._model.rng.bit_generator.state

    @generators.setter
    def generators(self, states: tuple[Any, Any]) -> None:
        self._model.random.setstate(states[0])
        self._model.rng.bit_generator.state = states[1]

    def check(self) -> None:
        require(self.period in PERIOD_NAMES, "period")
