"""`abm run`."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Annotated

import typer
from rich import box
from rich.table import Table
from rich.text import Text

from abm.cli import options
from abm.cli.terminal import complain, console, interrupt_flag, progress_bar, say
from abm.errors import InputError

if TYPE_CHECKING:
    from abm.results.results import Results
    from abm.scenario.settings import Scenario

INTERRUPTED = 130


def run(
    scenario: options.Source = "town",
    replicates: options.Replicates = None,
    baseline: Annotated[
        bool, typer.Option("--baseline", help="Also run with no rule, and report what was averted.")
    ] = False,
    line_list: Annotated[bool, typer.Option("--line-list", help="Also write infections.csv.")] = False,
    assignments: options.Assignments = None,
    seed: options.Seed = None,
    days: options.Days = None,
    threads: Annotated[
        int | None, typer.Option(metavar="N", help="Left out: as many as help. Results do not depend on it.")
    ] = None,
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

    from abm.city.build import build_city
    from abm.experiments.replicates import check_resources
    from abm.results.folder import RUN_FILES
    from abm.results.storage import prepare_folder
    from abm.scenario.cautions import cautions

    check_resources(settings, baseline, line_list, threads)
    with options.output_folder(out, scenario) as folder:
        prepare_folder(folder, RUN_FILES, overwrite)
        say(f"{settings.name}: {settings.city.population:,} people, {settings.days:,} days", "bold")
        warned = cautions(settings)
        for caution in warned:
            complain("Warning", caution)
        city = build_city(settings)  # Held, so that the report's map does not build it again.
        with interrupt_flag() as interrupted:
            results = _simulate(settings, baseline, line_list, threads, interrupted)
            report = _save(results, folder, overwrite)
        del city
    _print_outcomes(results)
    for warning in results.warnings:
        if warning not in warned:
            complain("Warning", warning)
    say(f"Report: {report.resolve()}")
    if results.replicates < settings.replicates:
        raise typer.Exit(INTERRUPTED)


def _simulate(
    settings: "Scenario", baseline: bool, line_list: bool, threads: int | None, interrupted: Event
) -> "Results":
    from abm.experiments.replicates import run_replicates
    from abm.results.results import combine

    finished = []
    with progress_bar() as bar, suppress(KeyboardInterrupt):
        task = bar.add_task(
            "Starting (the first run compiles)", total=settings.replicates * (1 + baseline) * settings.days
        )

        def after_each_day() -> None:
            if interrupted.is_set():
                raise KeyboardInterrupt
            bar.update(task, advance=1, description="Simulating")

        for results in run_replicates(settings, baseline, line_list, threads, after_each_day=after_each_day):
            finished.append(results)
    if not finished:
        complain("Interrupted", "no replicate had finished, so nothing was written.")
        raise typer.Exit(INTERRUPTED)
    if len(finished) < settings.replicates:
        done = f"{len(finished):,} of {settings.replicates:,}"
        remark = f"The run was interrupted: these are the first {done} replicates."
        return replace(combine(finished), remarks=(remark,))
    return combine(finished)


def _save(results: "Results", folder: Path, overwrite: bool) -> Path:
    from abm.reports.run_report import save_results
    from abm.results.storage import new_folder

    try:
        return save_results(results, folder, overwrite=overwrite)
    except InputError:  # The folder was free at the start, so another command has taken it since.
        spare = new_folder(folder.resolve())
        complain("Warning", f"{folder} was taken during the run, so the results are in {spare}.")
        return save_results(results, spare)


def _print_outcomes(results: "Results") -> None:
    from abm.reports.tables import outcome_table

    outcomes = outcome_table(results)
    table = Table("Outcome", box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for heading in outcomes.headings:
        table.add_column(heading, justify="right", overflow="fold")
    for label, cells in outcomes.rows.items():
        table.add_row(
            label,
            *(
                Text.assemble((cell.mean, "bold"), (cell.interval and f"\n{cell.interval}", "dim"))
                for cell in cells
            ),
        )
    console().print(table)
    console().print(outcomes.caption, style="dim")
