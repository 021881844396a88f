"""`abm city`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from abm.cli import terminal
from abm.cli.options import (
    DateOrder,
    Overwrite,
    ScenarioOptions,
    Source,
    TableOptions,
    option,
    warnings_printed,
)
from abm.cli.terminal import complain, say
from abm.errors import InputError
from abm.translation import joined, msg

if TYPE_CHECKING:
    from abm.scenario.city import CitySettings

_MANY = 2_000_000


def city(
    reading: TableOptions,
    changes: ScenarioOptions,
    scenario: Source = "town",
    ages: Annotated[
        Path | None, option("TABLE", "People by band of age, in the city or in each district.")
    ] = None,
    households: Annotated[Path | None, option("TABLE", "Households by size.")] = None,
    districts: Annotated[
        list[Path] | None,
        option("TABLE", "Each district's population, deprivation, jobs and so on. Repeatable."),
    ] = None,
    map_file: Annotated[
        Path | None, option("FILE", "The districts' outlines: GeoJSON, Shapefile or GeoPackage.", "--map")
    ] = None,
    layer: Annotated[str | None, option("NAME", "Of a map file that has several.")] = None,
    crs: Annotated[
        str | None, option("CODE", "The map's projection, like EPSG:32719, if it names none.")
    ] = None,
    flows: Annotated[Path | None, option("TABLE", "Trips to work and school, between districts.")] = None,
    measures: Annotated[
        Path | None, option("TABLE", "Dated measures, by district too, or the Oxford tracker's levels.")
    ] = None,
    in_force: Annotated[
        str | None, option("LEVELS", "In a table of levels by district, those at which the measure holds.")
    ] = None,
    mobility: Annotated[
        Path | None, option("TABLE", "Google's mobility file, to set people's own caution week by week.")
    ] = None,
    date_order: DateOrder = None,
    upgrade: Annotated[
        bool,
        typer.Option("--upgrade", help="Rewrite an older scenario for today's model, and say what changes."),
    ] = False,
    out: Annotated[
        Path | None, option("DIR", "Where to write scenario.toml. Left out, it is printed.")
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Write a scenario of your city, from your numbers and tables.

    \b
    Examples:
      abm city --set city.population=450000 --ages ages.csv --districts districts.xlsx > my_city.toml
      abm city --map comunas.zip --districts comunas.csv --flows commuting.csv --out my_city
      abm city my_city --measures quarantines.csv --out quarantined
      abm city my_city.toml --mobility google.csv --where Bogota > cautious.toml
      abm city old.toml --upgrade > new.toml
    """
    from abm.city.census import city_of
    from abm.city.reading.measures import add_measures
    from abm.city.reading.sources import open_sources
    from abm.results.storage import prepare_folder, text_writer, write_together
    from abm.scenario.files import read_scenario, to_short_toml
    from abm.scenario.upgrade import upgrade_scenario
    from abm.scenario.warnings import scenario_warnings

    files = {"districts": districts or None, "map": map_file, "ages": ages, "households": households}
    files |= {"flows": flows, "measures": measures}
    given = reading.given()
    if mobility and given and any(files.values()):
        raise InputError(
            msg(
                "Options such as --where would act on both the census and the mobility file. Write the city "
                "first, and then add to it: abm city CITY.toml --mobility TABLE."
            )
        )
    if in_force and not measures:
        raise InputError(msg("--in-force is for a table of --measures. Give one, or leave it out."))
    if date_order and not (measures or mobility):
        complain("Warning", msg("--date-order has no effect: it is for --measures and --mobility."))
    sources = open_sources(files, **{} if mobility else given, date_order=date_order, layer=layer, crs=crs)
    with warnings_printed():
        source, upgraded = upgrade_scenario(scenario) if upgrade else (scenario, [])
        overrides = changes.overrides()
        base = read_scenario(source) if any(files.values()) else None
        values = (
            _with_size(city_of(sources, base.city if base else None), overrides, is_new=scenario == "town")
            | overrides
        )
        # What the source said of itself need not hold of the changed city.
        if values or measures:
            name = out.resolve().name[:200] or "City" if out else msg("My city")
            values = {"description": "", "name": name} | values
        found = read_scenario(base or source, values)
        if measures:
            found = add_measures(found, sources.others["measures"], in_force)
    complain("Upgrade", *upgraded)
    read = sources.notes()
    if mobility:
        from abm.execution.mobility import with_mobility

        given.pop("totals", None)  # It has none.
        found, said = with_mobility(found, mobility, date_order=date_order, **given)
        read.append((str(mobility), said))
    _tell(read, found.city, is_chosen=bool(map_file) and "city.population" in overrides)
    complain("Warning", *scenario_warnings(found))
    if out is None:
        typer.echo(to_short_toml(found).encode(), nl=False)
        return
    prepare_folder(out, ["scenario.toml"], overwrite, mark="scenario.toml")
    write_together(out, {"scenario.toml": text_writer(to_short_toml(found))})
    say(msg("Wrote {file}", file=out / "scenario.toml"))


def _with_size(values: dict[str, Any], overrides: dict[str, Any], is_new: bool) -> dict[str, Any]:
    """Only a new city takes its people, area and households from them. Other people keep the density."""
    people, area = (values.pop(f"city.{own}", None) for own in ("population", "size_km2"))
    if not is_new and values.get("city.district_household_size"):
        values.pop("city.inhabitants_per_house", None)
    if not (people and is_new):
        return values
    wanted = overrides.get("city.population")
    part = wanted / people if isinstance(wanted, int | float) and 0 < wanted < 1e12 else 1
    return (
        values
        | {"city.population": people}
        | ({"city.size_km2": float(f"{area * part:.5g}")} if area else {})
    )


def _tell(read: list[tuple[str, list[str]]], city: "CitySettings", is_chosen: bool) -> None:
    from abm.city.reading.districts import MOST_IN_SHARES
    from abm.tables.table import Doubt

    for name, notes in read:
        for note in notes:
            terminal.listener.hear("Read", note, name)
    complain(
        "Read",
        *(
            name + ": " + joined(" ", (one for one in own if not isinstance(one, Doubt)))
            for name, own in read
        ),
        heard=False,
    )
    size = {"people": city.population, "household": city.inhabitants_per_house}
    whole = msg("The city has {people:,} people, {household:.3g} to a house.", **size)
    if city.district_outlines and city.size_km2:
        whole = msg(
            "The city has {people:,} people, {household:.3g} to a house, on {area:,.4g} km².",
            area=city.size_km2,
            **size,
        )
    if city.simulated > _MANY and city.district_outlines:
        whole += " " + msg("For quick runs of a sample: --set city.scale=20.")
    complain("Read", whole, heard=False)
    complain(
        "Warning",
        *(name + ": " + one for name, own in read for one in own if isinstance(one, Doubt)),
        heard=False,
    )
    listed = sum(city.district_populations)
    if listed > MOST_IN_SHARES and abs(listed / city.population - 1) > 0.05 and not is_chosen:
        complain(
            "Warning", msg("The districts hold {people:,.0f} people. Set city.population.", people=listed)
        )
