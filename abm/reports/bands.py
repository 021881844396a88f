"""Curves over time, as a mean with a band over replicates."""

from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from abm.kernels.columns import Array
from abm.reports import style, ticks
from abm.results.curves import equally_long
from abm.results.estimates import Case
from abm.results.outcomes import BAND
from abm.results.results import Results
from abm.translation import msg, tr

ABOUT_BANDS = msg(
    "Lines are means, and bands hold the middle 90 % of replicates. Where the runs fall into two groups, "
    "each run has a thin line instead."
)
_MOST_RUNS_DRAWN = 60


def to_the_last_day(results: Results) -> Results:
    """For curves, in which a replicate that was stopped early must still count."""
    baseline = results.baseline and to_the_last_day(results.baseline)
    longer = replace(results, daily=equally_long(results.daily), baseline=baseline)
    vars(longer)["as_case"] = results.as_case  # The added days must not change what is said of the runs.
    return longer


def error_bars(table: pd.DataFrame, column: str) -> Array:
    """How far a column's `_low` and `_high` are from it."""
    mean, low, high = (table[f"{column}{end}"].to_numpy(dtype=float) for end in ("", "_low", "_high"))
    return np.nan_to_num([mean - low, high - mean]).clip(0)


def by_day(table: pd.DataFrame, values: pd.Series) -> pd.DataFrame:
    """A row for each day and a column for each replicate."""
    return table.assign(value=values).pivot(index="day", columns="replicate", values="value")


def is_split(case: Case) -> bool:
    """Whether the replicates' infections fall into two groups, so that a mean curve would be like none."""
    return bool(case.estimates["infections"].groups)


def draw_band(
    axes: Axes, values: pd.DataFrame, color: str, label: str, dashed: bool = False, split: bool = False
) -> None:
    """Draw what `by_day` gives; each run by itself, if they are `split`."""
    if split:
        drawn = values.iloc[:, :_MOST_RUNS_DRAWN]
        axes.plot(drawn, color=color, lw=0.7, alpha=0.45)[0].set_label(label)
        return
    marker = "o" if len(values) == 1 else None
    axes.plot(
        values.mean(axis=1), color=color, label=label, lw=1.6, ls="--" if dashed else "-", marker=marker
    )
    if values.shape[1] > 1:
        low, high = values.quantile(list(BAND), axis=1).to_numpy(dtype=float)
        axes.fill_between(values.index, low, high, color=color, alpha=0.2, lw=0)


def compared(results: Results) -> list[tuple[Results, str, str]]:
    """The baseline, if there is one, and the run itself, each with its color and its label."""
    own = (results, style.BLUE, tr("This scenario"))
    if not results.baseline:
        return [own]
    return [(results.baseline, style.MUTED, style.baseline_label(results)), own]


def from_zero(axes: Axes) -> None:
    """Give a count its scale."""
    axes.set_ylim(0, max(axes.get_ylim()[1], 1))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))


def day_axis(axes: Axes, results: Results) -> None:
    """Span the days of the run, by their dates."""
    axes.set_xlim(-0.5, max(run.daily["day"].max() for run, _, _ in compared(results)) + 0.5)
    ticks.dates(axes, results.scenario.start)
