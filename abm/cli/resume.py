"""`abm resume`."""

import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from abm.cli.options import Assignments, Days, OutputOptions, assigned
from abm.cli.simulation_job import CHECKPOINTS, AfterEachDay, Job, SimulationOptions, run_and_save
from abm.errors import InputError, ScenarioWarning
from abm.translation import msg

if TYPE_CHECKING:
    from abm.model import CityModel
    from abm.results.results import Results


def resume(
    simulation: SimulationOptions,
    output: OutputOptions,
    source: Annotated[
        Path,
        typer.Argument(
            metavar="CHECKPOINT", help="A checkpoint, or a run folder for each replicate's latest."
        ),
    ],
    assignments: Assignments = None,
    days: Days = None,
) -> None:
    """Go on from a checkpoint. --set acts from its day on, and --days counts from day 0.

    \b
    Example:
      abm run town --days 30 --checkpoint 30 --out month
      abm resume month --days 180 --set rules.closed_places.enabled=true
    """
    from abm.model import CityModel
    from abm.scenario.files import to_toml
    from abm.simulation.by_group import groupings_of

    by = groupings_of(simulation.by or ())
    changes, saved_on = assigned(assignments, {"days": days}), simulation.checkpoint or ()

    def load(path: Path) -> "CityModel":
        with warnings.catch_warnings(action="ignore", category=ScenarioWarning):  # The results repeat it.
            model = CityModel.load(path, simulation.threads)
        model.change(changes)
        return model

    def simulate(after_each_day: AfterEachDay) -> Iterator["Results"]:
        for path in paths:
            model = load(path)
            while model.running:
                model.step()
                after_each_day(model)
            yield model.results(line_list=simulation.line_list, by=by)

    paths = _checkpoints_in(source)
    starts = [(model.settings, model.day) for model in map(load, paths)]  # All are checked before any work.
    settings, first_day = starts[0]
    if len({to_toml(own) for own, _ in starts}) > 1:
        raise InputError(
            msg("The checkpoints in {folder} are of different runs or days. Name one of them.", folder=source)
        )
    if early := [day for day in saved_on if day <= first_day]:
        raise InputError(
            msg(
                "--checkpoint is {day}, but {days} days have been simulated already.",
                day=early[0],
                days=first_day,
            )
        )
    job = Job(settings, len(paths), sum(settings.days - day for _, day in starts), simulate, saved_on)
    with output.folder(f"{source.stem}-resumed") as folder:
        run_and_save(job, folder, output.overwrite)


def _checkpoints_in(source: Path) -> list[Path]:
    if not source.is_dir():
        return [source]
    found = [*source.glob(CHECKPOINTS), *source.glob(Path(CHECKPOINTS).name)]
    numbers = {path: re.fullmatch(r"replicate-(\d+)-day-(\d+)", path.stem) for path in found}
    in_order = sorted((int(match[1]), int(match[2]), path) for path, match in numbers.items() if match)
    if not in_order:
        raise InputError(
            msg(
                "{folder} holds no checkpoint. To make one: abm run SCENARIO --checkpoint DAYS", folder=source
            )
        )
    return list({replicate: path for replicate, _, path in in_order}.values())
