"""The figures of the rules' credit, of scenarios side by side, of sensitivity and of a frontier."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from abm.experiments.result import Experiment
from abm.experiments.statistics import LABELS
from abm.reports import style
from abm.reports.bands import draw_band, from_zero
from abm.reports.sweep_figures import shown_outcomes
from abm.scenario.rules import RULE_NAMES

_CREDITED = ("deaths", "infections", "work_days_lost", "school_days_lost")
_MOST_REPLICATES_DRAWN = 200
_BESIDE_A_POINT: dict[str, Any] = {"textcoords": "offset points", "va": "center", "fontsize": 8.5}


def _bars(axes: Axes, title: str, labels: list[str] | None) -> None:
    style.dress(axes, title)
    axes.grid(False)
    axes.axvline(0, color=style.INK, lw=0.8)
    axes.set_yticks(range(len(labels or ())), labels or [])
    axes.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
    _thousands(axes)


def _thousands(axes: Axes) -> None:
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))


def _label_x(axes: Axes, text: str) -> None:
    axes.set_xlabel(text, fontsize=9, color=style.MUTED)


def draw_rules(experiment: Experiment, figure: Figure) -> Figure:
    """Deaths averted against each cost, then each rule's share, and then the curves."""
    figure.set_size_inches(10.5, 9.8)
    figure.set_layout_engine("constrained", h_pad=0.12, w_pad=0.1)
    grid = figure.add_gridspec(3, 1, height_ratios=(4.3, 2.7, 2.8))
    top, middle, bottom = (figure.add_subfigure(grid[row]) for row in range(3))
    table = experiment.combinations
    for axes, cost in zip(top.subplots(1, 2), _CREDITED[2:], strict=True):
        style.dress(axes, f"Deaths averted, against {LABELS[cost].lower()}")
        x, y = table[f"{cost}_change"], -table["deaths_change"]
        axes.vlines(x, -table["deaths_change_high"], -table["deaths_change_low"], color=style.FAINT, zorder=1)
        best = table["best_buy"]
        axes.scatter(x[~best], y[~best], 22, "#9aa5b1", zorder=2)
        axes.scatter(x[best], y[best], 26, style.BLUE, zorder=3)
        placed: list[np.ndarray] = []
        for at in (*table.index[best], *table.index[~table["rules"].str.contains("+", regex=False)]):
            spot = np.array([x[at] / (np.ptp(x) or 1), y[at] / (np.ptp(y) or 1)])
            if not any((np.abs(spot - other) < (0.14, 0.08)).all() for other in placed):
                axes.annotate(table["rules"][at], (x[at], y[at]), (6, 0), **_BESIDE_A_POINT)
                placed.append(spot)
        axes.margins(0.1)
        axes.xaxis.set_major_locator(MaxNLocator(5))
        _thousands(axes)
        _label_x(axes, f"{LABELS[cost]}, beyond those with no rule")
    panels = middle.subplots(1, len(_CREDITED))
    for axes, outcome in zip(panels, _CREDITED, strict=True):
        own = experiment.credit[experiment.credit["outcome"] == outcome]
        _bars(
            axes,
            LABELS[outcome],
            [style.RULE_LABELS[name] for name in own["rule"]] if axes is panels[0] else None,
        )
        colors = np.where(own["effect"] < 0, style.BLUE, style.ORANGE)
        axes.barh(
            range(len(own)),
            own["effect"],
            xerr=(own["high"] - own["effect"]).fillna(0),
            color=colors,
            ecolor=style.INK,
        )
        axes.invert_yaxis()
        _label_x(axes, "Each rule's share")
    _draw_rule_curves(experiment, bottom.subplots())
    return figure


def _draw_rule_curves(experiment: Experiment, axes: Axes) -> None:
    """With no rule, each alone and all five."""
    style.dress(axes, "New infections a day")
    names, daily = list(RULE_NAMES), experiment.daily("new_infections")
    count = daily[names].sum(axis=1)
    lines = [("No rule", count == 0, style.MUTED, "--"), ("All five", count == len(names), style.INK, "-")]
    lines[1:1] = [
        (style.RULE_LABELS[name], daily[name] & (count == 1), color, "-")
        for name, color in zip(names, cycle(style.SERIES))
    ]
    for label, rows, color, dashes in lines:
        axes.plot(
            daily[rows].groupby("day")["new_infections"].mean(), dashes, color=color, lw=1.4, label=label
        )
    from_zero(axes)
    _label_x(axes, "Day")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)


