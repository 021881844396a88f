"""Where runs take place on this machine: in this process, or in others. Both yield runs as they end."""

import os
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, wait
from contextlib import suppress
from typing import Any

import psutil

from abm.execution.batches import Batch, Batches
from abm.execution.portable_setup import portable
from abm.execution.worker import Outcome, Setup, Task, groups_of, release, run_batch, simulate
from abm.translation import msg

Ended = Iterator[list[tuple[Task, Outcome]]]
"""Tasks with what became of them, as many at a time as end together."""
DIED = msg("Its worker died, perhaps for want of memory.")


class InProcess:
    """One run after another."""

    def ready(self, setup: Setup) -> Setup:
        """A user's setup, in the form that its tasks take."""
        return setup

    def run(self, tasks: Iterator[Task], count: int) -> Ended:
        """There are `count` tasks."""
        return ([(group[at], outcome)] for group in groups_of(tasks) for at, outcome in simulate(group))

    def close(self) -> None:
        """End the workers."""
        release()


def _serve(command: int) -> None:
    """Leave Ctrl-C to the command, and end with it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def end_with_it() -> None:
        with suppress(psutil.Error):
            process = psutil.Process(command)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(1)
        os._exit(1)

    threading.Thread(target=end_with_it, daemon=True).start()


class Processes(InProcess):
    """Loky's, which unlike the standard library's work in a notebook, and do not import the script."""

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._executor: Any = None

    def ready(self, setup: Setup) -> Setup:
        return portable(setup)

    def run(self, tasks: Iterator[Task], count: int) -> Ended:
        batches, running = Batches(tasks, count), dict[Any, Batch]()
        while True:
            lost: list[Task] = []
            while not lost and len(running) < 2 * self._workers and (batch := batches.take(self._workers)):
                try:
                    running[self._submit(batch)] = batch
                except BrokenExecutor:
                    lost += batch
            if not running and not lost:
                return
            ended = wait(running, return_when=FIRST_COMPLETED).done
            # One death ends the whole pool, and with it every run under way.
            if lost or any(future.exception() for future in ended):
                ended = wait(running).done
                self.close()
            for future in ended:
                batch = running.pop(future)
                if future.exception():
                    lost += batch
                else:
                    yield batches.settle(batch, future.result())
            for task in lost:  # Each is tried alone, so that only one that kills its worker fails.
                yield [(task, self._alone(task))]

    def close(self) -> None:
        if self._executor is not None:
            self._executor.shutdown(kill_workers=True)
            self._executor = None

    def _submit(self, batch: Batch) -> Any:
        from loky import ProcessPoolExecutor

        if self._executor is None:
            self._executor = ProcessPoolExecutor(
                self._workers,
                initializer=_serve,
                initargs=(os.getpid(),),
                env={"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
            )
        return self._executor.submit(run_batch, batch)

    def _alone(self, task: Task) -> Outcome:
        try:
            outcome: Outcome = self._submit([task]).result().outcomes[0]
        except BrokenExecutor:
            self.close()
            return DIED
        return outcome
