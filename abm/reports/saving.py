"""`abm.save_results`."""

import os
import shutil
from collections.abc import Callable, Collection
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import Any

from abm.arguments import known_language
from abm.comparison.folder import fit_contents
from abm.comparison.result import Fit
from abm.errors import InputError
from abm.execution.store import experiment_contents
from abm.experiments.result import Experiment
from abm.reports.experiment_report import experiment_report
from abm.reports.fit_report import fit_report
from abm.reports.html import page
from abm.reports.run_report import run_report
from abm.reports.sections import Report
from abm.results.folder import REPORT, run_contents
from abm.results.replacement import NotReplacedError, move_in
from abm.results.results import Results
from abm.results.storage import Contents, keep_as, text_writer, write_aside
from abm.surveillance.study import Study, study_contents
from abm.translation import ENGLISH, msg, speaking

Saved = Results | Fit | Experiment | Study


def save_results(
    results: Results | Fit | Experiment | Study,
    folder: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    language: str = ENGLISH,
) -> Path:
    """Write the folder of a run, a fit, an experiment or a study, and return the path of its report.

    The report is in the `language`: "en", "es" or "pt". Keys, columns and file names are English in any.

    Raises:
        InputError: If the folder holds a result already and `overwrite` is false.
        OSError: If the disk is full, or a file cannot be replaced. The old result stays whole. In the second
            case the new one is kept in another folder, which the message and the error's `kept` name.
    """
    with speaking(known_language(language)):
        return save_folder(results, Path(folder), overwrite)


def report_of(results: Saved) -> Report:
    """In the reader's language. Nothing is drawn yet."""
    with results.as_stored() if isinstance(results, Experiment) else nullcontext():
        return _kind_of(results)[1](results)


def save_folder(
    results: Saved, folder: Path, overwrite: bool, adding: Path | None = None, replacing: Collection[str] = ()
) -> Path:
    """`save_results`. The subfolder `adding` is moved in with the result, and the files `replacing` out."""
    contents_of, _ = _kind_of(results)
    files, old = contents_of(results, folder, overwrite)
    # The tables go first, so that nothing in drawing can lose them.
    stage = write_aside(folder, files)
    names = list(files)
    try:
        text = page(report_of(results))
    except BaseException:
        _put_in_place(stage, folder, names, [*old, *replacing], adding)
        raise
    write_aside(folder, {REPORT: text_writer(text)}, stage)
    if not overwrite:  # Drawing takes seconds, in which another command may have taken the folder.
        try:
            contents_of(results, folder, overwrite)
        except InputError:
            shutil.rmtree(stage, ignore_errors=True)
            raise
    _put_in_place(stage, folder, [REPORT, *names], [*old, *replacing], adding)
    return folder / REPORT


def _kind_of(results: Saved) -> tuple[Callable[[Any, Path, bool], Contents], Callable[[Any], Report]]:
    if isinstance(results, Fit):
        return fit_contents, fit_report
    if isinstance(results, Experiment):
        return lambda own, *place: experiment_contents(own.folder, *place), experiment_report
    if isinstance(results, Study):
        from abm.reports.studies.report import study_report  # Its libraries would slow every other command.

        return study_contents, study_report
    if isinstance(results, Results):
        return run_contents, run_report
    raise InputError(
        msg(
            "save_results takes what abm.run, abm.fit, an experiment or a study returns, not {kind}.",
            kind=type(results).__name__,
        )
    )


def _put_in_place(stage: Path, folder: Path, names: list[str], old: list[str], adding: Path | None) -> None:
    spares = folder.resolve(), folder / "new"
    try:
        if adding:
            added = [f"{adding.name}/{path.name}" for path in adding.iterdir()]
            move_in(adding.parent, stage, added)
            names = [*added, *names]
            with suppress(OSError):
                adding.rmdir()
        move_in(stage, folder, names, old)
    except NotReplacedError as error:
        raise error.keeping(keep_as(stage, *spares)) from error.__cause__
    except BaseException:
        keep_as(stage, *spares)
        raise
    shutil.rmtree(stage, ignore_errors=True)
