"""`abm.plot`."""

from matplotlib.figure import Figure

from abm.comparison.result import Fit
from abm.errors import InputError, suggest
from abm.experiments.result import Experiment
from abm.reports.costs import draw_costs
from abm.reports.curves import draw_overview
from abm.reports.experiment_report import draw_experiment
from abm.reports.fit_figures import draw_fit
from abm.reports.response import draw_response, response_panels
from abm.reports.studies.report import draw_study
from abm.results.results import Results
from abm.surveillance.study import Study

_FIGURES = {"epidemic": draw_overview, "response": draw_response, "costs": draw_costs}


def plot(results: Results | Fit | Experiment | Study, what: str = "epidemic") -> Figure:
    """Draw one of the report's figures.

    Lines are means over replicates, and bands hold the middle 90 % of them. Where the runs fall into two
    groups, each is drawn. In a script, follow it with
    `matplotlib.pyplot.show()` or call `savefig` on the figure that it returns.

    Args:
        results: Of at least one day; or a fit, an experiment or a study, which has one figure.
        what: "epidemic" for curves, rules, Rt and places of infection; "response" for reported cases, beds,
            compliance, money, vaccines and variants; "costs" for costs by deprivation.
    """
    from matplotlib import pyplot  # Reports draw without it, and so never need a screen.

    if isinstance(results, Experiment):
        return draw_experiment(results, pyplot.figure())
    if isinstance(results, Study):
        return draw_study(results, pyplot.figure())
    if isinstance(results, Fit):
        return draw_fit(results, pyplot.figure())
    if not isinstance(results, Results) or results.daily.empty:
        raise InputError(
            "plot takes the results of at least one day, such as abm.run() or model.run() returns."
        )
    if what not in _FIGURES:
        raise InputError(f"There is no plot of {what!r}. {suggest(what, _FIGURES)}")
    if what == "response" and not response_panels(results):
        raise InputError("There is no response to plot: the run had no rule, program, bed limit or variant.")
    if what == "costs" and not results.scenario.costs.enabled:
        raise InputError("There are no costs to plot: costs.enabled is false. Set it to true, and run again.")
    return _FIGURES[what](results, pyplot.figure())
