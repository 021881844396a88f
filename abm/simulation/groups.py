"""The people whom a section of the settings chooses by age and district."""

import numpy as np

from abm.engine.engine import Engine
from abm.kernels.columns import Array
from abm.scenario.disease import FirstCasesSettings
from abm.scenario.districts import district_numbers
from abm.scenario.health import VaccinationSettings


def in_group(group: FirstCasesSettings | VaccinationSettings, engine: Engine) -> Array:
    """Whether each person is."""
    people = engine.people
    chosen = (people.age >= group.min_age) & (people.age <= group.max_age)
    if group.districts:
        chosen &= np.isin(
            people.district, district_numbers(group.districts, engine.settings.city.district_names)
        )
    return np.asarray(chosen)
