"""The columns of people, as they are before the epidemic."""

from types import MappingProxyType

import numpy as np

from abm.city.city import City
from abm.kernels.cause import NOT_INFECTED
from abm.kernels.columns import NEVER, Array, People

LONG_AGO = -10_000


def healthy_people(city: City, reinfection: bool) -> People:
    """Everyone susceptible. What users can change of a person is copied from the city, which runs share."""
    count = city.population
    cause = np.full(count, NOT_INFECTED, dtype=np.int64)
    return People(
        age=city.age.copy(),
        chronic=city.chronic.copy(),
        job=city.job.copy(),
        routine=city.routine,
        group=city.group,
        district=city.district,
        defiance=city.defiance.copy(),
        state=np.zeros(count, dtype=np.uint8),
        flags=np.zeros(count, dtype=np.uint16),
        next_day=np.full(count, NEVER, dtype=np.int16),
        infected_day=np.full(count, NEVER, dtype=np.int16),
        peak_day=np.full(count, NEVER, dtype=np.int16),
        fate=np.zeros(count, dtype=np.uint8),
        infections=np.zeros(count, dtype=np.uint16),
        variant=np.zeros(count, dtype=np.uint8),
        protected_day=np.full(count, NEVER, dtype=np.int16),
        infectiousness=np.zeros(count, dtype=np.float32),
        cause=cause,
        hit=cause.copy() if reinfection else cause,
    )


class Notes(dict[str, Array]):
    """More columns of people, which organizations keep. Each is made when first used."""

    AT_FIRST = MappingProxyType(
        {
            **dict.fromkeys(("tested_day", "confirmed_day", "traced_day", "last_duty"), LONG_AGO),
            **dict.fromkeys(("result_day", "isolated_until", "quarantined_until", "death_due_day"), LONG_AGO),
            "result_is_false": 0,
            "bed": 0,
        }
    )

    def __init__(self, population: int) -> None:
        self._population = population

    def __missing__(self, name: str) -> Array:
        column = self[name] = np.full(self._population, self.AT_FIRST[name], dtype=np.int16)
        return column
