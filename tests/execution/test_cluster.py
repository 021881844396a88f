"""Real Dask clusters on this machine, whose workers are unfit, late or lost."""

import json
import os
import subprocess
import sys
import warnings
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
from distributed import LocalCluster, get_worker

import abm
from abm.execution import cluster as module
from tests.support.experiments import AREAS, VILLAGE, wait_until

pytestmark = pytest.mark.usefixtures("elsewhere")
MISSING = "raise ModuleNotFoundError(\"No module named 'abm'\")"


@pytest.fixture
def cluster(monkeypatch):
    """With no worker. Those that `scale` adds are threads of this process."""
    monkeypatch.setattr(module, "_LOOK_SECONDS", 0.05)
    options = {
        "processes": False,
        "protocol": "tcp://",
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(n_workers=0, threads_per_worker=1, **options) as cluster:
        yield cluster


@pytest.fixture
def join(cluster, elsewhere):
    """Starts a worker process whose City ABM is only this source."""
    with ExitStack() as stack:

        def start(source):
            (package := elsewhere / "site" / "abm" / "execution").mkdir(parents=True)
            (package.parent / "__init__.py").touch()
            (package / "worker.py").write_text(source, encoding="utf-8")
            count = len(cluster.scheduler.workers)
            words = "--nthreads 1 --host 127.0.0.1 --no-nanny --no-dashboard --name unfit"
            process = subprocess.Popen(
                [
                    sys.executable,
                    "-m",
                    "distributed.cli.dask_worker",
                    cluster.scheduler_address,
                    *words.split(),
                ],
                env=os.environ | {"PYTHONPATH": str(elsewhere / "site")},
                stderr=subprocess.DEVNULL,
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
            wait_until(lambda: len(cluster.scheduler.workers) > count)
            return cluster.scheduler.aliases["unfit"]

        yield start


def scale(cluster, workers):
    cluster.scale(workers)
    wait_until(lambda: len(cluster.scheduler.workers) == workers)


def sweep(cluster, replicates=2, hear=None, **options):
    """`hear` is called with each warning about the cluster, as it is given."""
    with warnings.catch_warnings(action="always"):
        warnings.showwarning = lambda message, *_, **__: "Waiting" in str(message) and hear(str(message))
        return abm.sweep(VILLAGE, AREAS, replicates, scheduler=cluster.scheduler_address, **options)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (MISSING, "cannot import City ABM .*No module named 'abm'"),
        ("__version__ = '0.0.1'", "has City ABM 0.0.1"),
    ],
)
def test_an_unfit_worker_is_named_before_any_run_and_stays_alive(source, words, cluster, join):
    scale(cluster, 1)
    address, counts = join(source), []
    with pytest.raises(abm.InputError, match=f"worker at {address} {words}"):
        sweep(cluster, progress=lambda done, total: counts.append(done))
    assert (max(counts), len(cluster.scheduler.workers)) == (0, 2)


def test_an_unfit_worker_that_joins_later_is_named_too(cluster, join):
    with pytest.raises(abm.InputError, match=r"worker at tcp://127\.0\.0\.1:\d+ cannot import City ABM"):
        sweep(cluster, hear=lambda _: join(MISSING))


def test_the_waits_for_a_first_worker_and_after_the_last_are_told_and_end_when_one_joins(cluster):
    heard = []

    def hear(message):
        heard.append(message)
        scale(cluster, 1)

    def lose_the_worker(done, total):
        if done == 20:
            (worker,) = cluster.workers.values()
            cluster.sync(worker.close, executor_wait=False)
            cluster.workers.clear()
            cluster.worker_spec.clear()

    result = sweep(cluster, 25, hear, progress=lose_the_worker)
    assert [own.partition(".")[0] for own in heard] == [
        "The cluster has no worker yet",
        "The cluster has lost its last worker",
    ]
    assert f"`dask worker {cluster.scheduler_address}`" in heard[1]
    assert result.runs.equals(abm.sweep(VILLAGE, AREAS, 25, workers=1).runs)


def test_a_run_that_kills_its_workers_fails_without_its_batch(cluster, monkeypatch):
    def die(model):
        if (model.settings.city.free_area, model.replicate) == (0.3, 1):
            worker = get_worker()
            worker.loop.add_callback(worker.batched_stream.abort)
            wait_until(lambda: worker.status.name != "running")

    monkeypatch.setattr("abm.execution.batches.Batches._runs_in", lambda *_: 3)
    cluster.scheduler.allowed_failures = 0
    scale(cluster, 3)
    result = sweep(cluster, 3, setup=die)
    assert result.failures[["city.free_area", "replicate"]].to_numpy().tolist() == [[0.3, 1]]
    assert (len(result.runs), len(cluster.scheduler.workers)) == (5, 1)


@pytest.mark.parametrize("minimum", [0, 1])
def test_an_adaptive_cluster_sees_the_waiting_runs_and_grows(minimum, cluster):
    def stop_once_grown(done, total):
        if len(cluster.scheduler.workers) == 3:
            raise KeyboardInterrupt

    # A run takes so little of the target that a few tasks for each thread would never ask for a second.
    cluster.scheduler.UNKNOWN_TASK_DURATION = 0.001
    abm.sweep(VILLAGE, AREAS, 1, workers=1)
    cluster.adapt(minimum=minimum, maximum=3, interval="50ms", target_duration="3s")
    with pytest.raises(KeyboardInterrupt):
        sweep(cluster, 3000, lambda _: None, progress=stop_once_grown)


def test_a_long_wait_is_told_again(cluster, monkeypatch):
    def hear(message):
        if "so far" in message:
            raise KeyboardInterrupt

    monkeypatch.setattr(module, "_REMINDER_SECONDS", 0.1)
    with pytest.raises(KeyboardInterrupt):
        sweep(cluster, hear=hear)


def test_a_scheduler_that_is_killed_ends_the_wait(elsewhere):
    words = (
        "--host 127.0.0.1 --port 0 --no-dashboard --dashboard-address 127.0.0.1:0 --scheduler-file at.json"
    )
    command = [sys.executable, "-m", "distributed.cli.dask_scheduler", *words.split()]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process, ExitStack() as stack:
        stack.callback(process.kill)
        wait_until(lambda: (elsewhere / "at.json").exists() and (elsewhere / "at.json").stat().st_size)
        address = json.loads((elsewhere / "at.json").read_bytes())["address"]
        with pytest.raises(ConnectionError, match="was lost"):
            sweep(SimpleNamespace(scheduler_address=address), hear=lambda _: process.kill())
