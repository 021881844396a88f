"""Runs a step in a process of its own, so that it can be stopped at once and no file can crash the server."""

import atexit
import json
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

import psutil

from abm.app.analysis.plan import Step
from abm.app.analysis.records import Note, file_of, read_record, write_record
from abm.errors import InputError
from abm.translation import msg

MOST_AT_ONCE = 4
MINUTES_TO_READ = 5
LONG_STEPS = ("fit", "compare")
"""The analyst starts these. The others start by themselves, and have `MINUTES_TO_READ`."""
CANCELED = msg("Canceled. The runs that had finished are kept, so starting again goes on from there.")


class Job:
    """Whichever way it ends, the step then has a record, unless it was `dropped`."""

    def __init__(self, folder: Path, step: Step, language: str) -> None:
        self.folder, self.step = folder, step
        self._reason: str | None = msg(
            "The work stopped unexpectedly. The computer may have run out of memory."
        )
        (path := file_of(folder, step.key, "commands")).parent.mkdir(parents=True, exist_ok=True)
        for ending in ("json", "progress"):
            file_of(folder, step.key, ending).unlink(missing_ok=True)
        path.write_text(
            json.dumps([[*own, "--language", language] for own in step.commands]), encoding="utf-8"
        )
        with file_of(folder, step.key, "log").open("wb") as log:
            # With -P, no file of the analyst's folder can pass for a module.
            command = [sys.executable, "-P", "-m", "abm.cli.recorded", str(folder), step.key]
            self._process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        self._watcher = threading.Thread(target=self._watch, name="abm-analysis", daemon=True)
        self._watcher.start()

    @property
    def running(self) -> bool:
        """Until its record is written."""
        return self._watcher.is_alive()

    def progress(self) -> tuple[str, int, int]:
        """The command at work, and its runs: those done, and all."""
        try:
            command, done, total = json.loads(file_of(self.folder, self.step.key, "progress").read_bytes())
        except (OSError, ValueError):
            return "", 0, 0
        return command, done, total

    def cancel(self, dropped: bool = False) -> None:
        """Stop it and its workers, and wait for that."""
        self._reason = None if dropped else CANCELED
        self._kill()
        self._watcher.join()

    def _kill(self) -> None:
        with suppress(psutil.Error):
            process = psutil.Process(self._process.pid) if self._process.poll() is None else None
            for own in [process, *process.children(recursive=True)] if process else ():
                with suppress(psutil.Error):
                    own.kill()

    def _watch(self) -> None:
        try:
            self._process.wait(None if self.step.name in LONG_STEPS else 60 * MINUTES_TO_READ)
        except subprocess.TimeoutExpired:
            self._reason = msg(
                "This took over {minutes} minutes, and was stopped. Try a smaller file.",
                minutes=MINUTES_TO_READ,
            )
            self._kill()
            self._process.wait()
        if self._reason and not read_record(self.folder, self.step.key):
            with suppress(OSError):
                write_record(self.folder, self.step.key, False, [Note("error", self._reason)])


class Jobs:
    """At most one for each analysis."""

    def __init__(self) -> None:
        self._by_folder: dict[Path, Job] = {}
        self._lock = threading.RLock()
        atexit.register(self.stop_all)

    def of(self, folder: Path) -> Job | None:
        """The one that is running."""
        job = self._by_folder.get(folder)
        return job if job and job.running else None

    def start(self, folder: Path, step: Step, language: str) -> None:
        """In place of a short one that is running. A long one is never stopped unasked."""
        with self._lock:
            if job := self.of(folder):
                if job.step == step or job.step.name in LONG_STEPS:
                    return
                job.cancel(dropped=True)
            self._by_folder = {key: own for key, own in self._by_folder.items() if own.running}
            if len(self._by_folder) >= MOST_AT_ONCE:
                raise InputError(
                    msg("This computer is busy with other analyses. Try again in a few minutes.")
                )
            self._by_folder[folder] = Job(folder, step, language)

    def stop_all(self) -> None:
        """As the server ends."""
        for job in list(self._by_folder.values()):
            job.cancel(dropped=True)
