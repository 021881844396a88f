"""`abm.save_results`."""

import os
from pathlib import Path

from abm.comparison.folder import write_fit
from abm.comparison.result import Fit
from abm.errors import InputError
from abm.experiments.folder import copy_experiment
from abm.experiments.result import Experiment
from abm.reports.experiment_report import experiment_report
from abm.reports.fit_report import fit_report
from abm.reports.run_report import run_report
from abm.results.folder import REPORT, write_tables
from abm.results.results import Results
from abm.results.storage import text_writer, write_together
from abm.surveillance.study import Study, write_study


def save_results(
    results: Results | Fit | Experiment | Study, folder: str | os.PathLike[str], *, overwrite: bool = False
) -> Path:
    """Write the folder of a run, a fit, an experiment or a study, and return the path of its report.

    Raises:
        InputError: If the folder holds a result already and `overwrite` is false.
    """
    folder = Path(folder)
    # The tables go first, so that nothing in drawing can lose them.
    if isinstance(results, Fit):
        write_fit(results, folder, overwrite)
        page = fit_report(results)
    elif isinstance(results, Experiment):
        copy_experiment(results, folder, overwrite)
        page = experiment_report(results)
    elif isinstance(results, Study):
        from abm.reports.studies.report import study_report  # Its libraries would slow every other command.

        write_study(results, folder, overwrite)
        page = study_report(results)
    elif isinstance(results, Results):
        write_tables(results, folder, overwrite)
        page = run_report(results)
    else:
        raise InputError(
            "save_results takes what abm.run, abm.fit, an experiment or a study returns, not "
            f"{type(results).__name__}."
        )
    write_together(folder, {REPORT: text_writer(page)})
    return folder / REPORT
