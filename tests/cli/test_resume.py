import os
import signal
import subprocess
import sys
import time

import pytest

import abm
from tests.support.command import ABM, QUICK, command
from tests.support.scenarios import rule, small

pytestmark = pytest.mark.usefixtures("elsewhere")


def test_a_resumed_folder_equals_an_unbroken_one(elsewhere):
    town = ["everything", "--set", "city.population=1000", "--replicates", 2, "--line-list"]
    command("run", *town, "--days", 160, "--out", "whole")
    command("run", *town, "--days", 100, "--checkpoint", 50, "--checkpoint", 100, "--out", "part")
    command("resume", "part", "--days", 160, "--line-list", "--out", "rest")
    for file in [*(elsewhere / "whole").glob("*.csv"), *(elsewhere / "whole").glob("s*.*")]:
        assert (elsewhere / "rest" / file.name).read_bytes() == file.read_bytes(), file.name


def test_a_setting_given_on_resuming_acts_from_the_checkpoints_day(elsewhere):
    model = abm.CityModel(small())
    while model.day < 20:
        model.step()
    model.save("day20.abm")
    command("resume", "day20.abm", "--set", "rules.closed_places.enabled=true")
    resumed = abm.load_results("runs/day20-resumed")
    assert resumed.daily.equals(abm.run(small(rule("closed_places", first_day=20))).daily)
    assert resumed.daily.equals(abm.run("runs/day20-resumed").daily)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["resume", "cut.abm"], "cut off"),
        (["resume", "."], "holds no checkpoint"),
        (["resume", "whole.abm", "--set", "seed=2"], "cannot change"),
        (["run", *QUICK, "--checkpoint", 41], "from 1 to 40"),
    ],
)
def test_bad_input_is_status_2_and_a_message(arguments, words, elsewhere):
    abm.CityModel(small()).save("whole.abm")
    (elsewhere / "cut.abm").write_bytes((elsewhere / "whole.abm").read_bytes()[:9000])
    assert words in command(*arguments, status=2).stderr


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_in_the_first_replicate_leaves_a_checkpoint_to_go_on_from(elsewhere):
    with (elsewhere / "log").open("wb") as log:
        process = subprocess.Popen(
            [*ABM, "run", "everything", "--set", "city.population=1e5", "--days", "3650", "--out", "cut"],
            stdout=log,
            stderr=log,
            env=os.environ | {"FORCE_COLOR": "1", "TERM": "xterm"},  # So that the bar shows its progress.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        )
        while b"Simulating" not in (elsewhere / "log").read_bytes() and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        assert process.wait(120) == 130
    (checkpoint,) = elsewhere.glob("cut/checkpoints/*.abm")
    assert b"abm resume" in (elsewhere / "log").read_bytes()
    assert 0 < abm.CityModel.load(checkpoint).day < 3650
