"""What the commands of experiments share: their options, progress, Ctrl-C, the report and the exit status."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import abm
from abm.cli import terminal
from abm.cli.options import (
    Overwrite,
    ScenarioOptions,
    folder_name,
    only_given,
    option,
    pairs,
    warnings_printed,
)
from abm.cli.simulation_job import INTERRUPTED
from abm.cli.terminal import complain, print_report, progress_bar, say
from abm.errors import InputError
from abm.translation import language, msg, tr

if TYPE_CHECKING:
    from abm.experiments.result import Experiment

Source = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO", help="A scenario or an experiment: a file, or a name from `abm scenarios`."
    ),
]
Vary = Annotated[
    list[str] | None,
    option("KEY=VALUES", "a,b,c or LOW:HIGH:STEP; or LOW:HIGH or LOW:HIGH:log to sample. Repeatable."),
]
Replicates = Annotated[int | None, option("N", "Epidemics to run of each case.")]
Outcome = Annotated[str | None, option("NAME", "The main one. Left out: infections.")]
_EXTENDING = (
    "replicates",
    "budget",
    "precision",
    "max_replicates",
    "fresh_replicates",
    "outcome",
    "waves",
    "members",
    "weeks",
)
_SECONDS_BETWEEN_LINES = 60


@dataclass
class ExperimentOptions(ScenarioOptions):
    """Settings over the scenario's, where to run, and where to store the runs."""

    workers: Annotated[int | None, option("N", "Processes on this machine. Left out: as many as help.")] = (
        None
    )
    scheduler: Annotated[str | None, option("ADDRESS", "Run on this Dask cluster instead.")] = None
    out: Annotated[
        Path | None, option("DIR", "Where to write, or to go on. Left out: a folder in runs/.")
    ] = None
    overwrite: Overwrite = False


def run_experiment(kind: str, options: ExperimentOptions, scenario: str, **given: Any) -> Path:
    """Run a scenario or an experiment file into a folder. `given` are arguments over the file's."""
    given = only_given(given)
    vary = pairs(
        "--vary", given.pop("vary", None), "city.free_area=0.05,0.15", msg("Put its values in one list.")
    )
    overrides = options.overrides()

    from abm.experiments.files import read_experiment
    from abm.scenario.settings import flatten

    function = abm.compare_rules if kind == "rules" else getattr(abm, kind)
    with warnings_printed():
        settings, of_file = read_experiment(scenario, kind, function, overrides)
    arguments = {"scenario": settings, **({"vary": None} if kind == "sweep" else {}), **of_file, **given}
    if vary:
        arguments["vary"] = flatten(of_file["vary"]) | vary if isinstance(of_file.get("vary"), dict) else vary
    elif not isinstance(of_file.get("vary", {}), dict):
        raise InputError(msg("{file}: vary must be a table of settings and their values.", file=scenario))
    if kind == "sweep" and "max_replicates" in arguments and "precision" not in arguments:
        raise InputError(
            msg("--max-replicates is the cap of --precision, which is not given. Use --replicates.")
        )
    if given.get("act") and isinstance(of_file.get("act"), dict):
        arguments["act"] = flatten(of_file["act"]) | given["act"]
    if both := set(overrides) & set(arguments.get("vary") or ()):
        raise InputError(msg("{key} is both set and varied. Leave one out.", key=both.pop()))
    done = "calibrated" if kind == "calibrate" else "backtest" if arguments.get("backtest") else kind
    return run_and_save(function, arguments, f"{Path(scenario).stem}-{done}", options)


def run_and_save(
    function: Callable[..., "Experiment"], arguments: dict[str, Any], name: str, options: ExperimentOptions
) -> Path:
    """Run an experiment into a folder, and print its main tables."""
    from abm.execution.cells import as_json
    from abm.reports.saving import save_results

    # The same command finds the same folder, and so goes on.
    asked = as_json({key: own for key, own in arguments.items() if key not in _EXTENDING})
    digest = hashlib.sha256(asked.encode()).hexdigest()[:6]
    folder = options.out or Path("runs", f"{folder_name(name)}-{digest}")
    running = {"overwrite": options.overwrite, "workers": options.workers, "scheduler": options.scheduler}
    try:
        with progress_bar() as bar, warnings_printed() as shown:
            experiment = function(**arguments, out=folder, progress=_Progress(bar), **running)
    except (KeyboardInterrupt, OSError) as error:
        if isinstance(error, OSError):
            complain("Error", str(error))
        again = (
            msg("The same command, without --overwrite,") if options.overwrite else msg("The same command")
        )
        complain(
            "Stopped",
            msg(
                "every finished run is stored in {folder}. {command} goes on from there.",
                folder=folder,
                command=again,
            ),
        )
        raise typer.Exit(1 if isinstance(error, OSError) else INTERRUPTED) from None
    report = save_results(experiment, folder, language=language())
    _print(experiment)
    complain("Warning", *(own for own in experiment.warnings if own not in shown))
    say(tr("Report: {path}", path=report.resolve()))
    if not experiment.failures.empty:
        raise typer.Exit(1)
    return folder


class _Progress:
    """Moves the bar. Where that cannot redraw, as in a cluster's log, it prints a line now and then."""

    def __init__(self, bar: Any) -> None:
        self._bar, self._task, self._lines = bar, bar.add_task(tr("Checking"), total=None), 0

    def __call__(self, done: int, total: int) -> None:
        terminal.listener.progress(done, total)
        bar = self._bar
        so_far = tr("{count:,} of {runs:,} runs", count=done, runs=total)
        bar.update(self._task, completed=done, total=total or 1, description=so_far)
        task = bar.tasks[0]
        if not bar.console.is_terminal and task.elapsed > (self._lines + 1) * _SECONDS_BETWEEN_LINES:
            self._lines = int(task.elapsed // _SECONDS_BETWEEN_LINES)
            left = tr(", about {minutes:,.0f} min left", minutes=(task.time_remaining or 0) / 60)
            bar.console.print(so_far + left * bool(task.time_remaining))


def _print(experiment: "Experiment") -> None:
    from abm.reports.experiment_report import experiment_report

    report = experiment_report(experiment)
    complain("Read", *experiment.facts.get("notes", ()))
    new = experiment.facts["simulated"] - len(experiment.failures)
    runs = len(experiment.runs) + experiment.facts.get("trials", 0)
    say(tr("{title}: {runs:,} runs, {new:,} of them new", title=report.title, runs=runs, new=new), "bold")
    print_report(report)
