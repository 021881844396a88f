"""Speed and memory beside four peers, in one run. For Linux and macOS; leave the machine alone meanwhile.

python -m benchmarks.speed
"""

import argparse
import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.timed import MATCHED, city_abm

HERE = Path(__file__).parent
VERSIONS = {"covasim": "4.0.1", "starsim": "3.7.4", "epiworldpy": "0.17.0.post2", "laser-generic": "1.1.0"}
SIZES, MILLION = (10_000, 100_000, 1_000_000), 1_000_000
Case = tuple[str, int, int]
"""The simulator or scenario, its people and its threads."""

# Those that are compared follow each other, since a machine's speed drifts.
QUICK: list[Case] = [
    *(
        (name, people, threads)
        for people in SIZES
        for threads in (1, 2)
        for name in ("town", "laser-generic")
    ),
    ("town", 10 * MILLION, 2),
    ("everything", MILLION, 2),
    (MATCHED, MILLION, 2),
]
SLOW: list[Case] = [
    *((name, people, 1) for people in SIZES for name in ("covasim", "starsim")),
    *(("epiworldpy", people, 1) for people in SIZES[:2]),  # Its time to build grows with their square.
    (f"covasim-{MATCHED}", MILLION, 1),
]


def python_of(package: str, folder: Path) -> Path:
    """That of a peer's own environment, which is made if need be."""
    python = folder / package / "bin" / "python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder / package], check=True)
    pip = [sys.executable, "-m", "pip", "--python", str(python)]
    subprocess.run([*pip, "install", "--quiet", f"{package}=={VERSIONS[package]}"], check=True)
    return python


def timed(python: Path, case: Case) -> dict[str, Any]:
    """One measurement, in a process of its own."""
    # Without -P, numba would take the coverage.py of this folder for the library of that name.
    done = subprocess.run(
        [str(own) for own in (python, "-P", HERE / "timed.py", *case)], capture_output=True, text=True
    )
    if done.returncode:
        sys.exit(done.stderr)
    print(*case, last := done.stdout.splitlines()[-1], file=sys.stderr, flush=True)
    return dict(zip(("simulator", "people", "threads"), case, strict=True)) | json.loads(last)


def command_seconds() -> list[float]:
    """Of `abm run town` with nothing compiled, and again."""
    seconds = []
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"NUMBA_CACHE_DIR": str(Path(folder, "compiled"))}
        for _ in range(2):
            start = time.perf_counter()
            command = [sys.executable, "-m", "abm", "run", "town"]
            subprocess.run(command, check=True, capture_output=True, cwd=folder, env=environment)
            seconds.append(time.perf_counter() - start)
    return seconds


def thread_gains(pairs: int = 15) -> pd.Series:
    """Two threads against one at a million, run by turns: the machine drifts by more than this ratio can."""
    seconds = []
    for threads in (1, 2) * pairs:
        _, build, run = city_abm("town", threads)
        model, start = build(MILLION), time.perf_counter()
        run(model)
        seconds.append(time.perf_counter() - start)
    return pd.Series(seconds[::2]) / pd.Series(seconds[1::2])


def ratios(table: pd.DataFrame) -> dict[str, float]:
    """The headline ones."""
    run, whole = table["run_s"], table["run_s"] + table["build_s"]
    town, large = ("town", MILLION, 2), ("town", 10 * MILLION, 2)
    return {
        "1 million, against laser-generic on two threads": run["laser-generic", MILLION, 2] / run[town],
        "1 million, against covasim": run["covasim", MILLION, 1] / run[town],
        "10,000, against covasim": run["covasim", 10_000, 1] / run["town", 10_000, 1],
        "everything, against covasim with its programs": run[f"covasim-{MATCHED}", MILLION, 1]
        / run[MATCHED, MILLION, 2],
        "10 million against 1 million, time a person": whole[large] / whole[town] / 10,
        "Bytes a person at 10 million": table["bytes_a_person"][large],
    }


def main() -> None:
    """Print the figures of docs/performance.md."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--rounds", type=int, default=1, help="each has the slow peers once, and the rest twice"
    )
    parser.add_argument("--environments", type=Path, default=HERE.parent / ".venv-peers")
    arguments = parser.parse_args()

    own, pythons = Path(sys.executable), {name: python_of(name, arguments.environments) for name in VERSIONS}
    for name in ("town", "everything"):  # Compiling takes memory, which would hide part of the next peak.
        timed(own, (name, 5000, 1))
    cases = [*QUICK, *SLOW, *QUICK] * arguments.rounds
    rows = [timed(pythons.get(case[0].removesuffix(f"-{MATCHED}"), own), case) for case in cases]
    table = pd.DataFrame(rows).drop(columns="version").groupby(["simulator", "people", "threads"]).median()
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(table.round(3).to_string(), pd.Series(ratios(table)).round(2).to_string(), sep="\n")
    gains = thread_gains().quantile([0.5, 0.25, 0.75])
    print("Two threads against one, 1 million: {:.2f}, with quartiles of {:.2f} and {:.2f}".format(*gains))
    print("abm run town: {:.1f} s at first, then {:.1f} s".format(*command_seconds()))


if __name__ == "__main__":
    main()
