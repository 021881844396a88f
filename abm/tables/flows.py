"""A user's table of trips between districts: a row for each pair, or a matrix."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from abm.tables.census_columns import PEOPLE, about, column_about, require_counts, tidied
from abm.tables.groups import holds_years, row_answers, several_values, told_apart_by, ways_to_choose
from abm.tables.joins import MOST_NAMED, NOWHERE, Join, Roster, is_code, require_join
from abm.tables.numbers import is_number
from abm.tables.questions import Guess, answer, as_options, column_answers, listed, sentences
from abm.tables.table import Doubt, Table
from abm.tables.tallies import EACH_ROW, weight_column
from abm.tables.vocabulary import is_called_total, word_set, words_of
from abm.translation import msg, nmsg

ROLES = ("origin", "destination", "purpose", "trips")
# untranslated: words in users' files
_ENDS = {
    "origin": word_set("origin origen origem orig from home residence residencia desde source"),
    "destination": word_set("destination destino dest to work workplace trabajo hacia target"),
}
# untranslated: words in users' files
_TRIPS = f"trips viajes viagens flow flows flujo commuters workers trabajadores {PEOPLE} count total value"
_PURPOSE = "purpose proposito motivo reason"  # untranslated: words in users' files
# untranslated: a pattern
_GOING = r"((home based|trips? to|going to|go to|to|ir al?|ir ao|al|ao|a|para( el| o)?) )?"
_PURPOSES = {
    "work": re.compile(f"{_GOING}(work|working|trabajo|trabajar|trabalho|commute|commuting)"),
    "school": re.compile(
        f"{_GOING}(study|school|education|estudios?|estudiar|escuela|educacion|estudo|escola|educacao)"
    ),
}
"""With any further word, as in "looking for work", it is another purpose."""
_MUCH_OUTSIDE = 0.25
_GOING_TO = {"work": msg("to work"), "school": msg("to school")}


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
        table.notes.append(
            nmsg("{count:,} blank count is taken as 0.", "{count:,} blank counts are taken as 0.", blank)
        )
    people = trips.iloc[:, 0].fillna(0)
    ends = {"origin": home.used[0], "destination": to.used[0]}
    if count:
        table.notes.append(
            msg(
                "Trips go from {origin!r} to {destination!r}, and are counted in {column!r}.",
                column=count,
                **ends,
            )
        )
    else:
        table.notes.append(msg("Trips go from {origin!r} to {destination!r}, and each row is one.", **ends))
    apart = _added_over(table, home, to, purpose, [*used, count]) if count else []
    for column in (own for own in apart if len(table.values(own)) > 1):
        if (totals := table.mapped(column, is_called_total, bool)).any():
            table.notes.append(
                msg(
                    "Left out as totals of other rows: {rows}.",
                    rows=listed(table.cells[column][totals].unique()),
                )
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
            _GOING_TO[name],
            matrix,
            people[rows & (home.district >= 0) & to.label.map(lambda own: not is_called_total(own))].sum(),
            roster,
        )
    outside = pd.concat([own.label[own.district == NOWHERE] for own in (home, to)]).unique()
    if len(outside):
        table.notes.append(
            msg("Left out, as no district of the city: {places}.", places=listed(outside, MOST_NAMED))
        )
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
        raise table.error(
            msg("it is a matrix with no column that names each row's district. Add one in front.")
        )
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
    table.notes.append(_matrix_note(labels[0], turned, is_said="destination" in roles))
    return replace(table, cells=cells.reset_index(drop=True))


def _matrix_note(column: str, turned: bool, is_said: bool) -> str:
    if turned:
        fact = msg("It is read as a matrix, with a row for each destination.")
        other = answer(msg("The rows are origins"), "--column", f"origin={column}")
        mend = msg("If the rows are origins: {option}.", option=other.as_typed)
    else:
        fact = msg("It is read as a matrix, with a row for each origin.")
        other = answer(msg("The rows are destinations"), "--column", f"destination={column}")
        mend = msg("If the rows are destinations: {option}.", option=other.as_typed)
    return Guess.of(fact, msg("Is it the other way round?"), [] if is_said else [other], mend)


def _end(table: Table, roles: Mapping[str, str], roster: Roster, role: str) -> Join:
    others = next(words for name, words in _ENDS.items() if name != role)
    among = [
        own for own in table.cells if _ENDS[role] & set(words_of(own)) and not others & set(words_of(own))
    ]
    if role in roles:
        return require_join(table, roster, roles[role], role)
    if not among:
        taken = {table.column(own) for own in roles.values() if table.has(own)}
        places = [own for own in table.cells if own not in taken and roster.numbers(table.values(own))[0]]
        ways = column_answers(role, places or table.cells)
        problem = msg("no column is called {role}.", role=role)
        ask = (
            msg("Which column says where trips begin?")
            if role == "origin"
            else msg("Which column says where trips end?")
        )
        raise table.question(
            problem, ask, ways, msg("Say which has it: {options}.", options=as_options(ways[:6]))
        )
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
        ways = column_answers("trips", (weight, column))
        problem = msg("it has both counts and a survey's weights.")
        mend: str = msg("Say which to add up: {options}.", options=as_options(ways))
        raise table.question(problem, msg("Which column has the counts?"), ways, mend)
    if column or weight:
        return column or weight
    ways = column_answers("trips", numeric)
    single = answer(msg("None: each row is one trip"), "--column", f"trips={EACH_ROW}")
    mend = sentences(
        msg("Say which has them: {options}.", options=as_options(ways[:6])) if ways else "",
        msg("If each row is one trip: {option}.", option=single.as_typed),
    )
    problem = msg("no column is called trips or people.")
    raise table.question(problem, msg("Which column has the counts?"), [*ways, single], mend)


def _added_over(table: Table, home: Join, to: Join, purpose: str | None, used: list[str | None]) -> list[str]:
    """The columns that tell apart the rows of one pair. Modes and the like are added up, but years never."""
    pair = home.label + "\n" + to.label + ("\n" + table.cells[purpose].astype(object) if purpose else "")
    if not pair.duplicated().any():
        return []
    apart = told_apart_by(table, pair, [own for own in used if own])[0]
    for column in (own for own in apart if holds_years(table, own) and own not in table.chosen):
        if not table.holds_dates(column):
            raise several_values(table, column)
    if apart:
        table.notes.append(msg("The rows of one pair are added up, over {columns}.", columns=listed(apart)))
    else:
        table.notes.append(msg("The rows of one pair are added up."))
    return apart


def _by_purpose(table: Table, column: str | None) -> dict[str, pd.Series]:
    every = pd.Series(True, table.cells.index)
    if not column:
        table.notes.append(
            msg("It names no purpose, so the trips are taken as those to work. School goes by distance.")
        )
        return {"work": every}

    def purpose(cell: str) -> str:
        words = " ".join(words_of(cell))
        return next((name for name, own in _PURPOSES.items() if own.fullmatch(words)), "")

    purposes = table.mapped(column, purpose)
    found = {name: purposes == name for name in _PURPOSES if (purposes == name).any()}
    if not found and column in table.chosen:
        table.notes.append(msg("The chosen trips are taken as those to work. School goes by distance."))
        return {"work": every}
    if not found:
        problem = msg("no value of {column!r} says work or study.", column=column)
        mend = msg("Choose the trips to work: {options}.", options=ways_to_choose(table, column))
        raise table.question(problem, msg("Which are the trips to work?"), row_answers(table, column), mend)
    for name, rows in found.items():
        values = listed(table.cells[column][rows].unique())
        table.notes.append(msg("Trips {to_where} are {values}.", to_where=_GOING_TO[name], values=values))
    if (purposes == "").any():
        table.notes.append(
            msg(
                "Left out, as other purposes: {purposes}.",
                purposes=listed(table.cells[column][purposes == ""].unique()),
            )
        )
    return found


def _note_coverage(
    table: Table, to_where: str, matrix: np.ndarray, of_inhabitants: float, roster: Roster
) -> None:
    if not matrix.any():
        raise table.error(
            msg(
                "no trip {to_where} begins and ends in the city's districts. Check that it is of this city.",
                to_where=to_where,
            )
        )
    outside, own = 1 - matrix.sum() / of_inhabitants, np.trace(matrix) / matrix.sum()
    table.notes.append(
        msg(
            "{trips:,.0f} trips {to_where}, of which {share:.0%} stay in their district.",
            trips=matrix.sum(),
            to_where=to_where,
            share=own,
        )
    )
    if outside > 0.005:
        note = msg(
            "Another {share:.0%} leave the city. Those people get places within it.",
            share=outside / (1 - outside),
        )
        if outside > _MUCH_OUTSIDE:
            note = Doubt(msg("Of the trips {to_where}: {note}", to_where=to_where, note=note))
        table.notes.append(note)
    if not own and len(roster) > 1:
        note = msg(
            "No trip {to_where} stays in its own district, so nobody will. Add those trips.",
            to_where=to_where,
        )
        table.notes.append(Doubt(note))
    if len(without := np.flatnonzero(~matrix.any(axis=1))):
        names = listed((roster.names[own] for own in without), MOST_NAMED)
        note = msg(
            "It has no trips {to_where} from {districts}, whose people go by distance.",
            to_where=to_where,
            districts=names,
        )
        table.notes.append(Doubt(note))
