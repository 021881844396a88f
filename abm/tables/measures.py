"""A user's table of dated measures: a row for each period, or for each change of level."""

import datetime as dt
from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from abm.tables.census_columns import about, column_about
from abm.tables.dates import excel_date, hour_of
from abm.tables.district_traits import NO_COLUMN
from abm.tables.joins import BLANK, NOWHERE, Roster
from abm.tables.measure_names import NAMES, QUARANTINE, measure_of
from abm.tables.measure_places import districts_of, filled_cells
from abm.tables.numbers import is_missing, number
from abm.tables.questions import (
    Answer,
    Guess,
    answer,
    as_options,
    choose_one,
    column_answers,
    listed,
    say_so,
    say_which,
    typed,
    value_answers,
)
from abm.tables.selection import Condition
from abm.tables.table import Doubt, Table
from abm.tables.vocabulary import words_of
from abm.translation import msg

ROLES = ("measure", "key", "first_day", "last_day", "level")
# untranslated: words in users' files
_MEASURE = "measure medida intervention intervencion policy rule restriction restriccion npi type tipo"
# untranslated: words in users' files
_FIRST, _LAST = (
    "first start inicio from desde begin inicial comienzo",
    "last end termino fin final to hasta until ate fim",
)
_LEVEL = "level step paso fase phase nivel tier semaforo etapa"  # untranslated: words in users' files
_OF_A_PART = {"part", "partial", "parcial", "sector", "parte"}
_NOON, _A_DAY = 12, dt.timedelta(1)


class Period(NamedTuple):
    """A measure's days, both included, in a district or in `NOWHERE` in particular: the whole city."""

    measure: str
    district: int
    first: dt.date
    last: dt.date | None


def read_periods(
    table: Table, roles: Mapping[str, str], roster: Roster, in_force: str | None
) -> list[Period]:
    """`in_force` has the levels at which the measure holds, for a table of changes of level."""
    first, lasts = _date_columns(table, roles)
    named = (
        None
        if roles.get("measure", "") in NAMES and not table.has(roles["measure"])
        else _column(table, "measure", _MEASURE, roles, table.labels())
    )
    level = (
        None
        if lasts and "level" not in roles and not in_force
        else _column(table, "level", _LEVEL, roles, [own for own in table.cells if own != first])
    )
    if in_force and not level:
        raise table.error(msg("--in-force needs a column of levels. Name it with --column level=HEADER."))
    used = [own for own in (first, *lasts, named, level) if own]
    district, keys = districts_of(table, roles, roster, used)
    table, district = table.rows(district.notna()), district.dropna().astype(int)
    measures = _measures(table, named, roles, by_district=bool((district >= 0).any()))
    firsts, ends = _days(table, [first], is_last=False), _days(table, lasts, is_last=True)
    if (undated := firsts.isna()).any():
        raise table.error(
            msg(
                "row {row} has no date in {column!r}. Fill it in, or remove the row.",
                row=undated.idxmax(),
                column=first,
            )
        )
    rows = pd.DataFrame(
        {"measure": measures, "district": district, "first": firsts, "last": ends}, dtype=object
    )
    if level:
        everywhere = rows["district"] == NOWHERE
        if not everywhere.all():  # A level of the whole city takes the place of each district's.
            each = (
                rows[everywhere].assign(district=[range(len(roster))] * everywhere.sum()).explode("district")
            )
            rows = pd.concat([rows[~everywhere], each])
        rows = _while_at_level(table, rows, level, in_force, has_ends=bool(lasts))
    elif not lasts:
        table.notes.append(Doubt(msg("It has no last days, so each measure lasts to the end of the run.")))
    rows = rows[rows["measure"] != ""]
    for row, own in rows.iterrows():
        if own["last"] and own["last"] + _A_DAY < own["first"]:
            raise table.error(
                msg(
                    "row {row} ends ({last}) before it begins ({first}). Mend it.",
                    row=row,
                    last=own["last"],
                    first=own["first"],
                )
            )
    if short := [row for row, own in rows.iterrows() if own["last"] and own["last"] < own["first"]]:
        table.notes.append(
            Doubt(
                msg(
                    "Left out, as they hold at no noon: rows {rows}. Give a curfew by its days, with no "
                    "hours.",
                    rows=listed(short),
                )
            )
        )
    _note_parts(table.rows(table.cells.index.isin(rows.index[rows["district"] >= 0])), [*used, *keys])
    table.note_unused([*used, *keys])
    return [Period(*own) for own in rows.to_numpy().tolist() if not own[3] or own[2] <= own[3]]


