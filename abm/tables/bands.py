"""Bands of ages or of sizes, and the totals that stand among them."""

import re
from functools import lru_cache

import pandas as pd

from abm.tables.numbers import is_missing
from abm.tables.questions import listed
from abm.tables.table import Table
from abm.tables.vocabulary import folded, is_called_total, is_unknown, speaks_of_total, words_of
from abm.translation import msg

Band = tuple[int, int | None]
"""The first and the last, or none if it is open."""

_OR_MORE = {"more", "over", "older", "above", "plus", "mas", "mais", "mayores", "mayor", "ymas", "mehr", "ge"}
_UNDER = {"under", "less", "below", "menor", "menores", "menos", "unter", "lt"}
_AND = {"and", "or", "y", "o", "e", "ou"}
# untranslated: words in users' files
_BESIDE = (
    "a de to than ano anos year years persona personas pessoa pessoas person persons people member members "
    "miembro miembros integrante integrantes morador moradores"
)
BAND_WORDS = _OR_MORE | _UNDER | _AND | set(_BESIDE.split())
# untranslated: words in users' files
_IN_WORDS = {
    word: str(number)
    for number, words in enumerate(
        (
            "one una uma unipersonal",
            "two dos dois duas",
            "three tres",
            "four cuatro quatro",
            "five cinco",
            "six seis",
        ),
        1,
    )
    for word in words.split()
}
_BEYOND = re.compile(r"^(?:>|more than|over|mas de|mais de|mayores de)")
_NO_AGE = 200
_ROUNDING = 0.005


def in_digits(text: str) -> str:
    """With "One person" as "1 person"."""
    if re.search(r"\d", text) or not _IN_WORDS.keys() & set(words := words_of(text)):
        return text
    return (
        " ".join(_IN_WORDS.get(own, own) for own in words) if {*words} <= BAND_WORDS | {*_IN_WORDS} else text
    )


@lru_cache(maxsize=4096)
def band_of(cell: str) -> Band | None:
    """As in 7, 0-4, de 0 a 4 años, under 1, 4 and under, 80+ and 80 y más."""
    cell = in_digits(cell)
    words = set(re.findall(r"[^\W\d_]+", folded(cell)))
    numbers = [int(own) for own in re.findall(r"\d{1,4}", re.sub(r"[.,]0+$", "", cell))]
    if re.search(r"\d[.,]\d*[1-9]|^[-−]", cell) or len(numbers) not in (1, 2) or numbers[0] >= _NO_AGE:
        return None
    if len(numbers) == 2:
        return numbers[0], numbers[1] - bool(words & _UNDER)
    if "<" in cell or words & _UNDER:
        return 0, numbers[0] - (not _AND & set(words_of(re.split(r"\d+", cell)[-1])) and "=" not in cell)
    return numbers[0], None if words & _OR_MORE or set("+>≥") & set(cell) else numbers[0]


def in_order(counts: pd.Series) -> dict[Band, float]:
    """Counts by the cell that names their band, as counts by band."""
    found: dict[Band, float] = {}
    ends = {band[1] for band in map(band_of, counts.index) if band}
    for cell, count in counts.items():
        if band := band_of(cell):
            # "Over 80" often includes 80, but not after a band that holds it.
            band = (band[0] + 1, None) if _BEYOND.match(folded(cell)) and band[0] in ends else band
            found[band] = found.get(band, 0) + count
    return dict(sorted(found.items(), key=lambda own: own[0][0]))


def without_sums(table: Table, counts: pd.Series) -> pd.Series:
    """Counts by the cell that names their band, less those of unknown band and those that sum others.

    What is neither a band nor a sum stays, for the caller to refuse.
    """
    counts = counts[[bool(count or band_of(cell)) for cell, count in counts.items()]]  # Less its headings.
    unknown = [own for own in counts.index if is_unknown(own) or is_missing(own)]
    bands = {own: band for own in counts.index if own not in unknown and (band := band_of(own))}
    totals = [own for own in bands if _sums_narrower_ones(own, bands, counts)]
    totals += _across_a_whole_set({own: band for own, band in bands.items() if own not in totals})
    parts = counts[[own for own in bands if own not in totals]]
    sums = [*parts.cumsum()[1:], *parts[::-1].cumsum()[1:], parts.sum() + counts[unknown].sum()]
    for cell in (own for own in counts.index if own not in bands and own not in unknown):
        if (
            is_called_total(cell)
            or speaks_of_total(cell)
            or any(_equal(counts[cell], own) for own in sums * (len(parts) > 1))
            or _sums_a_run(cell, counts, parts)
        ):
            totals.append(cell)
    for cell in (
        own for own in totals if is_called_total(own) and counts[own] > (1 + 10 * _ROUNDING) * sums[-1]
    ):
        table.notes.append(
            msg(
                "The bands sum to {sum:,.10g}, but {cell!r} is {total:,.10g}. Is a part missing?",
                sum=sums[-1],
                cell=cell,
                total=counts[cell],
            )
        )
    if totals:
        table.notes.append(msg("Left out as totals of other bands: {bands}.", bands=listed(totals)))
    if left_out := [own for own in unknown if counts[own] and not _equal(counts[own], parts.sum())]:
        table.notes.append(
            msg("Left out: {count:,.10g} whose band is not known.", count=counts[left_out].sum())
        )
    return counts.drop([*totals, *unknown])


def _equal(one: float, other: float) -> bool:
    return abs(one - other) <= _ROUNDING * abs(one)


def _sums_narrower_ones(cell: str, bands: dict[str, Band], counts: pd.Series) -> bool:
    """As 0-14 does beside 0-4, 5-9 and 10-14."""
    inner = [own for own in bands if own != cell and _holds(bands[cell], bands[own])]
    leaves = [own for own in inner if not any(one != own and _holds(bands[own], bands[one]) for one in inner)]
    return len(leaves) > 1 and _equal(counts[cell], counts[leaves].sum())


def _across_a_whole_set(bands: dict[str, Band]) -> list[str]:
    """Such as "18 and over", beside bands that hold every age once."""
    whole: list[Band] = [(-1, -1)]
    while (end := whole[-1][1]) is not None:
        if not (
            following := [own for own in bands.values() if own[0] == end + 1 and (own[1] or end + 1) > end]
        ):
            return []
        whole.append(min(following, key=lambda own: _NO_AGE if own[1] is None else own[1]))
    return [
        own for own, band in bands.items() if band not in whole and band[1] is None and band[0] < whole[-2][0]
    ]


def _holds(wide: Band, narrow: Band) -> bool:
    return wide[0] <= narrow[0] and (wide[1] is None or (narrow[1] is not None and narrow[1] <= wide[1]))


def _sums_a_run(cell: str, counts: pd.Series, parts: pd.Series) -> bool:
    """Whether it sums the bands just above or below it, as a row called Adults would."""
    at = counts.index.get_loc(cell)
    sides = (counts[:at][::-1], counts[at + 1 :])
    return any(
        _equal(counts[cell], own) for side in sides for own in side[side.index.isin(parts.index)].cumsum()[1:]
    )
