"""What could mislead the reader of an experiment is said."""

import pandas as pd
import pytest

import abm
from abm.scenario.files import read_scenario
from tests.support.experiments import AREAS, VILLAGE


def test_a_varied_setting_that_a_change_sets_anew():
    tiring = read_scenario(VILLAGE, {"changes": [{"day": 9, "set": {"behavior.shop_visits": 1}}]})
    with pytest.warns(abm.ScenarioWarning, match="varied only until day 9"):
        abm.sweep(tiring, {"behavior.shop_visits": [2, 4]}, 1)


def test_a_search_among_the_days_of_a_rule_that_is_off():
    with pytest.warns(abm.ScenarioWarning, match="enabled is false"):
        abm.frontier(VILLAGE, {"rules.open_places.first_day": [0, 9]}, 1, fresh_replicates=2)


def test_a_varied_switch_draws_no_warning_of_its_terms_and_a_varied_city_one_of_its_draw():
    terms = read_scenario(VILLAGE, {"rules.open_places.compliance": 0.5})
    said = [
        abm.sweep(terms, {"rules.open_places.enabled": [False, True], **more}, 1).warnings
        for more in ({}, AREAS)
    ]
    assert ["drawn anew" in " ".join(own) for own in said] == [False, True]


def test_rules_that_the_scenario_gives_no_terms():
    terms = read_scenario(
        VILLAGE, {"days": 9, "rules.essential_only.compliance": 0.5, "rules.closed_places.first_day": 5}
    )
    said = " ".join(abm.compare_rules(terms, 1).warnings)
    assert "flatters them: 2 One person per house, 3 Infected stay at home, 5 Open places restricted." in said
    assert "100 %, obeyed by all, which flatters them: 4 Closed places restricted." in said


def test_a_frontier_among_rules_that_all_obey():
    terms = read_scenario(VILLAGE, {"rules.essential_only.compliance": 0.5})
    vary = {f"rules.{name}.enabled": [False, True] for name in ("essential_only", "closed_places")}
    said = " ".join(abm.frontier(terms, vary, 1, fresh_replicates=2).warnings)
    assert "100 %, obeyed by all, which flatters them: rules.closed_places. Give" in said


def test_a_folder_extended_with_values_that_are_not_all_crossed(tmp_path):
    keys = [f"behavior.{kind}_visits" for kind in ("shop", "leisure", "open")]
    said = [
        abm.sweep(VILLAGE, dict.fromkeys(keys, own), 1, out=tmp_path).warnings for own in ([1], [2], [1, 2])
    ]
    assert ["not all crossed" in " ".join(own) for own in said] == [False, True, False]


def test_failures_that_leave_nothing_to_compare_are_named(tmp_path):
    def setup(model):
        return 1 / (not model.settings.rules.open_places.enabled)

    with pytest.raises(abm.RunError, match=r"open_places=True.*ZeroDivisionError"):
        abm.compare_rules(VILLAGE, 1, setup=setup, out=tmp_path)
    assert len(pd.read_csv(tmp_path / "failures.csv")) == 16


@pytest.mark.parametrize(
    "faulty",
    [
        lambda: abm.frontier(VILLAGE, limits=5),
        lambda: abm.frontier(VILLAGE, limits="deaths=5"),
        lambda: abm.sensitivity(VILLAGE, method=["a"]),
        lambda: abm.sweep(VILLAGE, {"city.free_area": "0.1:0.2:true"}),
        lambda: abm.sweep(VILLAGE, AREAS, design="sobol"),
    ],
)
def test_an_argument_of_the_wrong_kind_is_refused(faulty):
    with pytest.raises(abm.InputError):
        faulty()


def test_a_setup_that_changes_the_days_is_refused():
    with pytest.raises(abm.RunError, match="cannot change days"):
        abm.sweep(VILLAGE, AREAS, 1, setup=lambda model: model.change({"days": 50}), workers=1)
