"""Warns when a built-in name hides the user's own file or folder."""

import os
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from abm.errors import InputError, ScenarioWarning


def warn_if_hidden(name: str, folder: Path, is_alike: Callable[[Path], bool], origin: str = "") -> None:
    """Say that a built-in name was taken, if `folder` has a scenario or a file of that name which differs."""
    for written in (name, f"{name}.toml"):
        own = folder / written
        # Unlike a Path's, these two do not raise for a folder that may not be read.
        file = own / "scenario.toml" if os.path.isdir(own) else own  # noqa: PTH112
        if not os.path.isfile(file):  # noqa: PTH113
            continue
        with suppress(InputError):  # What cannot be read is not alike.
            if is_alike(file):
                continue
        kind = "file" if file == own else "folder"
        warnings.warn(
            f"{origin}{name} is a built-in name, so the built-in is used and not your {kind} {written}. "
            f"To use yours, write ./{written}",
            ScenarioWarning,
            stacklevel=2,
        )
