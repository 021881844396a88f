"""The one way in which experiments run many simulations: check, run what is not stored, store at once."""

import datetime as dt
import inspect
import json
import os
import tempfile
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Protocol, Self

import numpy as np
import pandas as pd

from abm.arguments import whole_number
from abm.engine.resources import available_cores, free_bytes, peak_bytes, require_memory
from abm.errors import InputError, RunError, ScenarioWarning, suggest
from abm.execution.cluster import Cluster
from abm.execution.fingerprint import fingerprint
from abm.execution.pools import InProcess, Processes
from abm.execution.run_log import RunLog
from abm.execution.store import claim, write_experiment, write_failures
from abm.execution.worker import Setup, Task, completed, unpack
from abm.experiments.result import LOG, Experiment
from abm.experiments.values import SETUP, as_json
from abm.experiments.warnings import canceled_by_r0, common_warnings, overridden
from abm.results.outcomes import expected_or_counted
from abm.results.warnings import members_left_out
from abm.scenario.files import read_scenario
from abm.scenario.settings import MAX_RUNS, Scenario

Cell = dict[str, Any]
"""What sets some runs apart from the others, as the first columns of the tables."""
Wanted = Sequence[tuple[Cell, Sequence[int]]]
_PERSON_DAYS_WORTH_A_POOL = 1e8
_BYTES_A_WORKER = 300e6
_MOST_REMARKS = 10
COUNTED_ONLY = (
    "Some runs were stored without expected deaths and admissions, so their counted ones, which are noisier, "
    "stand in for those."
)


class Progress(Protocol):
    """Told how many runs are done, and how many are known to be needed."""

    def __call__(self, done: int, total: int) -> object: ...


@dataclass(frozen=True)
class Options:
    """What every experiment takes; see docs/many_runs.md."""

    out: str | os.PathLike[str] | None = None
    overwrite: bool = False
    workers: int | None = None
    scheduler: str | None = None
    setup: Setup | None = None
    progress: Progress | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        """Checked."""
        known = [own.name for own in fields(cls)]
        if unknown := [name for name in given if name not in known]:
            raise InputError(f"There is no option {unknown[0]}. {suggest(unknown[0], known)}")
        options = cls(**given)
        if options.workers is not None:
            whole_number("workers", options.workers, 1, 1024)
            if options.scheduler:
                raise InputError("workers is for this machine, and a scheduler has its own. Give only one.")
        if not (options.setup is None or callable(options.setup)):
            raise InputError("setup must be a function of the model.")
        return options


def require_few_enough(runs: int, what: str) -> None:
    """Refuse an experiment of too many runs."""
    if runs > MAX_RUNS:
        raise InputError(f"{what} make {runs:,} runs, over the limit of {MAX_RUNS:,}. Ask for fewer.")


def replicates_of(scenario: Scenario, given: int | None, usual: int) -> int:
    """As given; or the scenario's own, if it has several; or the usual number."""
    own = scenario.replicates if scenario.replicates > 1 else usual
    return whole_number("replicates", own if given is None else given, 1, MAX_RUNS)


def described(cell: Cell) -> str:
    """For a message."""
    return ", ".join(f"{key}={_in_a_table(value)}" for key, value in cell.items())


def with_values(scenario: Scenario, cell: Cell) -> Scenario:
    """The scenario with a cell's settings."""
    try:
        return read_scenario(
            scenario, {key: value for key, value in cell.items() if not key.startswith(SETUP)}
        )
    except InputError as error:
        raise InputError(f"With {described(cell)[:300]}: {error}") from None


