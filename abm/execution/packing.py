"""A run's daily columns as bytes, and back."""

import json
import zlib
from collections.abc import Iterable, Iterator
from itertools import groupby, islice

import numpy as np

from abm.kernels.columns import Array

_BYTES_A_VALUE = 8


def pack(daily: dict[str, Array]) -> bytes:
    """A line of JSON with each column's name and type, and then the columns, compressed together."""
    kinds = {name: "<f8" if column.dtype.kind == "f" else "<i8" for name, column in daily.items()}
    body = b"".join(column.astype(kinds[name]).tobytes() for name, column in daily.items())
    return zlib.compress(json.dumps(kinds).encode() + b"\n" + body, 1)


def unpack(packed: bytes) -> dict[str, Array]:
    """The reverse of `pack`."""
    return {name: column[0] for name, column in next(unpack_many([packed], 1)).items()}


def unpack_many(runs: Iterable[bytes], most_days: int) -> Iterator[dict[str, Array]]:
    """Neighbors with the same columns and length come together, as arrays by run and day."""
    opened = (zlib.decompress(own).partition(b"\n") for own in runs)
    for (head, size), alike in groupby(opened, lambda own: (own[0], len(own[2]))):
        kinds, bodies = json.loads(head), (body for _, _, body in alike)
        days = size // len(kinds) // _BYTES_A_VALUE
        while joined := b"".join(islice(bodies, max(most_days // days, 1))):
            values = np.frombuffer(joined, "<i8").reshape(-1, len(kinds), days)
            yield {
                name: values[:, at].view("<f8") if kind == "<f8" else values[:, at]
                for at, (name, kind) in enumerate(kinds.items())
            }
