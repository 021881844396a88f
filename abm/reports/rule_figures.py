"""The figure of the five rules: what each combination buys, each rule's share, and the curves."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase
from matplotlib.ticker import MaxNLocator

from abm.experiments.result import Experiment
from abm.experiments.statistics import LABELS, changes_of
from abm.experiments.stored_results import stored_cases, stored_scenarios
from abm.reports import style, ticks
from abm.reports.bands import error_bars, from_zero
from abm.reports.rule_sections import CREDITED, combination_name
from abm.results.curves import equally_long
from abm.scenario.rules import RULE_NAMES
from abm.translation import msg, tr

_AVERTED = "expected_deaths_change"
_COSTS = {
    "work_days_lost": msg("Work days lost, beyond those with no rule"),
    "school_days_lost": msg("School days lost, beyond those with no rule"),
}


def draw_rules(experiment: Experiment, figure: Figure) -> Figure:
    """Deaths averted against each cost, then each rule's share, and then the curves."""
    style.lay_out(figure, 10, h_pad=0.12, w_pad=0.1)
    grid = figure.add_gridspec(3, 1, height_ratios=(4.5, 2.7, 2.8))
    top, middle, bottom = (figure.add_subfigure(grid[row]) for row in range(3))
    draw_trade_offs(experiment, top)
    for number, (axes, outcome) in enumerate(zip(middle.subplots(1, len(CREDITED)), CREDITED, strict=True)):
        _draw_shares(axes, experiment.credit[experiment.credit["outcome"] == outcome], labeled=not number)
    _draw_curves(bottom.subplots(), experiment)
    return figure


def draw_trade_offs(experiment: Experiment, figure: FigureBase) -> None:
    """What each combination averts, against the work days and against the school days that it costs."""
    split = [own["expected_deaths"].mean_misleads for own in changes_of(stored_cases(experiment))]
    table = experiment.combinations.copy().assign(split=split).sort_values("rank")
    panels = figure.subplots(1, 2)
    for axes, cost in zip(panels, _COSTS, strict=True):
        _draw_trade_off(axes, table, cost)
    style.legend(figure, *panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)


def _draw_trade_off(axes: Axes, table: pd.DataFrame, cost: str) -> None:
    style.dress(axes, tr("Expected deaths averted"))
    x, y = table[f"{cost}_change"], -table[_AVERTED]
    axes.vlines(x, -table[f"{_AVERTED}_high"], -table[f"{_AVERTED}_low"], color=style.FAINT, zorder=1)
    leads, best, tied = table["rank"] == 1, table["best_buy"], table["tied"]
    for rows, label, color, size, order in (
        (leads, tr("Leads"), style.RED, 70, 5),
        (best & ~leads, tr("Best buy"), style.BLUE, 30, 4),
        (tied & ~best, tr("Tied for the lead"), style.ORANGE, 22, 3),
        (~tied & ~best, tr("Other"), "#9aa5b1", 22, 2),
    ):
        if rows.any():
            fills = np.where(table["split"][rows], "white", color)
            axes.scatter(x[rows], y[rows], size, fills, edgecolors=color, zorder=order)
            axes.scatter([], [], size, color, label=label)
    placed: list[np.ndarray] = []
    for at in (*table.index[best], *table.index[~table["rules"].str.contains("+", regex=False)]):
        spot = np.array([x[at] / (np.ptp(x) or 1), y[at] / (np.ptp(y) or 1)])
        if not any((np.abs(spot - other) < (0.26, 0.1)).all() for other in placed):
            backing = {"fc": "white", "ec": "none", "alpha": 0.7, "pad": 0.5}
            axes.annotate(
                combination_name(table["rules"][at]),
                (x[at], y[at]),
                (-7, 0),
                textcoords="offset points",
                ha="right",
                va="center",
                fontsize=8.5,
                bbox=backing,
                zorder=6,
            )
            placed.append(spot)
    axes.margins(0.2, 0.1)
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    style.label_x(axes, tr(_COSTS[cost]))


def _draw_shares(axes: Axes, credit: pd.DataFrame, labeled: bool) -> None:
    names = [style.rule_label(name) for name in credit["rule"]]
    style.dress_bars(axes, tr(LABELS[credit["outcome"].iloc[0]]), names if labeled else None, 9.5)
    unclear = credit["may_be_chance"]
    colors = np.select([unclear, credit["effect"] < 0], ["#9aa5b1", style.BLUE], style.ORANGE)
    errors = error_bars(credit.rename(columns={"low": "effect_low", "high": "effect_high"}), "effect")
    axes.barh(range(len(credit)), credit["effect"], xerr=errors, color=colors, ecolor=style.INK)
    axes.invert_yaxis()
    axes.xaxis.set_major_locator(MaxNLocator(2, steps=[1, 2, 5, 10]))
    style.label_x(axes, tr("Each rule's share"))


def _draw_curves(axes: Axes, experiment: Experiment) -> None:
    """With no rule, each alone and all five."""
    style.dress(axes, tr("New infections a day"))
    names, daily = list(RULE_NAMES), experiment.daily("new_infections")
    count = daily[names].sum(axis=1)
    lines = [
        (tr("No rule"), count == 0, style.MUTED, "--"),
        (tr("All five"), count == len(names), style.INK, "-"),
    ]
    lines[1:1] = [
        (style.rule_label(name), daily[name] & (count == 1), color, "-")
        for name, color in zip(names, cycle(style.SERIES))
    ]
    for label, rows, color, dashes in lines:
        curve = equally_long(daily[rows]).groupby("day")["new_infections"].median()
        axes.plot(curve, dashes, color=color, lw=1.4, label=label)
    from_zero(axes)
    ticks.dates(axes, stored_scenarios(experiment)[""].start)
    style.legend(axes, loc="upper left", bbox_to_anchor=(1, 1))