class Runner:
    """Use it in a `with`: `check` the cells, `run` them, take their `table`, and `finish`.

    Attributes:
        warnings: Those of the experiment so far.
        of_ensemble: Whether intervals are to span an ensemble's members.
    """

    def __init__(
        self,
        kind: str,
        scenarios: Mapping[str, Scenario],
        scenario_of: Callable[[Cell], Scenario],
        keys: Sequence[str],
        options: Options,
        terms: Mapping[str, Any] | None = None,
        costs: bool = True,
    ) -> None:
        self._terms, self._costs = terms or {}, costs
        self._kind, self._scenarios, self._scenario_of = kind, scenarios, scenario_of
        self._keys, self._options = list(keys), options
        self.warnings: list[str] = []
        self.of_ensemble = any(own.ensemble for own in scenarios.values())
        self._failures: dict[tuple[str, int], str] = {}
        self._cells: dict[str, Cell] = {}
        self._done = self._total = self._bytes = self._person_days = self._remarks = 0
        self._pool: InProcess | None = None
        self._stack = ExitStack()
        self._log: RunLog | None = None
        self._aside = tempfile.TemporaryDirectory(prefix="abm-") if options.out is None else None
        self.folder = Path(self._aside.name if self._aside else options.out or "").expanduser()
        self._work = self.folder
        if arguments := [key.removeprefix(SETUP) for key in keys if key.startswith(SETUP)]:
            try:
                inspect.signature(options.setup).bind(None, **dict.fromkeys(arguments))  # type: ignore[arg-type]
            except TypeError:
                raise InputError(
                    f"To vary {SETUP}{arguments[0]}, give a setup that takes it after the model."
                ) from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, trace: object) -> None:
        with self._stack:
            if isinstance(error, RunError) and self._failures:
                write_failures(self._work, self._failure_table())
                raise RunError(f"{error} {self._first_failure()}") from None

    def check(self, cells: Sequence[Cell], warn: bool = True) -> None:
        """Refuse the first cell that is no valid scenario, and warn of what any of them has in vain.

        Without `warn`, the caller gives its scenarios' warnings. A frontier has only these cells to show
        them, and they are probes of a search, in some of which a setting is meant to have no effect.
        """
        searching, of_r0 = self._kind == "frontier", list[str]()

        def scenarios() -> Iterator[Scenario]:  # One at a time, since there may be a million.
            for cell in cells:
                scenario = self._scenario_of(cell)
                self._bytes = max(self._bytes, peak_bytes(scenario))
                self._person_days = max(self._person_days, (scenario.city.simulated + 10_000) * scenario.days)
                if not of_r0 and (warn or searching):
                    of_r0.extend(canceled_by_r0(scenario, self._keys))
                yield scenario

        found = []
        if warn or searching:
            found = common_warnings(cells, scenarios(), () if searching else self._keys, not searching)
        else:
            deque(scenarios(), maxlen=0)
        for warning in (*found, *of_r0, *overridden(next(iter(self._scenarios.values())), self._keys)):
            self.warn(warning)
        if not self._options.scheduler:
            workers = self._options.workers or 1
            require_memory(
                workers * self._bytes,
                f"Running {workers} of its largest city at once",
                "Ask for fewer people or workers.",
            )

    def warn(self, warning: str) -> None:
        """At once, and again with the results."""
        if warning not in self.warnings:
            self.warnings.append(warning)
            warnings.warn(warning, ScenarioWarning, stacklevel=4)

    def run(self, wanted: Wanted, to_come: int = 0) -> None:
        """Run those of these that are not stored. `to_come` more are expected, for the progress."""
        log = self._open()
        missing = []
        for cell, replicates in wanted:
            self._cells.setdefault(name := as_json(cell), cell)
            if own := [n for n in replicates if not log.has(name, n) and (name, n) not in self._failures]:
                missing.append((name, own))
        count = sum(len(own) for _, own in missing)
        self._total = self._done + count + to_come

        def tasks(pool: InProcess) -> Iterator[Task]:
            setup = self._options.setup and pool.ready(self._options.setup)
            for name, replicates in missing:
                cell = self._cells[name]
                settings = json.dumps(self._scenario_of(cell).given(), default=str)
                arguments = {
                    key.removeprefix(SETUP): own for key, own in cell.items() if key.startswith(SETUP)
                }
                yield from (
                    Task(name, number, settings, setup, arguments, self._costs) for number in replicates
                )

        self._report_progress()
        pool = self._open_pool(count + to_come) if count else None
        for task, outcome in pool.run(tasks(pool)) if pool else ():
            if outcome.figures is None:
                self._failures[task.cell, task.replicate] = outcome.error
            else:
                log.add(task.cell, task.replicate, outcome)
            self._done += 1
            self._report_progress()

    def stored(self) -> Wanted:
        """Every run in the folder: first the cells that were asked for, in that order."""
        places = self._open().places
        others = {name: json.loads(name) for name in places if name not in self._cells}
        return [(cell, sorted(places.get(name, ()))) for name, cell in (self._cells | others).items()]

    def table(self, wanted: Wanted) -> pd.DataFrame:
        """A row for each of these runs that has not failed. The index is its cell's position among them."""
        runs = list(self._each(wanted))
        if not runs:
            raise RunError("Every run failed.")
        first = self._figures(*runs[0][1:])
        values = np.empty((len(runs), len(first)))
        for row, (_, name, replicate) in enumerate(runs):
            figures = self._figures(name, replicate)
            values[row] = [figures.get(outcome, np.nan) for outcome in first]
        positions = [position for position, _, _ in runs]
        table = (
            self.cell_table([cell for cell, _ in wanted])
            .iloc[positions]
            .assign(replicate=[own for _, _, own in runs])
        )
        whole = {outcome for outcome, value in first.items() if isinstance(value, int)}
        columns = zip(first, values.T, strict=True)
        return table.assign(**{name: own.astype(np.int64) if name in whole else own for name, own in columns})

    def columns(self, cell: Cell, replicate: int) -> dict[str, Any] | None:
        """The daily columns of a run, unless it failed."""
        log, name = self._open(), as_json(cell)
        return unpack(log.read(name, replicate).daily) if log.has(name, replicate) else None

    def cell_table(self, cells: Iterable[Cell]) -> pd.DataFrame:
        """A row for each. A column of mixed kinds becomes text."""
        table = pd.DataFrame(
            [[_in_a_table(cell.get(key, "")) for key in self._keys] for cell in cells], columns=self._keys
        )
        return table.astype({key: str for key in self._keys if not pd.api.types.is_numeric_dtype(table[key])})

    def finish(
        self,
        wanted: Wanted,
        tables: dict[str, pd.DataFrame],
        facts: dict[str, Any],
        texts: Mapping[str, str] | None = None,
    ) -> Experiment:
        """Write the tables. `runs` must be among them, as the `table` of `wanted`."""
        log, failures = self._open(), self._failure_table()
        if self._failures:
            self.warn(f"{len(failures):,} run(s) failed and are left out. {self._first_failure()}")
        members = max(len(own.ensemble) for own in self._scenarios.values())
        self.warnings += members_left_out(members, tables["runs"]["replicate"].nunique())
        if len(log.versions) > 1:
            self.warnings.append(
                f"The runs were made by different versions: {', '.join(sorted(log.versions))}."
            )
        if self._options.setup:
            self.warnings.append("Python code set these runs up, so their settings alone do not repeat them.")
        tables = {
            name: table.reset_index(drop=True) for name, table in (tables | {"failures": failures}).items()
        }
        title = " and ".join(own.name for own in self._scenarios.values())[:200]
        facts = {"varied": self._keys, "simulated": self._done, "ensemble": self.of_ensemble, **facts}
        experiment = Experiment(self._kind, title, tables, facts, self.warnings, self.folder, self._aside)
        write_experiment(self._work, experiment, self._daily(wanted, tables["runs"]), texts or {})
        return experiment

    def _figures(self, name: str, replicate: int) -> dict[str, Any]:
        stored = self._open().read(name, replicate)
        figures = stored.figures or {}
        remarks = figures.pop("remarks", [])
        if "expected_deaths" not in figures:
            figures, remarks = completed(stored, self._scenario_of(json.loads(name))), [COUNTED_ONLY]
        for remark in remarks:
            if remark not in self.warnings and self._remarks < _MOST_REMARKS:
                self.warnings.append(remark)
                self._remarks += 1
        return figures

    def _failure_table(self) -> pd.DataFrame:
        failed = sorted(self._failures)
        table = self.cell_table(json.loads(name) for name, _ in failed)
        return table.assign(
            replicate=[own for _, own in failed], error=[self._failures[run] for run in failed]
        )

    def _first_failure(self) -> str:
        name, replicate = first = min(self._failures)
        run = f"replicate {replicate} of {described(json.loads(name))}"
        return f"The first in failures.csv is {run}: {self._failures[first]}"

    def _each(self, wanted: Wanted) -> Iterator[tuple[int, str, int]]:
        log = self._open()
        for position, (cell, replicates) in enumerate(wanted):
            name = as_json(cell)
            yield from ((position, name, replicate) for replicate in replicates if log.has(name, replicate))

    def _daily(self, wanted: Wanted, runs: pd.DataFrame) -> Iterator[dict[str, Any]]:
        keys = {key: runs[key].to_numpy() for key in (*self._keys, "replicate")}
        variants = {f"variant_{name}" for own in self._scenarios.values() for name in own.variants}
        starts = {name: own.start for name, own in self._scenarios.items()}
        for row, (position, name, replicate) in enumerate(self._each(wanted)):
            columns, cell = unpack(self._open().read(name, replicate).daily), wanted[position][0]
            columns |= expected_or_counted(columns)
            days = np.arange(len(columns["new_infections"]))
            start = cell.get("start") or starts[cell.get("scenario", next(iter(starts)))]
            yield {
                "run": np.full(len(days), row),
                **{key: own[[row]].repeat(len(days)) for key, own in keys.items()},
                "day": days,
                "date": np.datetime64(start, "D") + days,
                **columns,
                **dict.fromkeys(sorted(variants - set(columns)), 0 * days),
            }

    def _open(self) -> RunLog:
        if self._log is None:
            terms = {"varied": sorted(self._keys), "setup": fingerprint(self._options.setup), **self._terms}
            self._work = self._stack.enter_context(
                claim(self.folder, self._kind, self._scenarios, terms, self._options.overwrite)
            )
            self._log = RunLog(self._work / LOG)
            self._stack.callback(self._log.close)
        return self._log

    def _open_pool(self, runs: int) -> InProcess:
        if self._pool is None:
            workers = self._options.workers
            if workers is None:
                fitting = int(free_bytes() // (self._bytes + _BYTES_A_WORKER))
                workers = (
                    min(available_cores(), fitting)
                    if runs * self._person_days > _PERSON_DAYS_WORTH_A_POOL
                    else 1
                )
            if self._options.scheduler:
                self._pool = Cluster(self._options.scheduler)
            else:
                self._pool = Processes(workers) if workers > 1 else InProcess()
            self._stack.callback(self._pool.close)
        return self._pool

    def _report_progress(self) -> None:
        if self._options.progress:
            self._options.progress(self._done, self._total)


def _in_a_table(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return f"[{','.join(map(str, value))}]"
    return value.isoformat() if isinstance(value, dt.date) else value
