"""What commands cost now, beside the first release. It needs a git checkout, and Linux or macOS.

python -m benchmarks.beside_release [coordinator ensemble rules command]

The two versions take turns. Times are of the CPU, unless they say otherwise.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median

RELEASE = "d2ab978"
CHECKOUT = Path(__file__).resolve().parents[1]
_ON_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
_COORDINATOR = """
import sys, time, warnings, abm
warnings.simplefilter("ignore")
tiny = {"days": 30, "city": {"population": 300}}
def sweep(cells, replicates):
    marks = []
    def note(done, total):
        if done in (0, total):
            marks.append(time.process_time())
    vary = {"disease.transmissibility": [0.01 + own / cells / 10 for own in range(cells)]}
    start = time.process_time()
    result = abm.sweep(tiny, vary, replicates, scheduler=sys.argv[1], progress=note)
    end = time.process_time()
    assert len(result.runs) == cells * replicates
    parts = marks[0] - start, marks[-1] - marks[0], end - marks[-1]
    print(*(1e3 * own / len(result.runs) for own in parts))
sweep(2, 10)
sweep(int(sys.argv[2]), int(sys.argv[3]))
"""
_ENSEMBLE = """
import sys, time, warnings, abm
warnings.simplefilter("ignore")
ensemble = [{"disease.transmissibility": 0.012 + own / 2000} for own in range(4)]
past = {"days": 236, "city": {"population": 50_000}, "ensemble": ensemble}
past["rules"] = {"closed_places": {"enabled": True, "first_day": 30, "last_day": 150, "compliance": 0.6}}
named = {
    name: past | {"changes": [{"day": 180, "set": {f"measures.{name}.enabled": True}}]}
    for name in ("masks", "school_closure")
}
abm.compare(named, 1, workers=1)
def seconds(**options):
    start = time.process_time()
    abm.compare(named, 4, workers=1, **options)
    return time.process_time() - start
print(*map(min, zip(*((seconds(), seconds(setup=lambda model: None)) for _ in range(3)))))
"""


def environment(source: Path) -> dict[str, str]:
    """In which `abm` is the one in this folder."""
    return os.environ | {"PYTHONPATH": str(source), "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def output_of(source: Path, *arguments: object, **variables: str) -> str:
    """What Python prints, in an empty folder."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, *map(str, arguments)]
        return subprocess.run(
            command,
            check=True,
            capture_output=True,
            text=True,
            cwd=folder,
            env=environment(source) | variables,
        ).stdout


@contextmanager
def cluster(source: Path) -> Iterator[str]:
    """The address of a scheduler with two workers, each in a process of its own."""
    from distributed import Client

    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        file = str(folder / "scheduler.json")
        worker = ["distributed.cli.dask_worker", "--nthreads", "1", "--no-nanny"]
        for words in (["distributed.cli.dask_scheduler", "--port", "0"], worker, worker):
            command = [sys.executable, "-m", *words, *_ON_LOOPBACK, "--scheduler-file", file]
            process = subprocess.Popen(
                command, cwd=folder, env=environment(source), stderr=subprocess.DEVNULL
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
        with Client(scheduler_file=file) as client:
            client.wait_for_workers(2, timeout=120)
            address = client.scheduler.address
        yield address


def coordinator(release: Path, turns: int) -> str:
    """All the threads of the process that calls `sweep`, over the whole call but not over its imports."""
    lines = []
    with cluster(release) as of_release, cluster(CHECKOUT) as of_checkout:
        for cells, replicates in ((2, 2000), (100, 20), (500, 1)):
            found: dict[Path, list[list[float]]] = {release: [], CHECKOUT: []}
            for source, address in [(release, of_release), (CHECKOUT, of_checkout)] * turns:
                printed = output_of(source, "-c", _COORDINATOR, address, cells, replicates)
                found[source].append([float(own) for own in printed.splitlines()[-1].split()])
            old, new = ([median(part) for part in zip(*own, strict=True)] for own in found.values())
            parts = zip(("checking", "sending and storing", "tables"), new, old, strict=True)
            lines.append(
                f"\n  {cells:,} cells of {replicates:,}: {sum(new):.2f} against {sum(old):.2f} "
                f"({sum(new) / sum(old):.3f} of it); "
                + ", ".join(f"{name} {now:.2f} against {then:.2f}" for name, now, then in parts)
            )
    return "ms a run, for 300 people and 30 days" + "".join(lines)


def rules(release: Path, turns: int) -> str:
    """The whole command, with its workers and its report."""

    def seconds(source: Path, *more: object) -> tuple[float, float]:
        before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
        output_of(source, "-m", "abm", "rules", "strict_enforced", *more)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return sum(after[:2]) - sum(before[:2]), time.perf_counter() - start

    found: dict[Path, list[tuple[float, float]]] = {release: [], CHECKOUT: []}
    for source in found:  # Compiles, outside the timing.
        seconds(source, "--replicates", 1, "--set", "city.population=500")
    for source in [*found] * turns:
        found[source].append(seconds(source, "--replicates", 20))
    old, new = ([median(part) for part in zip(*own, strict=True)] for own in found.values())
    return "; ".join(
        f"{name} {now:.0f} s against {then:.0f} s ({then / now:.2f} times as fast)"
        for name, now, then in zip(("CPU", "wall"), new, old, strict=True)
    )


def ensemble(release: Path, turns: int) -> str:
    """Two measures for eight weeks, after 180 days of a common past. A setup switches sharing off.

    Each time is the least of three.
    """
    found: dict[Path, list[list[float]]] = {release: [], CHECKOUT: []}
    for source in [*found] * turns:
        found[source].append([float(own) for own in output_of(source, "-c", _ENSEMBLE).split()])
    (old, _), (new, apart) = ([median(part) for part in zip(*own, strict=True)] for own in found.values())
    return (
        f"8 runs take {new:.1f} s, against {apart:.1f} s with no shared days "
        f"({apart / new:.2f} times as fast) and {old:.1f} s in the release ({old / new:.2f} times)"
    )


def command(release: Path, turns: int) -> str:
    """Wall time of `abm run town` with nothing compiled, and of the three runs after that."""

    def seconds(source: Path, cache: str) -> float:
        start = time.perf_counter()
        output_of(source, "-m", "abm", "run", "town", NUMBA_CACHE_DIR=cache)
        return time.perf_counter() - start

    found: dict[Path, list[tuple[float, float]]] = {release: [], CHECKOUT: []}
    for source in [*found] * turns:
        with tempfile.TemporaryDirectory() as cache:
            first, *later = (seconds(source, cache) for _ in range(4))
        found[source].append((first, median(later)))
    old, new = ([median(part) for part in zip(*own, strict=True)] for own in found.values())
    return "; ".join(
        f"{name} {now:.1f} s against {then:.1f} s ({now / then:.2f} of it)"
        for name, now, then in zip(("first", "later"), new, old, strict=True)
    )


def main() -> None:
    """Print the figures of docs/performance.md that compare with the release."""
    parts = {part.__name__: part for part in (coordinator, ensemble, rules, command)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--turns", type=int, default=1, help="Measure each this often, and take the median.")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", RELEASE], check=True, capture_output=True, cwd=CHECKOUT)
        subprocess.run(["tar", "-x", "-C", folder], check=True, input=archive.stdout)
        for name in arguments.parts:
            print(f"{name}: {parts[name](Path(folder), arguments.turns)}", flush=True)


if __name__ == "__main__":
    main()
