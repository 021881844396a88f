"""The Oxford COVID-19 Government Response Tracker: a level of each indicator, by date."""

import re

import pandas as pd

from abm.tables.groups import several_values, told_apart_by, unchosen
from abm.tables.questions import listed, sentences
from abm.tables.table import Doubt, Table
from abm.tables.vocabulary import words_of
from abm.translation import msg

HIGHEST_LEVEL = {"C1": 3, "C2": 3, "C4": 4, "C5": 2, "C6": 3, "H6": 4}
"""The indicators that the model has something for."""
_VERSIONS = ("", "m", "e", "ev", "nv")
"""Later files have several, as for the majority or for the unvaccinated. The first here is read."""
_HEADER = re.compile(r"([ch]\d)(m|e|ev|nv|v)?")


def indicators_of(table: Table, flags: bool = False) -> dict[str, str]:
    """Indicator → the column of its levels, or of its flags. It is empty for any other table."""
    found: dict[str, str] = {}
    for version in _VERSIONS:
        for column in table.cells:
            first, *rest = words_of(column) or [""]
            match = _HEADER.fullmatch(first)
            if match and (match[2] or "") == version and "notes" not in rest and ("flag" in rest) == flags:
                found.setdefault(match[1].upper(), column)
    return {name: found[name] for name in HIGHEST_LEVEL if name in found}


def read_levels(table: Table) -> pd.DataFrame:
    """By date and indicator, in order. A blank keeps the level before it."""
    columns, flags = indicators_of(table), indicators_of(table, flags=True)
    dated = [own for own in table.cells if table.holds_dates(own)]
    if len(dated) != 1:
        raise table.error(
            msg(
                "the tracker's levels need one column of dates, but it has: {columns}.",
                columns=listed(dated) or msg("nothing"),
            )
        )
    dates = table.dates(dated[0])
    if dates.isna().any():
        raise table.error(
            msg(
                "row {row} has no date in {column!r}. Fill it in, or remove the row.",
                row=dates.isna().idxmax(),
                column=dated[0],
            )
        )
    labels = [
        own for own in table.labels() if len(table.cells[own].unique()) > 1 and "notes" not in words_of(own)
    ]
    places = [own for own in labels if {"country", "region", "city", "jurisdiction"} & set(words_of(own))]
    places.sort(key=lambda own: ("country" not in words_of(own), "jurisdiction" not in words_of(own)))
    if places or dates.duplicated().any():
        apart = places or unchosen(table, told_apart_by(table, dates, [*dated, *columns.values()])[0], [])
        if not apart:
            raise table.error(
                msg("{date} has several rows. Keep one of them.", date=dates[dates.duplicated()].iloc[0])
            )
        raise several_values(table, apart[0])
    levels = table.numbers(*columns.values(), small=True)
    for name, column in columns.items():
        if (odd := levels[column].notna() & ~levels[column].isin(range(HIGHEST_LEVEL[name] + 1))).any():
            cell = table.cells[column][odd].iloc[0]
            raise table.error(
                msg(
                    "{cell} is no level from 0 to {highest}. Mend it.",
                    cell=table.where(column, cell),
                    highest=HIGHEST_LEVEL[name],
                )
            )
    targeted = [name for name, own in flags.items() if (table.numbers(own, small=True)[own] == 0).any()]
    strictest = msg(
        "The tracker gives the strictest level anywhere in its country or region, which may not be the "
        "city's."
    )
    local = (
        msg("It flags some days of {indicators} as local.", indicators=listed(targeted)) if targeted else ""
    )
    table.notes.append(Doubt(sentences(strictest, local, msg("Check the dates."))))
    table.note_unused([*dated, *columns.values(), *flags.values()])
    return levels.set_axis(list(columns), axis=1).set_axis(dates).sort_index().ffill().fillna(0).astype(int)