def _column(table: Table, role: str, words: str, roles: Mapping[str, str], among: list[str]) -> str | None:
    return None if roles.get(role) == NO_COLUMN else column_about(table, role, words, roles, among)


def _holds_serial_days(table: Table, column: str) -> bool:
    """A spreadsheet's numbers, under a header such as start."""
    named = about(table, f"{_FIRST} {_LAST}", [column])
    return bool(named) and table.mostly(column, lambda cell: bool(excel_date(number(cell, ".") or 0)))


def _is_last(header: str) -> bool:
    """By the first of its words that tells."""
    telling = (own for own in words_of(header) if own in f"{_FIRST} {_LAST}".split())
    return next(telling, "") in _LAST.split()


def _date_columns(table: Table, roles: Mapping[str, str]) -> tuple[str, list[str]]:
    """Several columns of last days are read as one, if no row has two."""
    dated = [own for own in table.cells if table.holds_dates(own) or _holds_serial_days(table, own)]
    lasts = [own for own in dated if _is_last(own)]
    if "last_day" in roles:
        lasts = [table.column(roles["last_day"])] if roles["last_day"] != NO_COLUMN else []
    elif len(lasts) > 1 and (filled_cells(table, lasts) > 1).any():
        ways = column_answers("last_day", lasts)
        problem = msg("several columns may have the last day.")
        raise table.question(problem, msg("Which column should be read?"), ways, choose_one(ways))
    others = [own for own in dated if own not in lasts]
    first = _column(table, "first_day", _FIRST, roles, others) or (others[0] if len(others) == 1 else None)
    if not first:
        ways = column_answers("first_day", others)
        mend = say_which(ways[:4]) if ways else msg("It needs a row for each measure, with its dates.")
        problem = msg("no column is called first_day or start.")
        raise table.question(problem, msg("Which column has the first days?"), ways, mend)
    if not lasts and "last_day" not in roles and (spare := [own for own in others if own != first]):
        ways = column_answers("last_day", spare)
        none = answer(msg("No column has them"), "--column", f"last_day={NO_COLUMN}")
        problem = msg("does another column have the last days?")
        raise table.question(problem, "", [*ways, none], say_so([*ways[:4], none]))
    return first, lasts


def _days(table: Table, columns: list[str], is_last: bool) -> pd.Series:
    """A day counts if the measure holds at its noon. One that starts at 22:00 holds from the next day."""
    found = pd.Series([None] * len(table.cells), table.cells.index, dtype=object)
    for column in (own for own in columns if table.values(own)):
        dates, hours = table.dates(column), table.mapped(column, hour_of, float)
        if (odd := dates.isna() & ~table.mapped(column, is_missing, bool)).any():
            cell = table.where(column, table.cells[column][odd].iloc[0])
            if is_last:
                raise table.error(
                    msg("{cell} is no date. Mend it, or leave it empty if the measure goes on.", cell=cell)
                )
            raise table.error(msg("{cell} is no date. Mend it.", cell=cell))
        moved = (hours > 0) & (hours < _NOON) if is_last else hours > _NOON  # Midnight is a bare date's hour.
        if moved.any():
            table.notes.append(msg("A day counts if the measure holds at its noon."))
        days = dates + pd.to_timedelta(moved * (-1 if is_last else 1), "D")
        found[dates.notna()] = [own.date() for own in days.dropna()]
    return found


def _one_measure_answers() -> list[Answer]:
    return [
        answer(msg("All its rows are the measure {name}", name=own), "--column", f"measure={own}")
        for own in NAMES
    ]


