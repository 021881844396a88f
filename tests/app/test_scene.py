"""The map and its cards show what the engine has."""

import re
import sys

import numpy as np
import pytest

import abm
from abm.app.cards import chain_of, person_card, place_card
from abm.app.scene import Scene
from abm.app.texts.city import NAMES
from abm.policy.arguments import PERIOD_NAMES
from abm.scenario.files import read_scenario
from tests.support.scenarios import rule, small

OUTSIDER = "Someone outside the city"


def after(days, scenario):
    model = abm.CityModel(scenario)
    for _ in range(days):
        model.step()
    return model


@pytest.fixture(scope="module", params=[2000, 60_000])
def model(request):
    return after(60, read_scenario("everything", {"city.population": request.param, "disease.severity": 9}))


def test_people_are_drawn_where_the_engine_has_them(model):
    scene = Scene(model.city)
    day = scene.day(model)
    for period, where in zip(PERIOD_NAMES, day["where"], strict=True):
        assert (np.append(scene.places, -1)[where] == model.whereabouts(period)[scene.people]).all()
    for look, state in ((0, "susceptible"), (2, "recovered"), (3, "dead")):
        assert ((day["look"] == look) == model.columns.in_state(state)[scene.people]).all()
    assert len(scene.people) == pytest.approx(min(model.city.population, 20_000), rel=0.03)
    ill = model.city.population - sum(model.counts[own] for own in ("susceptible", "recovered", "dead"))
    assert day["infected"] @ np.diff(model.city.district_bounds) == pytest.approx(ill)


def test_a_card_counts_everyone_in_a_place_and_follows_a_person(model):
    places = [model.whereabouts(period) for period in PERIOD_NAMES]
    everyone = np.arange(model.city.population)
    lines = [model.simulation.lines_taken(period, everyone) for period in PERIOD_NAMES]
    for index in model.city.places.reset_index().groupby("kind")["place"].first():
        told = [line.split()[0] for line in place_card(model, index)["periods"]]
        there = lines if model.city.places["kind"][index] == "transit" else places
        assert told == [f"{np.count_nonzero(own == index):,}" for own in there]
    for index in range(0, 2000, 20):
        told = [re.search(r"\d+|–", line)[0] for line in person_card(model, index)["periods"]]
        assert told == [str(own[index]).replace("-1", "–") for own in places]


def test_who_infected_whom_is_as_in_the_line_list_and_only_those_drawn_can_be_followed(model):
    cases, scene = model.results(line_list=True).infections, Scene(model.city)
    assert chain_of(model, scene, np.setdiff1d(scene.people, cases["person"])[0]) == []
    for index in [*cases["person"].iloc[:: len(cases) // 20], *cases["person"][cases["reinfection"]][:3]]:
        lists = chain_of(model, scene, index)
        for told, own, other in zip(lists, ("person", "infector"), ("infector", "person"), strict=True):
            rows = cases[cases[own] == index].fillna({"infector": -1})
            assert sorted(
                (entry["who"], entry["where"], entry["when"]) for entry in told["entries"]
            ) == sorted(
                (f"Person {who}", NAMES[kind], f"Day {day}") if who >= 0 else (OUTSIDER, "", f"Day {day}")
                for who, kind, day in rows[[other, "place_kind", "day"]].to_numpy()
            )
            drawn = [scene.people[entry["at"]] for entry in told["entries"] if entry["at"] is not None]
            assert sorted(drawn) == sorted(own for own in rows[other] if own in scene.people)


def test_places_look_shut_or_limited_on_the_days_of_their_rules():
    model = after(
        2,
        small(
            rule("closed_places", kinds=["school"], first_day=2),
            rule("open_places", capacity=0.5, first_day=2),
        ),
    )
    scene, kinds = Scene(model.city), model.city.places["kind"]
    assert (scene.day(model)["admitted"] == 100).all()
    model.step()
    assert scene.day(model)["admitted"].tolist() == [
        {"school": 0, "open": 50}.get(kind, 100) for kind in kinds
    ]


def test_without_solara_the_dashboard_gives_the_install_line(monkeypatch):
    monkeypatch.setitem(sys.modules, "solara", None)
    with pytest.raises(abm.InputError, match=r"city-abm\[app\]"):
        abm.dashboard()
