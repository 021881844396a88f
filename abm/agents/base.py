"""What the agents share."""

from copy import deepcopy
from typing import TYPE_CHECKING, Any, Self

import mesa

from abm.errors import InputError
from abm.translation import msg

if TYPE_CHECKING:
    from abm.model import CityModel


class CityAgent(mesa.Agent):
    """It reaches the run through the public members of `model.simulation`."""

    model: "CityModel"


class View(CityAgent):
    """An agent that stands for a fixed part of the city, and so is neither added nor removed."""

    index: int

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        """Refused, because the run would go on as if the agent were not there. The model makes them."""
        raise InputError(
            msg(
                "A {kind} cannot be added: the city's people and families are fixed when it is built, and no "
                "step() of theirs is called. Get them with model.person(index) or model.people, and write "
                "their behavior in the step() of an abm.Organization.",
                kind=type(self).__name__,
            )
        )

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """As usual, but quicker, since there may be a million."""
        copy = memo[id(self)] = object.__new__(type(self))
        copy.__dict__.update({name: deepcopy(own, memo) for name, own in vars(self).items()})
        return copy

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.index}>"

    def __setattr__(self, name: str, value: Any) -> None:
        # Kernels trust the index, and do not check it against the length of the columns.
        if name == "index" and "index" in vars(self):
            raise AttributeError("index cannot be changed")
        super().__setattr__(name, value)

    def remove(self) -> None:
        """Refused, because the run would go on as if the agent were there."""
        raise InputError(
            msg(
                "{agent} is part of the city and cannot be removed. A person's state can be set to 'dead'.",
                agent=self,
            )
        )
