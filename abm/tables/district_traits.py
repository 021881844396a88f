"""What a table may say of each district besides its people: deprivation, jobs, ages, households, position."""

import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from abm.errors import InputError
from abm.tables.census_columns import PEOPLE, column_about, require_counts, rounded
from abm.tables.numbers import is_missing, is_number
from abm.tables.questions import Answer, Guess, answer, listed
from abm.tables.table import Doubt, Table
from abm.tables.vocabulary import words_of
from abm.translation import msg

ROLES = (
    *("deprivation", "wealth", "jobs", "household_size", "over_60", "over_65", "area"),
    *("longitude", "latitude", "x", "y"),
)
NO_COLUMN = "none"
"""As a role's column: it is not to be read, whatever the headers say."""
# untranslated: words in users' files
DEPRIVATION = "deprivation poverty privacion pobreza marginacion marginalization rezago carencia ipm nbi"
JOBS = "jobs empleos empregos"  # untranslated: words in users' files
_WEALTH = "stratum estrato"  # untranslated: words in users' files
# untranslated: words in users' files
AXES = {
    "longitude": "longitude longitud lon lng long",
    "latitude": "latitude latitud lat",
    "x": "x east easting este",
    "y": "y north northing norte",
}
_HOUSEHOLD_SIZE = re.compile(r"(household|hh) size|tama(no|nho) .*(hogar|domicilio)|per household|por hogar")
_POVERTY_RATE = re.compile(r"poverty rate|(tasa|taxa) (de )?pobreza")
_NO_JOBS = {"informal", "informales", "share", "%", "per", "por", "lost", "perdidos"}
_OF_AN_ORDER = {"rank", "ranking", "lugar", "decile", "decil", "quintile", "quintil"}
_KM_A_DEGREE, _MOST_KM_ACROSS = 111.2, 1000
_LARGEST_MEAN_HOUSEHOLD, _MOST_OLD_IN_PERCENT = 30, 60
_MEND_OR_DO_WITHOUT = msg("Mend it, or do without the column: {option}.")


class Rows(NamedTuple):
    """A table with a row for each district, and the districts' people and names in the same order."""

    table: Table
    roles: Mapping[str, str]
    people: np.ndarray
    names: list[str]

    def column(self, role: str, words: str, among: list[str] | None = None) -> str | None:
        """As `column_about`. A guess takes only a column of numbers."""
        if self.roles.get(role) == NO_COLUMN:
            return None
        return column_about(self.table, role, words, self.roles, self.numeric() if among is None else among)

    def numeric(self, pattern: re.Pattern[str] | None = None) -> list[str]:
        """The columns of numbers, or those of them whose headers fit."""
        table = self.table
        return [
            own
            for own in table.cells
            if table.mostly(own, is_number) and (not pattern or pattern.search(" ".join(words_of(own))))
        ]

    def only(self, role: str, pattern: re.Pattern[str]) -> str | None:
        """The column that the user named, or else the only one whose header fits."""
        if role in self.roles:
            return self.column(role, "")
        found = [own for own in self.numeric(pattern) if own not in self.roles.values()]
        return found[0] if len(found) == 1 else None

    def whole(self, role: str, column: str | None) -> str | None:
        """A column that was only guessed is passed over if it has gaps."""
        if column and role not in self.roles and self.table.mapped(column, is_missing, bool).any():
            self.table.notes.append(msg("{column!r} has blanks, so it is not used.", column=column))
            return None
        return column

    def values(self, column: str, role: str, small: bool = True) -> pd.Series:
        """With none missing."""
        values = self.table.numbers(column, small=small)[column]
        if (missing := values.isna().to_numpy()).any():
            row = values.index[missing][0]  # It is 0 for a district that the table lacks.
            which = msg("row {row}", row=row) if row else self.names[missing.argmax()][:40]
            problem = msg("{district} has no {column!r}.", district=which, column=column)
            raise self.unusable(problem, role, column, msg("Fill it in, or do without the column: {option}."))
        return values

    def unusable(self, problem: str, role: str, column: str, mend: str = _MEND_OR_DO_WITHOUT) -> InputError:
        """The refusal of a column that the city can do without. `mend` has a field for that `option`."""
        without = answer(msg("Do without {column!r}", column=column), "--column", f"{role}={NO_COLUMN}")
        ask = msg("Mend the file, or go on without that column?")
        return self.table.question(problem, ask, [without], msg(mend, option=without.as_typed))


