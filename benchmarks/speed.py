"""Speed and memory beside four peers, in one run. For Linux and macOS; leave the machine alone meanwhile.

python -m benchmarks.speed [headline] [sizes]
"""

import argparse
import json
import os
import platform
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.timed import BOGOTA, MATCHED

HERE = Path(__file__).parent
VERSIONS = {"covasim": "4.0.1", "starsim": "3.7.4", "epiworldpy": "0.17.0.post2", "laser-generic": "1.1.0"}
SIZES, MILLION = (10_000, 100_000, 1_000_000), 1_000_000
Case = tuple[str, int, int]
"""The simulator or scenario, its people and its threads."""

LASER, COVASIM = ("laser-generic", MILLION, 2), (f"covasim-{MATCHED}", MILLION, 1)
TOWN, LOCKDOWN, EVERYTHING = ((name, MILLION, 2) for name in ("town", "lockdown", MATCHED))
CAPITAL, LARGE = ("bogota", BOGOTA, 2), ("town", 10 * MILLION, 2)
# A machine's speed drifts, so each is set against the runs of laser-generic just before and after it.
ROUND: list[Case] = [LASER, LOCKDOWN, LASER, TOWN, LASER, CAPITAL, LASER, EVERYTHING]
BY_SIZE: list[Case] = [
    *(
        (name, people, 1)
        for people in SIZES
        for name in ("lockdown", "town", "laser-generic", "starsim", "covasim")
    ),
    *(("epiworldpy", people, 1) for people in SIZES[:2]),  # Its time to build grows with their square.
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


Measure = Callable[[Case], dict[str, Any]]


def headline(measure: Measure, rounds: int) -> str:
    """Ratios of speed: the median of the rounds, with the lowest and the highest."""
    cases = ROUND * rounds
    cases.insert(len(ROUND) * (rounds // 2), COVASIM)
    table = pd.DataFrame(map(measure, [*cases, LARGE]))
    table["whole_s"] = table["run_s"] + table["build_s"]
    peer = table[["run_s", "whole_s"]].where(table["simulator"] == LASER[0])
    peer = (peer.ffill() + peer.bfill()) / 2

    def of(case: Case, column: str = "run_s") -> pd.Series:
        return table.loc[(table["simulator"] == case[0]) & (table["people"] == case[1]), column]

    ratios = {
        "lockdown against laser-generic": peer["run_s"] / of(LOCKDOWN),
        "town against laser-generic": peer["run_s"] / of(TOWN),
        "town against laser-generic, with building": peer["whole_s"] / of(TOWN, "whole_s"),
        "bogota against laser-generic, by person-day": peer["run_s"] / of(CAPITAL) * BOGOTA / MILLION,
        "everything against covasim with its programs": of(COVASIM).item() / of(EVERYTHING),
    }
    spread = pd.DataFrame({name: own.agg(["median", "min", "max"]) for name, own in ratios.items()}).T
    return f"{_medians(table.drop(columns='whole_s'))}\n{spread.round(2).to_string()}"


def sizes(measure: Measure, _: int) -> str:
    """Each simulator once, on one thread."""
    return _medians(pd.DataFrame(map(measure, BY_SIZE)))


def _medians(table: pd.DataFrame) -> str:
    medians = table.drop(columns="version").groupby(["simulator", "people", "threads"]).median()
    return str(medians.round(3).to_string())


def main() -> None:
    """Print the figures of docs/performance.md."""
    parts = {part.__name__: part for part in (headline, sizes)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--rounds", type=int, default=5, help="of the headline, but for its slow cases")
    parser.add_argument("--environments", type=Path, default=HERE.parent / ".venv-peers")
    arguments = parser.parse_args()

    own, pythons = Path(sys.executable), {name: python_of(name, arguments.environments) for name in VERSIONS}

    def measure(case: Case) -> dict[str, Any]:
        return timed(pythons.get(case[0].removesuffix(f"-{MATCHED}"), own), case)

    for name in ("town", "bogota", "everything"):  # Compiling takes memory, which would hide part of a peak.
        measure((name, 5000, 1))
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in arguments.parts:
        print(parts[name](measure, arguments.rounds), flush=True)


if __name__ == "__main__":
    main()
