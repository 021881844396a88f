"""A table of ages that has rows for each district."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from abm.tables.ages import LEAST_OPEN_AGE, read_ages
from abm.tables.census_columns import PEOPLE, about, rounded, tidied
from abm.tables.joins import MOST_NAMED, Join, Roster, is_code, join, lacking, note_join
from abm.tables.numbers import is_number
from abm.tables.questions import listed, sentences
from abm.tables.table import Doubt, Table
from abm.tables.vocabulary import AGE, PLACE
from abm.translation import msg


def place_columns(table: Table, surely: bool = False) -> list[str]:
    """Those that may say which district a row is of. Ages and counts could match codes by chance."""
    figures = about(table, AGE) + about(table, PEOPLE)
    # untranslated: words in users' files
    return [
        own
        for own in table.cells
        if (not surely and not table.mostly(own, is_number))
        or (own not in figures and (is_code(own) or about(table, f"{PLACE} zone zona", [own])))
    ]


def read_ages_by_district(table: Table, roles: Mapping[str, str], roster: Roster) -> dict[str, Any] | None:
    """The settings `district_ages` and their bands. None if the table is not by district."""
    whole = tidied(replace(table, notes=[]))
    found = join(whole, roster, roles.get("key"), among=place_columns(whole)) if len(roster) > 1 else None
    if not found or found.district[found.district >= 0].nunique() < 2:
        return None
    table.notes.extend(whole.notes)
    note_join(table, found, roster)
    pyramids = _of_each(whole, roles, found, table.notes)
    width = math.gcd(*(own["age_band_years"] for own in pyramids.values()))
    split = {district: _in_bands_of(width, own) for district, own in pyramids.items()}
    people = np.zeros((len(roster), max(map(len, split.values()))))
    for district, own in split.items():
        people[district, : len(own)] = own
    total = people.sum(axis=0)
    if without := lacking(found, roster):
        names = listed((roster.names[own] for own in without), MOST_NAMED)
        table.notes.append(
            Doubt(
                msg(
                    "It has no ages for {districts}, which get those of the other districts together.",
                    districts=names,
                )
            )
        )
        people[without] = total / len(split)
    bands = list(range(0, width * people.shape[1], width))
    return {"district_age_bands": bands, "district_ages": list(map(rounded, people)), "age_band_years": width}


def _of_each(
    table: Table, roles: Mapping[str, str], found: Join, notes: list[str]
) -> dict[int, dict[str, Any]]:
    pyramids: dict[int, dict[str, Any]] = {}
    for district, cells in table.cells.drop(columns=found.used).groupby(found.district):
        if district >= 0:
            label = str(found.label[cells.index[0]])[:40]
            own = replace(
                table,
                name=msg("{table}, for {district}", table=table.name, district=label),
                cells=cells,
                notes=[],
            )
            pyramids[int(district)] = read_ages(own, roles)
            if len(pyramids) == 1:
                notes.append(
                    msg(
                        "For {district}, as for the others: {notes}",
                        district=label,
                        notes=sentences(*own.notes),
                    )
                )
    return pyramids


def _in_bands_of(width: int, pyramid: dict[str, Any]) -> np.ndarray:
    """An open last band stays in one piece."""
    people, parts = np.array(pyramid["age_pyramid"], dtype=float), pyramid["age_band_years"] // width
    is_open = (len(people) - 1) * pyramid["age_band_years"] >= LEAST_OPEN_AGE
    return np.append(
        np.repeat(people[: len(people) - is_open] / parts, parts), people[-1:] if is_open else []
    )
