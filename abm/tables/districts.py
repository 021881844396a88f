"""A user's table of districts: their people, and perhaps their names, deprivation and position."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from abm.errors import InputError
from abm.tables.cells import as_text
from abm.tables.census_columns import (
    PEOPLE,
    about,
    column_about,
    of_the_sexes,
    require_counts,
    rounded,
    tidied,
)
from abm.tables.groups import holds_years, told_apart_by, unchosen, ways_to_choose
from abm.tables.numbers import is_number
from abm.tables.questions import either, listed, typed
from abm.tables.table import Table
from abm.tables.totals import rows_to_sum
from abm.tables.vocabulary import MEN, PLACE, SEX, WOMEN, is_unknown, speaks_of_total, words_of

ROLES = ("name", "population", "deprivation", "wealth", "longitude", "latitude", "x", "y")
_DEPRIVATION = "deprivation poverty privacion pobreza marginacion marginalization rezago carencia ipm nbi"
_AXES = {
    "longitude": "longitude longitud lon lng long",
    "latitude": "latitude latitud lat",
    "x": "x east easting este",
    "y": "y north northing norte",
}
_OF_A_PART = frozenset(f"{MEN} {WOMEN} mas fem urban urbana rural".split())
_OF_AN_ORDER = {"rank", "ranking", "lugar", "decile", "decil", "quintile", "quintil"}
_KM_A_DEGREE = 111.2
_MOSTLY_REPEATED = 0.45
_MOST_KM_ACROSS, _MOST_ROWS = 1000, 2000


def read_districts(table: Table, roles: Mapping[str, str]) -> dict[str, Any]:
    """The `district_` lists, in the table's order."""
    table = tidied(table)
    role = "wealth" if "wealth" in roles else "deprivation"
    deprivation = column_about(table, role, _DEPRIVATION, roles)
    table, people = _with_population(table, roles, deprivation)
    name = _name_column(table, roles)
    table = _only_districts(table, name, people)
    counts = table.numbers(people)
    require_counts(table, counts)
    if (empty := counts[people] == 0).any():
        cell = table.cells[name or people][empty].iloc[0]
        mend = typed("--where", f"{name}!={cell}" if empty.sum() == 1 and name else f"{people}!=0")
        raise table.error(f"the district of row {empty.idxmax()} has no people. Leave it out: {mend}.")
    found: dict[str, Any] = {"district_populations": rounded(counts[people])}
    if name:
        found["district_names"] = [own[:100] for own in table.cells[name]]
    if deprivation:
        found["district_deprivation"] = _deprivation(table, deprivation, roles, counts[people])
    axes, positions = _positions(table, roles)
    used = [own for own in (name, people, deprivation, *axes) if own]
    table.notes.append(
        f"{len(counts)} districts of {counts[people].sum():,.10g} people, from {listed(used)}."
    )
    table.note_unused(used)
    return found | positions


def _with_population(table: Table, roles: Mapping[str, str], deprivation: str | None) -> tuple[Table, str]:
    """The table, and its column of people. That may be the sum of two, as of men and women."""
    named = roles.get("population", "")
    numeric = [own for own in table.cells if table.mostly(own, is_number)]
    men, women = of_the_sexes(table, numeric)
    if "+" in named and not table.has(named):
        parts = [table.column(own) for own in named.split("+")]
    elif (
        not named
        and len(men) == len(women) == 1
        and not about(table, f"{PEOPLE} total", {*numeric} - {*men, *women})
    ):
        parts = men + women
    else:
        return table, _population_column(table, roles, deprivation)
    sums = table.numbers(*parts).sum(axis=1, skipna=False).map(as_text)
    return replace(table, cells=table.cells.drop(columns=parts).assign(**{"+".join(parts): sums})), "+".join(
        parts
    )


