"""Refuses lists of districts that do not fit together."""

from collections.abc import Iterator

import numpy as np

from abm.scenario.city import DISTRICT_LISTS, MAX_HOUSE_SIZE, CitySettings
from abm.scenario.districts import flow_matrix


def contradictions_of_districts(city: CitySettings) -> Iterator[str]:
    """A sentence for each."""
    count, houses = city.n_districts, city.sample().n_houses
    unequal = {name: own for name in DISTRICT_LISTS if (own := len(getattr(city, name))) not in (0, count)}
    for name, own in unequal.items():
        yield f"city.{name} has {own} values, but there are {count} districts."
    if bool(city.district_x_km) != bool(city.district_y_km):
        yield "city.district_x_km and city.district_y_km go together. Give both, or neither."
    if city.district_outlines and not city.district_x_km:
        yield "city.district_outlines needs their centers. Give city.district_x_km and city.district_y_km."
    if count > houses:
        yield f"city.districts is {count}, but there are only {houses} houses. Lower it."
    if city.district_ages and not city.ages_fit_their_bands:
        yield (
            "city.district_ages needs city.district_age_bands that rise from 0, like [0, 15, 65], and for "
            "each district as many counts, not all 0."
        )
    if city.district_jobs and not any(city.district_jobs):
        yield "city.district_jobs is 0 in every district. Raise one, or leave it out."
    for name in ("district_work_flows", "district_school_flows"):
        if (flows := getattr(city, name)) and not unequal and (width := flow_matrix(flows).shape[1]) > count:
            yield f"city.{name} has {width - 1}, but the districts are numbered 0 to {count - 1}."
    if city.district_household_size and not unequal:
        sizes = np.array(city.district_household_size)
        sizes *= city.inhabitants_per_house * (city.district_shares() / sizes).sum()
        if sizes.max() > MAX_HOUSE_SIZE:
            yield (
                f"city.inhabitants_per_house is {city.inhabitants_per_house:g}, which scales "
                f"city.district_household_size up to {sizes.max():.0f} people, over the limit of "
                f"{MAX_HOUSE_SIZE}. Lower it."
            )
