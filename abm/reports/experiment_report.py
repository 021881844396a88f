"""The report of an experiment."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from matplotlib.figure import Figure

from abm.experiments.result import Experiment
from abm.experiments.stored_results import stored_scenarios, with_todays_tables
from abm.reports import experiment_sections, policy_figures
from abm.reports.briefs import searches
from abm.reports.briefs.comparison import comparison_brief
from abm.reports.briefs.fits import calibration_brief, forecast_brief
from abm.reports.calibration import calibration_sections, draw_calibration
from abm.reports.comparison_sections import comparison_sections
from abm.reports.forecast import draw_forecast, forecast_sections
from abm.reports.names import about_the_city, scenario_names
from abm.reports.rule_figures import draw_rules
from abm.reports.rule_sections import rule_sections
from abm.reports.sections import Brief, Picture, Report, Section
from abm.reports.style import shortened
from abm.reports.sweep_figures import draw_sweep
from abm.translation import in_words, msg, ntr, tr


class Kind(NamedTuple):
    """The section that has no table gets the figure."""

    title: str
    brief: Callable[[Experiment], Brief]
    sections: Callable[[Experiment], list[Section]]
    draw: Callable[[Experiment, Figure], Figure]


_KINDS = {
    "sweep": Kind(msg("A sweep of {name}"), searches.sweep_brief, experiment_sections.of_sweep, draw_sweep),
    "rules": Kind(msg("The five rules in {name}"), searches.rules_brief, rule_sections, draw_rules),
    "compare": Kind(
        msg("A comparison of {name}"), comparison_brief, comparison_sections, policy_figures.draw_comparison
    ),
    "sensitivity": Kind(
        msg("The sensitivity of {name}"),
        searches.sensitivity_brief,
        experiment_sections.of_sensitivity,
        policy_figures.draw_sensitivity,
    ),
    "frontier": Kind(
        msg("The best policies for {name}"),
        searches.frontier_brief,
        experiment_sections.of_frontier,
        policy_figures.draw_frontier,
    ),
    "calibrate": Kind(
        msg("The calibration of {name}"), calibration_brief, calibration_sections, draw_calibration
    ),
    "forecast": Kind(msg("A forecast for {name}"), forecast_brief, forecast_sections, draw_forecast),
}


def draw_experiment(experiment: Experiment, figure: Figure) -> Figure:
    """Fill a figure with an experiment's own."""
    return _KINDS[experiment.kind].draw(with_todays_tables(experiment), figure)


def experiment_report(experiment: Experiment) -> Report:
    """In the reader's language."""
    experiment = with_todays_tables(experiment)
    kind, scenarios = _KINDS[experiment.kind], list(stored_scenarios(experiment).values())
    picture = Picture(experiment.kind, partial(kind.draw, experiment))
    sections = [
        own._replace(picture=picture) if own.table is None and not (own.picture or own.lead) else own
        for own in kind.sections(experiment)
    ]
    if notes := experiment.facts.get("notes"):
        sections.append(Section(tr("How the input was read"), points=[tr(own) for own in notes]))
    about = [about_the_city(scenarios[0]), ntr("{count:,} run", "{count:,} runs", len(experiment.runs))]
    if "curves" in experiment.tables:  # A fit runs for as long as its data last.
        about[0] = about_the_city(scenarios[0], int(experiment.curves["last_day"].max()) + 1)
    title = tr(kind.title, name=shortened(_name_of(experiment), 100))
    return Report(title, " · ".join(about), kind.brief(experiment), experiment.warnings, sections)


def _name_of(experiment: Experiment) -> str:
    if experiment.kind != "compare":
        return tr(experiment.name)
    cities, names = {own.name for own in stored_scenarios(experiment).values()}, scenario_names(experiment)
    return (
        tr("policies for {city}", city=tr(cities.pop())) if len(cities) == 1 else tr(in_words(names.values()))
    )
