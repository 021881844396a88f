"""The one way in which experiments run many simulations: check, run what is not stored, store at once."""

import inspect
import json
import tempfile
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import pandas as pd

from abm.engine.resources import peak_bytes, require_memory
from abm.errors import InputError, RunError, ScenarioWarning
from abm.execution.cells import SETUP, Cell, Wanted, as_json, cell_table, described
from abm.execution.fingerprint import fingerprint
from abm.execution.options import Options
from abm.execution.packing import unpack
from abm.execution.pools import InProcess
from abm.execution.run_figures import completed
from abm.execution.run_log import RunLog
from abm.execution.run_tables import runs_table
from abm.execution.store import LOG, claim, write_failures
from abm.execution.tasks import Missing, Tasks
from abm.scenario.settings import Scenario
from abm.translation import msg

_MOST_REMARKS = 10
COUNTED_ONLY = msg(
    "Some runs were stored without expected deaths and admissions, so their counted ones, which are noisier, "
    "stand in for those."
)


class Runner:
    """Use it in a `with`: `check` the cells, `run` them, and take their `table`.

    Args:
        kind, scenarios, terms: What must be the same for a folder's stored runs to count.
        scenario_of: Gives the scenario of a cell, whose `keys` these are.
        costs: If false, no run counts them, whatever its `costs.enabled`.
        by_district: Whether each run keeps its outcomes in each district too.

    Attributes:
        warnings: Those of the experiment so far.
    """

    def __init__(
        self,
        kind: str,
        scenarios: Mapping[str, Scenario],
        scenario_of: Callable[[Cell], Scenario],
        keys: Iterable[str],
        options: Options,
        terms: Mapping[str, Any] | None = None,
        costs: bool = True,
        by_district: bool = False,
    ) -> None:
        self._terms, self._costs, self._tasks = terms or {}, costs, Tasks(scenario_of, costs, by_district)
        self._kind, self._scenarios, self._scenario_of = kind, scenarios, scenario_of
        self._keys, self._options = list(keys), options
        self.warnings: list[str] = []
        self._failures: dict[tuple[str, int], str] = {}
        self._cells: dict[str, Cell] = {}
        self._done = self._total = self._bytes = self._person_days = self._remarks = 0
        self._pool: InProcess | None = None
        self._stack = ExitStack()
        self._aside = tempfile.TemporaryDirectory(prefix="abm-") if options.out is None else None
        self.folder = Path(self._aside.name if self._aside else options.out or "").expanduser()
        self._work = self.folder
        if arguments := [key.removeprefix(SETUP) for key in self._keys if key.startswith(SETUP)]:
            try:
                inspect.signature(options.setup).bind(None, **dict.fromkeys(arguments))  # type: ignore[arg-type]
            except TypeError:
                raise InputError(
                    msg(
                        "To vary {key}, give a setup that takes it after the model.", key=SETUP + arguments[0]
                    )
                ) from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, trace: object) -> None:
        with self._stack:
            if isinstance(error, RunError) and self._failures:
                write_failures(self._work, self._failure_table())
                raise RunError(str(error) + " " + self._first_failure()) from None

    def check(self, cells: Sequence[Cell]) -> None:
        """Refuse the first cell that is no valid scenario, and cells that the memory cannot hold."""
        deque(self._checked(cells), maxlen=0)

    def warn(self, *found: str) -> None:
        """At once, and again with the results."""
        for warning in found:
            if warning not in self.warnings:
                self.warnings.append(warning)
                warnings.warn(warning, ScenarioWarning, stacklevel=4)

    def warn_with_results(self, *found: str) -> None:
        """Only then, and not again if it was said at once."""
        self.warnings += [own for own in found if own not in self.warnings]

    def run(self, wanted: Wanted, to_come: int = 0) -> None:
        """Run those of these that are not stored. `to_come` more are expected, for the progress."""
        log, missing = self._log, []
        for cell, replicates in wanted:
            self._cells.setdefault(name := as_json(cell), cell)
            if own := [n for n in replicates if not log.has(name, n) and (name, n) not in self._failures]:
                missing.append(Missing(name, self._cells[name], own))
        count = sum(len(own.replicates) for own in missing)
        self._total = self._done + count + to_come
        self._report_progress()
        if not count:
            return
        if self._pool is None:
            self._pool = self._options.open_pool((count + to_come) * self._person_days, self._bytes)
            self._stack.callback(self._pool.close)
        setup = self._options.setup and self._pool.ready(self._options.setup)
        for ended in self._pool.run(self._tasks.of(missing, setup), count):
            self._failures |= {
                (task.cell, task.replicate): own for task, own in ended if isinstance(own, str)
            }
            if records := [(task.cell, task.replicate, own) for task, own in ended if isinstance(own, bytes)]:
                log.add(records)
            for _ in ended:
                self._done += 1
                self._report_progress()

    def stored(self) -> Wanted:
        """Every run in the folder: first the cells that were asked for, in that order."""
        places = self._log.places
        others = {name: json.loads(name) for name in places if name not in self._cells}
        return [(cell, sorted(places.get(name, ()))) for name, cell in (self._cells | others).items()]

    def table(self, wanted: Wanted) -> pd.DataFrame:
        """The `runs_table` of these."""
        return runs_table(self._log, wanted, self._keys, self._figures)

    def columns(self, cell: Cell, replicate: int) -> dict[str, Any] | None:
        """The daily columns of a run, unless it failed."""
        log, name = self._log, as_json(cell)
        return unpack(log.daily(name, replicate)) if log.has(name, replicate) else None

    def districts(self, cell: Cell, replicate: int) -> dict[str, list[float]]:
        """Each outcome of a stored run, by district. There is none if the run did not keep them."""
        return dict(self._log.read(as_json(cell), replicate).figures.get("districts", {}))

    @cached_property
    def _log(self) -> RunLog:
        """Its first use claims the folder, so an experiment that is refused leaves nothing behind."""
        terms = {"varied": sorted(self._keys), "setup": fingerprint(self._options.setup), **self._terms}
        self._work = self._stack.enter_context(
            claim(self.folder, self._kind, self._scenarios, terms, self._options.overwrite)
        )
        log = RunLog(self._work / LOG)
        self._stack.callback(log.close)
        return log

    def _checked(self, cells: Sequence[Cell]) -> Iterator[Scenario]:
        """Like `check`, and gives the scenarios: one at a time, since there may be a million."""
        for cell in cells:
            scenario = self._scenario_of(cell)
            self._tasks.expect(cell, scenario)
            self._bytes = max(self._bytes, peak_bytes(scenario))
            self._person_days = max(self._person_days, (scenario.city.simulated + 10_000) * scenario.days)
            yield scenario
        if not self._options.scheduler:
            workers = self._options.workers or 1
            require_memory(
                workers * self._bytes,
                msg("Running {workers} of its largest city at once", workers=workers),
                msg("Ask for fewer people or workers."),
            )

    def _figures(self, name: str, replicate: int) -> dict[str, Any]:
        figures, daily = self._log.read(name, replicate)
        remarks = figures.pop("remarks", [])
        figures.pop("districts", None)
        if "expected_deaths" not in figures:
            figures = completed(figures, unpack(daily), self._scenario_of(json.loads(name)))
            remarks = [COUNTED_ONLY]
        for remark in remarks:
            if remark not in self.warnings and self._remarks < _MOST_REMARKS:
                self.warnings.append(remark)
                self._remarks += 1
        return figures

    def _failure_table(self) -> pd.DataFrame:
        failed = sorted(self._failures)
        return cell_table((json.loads(name) for name, _ in failed), self._keys).assign(
            replicate=[own for _, own in failed], error=[self._failures[run] for run in failed]
        )

    def _first_failure(self) -> str:
        name, replicate = first = min(self._failures)
        return msg(
            "The first in failures.csv is replicate {replicate} of {values}: {error}",
            replicate=replicate,
            values=described(json.loads(name))[:300],
            error=self._failures[first],
        )

    def _report_progress(self) -> None:
        if self._options.progress:
            self._options.progress(self._done, self._total)
