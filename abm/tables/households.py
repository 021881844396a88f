"""A user's table of households by size."""

from typing import Any

from abm.tables.table import Table
from abm.tables.tallies import bands_of, column_about, counts_of, rounded, without_totals

_SIZE = "size tamano tamanho members miembros integrantes moradores personas pessoas persons people"
_LARGEST, _SIZES_OF_AN_OPEN_BAND = 60, 6


def read_households(table: Table) -> dict[str, Any]:
    """`household_sizes`. A band is spread evenly, and in an open one each size has half the last one's."""
    table = without_totals(table)
    column = column_about(table, _SIZE) or table.cells.columns[0]
    table, bands = bands_of(table, column, "size of household, like 1, 2-3 or 6+")
    sizes: list[float] = []
    for (first, last), houses in counts_of(table, bands, [column]).items():
        if not len(sizes) < first <= (first if last is None else last) <= _LARGEST:
            raise table.error(f"the size {first} overlaps another, or is not from 1 to {_LARGEST}.")
        open_ended = [0.5**own for own in range(min(_SIZES_OF_AN_OPEN_BAND, _LARGEST + 1 - first))]
        weights = open_ended if last is None else [1.0] * (last - first + 1)
        sizes += [0.0] * (first - 1 - len(sizes)) + [houses * own / sum(weights) for own in weights]
    mean = sum(size * houses for size, houses in enumerate(sizes, 1)) / sum(sizes)
    table.notes.append(f"The mean household has {mean:.2f} people.")
    return {"household_sizes": rounded(sizes)}
