"""The one way of running many simulations: workers, the store, crashes and failures."""

import gc
import sys
import weakref
from pathlib import Path

import pandas as pd
import pytest
from distributed import LocalCluster
from filelock import FileLock
from hypothesis import given, settings
from hypothesis import strategies as st

import abm
from abm.execution.pools import Processes
from abm.execution.run_log import RunLog, record_of
from abm.scenario.files import read_scenario
from tests.support.experiments import AREAS, VILLAGE, fail_once_told, killer
from tests.support.scenarios import everything

pytestmark = pytest.mark.usefixtures("elsewhere")


@pytest.fixture(scope="module")
def whole():
    return abm.sweep(VILLAGE, AREAS, 3, workers=1)


def file_of(experiment):
    return (experiment.folder / "runs.csv").read_bytes()


def test_two_values_of_three_replicates_are_six_runs_each_equal_to_a_plain_run(whole):
    assert whole.runs[["city.free_area", "replicate"]].to_numpy().tolist() == [
        [a, n] for a in (0.05, 0.3) for n in range(3)
    ]
    plain = abm.run(read_scenario(VILLAGE, {"city.free_area": 0.3}), 3)
    assert whole.runs[3:][list(plain.outcomes)].reset_index(drop=True).equals(plain.outcomes)
    daily = whole.daily().query("run >= 3")[list(plain.daily)].reset_index(drop=True)
    pd.testing.assert_frame_equal(daily.astype({"date": "datetime64[s]"}), plain.daily)
    assert whole.summary.loc[1, ["deaths", "infections_low"]].tolist() == pytest.approx(
        [plain.summary.loc["deaths", "mean"], plain.summary.loc["infections", "low"]]
    )


def test_one_worker_two_workers_and_a_cluster_give_the_same_files_even_if_a_worker_is_killed(elsewhere):
    scenario = everything({"city.population": 1000, "hospitals.intensive_care_beds_per_100k": 200})
    vary = {"start": "2020-03-02", "city.free_area": [0.3, 0.05]}
    one = abm.sweep(scenario, vary, 2, workers=1)
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        for pool in ({"workers": 2}, {"scheduler": cluster.scheduler_address}):
            mark = elsewhere / next(iter(pool))
            other = abm.sweep(scenario, vary, 2, setup=killer(mark), **pool)
            assert mark.exists()
            assert file_of(other) == file_of(one)
            assert other.daily().equals(one.daily())


def test_a_run_that_always_kills_its_worker_is_the_only_one_to_fail(whole, monkeypatch):
    # Each death starts the pool anew. One worker has two runs under way too, and starts in half the time.
    monkeypatch.setattr("abm.execution.options.Processes", lambda workers: Processes(1))
    monkeypatch.setattr("abm.execution.batches.Batches._runs_in", lambda *_: 3)
    with pytest.warns(abm.ScenarioWarning, match=r"replicate 1 of city\.free_area=0\.3.*died"):
        result = abm.sweep(VILLAGE, AREAS, 3, setup=killer(), workers=2)
    assert result.runs.equals(whole.runs.drop(index=4).reset_index(drop=True))


def test_a_failed_run_is_named_and_is_the_only_one_tried_again(whole):
    Path("fail").touch()
    with pytest.warns(abm.ScenarioWarning, match="ZeroDivisionError: told to"):
        first = abm.sweep(VILLAGE, AREAS, 3, setup=fail_once_told, out="sweep")
    assert first.failures[["city.free_area", "replicate"]].to_numpy().tolist() == [[0.3, 1]]
    assert first.summary["replicates"].tolist() == [3, 2]
    Path("fail").unlink()
    again = abm.sweep(VILLAGE, AREAS, 3, setup=fail_once_told, out="sweep")
    assert (again.facts["simulated"], len(again.failures), file_of(again)) == (1, 0, file_of(whole))


def test_if_every_run_fails_the_error_says_why():
    with pytest.raises(abm.RunError, match="division by zero"):
        abm.sweep(VILLAGE, AREAS, 2, setup=lambda model: 1 / 0)


def test_more_replicates_and_values_extend_a_folder_and_fewer_lose_nothing(whole):
    steps = [({"city.free_area": [0.3]}, 2), (AREAS, 3), ({"city.free_area": "5e-2"}, 1)]
    results = [abm.sweep(VILLAGE, vary, replicates, out="sweep") for vary, replicates in steps]
    assert [result.facts["simulated"] for result in results] == [2, 4, 0]
    assert file_of(results[-1]) == file_of(whole)


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (lambda **out: abm.sweep(read_scenario(VILLAGE, {"seed": 2}), AREAS, 1, **out), "its seed is 1"),
        (lambda **out: abm.sweep(VILLAGE, {"city.inequality": [0.1]}, 1, **out), "its varied is"),
        (lambda **out: abm.sweep(VILLAGE, AREAS, 1, setup=fail_once_told, **out), "its setup is None"),
        (lambda **out: abm.compare({"a": VILLAGE, "b": VILLAGE}, 1, **out), "from abm sweep"),
    ],
)
def test_a_folder_that_holds_another_experiment_is_refused_unless_it_may_be_replaced(other, words):
    before = file_of(first := abm.sweep(VILLAGE, AREAS, 1, out="sweep"))
    with pytest.raises(abm.InputError, match=words):
        other(out="sweep")
    assert file_of(first) == before
    replaced = other(out="sweep", overwrite=True)
    assert replaced.facts["simulated"] == len(replaced.runs)


