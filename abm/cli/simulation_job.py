"""What `abm run` and `abm resume` share: the progress bar, checkpoints, Ctrl-C, saving and the table."""

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from abm.cli.options import option
from abm.cli.saving import save
from abm.cli.terminal import complain, interrupt_flag, print_report, progress_bar, say
from abm.errors import InputError
from abm.translation import msg, tr

if TYPE_CHECKING:
    import pandas as pd

    from abm.model import CityModel
    from abm.results.results import Results
    from abm.scenario.settings import Scenario

INTERRUPTED = 130
CHECKPOINTS = "checkpoints/replicate-*-day-*.abm"
AfterEachDay = Callable[["CityModel"], object]


@dataclass
class SimulationOptions:
    """What to keep of a simulation, and how to run it."""

    line_list: Annotated[bool, typer.Option("--line-list", help="Also write infections.csv.")] = False
    by: Annotated[
        list[str] | None, option("GROUP", "district or age: also write daily series by it. Repeatable.")
    ] = None
    checkpoint: Annotated[
        list[int] | None, option("DAYS", "Save each replicate after this many days. Repeatable.")
    ] = None
    threads: Annotated[int | None, option("N", "Left out: as many as help. Results do not depend on it.")] = (
        None
    )


class Job(NamedTuple):
    """Replicates to run. `simulate` yields the results of each, and calls its argument after each day."""

    settings: "Scenario"
    replicates: int
    days: int
    """Those of all the replicates together."""
    simulate: Callable[[AfterEachDay], Iterator["Results"]]
    checkpoint_days: Collection[int]
    is_baseline: Callable[["CityModel"], bool] = lambda model: False
    observed: "pd.DataFrame | None" = None
    threads: int | None = None


def run_and_save(job: Job, folder: Path, overwrite: bool, replacing: Collection[Path] = ()) -> None:
    """Run a job into a folder, and print its outcomes. `replacing` are an earlier result's checkpoints."""
    from abm.city.build import build_city
    from abm.engine.resources import choose_threads
    from abm.reports.run_report import run_report
    from abm.results.folder import RUN_FILES, prepare_run_folder
    from abm.scenario.warnings import scenario_warnings

    settings = job.settings
    if late := [day for day in job.checkpoint_days if not 0 < day <= settings.days]:
        raise InputError(
            msg(
                "--checkpoint is {day}, but it must be a number of days from 1 to {days}.",
                day=late[0],
                days=settings.days,
            )
        )
    earlier = [path.relative_to(folder).as_posix() for path in replacing]
    prepare_run_folder(folder, overwrite, earlier)
    checkpoints = _Checkpoints(folder, aside=any((folder / name).exists() for name in (*RUN_FILES, *earlier)))
    say(
        tr(
            "{name}: {people:,} people, {days:,} days",
            name=tr(settings.name),
            people=settings.city.population,
            days=settings.days,
        ),
        "bold",
    )
    warned = scenario_warnings(settings)
    complain("Warning", *warned)
    # Held, so that the report's map does not build it again.
    city = build_city(settings, choose_threads(job.threads, settings.city.simulated))
    with interrupt_flag() as interrupted:
        results = replace(_simulate(job, checkpoints, interrupted.is_set), observed=job.observed)
        written = save(results, folder, overwrite, checkpoints.waiting, earlier)
    print_report(run_report(results))
    del city
    complain("Warning", *(own for own in results.warnings if own not in warned))
    checkpoints.announce(written.folder)
    written.announce()
    if results.replicates < job.replicates:
        raise typer.Exit(INTERRUPTED)
    if checkpoints.failed:
        raise typer.Exit(1)


class _Checkpoints:
    """A run's own. While an earlier result is in the folder they wait `aside`, so that it stays whole."""

    def __init__(self, folder: Path, aside: bool) -> None:
        self._folder, self._aside = folder, aside
        self.waiting: Path | None = None
        self.last: Path | None = None
        self.failed = False

    def save(self, model: "CityModel") -> None:
        """A failure does not stop the run, whose results may still be saved."""
        from abm.results.replacement import UNFINISHED
        from abm.results.storage import new_folder

        name = Path(CHECKPOINTS.replace("*", "{}").format(model.replicate, model.day))
        try:
            if self._aside and not self.waiting:
                (waiting := new_folder(self._folder / UNFINISHED) / name.parent).mkdir()
                self.waiting = waiting
            path = self.waiting / name.name if self.waiting else self._folder / name
            model.save(path, overwrite=True)
            self.last = path
        except (InputError, OSError) as error:
            self.failed = True
            complain(
                "Error", msg("the checkpoint {name} was not saved. {error}", name=name.name, error=error)
            )

    def announce(self, results_in: Path) -> None:
        """Say where they are, once the results are saved."""
        if self.waiting:
            with suppress(OSError):  # Only if they have gone with the results.
                self.waiting.parent.rmdir()
        if self.last:
            place = self.last.parent if self.last.exists() else results_in / self.last.parent.name
            say(msg("Checkpoints: {path}", path=place.resolve()))


def _simulate(job: Job, checkpoints: _Checkpoints, is_interrupted: Callable[[], bool]) -> "Results":
    from abm.results.results import combine

    finished: list[Results] = []
    with progress_bar() as bar, suppress(KeyboardInterrupt):
        task = bar.add_task(tr("Starting (the first run compiles)"), total=job.days)

        def after_each_day(model: "CityModel") -> None:
            stop = is_interrupted()
            if (model.day in job.checkpoint_days or (stop and not finished)) and not job.is_baseline(model):
                checkpoints.save(model)
            if stop:
                raise KeyboardInterrupt
            bar.update(task, advance=1, description=tr("Simulating"))

        for results in job.simulate(after_each_day):
            finished.append(results)
    if not finished:
        mend = (
            msg("To go on: abm resume {path}", path=checkpoints.last)
            if checkpoints.last
            else msg("Nothing was written.")
        )
        complain("Interrupted", msg("no replicate had finished.") + " " + mend)
        raise typer.Exit(INTERRUPTED)
    results = combine(finished)
    if len(finished) < job.replicates:
        remark = msg(
            "The run was interrupted: these are the first {done:,} of {replicates:,} replicates.",
            done=len(finished),
            replicates=job.replicates,
        )
        return replace(results, remarks=(remark, *results.remarks))
    return results
