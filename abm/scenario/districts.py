"""Districts by name, and the two settings of theirs that are written as text: flows and outlines.

Text keeps a city of a thousand districts quick to copy, compare and send to a worker.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, Field

from abm.errors import InputError, suggest
from abm.text import folded
from abm.translation import msg

GENERATED = msg("The districts are generated, and stand for no real ones.")
MAX_DISTRICTS = 1000
MAX_KM = 20_000
MAX_OUTLINE_CORNERS = 2000
_CORNER = r"-?\d{1,5}(?:\.\d{1,9})?,-?\d{1,5}(?:\.\d{1,9})?"
_RING = re.compile(rf"{_CORNER}(?: {_CORNER}){{2,}}")
_FLOW = re.compile(r"\d{1,3}:\d{1,12}(?:\.\d{1,12})?")


def district_numbers(districts: Iterable[Any], names: tuple[str, ...], key: str = "districts") -> list[Any]:
    """Districts with each name turned into its number. Case and accents count only to tell two apart.

    An error calls the list by its `key`.
    """
    districts = list(districts)
    if not any(isinstance(own, str) for own in districts):
        return districts
    index = _index_of(names)
    return [_number_of(own, index, names, key) if isinstance(own, str) else own for own in districts]


@lru_cache(maxsize=16)
def _index_of(names: tuple[str, ...]) -> dict[object, list[int]]:
    index: dict[object, list[int]] = {}
    for at, name in enumerate(names):
        for key in (name, tuple(folded(name).split())):
            index.setdefault(key, []).append(at)
    return index


def _number_of(name: str, index: dict[object, list[int]], names: tuple[str, ...], key: str) -> int:
    found = index.get(name) or index.get(tuple(folded(name).split()), [])
    if len(found) == 1:
        return found[0]
    if found:
        mend = msg(
            "districts {one} and {other} are both called that. Give the number.", one=found[0], other=found[1]
        )
    elif names:
        mend = msg("no district is called that.") + " " + suggest(name, names)
    else:
        mend = msg("the districts have no names. Give numbers, without quotes, or set city.district_names.")
    raise InputError(msg('{key} has "{name}", but {mend}', key=key, name=name[:100], mend=mend))


@lru_cache(maxsize=4 * MAX_DISTRICTS)
def _checked_flows(text: str) -> str:
    if not all(map(_FLOW.fullmatch, text.split())):
        raise ValueError(msg('it takes pairs of a district\'s number and its people, like "0:620 3:45"'))
    return text


@lru_cache(maxsize=2 * MAX_DISTRICTS)
def _checked_outline(text: str) -> str:
    if text.count(",") > MAX_OUTLINE_CORNERS:
        raise ValueError(msg("it may have {most:,} corners. Simplify it", most=MAX_OUTLINE_CORNERS))
    if not all(map(_RING.fullmatch, re.split("; ?", text))):
        raise ValueError(msg('it takes three or more corners in km, like "0,0 2.5,0 2.5,1.8"'))
    return text


Flows = Annotated[str, Field(max_length=30 * MAX_DISTRICTS), AfterValidator(_checked_flows)]
Outline = Annotated[str, Field(max_length=40 * MAX_OUTLINE_CORNERS), AfterValidator(_checked_outline)]


@lru_cache(maxsize=4)
def flow_matrix(rows: tuple[str, ...]) -> NDArray[np.float64]:
    """Home and destination → people. It has a column for any number that is named, even one too high."""
    pairs = [np.array(own.replace(":", " ").split(), dtype=float).reshape(-1, 2) for own in rows]
    width = max([len(rows), *(int(own[:, 0].max()) + 1 for own in pairs if len(own))])
    matrix = np.array([np.bincount(own[:, 0].astype(int), own[:, 1], width) for own in pairs], dtype=float)
    matrix.flags.writeable = False
    return matrix


def flows_as_text(people: NDArray[np.float64]) -> str:
    """One home district's row, to about five figures of its total."""
    decimals = int(np.clip(4 - np.floor(np.log10(people.sum() or 1)), 0, 12))
    rounded = people.round(decimals)
    return " ".join(
        f"{to}:{np.format_float_positional(rounded[to], trim='-')}" for to in np.flatnonzero(rounded)
    )


def rings_of(outline: str) -> list[NDArray[np.float64]]:
    """The x and y of each ring's corners. A ring within another is a hole."""
    return [np.array(own.replace(",", " ").split(), dtype=float).reshape(-1, 2) for own in outline.split(";")]


def outline_as_text(rings: Iterable[NDArray[np.float64]]) -> str:
    """The reverse of `rings_of`, to the meter."""
    return "; ".join(" ".join(f"{x:.3f},{y:.3f}" for x, y in ring) for ring in rings)
