"""What running many simulations costs, and what pairing gains. For Linux and macOS; leave the machine alone.

python -m benchmarks.experiments [workers overhead memory rules pairing search]
"""

import argparse
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

import abm
from benchmarks.speed import HERE, python_of

AREAS = {"city.free_area": [0.1, 0.2]}
_COVASIM_RUNS = """
import time, covasim as cv
def run(people, seed):
    cv.Sim(pop_size=people, pop_type="hybrid", use_waning=False, n_days=179, verbose=0, rand_seed=seed).run()
run(1000, 0)
start = time.perf_counter()
for seed in range(30):
    run(20_000, seed)
print(time.perf_counter() - start)
"""
_MEMORY = """
import abm, psutil, sys, threading, time
held, peak, process = [0], [0], psutil.Process()
def watch():
    while True:
        peak[0] = max(peak[0], process.memory_info().rss)
        time.sleep(0.02)
def note(done, total):
    held[0] = process.memory_info().rss
threading.Thread(target=watch, daemon=True).start()
village, areas = {"city": {"population": 2000}}, {"city.free_area": [0.1, 0.2]}
abm.sweep(village, areas, int(sys.argv[1]) // 2, workers=1, progress=note)
print(held[0], peak[0])
"""


def printed(*command: object) -> list[float]:
    """The numbers on the last line that a program prints."""
    done = subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True)
    return [float(own) for own in done.stdout.splitlines()[-1].split()]


def workers(_: argparse.Namespace) -> str:
    """Whole sweeps of the town, in turns. Two workers must first start, while one is this process."""
    lines = []
    for runs in (500, 2000):
        seconds = {1: 0.0, 2: 0.0}
        for count in (1, 2, 2, 1):
            start = time.perf_counter()
            abm.sweep("town", AREAS, runs // 2, workers=count)
            seconds[count] += (time.perf_counter() - start) / 2
        one, two = seconds.values()
        lines.append(f"{runs:,} runs take {one:.0f} s on one and {two:.0f} s on two ({one / two:.2f} times)")
    return "; ".join(lines)


def overhead(_: argparse.Namespace) -> str:
    """Within one sweep, so that the machine's drift cancels."""
    simulating = []

    def timed(*arguments: Any, **options: Any) -> abm.CityModel:
        simulating.append(-time.perf_counter())
        return abm.CityModel(*arguments, **options)

    def step_through(model: abm.CityModel) -> None:
        while model.running:
            model.step()
        simulating[-1] += time.perf_counter()

    start = time.perf_counter()
    with mock.patch("abm.execution.worker.CityModel", timed):
        abm.sweep("town", AREAS, 200, workers=1, setup=step_through)
    share = (time.perf_counter() - start) / sum(simulating) - 1
    return f"{share:.1%} on top of making and stepping 400 models of the town"


def memory(_: argparse.Namespace) -> str:
    """Of the one process that both runs and stores."""
    few, many = (np.array(printed(sys.executable, "-c", _MEMORY, runs)) / 1e6 for runs in (500, 5000))
    return (
        f"{few[0]:.0f} MB after 500 runs and {many[0]:.0f} MB after 5,000; at most {few[1]:.0f} and "
        f"{many[1]:.0f} MB, with the writing of the tables"
    )


def rules(arguments: argparse.Namespace) -> str:
    """The whole command, against covasim's runs alone, in one process."""
    (peer,) = printed(python_of("covasim", arguments.environments), "-c", _COVASIM_RUNS)
    parts = []
    for count in (1, 2):
        with tempfile.TemporaryDirectory() as folder:
            start = time.perf_counter()
            command = [sys.executable, "-m", "abm", "rules", "--replicates", "20", "--workers", str(count)]
            subprocess.run(command, check=True, capture_output=True, cwd=folder)
            own = time.perf_counter() - start
        parts.append(f"{own:.0f} s on {count} worker(s) ({own / peer:.2f} of that)")
    return f"covasim takes {peer:.0f} s for 30 runs; 640 runs take {' and '.join(parts)}"


def pairing(_: argparse.Namespace) -> str:
    """The variance of a difference of independent runs, over that of paired ones."""
    pairs: dict[str, tuple[Any, Any]] = {
        "lockdown against no rule": (abm.load_scenario("town", {"days": 365}), "lockdown"),
        "lockdown, against 90 % obeying at first": (
            "lockdown",
            abm.load_scenario("lockdown", {"rules.essential_only.compliance": 0.9}),
        ),
        "open places shut against no rule": ("town", {"rules": {"open_places": {"enabled": True}}}),
    }
    lines = []
    for label, (first, second) in pairs.items():
        runs = abm.compare({"first": first, "second": second}, 200).runs
        gains = {}
        for outcome in ("infections", "deaths", "peak_hospitalized"):
            one, other = runs[outcome].to_numpy().reshape(2, -1)
            gains[outcome] = (one.var() + other.var()) / (one - other).var()
        lines.append(f"\n  {label}: " + ", ".join(f"{name} {gain:.1f}" for name, gain in gains.items()))
    return "unpaired replicates for each paired one, from 200" + "".join(lines)


def search(_: argparse.Namespace) -> str:
    """How much of an exhaustive frontier a search finds."""
    town = {"days": 60, "city": {"population": 600}, "rules": {"essential_only": {"enabled": True}}}
    levels = {"first_day": [0, 8, 16, 24], "last_day": [29, 39, 49, 59], "errands": [0, 0.5, 1]}
    vary = {f"rules.essential_only.{key}": own for key, own in levels.items()} | {
        "rules.essential_only.compliance": [0.1, 0.3, 0.6, 0.9],
        **{
            f"rules.{name}.enabled": [False, True]
            for name in ("isolate_infected", "closed_places", "open_places")
        },
    }
    with tempfile.TemporaryDirectory() as folder:
        results = [
            abm.frontier(town, vary, 2, health="infections", cost="confined_days", budget=budget, out=folder)
            for budget in (1536, 100, 300, 600)
        ]
    every, *found = (
        set(zip(own.frontier["health_in_search"], own.frontier["cost_in_search"], strict=True))
        for own in results
    )
    counts = ", ".join(str(len(own & every)) for own in found)
    return f"of the {len(every)} winners among 1,536 policies, budgets of 100, 300 and 600 find {counts}"


def main() -> None:
    """Print the figures of docs/experiments.md and docs/performance.md."""
    parts = {part.__name__: part for part in (workers, overhead, memory, rules, pairing, search)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--environments", type=Path, default=HERE.parent / ".venv-peers")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", abm.ScenarioWarning)
    abm.sweep("lockdown", AREAS, 1)  # Compiles, or loads compiled code, outside the timing.
    for name in arguments.parts:
        print(f"{name}: {parts[name](arguments)}", flush=True)


if __name__ == "__main__":
    main()
