"""`abm.plot` and `abm.plot_map`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from abm.arguments import known_language
from abm.comparison.result import Fit
from abm.errors import InputError, suggest
from abm.experiments.result import Experiment
from abm.kernels.columns import Array
from abm.policy.arguments import district_indices
from abm.reports import style
from abm.reports.costs import draw_costs
from abm.reports.curves import draw_overview
from abm.reports.district_map import Scale
from abm.reports.districts import Panel, draw_districts, draw_groups, draw_maps
from abm.reports.experiment_report import draw_experiment
from abm.reports.fit_figures import draw_fit
from abm.reports.observed import draw_observed
from abm.reports.response import draw_response, response_panels
from abm.reports.saving import report_of
from abm.reports.studies.report import draw_study
from abm.results.results import Results
from abm.scenario.city import CitySettings
from abm.scenario.files import ScenarioSource, as_scenario
from abm.surveillance.study import Study
from abm.translation import ENGLISH, msg, speaking

_MOST_MAPS = 12
_FIGURES = {
    "epidemic": draw_overview,
    "response": draw_response,
    "costs": draw_costs,
    "map": draw_districts,
    "groups": draw_groups,
    "observed": draw_observed,
}


def plot(
    results: Results | Fit | Experiment | Study, what: str = "epidemic", *, language: str = ENGLISH
) -> Figure:
    """Draw one of the report's figures.

    Lines are means over replicates, and bands hold the middle 90 % of them. Where the runs fall into two
    groups, each is drawn. In a script, follow it with
    `matplotlib.pyplot.show()` or call `savefig` on the figure that it returns.

    Args:
        results: Of at least one day; or a fit, an experiment or a study, which has one figure.
        what: "epidemic" for curves, rules, Rt and places of infection; "response" for reported cases, beds,
            compliance, money, vaccines and variants; "costs" for costs by deprivation; "map" for the
            districts' infections and deaths; "groups" for curves by age or district, if the run kept them;
            "observed" for the counts of `with_observed`. Any result takes "brief", for its brief's picture.
        language: "en", "es" or "pt".
    """
    with speaking(known_language(language)):
        return _plot(results, what)


def _plot(results: Results | Fit | Experiment | Study, what: str) -> Figure:
    from matplotlib import pyplot  # Reports draw without it, and so never need a screen.

    if what == "brief" and not (isinstance(results, Results) and results.daily.empty):
        return report_of(results).brief.picture.draw(pyplot.figure())
    if isinstance(results, Experiment):
        return draw_experiment(results, pyplot.figure())
    if isinstance(results, Study):
        return draw_study(results, pyplot.figure())
    if isinstance(results, Fit):
        return draw_fit(results, pyplot.figure())
    if not isinstance(results, Results) or results.daily.empty:
        raise InputError(
            msg("plot takes the results of at least one day, such as abm.run() or model.run() returns.")
        )
    if what not in _FIGURES:
        raise InputError(msg("There is no plot of {what!r}.", what=what) + " " + suggest(what, _FIGURES))
    if what == "response" and not response_panels(results):
        raise InputError(
            msg("There is no response to plot: the run had no rule, program, bed limit or variant.")
        )
    if what == "costs" and not results.scenario.costs.enabled:
        raise InputError(
            msg("There are no costs to plot: costs.enabled is false. Set it to true, and run again.")
        )
    if what == "groups" and not results.has_groups:
        raise InputError(msg('There are no groups to plot. Run with by="age" or by="district".'))
    if what == "observed" and results.observed is None:
        raise InputError(msg("There are no observed counts to plot. Add them with abm.with_observed."))
    return _FIGURES[what](results, pyplot.figure())


def plot_map(
    scenario: ScenarioSource,
    values: Mapping[str, Any] | pd.DataFrame,
    limits: tuple[float, float] | None = None,
    *,
    language: str = ENGLISH,
) -> Figure:
    """Draw your own figures on a city's map. All the maps of one call share a color scale.

    Args:
        scenario: Anything that `load_scenario` takes.
        values: Each map's title, with a value for each district: a list in the districts' order, or a Series
            or dictionary by their names or their numbers from 0, which are not their codes.
            In a DataFrame, each column is a map.
        limits: The ends of the scale. Left out: from 0 to the highest, or if any is negative, around 0.
        language: That of the numbers and notes.
    """
    from matplotlib import pyplot

    settings = as_scenario(scenario)
    if not isinstance(values, Mapping | pd.DataFrame) or not 0 < len(values.keys()) <= _MOST_MAPS:
        raise InputError(
            msg(
                "plot_map takes 1 to {most} titles with their values, like {example}.",
                most=_MOST_MAPS,
                example='{"Deaths": deaths}',
            )
        )
    columns = {
        style.literal(str(title)): _by_district(own, settings.city, title) for title, own in values.items()
    }
    every = np.concatenate(list(columns.values()))
    most = float(np.abs(every[np.isfinite(every)]).max(initial=0)) or 1
    try:
        low, high = map(float, (-most if (every < 0).any() else 0, most) if limits is None else limits)
    except (TypeError, ValueError):
        low = high = 0
    if not low < high:
        raise InputError(
            msg(
                "limits is {limits}, but it must be a low end and a higher one, like (0, 100).", limits=limits
            )
        )
    scale = Scale(low, high, colors=(style.BLUE, "white", style.RED) if low == -high else style.HEAT)
    with speaking(known_language(language)):
        return draw_maps(settings, [Panel(*own, scale) for own in columns.items()], pyplot.figure())


def _by_district(values: Any, city: CitySettings, title: object) -> Array:
    try:
        series = pd.Series(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(
            msg("The values of {title!r} must be numbers, one for each district.", title=title)
        ) from None
    if not isinstance(values, Mapping | pd.Series) and len(series) != city.n_districts:
        raise InputError(
            msg(
                "{title!r} has {count} values, but there are {districts} districts.",
                title=title,
                count=len(series),
                districts=city.n_districts,
            )
        )
    numbers = district_indices(series.index.tolist(), city.district_labels, city.n_districts)
    if len(set(numbers)) < len(numbers):
        raise InputError(
            msg("{title!r} has several values for one district. Take their mean first.", title=title)
        )
    found = np.full(city.n_districts, np.nan)
    found[numbers] = series
    return found
