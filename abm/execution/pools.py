"""Where runs take place on this machine: in this process, or in others. Both yield runs as they end."""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, wait
from contextlib import suppress
from itertools import islice
from typing import Any

import psutil

from abm.execution.portable_setup import portable
from abm.execution.worker import Outcome, Setup, Task, release, simulate
from abm.translation import msg

Ended = Iterator[tuple[Task, Outcome]]
DIED = msg("Its worker died, perhaps for want of memory.")


class InProcess:
    """One run after another."""

    def ready(self, setup: Setup) -> Setup:
        """A user's setup, in the form that its tasks take."""
        return setup

    def run(self, tasks: Iterator[Task]) -> Ended:
        """Each task with what became of it."""
        return ((task, simulate(task)) for task in tasks)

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

    def run(self, tasks: Iterator[Task]) -> Ended:
        running: dict[Any, Task] = {}
        while True:
            lost: deque[Task] = deque()
            for task in islice(tasks, 2 * self._workers - len(running)):
                try:
                    running[self._submit(task)] = task
                except BrokenExecutor:
                    lost.append(task)
            if not running and not lost:
                return
            ended = wait(running, return_when=FIRST_COMPLETED).done
            # One death ends the whole pool, and with it every run under way.
            if lost or any(future.exception() for future in ended):
                ended = wait(running).done
                self.close()
            for future in ended:
                task = running.pop(future)
                if future.exception():
                    lost.append(task)
                else:
                    yield task, future.result()
            for task in lost:  # Each is tried alone, so that only one that kills its worker fails.
                yield task, self._alone(task)

    def close(self) -> None:
        if self._executor is not None:
            self._executor.shutdown(kill_workers=True)
            self._executor = None

    def _submit(self, task: Task) -> Any:
        from loky import ProcessPoolExecutor

        if self._executor is None:
            self._executor = ProcessPoolExecutor(
                self._workers,
                initializer=_serve,
                initargs=(os.getpid(),),
                env={"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
            )
        return self._executor.submit(simulate, task)

    def _alone(self, task: Task) -> Outcome:
        try:
            outcome: Outcome = self._submit(task).result()
        except BrokenExecutor:
            self.close()
            return Outcome(None, error=DIED)
        return outcome
