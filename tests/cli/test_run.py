import os
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest

import abm
from tests.support.command import ABM, QUICK, command

pytestmark = pytest.mark.usefixtures("elsewhere")


def test_a_run_prints_its_outcomes_and_writes_a_folder_whose_scenario_repeats_it(elsewhere):
    done = command(
        "run", "lockdown", *QUICK, "--replicates", 3, "--baseline", "--line-list", "--seed", 7, "--threads", 2
    )
    folder = elsewhere / "runs" / "lockdown"
    assert "100%" in done.stderr
    assert f"{abm.load_results(folder).averted.loc['infections', 'median']:,.0f}" in done.stdout
    assert done.stdout.splitlines()[-1] == f"Report: {folder / 'report.html'}"

    daily, cases = pd.read_csv(folder / "daily.csv"), pd.read_csv(folder / "infections.csv")
    assert " ".join(daily.columns[:16]) == (
        "replicate day date susceptible exposed asymptomatic presymptomatic symptomatic hospitalized "
        "recovered dead new_infections infections_house infections_closed infections_open infections_imported"
    )
    assert (
        " ".join(cases.columns[:9]) == "replicate person day infector setting age house house_size onset_day"
    )
    assert daily["date"].iloc[[0, -1]].tolist() == ["2020-03-01", "2020-04-09"]

    command("run", folder / "scenario.toml", "--threads", 1, "--out", "again")
    assert (elsewhere / "again" / "daily.csv").read_bytes() == (folder / "daily.csv").read_bytes()


def test_results_are_replaced_only_with_overwrite(elsewhere):
    daily = elsewhere / "runs" / "town" / "daily.csv"
    command("run", *QUICK)
    first = daily.read_bytes()
    assert "town-2" in command("run", *QUICK, "--seed", 2).stdout
    refused = command("run", *QUICK, "--seed", 2, "--out", daily.parent, status=2)
    assert "--overwrite" in refused.stderr
    assert "Simulating" not in refused.stderr
    assert daily.read_bytes() == first
    command("run", *QUICK, "--seed", 2, "--out", daily.parent, "--overwrite")
    assert daily.read_bytes() != first


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["lokdown"], "Did you mean lockdown?"),
        (["--set", "city.free_area=15"], "write 0.15"),
        (["--set", "days"], "KEY=VALUE"),
        (["--days", "4000"], "3,650"),
        (["--replicates", "0"], "replicates is 0"),
        (["--threads", "0"], "threads is 0"),
        (["--set", "city.population=5e7", "--replicates", "1e6", "--line-list"], "GB"),
    ],
)
def test_bad_input_is_status_2_and_a_message_and_leaves_nothing_behind(arguments, words, elsewhere):
    assert words in command("run", *arguments, status=2).stderr
    assert not list(elsewhere.iterdir())


def test_a_warning_is_printed_once_and_users_text_is_not_read_as_markup():
    done = command("run", *QUICK, "--set", "rules.open_places.capacity=0.5", "--set", "name=[/bold] \x1b[2J")
    assert done.stderr.count("rules.open_places.capacity has no effect") == 1
    assert done.stdout.startswith("[/bold] ?[2J")


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_keeps_the_finished_replicates(elsewhere):
    with (elsewhere / "log").open("wb") as log:
        process = subprocess.Popen(
            [*ABM, "run", *QUICK, "--replicates", "3000", "--out", "cut"],
            stdout=log,
            stderr=log,
            env=os.environ | {"FORCE_COLOR": "1", "TERM": "xterm"},  # So that the bar shows its progress.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        )
        while b" 1%" not in (elsewhere / "log").read_bytes() and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        assert process.wait(120) == 130
    results = abm.load_results("cut")
    assert 0 < results.replicates < 3000
    assert "interrupted" in results.warnings[0]
    assert results.daily.equals(abm.run(results.scenario).daily)


def test_scenarios_are_listed_and_one_can_be_copied(elsewhere):
    listed = command("scenarios").stdout
    assert all(
        name in listed for name in ("town", "lockdown", "no_recovery", "strict_enforced", "strict_ignored")
    )
    (elsewhere / "mine.toml").write_text(command("scenarios", "lockdown").stdout, encoding="utf-8")
    assert abm.load_scenario("mine.toml") == abm.load_scenario("lockdown")
