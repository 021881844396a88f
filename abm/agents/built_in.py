"""The organizations of the state that every model has."""

from typing import Any

from abm.agents.organizations import StateOrganization
from abm.errors import InputError
from abm.simulation.simulation import Simulation
from abm.state import Part
from abm.translation import msg


class BuiltInOrganization(Part, StateOrganization):
    """A Mesa agent that is a part of the run. The day calls its `act`, so its `step` does nothing."""

    __getattribute__ = object.__getattribute__

    def __init__(self, model: Any, simulation: Simulation) -> None:
        super().__init__(model)
        self.simulation, self.engine, self.journal = simulation, simulation.engine, simulation.journal

    def remove(self) -> None:
        """Refused."""
        raise InputError(
            msg(
                "The {kind} cannot be removed. Switch its work off with model.change.",
                kind=type(self).__name__,
            )
        )
