"""Where each row of a table of measures holds: in a district, or in the whole city."""

import re
from collections.abc import Mapping

import pandas as pd

from abm.errors import InputError
from abm.tables.census_columns import about
from abm.tables.district_traits import NO_COLUMN
from abm.tables.joins import NOWHERE, Join, Roster, is_code, join, note_join, require_join
from abm.tables.numbers import is_missing
from abm.tables.questions import (
    Question,
    answer,
    listed,
    sentences,
    value_answers,
)
from abm.tables.table import Doubt, Table
from abm.tables.vocabulary import PLACE, is_called_total, word_set, words_of
from abm.translation import msg

# untranslated: words in users' files
_DISTRICT = word_set(
    "district districts distrito localidad localidades alcaldia municipio municipality comuna comunas barrio "
    "bairro borough ward neighborhood neighbourhood zone zona area place lugar location where donde"
)
# untranslated: words in users' files
_ABOVE_A_CITY = word_set("country pais state estado region entidad city ciudad cidade iso")
_EVERYWHERE = re.compile(
    "citywide|everywhere|(the )?((whole|entire|all|toda) )?((the|la|a) )?(city|ciudad|cidade)( wide)?"
)
_WHOLE_CITY = answer(msg("All of it is for the whole city"), "--column", f"key={NO_COLUMN}")


def filled_cells(table: Table, columns: list[str]) -> pd.Series:
    """How many of some columns each row has a value in."""
    return pd.concat([~table.mapped(own, is_missing, bool) for own in columns], axis=1).sum(axis=1)


def _is_of_districts(header: str) -> bool:
    words = set(words_of(header))
    return bool(words & _DISTRICT or is_code(header)) and not words & _ABOVE_A_CITY


def _is_everywhere(cell: str) -> bool:
    return is_called_total(cell) or bool(_EVERYWHERE.fullmatch(" ".join(words_of(cell))))


def districts_of(
    table: Table, roles: Mapping[str, str], roster: Roster, used: list[str]
) -> tuple[pd.Series, list[str]]:
    """Each row's district, `NOWHERE` for the whole city and NaN for another place; and the columns read."""
    among = [
        own
        for own in table.cells
        if own not in used and (own in table.labels() or is_code(own) or about(table, PLACE, [own]))
    ]
    places = [
        own for own in among if _is_of_districts(own) and not all(map(_is_everywhere, table.values(own)))
    ]
    found: Join | None = None
    if roles.get("key", "") != NO_COLUMN:
        try:
            strict = "key" in roles or set(places) - set(table.chosen)
            found = (require_join if strict else join)(table, roster, roles.get("key"), among=among)
        except InputError as error:
            raise _or_the_whole_city(table, error) from None
    # A city and its central district may have one name.
    if found and "key" not in roles and found.label.nunique() == 1 and not set(found.used) & set(places):
        district = answer(msg("It is the district"), "--column", f"key={found.used[-1]}")
        problem = msg("{name!r} may be the city or its district.", name=found.label.iloc[0][:40])
        mend = msg(
            "Say which: {city} for the city, or {district}.",
            city=_WHOLE_CITY.as_typed,
            district=district.as_typed,
        )
        raise table.question(problem, msg("Which of these is true?"), [_WHOLE_CITY, district], mend)
    if not found:
        # untranslated: words in users' files
        several = [
            own
            for own in about(table, "country pais city ciudad cidade region state estado name nombre", among)
            if len(table.values(own)) > 1 and own not in table.chosen
        ]
        if several and "key" not in roles:
            ways = value_answers("--where", table.values(several[0]), f"{several[0]}=")
            problem = msg(
                "{column!r} has several values, and none is a district of the city.", column=several[0]
            )
            mend = msg(
                "Choose rows, as in {rows}, or if all are of the whole city: {city}.",
                rows=ways[0].as_typed,
                city=_WHOLE_CITY.as_typed,
            )
            raise table.question(problem, msg("Which one should be read?"), [_WHOLE_CITY, *ways], mend)
        return pd.Series(NOWHERE, table.cells.index), []
    is_blank = filled_cells(table, found.used) == 0
    whole = (found.district < 0) & (is_blank | found.label.map(_is_everywhere))
    note_join(table, Join(found.district[~whole], found.used, found.label[~whole]), roster)
    if (lost := (found.district < 0) & ~whole).any():
        table.notes.append(
            Doubt(
                msg(
                    "No district is called {names}. If one is misspelled, its measure is lost.",
                    names=listed(found.label[lost].unique()),
                )
            )
        )
    if whole.any():
        table.notes.append(
            msg(
                "Taken as for the whole city, since they name no district: rows {rows}.",
                rows=listed(whole.index[whole]),
            )
        )
    for cell in found.label[(found.district < 0) & ~whole].unique():
        # untranslated: a pattern
        if sum(map(bool, roster.numbers(re.split(r"[,;/]| y | and ", cell))[0])) > 1:
            raise table.error(
                msg(
                    "{cell} names several districts. Give each its own row.",
                    cell=table.where(found.used[-1], cell),
                )
            )
    return found.district.where((found.district >= 0) | whole), found.used


def _or_the_whole_city(table: Table, error: InputError) -> Question:
    """The refusal of a table's places, with one more answer."""
    text = sentences(str(error), msg("If all is for the whole city: {option}.", option=_WHOLE_CITY.as_typed))
    if isinstance(error, Question):
        return Question(text, error.asks, [*error.answers, _WHOLE_CITY])
    asks = msg("its places are not found among the city's districts. Is all of it for the whole city?")
    return Question(text, table.name + ": " + asks, [_WHOLE_CITY])
