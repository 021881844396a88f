"""The figures of scenarios side by side, of sensitivity and of a frontier."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from abm.experiments.result import Experiment
from abm.experiments.statistics import LABELS
from abm.experiments.stored_results import stored_cases
from abm.reports import style
from abm.reports.bands import draw_band, error_bars, from_zero, is_split
from abm.reports.sweep_figures import shown_outcomes
from abm.results.curves import equally_long

_MOST_REPLICATES_DRAWN = 200


def draw_comparison(experiment: Experiment, figure: Figure) -> Figure:
    """Each scenario's curves, with bands over replicates."""
    titles = {
        "new_infections": "New infections a day",
        "hospitalized": "In hospital",
        "dead": "Deaths so far",
    }
    if "confined_days" in experiment.runs:
        titles["confined_days"] = "People confined"
    else:
        titles["intensive_care"] = "In need of intensive care"
    daily = experiment.daily(*titles)
    scenarios = daily[daily["replicate"] < _MOST_REPLICATES_DRAWN].groupby("scenario", sort=False)
    style.lay_out(figure, 6.6, h_pad=0.12, w_pad=0.12)
    for axes, (column, title) in zip(figure.subplots(2, 2).flat, titles.items(), strict=True):
        style.dress(axes, title)
        for (name, own), case, color in zip(scenarios, stored_cases(experiment), cycle(style.SERIES)):
            curves = equally_long(own).pivot(index="day", columns="replicate", values=column)
            draw_band(axes, curves, color, f" {style.literal(name)}", split=is_split(case))
        from_zero(axes)
        style.label_x(axes, "Day")
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(), loc="outside upper left", ncols=4, frameon=False
    )
    return figure


def draw_sensitivity(experiment: Experiment, figure: Figure) -> Figure:
    """A bar for each setting, the most important first, for a few outcomes."""
    indices = experiment.indices.set_index(["outcome", "setting"])
    chance = experiment.variance.set_index("outcome")["chance"]
    outcomes = [name for name in shown_outcomes(experiment, 6) if name in chance.index][:3]
    sobol = experiment.facts["method"] == "sobol"
    size = "total" if sobol else "mu_star"
    order = indices.loc[outcomes[0]].sort_values(size, ascending=False).index.tolist()
    style.lay_out(figure, 1.9 + 0.42 * (len(order) + sobol), w_pad=0.12)
    panels = figure.subplots(1, len(outcomes), squeeze=False)[0]
    for axes, outcome in zip(panels, outcomes, strict=True):
        own = indices.loc[outcome].loc[order]
        style.dress_bars(axes, LABELS[outcome], [*order, *["Chance"] * sobol] if axes is panels[0] else None)
        (_draw_sobol if sobol else _draw_morris)(axes, own, chance[outcome])
        axes.invert_yaxis()
    style.legend(figure, *panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    return figure


def _draw_sobol(axes: Axes, indices: pd.DataFrame, chance: float) -> None:
    for shift, name, color, label in (
        (-0.2, "first", style.SKY, "Alone"),
        (0.2, "total", style.BLUE, "With its interactions"),
    ):
        rows, errors = np.arange(len(indices)) + shift, error_bars(indices, name)
        axes.barh(rows, indices[name], 0.4, xerr=errors, color=color, label=label, error_kw={"lw": 0.8})
    axes.barh(len(indices), chance, 0.6, color=style.MUTED)
    axes.set_xlim(0, 1)
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    style.label_x(axes, "Share of the variance")


def _draw_morris(axes: Axes, indices: pd.DataFrame, chance: float) -> None:
    rows, errors = np.arange(len(indices)), error_bars(indices, "mu_star")
    axes.barh(rows, indices["mu_star"], 0.7, xerr=errors, color=style.SKY, label="Effect over its range")
    axes.plot(
        indices["mu_star_of_chance"], rows, "D", color=style.RED, ms=4, label="What chance alone would show"
    )
    axes.set_xlim(left=0)
    style.label_x(axes, f"Chance: {chance:.0%} of the variance")


def aim_label(experiment: Experiment, aim: str) -> str:
    """The name of a frontier's health or cost."""
    return " + ".join(LABELS[name] for name in experiment.facts[aim]).capitalize()


def draw_frontier(experiment: Experiment, figure: Figure) -> Figure:
    """Every policy tried, and the winners on fresh replicates."""
    style.lay_out(figure, 5.2)
    axes, tried, winners = figure.subplots(), experiment.policies, experiment.frontier
    style.dress(axes, aim_label(experiment, "health"))
    for keeps, marker, label in ((False, "x", "Tried, breaks a limit"), (True, "o", "Tried")):
        if len(own := tried[tried["keeps_limits"] == keeps]):
            axes.plot(own["cost"], own["health"], marker, color="#9aa5b1", ms=3.5, alpha=0.7, label=label)
    groups: dict[tuple[str, str], pd.DataFrame] = {
        (style.RED, "Winner that breaks a limit on fresh replicates"): winners[~winners["keeps_limits"]],
        (style.MUTED, "Winner that is no best buy"): winners[winners["keeps_limits"] & ~winners["best_buy"]],
        (style.BLUE, "Best buy, on fresh replicates"): winners[winners["best_buy"]],
    }
    for (color, label), own in groups.items():
        if len(own):
            across, up = (error_bars(own, aim) for aim in ("cost", "health"))
            axes.errorbar(own["cost"], own["health"], up, across, fmt="o", color=color, lw=1, label=label)
    for own in winners.itertuples():
        number = own.policy.removeprefix("policy-")
        axes.annotate(number, (own.cost, own.health), (5, 5), textcoords="offset points", fontsize=8.5)
    axes.set_ylim(bottom=0)
    axes.set_xlim(left=0)
    style.thousands(axes)
    style.label_x(axes, aim_label(experiment, "cost"))
    style.legend(axes)
    return figure
