"""The figures of scenarios side by side, of sensitivity and of a frontier."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from abm.experiments.result import Experiment
from abm.experiments.statistics import LABELS
from abm.experiments.stored_results import stored_cases, stored_scenarios
from abm.reports import style, ticks
from abm.reports.bands import draw_band, error_bars, from_zero, is_split
from abm.reports.names import policy_number, scenario_names, setting_name
from abm.reports.numbers import whole_percent
from abm.reports.sweep_figures import shown_outcomes
from abm.results.curves import equally_long
from abm.translation import tr

_MOST_REPLICATES_DRAWN = 200
COLORS = (style.MUTED, *style.SERIES[:-1])
"""Of compared scenarios. The reference is gray, as a baseline is."""


def draw_comparison(experiment: Experiment, figure: Figure) -> Figure:
    """Each scenario's curves, with bands over replicates."""
    titles = {
        "new_infections": tr("New infections a day"),
        "hospitalized": tr("In hospital"),
        "dead": tr("Deaths so far"),
    }
    if "confined_days" in experiment.runs:
        titles["confined_days"] = tr("People confined")
    else:
        titles["intensive_care"] = tr("In need of intensive care")
    daily = experiment.daily(*titles)
    scenarios = daily[daily["replicate"] < _MOST_REPLICATES_DRAWN].groupby("scenario", sort=False)
    names = scenario_names(experiment)
    style.lay_out(figure, 6.6, h_pad=0.12, w_pad=0.12)
    for axes, (column, title) in zip(figure.subplots(2, 2).flat, titles.items(), strict=True):
        style.dress(axes, title)
        for (name, own), case, color in zip(scenarios, stored_cases(experiment), cycle(COLORS)):
            curves = equally_long(own).pivot(index="day", columns="replicate", values=column)
            draw_band(axes, curves, color, key_of(names[name]), split=is_split(case))
        from_zero(axes)
        time_axis(axes, experiment)
    style.legend(figure, *figure.axes[0].get_legend_handles_labels(), loc="outside upper left", ncols=3)
    return figure


def key_of(name: str) -> str:
    """A user's name for a legend, which would leave out one that begins with an underscore."""
    return f" {style.literal(style.shortened(name, 36))}"


def time_axis(axes: Axes, experiment: Experiment) -> None:
    """Dates, unless the scenarios start on different ones."""
    starts = {own.start for own in stored_scenarios(experiment).values()}
    if len(starts) == 1:
        ticks.dates(axes, starts.pop())
    else:
        style.label_x(axes, tr("Days since each scenario's start"))


def draw_sensitivity(experiment: Experiment, figure: Figure, in_brief: bool = False) -> Figure:
    """A bar for each setting, the most important first, for a few outcomes."""
    indices = experiment.indices.set_index(["outcome", "setting"])
    chance = experiment.variance.set_index("outcome")["chance"]
    outcomes = [name for name in shown_outcomes(experiment, 6) if name in chance.index][
        : 1 if in_brief else 3
    ]
    sobol = experiment.facts["method"] == "sobol"
    size = "total" if sobol else "mu_star"
    order = indices.loc[outcomes[0]].sort_values(size, ascending=False).index.tolist()
    order = order[:7] if in_brief else order
    style.lay_out(figure, 1.5 + 0.34 * (len(order) + sobol), 8 if in_brief else 10.5, w_pad=0.12)
    names = [*map(setting_name, order), *[tr("Chance")] * sobol]
    panels = figure.subplots(1, len(outcomes), squeeze=False)[0]
    for axes, outcome in zip(panels, outcomes, strict=True):
        own = indices.loc[outcome].loc[order]
        style.dress_bars(axes, tr(LABELS[outcome]), names if axes is panels[0] else None, 10)
        (_draw_sobol if sobol else _draw_morris)(axes, own, chance[outcome])
        axes.invert_yaxis()
    style.legend(figure, *panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    return figure


def _draw_sobol(axes: Axes, indices: pd.DataFrame, chance: float) -> None:
    for shift, name, color, label in (
        (-0.2, "first", style.SKY, tr("Alone")),
        (0.2, "total", style.BLUE, tr("With its interactions")),
    ):
        rows, errors = np.arange(len(indices)) + shift, error_bars(indices, name)
        axes.barh(rows, indices[name], 0.4, xerr=errors, color=color, label=label, error_kw={"lw": 0.8})
    axes.barh(len(indices), chance, 0.6, color=style.MUTED)
    axes.set_xlim(0, 1)
    ticks.percents(axes.xaxis)
    style.label_x(axes, tr("Share of the variance"))


def _draw_morris(axes: Axes, indices: pd.DataFrame, chance: float) -> None:
    rows, errors = np.arange(len(indices)), error_bars(indices, "mu_star")
    axes.barh(rows, indices["mu_star"], 0.7, xerr=errors, color=style.SKY, label=tr("Effect over its range"))
    axes.plot(
        indices["mu_star_of_chance"],
        rows,
        "D",
        color=style.RED,
        ms=4,
        label=tr("What chance alone would show"),
    )
    axes.set_xlim(left=0)
    style.label_x(axes, tr("Chance: {share} of the variance", share=whole_percent(chance)))


def aim_label(experiment: Experiment, aim: str) -> str:
    """The name of a frontier's health or cost."""
    return " + ".join(tr(LABELS[name]) for name in experiment.facts[aim]).capitalize()


def draw_frontier(experiment: Experiment, figure: Figure) -> Figure:
    """Every policy tried, and the winners on fresh replicates."""
    style.lay_out(figure, 3.6, 8)
    axes, tried, winners = figure.subplots(), experiment.policies, experiment.frontier
    style.dress(axes, aim_label(experiment, "health"))
    for keeps, marker, label in ((False, "x", tr("Tried, breaks a limit")), (True, "o", tr("Tried"))):
        if len(own := tried[tried["keeps_limits"] == keeps]):
            axes.plot(own["cost"], own["health"], marker, color="#9aa5b1", ms=3.5, alpha=0.7, label=label)
    groups: dict[tuple[str, str], pd.DataFrame] = {
        (style.RED, tr("Winner that breaks a limit on fresh replicates")): winners[~winners["keeps_limits"]],
        (style.MUTED, tr("Winner that is no best buy")): winners[
            winners["keeps_limits"] & ~winners["best_buy"]
        ],
        (style.BLUE, tr("Best buy, on fresh replicates")): winners[winners["best_buy"]],
    }
    for (color, label), own in groups.items():
        if len(own):
            across, up = (error_bars(own, aim) for aim in ("cost", "health"))
            axes.errorbar(own["cost"], own["health"], up, across, fmt="o", color=color, lw=1, label=label)
    axes.set_ylim(0, 1.08 * axes.get_ylim()[1])
    axes.set_xlim(0, 1.04 * axes.get_xlim()[1])
    placed: list[np.ndarray] = []
    for own in winners.sort_values("best_buy", ascending=False, kind="stable").itertuples():
        spot = np.array([own.cost / axes.get_xlim()[1], own.health / axes.get_ylim()[1]])
        if not any((np.abs(spot - other) < (0.03, 0.07)).all() for other in placed):
            number = policy_number(own.policy)
            axes.annotate(number, (own.cost, own.health), (5, 5), textcoords="offset points", fontsize=8.5)
            placed.append(spot)
    style.label_x(axes, aim_label(experiment, "cost"))
    style.legend(figure, loc="outside lower center", ncols=2)
    return figure
