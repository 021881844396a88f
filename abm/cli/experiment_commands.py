"""`abm sweep`, `abm rules`, `abm compare`, `abm sensitivity`, `abm frontier` and `abm calibrate`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from abm.cli.experiment_job import (
    ExperimentOptions,
    Outcome,
    Replicates,
    Source,
    Vary,
    run_and_save,
    run_experiment,
)
from abm.cli.options import Assumptions, CountsOptions, option, pairs
from abm.cli.terminal import say
from abm.errors import InputError


def sweep(
    options: ExperimentOptions,
    scenario: Source = "town",
    vary: Vary = None,
    replicates: Replicates = None,
    samples: Annotated[int | None, option("N", "Points to take from the ranges with no step.")] = None,
    design: Annotated[str | None, option("NAME", "Of those: lhs (Latin hypercube) or sobol.")] = None,
    outcome: Outcome = None,
    precision: Annotated[
        str | None, option("WIDTH", "Add replicates until its interval is this narrow: 200, or 5%.")
    ] = None,
    max_replicates: Annotated[int | None, option("N", "For --precision. Left out: 200.")] = None,
) -> None:
    """Run every combination of some settings' values.

    \b
    Examples:
      abm sweep lockdown --vary rules.essential_only.first_day=10:40:10 --replicates 10
      abm sweep town --vary city.free_area=0.05:0.3 --vary disease.transmissibility=0.01:0.03 --samples 64
      abm sweep compliance_and_timing
    """
    run_experiment("sweep", **locals())


def rules(
    options: ExperimentOptions,
    scenario: Source = "town",
    replicates: Annotated[int | None, option("N", "Of each. Left out: as many as settle the leader.")] = None,
    max_replicates: Annotated[
        int | None, option("N", "The most to take to settle the leader. Left out: 80.")
    ] = None,
    assumptions: Assumptions = False,
) -> None:
    """Run all 32 combinations of the five rules, rank them, and give each rule its share of the effect.

    \b
    Example:
      abm rules strict_enforced --days 365 --replicates 20
    """
    run_experiment(
        "rules",
        options,
        scenario,
        replicates=replicates,
        max_replicates=max_replicates,
        assumptions=assumptions or None,
    )


def compare(
    options: ExperimentOptions,
    scenarios: Annotated[
        list[str], Argument(metavar="SCENARIO...", help="Two or more, the reference first.")
    ],
    replicates: Replicates = None,
    assumptions: Assumptions = False,
) -> None:
    """Run scenarios side by side, on the same replicates.

    \b
    Example:
      abm compare town strict_ignored strict_enforced --days 365
    """
    from abm.experiments.compare import compare as function

    named = {Path(own).stem: options.read(own) for own in scenarios}
    if len(named) < len(scenarios):
        raise InputError("Two of the scenarios have one name. Rename one of the files.")
    drawn = {"assumptions": True} if assumptions else {}
    run_and_save(function, {"scenarios": named, "replicates": replicates, **drawn}, "compare", options)


def sensitivity(
    options: ExperimentOptions,
    scenario: Source = "town",
    vary: Vary = None,
    method: Annotated[str | None, option("NAME", "morris (the default; few runs) or sobol.")] = None,
    samples: Annotated[int | None, option("N", "Left out: 20 for morris, 128 for sobol.")] = None,
    replicates: Replicates = None,
    outcome: Outcome = None,
) -> None:
    """Find which settings the outcomes depend on, and how much is just chance.

    \b
    Examples:
      abm sensitivity lockdown
      abm sensitivity town --method sobol --vary city.free_area=0.05:0.3 --vary behavior.shop_visits=1:5
    """
    run_experiment("sensitivity", **locals())


def frontier(
    options: ExperimentOptions,
    scenario: Source = "town",
    vary: Vary = None,
    health: Annotated[str | None, option("OUTCOME", "Left out: deaths, as expected deaths.")] = None,
    cost: Annotated[str | None, option("OUTCOME", "Left out: work_days_lost+school_days_lost.")] = None,
    limits: Annotated[
        list[str] | None, option("OUTCOME<=N", "Put it in quotes. Repeatable.", "--limit")
    ] = None,
    assurance: Annotated[
        float | None, option("SHARE", "Of replicates that must keep the limits. Left out: 0.9.")
    ] = None,
    budget: Annotated[int | None, option("N", "Policies to try. Left out: 300.")] = None,
    replicates: Replicates = None,
    fresh_replicates: Annotated[int | None, option("N", "For the winners. Left out: 20.")] = None,
) -> None:
    """Search for the policies that no other beats on both health and cost.

    \b
    Examples:
      abm frontier protect_intensive_care
      abm frontier strict_enforced --limit "peak_hospitalized<=100" --cost income_lost
    """
    run_experiment("frontier", **locals())


def calibrate(
    reading: CountsOptions,
    options: ExperimentOptions,
    scenario: Source,
    data: Annotated[Path, Argument(metavar="DATA", help="A table of counts.")],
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
    given: dict[str, Any] = locals() | reading.given()
    del given["reading"]
    given["series"] = pairs("--series", series, "deaths=fallecidos") or None
    folder = run_experiment("calibrate", **given)
    say(f"Next: abm run {folder / 'ensemble.toml'} --baseline, or abm rules with that file.")
