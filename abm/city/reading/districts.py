"""Joins a city's tables of districts and its map into the lists of a scenario.

The first of them that has the populations says which districts there are. The others are joined to it.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from abm.city.geography import along_the_curve
from abm.city.reading.maps import Map, built_up_areas
from abm.scenario.city import DISTRICT_LISTS
from abm.scenario.districts import MAX_DISTRICTS
from abm.tables.cells import as_text
from abm.tables.census_columns import about, rounded, tidied
from abm.tables.district_traits import JOBS, NO_COLUMN, TRAITS, Rows
from abm.tables.districts import Listing, has_population, list_districts, list_shapes, over_shapes
from abm.tables.groups import broader_answers, holds_years, several_values, told_apart_by
from abm.tables.joins import MOST_NAMED, Roster, lacking, note_join, require_join
from abm.tables.numbers import is_number
from abm.tables.questions import Guess, answer, as_options, listed
from abm.tables.table import Doubt, Table
from abm.tables.vocabulary import is_called_total
from abm.translation import msg, nmsg

USUAL_SPREAD = 0.3
"""Tuned to the deaths of Santiago's comunas. Rich and poor live in each real district, so those differ less
than generated ones."""
MOST_IN_SHARES = 101
_NARROW = 0.2
_ADDS_WHAT = {
    "deprivation": msg("{column!r} is deprivation: higher is poorer"),
    "wealth": msg("{column!r} is wealth: higher is richer"),
    "jobs": msg("{column!r} counts jobs"),
}


class Source(NamedTuple):
    """A table, and the roles that the user gave its columns."""

    table: Table
    roles: Mapping[str, str]
    is_map: bool = False


def read_districts(tables: list[Source], of_map: tuple[Map, Source] | None) -> dict[str, Any]:
    """The settings, without `city.` in front."""
    sources = [own._replace(table=tidied(own.table)) for own in tables] + ([of_map[1]] if of_map else [])
    main = next((own for own in sources if has_population(own.table, own.roles)), sources[0])
    listing = (
        list_shapes(main.table, main.roles)
        if main.is_map
        else list_districts(main.table, main.roles, drops_empty=of_map is not None)
    )
    roster = Roster(listing.names, listing.codes)
    joined = [(main._replace(table=listing.table), listing.district, listing.used)]
    for other in (own for own in sources if own is not main):
        roles = ["key", *(own for own in ("code", "name") if own not in main.roles)]
        given = next((other.roles[own] for own in roles if own in other.roles), None)
        found = require_join(other.table, roster, given)
        note_join(other.table, found, roster, other.is_map)
        joined.append((other, found.district, found.used))
        if other.is_map:
            _note_without_outline(other.table, listing, lacking(found, roster))
    drawn = next((own for source, own, _ in joined if source.is_map), listing.district)
    kept = np.unique(drawn[drawn >= 0])
    if len(kept) > MAX_DISTRICTS:
        problem = msg(
            "it has {count:,} districts, over the limit of {most:,}.", count=len(kept), most=MAX_DISTRICTS
        )
        mend = msg("Choose one city's with --where COLUMN=VALUE, or use larger districts.")
        raise main.table.question(
            problem, msg("Which rows are your city's?"), broader_answers(listing.table), mend
        )
    people, names = listing.people[kept], [roster.names[own] for own in kept] if len(roster) else []
    settings: dict[str, Any] = {"district_populations": rounded(people)}
    settings |= {"district_names": names} if listing.names or (of_map and names) else {}
    settings |= {"district_codes": [listing.codes[own] for own in kept]} if listing.codes else {}
    settings |= _traits(joined, kept, people, names, skipped={"positions"} if of_map else set())
    if of_map:
        shapes = pd.Series(np.searchsorted(kept, drawn[drawn >= 0]), drawn.index[drawn >= 0])
        settings = _with_outlines(
            settings, of_map[0], shapes, counted=main.roles.get("population") != NO_COLUMN
        )
    elif "district_deprivation" in settings and 0 < np.ptp(settings["district_deprivation"]) < _NARROW:
        wider = answer(
            msg("Give them the usual differences"), "--set", f"city.deprivation_spread={USUAL_SPREAD}"
        )
        fact = msg("Deprivation has a narrow range, so the districts will differ little.")
        mend = msg("For the usual differences: --set city.deprivation_spread={spread}.", spread=USUAL_SPREAD)
        main.table.notes.append(Guess.of(fact, msg("Should they differ more?"), [wider], mend))
    # Neighbors get neighboring numbers, which keeps a run's reads close together.
    if "district_x_km" in settings:
        order = along_the_curve(
            np.array([settings["district_x_km"], settings["district_y_km"]], dtype=float).T
        )
        settings |= {key: [settings[key][at] for at in order] for key in DISTRICT_LISTS if key in settings}
    return settings


def _note_without_outline(table: Table, listing: Listing, without: list[int]) -> None:
    if without:
        names, share = listing.names or listing.codes, listing.people[without].sum() / listing.people.sum()
        table.notes.append(
            Doubt(
                msg(
                    "It has no outline for {districts}. They are left out of the city, with {share:.1%} of "
                    "the people. If they are on the map, give them the same code or name.",
                    districts=listed((names[own] for own in without), MOST_NAMED),
                    share=share,
                )
            )
        )


def _traits(
    joined: list[tuple[Source, pd.Series, list[str]]],
    kept: np.ndarray,
    people: np.ndarray,
    names: list[str],
    skipped: set[str],
) -> dict[str, Any]:
    """Each comes from the table whose column the user named, or else from the first that has it."""
    rows = [
        Rows(_row_for_each(source, district, kept), source.roles, people, names)
        for source, district, _ in joined
    ]
    used, found = [list(own) for _, _, own in joined], dict[str, Any]()
    for name, (read, roles) in TRAITS.items():
        named = [at for at, own in enumerate(rows) if own.roles.keys() & roles]
        for at in () if name in skipped else named or range(len(rows)):
            columns, settings = read(rows[at])
            if settings:
                used[at], found = used[at] + columns, found | settings
                break
    for at, ((table, _, is_map), _, keys) in enumerate(joined):
        if not at:
            if joined[0][0].roles.get("population") == NO_COLUMN:
                counted = nmsg("{count} district", "{count} districts", len(people))
            else:
                counted = nmsg(
                    "{count} district of {people:,.10g} people",
                    "{count} districts of {people:,.10g} people",
                    len(people),
                    people=people.sum(),
                )
            if used[0]:
                table.notes.append(
                    msg("{districts}, from {columns}.", districts=counted, columns=listed(used[0]))
                )
            else:
                table.notes.append(msg("{districts}, from its shapes.", districts=counted))
        elif used[at] != keys:
            table.notes.append(msg("Read from it: {columns}.", columns=listed(used[at][len(keys) :])))
        elif not is_map and (spare := [own for own in rows[at].numeric() if own not in keys]):
            ways = [
                answer(msg(label, column=own), "--column", f"{role}={own}")
                for own in spare
                for role, label in _ADDS_WHAT.items()
            ]
            problem = msg("none of its headers says what it adds.")
            mend = msg("Say so, as in {options}.", options=as_options(ways[: len(_ADDS_WHAT)]))
            raise table.question(problem, msg("Which of these is true?"), ways, mend)
        table.note_unused(used[at])
    return found


def _row_for_each(source: Source, district: pd.Series, kept: np.ndarray) -> Table:
    """Of a district's several rows, jobs are added up. Any other column must be the same in all of them."""
    roles, district = source.roles, district[district.isin(kept)]
    table = source.table.rows(source.table.cells.index.isin(district.index))
    cells = table.cells.astype(object)
    if district.duplicated().any():
        jobs = [table.column(roles["jobs"])] if table.has(roles.get("jobs", "")) else about(table, JOBS)
        varying = [
            own for own in cells if own not in jobs and cells[own].groupby(district).nunique().max() > 1
        ]
        for role, own in roles.items():
            if (
                role not in ("key", "name", "code", "population")
                and table.has(own)
                and table.column(own) in varying
            ):
                raise table.error(
                    msg(
                        "{column!r} differs between the rows of one district. Choose one row for each, with "
                        "--where.",
                        column=own,
                    )
                )
        for column in (own for own in jobs if table.mostly(own, is_number)):
            sums = (over_shapes if source.is_map else _over_rows)(table, column, district)
            cells[column] = sums.map(as_text)
        named = {table.column(own) for own in roles.values() if table.has(own)}
        cells = cells.drop(columns=[own for own in varying if own not in named])
    firsts = district.drop_duplicates()
    numbers = pd.Series(firsts.index, firsts, dtype=object).reindex(kept, fill_value=0)
    return replace(table, cells=cells.reindex(numbers.to_numpy(), fill_value=""))


