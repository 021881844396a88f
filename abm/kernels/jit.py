"""How kernels are compiled."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from abm.kernels.cache import cached
from abm.kernels.linking import compiled_as_part

F = TypeVar("F", bound=Callable[..., Any])

# Without the runtime (_nrt) no array is reference-counted, and none can be allocated.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

_SOURCES = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))))


def kernel(function: F) -> F:
    """Compile a function that Python calls, and keep the result on disk."""
    # Numba's cache misses a change to a callee in another file. It names its files after the function,
    # so a name that holds a digest of all the kernel sources can never load stale code.
    function.__qualname__ += f"_{_SOURCES.hexdigest()[:12]}"
    return cast(F, cached(numba.njit(**_OPTIONS)(function)))


def inline(function: F) -> F:
    """Compile a stage of a kernel into its caller, so that passing it groups of arrays costs nothing."""
    return cast(F, compiled_as_part(function, forceinline=True, **_OPTIONS))


def stage(function: F) -> F:
    """Compile a long stage of a kernel once, for all the places that call it."""
    return cast(F, compiled_as_part(function, **_OPTIONS))
