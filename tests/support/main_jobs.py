"""Runs each main job once, at a small size, with the libraries of the Python that starts it.

`make versions` starts it on the lowest versions that pyproject.toml allows, and on the newest Python.
"""

import contextlib
import shlex
import socket
import subprocess
import sys
import tempfile
import urllib.request
from importlib.metadata import version
from pathlib import Path

import pandas as pd
from distributed import LocalCluster

import abm
from tests.support.command import ABM, command
from tests.support.experiments import wait_until

SMALL = "--set city.population=2000 --days 60"
SWEEP = f"sweep {SMALL} --vary city.free_area=0.05,0.3 --replicates 2"
JOBS = [
    "--help",
    "scenarios",
    f"city {SMALL} --out city",
    f"run everything {SMALL} --replicates 3 --baseline --line-list --checkpoint 30 --out run",
    "resume run --days 70 --out resumed",
    f"{SWEEP} --workers 2 --out sweep",
    f"{SWEEP} --scheduler {{scheduler}} --out cluster",
    f"rules strict_enforced {SMALL} --replicates 2 --out rules",
    f"compare town lockdown {SMALL} --replicates 2 --out compare",
    f"sensitivity {SMALL} --samples 4 --out sensitivity",
    f"frontier {SMALL} --budget 30 --replicates 1 --fresh-replicates 2 --out frontier",
    f"calibrate town cases.csv {SMALL} --counts new --waves 1 --members 10 --workers 1 --out calibrate",
    "forecast calibrate cases.csv --counts new --set measures.masks.enabled=true --workers 1 --out forecast",
    "fit cases.xlsx --model sir --counts new --population 2000 --horizon 7 --backtests 2 --out fit",
    "study network --repeats 2 --size 50 --days 30 --out network",
    "study survey --repeats 5 --out survey",
    "study indicators --out indicators",
    "study stay --out stay",
    "study markers --out markers",
]


def write_cases():
    daily = abm.run(abm.load_scenario("town", {"city.population": 2000, "days": 60})).daily
    cases = daily[["date"]].assign(cases=daily["new_symptomatic"])
    cases.to_csv("cases.csv", index=False)
    cases.to_excel("cases.xlsx", index=False)


def read_back():
    assert abm.load_results("run").replicates == 3
    local, sent = abm.load_experiment("sweep"), abm.load_experiment("cluster")
    pd.testing.assert_frame_equal(local.daily(), sent.daily())


def serve_the_dashboard():
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = server.getsockname()[1]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def answers():
        assert process.poll() is None, "abm app ended"
        with contextlib.suppress(ConnectionError, urllib.error.URLError):
            return direct.open(f"http://127.0.0.1:{port}/").status == 200

    with subprocess.Popen([*ABM, "app", "--port", str(port), "--no-browser"]) as process:
        try:
            wait_until(answers)
        finally:
            process.kill()


def main():
    libraries = ", ".join(f"{name} {version(name)}" for name in ("mesa", "numba", "numpy", "pandas"))
    print(f"Python {sys.version.split()[0]}, {libraries}, from {Path(abm.__file__).parent}", flush=True)
    failed = 0
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        LocalCluster(
            n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
    ):
        write_cases()
        for job in (*JOBS, read_back, serve_the_dashboard):
            name = job.__name__.replace("_", " ") if callable(job) else f"abm {job}"
            try:
                if callable(job):
                    job()
                else:
                    command(*shlex.split(job.format(scheduler=cluster.scheduler_address)))
                print(f"ok      {name}", flush=True)
            except Exception as error:
                failed += 1
                print(f"FAILED  {name}\n{str(error)[-3000:] or repr(error)}", flush=True)
    sys.exit(f"{failed} failed." if failed else 0)


if __name__ == "__main__":
    main()
