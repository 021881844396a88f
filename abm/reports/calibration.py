"""What a calibration shows: the fit with its band, what it implies, the fitted numbers and the scores."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from abm.experiments.result import Experiment
from abm.inference.fit_tables import WIDEST_BAND, held_out_bands
from abm.reports import style
from abm.reports.implied import averted_sections, draw_infected, draw_levels, implied_sections
from abm.reports.sections import Section, table_of

_ACROSS = 4
_PERIODS = {1: "day", 7: "week"}
_ABOUT_LEVELS = (
    "The level of closeness is a factor on contacts outside the home. It stands for all that changed the "
    "spread and that the scenario does not list, such as caution or the season. The last two panels have the "
    "median and 95 % of the members."
)
_ABOUT_POSTERIORS = "Below, the gray line is the prior and the bars are the posterior."
_ABOUT_INTERVALS = (
    "The intervals take the model and all other settings to be right. They are too narrow if the counts "
    "stayed too high or too low for several weeks, as when testing grows: then raise --noise."
)


def calibration_sections(experiment: Experiment) -> list[Section]:
    """The figure, what the fit implies, the fitted numbers and the scores."""
    by_levels = "levels" in experiment.tables

    def text(value: str | float) -> str:
        return value if isinstance(value, str) else f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"

    numbers = {
        own["setting"]: {
            "Best": text(own["best"]),
            "95 % interval": f"{text(own['low'])} to {text(own['high'])}",
            "Prior range": f"{text(own['prior_low'])} to {text(own['prior_high'])}",
            "Width left": f"{own['width']:.0%}",
        }
        for own in experiment.parameters.to_dict("records")
    }
    # From the curves, since the scores of an older folder lack them.
    bands = held_out_bands(experiment.curves).to_dict("index")
    scores = {
        own["series"]: {
            "Fitted": f"{own['error']:.3f}",
            "Held out": _if_known(own["held_out_error"]),
            "Repeat the last value": _if_known(own["last_value_error"]),
            **_of_band(own | bands[own["series"]]),
        }
        for own in experiment.scores.to_dict("records")
    }
    sampled = " It is that of a sample, which has more luck than the whole city." * (
        experiment.facts["scale"] > 1
    )
    below = _ABOUT_LEVELS if by_levels else f"{sampled} {_ABOUT_POSTERIORS}".strip()
    return [
        Section(
            "The fit",
            f"The band holds 95 % of the ensemble's runs, with count noise. {below} "
            + " ".join(experiment.facts["notes"]),
        ),
        *implied_sections(experiment),
        *(averted_sections(experiment) if by_levels else ()),
        Section(
            "The fitted numbers",
            "They depend on each other, so use them together: best.toml has the best, and ensemble.toml "
            "plausible sets.",
            table_of(numbers, "Setting"),
            "" if by_levels else _ABOUT_INTERVALS,
            in_terminal=() if by_levels else ("Best", "95 % interval"),
        ),
        Section(
            "Relative error",
            "The norm of the misses over that of the data. Held-out periods had no part in the fit, but the "
            "scenario's own measures on those days are taken as known. The band's ends are means over the "
            f"held-out periods. Where it starts at zero or spans over a factor of {WIDEST_BAND}, it is too "
            "wide or low to be a test: a count within it is no evidence for the fit.",
            table_of(scores, "Series"),
            in_terminal=None,
        ),
    ]


def _if_known(error: float) -> str:
    return f"{error:.3f}" if pd.notna(error) else "not known"


def _of_band(score: dict) -> dict[str, str]:
    periods, too_wide = score["held_out_periods"], score["held_out_too_wide"]
    held = f"{score['held_out_in_band']} of {periods}"
    if too_wide:
        where = "" if too_wide == periods else f" in {too_wide}"
        held += f" (too wide or low to be a test{where})"
    band = f"{score['held_out_low']:,.0f} to {score['held_out_high']:,.0f}"
    return {"Held out, in the band": held, "The band": band if periods else "not known"}


def draw_calibration(experiment: Experiment, figure: Figure) -> Figure:
    """A panel for each series. Then the level and the share infected, or one for each fitted number."""
    series, parameters = experiment.scores["series"], experiment.parameters.to_dict("records")
    by_levels = "levels" in experiment.tables
    below = [2.2] if by_levels else [1.0] * -(-len(parameters) // _ACROSS)
    style.lay_out(figure, 3.2 * len(series) + (3 if by_levels else 1.8 * len(below)))
    grid = figure.add_gridspec(len(series) + len(below), _ACROSS, height_ratios=[2.4] * len(series) + below)
    for row, name in enumerate(series):
        curve = experiment.curves[experiment.curves["series"] == name]
        _draw_series(figure.add_subplot(grid[row, :]), name, curve)
    if by_levels:
        draw_levels(figure.add_subplot(grid[-1, : _ACROSS // 2]), experiment)
        draw_infected(figure.add_subplot(grid[-1, _ACROSS // 2 :]), experiment)
        return figure
    for at, own in enumerate(parameters):
        axes = figure.add_subplot(grid[len(series) + at // _ACROSS, at % _ACROSS])
        _draw_posterior(axes, own, experiment.draws[own["setting"]])
    return figure


def _draw_series(axes: Axes, name: str, curve: pd.DataFrame) -> None:
    days, dates = int((curve["last_day"] - curve["first_day"]).max()) + 1, pd.to_datetime(curve["date"])
    style.dress(axes, f"{name.replace('_', ' ').capitalize()}, by {_PERIODS.get(days, f'{days} days')}")
    axes.fill_between(dates, curve["low"], curve["high"], color=style.BLUE, alpha=0.15, lw=0)
    axes.plot(dates, curve["mean"], color=style.BLUE, label="Mean of the ensemble")
    axes.plot(dates, curve["best"], color=style.BLUE, ls="--", lw=1, label="Best values")
    held, observed = curve["held_out"], curve["observed"]
    axes.plot(dates[~held], observed[~held], "o", ms=4, color=style.INK, label="Observed")
    if held.any():
        repeated = [observed[~held].iloc[-1]] * held.sum()
        axes.plot(dates[held], observed[held], "o", ms=5, mfc="white", color=style.RED, label="Held out")
        axes.plot(dates[held], repeated, ":", color=style.RED, label="The last value")
    style.date_axis(axes)
    axes.set_ylim(0)
    style.legend(axes)


def _draw_posterior(axes: Axes, parameter: dict, draws: pd.Series) -> None:
    style.dress(axes, "")
    low, high = parameter["prior_low"], parameter["prior_high"]
    label = parameter["setting"].replace("@", "\nfrom ")
    if not pd.api.types.is_numeric_dtype(draws):
        label, first = f"{label}\ndays after {low}", pd.Timestamp(low)
        draws, low, high = (pd.to_datetime(draws) - first).dt.days, 0, (pd.Timestamp(high) - first).days
    edges = (np.geomspace if parameter["logarithmic"] else np.linspace)(float(low), float(high), 41)
    axes.hist(draws, edges.tolist(), color=style.BLUE)
    axes.axhline(len(draws) / 40, color=style.MUTED, lw=1.2)
    axes.set(yticks=[], xlim=edges[[0, -1]], xscale="log" if parameter["logarithmic"] else "linear")
    if parameter["logarithmic"]:
        axes.set_xticks(edges[::20])
        axes.xaxis.set_minor_formatter(NullFormatter())
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: format(float(f"{value:.3g}"), ",g")))
    axes.set_title(label, loc="left", fontsize=8.5)
