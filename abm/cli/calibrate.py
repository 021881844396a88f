"""`abm calibrate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from abm.cli.experiment_job import ExperimentOptions, Source, run_experiment
from abm.cli.options import CountsOptions, option, pairs
from abm.cli.terminal import say


def calibrate(
    reading: CountsOptions,
    options: ExperimentOptions,
    scenario: Source,
    data: Annotated[Path, typer.Argument(metavar="DATA", help="A CSV, TSV or xlsx table of counts.")],
    vary: Annotated[
        list[str] | None,
        option("KEY=LOW:HIGH", "A setting to fit, or KEY@DATE for its value from then. Repeatable."),
    ] = None,
    series: Annotated[
        list[str] | None,
        option(
            "NAME=COLUMN",
            "Fit only these: cases, deaths, admissions, symptomatic, hospitalized or intensive_care.",
        ),
    ] = None,
    start: Annotated[str | None, option("DATE", "The first date to fit.", "--from")] = None,
    end: Annotated[
        str | None, option("DATE", "The last. Left out, the last fifth is held out.", "--to")
    ] = None,
    noise: Annotated[float | None, option("SHARE", "Of counts, beyond Poisson's. Left out: 0.15.")] = None,
    waves: Annotated[int | None, option("N", "Rounds of runs. Left out: 5.")] = None,
    samples: Annotated[
        int | None, option("N", "Runs in each. Left out: 60, or more for many settings.")
    ] = None,
    members: Annotated[int | None, option("N", "Of the ensemble. Left out: 60.")] = None,
) -> None:
    """Fit a scenario's settings to observed cases, deaths or admissions.

    \b
    Examples:
      abm calibrate my_city.toml cases.csv
      abm calibrate my_city.toml cases.csv --to 2020-07-31 --vary disease.transmissibility=0.01:0.04
    """
    given: dict[str, Any] = locals() | vars(reading)
    del given["reading"]
    given["series"] = pairs("--series", series, "deaths=fallecidos") or None
    folder = run_experiment("calibrate", **given)
    say(f"Next: abm run {folder / 'ensemble.toml'} --baseline, or abm rules with that file.")
