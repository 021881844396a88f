"""Putting new files in the place of old ones: all of them, or none.

On Windows a file that is open in a spreadsheet can be neither moved nor removed. So the old files are
first moved aside, which can be undone, and are removed only when all the new ones are in place.
"""

import errno
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from abm.errors import InputError, cause_of
from abm.translation import joined, msg

UNFINISHED = "unfinished-replacement"
"""The subfolder in which long work is kept, until it is ready to replace the result around it."""


class NotReplacedError(OSError):
    """New files could not be put in place.

    Attributes:
        kept: Where they are instead, if they were kept.
    """

    kept: Path | None = None

    def keeping(self, kept: Path) -> "NotReplacedError":
        """The same error, which also says where the new files are."""
        error = NotReplacedError(str(self) + " " + msg("The new result is in {folder}", folder=kept))
        error.kept = kept
        return error


def require_replaceable(folder: Path, names: Iterable[str]) -> None:
    """Refuse, before any work, files that could not be replaced now. It changes nothing."""
    paths = [folder / name for name in names if os.path.lexists(folder / name)]
    try:
        for path in {own.parent for own in paths}:
            tempfile.TemporaryFile(dir=path).close()
        for path in paths:
            path.rename(path)  # Windows refuses this for an open file.
            try:
                os.close(os.open(path, os.O_RDWR))
            except OSError as error:  # A file that is only read-only can still be replaced.
                if error.errno in (errno.EPERM, errno.EBUSY):
                    raise
    except OSError as error:
        raise InputError(
            joined(" ", [*_not_replaced(path, error), msg("Or choose another folder.")])
        ) from None


def move_in(source: Path, folder: Path, names: Sequence[str], replacing: Iterable[str] = ()) -> None:
    """Move the old files out of a folder, and then these in from `source`, each in the order given.

    Raises:
        NotReplacedError: If a move fails. As after Ctrl-C, the moves before it have been undone.
    """
    old = [name for name in dict.fromkeys([*replacing, *names]) if os.path.lexists(folder / name)]
    aside = hidden_folder(folder, "replaced")
    # One file takes the place of its namesake in a single step.
    leaving = [] if len(names) == 1 and old == list(names) else old
    moves = [(name, folder, aside) for name in leaving] + [(name, source, folder) for name in names]
    begun: list[tuple[Path, Path]] = []
    try:
        for name, origin, target in moves:
            if (folder / name).is_dir():
                raise IsADirectoryError(errno.EISDIR, msg("It is a folder"))
            begun.append((origin / name, target / name))
            _move(*begun[-1])
    except BaseException as error:
        if _undo(begun):
            shutil.rmtree(aside, ignore_errors=True)
            state = msg("Nothing in {folder} was replaced.", folder=folder)
        else:
            state = msg(
                "Not all could be put back: the other old files of {folder} are in {aside}.",
                folder=folder,
                aside=aside,
            )
        if isinstance(error, OSError):
            raise NotReplacedError(joined(" ", [*_not_replaced(folder / name, error), state])) from error
        raise
    else:
        shutil.rmtree(aside, ignore_errors=True)
    finally:
        for subfolder in {Path(own).parent for own in (*old, *names)} - {Path()}:
            with suppress(OSError):  # Only if it is empty.
                (folder / subfolder).rmdir()


def hidden_folder(folder: Path, purpose: str) -> Path:
    """A path in a folder that nothing else uses. It is not made."""
    return folder / f".{purpose}-{secrets.token_hex(4)}"


def _not_replaced(path: Path, error: OSError) -> list[str]:
    return [
        msg("{path} cannot be replaced: {cause}.", path=path, cause=cause_of(error)),
        msg("If it is open in another program, such as a spreadsheet, close it."),
    ]


def _move(origin: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        origin.replace(target)
    except OSError as error:
        if error.errno != errno.EXDEV:  # A subfolder may be a link to another disk.
            raise
        shutil.move(origin, target)


def _undo(moves: list[tuple[Path, Path]]) -> bool:
    """It stops at a failure, so that the file which vouches for the old ones never returns to a mixture."""
    try:
        for origin, target in reversed(moves):
            if not os.path.lexists(origin):
                shutil.move(target, origin)
    except OSError:
        return False
    return True
