"""Writing files so that each appears whole, and nothing is replaced unasked."""

import itertools
import os
import tempfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from abm.errors import InputError

Writer = Callable[[Path], object]
_MARKS = {
    "summary.json": "a run",
    "fit.json": "a fit",
    "experiment.json": "an experiment",
    "study.json": "a study",
}


def text_writer(text: str) -> Writer:
    """Writes the same bytes on every system."""
    return lambda path: path.write_text(text, encoding="utf-8", newline="\n", errors="replace")


def prepare_folder(folder: Path, names: Iterable[str], overwrite: bool) -> None:
    """Make the folder, and refuse it if files of these names could not or may not be written there."""
    try:
        present = [name for name in names if (folder / name).exists()]
        if present and not overwrite:
            raise InputError(
                f"{folder} already holds a result ({present[0]}). Choose another folder, or replace it with "
                "--overwrite (in Python, overwrite=True)."
            )
        if blocked := [name for name in present if (folder / name).is_dir()]:
            raise InputError(
                f"{folder / blocked[0]} is a folder, where a file must go. Choose another folder."
            )
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"Cannot write into {folder}: {error.strerror}. Choose another folder.") from None


def refuse_other_kinds(folder: Path, own: str) -> None:
    """Refuse a folder with another kind of result, whose report would be lost. `own` marks this kind."""
    for mark, kind in _MARKS.items():
        if mark != own and os.path.exists(folder / mark):  # noqa: PTH110  It never raises.
            raise InputError(f"{folder} holds {kind}, which this would spoil. Choose another folder.")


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
        raise InputError(f"Cannot make {wanted}: {error.strerror}. Choose a folder with --out.") from None
    return folder


def write_together(folder: Path, files: Mapping[str, Writer], replacing: Iterable[str] = ()) -> None:
    """Write all the files aside, and only then remove those they replace and move them in, in order.

    A failure while writing, such as a full disk, leaves the folder as it was.
    """
    with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as aside:
        for number, write in enumerate(files.values()):
            write(Path(aside, str(number)))
            with Path(aside, str(number)).open("rb+") as file:
                os.fsync(file.fileno())
        for name in files:
            (folder / name).parent.mkdir(exist_ok=True)
        for name in replacing:
            (folder / name).unlink(missing_ok=True)
        for number, name in enumerate(files):
            Path(aside, str(number)).replace(folder / name)