def test_experiments_runs_and_fits_do_not_take_each_others_folders(whole, monkeypatch):
    monkeypatch.setattr("abm.reports.saving.page", lambda report: report.title)
    run = abm.run(VILLAGE)
    abm.save_results(run, "run")
    abm.save_results(whole, "sweep")
    with pytest.raises(abm.InputError, match="holds a run"):
        abm.sweep(VILLAGE, AREAS, 1, out="run", overwrite=True)
    for other in (run, abm.fit(run, "sir", starts=1)):
        with pytest.raises(abm.InputError, match="holds an experiment"):
            abm.save_results(other, "sweep", overwrite=True)
    assert abm.sweep(VILLAGE, AREAS, 3, out="sweep").facts["simulated"] == 0


def test_a_folder_in_use_is_refused_even_with_overwrite(whole):
    abm.sweep(VILLAGE, AREAS, 3, out="sweep")
    with FileLock("sweep/.lock"), pytest.raises(abm.InputError, match="at work"):
        abm.sweep(VILLAGE, AREAS, 3, out="sweep", overwrite=True)
    assert Path("sweep/runs.csv").read_bytes() == file_of(whole)


@settings(max_examples=60)
@given(cut=st.floats(0, 1), flip=st.floats(0, 1, exclude_max=True), junk=st.binary(max_size=30))
def test_damage_to_the_store_loses_only_the_runs_that_it_touches(cut, flip, junk, tmp_path):
    path = tmp_path / "runs.log"
    path.unlink(missing_ok=True)
    log = RunLog(path)
    log.add([("cell", n, record_of("cell", n, {"infections": n}, bytes([n]) * 50)) for n in range(10)])
    log.close()
    content = bytearray(path.read_bytes())
    size, at, kept = len(content) // 10, int(flip * len(content)), int(cut * len(content))
    content[at] ^= 1
    path.write_bytes(content[:kept] + b"?" + junk)
    log = RunLog(path)
    log.add([("cell", 99, record_of("cell", 99, {"infections": 99}, b""))])
    log.close()
    log = RunLog(path)
    assert list(log.places["cell"]) == [*(own for own in range(kept // size) if own != at // size), 99]
    assert all(log.read("cell", own).figures == {"infections": own} for own in log.places["cell"])
    log.close()


def test_a_folder_opens_whole_and_an_altered_one_is_refused():
    vary = {"rules.closed_places.kinds": "[school],[shop,leisure]", "rules.closed_places.enabled": [True]}
    result = abm.sweep(VILLAGE, vary | {"rules.closed_places.last_day": ["none", 9]}, 2, out="sweep")
    loaded = abm.load_experiment("sweep")
    for name in ("runs", "summary"):
        pd.testing.assert_frame_equal(loaded.tables[name], result.tables[name], check_dtype=False)
    assert (loaded.facts, loaded.warnings) == (result.facts, result.warnings)
    Path("sweep/runs.csv").write_bytes(file_of(result)[:700])
    with pytest.raises(abm.InputError, match="altered"):
        abm.load_experiment("sweep")


def test_a_users_own_rule_is_swept_by_its_argument():
    def no_parks(model, compliance):
        model.add_rule(lambda model, today: today.keep_home(trips="open", compliance=compliance), "no_parks")

    own = abm.sweep(VILLAGE, {"setup.compliance": [0.4, 0.8]}, 2, setup=no_parks)
    ruled = read_scenario(VILLAGE, {"rules.open_places.enabled": True})
    built_in = abm.sweep(ruled, {"rules.open_places.compliance": [0.4, 0.8]}, 2)
    assert own.runs.iloc[:, 1:].equals(built_in.runs.iloc[:, 1:])


def test_without_dask_a_scheduler_gets_the_install_line(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(abm.InputError, match=r"city-abm\[cluster\]"):
        abm.sweep(VILLAGE, AREAS, scheduler="tcp://127.0.0.1:0")


def test_a_finished_run_frees_its_arrays_without_the_collector():
    columns = []
    gc.disable()
    try:
        abm.sweep(
            VILLAGE,
            AREAS,
            2,
            workers=1,
            setup=lambda model: columns.append(weakref.ref(model.simulation.engine.people.state)),
        )
        assert [own() for own in columns] == [None] * 4
    finally:
        gc.enable()