def _over_rows(table: Table, column: str, district: pd.Series) -> pd.Series:
    """Rows such as sectors are added up only once the user has chosen them, and never with their totals."""
    apart = told_apart_by(table, district, [column])[0]
    for other in (own for own in apart if own not in table.chosen or holds_years(table, own)):
        raise several_values(
            table, other, "" if holds_years(table, other) else msg("To add them up: {option}.")
        )
    if not apart:
        raise table.error(
            msg(
                "row {row} repeats an earlier one's district. Keep one of them.",
                row=district.duplicated().idxmax(),
            )
        )
    totals = table.cells[apart].map(is_called_total).any(axis=1)
    table.notes.append(
        msg(
            "{column!r} is added up over {columns}, without any totals.", column=column, columns=listed(apart)
        )
    )
    return table.numbers(column)[column].mask(totals, 0).groupby(district).transform("sum")


def _with_outlines(
    settings: dict[str, Any], shapes: Map, district: pd.Series, counted: bool
) -> dict[str, Any]:
    names = settings.get("district_names") or [
        msg("district {number}", number=at) for at in range(district.max() + 1)
    ]
    found, people = shapes.outlines(district, names), np.array(settings["district_populations"], dtype=float)
    if not counted:
        found["district_populations"] = rounded(
            np.divide(found["district_area_km2"], sum(found["district_area_km2"]))
        )
        note = msg(
            "With no populations, people are spread evenly over the map, which is true of no real city."
        )
        shapes.table.notes.append(Doubt(note))
    elif people.sum() > MOST_IN_SHARES:
        areas = built_up_areas(shapes.table, found["district_area_km2"], people, names)
        areas = settings.get("district_area_km2", areas)
        found |= {"population": round(people.sum())}
        found |= {"district_area_km2": areas, "size_km2": float(f"{sum(areas):.5g}")} if areas else {}
    if len(set(settings.get("district_deprivation", ()))) > 1:
        found["deprivation_spread"] = USUAL_SPREAD
        shapes.table.notes.append(
            msg(
                "Districts are made to differ as much as Santiago's: city.deprivation_spread = {spread}.",
                spread=USUAL_SPREAD,
            )
        )
    return settings | found
