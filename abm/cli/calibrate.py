"""`abm calibrate`."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from abm.cli import options, tables
from abm.cli.experimenting import Out, Scheduler, Source, Workers, carry_out, of_file, varied
from abm.cli.terminal import say


def calibrate(
    scenario: Source,
    data: Annotated[Path, typer.Argument(metavar="DATA", help="A CSV, TSV or xlsx table of counts.")],
    vary: Annotated[
        list[str] | None,
        Option(
            metavar="KEY=LOW:HIGH", help="A setting to fit, or KEY@DATE for its value from then. Repeatable."
        ),
    ] = None,
    series: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=COLUMN",
            help="Fit only these: cases, deaths, admissions, symptomatic, hospitalized or intensive_care.",
        ),
    ] = None,
    start: Annotated[str | None, Option("--from", metavar="DATE", help="The first date to fit.")] = None,
    end: Annotated[
        str | None, Option("--to", metavar="DATE", help="The last. Left out, the last fifth is held out.")
    ] = None,
    noise: Annotated[
        float | None, Option(metavar="SHARE", help="Of counts, beyond Poisson's. Left out: 0.15.")
    ] = None,
    waves: Annotated[int | None, Option(metavar="N", help="Rounds of runs. Left out: 5.")] = None,
    samples: Annotated[
        int | None, Option(metavar="N", help="Runs in each. Left out: 60, or more for many settings.")
    ] = None,
    members: Annotated[int | None, Option(metavar="N", help="Of the ensemble. Left out: 60.")] = None,
    where: tables.Where = None,
    counts: tables.Counts = None,
    gaps: tables.Gaps = None,
    repeated: tables.Repeated = None,
    date_column: tables.DateColumn = None,
    date_order: tables.DateOrder = None,
    decimal: tables.Decimal = None,
    sheet: tables.Sheet = None,
    assignments: options.Assignments = None,
    seed: options.Seed = None,
    days: options.Days = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Fit a scenario's settings to observed cases, deaths or admissions.

    \b
    Examples:
      abm calibrate my_city.toml cases.csv
      abm calibrate my_city.toml cases.csv --to 2020-07-31 --vary disease.transmissibility=0.01:0.04
    """
    given: dict[str, Any] = {
        "vary": varied(vary),
        "series": options.pairs("--series", series, "deaths=fallecidos") or None,
    }
    given |= {"data": data, "start": start, "end": end, "noise": noise, "waves": waves, "samples": samples}
    given |= {
        "members": members,
        "where": where or None,
        "counts": counts,
        "gaps": gaps,
        "repeated": repeated,
    }
    given |= {"date_column": date_column, "date_order": date_order, "decimal": decimal, "sheet": sheet}
    from abm.experiments.calibration.calibrate import calibrate as function

    overrides = options.assigned(assignments, {"seed": seed, "days": days})
    arguments = of_file("calibrate", function, scenario, overrides, given)
    name = f"{Path(scenario).stem}-calibrated"
    folder = carry_out(
        function, arguments, name, out, overwrite=overwrite, workers=workers, scheduler=scheduler
    )
    say(f"Next: abm run {folder / 'ensemble.toml'} --baseline, or abm rules with that file.")
