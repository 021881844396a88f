"""A user's table of dated measures: a row for each period, or for each change of level."""

import datetime as dt
import re
from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from abm.errors import InputError
from abm.tables.census_columns import about, column_about
from abm.tables.dates import excel_date, hour_of
from abm.tables.district_traits import NO_COLUMN
from abm.tables.joins import NOWHERE, Join, Roster, is_code, join, note_join, require_join
from abm.tables.measure_names import NAMES, QUARANTINE, measure_of
from abm.tables.numbers import is_missing, number
from abm.tables.questions import either, listed, typed
from abm.tables.selection import Condition
from abm.tables.table import Doubt, Table
from abm.tables.vocabulary import PLACE, is_called_total, word_set, words_of

ROLES = ("measure", "key", "first_day", "last_day", "level")
_MEASURE = "measure medida intervention intervencion policy rule restriction restriccion npi type tipo"
_FIRST, _LAST = (
    "first start inicio from desde begin inicial comienzo",
    "last end termino fin final to hasta until ate fim",
)
_LEVEL = "level step paso fase phase nivel tier semaforo etapa"
_DISTRICT = word_set(
    "district districts distrito localidad localidades alcaldia municipio municipality comuna comunas barrio "
    "bairro borough ward neighborhood neighbourhood zone zona area place lugar location where donde"
)
_ABOVE_A_CITY = word_set("country pais state estado region entidad city ciudad cidade iso")
_EVERYWHERE = re.compile(
    "citywide|everywhere|(the )?((whole|entire|all|toda) )?((the|la|a) )?(city|ciudad|cidade)( wide)?"
)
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
        raise table.error("--in-force needs a column of levels. Name it with --column level=HEADER.")
    used = [own for own in (first, *lasts, named, level) if own]
    district, keys = _districts(table, roles, roster, used)
    table, district = table.rows(district.notna()), district.dropna().astype(int)
    measures = _measures(table, named, roles, by_district=bool((district >= 0).any()))
    firsts, ends = _days(table, [first], is_last=False), _days(table, lasts, is_last=True)
    if (undated := firsts.isna()).any():
        raise table.error(f"row {undated.idxmax()} has no date in {first!r}. Fill it in, or remove the row.")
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
        table.notes.append(Doubt("It has no last days, so each measure lasts to the end of the run."))
    rows = rows[rows["measure"] != ""]
    for row, own in rows.iterrows():
        if own["last"] and own["last"] + _A_DAY < own["first"]:
            raise table.error(f"row {row} ends ({own['last']}) before it begins ({own['first']}). Mend it.")
    if short := [row for row, own in rows.iterrows() if own["last"] and own["last"] < own["first"]]:
        table.notes.append(
            Doubt(
                f"Left out, as they hold at no noon: rows {listed(short)}. Give a curfew by its days, with "
                "no hours."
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


def _filled(table: Table, columns: list[str]) -> pd.Series:
    return pd.concat([~table.mapped(own, is_missing, bool) for own in columns], axis=1).sum(axis=1)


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
    elif len(lasts) > 1 and (_filled(table, lasts) > 1).any():
        ways = either(typed("--column", f"last_day={own}") for own in lasts)
        raise table.error(f"several columns may have the last day. Choose one: {ways}.")
    others = [own for own in dated if own not in lasts]
    first = _column(table, "first_day", _FIRST, roles, others) or (others[0] if len(others) == 1 else None)
    if not first:
        ways = (
            f"Say which: {either(typed('--column', f'first_day={own}') for own in others[:4])}."
            if others
            else "It needs a row for each measure, with its dates."
        )
        raise table.error(f"no column is called first_day or start. {ways}")
    if not lasts and "last_day" not in roles and (spare := [own for own in others if own != first]):
        ways = either(typed("--column", f"last_day={own}") for own in [*spare[:4], NO_COLUMN])
        raise table.error(f"does another column have the last days? Say so: {ways}.")
    return first, lasts


def _days(table: Table, columns: list[str], is_last: bool) -> pd.Series:
    """A day counts if the measure holds at its noon. One that starts at 22:00 holds from the next day."""
    found = pd.Series([None] * len(table.cells), table.cells.index, dtype=object)
    for column in (own for own in columns if table.values(own)):
        dates, hours = table.dates(column), table.mapped(column, hour_of, float)
        if (odd := dates.isna() & ~table.mapped(column, is_missing, bool)).any():
            mend = ", or leave it empty if the measure goes on" * is_last
            raise table.error(
                f"{table.where(column, table.cells[column][odd].iloc[0])} is no date. Mend it{mend}."
            )
        moved = (hours > 0) & (hours < _NOON) if is_last else hours > _NOON  # Midnight is a bare date's hour.
        if moved.any():
            table.notes.append("A day counts if the measure holds at its noon.")
        days = dates + pd.to_timedelta(moved * (-1 if is_last else 1), "D")
        found[dates.notna()] = [own.date() for own in days.dropna()]
    return found


def _is_of_districts(header: str) -> bool:
    words = set(words_of(header))
    return bool(words & _DISTRICT or is_code(header)) and not words & _ABOVE_A_CITY


def _is_everywhere(cell: str) -> bool:
    return is_called_total(cell) or bool(_EVERYWHERE.fullmatch(" ".join(words_of(cell))))


def _districts(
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
            raise InputError(
                f"{error} If all is for the whole city: {typed('--column', f'key={NO_COLUMN}')}."
            ) from None
    # A city and its central district may have one name.
    if found and "key" not in roles and found.label.nunique() == 1 and not set(found.used) & set(places):
        name = found.used[-1]
        raise table.error(
            f"{found.label.iloc[0][:40]!r} may be the city or its district. Say which: "
            f"{typed('--column', f'key={NO_COLUMN}')} for the city, or {typed('--column', f'key={name}')}."
        )
    if not found:
        several = [
            own
            for own in about(table, "country pais city ciudad cidade region state estado name nombre", among)
            if len(table.values(own)) > 1 and own not in table.chosen
        ]
        if several and "key" not in roles:
            raise table.error(
                f"{several[0]!r} has several values, and none is a district of the city. Choose rows, as in "
                f"{typed('--where', f'{several[0]}={table.values(several[0])[0]}')}, or if all are of the "
                f"whole city: {typed('--column', f'key={NO_COLUMN}')}."
            )
        return pd.Series(NOWHERE, table.cells.index), []
    is_blank = _filled(table, found.used) == 0
    whole = (found.district < 0) & (is_blank | found.label.map(_is_everywhere))
    note_join(table, Join(found.district[~whole], found.used, found.label[~whole]), roster)
    if (lost := (found.district < 0) & ~whole).any():
        table.notes.append(
            Doubt(
                f"No district is called {listed(found.label[lost].unique())}. If one is misspelled, its "
                "measure is lost."
            )
        )
    if whole.any():
        table.notes.append(
            f"Taken as for the whole city, since they name no district: rows {listed(whole.index[whole])}."
        )
    for cell in found.label[(found.district < 0) & ~whole].unique():
        if sum(map(bool, roster.numbers(re.split(r"[,;/]| y | and ", cell))[0])) > 1:
            raise table.error(
                f"{table.where(found.used[-1], cell)} names several districts. Give each its own row."
            )
    return found.district.where((found.district >= 0) | whole), found.used


def _measures(table: Table, column: str | None, roles: Mapping[str, str], by_district: bool) -> pd.Series:
    """Each row's, by the name of a rule or a measure; or "" if the model has nothing like it."""
    if not column:
        name = roles.get("measure", NO_COLUMN)
        if name == NO_COLUMN and not by_district:
            raise table.error(
                "no column is called measure. Name it with --column measure=HEADER, or give the one measure "
                f"of all its rows, as in {typed('--column', 'measure=essential_only')}."
            )
        if name == NO_COLUMN:
            table.notes.append(
                "It names no measure, so all are taken as quarantines. For another: --column measure=curfew."
            )
        return pd.Series(QUARANTINE if name == NO_COLUMN else name, table.cells.index)
    known = {cell: measure_of(cell) for cell in table.cells[column].unique()}
    if not any(known.values()):
        raise table.error(
            f"nothing in {column!r} is a measure of the model, such as {listed(known, 3)}. Write them as: "
            f"{', '.join(NAMES)}. If all are quarantines: {typed('--column', f'measure={QUARANTINE}')}."
        )
    table.notes.extend(f"{cell[:60]!r} is {own}." for cell, own in known.items() if own and own != cell)
    if unknown := [cell or "(blank)" for cell, own in known.items() if not own]:
        table.notes.append(
            Doubt(
                f"Left out, as not clearly one measure of the model: {listed(unknown, 30)}. Its measures "
                f"are: {', '.join(NAMES)}."
            )
        )
    return table.mapped(column, known.get)


def _while_at_level(
    table: Table, rows: pd.DataFrame, column: str, in_force: str | None, has_ends: bool
) -> pd.DataFrame:
    """Each row holds until the next of its district."""
    levels = sorted(table.values(column))
    if not (chosen := Condition("", in_force or "", False).among(levels)):
        ways = either(typed("--in-force", own) for own in levels[:6])
        raise table.error(
            f"{column!r} has the levels {listed(levels)}. Say at which the measure is in force: {ways}. "
            "Several take commas between them."
        )
    if column in table.chosen:
        raise table.error(
            f"the other rows of {column!r} say when a level ends, so do not leave them out with --where."
        )
    rows = rows.assign(holds=table.cells[column].isin(chosen)[rows.index].to_numpy()).sort_values(
        ["first", "holds"], kind="stable"
    )
    keys = ["measure", "district"]
    if (mixed := rows.groupby([*keys, "first"])["holds"].transform("nunique") > 1).any():
        table.notes.append(
            Doubt(
                f"Rows {listed(rows.index[mixed])} give a district two levels on one day. The measure is "
                "taken to hold."
            )
        )
    rows = rows if has_ends else rows.drop_duplicates([*keys, "first"], keep="last")
    if not has_ends:
        following = rows.groupby(keys)["first"].shift(-1)
        rows["last"] = pd.Series(
            [own - _A_DAY if pd.notna(own) else None for own in following], rows.index, dtype=object
        )
    table.notes.append(
        f"It is in force where {column!r} is {listed(sorted(chosen))}"
        + ("." if has_ends else ", until the district's next row.")
    )
    return rows[rows["holds"]].drop(columns="holds")


def _note_parts(table: Table, used: list[str]) -> None:
    for column in (own for own in about(table, "scope alcance extent cobertura") if own not in used):
        if parts := [own for own in table.values(column) if _OF_A_PART & set(words_of(own))]:
            table.notes.append(
                Doubt(
                    f"{table.cells[column].isin(parts).sum()} periods are of part of a district, but bind "
                    f"all of it here. To leave them out: {typed('--where', column + '!=' + ','.join(parts))}."
                )
            )
