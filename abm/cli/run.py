"""`abm run`."""

from functools import partial
from typing import Annotated

import typer

from abm.cli import options
from abm.cli.running import CHECKPOINTS, Job, carry_out


def run(
    scenario: options.Source = "town",
    replicates: options.Replicates = None,
    baseline: Annotated[
        bool, typer.Option("--baseline", help="Also run with no rule, and report what was averted.")
    ] = False,
    line_list: options.LineList = False,
    checkpoint: options.Checkpoints = None,
    assignments: options.Assignments = None,
    seed: options.Seed = None,
    days: options.Days = None,
    threads: options.Threads = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Simulate a scenario, and write its tables and report.

    \b
    Examples:
      abm run lockdown --baseline --replicates 20
      abm run town --set city.population=1e6 --set rules.closed_places.enabled=true
    """
    settings = options.scenario_from(
        scenario, assignments, {"seed": seed, "days": days, "replicates": replicates}
    )

    from abm.execution.replicates import check_resources, run_replicates

    check_resources(settings, baseline, line_list, threads)
    job = Job(
        settings,
        settings.replicates,
        days=settings.replicates * (1 + baseline) * settings.days,
        simulate=partial(run_replicates, settings, baseline, line_list, threads, None),
        checkpoint_days=checkpoint or (),
        is_baseline=lambda model: model.settings is not settings,
    )
    with options.output_folder(out, scenario) as folder:
        carry_out(job, folder, overwrite, replacing=list(folder.glob(CHECKPOINTS)))
