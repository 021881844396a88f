"""Tells one `setup` from another, so that a folder's runs are never taken for those of other code."""

import datetime as dt
import dis
import hashlib
import inspect
import linecache
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import PurePath
from tokenize import TokenError
from types import CodeType, FunctionType
from typing import Any

from abm.experiments.worker import Setup


def fingerprint(setup: Setup | None) -> str | None:
    """Its name, and a digest of its source and of the values that it holds or names.

    Functions and classes are followed only within its own module.
    """
    if setup is None:
        return None
    function = getattr(setup, "func", setup)
    name = getattr(function, "__qualname__", type(function).__name__)
    text = _described(setup, getattr(function, "__module__", ""), ())
    return f"{name} ({hashlib.sha256(text.encode()).hexdigest()[:8]})"


def _described(value: Any, module: str, within: tuple[int, ...]) -> str:
    if value is None or isinstance(value, int | float | str | bytes | range | dt.date | PurePath):
        return repr(value)
    name = getattr(value, "__qualname__", type(value).__qualname__)
    if id(value) in within or len(within) > 12:
        return str(name)
    parts = [_described(part, module, (*within, id(value))) for part in _parts(value, module)]
    return f"{name}({','.join(sorted(parts) if isinstance(value, set | frozenset) else parts)})"


def _parts(value: Any, module: str) -> list[Any]:
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, list | tuple | set | frozenset):
        return list(value)
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if inspect.ismethod(value):
        return [value.__func__, value.__self__]
    if isinstance(value, CodeType):  # For a function whose source is lost, or shares its line with another.
        return [own for own in value.co_consts if not isinstance(own, CodeType)]
    if inspect.isfunction(value) or inspect.isclass(value):
        return _of_definition(value) if value.__module__ == module else []
    for method in ("tolist", "to_dict", "model_dump"):  # Arrays, tables and scenarios.
        if hasattr(type(value), method):
            return [getattr(value, method)()]
    return [type(value), getattr(value, "__dict__", None)] if type(value).__module__ == module else []


def _of_definition(value: Any) -> list[Any]:
    if inspect.isclass(value):
        return [
            own
            for base in value.__mro__
            if base.__module__ == value.__module__
            for name, own in vars(base).items()
            if name in ("__init__", "__call__") or not name.startswith("__")
        ]
    # Bytecode differs between versions of Python, so it is the last resort.
    text = _source(value) or _compiled(value.__code__)
    parts = [value.__code__, value.__defaults__, value.__kwdefaults__, text]
    for cell in value.__closure__ or ():
        with suppress(ValueError):
            parts.append(cell.cell_contents)
    return [*parts, *(value.__globals__.get(name, name) for name in _names(value.__code__))]


def _source(function: FunctionType) -> str | None:
    """None if it is lost, or is not what runs, as when the file was edited after its import."""
    code = function.__code__
    try:
        source = inspect.getsource(function)
        file = compile("".join(linecache.getlines(code.co_filename)), code.co_filename, "exec")
    except (OSError, SyntaxError, ValueError, TokenError):
        return None
    return source if _holds(file, code) else None


def _holds(outer: CodeType, code: CodeType) -> bool:
    return outer == code or any(_holds(own, code) for own in outer.co_consts if isinstance(own, CodeType))


def _compiled(code: CodeType) -> list[Any]:
    return [
        code.co_code,
        code.co_names,
        *(_compiled(own) if isinstance(own, CodeType) else own for own in code.co_consts),
    ]


def _names(code: CodeType) -> list[str]:
    inner = [name for own in code.co_consts if isinstance(own, CodeType) for name in _names(own)]
    return [*(own.argval for own in dis.get_instructions(code) if own.opname == "LOAD_GLOBAL"), *inner]
