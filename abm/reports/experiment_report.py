"""The report of an experiment."""

from matplotlib.figure import Figure

from abm.experiments.result import Experiment
from abm.experiments.stored_results import with_todays_tables
from abm.reports.experiment_sections import KINDS
from abm.reports.html import embedded, render
from abm.scenario.districts import GENERATED
from abm.version import __version__

_OF_A_FORECAST = f"Simulated by City ABM {__version__}. Back-test it on your own city before you rely on it."


def draw_experiment(experiment: Experiment, figure: Figure) -> Figure:
    """Fill a figure with an experiment's own."""
    return KINDS[experiment.kind][2](with_todays_tables(experiment), figure)


def experiment_report(experiment: Experiment) -> str:
    """The page."""
    experiment = with_todays_tables(experiment)
    title, sections, _ = KINDS[experiment.kind]
    return render(
        "sections.html",
        title=title.format(experiment.name),
        about=f"{len(experiment.runs):,} runs"
        + f" · {GENERATED}" * experiment.facts.get("generated_districts", False),
        warnings=experiment.warnings,
        sections=sections(experiment),
        figure=embedded(draw_experiment(experiment, Figure())),
        **({"footer": _OF_A_FORECAST} if experiment.kind == "forecast" else {}),
    )
