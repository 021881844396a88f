"""What is told of a person or a place that was clicked on."""

from typing import Any

import numpy as np

from abm.app.scene import admitted
from abm.app.translations import Translations, written
from abm.city.city import Place
from abm.kernels.codes import Slot, State
from abm.model import CityModel
from abm.policy.arguments import PERIOD_NAMES

Card = dict[str, Any]
"""A `title`, some `facts`, and a line for each of the `periods`."""


def _named(place: Place | None, texts: Translations) -> str:
    return f"{texts['names'][place.kind]} {place.index}" if place else "–"


def person_card(model: CityModel, index: int, texts: Translations) -> Card:
    """Who they are, and where they were."""
    person, say, names = model.person(index), texts["card"], texts["names"]
    facts = [
        say["person"].format(sex=names[person.sex], age=person.age, size=person.family.size),
        names[person.job],
        names[person.state],
        *([] if person.infected_day is None else [say["infected"].format(day=person.infected_day)]),
        *(names[own] for own in ("chronic", "vaccinated") if getattr(person, own)),
        *(names[own] for own in sorted(person.status)),
    ]
    periods = []
    for period in PERIOD_NAMES:
        place, rode = (
            _named(person.place_at(period), texts),
            model.simulation.lines_taken(period, np.array([index])),
        )
        periods.append(say["rides"].format(place=place) if rode[0] >= 0 else place)
    return {"title": f"{names['person']} {index}", "facts": facts, "periods": periods}


def place_card(model: CityModel, index: int, texts: Translations) -> Card:
    """Its counts are of everyone there, whether or not they are drawn."""
    city, say, state = model.city, texts["card"], model.simulation.engine.people.state
    only = np.array([index])
    place, (share,) = city.place(index), admitted(model, only)
    settings = model.settings.city
    unnamed = texts["map"]["generated_district" if settings.is_generated else "district"].format(
        number=place.district
    )
    district = (settings.district_names and settings.district_names[place.district]) or unnamed
    facts = [say["place"].format(district=district, area=written(place.floor_area_m2, texts, ",.0f"))]
    if share < 1:
        facts.append(say["limited"].format(share=f"{100 * share:.0f}") if share else texts["map"]["shut"])
    who = (
        [city.members_of(only)]
        if place.kind == "house"
        else [city.regulars_of(only, slot) for slot in list(Slot)[1:]]
    )
    if place.kind == "hospital":
        who.append(np.flatnonzero(np.isin(state, (State.WARD, State.INTENSIVE_CARE))))
    people, periods = np.unique(np.concatenate(who)), []
    find = model.simulation.lines_taken if place.kind == "transit" else model.simulation.locate
    for period in PERIOD_NAMES:
        there = state[people[find(period, people) == index]]
        infected = int(np.count_nonzero((there > State.SUSCEPTIBLE) & (there < State.DEAD)))
        periods.append(
            say["present"].format(people=written(len(there), texts), infected=written(infected, texts))
        )
    return {"title": _named(place, texts), "facts": facts, "periods": periods}
