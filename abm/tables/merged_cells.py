"""A label that was merged over several rows, and that a text file has only in the first of them."""

from dataclasses import replace
from itertools import pairwise

from abm.tables.table import Table
from abm.tables.vocabulary import is_called_total, words_of
from abm.translation import msg

_BROADEST = {"country", "pais"}


def with_labels_filled_down(table: Table) -> Table:
    """Only where the blanks can mean nothing else: a province is blank too, if a row is a whole country."""
    if not (table.cells.iloc[:, :4] == "").any(axis=None):
        return table
    first_ones = replace(table, cells=table.cells.iloc[:, :4])
    for wide, narrow in pairwise(first_ones.labels()):
        heads, parts = (table.cells[own].astype(object) for own in (wide, narrow))
        blank = (heads == "") & (parts != "") & ~parts.map(is_called_total)
        written = heads != ""
        if (
            written.iloc[0]
            and not _BROADEST & set(words_of(narrow))
            and 2 * (written & blank.shift(-1, fill_value=False)).sum() >= written.sum()
            and not (written & (heads == heads.shift())).any()
            and not (parts == parts.shift()).any()
        ):
            table.notes.append(msg("Where {column!r} is empty, it is taken from the row above.", column=wide))
            filled = heads.mask(blank, heads.where(written).ffill())
            table = replace(table, cells=table.cells.assign(**{wide: filled}))
    return table
