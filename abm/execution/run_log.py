"""The store of finished runs: one file, to which each is appended with a checksum.

Nothing is ever rewritten, so a crash, a full disk or a damaged stretch loses only the runs written there.
A database would lose them all to a cut-off file, and a file for each of a million runs would swamp a disk.
"""

import json
import mmap
import os
import struct
import time
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from abm.errors import cause_of
from abm.execution.worker import Outcome
from abm.translation import msg
from abm.translation.stored import revived, with_messages

_MARK = b"\x89RUN"
_HEAD = struct.Struct("<4sII")
_SYNC_SECONDS = 1.0


class RunLog:
    """It keeps in memory only where each run is.

    Attributes:
        places: Cell → replicate → the position of its record.
        versions: Those of the package that made the runs.
    """

    def __init__(self, path: Path) -> None:
        self.places: dict[str, dict[int, int]] = {}
        self.versions: set[str] = set()
        self._file = path.open("a+b", buffering=0)
        self._synced = time.monotonic()
        for place, head in self._sound_records():
            self._note(place, head)

    def has(self, cell: str, replicate: int) -> bool:
        """Whether a run is stored."""
        return replicate in self.places.get(cell, ())

    def add(self, cell: str, replicate: int, outcome: Outcome) -> None:
        """Store a run. It outlives this process at once, and a cut of power within a second."""
        head = {"cell": cell, "replicate": replicate, "version": outcome.version, "figures": outcome.figures}
        body = json.dumps(with_messages(head)).encode() + b"\n" + outcome.daily
        place = self._file.seek(0, os.SEEK_END)
        rest = _HEAD.pack(_MARK, len(body), zlib.crc32(body)) + body
        try:
            while rest:  # A filling disk takes a part, and refuses only the next.
                rest = rest[self._file.write(rest) :]
        except OSError as error:
            raise OSError(
                msg(
                    "Cannot add to {path}: {cause}. Free some space.",
                    path=self._file.name,
                    cause=cause_of(error),
                )
            ) from error
        self._note(place, head)
        if time.monotonic() - self._synced > _SYNC_SECONDS:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()

    def read(self, cell: str, replicate: int) -> Outcome:
        """A stored run."""
        self._file.seek(self.places[cell][replicate])
        _, length, _ = _HEAD.unpack(self._file.read(_HEAD.size))
        head, _, daily = self._file.read(length).partition(b"\n")
        return Outcome(revived(json.loads(head))["figures"], daily)

    def close(self) -> None:
        """Make sure of all, and let go of the file."""
        with self._file:
            os.fsync(self._file.fileno())

    def _note(self, place: int, head: dict[str, Any]) -> None:
        self.places.setdefault(head["cell"], {}).setdefault(head["replicate"], place)
        self.versions.add(head["version"])

    def _sound_records(self) -> Iterator[tuple[int, dict[str, Any]]]:
        size = self._file.seek(0, os.SEEK_END)
        place = 0
        while place + _HEAD.size <= size:
            self._file.seek(place)
            mark, length, checksum = _HEAD.unpack(self._file.read(_HEAD.size))
            fits = mark == _MARK and 0 < length <= size - place - _HEAD.size
            if fits and zlib.crc32(body := self._file.read(length)) == checksum:
                yield place, json.loads(body.partition(b"\n")[0])
                place += _HEAD.size + length
                continue
            with mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ) as content:
                place = content.find(_MARK, place + 1)
            if place < 0:
                return
