"""Speed and memory beside covasim, in one run. For Linux and macOS; leave the machine alone meanwhile.

python -m benchmarks.speed
"""

import argparse
import json
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import pandas as pd

HERE = Path(__file__).parent
COVASIM = "covasim==4.0.1"


def covasim_python(folder: Path) -> Path:
    """The Python of covasim's own environment, which is made if need be."""
    python = folder / "bin" / "python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", COVASIM], check=True)
    return python


def timed(python: Path, name: str, people: int, threads: int) -> dict[str, Any]:
    """One measurement, in a process of its own."""
    command = [str(part) for part in (python, HERE / "timed.py", name, people, threads)]
    printed = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    return dict(json.loads(printed.splitlines()[-1]))


def command_seconds(repeats: int) -> tuple[float, float]:
    """The time of `abm run town` with nothing compiled, and the median of later runs."""
    seconds = []
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"NUMBA_CACHE_DIR": str(Path(folder, "compiled"))}
        for _ in range(1 + repeats):
            start = time.perf_counter()
            command = [sys.executable, "-m", "abm", "run", "town"]
            subprocess.run(command, check=True, capture_output=True, cwd=folder, env=environment)
            seconds.append(time.perf_counter() - start)
    return seconds[0], statistics.median(seconds[1:])


def main() -> None:
    """Print the figures of docs/performance.md."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=1_000_000)
    parser.add_argument("--rounds", type=int, default=3, help="each has covasim once and City ABM thrice")
    parser.add_argument("--covasim-env", type=Path, default=HERE.parent / ".venv-covasim")
    arguments = parser.parse_args()

    peer, own = covasim_python(arguments.covasim_env), Path(sys.executable)
    for name in ("town", "everything"):  # Compiling takes memory, which would hide part of the next peak.
        timed(own, name, 5000, 1)
    plan = {
        "covasim": (peer, "covasim", 1),
        "town, 1 thread": (own, "town", 1),
        "town, 2 threads": (own, "town", 2),
        "everything, 1 thread": (own, "everything", 1),
        "everything, 2 threads": (own, "everything", 2),
    }
    rows = []
    for label in ["covasim", *list(plan)[1:] * 3] * arguments.rounds:
        python, name, threads = plan[label]
        rows.append({"simulator": label, **timed(python, name, arguments.people, threads)})
    table = pd.DataFrame(rows).groupby(["simulator", "version"], sort=False).median()
    covasim, one, two, *_ = (row for _, row in table.iterrows())
    table["against_covasim"] = covasim.run_s / table["run_s"]
    first, later = command_seconds(5)

    print(f"{arguments.people:,} people; medians; {platform.platform()}, {os.cpu_count()} cores")
    print(table.round(3).to_string())
    print(f"Two threads against one:     {one.run_s / two.run_s:.2f} times")
    print(f"Building against covasim's:  {one.build_s / covasim.build_s:.2f} of the time")
    print(f"abm run town:                {first:.1f} s at first, then {later:.1f} s")


if __name__ == "__main__":
    main()
