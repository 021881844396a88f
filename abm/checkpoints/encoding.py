"""A state as JSON and arrays, and back. Only plain values pass, so that reading one runs no code."""

import datetime as dt
from typing import Any

import numpy as np

from abm.kernels.columns import Array
from abm.translation import Message, msg

NUMBER_KINDS = "biuf"
_COLLECTIONS = {"list": list, "tuple": tuple, "set": set}


def encode(value: Any, name: str, arrays: dict[str, Array]) -> Any:
    """The value for JSON. Its arrays go into `arrays`, under `name`. Any other kind raises `TypeError`."""
    kind = type(value)
    if value is None or kind in (bool, int, float, str, Message):
        return value
    if (kind is np.ndarray or isinstance(value, np.generic)) and value.dtype.kind in NUMBER_KINDS:
        arrays[name] = np.asarray(value, order="C")
        return {"array" if kind is np.ndarray else "number": name}
    if kind is dt.date:
        return {"date": value.isoformat()}
    if kind in _COLLECTIONS.values():
        return {kind.__name__: [encode(own, f"{name}/{at}", arrays) for at, own in enumerate(value)]}
    if kind is not dict:
        raise TypeError(
            msg("an array of {kind}", kind=value.dtype)
            if kind is np.ndarray
            else msg("a {kind}", kind=kind.__name__)
        )
    if all(type(key) is str and key.isidentifier() and key.isascii() for key in value):
        return {"table": {key: encode(own, f"{name}/{key}", arrays) for key, own in value.items()}}
    return {"pairs": encode([list(pair) for pair in value.items()], name, arrays)}


def decode(value: Any, arrays: dict[str, Array]) -> Any:
    """The reverse of `encode`."""
    if not isinstance(value, dict):
        return value
    ((kind, content),) = value.items()
    match kind:
        case "array":
            return arrays[content]
        case "number":
            return arrays[content][()]
        case "date":
            return dt.date.fromisoformat(content)
        case "table":
            return {key: decode(own, arrays) for key, own in content.items()}
        case "pairs":
            return dict(decode(content, arrays))
    return _COLLECTIONS[kind](decode(own, arrays) for own in content)
