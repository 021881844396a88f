"""Runs on a Dask cluster. Every worker is checked, and no wait is silent.

A worker that cannot unpack a task shuts down for good, and Dask then waits for another. So tasks name only
the standard library. This package is imported inside them, where a failure comes back as an error.
"""

import logging
import pkgutil
import queue
import time
import uuid
import warnings
from collections import deque
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any, NamedTuple, NoReturn

import cloudpickle

from abm.errors import InputError, briefly
from abm.execution.batches import Batch, Batches
from abm.execution.pools import DIED, Ended, InProcess
from abm.execution.portable_setup import portable
from abm.execution.worker import Returned, Setup, Task, run_batch
from abm.translation import msg, nmsg
from abm.version import __version__

_ANSWER_SECONDS = 10
_LOOK_SECONDS = 1.0
_CHECK_SECONDS = 30
_REMINDER_SECONDS = 120
_BATCHES_A_THREAD = 8
"""An adaptive cluster asks for a thread for every five seconds of work that it sees, so it can triple."""
_MEND = msg(
    "Install City ABM {version} in that worker's Python and start it again, or stop that worker. The runs "
    "that have finished are stored.",
    version=__version__,
)


class _Run(NamedTuple):
    """Unpacking it runs its batch."""

    batch: Batch

    def __reduce__(self) -> tuple[Any, ...]:
        return run_batch, (self.batch,)


