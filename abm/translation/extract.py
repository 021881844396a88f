"""Lets `pybabel extract` find the names and descriptions of the built-in scenarios. `babel.cfg` names it."""

import tomllib
from collections.abc import Iterator
from typing import BinaryIO


def of_scenario(file: BinaryIO, *_: object, **__: object) -> Iterator[tuple[int, str, str, list[str]]]:
    """Each one's line, function, text and comments, as Babel wants them."""
    content = tomllib.load(file)
    return ((1, "msg", content[key], []) for key in ("name", "description") if content.get(key))