def _population_column(table: Table, roles: Mapping[str, str], deprivation: str | None) -> str:
    numeric = [own for own in table.cells if own != deprivation and table.mostly(own, is_number)]
    whole = [own for own in numeric if not _OF_A_PART & set(words_of(own))]
    if people := column_about(table, "population", f"{PEOPLE} total", roles, whole):
        return people
    if len(numeric) == 1 and numeric[0].isdecimal() and len(numeric[0]) == 4:  # It is called by its year.
        return numeric[0]
    counts = [
        own
        for own in numeric
        if not any("." in cell[-3:] and cell[-2:] != ".0" for cell in table.values(own))
    ]
    ways = (
        f" Say which: {either(typed('--column', f'population={own}') for own in counts[-4:])}."
        if counts
        else ""
    )
    raise table.error(f"no column is called population. It has: {listed(table.cells)}.{ways}")


def _name_column(table: Table, roles: Mapping[str, str]) -> str | None:
    """Of a town's name and its region's, it is the one with the most different values."""
    labels = [own for own in table.labels() if not set(SEX.split()) & set(words_of(own))]
    most = max((len(table.values(own)) for own in labels), default=0)
    finest = [own for own in labels if len(table.values(own)) >= most / 2]
    return column_about(table, "name", PLACE, roles, finest) or max(
        labels, key=lambda own: len(table.values(own)), default=None
    )


def _only_districts(table: Table, name: str | None, people: str) -> Table:
    """Less its totals, and its row for people of no known district."""
    for column in (own for own in table.cells if own != people and holds_years(table, own)):
        if name and len(table.values(column)) > 1 and table.cells[name].duplicated().mean() > 0.3:
            raise table.error(
                f"it has rows for several values of {column!r}. Choose: {ways_to_choose(table, column)}."
            )
    if len(table.cells) > _MOST_ROWS:
        broadest = sorted(
            (own for own in table.labels() if len(table.values(own)) > 1),
            key=lambda own: len(table.values(own)),
        )
        ways = f", as in {ways_to_choose(table, broadest[0])}" if broadest else ""
        raise table.error(f"it has over {_MOST_ROWS:,} rows. Choose one city's{ways}.")
    if name and (unknown := table.mapped(name, is_unknown, bool)).any() and not unknown.all():
        table.notes.append(f"Left out as no district: {listed(table.cells[name][unknown])}.")
        table = table.rows(~unknown)
    if name:
        table = _with_chosen_rows_added(table, name, people)
        named = table.rows(~table.mapped(name, lambda own: speaks_of_total(own) or not own, bool))
        # A few names may come twice: a region's total often has its capital's.
        if named.cells[name].duplicated().mean() > _MOSTLY_REPEATED:
            raise _repeated(named, name, people)
    table = table.rows(rows_to_sum(table, table.cells[table.labels()], table.numbers(people).to_numpy()))
    return _with_distinct_names(table, name, people) if name else table


def _with_chosen_rows_added(table: Table, name: str, people: str) -> Table:
    """A district may have a row for each age or sex. To choose several of those is to add them."""
    chosen = [own for own in table.chosen if own != name and len(table.values(own)) > 1]
    keys = table.cells[[name, *chosen]].astype(object)
    if not chosen or keys.duplicated().any() or keys[name].duplicated().mean() <= _MOSTLY_REPEATED:
        return table
    by_district = table.numbers(people)[people].set_axis(pd.MultiIndex.from_frame(keys)).unstack(name)
    groups = by_district.index.to_frame(index=False)
    sums = by_district[rows_to_sum(table, groups, by_district.to_numpy())].sum()
    table.notes.append(f"The people are summed over {listed(chosen)}.")
    firsts = table.cells[~keys[name].duplicated()].drop(columns=chosen)
    return replace(table, cells=firsts.assign(**{people: firsts[name].astype(object).map(sums).map(as_text)}))


