"""`abm sweep`, `abm rules`, `abm compare`, `abm sensitivity` and `abm frontier`."""

from pathlib import Path
from typing import Annotated

import typer

from abm.cli import options
from abm.cli.experimenting import (
    Out,
    Outcome,
    Replicates,
    Scheduler,
    Source,
    Vary,
    Workers,
    carry_out,
    of_file,
    varied,
)
from abm.errors import InputError


def sweep(
    scenario: Source = "town",
    vary: Vary = None,
    replicates: Replicates = None,
    samples: Annotated[
        int | None, typer.Option(metavar="N", help="Points to take from the ranges with no step.")
    ] = None,
    design: Annotated[
        str | None, typer.Option(metavar="NAME", help="Of those: lhs (Latin hypercube) or sobol.")
    ] = None,
    outcome: Outcome = None,
    precision: Annotated[
        str | None,
        typer.Option(metavar="WIDTH", help="Add replicates until its interval is this narrow: 200, or 5%."),
    ] = None,
    max_replicates: Annotated[
        int | None, typer.Option(metavar="N", help="For --precision. Left out: 200.")
    ] = None,
    assignments: options.Assignments = None,
    seed: options.Seed = None,
    days: options.Days = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Run every combination of some settings' values.

    \b
    Examples:
      abm sweep lockdown --vary rules.essential_only.first_day=10:40:10 --replicates 10
      abm sweep town --vary city.free_area=0.05:0.3 --vary disease.transmissibility=0.01:0.03 --samples 64
      abm sweep compliance_and_timing
    """
    given = {"vary": varied(vary), "replicates": replicates, "samples": samples, "design": design}
    given |= {"outcome": outcome, "precision": precision, "max_replicates": max_replicates}
    from abm.experiments.sweep import sweep as function

    overrides = options.assigned(assignments, {"seed": seed, "days": days})
    arguments = of_file("sweep", function, scenario, overrides, given)
    name = f"{Path(scenario).stem}-sweep"
    carry_out(
        function,
        {"vary": None, **arguments},
        name,
        out,
        overwrite=overwrite,
        workers=workers,
        scheduler=scheduler,
    )


def rules(
    scenario: Source = "town",
    replicates: Annotated[
        int | None, typer.Option(metavar="N", help="Of each. Left out: as many as settle the leader.")
    ] = None,
    max_replicates: Annotated[
        int | None, typer.Option(metavar="N", help="The most to take to settle the leader. Left out: 80.")
    ] = None,
    assignments: options.Assignments = None,
    seed: options.Seed = None,
    days: options.Days = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Run all 32 combinations of the five rules, rank them, and give each rule its share of the effect.

    \b
    Example:
      abm rules strict_enforced --days 365 --replicates 20
    """
    from abm.experiments.policies import compare_rules as function

    overrides = options.assigned(assignments, {"seed": seed, "days": days})
    given = {"replicates": replicates, "max_replicates": max_replicates}
    arguments = of_file("rules", function, scenario, overrides, given)
    name = f"{Path(scenario).stem}-rules"
    carry_out(function, arguments, name, out, overwrite=overwrite, workers=workers, scheduler=scheduler)


def compare(
    scenarios: Annotated[
        list[str], typer.Argument(metavar="SCENARIO...", help="Two or more, the reference first.")
    ],
    replicates: Replicates = None,
    assignments: options.Assignments = None,
    seed: options.Seed = None,
    days: options.Days = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Run scenarios side by side, on the same replicates.

    \b
    Example:
      abm compare town strict_ignored strict_enforced --days 365
    """
    from abm.experiments.compare import compare as function

    named = {
        Path(own).stem: options.scenario_from(own, assignments, {"seed": seed, "days": days})
        for own in scenarios
    }
    if len(named) < len(scenarios):
        raise InputError("Two of the scenarios have one name. Rename one of the files.")
    arguments = {"scenarios": named, "replicates": replicates}
    carry_out(function, arguments, "compare", out, overwrite=overwrite, workers=workers, scheduler=scheduler)


def sensitivity(
    scenario: Source = "town",
    vary: Vary = None,
    method: Annotated[
        str | None, typer.Option(metavar="NAME", help="morris (the default; few runs) or sobol.")
    ] = None,
    samples: Annotated[
        int | None, typer.Option(metavar="N", help="Left out: 20 for morris, 128 for sobol.")
    ] = None,
    replicates: Replicates = None,
    outcome: Outcome = None,
    assignments: options.Assignments = None,
    seed: options.Seed = None,
    days: options.Days = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Find which settings the outcomes depend on, and how much is just chance.

    \b
    Examples:
      abm sensitivity lockdown
      abm sensitivity town --method sobol --vary city.free_area=0.05:0.3 --vary behavior.shop_visits=1:5
    """
    given = {
        "vary": varied(vary),
        "method": method,
        "samples": samples,
        "replicates": replicates,
        "outcome": outcome,
    }
    from abm.experiments.sensitivity import sensitivity as function

    overrides = options.assigned(assignments, {"seed": seed, "days": days})
    arguments = of_file("sensitivity", function, scenario, overrides, given)
    name = f"{Path(scenario).stem}-sensitivity"
    carry_out(function, arguments, name, out, overwrite=overwrite, workers=workers, scheduler=scheduler)


def frontier(
    scenario: Source = "town",
    vary: Vary = None,
    health: Annotated[
        str | None, typer.Option(metavar="OUTCOME", help="Left out: deaths, as expected deaths.")
    ] = None,
    cost: Annotated[
        str | None, typer.Option(metavar="OUTCOME", help="Left out: work_days_lost+school_days_lost.")
    ] = None,
    limit: Annotated[
        list[str] | None, typer.Option(metavar="OUTCOME<=N", help="Put it in quotes. Repeatable.")
    ] = None,
    assurance: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="Of replicates that must keep the limits. Left out: 0.9."),
    ] = None,
    budget: Annotated[int | None, typer.Option(metavar="N", help="Policies to try. Left out: 300.")] = None,
    replicates: Replicates = None,
    fresh_replicates: Annotated[
        int | None, typer.Option(metavar="N", help="For the winners. Left out: 20.")
    ] = None,
    assignments: options.Assignments = None,
    seed: options.Seed = None,
    days: options.Days = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Search for the policies that no other beats on both health and cost.

    \b
    Examples:
      abm frontier protect_intensive_care
      abm frontier strict_enforced --limit "peak_hospitalized<=100" --cost income_lost
    """
    given = {
        "vary": varied(vary),
        "health": health,
        "cost": cost,
        "limits": limit or None,
        "assurance": assurance,
    }
    given |= {"budget": budget, "replicates": replicates, "fresh_replicates": fresh_replicates}
    from abm.experiments.frontier import frontier as function

    overrides = options.assigned(assignments, {"seed": seed, "days": days})
    arguments = of_file("frontier", function, scenario, overrides, given)
    name = f"{Path(scenario).stem}-frontier"
    carry_out(function, arguments, name, out, overwrite=overwrite, workers=workers, scheduler=scheduler)
