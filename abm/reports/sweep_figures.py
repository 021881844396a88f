"""The figure of a sweep: response curves, or heat maps, with intervals."""

from collections.abc import Iterable
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter

from abm.experiments.result import Experiment
from abm.experiments.statistics import LABELS
from abm.experiments.stored_results import stored_cases
from abm.reports import style, ticks
from abm.reports.bands import error_bars
from abm.reports.names import axis_name, setting_value
from abm.reports.numbers import mean_and_interval, rounded
from abm.scenario.labels import is_share
from abm.translation import tr

_USUAL = (
    "attack_rate",
    "expected_deaths",
    "peak_hospitalized",
    "work_days_lost",
    "school_days_lost",
    "confined_days",
)
_ALIKE = ({"attack_rate", "infections"}, {"deaths", "expected_deaths"})
_MOST_LINES, _MOST_WRITTEN, _MOST_KEYS, _BINS = 3, 8, 6, 8
_SMALLEST_POINTS = 5


def shown_outcomes(experiment: Experiment, most: int) -> list[str]:
    """The one asked for, and the usual ones that are not always 0."""
    first, runs = experiment.facts["outcome"], experiment.runs
    others = [name for name in _USUAL if name in runs and runs[name].any() and {name, first} not in _ALIKE]
    return list(dict.fromkeys([first, *others]))[:most]


def keys_that_vary(experiment: Experiment) -> list[str]:
    """Those with the most values first."""
    varied = experiment.summary[experiment.facts["varied"]]
    counts = varied.nunique().sort_values(ascending=False, kind="stable")
    return list(counts.index[counts > 1]) or list(counts.index[:1])


