"""Tells a user's own modules from Python's, the installed libraries' and this package's."""

import sys
import sysconfig
from functools import cache
from pathlib import Path
from types import ModuleType

_INSTALLED = {"site-packages", "dist-packages"}


@cache
def is_own_file(file: str) -> bool:
    """Whether it is Python source that no installation holds."""
    path = Path(file).resolve()
    others = (Path(sysconfig.get_path("stdlib")).resolve(), Path(__file__).resolve().parents[1])
    return (
        path.suffix == ".py"
        and _INSTALLED.isdisjoint(path.parts)
        and not any(map(path.is_relative_to, others))
    )


def is_own(module: object) -> bool:
    """A folder with no `__init__.py` counts if a module in it would."""
    if not issubclass(type(module), ModuleType):
        return False
    names = object.__getattribute__(module, "__dict__")  # Any other way would load a lazy module.
    if isinstance(file := names.get("__file__"), str):
        return is_own_file(file)
    folders = getattr(names.get("__spec__"), "submodule_search_locations", None) or ()
    return any(is_own_file(f"{folder}/any.py") for folder in folders if Path(folder).is_dir())


def own_modules() -> list[ModuleType]:
    """Those that have been imported."""
    return [module for module in list(sys.modules.values()) if is_own(module)]
