"""Keeps two commands from working in one folder."""

import errno
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from abm.errors import InputError, cause_of
from abm.translation import msg


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Refuse a folder that is in use. The system frees the lock however the process ends."""
    if not _has_locks(folder):
        # A marker file in its place would outlive a job that is killed, and block the next one.
        warnings.warn(
            msg(
                "The file system of {folder} has no locks, so a second command in that folder would not be "
                "refused. Run only one at a time there.",
                folder=folder,
            ),
            stacklevel=1,
        )
        yield
        return
    lock = FileLock(folder / ".lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            msg(
                "Another command is at work in {folder}. Wait for it, or choose another folder.",
                folder=folder,
            )
        ) from None
    except OSError as error:
        raise InputError(
            msg(
                "Cannot lock {path}: {cause}. Choose another folder.",
                path=lock.lock_file,
                cause=cause_of(error),
            )
        ) from None
    try:
        yield
    finally:
        lock.release()


def _has_locks(folder: Path) -> bool:
    """Some network disks have none, which some versions of filelock report as a lock that is taken."""
    if sys.platform != "win32":
        import fcntl

        with tempfile.TemporaryFile(dir=folder) as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                return error.errno == errno.EWOULDBLOCK
    return True
