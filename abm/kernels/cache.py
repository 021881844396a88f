"""Keeps compiled code on disk. No fault of the disk can fail a run: at worst, the code is compiled again.

Numba's own cache picks one folder that it can write to. It ignores code that came with a read-only install,
and a full disk or a damaged file raises from the middle of a run.
"""

import os
import stat
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, ccallback, sigutils
from platformdirs import user_cache_path

_NAME = "city-abm"


def cached(dispatcher: Any) -> Any:
    """Make a function from `numba.njit` keep its code."""
    if hasattr(dispatcher, "py_func"):  # With NUMBA_DISABLE_JIT it is plain Python.
        dispatcher._cache = _Cache(dispatcher.py_func)  # noqa: SLF001 (numba has no other way in)
    return dispatcher


def cached_cfunc(function: Callable[..., Any], signature: Any, **options: Any) -> Any:
    """Like `numba.cfunc`, and it keeps its code."""
    compiled: Any = ccallback.CFunc(function, sigutils.normalize_signature(signature), {}, options)
    compiled._cache = _Cache(function)  # noqa: SLF001 (numba has no other way in)
    compiled.compile()
    return compiled


def _folders(source: str) -> Iterator[Path]:
    """Where the code of a source file may be kept, the best first."""
    own = caching.InTreeCacheLocator.get_suitable_cache_subpath(source)
    chosen = numba.config.CACHE_DIR
    yield Path(chosen, own) if chosen else Path(source).with_name("__pycache__")
    with suppress(RuntimeError, KeyError):  # A container's user may have no home.
        if (users := user_cache_path(_NAME, appauthor=False)).is_absolute():
            yield users / own


def _last_resort(source: str, make: bool) -> Iterator[Path]:
    """A temporary folder, if it is this user's alone: whoever can write there chooses the code that runs."""
    if not hasattr(os, "getuid"):
        return
    with suppress(OSError):
        folder = Path(tempfile.gettempdir(), f"{_NAME}-{os.getuid()}")
        if make:
            folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
        if stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o077:
            yield folder / caching.InTreeCacheLocator.get_suitable_cache_subpath(source)


@cache
def _numbas_cache_in(folder: Path) -> Any:
    class Locator(caching.InTreeCacheLocator):
        def get_cache_path(self) -> str:
            return str(folder)

        @classmethod
        def from_function(cls, function: Callable[..., Any], source: str) -> Any:
            return cls(function, source)

    class Files(caching.CompileResultCacheImpl):
        _locator_classes = (Locator,)

    class Cache(caching.FunctionCache):
        _impl_class = Files

    return Cache


class _Cache(caching.NullCache):
    """Loads from the first folder that has the code, and saves in the first that takes it."""

    has_warned = False

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function, self._source = function, function.__code__.co_filename
        self._damaged: set[Path] = set()

    def load_overload(self, signature: Any, context: Any) -> Any:
        for folder in self._places(make=False):
            try:
                if found := _numbas_cache_in(folder)(self._function).load_overload(signature, context):
                    return found
            except Exception:  # A damaged file can raise anything.
                self._damaged.add(folder)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        faults = []
        for folder in self._places(make=True):
            try:
                files = _numbas_cache_in(folder)(self._function)
                if folder in self._damaged:
                    self._damaged.remove(folder)
                    folder.mkdir(parents=True, exist_ok=True)
                    files.flush()
                files.save_overload(signature, compiled)
                return
            except Exception as error:
                faults.append(f"{folder} ({getattr(error, 'strerror', None) or error})")
        if not _Cache.has_warned:
            _Cache.has_warned = True
            warnings.warn(
                f"The compiled code cannot be kept in {' or '.join(faults)}. The results are not affected, "
                "but every start will be slow. Free some space, or set the environment variable "
                "NUMBA_CACHE_DIR to a folder that you can write to.",
                stacklevel=1,
            )

    def _places(self, make: bool) -> Iterator[Path]:
        yield from _folders(self._source)
        yield from _last_resort(self._source, make)