Trait = tuple[list[str], dict[str, Any]]
"""The columns that were read, and the settings. Both are empty if the table does not have it."""


def _deprivation(rows: Rows) -> Trait:
    """A share stays. Of any other scale only the order and the gaps are known."""
    table, roles = rows.table, rows.roles
    role = "wealth" if "wealth" in roles else "deprivation"
    column = rows.column(role, DEPRIVATION, list(table.cells))
    column = column or (None if role in roles else rows.only(role, _POVERTY_RATE))
    if not column and role not in roles and (column := rows.column("wealth", _WEALTH)):
        role = "wealth"
    if not column:
        return [], {}
    index, words = rows.values(column, role), set(words_of(column))
    if words & _OF_AN_ORDER and role not in roles:
        poorer, richer = (_direction(own, column) for own in ("deprivation", "wealth"))
        problem = msg("{column!r} may count from the poorest or from the richest.", column=column)
        mend = msg(
            "If higher is poorer, say {poorer}; if richer, {richer}.",
            poorer=poorer.as_typed,
            richer=richer.as_typed,
        )
        raise table.question(problem, msg("What does a higher value mean?"), [poorer, richer], mend)
    how = msg("taken as it is")
    counted = words & {*PEOPLE.split(), "number", "numero"} or (
        words & {"poverty", "pobreza", "poor", "pobres"}
        and not (index % 1).any()
        and (index <= rows.people).all()
    )
    if counted and index.max() > 100:
        index = (table.numbers(column)[column] / rows.people).clip(upper=1)
        how = msg("divided by the population")
    elif index.between(0, 100).all() and index.max() > 10 and not words & _OF_AN_ORDER:
        index, how = index / 100, msg("taken as a percentage")
    elif not index.between(0, 1).all():
        index = 0.5 + (index - (index.max() + index.min()) / 2) / 2 / (np.ptp(index) or 1)
        how = msg("put between 0.25 and 0.75")
    index = 1 - index if role == "wealth" else index
    if role == "wealth":
        table.notes.append(msg("Deprivation is {how}; higher is richer.", how=how))
    else:
        table.notes.append(msg("Deprivation is {how}; higher is poorer.", how=how))
    if rows.names and np.ptp(index):
        order = np.array(rows.names)[np.argsort(index.to_numpy())]
        other = _direction("deprivation" if role == "wealth" else "wealth", column)
        fact = msg(
            "So the poorest is {poorest} and the richest {richest}.",
            poorest=listed(order[-1:]),
            richest=listed(order[:1]),
        )
        mend = msg("If it is the other way round: {option}.", option=other.as_typed)
        ways = [] if "wealth" in roles else [other]  # No further option overrules that role.
        table.notes.append(Guess.of(fact, msg("Is it the other way round?"), ways, mend))
    return [column], {"district_deprivation": rounded(index.round(4))}


def _direction(role: str, column: str) -> Answer:
    label = msg("Higher is richer") if role == "wealth" else msg("Higher is poorer")
    return answer(label, "--column", f"{role}={column}")


def _jobs(rows: Rows) -> Trait:
    plain = [own for own in rows.numeric() if not _NO_JOBS & set(words_of(own))]
    if not (column := rows.whole("jobs", rows.column("jobs", JOBS, plain))):
        return [], {}
    jobs = rows.values(column, "jobs", small=False)
    require_counts(rows.table, jobs.to_frame())
    rows.table.notes.append(
        msg("{column!r} is taken as the jobs that are in each district, whoever holds them.", column=column)
    )
    return [column], {"district_jobs": rounded(jobs)}


def _household_size(rows: Rows) -> Trait:
    if not (column := rows.whole("household_size", rows.only("household_size", _HOUSEHOLD_SIZE))):
        return [], {}
    sizes = rows.values(column, "household_size")
    if (odd := ~sizes.between(1, _LARGEST_MEAN_HOUSEHOLD)).any():
        problem = msg(
            "row {row} of {column!r} is no mean household size, from 1 to {largest}.",
            row=odd.idxmax(),
            column=column,
            largest=_LARGEST_MEAN_HOUSEHOLD,
        )
        raise rows.unusable(problem, "household_size", column)
    mean = round(float(rows.people.sum() / (rows.people / sizes).sum()), 4)
    return [column], {"district_household_size": rounded(sizes), "inhabitants_per_house": mean}