def draw_comparison(experiment: Experiment, figure: Figure) -> Figure:
    """Each scenario's curves, with bands over replicates."""
    titles = {
        "new_infections": "New infections a day",
        "hospitalized": "In hospital",
        "dead": "Deaths so far",
    }
    titles["confined_days"] = "People confined"
    daily = experiment.daily(*titles)
    daily = daily[daily["replicate"] < _MOST_REPLICATES_DRAWN]
    figure.set_size_inches(10.5, 6.6)
    figure.set_layout_engine("constrained", h_pad=0.12, w_pad=0.12)
    for axes, (column, title) in zip(figure.subplots(2, 2).flat, titles.items(), strict=True):
        style.dress(axes, title)
        for (name, own), color in zip(daily.groupby("scenario", sort=False), cycle(style.SERIES)):
            draw_band(
                axes,
                own.pivot(index="day", columns="replicate", values=column),
                color,
                f" {style.literal(name)}",
            )
        from_zero(axes)
        _label_x(axes, "Day")
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(), loc="outside upper left", ncols=4, frameon=False
    )
    return figure


def draw_sensitivity(experiment: Experiment, figure: Figure) -> Figure:
    """A bar for each setting, the most important first, for a few outcomes."""
    indices, chance = (
        experiment.indices.set_index(["outcome", "setting"]),
        experiment.variance.set_index("outcome")["chance"],
    )
    outcomes = [name for name in shown_outcomes(experiment, 6) if name in chance.index][:3]
    sobol = experiment.facts["method"] == "sobol"
    size = "total" if sobol else "mu_star"
    order = indices.loc[outcomes[0]].sort_values(size, ascending=False).index.tolist()
    figure.set_size_inches(10.5, 1.9 + 0.42 * (len(order) + sobol))
    figure.set_layout_engine("constrained", w_pad=0.12)
    panels, rows = figure.subplots(1, len(outcomes), squeeze=False)[0], np.arange(len(order))
    for axes, outcome in zip(panels, outcomes, strict=True):
        own = indices.loc[outcome].loc[order]
        _bars(axes, LABELS[outcome], [*order, *["Chance"] * sobol] if axes is panels[0] else None)
        if sobol:
            for shift, name, color, label in (
                (-0.2, "first", style.SKY, "Alone"),
                (0.2, "total", style.BLUE, "With its interactions"),
            ):
                axes.barh(
                    rows + shift,
                    own[name],
                    0.4,
                    xerr=own[f"{name}_high"] - own[name],
                    color=color,
                    label=label,
                    error_kw={"lw": 0.8},
                )
            axes.barh(len(order), chance[outcome], 0.6, color=style.MUTED)
            axes.set_xlim(0, 1)
            axes.xaxis.set_major_formatter(PercentFormatter(1))
        else:
            axes.barh(
                rows,
                own[size],
                0.7,
                xerr=own["mu_star_high"] - own[size],
                color=style.SKY,
                label="Effect over its range",
            )
            axes.plot(
                own["mu_star_of_chance"],
                rows,
                "D",
                color=style.RED,
                ms=4,
                label="What chance alone would show",
            )
            axes.set_xlim(left=0)
        axes.invert_yaxis()
        _label_x(
            axes,
            "Share of the variance" if sobol else f"Chance: {chance[outcome]:.0%} of the variance",
        )
    figure.legend(
        *panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=2, frameon=False, fontsize=9
    )
    return figure


def aim_label(experiment: Experiment, aim: str) -> str:
    """The name of a frontier's health or cost."""
    return " + ".join(LABELS[name] for name in experiment.facts[aim]).capitalize()


def draw_frontier(experiment: Experiment, figure: Figure) -> Figure:
    """Every policy tried, and the winners on fresh replicates."""
    figure.set_size_inches(10.5, 5.2)
    figure.set_layout_engine("constrained")
    axes, tried, winners = figure.subplots(), experiment.policies, experiment.frontier
    style.dress(axes, aim_label(experiment, "health"))
    for keeps, marker, label in ((False, "x", "Tried, breaks a limit"), (True, "o", "Tried")):
        if len(own := tried[tried["keeps_limits"] == keeps]):
            axes.plot(own["cost"], own["health"], marker, color="#9aa5b1", ms=3.5, alpha=0.7, label=label)
    groups: dict[tuple[str, str], pd.DataFrame] = {
        (style.RED, "Winner that breaks a limit on fresh replicates"): winners[~winners["keeps_limits"]],
        (style.BLUE, "Winner, on fresh replicates"): winners[winners["keeps_limits"]],
    }
    for (color, label), own in groups.items():
        if len(own):
            errors = {
                f"{axis}err": own[f"{aim}_high"] - own[aim] for axis, aim in (("x", "cost"), ("y", "health"))
            }
            axes.errorbar(own["cost"], own["health"], **errors, fmt="o", color=color, lw=1, label=label)
    for own in winners.itertuples():
        axes.annotate(
            own.policy.removeprefix("policy-"),
            (own.cost, own.health),
            (5, 5),
            textcoords="offset points",
            fontsize=8.5,
        )
    axes.set_ylim(bottom=0)
    axes.set_xlim(left=0)
    _thousands(axes)
    _label_x(axes, aim_label(experiment, "cost"))
    axes.legend(frameon=False, fontsize=9)
    return figure
