"""`abm run`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from abm.cli.options import Assumptions, CountsOptions, OutputOptions, ScenarioOptions, Source, option, pairs
from abm.cli.simulation_job import CHECKPOINTS, Job, SimulationOptions, run_and_save
from abm.cli.terminal import complain
from abm.errors import InputError
from abm.translation import msg


def run(
    simulation: SimulationOptions,
    changes: ScenarioOptions,
    output: OutputOptions,
    reading: CountsOptions,
    scenario: Source = "town",
    replicates: Annotated[str | None, option("N", "Epidemics to run in the same city.")] = None,
    baseline: Annotated[
        bool, typer.Option("--baseline", help="Also run with no rule, and report what was averted.")
    ] = False,
    assumptions: Assumptions = False,
    observed: Annotated[
        Path | None, option("TABLE", "Counts to draw over the run. Nothing is fitted.")
    ] = None,
    series: Annotated[list[str] | None, option("NAME=COLUMN", "Of those, as in abm calibrate.")] = None,
) -> None:
    """Simulate a scenario, and write its tables and report.

    \b
    Examples:
      abm run lockdown --baseline --replicates 20
      abm run santiago --by district --by age
      abm run town --set city.population=1e6 --set rules.closed_places.enabled=true
    """
    settings = changes.read(scenario, replicates=replicates)

    from abm.execution.replicates import check_resources, drawing_assumptions, run_replicates
    from abm.scenario.files import read_scenario

    if assumptions:
        asked = {} if replicates is None else {"replicates": settings.replicates}
        settings = read_scenario(drawing_assumptions(settings), asked)
    counts = None
    if observed:
        from abm.inference.observed import observed_in

        counts, notes = observed_in(
            observed, settings, pairs("--series", series, "deaths=fallecidos") or None, reading.given()
        )
        complain("Read", *notes)
    elif series or reading.given():
        raise InputError(
            msg("Options such as --where are for a table of --observed. Give one, or leave them out.")
        )
    by = simulation.by or ()
    check_resources(settings, baseline, simulation.line_list, simulation.threads, by)
    job = Job(
        settings,
        settings.replicates,
        days=settings.replicates * (1 + baseline) * settings.days,
        simulate=partial(
            run_replicates, settings, baseline, simulation.line_list, simulation.threads, None, by=by
        ),
        checkpoint_days=simulation.checkpoint or (),
        is_baseline=lambda model: model.settings is not settings,
        observed=counts,
        threads=simulation.threads,
    )
    with output.folder(scenario) as folder:
        run_and_save(job, folder, output.overwrite, replacing=list(folder.glob(CHECKPOINTS)))