def _with_distinct_names(table: Table, name: str, people: str) -> Table:
    """Two regions may each have a Centro. They become Centro (Norte) and Centro (Sur)."""
    names = table.cells[name].astype(object)
    if not (twice := names.duplicated(keep=False) & (names != "")).any():
        return table
    for column in (own for own in table.labels() if own != name and not holds_years(table, own)):
        longer = names.mask(twice, names + " (" + table.cells[column].astype(object) + ")")
        if not longer[twice].duplicated().any():
            table.notes.append(
                f"Names that come twice are told apart by {column!r}: {listed(longer[twice])}."
            )
            return replace(table, cells=table.cells.assign(**{name: longer}))
    raise _repeated(table.rows(names != ""), name, people)


def _repeated(table: Table, name: str, people: str) -> InputError:
    names = table.cells[name]
    apart = unchosen(table, told_apart_by(table, names, [name, people])[0], [name])
    mend = f"Choose rows, as in {ways_to_choose(table, apart[0])}" if apart else "Give each its own name"
    return table.error(f"{table.where(name, names[names.duplicated()].iloc[0])} comes twice. {mend}.")


def _positions(table: Table, roles: Mapping[str, str]) -> tuple[list[str], dict[str, Any]]:
    """The columns of the positions, and the settings."""
    numeric = [own for own in table.cells if table.mostly(own, is_number) or not table.values(own)]
    degrees = [column_about(table, own, _AXES[own], roles, numeric) for own in ("longitude", "latitude")]
    in_degrees = any(degrees) and not roles.keys() & {"x", "y"}
    short = [own for own in numeric if len(words_of(own)) <= 2]  # In Spanish, y is also "and".
    east, north = (
        degrees if in_degrees else (column_about(table, own, _AXES[own], roles, short) for own in "xy")
    )
    if not (east and north):
        if east or north:
            raise table.error(
                f"{east or north!r} is half a position. Give x and y, or longitude and latitude."
            )
        return [], {}
    x, y = (_whole_column(table, own) for own in (east, north))
    if in_degrees:
        if x.abs().max() > 360 or y.abs().max() > 90:
            raise table.error(f"{east!r} and {north!r} are no degrees. Check their decimal mark.")
        x, y = x * _KM_A_DEGREE * np.cos(np.radians(y.mean())), y * _KM_A_DEGREE
    elif max(np.ptp(x), np.ptp(y)) > _MOST_KM_ACROSS:
        x, y = x / 1000, y / 1000
        table.notes.append("Positions are taken to be in meters.")
    return [east, north], {
        "district_x_km": rounded((x - x.min()).round(3)),
        "district_y_km": rounded((y - y.min()).round(3)),
    }


def _whole_column(table: Table, column: str) -> pd.Series:
    values = table.numbers(column, small=True)[column]
    if values.isna().any():
        raise table.error(
            f"row {values.isna().idxmax()} has no {column!r}. Fill it in, or remove the column."
        )
    return values


def _deprivation(table: Table, column: str, roles: Mapping[str, str], people: pd.Series) -> list[float]:
    """A share stays. Of any other scale only the order and the gaps are known."""
    index, words = _whole_column(table, column), set(words_of(column))
    if words & _OF_AN_ORDER and not roles.keys() & {"deprivation", "wealth"}:
        raise table.error(
            f"{column!r} may count from the poorest or from the richest. If higher is poorer, say "
            f"{typed('--column', f'deprivation={column}')}; if richer, "
            f"{typed('--column', f'wealth={column}')}."
        )
    how = "taken as it is"
    if words & {*PEOPLE.split(), "number", "numero"} and index.max() > 100:
        index, how = (table.numbers(column)[column] / people).clip(upper=1), "divided by the population"
    elif index.between(0, 100).all() and index.max() > 10 and not words & _OF_AN_ORDER:
        index, how = index / 100, "taken as a percentage"
    elif not index.between(0, 1).all():
        index = 0.5 + (index - (index.max() + index.min()) / 2) / 2 / (np.ptp(index) or 1)
        how = "put between 0.25 and 0.75"
    table.notes.append(f"Deprivation is {how}; higher is {'richer' if 'wealth' in roles else 'poorer'}.")
    return rounded((1 - index if "wealth" in roles else index).round(4))
