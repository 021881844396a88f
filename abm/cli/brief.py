"""`abm brief`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from abm.cli.options import Overwrite, option
from abm.cli.terminal import say
from abm.translation import language, tr


def brief(
    folder: Annotated[Path, Argument(metavar="FOLDER", help="That of a run or of an experiment.")],
    calibration: Annotated[Path | None, option("DIR", "The calibration that a comparison rests on.")] = None,
    forecast: Annotated[Path | None, option("DIR", "The forecast that a comparison rests on.")] = None,
    out: Annotated[Path, option("FILE", "Where to write.")] = Path("brief.html"),
    overwrite: Overwrite = False,
) -> None:
    """Write the brief of a stored result, to print: one page, or two for a comparison.

    \b
    Examples:
      abm brief my_run --language es
      abm brief compared --calibration my_fit --out for_the_mayor.html
    """
    from abm.execution.store import MANIFEST
    from abm.experiments.result import load_experiment
    from abm.reports.decision_brief import save_brief
    from abm.results.folder import load_results

    result = load_experiment(folder) if (folder / MANIFEST).exists() else load_results(folder)
    fits = [None if own is None else load_experiment(own) for own in (calibration, forecast)]
    save_brief(result, out, language=language(), calibration=fits[0], forecast=fits[1], overwrite=overwrite)
    say(tr("Brief: {path}", path=out.resolve()))
