"""`abm.read_city`: a user's map and tables of districts, ages, households and trips, as settings."""

import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from abm.city.reading.districts import Source, read_districts
from abm.city.reading.sources import Notes, Sources, open_sources
from abm.errors import ScenarioWarning
from abm.scenario.city import DISTRICT_LISTS, CitySettings
from abm.scenario.districts import flows_as_text
from abm.scenario.fields import LEFT_OUT
from abm.scenario.files import ScenarioSource, read_scenario
from abm.tables.ages import read_ages
from abm.tables.census_columns import rounded
from abm.tables.district_ages import read_ages_by_district
from abm.tables.districts import spare_figures
from abm.tables.flows import read_flows
from abm.tables.households import read_households
from abm.tables.joins import Roster
from abm.tables.questions import Guess, column_answers
from abm.tables.selection import Where
from abm.tables.table import Doubt, Table, TableSource
from abm.translation import msg


def read_city(
    *,
    ages: TableSource | None = None,
    households: TableSource | None = None,
    districts: TableSource | Sequence[TableSource] | None = None,
    map: str | os.PathLike[str] | None = None,
    flows: TableSource | None = None,
    scenario: ScenarioSource | None = None,
    where: Where = (),
    columns: Mapping[str, str] | None = None,
    totals: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    layer: str | None = None,
    crs: str | None = None,
) -> dict[str, Any]:
    """Settings by dotted key, to put over a scenario, from a map and from tables as files or DataFrames.

    Args:
        ages, households, districts: People by age, of the city or of each district; households by size; and
            one or more tables with a row for each district. The first two may have a row for each person.
        map: A GeoJSON, a Shapefile or a GeoPackage of the districts' outlines. It needs the extra `geo`.
        flows: Trips between districts, to work and perhaps to school.
        scenario: With no `districts` or `map`, the scenario to whose districts `ages` and `flows` are joined.
        where: As in `read_cases`; a year also chooses among columns. It acts on each table that has it.
        columns: The column of a role, in place of any guess. docs/tables.md and docs/maps.md list the roles.
        totals, decimal, sheet: As in `read_cases`.
        layer: Of a GeoPackage, or the map of a zip that has several.
        crs: The map's projection, such as "EPSG:32719", if the file has none or a wrong one.

    Returns:
        The settings. What is doubtful, such as a district with no outline, draws a `ScenarioWarning`.
    """
    given = {"ages": ages, "households": households, "districts": districts, "map": map, "flows": flows}
    sources = open_sources(given, where, columns, totals, decimal, sheet, layer=layer, crs=crs)
    found = city_of(sources, None if scenario is None else read_scenario(scenario).city)
    for name, notes in sources.notes():
        for doubt in (own for own in notes if isinstance(own, Doubt)):
            named = Doubt(name, ": ", doubt, asks=name + ": " + doubt.asks, answers=doubt.answers)
            warnings.warn(named, ScenarioWarning, stacklevel=2)
    return found


def read_with_notes(tables: Mapping[str, TableSource | None], **options: Any) -> tuple[dict[str, Any], Notes]:
    """The settings; and each table's name, with how it was understood."""
    sources = open_sources(tables, **options)
    return city_of(sources, None), sources.notes()


def city_of(sources: Sources, base: CitySettings | None) -> dict[str, Any]:
    """By dotted key. If the sources list no districts, those of `base` hold."""
    found: dict[str, Any] = {}
    if sources.districts or sources.map:
        found = {"districts": LEFT_OUT, **{key: [] for key in DISTRICT_LISTS}}
        found |= read_districts(sources.districts, sources.map)
        found |= _left_over(found, base) | _inequality(found, base, sources.tables()[0])
    listed = found or (dict(vars(base)) if base else {})
    roster = Roster(listed.get("district_names", ()), listed.get("district_codes", ()))
    if ages := sources.others.get("ages"):
        found |= _ages(ages, roster, listed)
    if households := sources.others.get("households"):
        found |= read_households(households.table, households.roles)
    if flows := sources.others.get("flows"):
        found |= {"district_work_flows": [], "district_school_flows": []}
        for purpose, matrix in read_flows(flows.table, flows.roles, roster).items():
            found[f"district_{purpose}_flows"] = [flows_as_text(own) for own in matrix]
        if found.get("district_jobs") and all(found["district_work_flows"] or [""]):
            found["district_jobs"] = []
            flows.table.notes.append(msg("These trips take the place of the districts' jobs."))
    if base and base.travel == "list" and (sources.map or flows or found.get("district_jobs")):
        found["travel"] = "map"
    return {f"city.{key}": value for key, value in found.items()}


def _left_over(found: dict[str, Any], base: CitySettings | None) -> dict[str, Any]:
    """What went with the districts that are replaced."""
    blanks = {"district_age_bands": [], "deprivation_spread": LEFT_OUT}
    return {key: own for key, own in blanks.items() if key not in found and base and getattr(base, key)}


def _inequality(found: dict[str, Any], base: CitySettings | None, table: Table) -> dict[str, Any]:
    """Real districts get no made-up poverty."""
    usual = CitySettings().inequality
    if found["district_deprivation"]:
        return {"inequality": usual} if base and base.inequality == 0 else {}
    if not found["district_names"] or (base and base.inequality not in (0, usual)):
        return {}
    fact = msg("No column gives their deprivation, so all districts are equally rich.")
    ask = msg("Does one of these give it, with higher for poorer?")
    mend = msg("Name one with --column deprivation=HEADER.")
    table.notes.append(Guess.of(fact, ask, column_answers("deprivation", spare_figures(table)), mend))
    return {"inequality": 0.0}


def _ages(source: Source, roster: Roster, listed: Mapping[str, Any]) -> dict[str, Any]:
    if not (found := read_ages_by_district(source.table, source.roles, roster)):
        if listed.get("district_ages"):
            source.table.notes.append(msg("The districts' own ages are shifted alike, to sum to these."))
        return read_ages(source.table, source.roles)
    if listed.get("district_ages"):
        source.table.notes.append(msg("These take the place of what the districts had of ages."))
    # The two tables may be of different years, so each district's ages are taken as shares of its people.
    ages = np.array(found["district_ages"], dtype=float)
    people = np.array(listed.get("district_populations") or np.ones(len(ages)))
    return found | {"age_pyramid": rounded(people @ (ages / ages.sum(axis=1, keepdims=True)))}
