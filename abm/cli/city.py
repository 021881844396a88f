"""`abm city`."""

from pathlib import Path
from typing import Annotated

import typer

from abm.cli.options import Overwrite, ScenarioOptions, Source, TableOptions, option, warnings_printed
from abm.cli.terminal import complain, say


def city(
    reading: TableOptions,
    changes: ScenarioOptions,
    scenario: Source = "town",
    ages: Annotated[Path | None, option("TABLE", "People by band of age.")] = None,
    households: Annotated[Path | None, option("TABLE", "Households by size.")] = None,
    districts: Annotated[
        Path | None, option("TABLE", "Each district's population, deprivation and position.")
    ] = None,
    out: Annotated[
        Path | None, option("DIR", "Where to write scenario.toml. Left out, it is printed.")
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Write a scenario of your city, from your numbers and tables.

    \b
    Example:
      abm city --set city.population=450000 --ages ages.csv --districts districts.xlsx > my_city.toml
    """
    from abm.city.census import read_with_notes
    from abm.results.storage import prepare_folder, text_writer, write_together
    from abm.scenario.files import read_scenario, to_short_toml
    from abm.scenario.warnings import scenario_warnings

    sources = {"ages": ages, "households": households, "districts": districts}
    values, read = read_with_notes(sources, **reading.given())
    notes = [f"{name}: {' '.join(own)}" for name, own in read]
    values |= changes.overrides()
    # What the source said of itself need not hold of the changed city.
    if values:
        name = out.resolve().name[:200] or "City" if out else "My city"
        values = {"description": "", "name": name} | values
    with warnings_printed():
        found = read_scenario(scenario, values)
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
