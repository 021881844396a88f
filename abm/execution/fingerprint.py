"""Tells one `setup` from another, so that a folder's runs are never taken for those of other code."""

import datetime as dt
import dis
import hashlib
import importlib.util
import inspect
import linecache
import sys
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePath
from tokenize import TokenError
from types import CodeType, FunctionType, ModuleType
from typing import Any

from abm.execution.user_modules import is_own, is_own_file
from abm.execution.worker import Setup

_DEEPEST = 100


def fingerprint(setup: Setup | None) -> str | None:
    """Its name, and a digest of its source and of the values that it holds or names.

    Functions and classes are followed through its module and the user's others, but not into libraries.
    """
    if setup is None:
        return None
    function = getattr(setup, "func", setup)
    name = getattr(function, "__qualname__", type(function).__name__)
    return f"{name} ({_Reader(getattr(function, '__module__', '')).digest(setup, ())[:8]})"


class _Reader:
    def __init__(self, module: str) -> None:
        self._module = module
        self._definitions: dict[Any, str] = {}

    def digest(self, value: Any, within: tuple[int, ...]) -> str:
        if value is None or isinstance(value, int | float | str | bytes | range | dt.date | PurePath):
            return repr(value)
        name = str(getattr(value, "__qualname__", type(value).__qualname__))
        if id(value) in within or len(within) > _DEEPEST:
            return name
        defined = inspect.isfunction(value) or inspect.isclass(value)
        if defined and value in self._definitions:
            return self._definitions[value]
        parts = [self.digest(part, (*within, id(value))) for part in self._parts(value)]
        text = f"{name}({','.join(sorted(parts) if isinstance(value, set | frozenset) else parts)})"
        digest = hashlib.sha256(text.encode()).hexdigest()
        if defined:
            self._definitions[value] = digest
        return digest

    def _is_users(self, definition: Any) -> bool:
        return definition.__module__ == self._module or is_own(sys.modules.get(definition.__module__))

    def _parts(self, value: Any) -> list[Any]:
        if isinstance(value, Mapping):
            return list(value.items())
        if isinstance(value, list | tuple | set | frozenset):
            return list(value)
        if isinstance(value, partial):
            return [value.func, value.args, value.keywords]
        if inspect.ismethod(value):
            return [value.__func__, value.__self__]
        if isinstance(value, property):
            return [value.fget]
        if isinstance(value, CodeType):  # For a function that shares its line with another.
            return [own for own in value.co_consts if not isinstance(own, CodeType)]
        if inspect.isfunction(value):
            return _of_function(value) if self._is_users(value) else []
        if inspect.isclass(value):
            return [
                own
                for base in filter(self._is_users, value.__mro__)
                for name, own in vars(base).items()
                if inspect.isfunction(own) or not name.startswith("__")
            ]
        if isinstance(value, ModuleType):
            return []
        for method in ("tolist", "to_dict", "model_dump"):  # Arrays, tables and scenarios.
            if hasattr(type(value), method):
                return [getattr(value, method)()]
        if self._is_users(type(value)):
            return [type(value), getattr(value, "__dict__", None)]
        return [getattr(value, "__wrapped__", None)]  # Of a static method, a cache or a compiled function.


def _of_function(function: FunctionType) -> list[Any]:
    code = function.__code__
    steps = [step for own in _nested(code) for step in dis.get_instructions(own)]
    held = [
        function.__globals__.get(step.argval, step.argval) for step in steps if step.opname == "LOAD_GLOBAL"
    ]
    held += [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
    for cell in function.__closure__ or ():
        with suppress(ValueError):
            held.append(cell.cell_contents)
    names = list(dict.fromkeys(name for own in _nested(code) for name in own.co_names))
    imported = [_text_of(step.argval, names) for step in steps if step.opname == "IMPORT_NAME"]
    # Bytecode differs between versions of Python, so it is the last resort.
    return [code, _source(function) or _compiled(code), *imported, *(_used(own, names, ()) for own in held)]


def _used(value: Any, names: list[str], within: tuple[ModuleType, ...]) -> Any:
    """Of a user's module, whatever has one of these names. Any other value stands for itself."""
    if not is_own(value) or value in within:
        return value
    return [_used(vars(value)[name], names, (*within, value)) for name in names if name in vars(value)]


def _text_of(module: str, names: list[str]) -> list[bytes]:
    """That of a user's module which a function imports as it runs, and of its submodules of these names."""
    with suppress(ImportError, ValueError, OSError):
        if spec := importlib.util.find_spec(module):
            folders = spec.submodule_search_locations or ()
            files = [spec.origin or "", *(f"{folder}/{name}.py" for folder in folders for name in names)]
            return [Path(file).read_bytes() for file in files if is_own_file(file) and Path(file).is_file()]
    return []


def _source(function: FunctionType) -> str | None:
    """None if it is lost, or is not what runs, as when the file was edited after its import."""
    code = function.__code__
    try:
        source = inspect.getsource(function)
        file = compile("".join(linecache.getlines(code.co_filename)), code.co_filename, "exec")
    except (OSError, SyntaxError, ValueError, TokenError):
        return None
    return source if code in _nested(file) else None


def _nested(code: CodeType) -> list[CodeType]:
    """It, and that of all the functions within it."""
    return [code, *(inner for own in code.co_consts if isinstance(own, CodeType) for inner in _nested(own))]


def _compiled(code: CodeType) -> list[Any]:
    constants = (_compiled(own) if isinstance(own, CodeType) else own for own in code.co_consts)
    return [code.co_code, code.co_names, *constants]
