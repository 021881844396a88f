"""Warns when a built-in name hides the user's own file or folder."""

import os
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from abm.errors import InputError, ScenarioWarning
from abm.translation import msg

_HIDES_A_FILE = msg(
    "{name} is a built-in name, so the built-in is used and not your file {written}. To use yours, write "
    "./{written}"
)
_HIDES_A_FOLDER = msg(
    "{name} is a built-in name, so the built-in is used and not your folder {written}. To use yours, write "
    "./{written}"
)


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
        said = _HIDES_A_FILE if file == own else _HIDES_A_FOLDER
        warnings.warn(
            origin + msg(said, name=name, written=written),
            ScenarioWarning,
            stacklevel=2,
        )
