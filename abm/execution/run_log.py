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
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from abm.errors import cause_of
from abm.translation import msg
from abm.translation.stored import revived, with_messages
from abm.version import __version__

_MARK = b"\x89RUN"
_HEAD = struct.Struct("<4sII")
_SYNC_SECONDS = 1.0


class Stored(NamedTuple):
    """A run's outcomes, and its packed daily columns."""

    figures: dict[str, Any]
    daily: bytes


def record_of(cell: str, replicate: int, figures: dict[str, Any], daily: bytes) -> bytes:
    """A run as the file holds it. Workers make it, so that the one process that stores need only append."""
    head = {"cell": cell, "replicate": replicate, "version": __version__, "figures": figures}
    body = json.dumps(with_messages(head)).encode() + b"\n" + daily
    return _HEAD.pack(_MARK, len(body), zlib.crc32(body)) + body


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
            self._note(head["cell"], head["replicate"], place)
            self.versions.add(head["version"])

    def has(self, cell: str, replicate: int) -> bool:
        """Whether a run is stored."""
        return replicate in self.places.get(cell, ())

    def add(self, runs: Sequence[tuple[str, int, bytes]]) -> None:
        """Store runs, each as its cell, replicate and `record_of`.

        They outlive this process at once. The disk is made sure of at most once a second.
        """
        place = self._file.seek(0, os.SEEK_END)
        rest = b"".join(record for _, _, record in runs)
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
        for cell, replicate, record in runs:
            self._note(cell, replicate, place)
            place += len(record)
        self.versions.add(__version__)
        if time.monotonic() - self._synced > _SYNC_SECONDS:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()

    def read(self, cell: str, replicate: int) -> Stored:
        """A stored run."""
        head, _, daily = self._body(cell, replicate).partition(b"\n")
        return Stored(revived(json.loads(head.decode()))["figures"], daily)

    def daily(self, cell: str, replicate: int) -> bytes:
        """Only its packed daily columns."""
        return self._body(cell, replicate).partition(b"\n")[2]

    def close(self) -> None:
        """Make sure of all, and let go of the file."""
        with self._file:
            os.fsync(self._file.fileno())

    def _note(self, cell: str, replicate: int, place: int) -> None:
        self.places.setdefault(cell, {}).setdefault(replicate, place)

    def _body(self, cell: str, replicate: int) -> bytes:
        self._file.seek(self.places[cell][replicate])
        _, length, _ = _HEAD.unpack(self._file.read(_HEAD.size))
        return self._file.read(length)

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
