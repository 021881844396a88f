"""Which settings the transmissibility hangs on, when it is solved for `disease.r0`."""

from abm.scenario.settings import Scenario

_OF_PILOT_OUTBREAKS = (
    *(f"city.{name}" for name in ("size_km2", "inhabitants_per_house", "closed_places", "free_area")),
    *(f"city.{name}" for name in ("inequality", "age_", "household_sizes", "deprivation_spread")),
    *(f"city.district_{name}" for name in ("deprivation", "age", "household_size")),
    *("people.employment", "people.schooling", "people.preschool", "people.university", "people.transit_"),
    *("places.", "deprivation.crowding", "deprivation.transit"),
    *(f"behavior.{name}_visits" for name in ("shop", "leisure", "open", "house")),
    *(f"disease.{name}" for name in ("preset", "transmissibility", "air", "dispersion", "asymptomatic_")),
    *(f"disease.{name}" for name in ("rise_days", "fall_days", "stay_home_when_ill", "incubation_")),
    *(f"disease.{name}" for name in ("presymptomatic_", "illness_", "susceptibility_", "symptoms_")),
)
"""The prefixes of the keys that decide how many people an early case infects."""


def decides_transmissibility(scenario: Scenario, key: str) -> bool:
    """Whether another value of a setting would be met with another virus. One from a day on would not."""
    if scenario.disease.r0 is None or "@" in key:
        return False
    if key == "city.population":  # Otherwise the area and the places grow with it.
        return scenario.city.size_km2 is not None or scenario.city.closed_places is not None
    return shapes_r0(key)


def shapes_r0(key: str) -> bool:
    """Whether a setting, other than the population, helps to decide R0."""
    return key.startswith(_OF_PILOT_OUTBREAKS)
