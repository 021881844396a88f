"""Everyone's attributes at once, for rules and reporters that should not make a million agents."""

import numpy as np

from abm.engine.engine import Engine
from abm.kernels.codes import STATE_NAMES
from abm.kernels.columns import Array
from abm.policy.restrictions import JOB_NAMES, bits_of


class Columns:
    """Arrays with a value for each person. They are copies: to change someone, use `model.person(index)`."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    @property
    def age(self) -> Array:
        """In years."""
        return self._engine.people.age.astype(np.int32)

    @property
    def female(self) -> Array:
        """True or false."""
        return self._engine.city.female.copy()

    @property
    def chronic(self) -> Array:
        """True or false."""
        return self._engine.people.chronic.copy()

    @property
    def house(self) -> Array:
        """The number of the house, which is also its number as a place."""
        return self._engine.city.house.astype(np.int32)

    @property
    def district(self) -> Array:
        """The number of the house's district."""
        return np.asarray(self._engine.city.place_district[self._engine.city.house], dtype=np.int32)

    def in_state(self, *states: str) -> Array:
        """Whether each person is in one of these states."""
        return np.asarray(
            np.int16(bits_of("state", states, STATE_NAMES)) >> self._engine.people.state & 1 == 1
        )

    def has_job(self, *jobs: str) -> Array:
        """Whether each person has one of these jobs."""
        return np.asarray(np.int16(bits_of("job", jobs, JOB_NAMES)) >> self._engine.people.job & 1 == 1)
