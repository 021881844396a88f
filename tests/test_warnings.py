"""A warning reaches every way of running: one run, an experiment, a report and the dashboard."""

import html

import pytest

import abm
from abm.app.controller import Controller
from tests.support.scenarios import rule, small

pytestmark = pytest.mark.filterwarnings("ignore::abm.ScenarioWarning")
FAULTY = small(
    {"city.population": 4000, "city.scale": 20, "days": 40, "disease.transmissibility": 0.0005},
    {"testing.delay_days": 5, "disease.initial_infections": 40},
    rule("masks"),
)
SAID = (
    "testing.delay_days has no effect",
    "too coarse for city.population",
    "too coarse for deaths",
    "died out early",
)
"""Two that follow from the settings, and two from the runs."""
VARY = {"measures.masks.compliance": [0.3, 0.9]}
WAYS = {
    "run": lambda: abm.run(FAULTY, 2, baseline=True),
    "model": lambda: abm.CityModel(FAULTY).run(),
    "sweep": lambda: abm.sweep(FAULTY, VARY, 2),
    "compare": lambda: abm.compare({"a": FAULTY, "b": FAULTY}, 2),
    "rules": lambda: abm.compare_rules(FAULTY, 1),
    "frontier": lambda: abm.frontier(FAULTY, VARY, 1, fresh_replicates=2),
    "sensitivity": lambda: abm.sensitivity(FAULTY, {"disease.initial_infections": "20:80"}, samples=4),
}


@pytest.mark.parametrize("way", WAYS)
def test_it_reaches_the_results_and_their_report(way, tmp_path):
    results = WAYS[way]()
    page = html.unescape(abm.save_results(results, tmp_path).read_text(encoding="utf-8"))
    for text in (" ".join(results.warnings), page):
        assert [own for own in SAID if own not in text] == []


def test_it_reaches_the_dashboard_and_its_ranking():
    controller = Controller(FAULTY)
    at_first = controller.views["notice"]["text"]
    for _ in range(FAULTY.days):
        controller.act({"do": "step"})
    at_last = controller.views["notice"]["text"]
    controller.act({"do": "rank"})
    controller._jobs["ranking"].thread.join()
    for text in (at_first + at_last, " ".join(controller.views["ranking"]["warnings"])):
        assert [own for own in SAID if own not in text] == []
    controller.close()


def test_what_only_a_run_finds_out_reaches_an_experiment():
    late = small({"city.population": 200, "disease.initial_infections": 200, "variants.late.first_day": 30})

    def setup(model):
        model.change({"measures.masks.compliance": 0.5})

    said = " ".join(abm.sweep(late, {"seed": [1, 2]}, 1, setup=setup, workers=1).warnings)
    assert said.count("The variant late did not arrive") == 1
    assert "measures.masks.enabled is false" in said


def test_a_comparison_of_crowding_says_that_r0_cancels_it():
    cities = {str(size): small({"disease.r0": 0, "days": 2, "city.size_km2": size}) for size in (0.2, 0.8)}
    assert "disease.r0 cancels most of the effect of city.size_km2" in " ".join(
        abm.compare(cities, 1).warnings
    )
