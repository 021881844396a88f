"""Opens a user's file, unpacking it on the way. Its kind is known by its first bytes, and not by its name."""

import bz2
import gzip
import io
import lzma
import sys
import time
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any

from abm.errors import InputError
from abm.tables.questions import choose_one, question, value_answers
from abm.tables.vocabulary import same
from abm.translation import language, msg

MAX_TEXT_GB = 20
MAX_WHOLE_MB = 200
"""Of a file that cannot be read a piece at a time: a workbook, or JSON."""
PIECE_BYTES = 16_000_000
ZIP = b"PK\x03\x04"
_PACKED: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh9": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
_NOT_READ = {
    b"7z\xbc\xaf": msg("{file} is a 7z archive. Unpack it."),
    b"Rar!\x1a": msg("{file} is a RAR archive. Unpack it."),
    b"%PDF-": msg("{file} is a PDF. Look for the same table as CSV or xlsx."),
}
_OF_A_WORKBOOK = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_OF_A_TABLE = {".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls", ".ods", ".json", ".jsonl", ".parquet"}
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)
_SECONDS_BETWEEN_REPORTS = 2


@dataclass(frozen=True)
class File:
    """A file, or the one table in an archive.

    Attributes:
        member: Its name within a zip.
    """

    path: Path
    member: str | None = None

    @classmethod
    def find(cls, path: Path, wanted: str | None) -> "File":
        """`wanted` chooses among the tables of a zip."""
        with _as_input_error(path), path.open("rb") as raw:
            start = raw.read(8)
            for mark, refusal in _NOT_READ.items():
                if start.startswith(mark):
                    raise InputError(msg(refusal, file=path))
            if not start.startswith(ZIP):
                return cls(path)
            names = zipfile.ZipFile(raw).namelist()
        if _OF_A_WORKBOOK & set(names):
            return cls(path)
        files = [own for own in names if not own.endswith("/") and not own.startswith(("__MACOSX", "."))]
        tables = [own for own in files if PurePosixPath(own).suffix.lower() in _OF_A_TABLE]
        tables = [own for own in tables if not own.lower().endswith(".txt")] or tables or files
        named = [own for own in files if wanted and (own == wanted or same(PurePosixPath(own).stem, wanted))]
        if not tables:
            raise InputError(msg("{file} is an empty archive.", file=path))
        if len(named or tables) != 1:
            ways = value_answers("--sheet", tables)
            problem = msg("{file} holds {count} files.", file=path, count=len(tables))
            raise question(problem, msg("Which one should be read?"), ways, choose_one(ways[:8]))
        return cls(path, (named or tables)[0])

    @property
    def is_plain(self) -> bool:
        """Whether it needs no unpacking."""
        with self._opened() as (stream, _):
            return isinstance(stream, io.BufferedReader)

    def start(self, size: int) -> bytes:
        """Its first bytes, unpacked."""
        with self._opened() as (stream, _):
            return bytes(stream.read(size))

    def whole(self, mend: str) -> bytes:
        """All of it, unless it is too large for that."""
        return b"".join(self._read(MAX_WHOLE_MB * 1e6, f"{MAX_WHOLE_MB} MB", mend))

    def pieces(self) -> Iterator[bytes]:
        """All of it, a piece at a time, with its progress on the standard error stream."""
        mend = msg("Split it, or keep only your city's rows with a tool such as DuckDB, and read that.")
        return self._read(MAX_TEXT_GB * 1e9, f"{MAX_TEXT_GB} GB", mend)

    def _read(self, limit: float, written: str, mend: str) -> Iterator[bytes]:
        progress, done = Progress(self.path), 0
        with self._opened() as (stream, whole_size):
            while piece := stream.read(PIECE_BYTES):
                done += len(piece)
                if (size := whole_size(done)) > limit:
                    raise InputError(
                        msg(
                            "{file} holds about {size:,.1f} GB, over the limit of {limit}. {mend}",
                            file=self.path,
                            size=size / 1000000000.0,
                            limit=written,
                            mend=mend,
                        )
                    )
                progress.show(done / size)
                yield piece

    @contextmanager
    def _opened(self) -> Iterator[tuple[IO[bytes], Callable[[int], float]]]:
        """The stream, and its whole size as judged from the bytes that it has given so far."""
        with _as_input_error(self.path), ExitStack() as stack:
            raw, size = stack.enter_context(self.path.open("rb")), self.path.stat().st_size
            start = raw.peek(8)
            if self.member:
                archive = stack.enter_context(zipfile.ZipFile(raw))
                stated = archive.getinfo(self.member).file_size
                yield stack.enter_context(archive.open(self.member)), lambda done: max(stated, done)
            elif unpack := next((own for mark, own in _PACKED.items() if start.startswith(mark)), None):
                # These do not state their size, so it is judged by how far the packed bytes have gone.
                yield stack.enter_context(unpack(raw)), lambda done: done * size / max(raw.tell(), 1)
            else:
                yield raw, lambda done: max(size, done)


class Progress:
    """A line every few seconds, so that a quick read says nothing."""

    def __init__(self, path: Path) -> None:
        self._path, self._last = path, time.monotonic()

    def show(self, share: float) -> None:
        """Tell it how much is done."""
        if time.monotonic() - self._last >= _SECONDS_BETWEEN_REPORTS:
            self._last = time.monotonic()
            line = msg("Reading {file!r}: {share:.0%}", file=self._path.name, share=share)
            print(line.in_language(language()), file=sys.stderr, flush=True)


@contextmanager
def _as_input_error(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        if isinstance(error, OSError) and error.strerror:
            raise InputError(
                msg("{file} cannot be read: {cause}.", file=path, cause=error.strerror)
            ) from None
        raise InputError(
            msg(
                "{file} is an archive or an xlsx workbook that is cut off, damaged or locked ({cause}). "
                "Download it again, or unpack it yourself.",
                file=path,
                cause=str(error)[:80],
            )
        ) from None
