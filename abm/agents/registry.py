"""A Mesa model whose many agents are made only when first asked for."""

from typing import Any, TypeVar

import mesa
from mesa.agent import AgentSet

from abm.agents.organizations import PrivateOrganization
from abm.agents.person import Family, Person
from abm.arguments import whole_number
from abm.city.city import City
from abm.engine.resources import require_memory

V = TypeVar("V", Person, Family, PrivateOrganization)

_BYTES_PER_AGENT = 700


class LazyAgentsModel(mesa.Model):
    """A million Mesa agents cost more than the rest of a run, and most runs look at none of them."""

    def __init__(self, city: City, seed: int) -> None:
        super().__init__(rng=seed)
        self.city = city
        self._views: dict[tuple[type, int], Any] = {}
        self._all_made = False
        self._next_id = city.population + len(city.place_kind) + 1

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

    def _view(self, kind: type[V], index: int) -> V:
        view = self._views.get((kind, index))
        if view is None:
            others = self._next_id
            # A view's id follows from what it stands for, and not from who was asked for first.
            self._next_id = index + 1 + (0 if kind is Person else self.city.population)
            try:
                view = self._views[kind, index] = kind(self, index)
            finally:
                self._next_id = others
        return view

    def _all_of(self, kind: type[V], indices: range | list[int]) -> AgentSet:
        if len(indices) > 100_000 and (kind, indices[-2]) not in self._views:
            require_memory(
                len(indices) * _BYTES_PER_AGENT,
                f"Making {len(indices):,} Mesa agents",
                "Use model.columns, model.person(index) or model reporters instead.",
            )
        return AgentSet([self._view(kind, index) for index in indices], random=self.random)

    def _make_all(self) -> None:
        if not self._all_made:
            _ = self.people, self.families, self.firms
            self._all_made = True
