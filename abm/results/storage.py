"""Writing files so that each appears whole, and nothing is replaced unasked."""

import itertools
import json
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from abm.errors import InputError, cause_of
from abm.results.replacement import NotReplacedError, hidden_folder, move_in
from abm.translation import msg
from abm.translation.stored import with_messages
from abm.version import FORMAT, __version__

Writer = Callable[[Path], object]
_MARKS = {
    "summary.json": msg("a run"),
    "fit.json": msg("a fit"),
    "experiment.json": msg("an experiment"),
    "study.json": msg("a study"),
}


class Contents(NamedTuple):
    """What saving does to a folder. The file that vouches for the rest is last to come and first to go."""

    files: Mapping[str, Writer]
    replacing: Sequence[str]


class NotWrittenError(OSError):
    """New files could not be written, as on a full disk."""


def text_writer(text: str) -> Writer:
    """Writes the same bytes on every system."""
    return lambda path: path.write_text(text, encoding="utf-8", newline="\n", errors="replace")


def json_writer(content: Mapping[str, Any], allow_nan: bool = True) -> Writer:
    """Likewise, with the format and the version first."""
    stamped = {"format": FORMAT, "version": __version__, **content}
    return text_writer(json.dumps(with_messages(stamped), indent=2, allow_nan=allow_nan) + "\n")


def prepare_folder(folder: Path, names: Iterable[str], overwrite: bool, mark: str | None = None) -> None:
    """Make the folder, and refuse it if files of these names could not or may not be written there.

    Given the file that is a result's `mark`, also refuse one with another kind, whose report would be lost.
    """
    for other, kind in _MARKS.items():
        if mark and other != mark and os.path.exists(folder / other):  # noqa: PTH110  It never raises.
            raise InputError(
                msg(
                    "{folder} holds {kind}, which this would spoil. Choose another folder.",
                    folder=folder,
                    kind=kind,
                )
            )
    try:
        present = [name for name in names if (folder / name).exists()]
        if present and not overwrite:
            raise InputError(
                msg(
                    "{folder} already holds a result ({file}). Choose another folder, or replace it with "
                    "--overwrite (in Python, overwrite=True).",
                    folder=folder,
                    file=present[0],
                )
            )
        if blocked := [name for name in present if (folder / name).is_dir()]:
            raise InputError(
                msg(
                    "{path} is a folder, where a file must go. Choose another folder.",
                    path=folder / blocked[0],
                )
            )
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            msg(
                "Cannot write into {folder}: {cause}. Choose another folder.",
                folder=folder,
                cause=cause_of(error),
            )
        ) from None


def new_folder(wanted: Path) -> Path:
    """Make a folder of this name or, if that is taken, with -2, -3... after it."""
    try:
        wanted.parent.mkdir(parents=True, exist_ok=True)
        for number in itertools.count(1):
            folder = wanted if number == 1 else wanted.with_name(f"{wanted.name}-{number}")
            try:
                folder.mkdir()
                break
            except FileExistsError:
                continue
    except OSError as error:
        raise InputError(
            msg(
                "Cannot make {folder}: {cause}. Choose a folder with --out.",
                folder=wanted,
                cause=cause_of(error),
            )
        ) from None
    return folder


def write_aside(folder: Path, files: Mapping[str, Writer], stage: Path | None = None) -> Path:
    """Write files into a hidden subfolder, a new one unless `stage` names it. A failure removes it."""
    stage = stage or hidden_folder(folder, "writing")
    try:
        stage.mkdir(exist_ok=True)
        for name, write in files.items():
            (stage / name).parent.mkdir(exist_ok=True)
            write(stage / name)
            with (stage / name).open("rb+") as file:
                os.fsync(file.fileno())
    except BaseException as error:
        shutil.rmtree(stage, ignore_errors=True)
        if isinstance(error, OSError):
            failure = NotWrittenError(
                msg(
                    "Cannot write into {folder}: {cause}. Nothing in it was replaced. Free some space, or "
                    "choose another folder.",
                    folder=folder,
                    cause=cause_of(error),
                )
            )
            failure.errno = error.errno
            raise failure from error
        raise
    return stage


def write_together(
    folder: Path, files: Mapping[str, Writer], replacing: Iterable[str] = (), keep: bool = True
) -> None:
    """Write all the files aside, and only then move them in. A failure leaves the old files as they were.

    Files that cannot be moved in are kept in a subfolder that the error names, unless `keep` is false.
    """
    stage = write_aside(folder, files)
    try:
        move_in(stage, folder, list(files), replacing)
    except BaseException as error:
        if keep and isinstance(error, NotReplacedError):
            raise error.keeping(keep_as(stage, folder / "new")) from error.__cause__
        shutil.rmtree(stage, ignore_errors=True)
        raise
    shutil.rmtree(stage, ignore_errors=True)


def keep_as(stage: Path, *wanted: Path) -> Path:
    """Give a hidden subfolder the first of these names that it can have, with a number if that is taken."""
    for path in wanted:
        with suppress(InputError, OSError, ValueError):
            spare = new_folder(path)
            spare.rmdir()
            return stage.rename(spare)
    return stage
