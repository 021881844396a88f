"""Organizations: the state's, which act each day, and the firms that run the city's private places."""

from typing import Any

import numpy as np

from abm.agents.base import CityAgent
from abm.agents.person import Person
from abm.arguments import amount, whole_number
from abm.city.city import Place
from abm.errors import InputError
from abm.kernels.codes import Firm, Slot, names_of
from abm.policy.arguments import threshold
from abm.simulation.ledger import MONEY
from abm.translation import msg


class Organization(CityAgent):
    """Subclass it, or one of its two kinds, and write `step`. Once made, it acts once on every day.

    Attributes:
        saved_attributes: Set it in your class to the names of the attributes that hold its state, and a
            checkpoint keeps the organization. Left as None, it does not.
    """

    saved_attributes: tuple[str, ...] | None = None

    def __init__(self, model: Any) -> None:
        super().__init__(model)
        if type(self).step is not Organization.step:
            model.simulation.actors.append(self)

    def step(self) -> None:
        """Act, after today's changes of illness and before anyone goes out. See `model.restrictions`."""

    def remove(self) -> None:
        """Leave the model, and act no more."""
        if self in self.model.simulation.actors:
            self.model.simulation.actors.remove(self)
        super().remove()

    def __getattribute__(self, name: str) -> Any:
        # A model's subclass may step all agents, as Mesa's models do. This one has its turn within the day.
        # To wrap `step` instead would hide the user's code from the fingerprint of an experiment's setup.
        if (
            name == "step"
            and (run := self.model.simulation).in_step
            and not run.mid_day
            and self in run.actors
        ):
            return lambda: None
        return super().__getattribute__(name)


class StateOrganization(Organization):
    """An organization of the state."""


class PrivateOrganization(Organization):
    """An organization that is not the state's. The city has one for each workplace, shop and leisure place.

    Attributes:
        index: The number of the place that it runs, or None for one with no premises.
    """

    def __init__(self, model: Any, index: int | None = None) -> None:
        if index is not None:
            index = whole_number("index", index, model.city.n_houses, len(model.city.place_kind) - 1)
        self.index = index
        super().__init__(model)

    @property
    def place(self) -> Place | None:
        """Its premises."""
        return None if self.index is None else self.model.city.place(self.index)

    @property
    def employees(self) -> list[Person]:
        """The people who work there."""
        if self.index is None:
            return []
        staff = map(
            self.model.person, self.model.city.regulars_of(np.array([self.index]), Slot.WORK).tolist()
        )
        return [person for person in staff if person.job != "pupil"]

    @property
    def capacity(self) -> float:
        """The share of its usual people that it chooses to let in, rules apart. Set it to 0 to shut."""
        return self.model.simulation.plans.capacity.get(self._premises(), 1.0)

    @capacity.setter
    def capacity(self, share: float) -> None:
        threshold("capacity", share)
        self.model.simulation.plans.capacity[self._premises()] = float(share)

    @property
    def is_open(self) -> bool:
        """Whether it let anyone in on the day last simulated."""
        return bool(self.model.simulation.restrictions.capacity_of(self._premises()) > 0)

    @property
    def reserves(self) -> float:
        """In days of mean income. It needs `economy.enabled`. If it is set, the outside world pays."""
        return int(self.model.simulation.economy.switched_on().balances.reserves[self._account()]) / MONEY

    @reserves.setter
    def reserves(self, days: float) -> None:
        economy = self.model.simulation.economy.switched_on()
        economy.set_balance(economy.balances.reserves, self._account(), amount("reserves", days, 1e9))

    @property
    def standing(self) -> str:
        """On the day last simulated: trading, reopened (against the rules) or laid_off (its formal staff)."""
        economy = self.model.simulation.economy
        return names_of(Firm)[economy.acting_standing[self._account()] if economy.enabled else Firm.TRADING]

    def _account(self) -> int:
        return self._premises() - self.model.city.n_houses

    def _premises(self) -> int:
        if self.index is None:
            raise InputError(
                msg("This organization has no premises. Give it the number of a place as its index.")
            )
        return self.index
