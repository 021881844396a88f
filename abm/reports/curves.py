"""The figures of a run over time."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from abm.kernels.codes import INFECTED
from abm.reports import style, ticks
from abm.reports.bands import by_day, compared, day_axis, draw_band, from_zero, is_split, to_the_last_day
from abm.reports.numbers import rounded, whole_percent
from abm.reports.rule_days import draw_rule_days, shade_rule_days
from abm.results.outcomes import infections_by_kind
from abm.results.results import Results
from abm.translation import tr


def draw_overview(results: Results, figure: Figure) -> Figure:
    """Fill a figure with every panel."""
    results, rules = to_the_last_day(results), results.rule_days["rule"].nunique()
    strip = 0.85 + 0.24 * rules if rules else 0
    height = 9 + strip
    figure.set_size_inches(10.5, height)
    margins = {"left": 0.075, "right": 0.97, "wspace": 0.36}
    grid = figure.add_gridspec(
        3, 2, top=1 - (strip + 0.35) / height, bottom=0.5 / height, hspace=0.42, **margins
    )
    new, states, hospital, deaths, rt, where = grid.subplots().flat  # type: ignore[union-attr]
    draw_against_baseline(new, results, "new_infections", tr("New infections a day"))
    _draw_states(states, results)
    draw_against_baseline(hospital, results, "hospitalized", tr("In hospital"))
    draw_against_baseline(deaths, results, "dead", tr("Deaths so far"))
    _draw_rt(rt, results)
    _draw_where(where, results)
    if results.baseline:
        style.legend(new)
    over_time = [new, states, hospital, deaths, rt]
    if rules:
        shade_rule_days(over_time, results)
        top = figure.add_gridspec(
            1, 1, top=1 - 0.3 / height, bottom=1 - (strip - 0.5) / height, left=0.22, right=0.98
        )
        over_time.append(figure.add_subplot(top[0]))
        draw_rule_days(over_time[-1], results)
    for axes in over_time:
        day_axis(axes, results)
    return figure


def draw_against_baseline(axes: Axes, results: Results, column: str, title: str) -> None:
    """A daily column of the run, over that of any baseline."""
    style.dress(axes, title)
    for run, color, label in compared(results):
        values = by_day(run.daily, run.daily[column])
        draw_band(axes, values, color, label, dashed=run is not results, split=is_split(run.as_case))
    from_zero(axes)


def _draw_states(axes: Axes, results: Results) -> None:
    style.dress(axes, tr("The population"))
    daily = results.daily
    for state, color in style.STATE_COLORS.items():
        people = daily[list(INFECTED)].sum(axis=1) if state == "infected" else daily[state]
        shares = by_day(daily, people / results.scenario.city.population)
        draw_band(axes, shares, color, tr(style.STATE_LABELS[state]), split=is_split(results.as_case))
    axes.set_ylim(0, 1.18)
    axes.set_yticks(np.linspace(0, 1, 5))
    ticks.percents(axes.yaxis)
    style.legend(
        axes, fontsize=8, ncols=4, loc="upper left", borderaxespad=0, handlelength=1, columnspacing=1
    )


def _draw_rt(axes: Axes, results: Results) -> None:
    style.dress(axes, tr("Reproduction number Rt, over the past week"))
    for run, color, label in compared(results):
        rt = by_day(run.daily, run.daily["rt"])
        # Where most replicates have died out, the few that go on would stand for all of them.
        rt[rt.notna().mean(axis=1) < 0.5] = np.nan
        draw_band(axes, rt, color, label, dashed=run is not results)
    axes.axhline(1, color=style.INK, lw=0.8)
    axes.set_ylim(0, max(axes.get_ylim()[1], 2))
    if results.daily["rt"].isna().all():
        recovers = results.scenario.disease.recovery
        _say(axes, tr("Too few infections to tell") if recovers else tr("Undefined with no recovery"))


def _draw_where(axes: Axes, results: Results) -> None:
    style.dress(axes, tr("Where infections happened"))
    runs = compared(results)[::-1]
    rows = np.arange(len(style.KIND_LABELS))
    for number, (run, color, _) in enumerate(runs):
        counts = np.array([*infections_by_kind(run.daily, style.KIND_LABELS).values()]) / run.replicates
        thickness = 0.8 / len(runs)
        offset = (number - (len(runs) - 1) / 2) * thickness
        bars = axes.barh(rows + offset, counts, thickness, color=color, alpha=1 if run is results else 0.4)
        if counts.sum():
            labels = [whole_percent(count / counts.sum()) for count in counts]
            if not is_split(run.as_case):
                labels = [
                    f"{rounded(round(count))} ({own})" for count, own in zip(counts, labels, strict=True)
                ]
            axes.bar_label(bars, labels, padding=3, fontsize=8 if len(runs) == 1 else 6.5, color=style.MUTED)
    axes.set_yticks(rows, [tr(own) for own in style.KIND_LABELS.values()])
    axes.set_xlim(0, max(axes.get_xlim()[1] * 1.45, 1))
    axes.set_xticks([])
    axes.spines["bottom"].set_visible(False)
    axes.grid(False)
    axes.invert_yaxis()
    if not any(any(infections_by_kind(run.daily, style.KIND_LABELS).values()) for run, _, _ in runs):
        _say(axes, tr("Nobody was infected in the city"))


def _say(axes: Axes, text: str) -> None:
    axes.text(0.5, 0.7, text, transform=axes.transAxes, ha="center", color=style.MUTED)