def _old(rows: Rows) -> Trait:
    for age in sorted((60, 65), key=lambda own: f"over_{own}" not in rows.roles):
        role = f"over_{age}"
        pattern = re.compile(rf"^(share |pct )?(over|mayores( de)?) {age}( share| pct| percent| %|$)")
        if not (column := rows.whole(role, rows.only(role, pattern))):
            continue
        old = rows.values(column, role)
        note = msg("{column!r} is taken as a share of people aged {age} or more.")
        if old.max() > _MOST_OLD_IN_PERCENT:
            old = rows.values(column, role, small=False) / rows.people
            note = msg("{column!r} is taken as a count of people aged {age} or more.")
        elif old.max() > 1:
            old, note = old / 100, msg("{column!r} is taken as a percentage of people aged {age} or more.")
        if (odd := ~old.between(0, 1)).any():
            problem = msg(
                "row {row} of {column!r} is no part of its district's people.",
                row=odd.idxmax(),
                column=column,
            )
            raise rows.unusable(problem, role, column)
        rows.table.notes.append(msg(note, column=column, age=age))
        ages = [rounded([1 - own, own]) for own in old.round(5)]
        return [column], {"district_age_bands": [0, age], "district_ages": ages}
    return [], {}


def _area(rows: Rows) -> Trait:
    """It is never guessed, since a table's area usually has countryside in it."""
    if not (column := rows.column("area", "")):
        return [], {}
    area = rows.values(column, "area")
    if (area <= 0).any():
        raise rows.table.error(
            msg(
                "row {row} of {column!r} is no area. Give it in km², above 0.",
                row=(area <= 0).idxmax(),
                column=column,
            )
        )
    if rows.people.sum() > 101 and (density := rows.people.sum() / area.sum()) < 300:
        rows.table.notes.append(
            Doubt(
                msg(
                    "{column!r} gives {density:.3g} people per km². Is it the built-up area, in km²?",
                    column=column,
                    density=density,
                )
            )
        )
    return [column], {"district_area_km2": rounded(area)}


def _positions(rows: Rows) -> Trait:
    table, roles = rows.table, rows.roles
    if any(roles.get(own) == NO_COLUMN for own in AXES):
        return [], {}
    numeric = [own for own in table.cells if table.mostly(own, is_number) or not table.values(own)]
    degrees = [rows.column(own, AXES[own], numeric) for own in ("longitude", "latitude")]
    in_degrees = any(degrees) and not roles.keys() & {"x", "y"}
    short = [own for own in numeric if len(words_of(own)) <= 2]  # In Spanish, y is also "and".
    east, north = degrees if in_degrees else (rows.column(own, AXES[own], short) for own in "xy")
    if not (east and north):
        if east or north:
            raise table.error(
                msg(
                    "{column!r} is half a position. Give x and y, or longitude and latitude.",
                    column=east or north,
                )
            )
        return [], {}
    x, y = (rows.values(own, "longitude" if in_degrees else "x") for own in (east, north))
    if in_degrees:
        if x.abs().max() > 360 or y.abs().max() > 90:
            raise table.error(
                msg(
                    "{east!r} and {north!r} are no degrees. Check their decimal mark.", east=east, north=north
                )
            )
        x, y = x * _KM_A_DEGREE * np.cos(np.radians(y.mean())), y * _KM_A_DEGREE
    elif max(np.ptp(x), np.ptp(y)) > _MOST_KM_ACROSS:
        x, y = x / 1000, y / 1000
        table.notes.append(msg("Positions are taken to be in meters."))
    return [east, north], {
        "district_x_km": rounded((x - x.min()).round(3)),
        "district_y_km": rounded((y - y.min()).round(3)),
    }


TRAITS: dict[str, tuple[Callable[[Rows], Trait], tuple[str, ...]]] = {
    "deprivation": (_deprivation, ("deprivation", "wealth")),
    "jobs": (_jobs, ("jobs",)),
    "household_size": (_household_size, ("household_size",)),
    "ages": (_old, ("over_60", "over_65")),
    "area": (_area, ("area",)),
    "positions": (_positions, tuple(AXES)),
}
"""Each one's reader, and the roles that name its columns."""
