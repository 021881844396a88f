"""The groups of age, and others, into which a table's people fall."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from abm.tables.bands import band_of
from abm.tables.numbers import is_number
from abm.tables.records import Records
from abm.translation import msg

UNKNOWN = "unknown"
EVERYONE = "all"
OLDEST = 125
_WORDS: dict[str, str] = {
    own: own for own in (msg("unknown"), msg("all"), msg("yes"), msg("no"), msg("male"), msg("female"))
}
_COLUMNS: dict[str, str] = {
    own: own
    for own in (
        msg("age"),
        msg("female"),
        msg("chronic"),
        msg("days_ill_before"),
        msg("stay"),
        msg("intensive_care"),
        msg("died"),
        msg("infected"),
        msg("risk"),
    )
}


def column_name(name: str) -> str:
    """That of a simulated table is a message. Any other stays plain."""
    return _COLUMNS.get(name, name)


def names_of(groups: Iterable[object]) -> list[str]:
    """Of one column's groups. The study's own words are messages, and a user's labels stay plain."""
    labels = [str(own) for own in groups]
    all_known = set(labels) <= set(_WORDS)
    return [_WORDS[own] if all_known or own == UNKNOWN else own for own in labels]


def age_bands(records: Records, header: str, firsts: Sequence[int]) -> pd.Series:
    """Ages in years are put in bands that start at `firsts`. A table's own bands stay as they are."""
    if not all(map(is_number, records.table.values(header))):
        bands = groups_in(records, header)
        return bands.cat.reorder_categories(
            sorted(bands.cat.categories, key=lambda own: (band_of(own) or (OLDEST,))[0])
        )
    names = [*(f"{first}-{stop - 1}" for first, stop in pairwise(firsts)), f"{firsts[-1]}+"]
    bands = pd.cut(records.amounts(header, OLDEST), [*firsts, np.inf], right=False, labels=names)
    return bands.cat.add_categories(UNKNOWN).fillna(UNKNOWN)


def groups_in(records: Records, header: str) -> pd.Series:
    """A column's labels, in order of number or else of appearance. Those with none are a group too."""
    if records.is_yes_or_no(header) and header not in map(records.found.get, ("district", "sex")):
        labels = records.yes_or_no(header).map({0: "no", 1: "yes"})
    else:
        labels = records.labels(header)
    order = list(labels.dropna().unique())
    order = sorted(order, key=lambda own: (len(own), own)) if all(map(str.isdecimal, order)) else order
    groups = pd.CategoricalDtype(list(dict.fromkeys([*order, UNKNOWN])))
    return labels.astype(object).where(labels.notna(), UNKNOWN).astype(groups)
