"""Curves over time, as a mean with a band over replicates."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from abm.reports import style
from abm.results.outcomes import BAND
from abm.results.results import Results


def by_day(table: pd.DataFrame, values: pd.Series) -> pd.DataFrame:
    """A row for each day and a column for each replicate."""
    return table.assign(value=values).pivot(index="day", columns="replicate", values="value")


def draw_band(axes: Axes, values: pd.DataFrame, color: str, label: str, dashed: bool = False) -> None:
    """Draw what `by_day` gives."""
    marker = "o" if len(values) == 1 else None
    axes.plot(
        values.mean(axis=1), color=color, label=label, lw=1.6, ls="--" if dashed else "-", marker=marker
    )
    if values.shape[1] > 1:
        low, high = values.quantile(list(BAND), axis=1).to_numpy(dtype=float)
        axes.fill_between(values.index, low, high, color=color, alpha=0.2, lw=0)


def compared(results: Results) -> list[tuple[Results, str, str]]:
    """The baseline, if there is one, and the run itself, each with its color and its label."""
    own = (results, style.BLUE, "This scenario")
    return (
        [(results.baseline, style.MUTED, style.baseline_label(results)), own] if results.baseline else [own]
    )


def from_zero(axes: Axes) -> None:
    """Give a count its scale."""
    axes.set_ylim(0, max(axes.get_ylim()[1], 1))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))


def day_axis(axes: Axes, results: Results, labeled: bool = True) -> None:
    """Span the days of the run."""
    axes.set_xlim(-0.5, results.daily["day"].max() + 0.5)
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 3, 5, 10], min_n_ticks=1))
    if labeled:
        axes.set_xlabel(f"Days since {results.scenario.start}", fontsize=9, color=style.MUTED, labelpad=2)
