"""What tables of ages, households and districts share: a label in each row, and a count beside it."""

import re
from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from abm.tables.numbers import is_missing, is_number
from abm.tables.table import Table, listed
from abm.tables.vocabulary import TOTALS, words_of

Band = tuple[int, int | None]
"""The first and the last, or none if it is open."""

PEOPLE = "population pop people persons inhabitants poblacion habitantes personas populacao pessoas"
_COUNT = f"{PEOPLE} total both ambos count households houses hogares viviendas domicilios n cantidad value"
_SHARE = "% percent percentage pct share porcentaje percentual"
_MEN, _WOMEN = (
    "male males men m hombre hombres homens masculino",
    "female females women f mujer mujeres mulheres feminino",
)
_ALL = TOTALS | {"all", "todas", "todos", "ambos", "both"}
_UNKNOWN = {"unknown", "stated", "especificado", "especificada", "ignorada", "ignorado", "desconocida"}
_OR_MORE = {"more", "over", "older", "above", "plus", "mas", "mais", "mayores", "mayor"}
_LONGEST_BAND = 25
_UNDER = {"under", "less", "below", "menor", "menores", "menos"}


def column_about(table: Table, words: str, without: Iterable[str] = ()) -> str | None:
    """The column whose header has the earliest of these words. Of several, the plainest."""
    for word in words.split():
        found = [own for own in table.cells if word in words_of(own) and own not in without]
        plain = [own for own in found if not set(_SHARE.split()) & set(words_of(own))] or found
        plain = [own for own in plain if len(words_of(own)) == min(len(words_of(one)) for one in plain)]
        if len(plain) > 1:
            raise table.error(f"{listed(plain)} could each be meant. Keep one of these columns.")
        if plain:
            return str(plain[0])
    return None


def without_totals(table: Table) -> Table:
    """Less the notes under it, and its rows of totals and of the unknown. Percentages lose their sign."""
    cells = table.cells.astype(object).map(lambda cell: re.sub(r"(?<=\d)\s*%$", "", cell))
    table = replace(table, cells=cells)
    filled = (cells != "").sum(axis=1) > 1
    a_band = cells.iloc[:, 0].map(lambda cell: len(cell) < _LONGEST_BAND and band_of(cell) is not None)
    last = cells.index[filled & cells.map(is_number).any(axis=1)].max()
    dropped = pd.Series(~(cells.index <= last), cells.index) & ~(
        a_band & ~cells.iloc[:, 0].str.contains(r"\d{4}")
    )
    for column in table.cells:
        words = table.cells[column].map(lambda cell: words_of(cell) or [""])
        own = words.map(lambda own: own[0] in _ALL or own[-1] in TOTALS or bool(_UNKNOWN & set(own))).astype(
            bool
        )
        dropped |= own & ~own.all()
    if dropped.all():
        raise table.error("it needs rows with a label and a number.")
    return table.rows(~dropped)


def band_of(cell: str) -> Band | None:
    """As in 7, 0-4, de 0 a 4 años, under 1, 80+ and 80 y más."""
    words = set(words_of(cell))
    numbers = [int(own) for own in re.findall(r"\d{1,4}", re.sub(r"[.,]0+$", "", cell))]
    if re.search(r"\d[.,]\d*[1-9]|^[-−]", cell) or len(numbers) not in (1, 2):
        return None
    if len(numbers) == 2:
        return numbers[0], numbers[1]
    if "<" in cell or words & _UNDER:
        return 0, numbers[0] - 1
    return numbers[0], None if words & _OR_MORE or set("+>≥") & set(cell) else numbers[0]


def bands_of(table: Table, column: str, what: str) -> tuple[Table, pd.Series]:
    """Each row's band. A first row with none is a header that held a number, such as a year."""
    bands = table.cells[column].map(band_of)
    if column == "1" and bands.iloc[0] is None and len(bands) > 1:
        table, bands = table.rows(bands.index != bands.index[0]), bands[1:]
    if bands.isna().any():
        raise table.error(f"{table.where(column, table.cells[column][bands.isna()].iloc[0])} is no {what}.")
    return table, bands


def counts_of(table: Table, bands: pd.Series, used: list[str]) -> pd.Series:
    """By band, in order. The sexes are summed, whether they are columns or rows."""
    others = [own for own in table.cells if own not in used and not table.mostly(own, is_number)]
    numeric = replace(table, cells=table.cells.drop(columns=used + others))
    sexes = [own for words in (_MEN, _WOMEN) if (own := column_about(numeric, words))]
    named = [] if len(sexes) == 2 else [column_about(numeric, f"{_COUNT} {_SHARE}", sexes)]
    columns = [own for own in named if own] or (sexes if len(sexes) == 2 else list(numeric.cells))
    if (len(columns) != 1 and columns != sexes) or not columns:
        raise table.error(f"which column has the counts? Call it count. It has: {listed(list(table.cells))}.")
    counts = table.numbers(*columns)
    counts = counts * (1 - 2 * (counts <= 0).all() * (len(columns) == 2))  # As for drawing a pyramid.
    require_counts(table, counts)
    table.notes.append(f"The counts are {' plus '.join(map(repr, columns))}.")
    sex = column_about(table, "sex sexo gender genero")
    keys = pd.DataFrame({"band": bands, "sex": table.cells[sex] if sex in others else ""})
    if keys.duplicated().any():
        raise table.error(
            f"row {keys.duplicated().idxmax()} repeats an earlier one's band. If the table has "
            "several places or years, choose one with --where."
        )
    return (
        counts.sum(axis=1)
        .groupby(bands, sort=False)
        .sum()
        .sort_index(key=lambda own: own.map(lambda band: band[0]))
    )


def require_counts(table: Table, counts: pd.DataFrame) -> None:
    """Refuse a count that is missing or negative."""
    for column in counts:
        if (bad := ~(counts[column] >= 0)).any():
            cell = table.cells[column][bad].iloc[0]
            raise table.error(
                f"{table.where(column, cell)} is {'missing' if is_missing(cell) else 'negative'}. "
                "Give a count."
            )
    if not counts.to_numpy().any():
        raise table.error("every count is 0.")


def rounded(values: Iterable[float]) -> list[float]:
    """For a scenario file."""
    return [int(own) if float(own).is_integer() else float(f"{own:.7g}") for own in values]
