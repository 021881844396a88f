"""Files that cannot be moved or removed, as on Windows while a spreadsheet has them open."""

import errno
import itertools
import os
from pathlib import Path


def contents(folder):
    """Every file under it, hidden ones too, but the lock."""
    paths = (path for path in Path(folder).rglob("*") if path.is_file() and path.name != ".lock")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def _refuse(monkeypatch, calls, refuses, error=None):
    def guarded(call):
        def attempt(*paths, **options):
            if refuses(*(Path(path).absolute() for path in paths)):
                raise error or PermissionError(errno.EACCES, "The file is being used by another process")
            return call(*paths, **options)

        return attempt

    for name in calls:
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))


def hold_open(monkeypatch, path):
    held = Path(path).absolute()
    _refuse(monkeypatch, ("rename", "replace", "unlink"), lambda *paths: held in paths)


def fail_move(monkeypatch, number, error=None):
    """Only that one of the moves from now on, counted from 0."""
    count = itertools.count()
    _refuse(monkeypatch, ("replace",), lambda *_: next(count) == number, error)


def fail_moves_from(monkeypatch, number):
    """That move and all later ones, as when a network disk goes away."""
    count = itertools.count()
    _refuse(monkeypatch, ("rename", "replace", "unlink"), lambda *_: next(count) >= number)
