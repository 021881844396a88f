"""Observed counts, drawn over a run."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from abm.inference.observations import Observations
from abm.reports import style
from abm.reports.bands import compared, day_axis, draw_band, from_zero, is_split, to_the_last_day
from abm.reports.names import by_period, series_name
from abm.results.outcomes import each_replicate
from abm.results.results import Results
from abm.translation import tr


def draw_observed(results: Results, figure: Figure) -> Figure:
    """A panel for each series."""
    assert results.observed is not None
    names, results = results.observed["series"].unique(), to_the_last_day(results)
    style.lay_out(figure, 0.4 + 2.8 * len(names))
    for axes, name in zip(figure.subplots(len(names), squeeze=False)[:, 0], names, strict=True):
        draw_observed_series(axes, results, name)
        day_axis(axes, results)
    style.legend(figure, *figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def draw_observed_series(axes: Axes, results: Results, name: str) -> None:
    """The run is summed over the data's own periods, and over periods as long before and after them."""
    assert results.observed is not None
    counts = results.observed[results.observed["series"] == name]
    days = int(np.median(counts["last_day"] - counts["first_day"])) + 1
    style.dress(axes, by_period(series_name(name), days))
    for run, color, label in compared(results):
        before = np.arange(counts["first_day"].min() - days, -1, -days)[::-1]
        after = np.arange(counts["last_day"].max() + 1, run.daily["day"].max() + 2 - days, days)
        first, last = (
            [*before + end, *counts[own], *after + end]
            for own, end in (("first_day", 0), ("last_day", days - 1))
        )
        periods = pd.DataFrame({"series": name, "first_day": first, "last_day": last})
        periods = periods[periods["last_day"] <= run.daily["day"].max()].reset_index(drop=True)
        summed = Observations(periods, (), 0, days)
        values = {at: summed.of_run(daily, {}) for at, daily in each_replicate(run.daily)}
        curves = pd.DataFrame(values, periods["last_day"])
        draw_band(axes, curves, color, label, dashed=run is not results, split=is_split(run.as_case))
    axes.plot(counts["last_day"], counts["observed"], "o", ms=3.5, color=style.INK, label=tr("Observed"))
    from_zero(axes)
