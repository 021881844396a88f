"""`abm sweep`, `abm rules`, `abm compare`, `abm sensitivity` and `abm frontier`."""

from pathlib import Path
from typing import Annotated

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
from abm.cli.options import Assumptions, option
from abm.errors import InputError
from abm.translation import msg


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
    given_names: Annotated[
        list[str] | None, option("NAME", "What to call each scenario, in order. Repeatable.", "--name")
    ] = None,
) -> None:
    """Run scenarios side by side, on the same replicates.

    \b
    Example:
      abm compare town strict_ignored strict_enforced --days 365
    """
    from abm.experiments.compare import compare as function

    names = [Path(own).stem for own in scenarios]
    # Files of one name, such as two forecasts' acting.toml, are told apart by their folders.
    names = [
        Path(own).resolve().parent.name if names.count(name) > 1 and Path(own).is_file() else name
        for name, own in zip(names, scenarios, strict=True)
    ]
    if given_names and not len(set(filter(str.strip, given_names))) == len(given_names) == len(scenarios):
        raise InputError(
            msg(
                "Give one --name for each of the {count} scenarios, and each a different one.",
                count=len(scenarios),
            )
        )
    names = given_names or names
    named = {name: options.read(own) for name, own in zip(names, scenarios, strict=True)}
    if len(named) < len(scenarios):
        raise InputError(msg("Two of the scenarios have one name. Rename one of the files."))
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