def _measures(table: Table, column: str | None, roles: Mapping[str, str], by_district: bool) -> pd.Series:
    """Each row's, by the name of a rule or a measure; or "" if the model has nothing like it."""
    if not column:
        name = roles.get("measure", NO_COLUMN)
        if name == NO_COLUMN and not by_district:
            columns = [own for own in table.labels() if any(map(measure_of, table.values(own)))]
            ways = column_answers("measure", columns) + _one_measure_answers()
            mend = msg(
                "Name it with --column measure=HEADER, or give the one measure of all its rows, as in "
                "{option}.",
                option=typed("--column", "measure=essential_only"),
            )
            raise table.question(
                msg("no column is called measure."), msg("What names the measure?"), ways, mend
            )
        if name == NO_COLUMN:
            fact = msg("It names no measure, so all are taken as quarantines.")
            mend = msg("For another: --column measure=curfew.")
            ways = [] if "measure" in roles else _one_measure_answers()
            table.notes.append(Guess.of(fact, msg("Are they another measure?"), ways, mend))
        return pd.Series(QUARANTINE if name == NO_COLUMN else name, table.cells.index)
    known = {cell: measure_of(cell) for cell in table.cells[column].unique()}
    if not any(known.values()):
        problem = msg(
            "nothing in {column!r} is a measure of the model, such as {values}. Write them as: {measures}.",
            column=column,
            values=listed(known, 3),
            measures=", ".join(NAMES),
        )
        mend = msg("If all are quarantines: {option}.", option=typed("--column", f"measure={QUARANTINE}"))
        ways = [] if "measure" in roles else _one_measure_answers()
        raise table.question(problem, msg("Or are all its rows one measure?"), ways, mend)
    table.notes.extend(
        msg("{cell!r} is {measure}.", cell=cell[:60], measure=own)
        for cell, own in known.items()
        if own and own != cell
    )
    if unknown := [cell or BLANK for cell, own in known.items() if not own]:
        table.notes.append(
            Doubt(
                msg(
                    "Left out, as not clearly one measure of the model: {names}. Its measures are: "
                    "{measures}.",
                    names=listed(unknown, 30),
                    measures=", ".join(NAMES),
                )
            )
        )
    return table.mapped(column, known.get)


def _while_at_level(
    table: Table, rows: pd.DataFrame, column: str, in_force: str | None, has_ends: bool
) -> pd.DataFrame:
    """Each row holds until the next of its district."""
    levels = sorted(table.values(column))
    if not (chosen := Condition("", in_force or "", False).among(levels)):
        ways = value_answers("--in-force", levels)
        problem = msg("{column!r} has the levels {levels}.", column=column, levels=listed(levels))
        mend = msg(
            "Say at which the measure is in force: {options}. Several take commas between them.",
            options=as_options(ways[:6]),
        )
        raise table.question(problem, msg("At which is the measure in force?"), ways, mend)
    if column in table.chosen:
        raise table.error(
            msg(
                "the other rows of {column!r} say when a level ends, so do not leave them out with --where.",
                column=column,
            )
        )
    rows = rows.assign(holds=table.cells[column].isin(chosen)[rows.index].to_numpy()).sort_values(
        ["first", "holds"], kind="stable"
    )
    keys = ["measure", "district"]
    if (mixed := rows.groupby([*keys, "first"])["holds"].transform("nunique") > 1).any():
        table.notes.append(
            Doubt(
                msg(
                    "Rows {rows} give a district two levels on one day. The measure is taken to hold.",
                    rows=listed(rows.index[mixed]),
                )
            )
        )
    rows = rows if has_ends else rows.drop_duplicates([*keys, "first"], keep="last")
    if not has_ends:
        following = rows.groupby(keys)["first"].shift(-1)
        rows["last"] = pd.Series(
            [own - _A_DAY if pd.notna(own) else None for own in following], rows.index, dtype=object
        )
    if has_ends:
        note = msg("It is in force where {column!r} is {levels}.")
    else:
        note = msg("It is in force where {column!r} is {levels}, until the district's next row.")
    table.notes.append(msg(note, column=column, levels=listed(sorted(chosen))))
    return rows[rows["holds"]].drop(columns="holds")


def _note_parts(table: Table, used: list[str]) -> None:
    # untranslated: words in users' files
    for column in (own for own in about(table, "scope alcance extent cobertura") if own not in used):
        if parts := [own for own in table.values(column) if _OF_A_PART & set(words_of(own))]:
            without = answer(msg("Leave them out"), "--where", f"{column}!={','.join(parts)}")
            fact = msg(
                "{count} periods are of part of a district, but bind all of it here.",
                count=table.cells[column].isin(parts).sum(),
            )
            mend = msg("To leave them out: {option}.", option=without.as_typed)
            table.notes.append(Doubt.of(fact, msg("Should they be left out?"), [without], mend))
