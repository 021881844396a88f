"""The curves that a run is set against: no rule, and the previous run."""

import pytest

import abm
from abm.app import no_rule
from abm.app.controller import Controller
from abm.scenario.files import read_scenario
from tests.support.dashboard import asked, played
from tests.support.scenarios import rule, small

VILLAGE = small({"city.population": 500, "days": 20})


def infections_with_no_rule(controller):
    if job := controller._comparisons._job:
        job.thread.join()
    return controller.widget.no_rule["curves"]["new_infections"]


def test_no_rule_is_the_whole_baseline_from_day_0_and_follows_every_change_but_those_of_rules():
    scenario = read_scenario(VILLAGE, rule("one_per_house") | rule("masks"))
    controller = Controller(scenario)
    assert infections_with_no_rule(controller) == abm.run(VILLAGE).daily["new_infections"].tolist()
    played(controller, 5)
    asked(controller, "set", key="disease.transmissibility", value="0.05")
    faster = read_scenario(VILLAGE, {"disease.transmissibility@5": 0.05})
    assert infections_with_no_rule(controller) == abm.run(faster).daily["new_infections"].tolist()


def test_no_rule_is_simulated_once_for_every_flip_set_up_and_tab_of_a_city(monkeypatch):
    first = infections_with_no_rule(Controller(VILLAGE))
    monkeypatch.setattr(no_rule, "CityModel", None)
    controller = Controller(VILLAGE)
    for key, value in (("rules.open_places.enabled", True), ("rules.open_places.compliance", "40")):
        played(controller, 2)
        asked(controller, "set", key=key, value=value)
        asked(controller, "set_up")
        assert infections_with_no_rule(controller) == first


@pytest.mark.parametrize(
    ("key", "value", "title", "facts"),
    [
        ("rules.open_places.enabled", False, "Previous run", ""),
        ("disease.illness_days", "3", "Previous run", "; Illness: 9.5"),
        ("seed", "7", "Previous run, in another city", "; Seed: 2"),
        ("city.population", "600", None, None),
    ],
)
def test_the_previous_run_says_what_it_was_and_is_marked_or_dropped_in_another_city(key, value, title, facts):
    rules = rule("open_places", compliance=0.4) | rule("masks", compliance=0.4)
    controller = Controller(read_scenario(VILLAGE, rules | {"seed": 2, "disease.illness_days": 9.5}))
    played(controller, 4)
    asked(controller, "set_up")
    asked(controller, "set", key=key, value=value)
    asked(controller, "set_up")  # A run that had not begun does not take its place.
    previous = controller.widget.previous
    if title is None:
        assert previous is None
    else:
        assert (previous["title"], len(previous["curves"]["infected"])) == (title, 4)
        assert previous["facts"] == "rule 5, Masks (days 0 to 3, compliance 40 %)" + facts
