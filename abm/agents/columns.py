"""Everyone's attributes at once, for rules and reporters that should not make a million agents."""

import numpy as np

from abm.kernels.codes import STATE_NAMES, Flag
from abm.kernels.columns import NEVER, Array
from abm.policy.arguments import JOB_NAMES, bits_of, district_indices
from abm.simulation.simulation import Simulation

STATUSES = {
    "confirmed": Flag.CONFIRMED,
    "quarantined": Flag.QUARANTINED,
    "in_isolation_center": Flag.IN_CENTER,
    "out_of_savings": Flag.OUT_OF_SAVINGS,
    "laid_off": Flag.LAID_OFF,
    "called_in": Flag.CALLED_IN,
}


class Columns:
    """Arrays with a value for each person. They are copies: to change someone, use `model.person(index)`."""

    def __init__(self, simulation: Simulation) -> None:
        self._run = simulation

    @property
    def age(self) -> Array:
        """In years."""
        return self._run.engine.people.age.astype(np.int32)

    @property
    def female(self) -> Array:
        """True or false."""
        return self._run.engine.city.female.copy()

    @property
    def chronic(self) -> Array:
        """True or false."""
        return self._run.engine.people.chronic.copy()

    @property
    def house(self) -> Array:
        """The number of the house, which is also its number as a place."""
        return self._run.engine.city.house.astype(np.int32)

    @property
    def district(self) -> Array:
        """The number of the house's district."""
        return self._run.engine.people.district.astype(np.int32)

    @property
    def identity_digit(self) -> Array:
        """The last digit of the identity card."""
        return self._run.engine.people.group.astype(np.int32) % 10

    @property
    def vaccinated(self) -> Array:
        """Whether each person has had a dose."""
        return np.asarray(self._run.engine.people.protected_day != NEVER)

    def has_status(self, *statuses: str) -> Array:
        """Whether each person has one of these: see `Person.status`."""
        bits_of("status", statuses, list(STATUSES))
        return np.asarray(
            self._run.engine.people.flags & sum({STATUSES[name].value for name in statuses}) != 0
        )

    def in_state(self, *states: str) -> Array:
        """Whether each person is in one of these states."""
        return np.asarray(
            np.int16(bits_of("state", states, STATE_NAMES)) >> self._run.engine.people.state & 1 == 1
        )

    def in_district(self, *districts: str | int) -> Array:
        """Whether each person lives in one of these districts, by name or number."""
        city = self._run.scenario.city
        return np.isin(
            self._run.city.district, district_indices(districts, city.district_names, city.n_districts)
        )

    def has_job(self, *jobs: str) -> Array:
        """Whether each person has one of these jobs."""
        return np.asarray(np.int16(bits_of("job", jobs, JOB_NAMES)) >> self._run.engine.people.job & 1 == 1)
