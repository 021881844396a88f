"""What `abm run` and `abm resume` share: the progress bar, checkpoints, Ctrl-C, saving and the table."""

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import typer

from abm.cli.summary import print_outcomes
from abm.cli.terminal import complain, interrupt_flag, progress_bar, say
from abm.errors import InputError

if TYPE_CHECKING:
    from abm.model import CityModel
    from abm.results.results import Results
    from abm.scenario.settings import Scenario

INTERRUPTED = 130
CHECKPOINTS = "checkpoints/replicate-*-day-*.abm"
AfterEachDay = Callable[["CityModel"], object]


class Job(NamedTuple):
    """Replicates to run. `simulate` yields the results of each, and calls its argument after each day."""

    settings: "Scenario"
    replicates: int
    days: int
    """Those of all the replicates together."""
    simulate: Callable[[AfterEachDay], Iterator["Results"]]
    checkpoint_days: Collection[int]
    is_baseline: Callable[["CityModel"], bool] = lambda model: False


def carry_out(job: Job, folder: Path, overwrite: bool, replacing: Collection[Path] = ()) -> None:
    """Run a job into a folder, and print its outcomes. `replacing` are an earlier result's checkpoints."""
    from abm.city.build import build_city
    from abm.results.folder import prepare_run_folder
    from abm.scenario.cautions import cautions

    settings = job.settings
    if late := [day for day in job.checkpoint_days if not 0 < day <= settings.days]:
        raise InputError(
            f"--checkpoint is {late[0]}, but it must be a number of days from 1 to {settings.days}."
        )
    prepare_run_folder(folder, overwrite, (str(path.relative_to(folder)) for path in replacing))
    say(f"{settings.name}: {settings.city.population:,} people, {settings.days:,} days", "bold")
    warned = cautions(settings)
    for caution in warned:
        complain("Warning", caution)
    city = build_city(settings)  # Held, so that the report's map does not build it again.
    saved: list[Path] = []
    with interrupt_flag() as interrupted:
        results = _simulate(job, folder, saved, interrupted.is_set)
        report = _save(results, folder, overwrite)
    del city
    for path in set(replacing) - set(saved):
        path.unlink(missing_ok=True)
    print_outcomes(results)
    for warning in results.warnings:
        if warning not in warned:
            complain("Warning", warning)
    if saved:
        say(f"Checkpoints: {saved[0].parent.resolve()}")
    say(f"Report: {report.resolve()}")
    if results.replicates < job.replicates:
        raise typer.Exit(INTERRUPTED)


def _simulate(job: Job, folder: Path, saved: list[Path], is_interrupted: Callable[[], bool]) -> "Results":
    from abm.results.results import combine

    finished: list[Results] = []
    with progress_bar() as bar, suppress(KeyboardInterrupt):
        task = bar.add_task("Starting (the first run compiles)", total=job.days)

        def after_each_day(model: "CityModel") -> None:
            stop = is_interrupted()
            if (model.day in job.checkpoint_days or (stop and not finished)) and not job.is_baseline(model):
                path = folder / CHECKPOINTS.replace("*", "{}").format(model.replicate, model.day)
                model.save(path, overwrite=True)
                saved.append(path)
            if stop:
                raise KeyboardInterrupt
            bar.update(task, advance=1, description="Simulating")

        for results in job.simulate(after_each_day):
            finished.append(results)
    if not finished:
        mend = f"To go on: abm resume {saved[-1]}" if saved else "Nothing was written."
        complain("Interrupted", f"no replicate had finished. {mend}")
        raise typer.Exit(INTERRUPTED)
    results = combine(finished)
    if len(finished) < job.replicates:
        done = f"{len(finished):,} of {job.replicates:,}"
        remark = f"The run was interrupted: these are the first {done} replicates."
        return replace(results, remarks=(remark, *results.remarks))
    return results


def _save(results: "Results", folder: Path, overwrite: bool) -> Path:
    from abm.reports.saving import save_results
    from abm.results.storage import new_folder

    try:
        return save_results(results, folder, overwrite=overwrite)
    except InputError:  # The folder was free at the start, so another command has taken it since.
        spare = new_folder(folder.resolve())
        complain("Warning", f"{folder} was taken during the run, so the results are in {spare}.")
        return save_results(results, spare)
