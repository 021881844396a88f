"""`abm city`."""

from pathlib import Path
from typing import Annotated

import typer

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


def city(
    reading: TableOptions,
    changes: ScenarioOptions,
    scenario: Source = "town",
    ages: Annotated[Path | None, option("TABLE", "People by band of age.")] = None,
    households: Annotated[Path | None, option("TABLE", "Households by size.")] = None,
    districts: Annotated[
        Path | None, option("TABLE", "Each district's population, deprivation and position.")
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
      abm city my_city.toml --mobility google.csv --where Bogota > cautious.toml
      abm city old.toml --upgrade > new.toml
    """
    from abm.city.census import read_with_notes
    from abm.results.storage import prepare_folder, text_writer, write_together
    from abm.scenario.files import read_scenario, to_short_toml
    from abm.scenario.upgrade import upgrade_scenario
    from abm.scenario.warnings import scenario_warnings

    sources = {"ages": ages, "households": households, "districts": districts}
    given = reading.given()
    if mobility and given and any(sources.values()):
        raise InputError(
            "Options such as --where would act on both the census and the mobility file. Write the city "
            "first, and then add to it: abm city CITY.toml --mobility TABLE."
        )
    values, read = read_with_notes(sources, **{} if mobility else given)
    notes = [f"{name}: {' '.join(own)}" for name, own in read]
    values |= changes.overrides()
    # What the source said of itself need not hold of the changed city.
    if values:
        name = out.resolve().name[:200] or "City" if out else "My city"
        values = {"description": "", "name": name} | values
    with warnings_printed():
        source, upgraded = upgrade_scenario(scenario) if upgrade else (scenario, [])
        found = read_scenario(source, values)
    complain("Upgrade", *upgraded)
    if mobility:
        from abm.execution.mobility import with_mobility

        given.pop("totals", None)  # It has none.
        found, said = with_mobility(found, mobility, date_order=date_order, **given)
        notes.append(f"{mobility}: {' '.join(said)}")
    own, listed = found.city, sum(found.city.district_populations)
    notes.append(f"The city has {own.population:,} people, {own.inhabitants_per_house:.3g} to a house.")
    complain("Read", *notes)
    complain("Warning", *scenario_warnings(found))
    if listed > 101 and abs(listed / own.population - 1) > 0.05:
        complain("Warning", f"The districts hold {listed:,.0f} people. Set city.population.")
    if out is None:
        typer.echo(to_short_toml(found).encode(), nl=False)
        return
    prepare_folder(out, ["scenario.toml"], overwrite, mark="scenario.toml")
    write_together(out, {"scenario.toml": text_writer(to_short_toml(found))})
    say(f"Wrote {out / 'scenario.toml'}")
