"""A user's table of trips between districts: a row for each pair, or a matrix."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from abm.tables.census_columns import PEOPLE, about, column_about, require_counts, tidied
from abm.tables.groups import holds_years, told_apart_by, ways_to_choose
from abm.tables.joins import MOST_NAMED, NOWHERE, Join, Roster, is_code, require_join
from abm.tables.numbers import is_number
from abm.tables.questions import either, listed, typed
from abm.tables.table import Doubt, Table
from abm.tables.tallies import EACH_ROW, weight_column
from abm.tables.vocabulary import is_called_total, word_set, words_of

ROLES = ("origin", "destination", "purpose", "trips")
_ENDS = {
    "origin": word_set("origin origen origem orig from home residence residencia desde source"),
    "destination": word_set("destination destino dest to work workplace trabajo hacia target"),
}
_TRIPS = f"trips viajes viagens flow flows flujo commuters workers trabajadores {PEOPLE} count total value"
_PURPOSE = "purpose proposito motivo reason"
_GOING = r"((home based|trips? to|going to|go to|to|ir al?|ir ao|al|ao|a|para( el| o)?) )?"
_PURPOSES = {
    "work": re.compile(f"{_GOING}(work|working|trabajo|trabajar|trabalho|commute|commuting)"),
    "school": re.compile(
        f"{_GOING}(study|school|education|estudios?|estudiar|escuela|educacion|estudo|escola|educacao)"
    ),
}
"""With any further word, as in "looking for work", it is another purpose."""
_MUCH_OUTSIDE = 0.25


def read_flows(table: Table, roles: Mapping[str, str], roster: Roster) -> dict[str, np.ndarray]:
    """For work, school or both: home and destination → trips."""
    table = tidied(table)
    if long := _of_matrix(table, roles, roster):
        table, roles = long, {role: own for role, own in roles.items() if role == "purpose"}
    home, to = (_end(table, roles, roster, role) for role in _ENDS)
    purpose = column_about(table, "purpose", _PURPOSE, roles)
    used = [*home.used, *to.used, *[purpose] * bool(purpose)]
    count = _count_column(table, roles, used)
    trips = table.numbers(count) if count else pd.DataFrame({"": 1.0}, table.cells.index)
    require_counts(table, trips.fillna(0))
    if blank := int(trips.isna().to_numpy().sum()):
        table.notes.append(f"{blank:,} blank counts are taken as 0.")
    people = trips.iloc[:, 0].fillna(0)
    table.notes.append(
        f"Trips go from {home.used[0]!r} to {to.used[0]!r}, and "
        + (f"are counted in {count!r}." if count else "each row is one.")
    )
    apart = _added_over(table, home, to, purpose, [*used, count]) if count else []
    for column in (own for own in apart if len(table.values(own)) > 1):
        if (totals := table.mapped(column, is_called_total, bool)).any():
            table.notes.append(
                f"Left out as totals of other rows: {listed(table.cells[column][totals].unique())}."
            )
            people = people.mask(totals, 0)
    used += [count, *apart]
    table.note_unused(own for own in used if own)
    flows = {}
    for name, rows in _by_purpose(table, purpose).items():
        inside = rows & (home.district >= 0) & (to.district >= 0)
        flows[name] = matrix = np.zeros((len(roster), len(roster)))
        np.add.at(matrix, (home.district[inside], to.district[inside]), people[inside])
        _note_coverage(
            table,
            name,
            matrix,
            people[rows & (home.district >= 0) & to.label.map(lambda own: not is_called_total(own))].sum(),
            roster,
        )
    outside = pd.concat([own.label[own.district == NOWHERE] for own in (home, to)]).unique()
    if len(outside):
        table.notes.append(f"Left out, as no district of the city: {listed(outside, MOST_NAMED)}.")
    return flows


def _of_matrix(table: Table, roles: Mapping[str, str], roster: Roster) -> Table | None:
    """A row for each pair, if the table has the destinations in its header."""
    headers = list(roster.numbers(table.cells)[0]) if len(roster) else []
    if len(headers) < max(2, min(len(roster), len(table.cells.columns) - 1) / 2):
        return None
    labels = [
        own
        for own in table.cells
        if own not in headers and (own == table.cells.columns[0] or own in table.labels() or is_code(own))
    ]
    if not labels:
        raise table.error("it is a matrix with no column that names each row's district. Add one in front.")
    across = [own for own in table.cells if own not in labels]
    cells = table.cells[labels].astype(object).iloc[np.tile(np.arange(len(table.cells)), len(across))]
    corner = {word for own in labels for word in words_of(own)}
    turned = "destination" in roles or (
        "origin" not in roles and bool(corner & _ENDS["destination"]) and not corner & _ENDS["origin"]
    )
    of_rows, of_columns = list(_ENDS)[:: -1 if turned else 1]
    purposes = [*about(table, _PURPOSE), roles.get("purpose")]
    cells.columns = [
        own if own in purposes else f"{of_rows} {at + 1}{' code' * is_code(own)}"
        for at, own in enumerate(labels)
    ]
    cells[of_columns] = np.repeat(across, len(table.cells))
    cells["trips"] = table.cells[across].to_numpy(object).ravel("F")
    table.notes.append(
        f"It is read as a matrix, with a row for each {of_rows}. If the rows are {of_columns}s: "
        f"{typed('--column', f'{of_columns}={labels[0]}')}."
    )
    return replace(table, cells=cells.reset_index(drop=True))


def _end(table: Table, roles: Mapping[str, str], roster: Roster, role: str) -> Join:
    others = next(words for name, words in _ENDS.items() if name != role)
    among = [
        own for own in table.cells if _ENDS[role] & set(words_of(own)) and not others & set(words_of(own))
    ]
    if role in roles:
        return require_join(table, roster, roles[role], role)
    if not among:
        ways = either(typed("--column", f"{role}={own}") for own in list(table.cells)[:6])
        raise table.error(f"no column is called {role}. Say which has it: {ways}.")
    return require_join(table, roster, among[0] if len(among) == 1 else None, role, among)


def _count_column(table: Table, roles: Mapping[str, str], used: list[str | None]) -> str | None:
    if roles.get("trips") == EACH_ROW:
        return None
    ends = (_ENDS["origin"] | _ENDS["destination"]) - {"work", "trabajo"}
    numeric = [
        own
        for own in table.cells
        if own not in (*used, *table.chosen)
        and table.mostly(own, is_number)
        and not is_code(own)
        and not (ends & set(words_of(own)) and len(words_of(own)) <= 3)
    ]
    column = column_about(table, "trips", _TRIPS, roles, numeric) or next(
        (own for own in numeric if own.lower() == "n"), None
    )
    weight = None if "trips" in roles else weight_column(table, {})
    if column and weight and column != weight:
        ways = either(typed("--column", f"trips={own}") for own in (weight, column))
        raise table.error(f"it has both counts and a survey's weights. Say which to add up: {ways}.")
    if column or weight:
        return column or weight
    named = (
        f"Say which has them: {either(typed('--column', f'trips={own}') for own in numeric[:6])}. "
        if numeric
        else ""
    )
    raise table.error(
        f"no column is called trips or people. {named}If each row is one trip: "
        f"{typed('--column', f'trips={EACH_ROW}')}."
    )


def _added_over(table: Table, home: Join, to: Join, purpose: str | None, used: list[str | None]) -> list[str]:
    """The columns that tell apart the rows of one pair. Modes and the like are added up, but years never."""
    pair = home.label + "\n" + to.label + ("\n" + table.cells[purpose].astype(object) if purpose else "")
    if not pair.duplicated().any():
        return []
    apart = told_apart_by(table, pair, [own for own in used if own])[0]
    for column in (own for own in apart if holds_years(table, own) and own not in table.chosen):
        if not table.holds_dates(column):
            raise table.error(
                f"it has rows for several values of {column!r}. Choose: {ways_to_choose(table, column)}."
            )
    table.notes.append("The rows of one pair are added up" + (f", over {listed(apart)}." if apart else "."))
    return apart


def _by_purpose(table: Table, column: str | None) -> dict[str, pd.Series]:
    every = pd.Series(True, table.cells.index)
    if not column:
        table.notes.append(
            "It names no purpose, so the trips are taken as those to work. School goes by distance."
        )
        return {"work": every}

    def purpose(cell: str) -> str:
        words = " ".join(words_of(cell))
        return next((name for name, own in _PURPOSES.items() if own.fullmatch(words)), "")

    purposes = table.mapped(column, purpose)
    found = {name: purposes == name for name in _PURPOSES if (purposes == name).any()}
    if not found and column in table.chosen:
        table.notes.append("The chosen trips are taken as those to work. School goes by distance.")
        return {"work": every}
    if not found:
        raise table.error(
            f"no value of {column!r} says work or study. Choose the trips to work: "
            f"{ways_to_choose(table, column)}."
        )
    table.notes.extend(
        f"Trips to {name} are {listed(table.cells[column][rows].unique())}." for name, rows in found.items()
    )
    if (purposes == "").any():
        table.notes.append(
            f"Left out, as other purposes: {listed(table.cells[column][purposes == ''].unique())}."
        )
    return found


def _note_coverage(
    table: Table, name: str, matrix: np.ndarray, of_inhabitants: float, roster: Roster
) -> None:
    if not matrix.any():
        raise table.error(
            f"no trip to {name} begins and ends in the city's districts. Check that it is of this city."
        )
    outside, own = 1 - matrix.sum() / of_inhabitants, np.trace(matrix) / matrix.sum()
    table.notes.append(f"{matrix.sum():,.0f} trips to {name}, of which {own:.0%} stay in their district.")
    if outside > 0.005:
        note = f"Another {outside / (1 - outside):.0%} leave the city. Those people get places within it."
        table.notes.append(Doubt(f"Of the trips to {name}: {note}") if outside > _MUCH_OUTSIDE else note)
    if not own and len(roster) > 1:
        table.notes.append(
            Doubt(f"No trip to {name} stays in its own district, so nobody will. Add those trips.")
        )
    if len(without := np.flatnonzero(~matrix.any(axis=1))):
        names = listed((roster.names[own] for own in without), MOST_NAMED)
        table.notes.append(Doubt(f"It has no trips to {name} from {names}, whose people go by distance."))
