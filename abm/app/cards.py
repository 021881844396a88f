"""What is told of a person or a place that was clicked on, in the reader's language."""

from typing import Any

import numpy as np

from abm.app.scene import Scene, admitted
from abm.app.texts.city import MAP, NAMES
from abm.city.city import Place
from abm.kernels.cause import KIND_MASK, infectors_of
from abm.kernels.codes import Kind, Slot, State
from abm.kernels.columns import Array
from abm.model import CityModel
from abm.policy.arguments import PERIOD_NAMES
from abm.translation import ntr, tr

Card = dict[str, Any]
"""A `title`, some `facts`, a line for each of the `periods`, and for a person the `chain` of infection."""
_MOST_LISTED = 40


def card_of(model: CityModel, scene: Scene, what: str, at: int) -> Card:
    """That of the person or the place at a position among those that are drawn."""
    if what != "person":
        return place_card(model, int(scene.places[at])) | {"what": what, "at": at, "chain": []}
    index = int(scene.people[at])
    return person_card(model, index) | {"what": what, "at": at, "chain": chain_of(model, scene, index)}


def _named(place: Place | None) -> str:
    return f"{tr(NAMES[place.kind])} {place.index}" if place else "–"


def person_card(model: CityModel, index: int) -> Card:
    """Who they are, and where they were."""
    person = model.person(index)
    traits = [own for own in ("chronic", "vaccinated") if getattr(person, own)]
    facts = [
        tr(
            "{sex}, {age}, in a house of {size}",
            sex=NAMES[person.sex],
            age=person.age,
            size=person.family.size,
        ),
        *(tr(NAMES[own]) for own in (person.job, person.state, *traits, *sorted(person.status))),
    ]
    periods = []
    for period in PERIOD_NAMES:
        place, rode = _named(person.place_at(period)), model.simulation.lines_taken(period, np.array([index]))
        periods.append(tr("{place}, by transport", place=place) if rode[0] >= 0 else place)
    return {"title": f"{tr(NAMES['person'])} {index}", "facts": facts, "periods": periods}


def chain_of(model: CityModel, scene: Scene, index: int) -> list[dict[str, Any]]:
    """Who infected a person, and whom they infected: two lists, or none if they were never infected.

    An entry's `at` is the other person's position among those drawn, or None.
    """
    cases = _infections_around(model, index)
    caught, passed = (np.flatnonzero(cases[own] == index).tolist() for own in ("person", "infector"))
    if not len(caught):
        return []

    def entry(case: int, role: str) -> dict[str, Any]:
        other, kind = int(cases[role][case]), Kind(cases["kind"][case]).name.lower()
        drawn = np.flatnonzero(scene.people == other)
        return {
            "who": f"{tr(NAMES['person'])} {other}" if other >= 0 else tr("Someone outside the city"),
            "at": int(drawn[0]) if len(drawn) else None,
            "where": tr(NAMES[kind]) if other >= 0 else "",
            "when": tr("Day {day}", day=int(cases["day"][case])),
        }

    count = ntr("Infected {count:,} person", "Infected {count:,} people", len(passed))
    return [
        {"title": tr("Was infected by"), "entries": [entry(own, "infector") for own in caught]},
        {
            "title": count if len(passed) else tr("Has infected nobody"),
            "entries": [entry(own, "person") for own in passed[:_MOST_LISTED]],
            "more": len(passed) > _MOST_LISTED,
        },
    ]


def _infections_around(model: CityModel, index: int) -> dict[str, Array]:
    """Those that a person had or caused, by day. The whole line list would take too long for each frame."""
    engine = model.simulation.engine
    people, earlier = engine.people, engine.earlier_infections
    infected = np.flatnonzero(people.infections)
    who = np.concatenate([earlier["person"], infected])
    causes = np.concatenate([earlier["cause"], people.cause[infected]])
    days = np.concatenate([earlier["infected_day"], people.infected_day[infected]])
    infectors = infectors_of(causes)
    found = np.flatnonzero((who == index) | (infectors == index))
    found = found[np.argsort(days[found], kind="stable")]
    kinds = causes[found] & KIND_MASK
    return {"person": who[found], "infector": infectors[found], "day": days[found], "kind": kinds}


def place_card(model: CityModel, index: int) -> Card:
    """Its counts are of everyone there, whether or not they are drawn."""
    city, state = model.city, model.simulation.engine.people.state
    only = np.array([index])
    place, (share,) = city.place(index), admitted(model, only)
    settings = model.settings.city
    unnamed = tr(MAP["generated_district" if settings.is_generated else "district"], number=place.district)
    district = (settings.district_names and settings.district_names[place.district]) or unnamed
    facts = [tr("{district}, {area:,.0f} m²", district=district, area=place.floor_area_m2)]
    if share < 1:
        facts.append(tr("Lets in {share:.0f} %", share=100 * share) if share else tr(MAP["shut"]))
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
        periods.append(tr("{people:,} here, {infected:,} infected", people=len(there), infected=infected))
    return {"title": _named(place), "facts": facts, "periods": periods}
