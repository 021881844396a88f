"""A warning that only some cases draw reaches the reader, and so does an R0 that hides what is varied."""

import pytest

import abm
from abm.engine.reproduction import pilot_of
from abm.experiments.base import ExperimentRunner
from abm.experiments.warnings import canceled_by_r0_between
from abm.scenario.settings import SETTINGS
from abm.scenario.solved_r0 import decides_transmissibility
from tests.support.experiments import VILLAGE
from tests.support.scenarios import rule, small

pytestmark = pytest.mark.filterwarnings("ignore::abm.ScenarioWarning")
CITY = small({"city.population": 400_000, "disease.initial_infections": 200})
SOLVED = small({"disease.r0": 2})


def checked(base, cells, kind="sweep"):
    with ExperimentRunner.varying(kind, base, cells[0], {}) as runner:
        runner.check_design(cells, probes=kind == "frontier")
        return runner.warnings


def test_one_coarse_case_in_a_hundred_is_named():
    cells = [{"city.scale": 40 if number == 2 else 1, "seed": number} for number in range(100)]
    (warning,) = checked(CITY, cells)
    assert warning.startswith("In 1 of 100 cases (city.scale = 40): city.scale is 40")


def test_many_cases_with_one_kind_of_fault_draw_one_warning():
    (warning,) = checked(CITY, [{"city.scale": scale} for scale in range(1, 41)])
    assert warning.startswith("In 20 of 40 cases (city.scale = 21 to 40)")


def test_a_case_that_is_idle_by_mistake_is_named_and_a_control_is_not():
    base = small(rule("masks", compliance=0.5))
    late = abm.sweep(small({"days": 9}, rule("masks")), {"measures.masks.first_day": [0, 3, 5, 90]}, 1)
    assert "In 1 of 4 cases (measures.masks.first_day = 90)" in late.warnings[0]
    assert checked(base, [{"measures.masks.compliance": own} for own in (0, 0.5)]) == []
    assert checked(base, [{"measures.masks.enabled": own} for own in (False, True)]) == []


def test_a_varied_setting_of_a_rule_that_is_off_is_named_even_where_it_has_its_default():
    (warning,) = checked(VILLAGE, [{"measures.masks.compliance": own} for own in (0, 1)])
    assert warning.startswith("measures.masks.compliance has no effect")


def test_a_frontier_gives_the_warnings_of_its_scenario():
    cells = [{"rules.open_places.enabled": own} for own in (False, True)]
    assert "too coarse" in checked(small({"city.scale": 2}), cells, "frontier")[0]


@pytest.mark.parametrize("kind", ["sweep", "frontier"])
@pytest.mark.parametrize(
    ("key", "values", "canceled"),
    [
        ("city.inhabitants_per_house", (2.5, 3), True),
        ("places.school.contact", (1, 2), True),
        ("behavior.shop_visits", (1, 2), True),
        ("behavior.shop_visits@5", (1, 2), False),
        ("city.population", (1000, 2000), False),
        ("disease.initial_infections", (5, 9), False),
        ("disease.r0", (2, 3), False),
    ],
)
def test_r0_is_named_where_it_cancels_what_is_varied(kind, key, values, canceled):
    cells = [{key: own} for own in values]
    assert (
        f"disease.r0 cancels most of the effect of {key}" in " ".join(checked(SOLVED, cells, kind))
    ) == canceled
    assert "cancels" not in " ".join(checked(VILLAGE, cells, kind))


def test_r0_is_named_where_compared_scenarios_differ_in_crowding_and_not_in_rules():
    crowded, masked = (small({"disease.r0": 2}, own) for own in ({"city.size_km2": 0.1}, rule("masks")))
    assert "city.size_km2" in canceled_by_r0_between([SOLVED, crowded])[0]
    assert canceled_by_r0_between([SOLVED, masked]) == []
    assert canceled_by_r0_between([small(), small({"city.size_km2": 0.1})]) == []


def test_only_settings_that_the_pilot_outbreaks_have_are_said_to_decide_the_virus():
    sections = {key.split(".")[0] for key in SETTINGS if decides_transmissibility(SOLVED, key)}
    everything = abm.load_scenario(
        "everything", {"people.employment": 0.5, "city.free_area": 0.2, "deprivation.crowding": 1}
    )
    assert sections == set(pilot_of(everything).given()) | {"places"}
