"""A built-in name comes first, and says so when it hides something of the user's."""

import pytest

import abm
from abm.experiments.files import read_experiment
from abm.scenario.files import builtin_scenarios
from tests.support.command import QUICK, command

OWN = "city.population = 700\n"


def write(path, text=OWN):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding="utf-8")


@pytest.mark.parametrize("file", ["village/scenario.toml", "village", "village.toml"])
def test_the_built_in_is_used_and_the_way_to_ones_own_works(file, elsewhere):
    write(elsewhere / file)
    own = f"./{file.split('/')[0]}"
    with pytest.warns(abm.ScenarioWarning, match=f"write {own}$"):
        assert abm.load_scenario("village").city.population == 5541
    assert abm.load_scenario(own).city.population == 700


def test_a_true_copy_and_a_folder_of_other_things_draw_no_warning(elsewhere):
    write(elsewhere / "village.toml", builtin_scenarios()["village"].read_text(encoding="utf-8"))
    write(elsewhere / "village" / "cases.csv")
    assert abm.load_scenario("village").city.population == 5541


def test_an_experiment_file_names_what_is_hidden_beside_it_and_not_elsewhere(elsewhere):
    write(elsewhere / "work" / "sweep.toml", 'scenario = "town"')
    write(elsewhere / "town.toml")
    read_experiment("work/sweep.toml", "sweep", abm.sweep, {})
    write(elsewhere / "work" / "town" / "scenario.toml")
    with pytest.warns(abm.ScenarioWarning, match="sweep.toml: town is a built-in name"):
        read_experiment("work/sweep.toml", "sweep", abm.sweep, {})


def test_a_built_in_experiment_names_the_file_that_it_hides(elsewhere):
    write(elsewhere / "compliance_and_timing.toml", 'scenario = "village"')
    with pytest.warns(abm.ScenarioWarning, match=r"write \./compliance_and_timing\.toml"):
        read_experiment("compliance_and_timing", "sweep", abm.sweep, {})


def test_commands_warn_once_the_folder_is_there(elsewhere):
    assert "built-in" not in command("run", "village", *QUICK, "--out", "village").stderr
    assert "Warning: village is a built-in name" in command("city", "village").stderr
    swept = command("sweep", "village", *QUICK, "--set", "days=9", "--vary", "days=1,2", status=2)
    assert swept.stderr.count("Warning: village is a built-in name") == 1
    assert "Warning: days is given twice, and only 40 counts" in swept.stderr