def draw_sweep(experiment: Experiment, figure: Figure, in_brief: bool = False) -> Figure:
    """Curves for one key, or two if the second has few values; heat maps for two; or else a row a key."""
    summary, keys = _without_misleading_means(experiment), keys_that_vary(experiment)
    figure.set_layout_engine("constrained", h_pad=0.12, w_pad=0.12)
    if in_brief and (experiment.facts["sampled"] or len(keys) > 2):
        figure.set_size_inches(8, 3)
        panels = figure.subplots(1, len(keys[:3]), squeeze=False, sharey=True)[0]
        for axes, key in zip(panels, keys, strict=False):
            _draw_margin(axes, summary, key, experiment.facts["outcome"], key in experiment.facts["sampled"])
        return figure
    if experiment.facts["sampled"] or len(keys) > 2:
        outcomes, keys = shown_outcomes(experiment, 3), keys[:_MOST_KEYS]
        figure.set_size_inches(10.5, 2.7 * len(keys))
        grid = figure.subplots(len(keys), len(outcomes), squeeze=False, sharey="col")
        for row, key in zip(grid, keys, strict=True):
            for axes, outcome in zip(row, outcomes, strict=True):
                _draw_margin(axes, summary, key, outcome, key in experiment.facts["sampled"])
        return figure
    outcomes = shown_outcomes(experiment, 1 if in_brief else 4)
    rows = -(-len(outcomes) // 2)
    figure.set_size_inches(*(8, 3.3) if in_brief else (10.5, 3.7 * rows))
    panels = [figure.add_subplot(rows, 2 - in_brief, number + 1) for number in range(len(outcomes))]
    for axes, outcome in zip(panels, outcomes, strict=True):
        mapped = len(keys) == 2 and summary[keys[1]].nunique() > _MOST_LINES
        (_draw_map if mapped else _draw_curves)(axes, summary, keys, outcome)
    if (entries := panels[0].get_legend_handles_labels())[0]:
        title = style.literal(axis_name(keys[1], with_unit=False))
        style.legend(figure, *entries, title=title, title_fontsize=9, loc="outside lower center", ncols=3)
    return figure


def _without_misleading_means(experiment: Experiment) -> pd.DataFrame:
    """The summary, where two groups' medians, as `_lower` and `_upper`, replace a mean that lies between."""
    cases = stored_cases(experiment)
    columns: dict[str, object] = {}
    for outcome in shown_outcomes(experiment, 4):
        figures = np.full((len(cases), 5), np.nan)
        for row, case in zip(figures, cases, strict=True):
            own = case.estimates[outcome]
            if own.mean_misleads:
                row[3:] = [group.median for group in own.groups]
            else:
                row[:3] = own[:3]
        names = (f"{outcome}{end}" for end in ("", "_low", "_high", "_lower", "_upper"))
        columns |= dict(zip(names, figures.T, strict=True))
        columns[f"{outcome}_of_all"] = experiment.summary[outcome]
    return experiment.summary[experiment.facts["varied"]].assign(**columns)


def _draw_groups(axes: Axes, x: pd.Series, table: pd.DataFrame, outcome: str, color: str) -> None:
    groups = table[[f"{outcome}_lower", f"{outcome}_upper"]]
    if groups.notna().any(axis=None):
        axes.plot(x, groups, "x", color=color, ms=5, clip_on=False)


def _is_scale(column: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column)


def _levels(column: pd.Series) -> list[object]:
    return sorted(column.unique()) if _is_scale(column) else list(column.unique())


def _positions(axes: Axes, column: pd.Series) -> pd.Series:
    """Where each value goes along the axis."""
    key = str(column.name)
    style.label_x(axes, axis_name(key, with_unit=_is_scale(column) and not is_share(key)))
    if _is_scale(column):
        if column.min() > 0 and column.max() >= 100 * column.min():
            axes.set_xscale("log")
            axes.xaxis.set_minor_formatter(NullFormatter())
        else:
            axes.xaxis.set_major_locator(
                MaxNLocator(4, steps=[1, 2, 5, 10], integer=column.dtype.kind == "i")
            )
        (ticks.percents if is_share(key) else ticks.numbers)(axes.xaxis)
        return column
    levels = _levels(column)
    _label_across(axes, key, levels)
    axes.set_xlim(-0.5, len(levels) - 0.5)
    return column.map(levels.index).astype(float)


def _labels(key: str, levels: list[object], most: int) -> tuple[range, list[str]]:
    every = -(-len(levels) // most)
    labels = [style.literal(style.shortened(setting_value(key, own), 24)) for own in levels[::every]]
    return range(0, len(levels), every), labels


def _label_across(axes: Axes, key: str, levels: list[object]) -> None:
    inches = axes.bbox.width / axes.figure.dpi
    positions, labels = _labels(key, levels, max(int(2.5 * inches), 2))
    crowded = (max(map(len, labels)) + 2) * len(labels) > 12 * inches
    axes.set_xticks(positions, labels, rotation=90 * crowded)


def _finish(axes: Axes, outcome: str) -> None:
    axes.set_ylim(0, max(axes.get_ylim()[1], 0.01 if outcome == "attack_rate" else 1))
    if outcome == "attack_rate":
        ticks.percents(axes.yaxis)


def _draw_curves(axes: Axes, summary: pd.DataFrame, keys: list[str], outcome: str) -> None:
    style.dress(axes, tr(LABELS[outcome]), 10)
    table = summary.assign(x=_positions(axes, summary[keys[0]])).sort_values("x")
    groups = table.groupby(keys[1]) if len(keys) > 1 else [("", table)]
    for (level, own), color in zip(groups, cycle(style.SERIES)):
        mean, low, high = (own[f"{outcome}{end}"] for end in ("", "_low", "_high"))
        label = style.literal(style.shortened(setting_value(keys[1], level), 30)) if len(keys) > 1 else ""
        if _is_scale(summary[keys[0]]) and len(own) > 1:
            axes.plot(own["x"], mean, "o-", color=color, ms=4 if len(own) < 30 else 0, label=label)
            axes.fill_between(own["x"], low, high, color=color, alpha=0.2, lw=0)
            alone = mean.shift().isna() & mean.shift(-1).isna()  # A band needs a neighbor.
            axes.vlines(own["x"][alone], low[alone], high[alone], color=color, alpha=0.4, lw=3)
        else:
            axes.errorbar(
                own["x"], mean, error_bars(own, outcome), fmt="o", color=color, capsize=4, label=label
            )
        _draw_groups(axes, own["x"], own, outcome, color)
    _finish(axes, outcome)


def _draw_map(axes: Axes, summary: pd.DataFrame, keys: list[str], outcome: str) -> None:
    style.dress(axes, tr(LABELS[outcome]), 10)
    axes.grid(False)
    across, up = (_levels(summary[key]) for key in keys)
    mean, low, high, lower, upper = (
        summary.pivot(index=keys[1], columns=keys[0], values=outcome + end)
        .reindex(index=up, columns=across)
        .to_numpy(dtype=float)
        for end in ("", "_low", "_high", "_lower", "_upper")
    )
    largest = np.nanmax(mean, initial=0) or 1
    image = axes.imshow(mean, origin="lower", aspect="auto", cmap="Blues", vmin=0, vmax=1.5 * largest)
    _label_across(axes, keys[0], across)
    axes.set_yticks(*_labels(keys[1], up, 8))
    style.label_x(axes, axis_name(keys[0], with_unit=False))
    name = style.wrapped(axis_name(keys[1], with_unit=False), 28, 2)
    axes.set_ylabel(style.literal(name), fontsize=9, color=style.MUTED)
    if max(len(across), len(up)) > _MOST_WRITTEN:
        bar = axes.figure.colorbar(image, ax=axes)
        bar.ax.set_ylim(0, largest)
        half_width = pd.Series((high - low).ravel() / 2).median()
        bar.set_label(tr("typically ± {width}", width=rounded(half_width, outcome)), fontsize=9)
        (ticks.percents if outcome == "attack_rate" else ticks.numbers)(bar.ax.yaxis)
        axes.plot(*np.nonzero(np.isfinite(lower))[::-1], "x", color=style.INK)
        return
    texts = {}
    for (row, column), value in np.ndenumerate(mean):
        text = "\n".join(mean_and_interval(value, low[row, column], high[row, column], outcome)).strip()
        if np.isfinite(lower[row, column]):
            one, other = (rounded(own[row, column], outcome) for own in (lower, upper))
            text = f"{one}\n" + tr("or {figure}", figure=other)
        texts[column, row] = text
    # What would run into the next cell is written smaller, and then without its interval.
    room = 72 * 0.8 * axes.bbox.width / axes.figure.dpi / len(across) / 0.62
    if room / _longest_line(texts.values()) < _SMALLEST_POINTS:
        texts = {
            at: own if np.isfinite(lower[at[::-1]]) else own.partition("\n")[0] for at, own in texts.items()
        }
    size = min(room / _longest_line(texts.values()), 8, 55 / len(up))
    for (column, row), text in texts.items():
        axes.text(column, row, text, ha="center", va="center", fontsize=size)


def _longest_line(texts: Iterable[str]) -> int:
    return max((len(line) for own in texts for line in own.splitlines()), default=1)


def _draw_margin(axes: Axes, summary: pd.DataFrame, key: str, outcome: str, sampled: bool) -> None:
    """Every combination against one key, and their mean over the other keys."""
    style.dress(axes, tr(LABELS[outcome]), 10)
    x, y = _positions(axes, summary[key]), summary[outcome]
    if len(summary) <= 300:
        axes.vlines(
            x, summary[f"{outcome}_low"], summary[f"{outcome}_high"], color=style.SKY, lw=0.7, alpha=0.6
        )
    every = -(-len(summary) // 3000)
    axes.plot(x[::every], y[::every], "o", color=style.SKY, ms=3)
    _draw_groups(axes, x[::every], summary[::every], outcome, style.SKY)
    stepped = x.nunique() <= (1 if sampled else 2 * _BINS)
    bins = x if stepped else pd.qcut(x, min(x.nunique() // 4 + 1, _BINS), duplicates="drop")
    means = pd.DataFrame({"x": x, "y": summary[f"{outcome}_of_all"]}).groupby(bins, observed=True).mean()
    axes.plot(means["x"], means["y"], "o-", color=style.INK, ms=3)
    highest = summary[[outcome + end for end in ("", "_high", "_upper")]].max(axis=None)
    axes.set_ylim(0, max(highest * 1.05, 0.01))
    _finish(axes, outcome)
