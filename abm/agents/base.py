"""What the agents share."""

from typing import TYPE_CHECKING, Any

import mesa

from abm.errors import InputError

if TYPE_CHECKING:
    from abm.model import CityModel


class View(mesa.Agent):
    """An agent that stands for a fixed part of the city, and so is neither added nor removed."""

    model: "CityModel"

    def __init__(self, model: "CityModel", index: int) -> None:
        self.index = index
        super().__init__(model)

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
            f"{self} is part of the city and cannot be removed. A person's state can be set to 'dead'."
        )
