"""Refuses lists of districts that do not fit together."""

from collections.abc import Iterator

import numpy as np

from abm.scenario.city import DISTRICT_LISTS, MAX_HOUSE_SIZE, CitySettings
from abm.scenario.districts import flow_matrix
from abm.scenario.fields import as_typed
from abm.translation import msg, nmsg


def contradictions_of_districts(city: CitySettings) -> Iterator[str]:
    """A sentence for each."""
    count, houses = city.n_districts, city.sample().n_houses
    unequal = {name: own for name in DISTRICT_LISTS if (own := len(getattr(city, name))) not in (0, count)}
    for name, own in unequal.items():
        yield nmsg(
            "city.{name} has {count} value, but there are {districts} districts.",
            "city.{name} has {count} values, but there are {districts} districts.",
            own,
            name=name,
            districts=count,
        )
    if bool(city.district_x_km) != bool(city.district_y_km):
        yield msg("city.district_x_km and city.district_y_km go together. Give both, or neither.")
    if city.district_outlines and not city.district_x_km:
        yield msg(
            "city.district_outlines needs their centers. Give city.district_x_km and city.district_y_km."
        )
    if count > houses:
        yield msg(
            "city.districts is {districts}, but there are only {houses} houses. Lower it.",
            districts=count,
            houses=houses,
        )
    if city.district_ages and not city.ages_fit_their_bands:
        yield msg(
            "city.district_ages needs city.district_age_bands that rise from 0, like [0, 15, 65], and "
            "for each district as many counts, not all 0."
        )
    if city.district_jobs and not any(city.district_jobs):
        yield msg("city.district_jobs is 0 in every district. Raise one, or leave it out.")
    for name in ("district_work_flows", "district_school_flows"):
        if (flows := getattr(city, name)) and not unequal and (width := flow_matrix(flows).shape[1]) > count:
            yield msg(
                "city.{name} has {highest}, but the districts are numbered 0 to {last}.",
                name=name,
                highest=width - 1,
                last=count - 1,
            )
    if city.district_household_size and not unequal:
        sizes = np.array(city.district_household_size)
        sizes *= city.inhabitants_per_house * (city.district_shares() / sizes).sum()
        if sizes.max() > MAX_HOUSE_SIZE:
            yield msg(
                "city.inhabitants_per_house is {inhabitants}, which scales city.district_household_size "
                "up to {largest:.0f} people, over the limit of {limit}. Lower it.",
                inhabitants=as_typed(city.inhabitants_per_house),
                largest=sizes.max(),
                limit=MAX_HOUSE_SIZE,
            )
