"""How many runs to make, where to make them and where to store them."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

from abm.arguments import whole_number
from abm.engine.resources import available_cores, free_bytes
from abm.errors import InputError, suggest
from abm.execution.cluster import Cluster
from abm.execution.pools import InProcess, Processes
from abm.execution.worker import Setup
from abm.scenario.settings import MAX_RUNS, Scenario
from abm.translation import msg

_PERSON_DAYS_WORTH_A_POOL = 1e8
_BYTES_A_WORKER = 300e6

Progress = Callable[[int, int], object]
"""Told how many runs are done, and how many are known to be needed."""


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
            raise InputError(
                msg("There is no option {name}.", name=unknown[0]) + " " + suggest(unknown[0], known)
            )
        options = cls(**given)
        if options.workers is not None:
            whole_number("workers", options.workers, 1, 1024)
            if options.scheduler:
                raise InputError(
                    msg("workers is for this machine, and a scheduler has its own. Give only one.")
                )
        if not (options.setup is None or callable(options.setup)):
            raise InputError(msg("setup must be a function of the model."))
        return options

    def open_pool(self, person_days: int, bytes_a_run: int) -> InProcess:
        """Where to run this much work. Unless told, it takes as many workers as help and fit in memory."""
        if self.scheduler:
            return Cluster(self.scheduler)
        workers = self.workers or 1
        if self.workers is None and person_days > _PERSON_DAYS_WORTH_A_POOL:
            workers = min(available_cores(), int(free_bytes() // (bytes_a_run + _BYTES_A_WORKER)))
        return Processes(workers) if workers > 1 else InProcess()


def require_few_enough(runs: int, what: str) -> None:
    """Refuse an experiment of too many runs."""
    if runs > MAX_RUNS:
        raise InputError(
            msg(
                "{design} make {runs:,} runs, over the limit of {limit:,}. Ask for fewer.",
                design=what,
                runs=runs,
                limit=MAX_RUNS,
            )
        )


def replicates_of(scenario: Scenario, given: int | None, usual: int) -> int:
    """As given; or the scenario's own, if it has several; or the usual number."""
    own = scenario.replicates if scenario.replicates > 1 else usual
    return whole_number("replicates", own if given is None else given, 1, MAX_RUNS)
