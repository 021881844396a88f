"""What an experiment says can be said in another language, also after it was stored."""

import errno

import pytest

import abm
from abm.errors import cause_of
from abm.scenario.files import read_scenario
from abm.translation import Message
from tests.support.experiments import AREAS, VILLAGE
from tests.support.translation import stays_english

pytestmark = pytest.mark.filterwarnings("ignore::abm.ScenarioWarning")
NEVER_TRIGGERED = read_scenario(
    VILLAGE,
    {"days": 9, "rules.open_places": {"enabled": True, "trigger": {"signal": "hospital", "on": 90_000}}},
)
IDLE = read_scenario(VILLAGE, {"days": 9, "rules.open_places.compliance": 0.5})


def test_the_warnings_and_terms_of_stored_rules_are_whole_messages(tmp_path):
    abm.compare_rules(read_scenario(VILLAGE, {"days": 9}), 2, out=tmp_path)
    stored = abm.load_experiment(tmp_path)
    said = [*stored.warnings, *stored.facts["terms"].values()]
    assert stored.warnings and all(isinstance(own, Message) for own in said)
    assert stays_english(said) == []


def test_a_remark_stays_whole_through_the_log_of_runs(tmp_path):
    abm.sweep(NEVER_TRIGGERED, AREAS, 1, out=tmp_path)
    again = abm.sweep(NEVER_TRIGGERED, AREAS, 1, out=tmp_path)
    assert again.facts["simulated"] == 0 and "never came into force" in " ".join(again.warnings)
    assert stays_english(again.warnings) == []


def test_the_warnings_of_a_stored_run_are_whole_messages(tmp_path):
    abm.save_results(abm.run(NEVER_TRIGGERED, 2, baseline=True), tmp_path)
    stored = abm.load_results(tmp_path)
    assert stored.remarks and stays_english([*stored.warnings, stored.left_out]) == []


def test_the_cause_of_a_failed_run_stays_whole():
    def stop_one(model):
        model.running = model.settings.city.free_area < 0.1

    said = abm.sweep(VILLAGE, AREAS, 1, setup=stop_one).warnings
    assert "1 run failed and is left out." in " ".join(said) and stays_english(said) == []


def test_a_warning_of_every_compared_scenario_is_said_once_and_one_of_some_names_them():
    def of_idle(scenarios):
        return [own for own in abm.compare(scenarios, 1).warnings if "no effect" in own]

    (of_all,) = of_idle({"a": IDLE, "b": IDLE})
    plain = read_scenario(VILLAGE, {"days": 9})
    assert not of_all.startswith("In ")
    assert of_idle({"a": IDLE, "b": plain, "c": IDLE}) == [f"In a and c: {of_all}"]


def test_only_the_common_errors_of_a_system_are_messages():
    assert isinstance(cause_of(OSError(errno.ENOSPC, "No space left on device")), Message)
    assert cause_of(OSError(errno.EIO, "Something rare.")) == "Something rare"