class Cluster(InProcess):
    """An existing Dask cluster. Dask itself runs again what a dead worker held."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                msg('A cluster needs Dask. Install it: pip install "city-abm[cluster]"')
            ) from None
        try:
            self._client = Client(address, timeout=_ANSWER_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                msg(
                    "No Dask scheduler answers at {address} ({cause}). Start one with `dask scheduler`, and "
                    "give the address that it prints.",
                    address=address,
                    cause=briefly(error, 80),
                )
            ) from None
        self._address = address
        self._threads: dict[str, int] = {}
        self._checks: dict[str, Any] = {}
        self._had_workers = False
        self._next_look = 0.0
        self._wait = _Wait()

    def ready(self, setup: Setup) -> Setup:
        return portable(setup)

    def run(self, tasks: Iterator[Task], count: int) -> Ended:
        self._wait = _Wait()
        self._await_checks()
        batches, running = Batches(tasks, count), dict[Any, Batch]()
        ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        # The runs of a batch that killed its workers are tried one by one, so that only the guilty one fails.
        suspects: deque[Task] = deque()
        trial = None

        def send(batch: Batch, priority: int = 0) -> Any:
            future = self._submit("run", cloudpickle.loads, cloudpickle.dumps(_Run(batch)), priority=priority)
            running[future] = batch
            future.add_done_callback(ended.put)
            return future

        while True:
            self._look_at_workers()
            threads = max(sum(self._threads.values()), 1)
            if suspects and trial not in running:
                trial = send([suspects.popleft()], priority=1)
            while len(running) < _most_batches(threads, batches.ended) and (batch := batches.take(threads)):
                send(batch)
            if not running:
                return
            try:
                future = ended.get(timeout=_LOOK_SECONDS)
                returned = self._returned_by(future)
            except queue.Empty:
                continue
            except TimeoutError:  # Its worker was lost with the result, so it is run again.
                future.add_done_callback(ended.put)
                continue
            self._wait.restart()
            batch = running.pop(future)
            if returned:
                yield batches.settle(batch, returned)
            elif future is trial:
                yield [(batch[0], DIED)]
            else:
                suspects += batch

    def close(self) -> None:
        # While it is trying to reach a lost scheduler, closing it logs a traceback that tells nothing new.
        log = logging.getLogger("distributed.client")
        level = log.level
        log.setLevel(logging.CRITICAL)
        try:
            with suppress(OSError):
                self._client.close(timeout=_ANSWER_SECONDS)
        finally:
            log.setLevel(level)

    def _submit(self, name: str, function: Any, argument: object, **options: Any) -> Any:
        if self._client.status != "running":
            self._lost()
        return self._client.submit(function, argument, key=f"abm_{name}-{uuid.uuid4().hex}", **options)

    def _returned_by(self, future: Any) -> Returned | None:
        """None if it killed its workers."""
        from distributed import KilledWorker

        try:
            returned: Returned = future.result(timeout=_ANSWER_SECONDS)
        except KilledWorker:
            return None
        except TimeoutError:
            raise
        except Exception as error:
            if isinstance(error, CancelledError) or self._client.status != "running":
                self._lost()
            self._refuse(msg("A Dask worker cannot run City ABM ({error}).", error=_described(error)))
        if returned.version != __version__:
            self._refuse(
                msg(
                    "A Dask worker has City ABM {found}, and this is {version}.",
                    found=returned.version,
                    version=__version__,
                )
            )
        return returned

    def _refuse(self, fault: str) -> NoReturn:
        """A run reached a new worker before its check did. The check can still tell which worker it is."""
        self._await_checks()
        raise InputError(fault + " " + _MEND)

    def _lost(self) -> NoReturn:
        raise ConnectionError(
            msg("The Dask scheduler at {address} was lost. Start it again.", address=self._address)
        ) from None

    def _await_checks(self) -> None:
        """Not for ever, since a worker may be busy with other work. Its check is then read later."""
        self._next_look, end = 0.0, time.monotonic() + _CHECK_SECONDS
        self._look_at_workers()
        while any(self._checks.values()) and time.monotonic() < end:
            time.sleep(0.02)
            self._look_at_workers()

    def _look_at_workers(self) -> None:
        """Read the checks that have ended. Now and then, check the new workers, and say what is awaited."""
        self._read_checks()
        if time.monotonic() < self._next_look:
            return
        if self._client.status == "closed":
            self._lost()
        try:
            self._threads = self._client.nthreads(callback_timeout=_ANSWER_SECONDS)
        except TimeoutError:
            self._wait.on(
                msg("The Dask scheduler at {address} does not answer. Waiting for it", address=self._address)
            )
            return
        except (OSError, AttributeError, RuntimeError):
            self._lost()  # Dask raises any of these once its client has closed.
        self._next_look = time.monotonic() + _LOOK_SECONDS
        self._checks = {
            worker: self._checks[worker] if worker in self._checks else self._check(worker)
            for worker in self._threads
        }
        if self._threads:
            self._had_workers = True
            waiting = nmsg(
                "Waiting for a run to end on the {count:,} Dask worker of {address}",
                "Waiting for a run to end on the {count:,} Dask workers of {address}",
                len(self._threads),
                address=self._address,
            )
            self._wait.on(waiting, at_once=False)
        elif self._had_workers:
            self._wait.on(
                msg(
                    "The cluster has lost its last worker. Waiting for `dask worker {address}` to start one",
                    address=self._address,
                )
            )
        else:
            self._wait.on(
                msg(
                    "The cluster has no worker yet. Waiting for `dask worker {address}` to start one",
                    address=self._address,
                )
            )

    def _check(self, worker: str) -> Any:
        """It imports all that a run needs, and gives the version."""
        name = f"{run_batch.__module__}:__version__"
        return self._submit("check", pkgutil.resolve_name, name, workers=[worker], priority=1)

    def _read_checks(self) -> None:
        from distributed import KilledWorker

        for worker, check in self._checks.items():
            if check is None or not check.done():
                continue
            try:
                version = check.result(timeout=_ANSWER_SECONDS)
            except (KilledWorker, CancelledError, TimeoutError):  # It has gone, and the next look shows that.
                version = __version__
            except Exception as error:
                if self._client.status != "running":
                    self._lost()
                raise InputError(
                    msg(
                        "The Dask worker at {worker} cannot import City ABM ({error}).",
                        worker=worker,
                        error=_described(error),
                    )
                    + " "
                    + _MEND
                ) from None
            if version != __version__:
                raise InputError(
                    msg(
                        "The Dask worker at {worker} has City ABM {found}, and this is {version}.",
                        worker=worker,
                        found=version,
                        version=__version__,
                    )
                    + " "
                    + _MEND
                )
            self._checks[worker] = None


class _Wait:
    """Says what is awaited, and says it again each time that the wait has doubled."""

    def __init__(self) -> None:
        self._what = ""
        self.restart()

    def restart(self) -> None:
        self._since, self._due = time.monotonic(), float(_REMINDER_SECONDS)

    def on(self, what: str, at_once: bool = True) -> None:
        is_new, self._what = what != self._what, what
        if is_new:
            self.restart()
        waited = time.monotonic() - self._since
        if (is_new and at_once) or waited >= self._due:
            self._due = max(self._due, 2 * waited)
            # The time also keeps Python from hiding it as a repeat.
            since = time.strftime("%H:%M:%S", time.localtime(time.time() - waited))
            lasting = msg("since {time}", time=since)
            if not is_new:
                lasting = msg("since {time}, {minutes:,.0f} min so far", time=since, minutes=waited / 60)
            warnings.warn(what + " (" + lasting + "). " + msg("Ctrl-C stops the wait."), stacklevel=1)


def _most_batches(threads: int, ended: int) -> int:
    """To have on the cluster at once. They are few at first, while their best size is not known."""
    return min(4 * (max(threads, 2) + ended), _BATCHES_A_THREAD * max(threads, 32))


def _described(error: Exception) -> str:
    return briefly(f"{type(error).__name__}: " + str(error), 200)
