import inspect
import re
import signal
import subprocess
import sys

import pandas as pd
import psutil
import pytest

import abm
from abm.experiments.files import builtin_experiments, kind_of, read_experiment
from abm.inference.history_matching.unknowns import Unknowns
from abm.inference.serosurveys import read_serosurveys
from abm.scenario.files import read_toml
from tests.support.command import ABM, command
from tests.support.experiments import AREAS, QUICK, VILLAGE, wait_until

pytestmark = pytest.mark.usefixtures("elsewhere")
SWEEP = ["sweep", *QUICK, "--vary", "city.free_area=0.05,0.3", "--replicates", "30", "--out", "sweep"]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


@pytest.fixture(scope="module")
def whole():
    result = abm.sweep(VILLAGE, AREAS, 30, workers=1)
    return (result.folder / "runs.csv").read_bytes()


def new_runs(done):
    return int(re.search(r"60 runs, (\d+) of them new", done.stdout)[1])


@posix
@pytest.mark.parametrize(("name", "status"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_a_sweep_that_is_stopped_halfway_finishes_on_restart_and_repeats_no_stored_run(
    name, status, whole, elsewhere
):
    log = elsewhere / "sweep" / "runs.log"
    process = subprocess.Popen(
        [*ABM, *SWEEP, "--workers", "2"],
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    wait_until(lambda: log.exists() and log.stat().st_size > 20_000)
    process.send_signal(signal.SIGSTOP)  # So that it cannot finish meanwhile.
    workers = psutil.Process(process.pid).children()
    with pytest.raises(abm.InputError, match="at work"):
        abm.sweep(VILLAGE, AREAS, 30, out="sweep")
    process.send_signal(getattr(signal, name))
    process.send_signal(signal.SIGCONT)
    assert process.wait(120) == status
    stored = log.read_bytes()
    done = command(*SWEEP, "--workers", 1)
    assert log.read_bytes().startswith(stored)
    assert 0 < new_runs(done) == 60 - stored.count(b'"figures"') < 60
    assert (elsewhere / "sweep" / "runs.csv").read_bytes() == whole
    wait_until(
        lambda: not any(own.is_running() and own.status() != psutil.STATUS_ZOMBIE for own in workers), 30
    )


@posix
def test_a_full_disk_stops_a_sweep_and_loses_nothing_that_was_finished(whole, elsewhere):
    import resource

    stopped = command(
        *SWEEP,
        "--workers",
        1,
        status=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100_000,) * 2),
    )
    assert "The same command goes on" in stopped.stderr
    begun = (elsewhere / "sweep" / "runs.log").read_bytes().count(b"\x89RUN")
    assert new_runs(command(*SWEEP, "--workers", 1)) == 60 - (begun - 1) < 40
    assert (elsewhere / "sweep" / "runs.csv").read_bytes() == whole


def test_a_failed_run_is_named_and_sets_the_exit_status(elsewhere):
    alone = [
        "--set",
        "city.closed_places=0",
        "--set",
        "city.free_area=0",
        "--set",
        "city.inhabitants_per_house=1",
    ]
    done = command(
        "sweep", *QUICK, *alone, "--vary", "disease.r0=0,2", "--replicates", 1, "--out", "sweep", status=1
    )
    assert "replicate 0 of disease.r0=2" in done.stderr
    assert pd.read_csv("sweep/runs.csv")["disease.r0"].tolist() == [0]


def test_an_experiment_file_is_run_with_the_command_line_over_it_and_finds_its_folder_again(elsewhere):
    (elsewhere / "plans").mkdir()
    (elsewhere / "plans" / "village.toml").write_text("days = 30\ncity.population = 400", encoding="utf-8")
    text = 'scenario = "village.toml"\nset.seed = 3\n'
    text += '[sweep]\nreplicates = 2\nvary.city.free_area = "0.1:0.2:0.1"'
    (elsewhere / "plans" / "areas.toml").write_text(text, encoding="utf-8-sig")
    assert "4 runs, 4 of them new" in command("sweep", "plans/areas.toml").stdout
    assert "6 runs, 2 of them new" in command("sweep", "plans/areas.toml", "--replicates", 3).stdout
    (folder,) = elsewhere.glob("runs/areas-sweep-*")
    plain = abm.run({"days": 30, "seed": 3, "city": {"population": 400, "free_area": 0.2}}, 3)
    assert (
        abm.load_experiment(folder).runs["infections"][3:].tolist() == plain.outcomes["infections"].tolist()
    )


@pytest.mark.parametrize("name", builtin_experiments())
def test_a_built_in_experiment_runs_in_a_village(name):
    kind = kind_of(read_toml(builtin_experiments()[name], name))
    function = getattr(abm, kind)
    if kind == "calibrate":  # It needs data, and its own city.
        scenario, arguments = read_experiment(name, kind, function, {})
        assert Unknowns(scenario, arguments.get("vary"), list(arguments["series"])).ranges
        assert len(read_serosurveys(arguments.get("serosurveys"), scenario)) == (name == "bogota_first_wave")
        return
    scenario, arguments = read_experiment(name, kind, function, {"city.population": 1000, "days": 50})
    small = {"replicates": 2, "budget": 6, "fresh_replicates": 2}
    small = {key: own for key, own in small.items() if key in inspect.signature(function).parameters}
    assert len(function(scenario, **arguments | small).runs) >= 12


@pytest.mark.parametrize(
    ("arguments", "files", "words"),
    [
        (
            ["rules", "strict_enforced", "--replicates", 2],
            ["combinations", "credit", "pairs"],
            "With none of the five rules",
        ),
        (["compare", "town", "lockdown", "--replicates", 2], ["comparison"], "Mean difference from “Town”"),
        (["sensitivity", "--samples", 4], ["indices", "variance"], "is just chance"),
        (
            ["frontier", "--budget", 5, "--replicates", 1, "--limit", "deaths<=9"],
            ["frontier", "policies"],
            "Policies tried: 5.",
        ),
    ],
)
def test_each_command_prints_its_result_and_writes_its_files(arguments, files, words, elsewhere):
    assert words in command(*arguments, *QUICK, "--out", "out").stdout
    assert {"report.html", "daily.parquet", *(f"{name}.csv" for name in files)} <= {
        own.name for own in elsewhere.glob("out/*")
    }


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["sweep"], "at least one setting"),
        (["rules", "compliance_and_timing"], "abm sweep compliance_and_timing"),
        (["sweep", "--vary", "days=9,10", "--days", 5], "both set and varied"),
    ],
)
def test_bad_input_is_status_2_and_a_message_and_leaves_nothing_behind(arguments, words, elsewhere):
    assert words in command(*arguments, status=2).stderr
    assert not list(elsewhere.iterdir())
