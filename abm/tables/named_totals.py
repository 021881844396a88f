"""`--totals`: the rows that a user names as totals, and the words that would name some rows."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from abm.tables.selection import Condition
from abm.tables.table import Table
from abm.translation import msg

NONE = "none"


def name_of(labels: Iterable[str]) -> str:
    """A row, for a message."""
    return _joined(labels) or msg("the row with no label")


def named_totals(table: Table, labels: pd.DataFrame) -> np.ndarray:
    """Whether the user names each row: by all of its labels together, or else by one of them."""
    named = Condition.of(table.totals)
    if named.header:
        searched = [labels.filter([table.column(named.header)] if table.has(named.header) else [])]
    else:
        searched = [pd.DataFrame({"": list(map(_joined, labels.to_numpy()))}), labels]
    for columns in searched:
        if cells := named.among(columns.to_numpy().ravel()):
            return np.asarray(columns.isin(cells).any(axis=1))
    return np.zeros(len(labels), dtype=bool)


def naming(labels: pd.DataFrame, wanted: np.ndarray) -> str | None:
    """The value of `--totals` that names just these rows. None if another row has the same labels."""
    if not wanted.any():
        return NONE
    whole = pd.Series(list(map(_joined, labels.to_numpy())))
    for start, cells in [*((f"{column}=", own) for column, own in labels.items()), ("", whole)]:
        names = list(dict.fromkeys(cells[wanted]))
        if (cells.isin(names) == wanted).all() and (len(names) == 1 or "," not in "".join(names)):
            return start + ",".join(names)
    return None


def _joined(labels: Iterable[str]) -> str:
    return " ".join(own for own in labels if own)
