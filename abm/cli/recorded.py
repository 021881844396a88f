"""Runs a step of the analyst's dashboard, and records what its commands say. It is no command for users.

python -m abm.cli.recorded FOLDER KEY
"""

import json
import os
import sys
import threading
import time
import warnings
from pathlib import Path
from typing import Annotated, Any

import psutil

from abm.app.analysis.records import Note, file_of, write_record
from abm.cli import app, terminal
from abm.cli.blocks import with_blocks
from abm.cli.options import CountsOptions, option, pairs
from abm.errors import InputError, RunError
from abm.tables.questions import question_in
from abm.tables.table import Doubt
from abm.translation import msg

_SECONDS_BETWEEN_REPORTS = 0.3


class _Recorder(terminal.Listener):
    def __init__(self, progress_file: Path) -> None:
        self.notes: list[Note] = []
        self.found: dict[str, Any] = {}
        self.command, self._file, self._reported = "", progress_file, 0.0

    def hear(self, kind: str, text: str, about: str = "") -> None:
        # A guess has words of its own for a page, which name no option.
        words = getattr(text, "asks", "") or text
        kind = (
            "warning"
            if kind == "Warning" or isinstance(text, Doubt)
            else "error"
            if kind == "Error"
            else "read"
        )
        note = Note(kind, about + ": " + words if about else words, getattr(text, "answers", ()))
        self.notes += [note] * (note not in self.notes)

    def progress(self, done: int, total: int) -> None:
        if time.monotonic() > self._reported + _SECONDS_BETWEEN_REPORTS or done == total:
            self._reported = time.monotonic()
            self._file.write_text(json.dumps([self.command, done, total]), encoding="utf-8")


def _add_look(recorder: _Recorder) -> None:
    def look(
        reading: CountsOptions,
        file: Path,
        series: list[str] | None = None,
        start: Annotated[str | None, option("DATE", "", "--from")] = None,
        end: Annotated[str | None, option("DATE", "", "--to")] = None,
    ) -> None:
        from abm.inference.observations import first_look

        named = pairs("--series", series, "deaths=fallecidos") or None
        recorder.found, notes = first_look(file, named, reading.given(), start, end)
        terminal.complain("Read", *notes)

    app.command()(with_blocks(look))


def _end_with_the_server() -> None:
    """A server that is killed cannot stop its jobs."""
    server = psutil.Process().parent()
    while server and server.is_running() and server.status() != psutil.STATUS_ZOMBIE:
        time.sleep(1)
    for own in psutil.Process().children(recursive=True):
        own.kill()
    os._exit(1)


def main(folder: Path, key: str) -> None:
    """The first command that fails ends the step."""
    os.chdir(folder)
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    terminal.listener = recorder = _Recorder(file_of(Path(), key, "progress"))
    warnings.showwarning = lambda message, *_, **__: terminal.complain("Warning", str(message))
    _add_look(recorder)
    status: object = 0
    try:
        for words in json.loads(file_of(Path(), key, "commands").read_text(encoding="utf-8")):
            recorder.command = words[0]
            recorder.progress(0, 0)
            if status := app(words, prog_name="abm", standalone_mode=False):
                break
    except (InputError, OSError, MemoryError, RunError) as error:
        status, asked = 1, question_in(error)
        text = asked.asks if asked else str(error) or msg("The machine ran out of memory.")
        recorder.notes.append(Note("error", text, asked.answers if asked else ()))
    if status and not any(own.kind == "error" for own in recorder.notes):
        recorder.notes.append(Note("error", msg("Some runs failed. The warnings say why.")))
    write_record(Path(), key, not status, recorder.notes, **recorder.found)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
