"""What a calibration shows: the fit with its band, what it implies, the fitted numbers and the scores."""

from contextlib import suppress

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from abm.experiments.result import Experiment
from abm.inference.fit_tables import WIDEST_BAND, held_out_bands
from abm.reports import style, ticks
from abm.reports.implied import averted_sections, draw_infected, draw_levels, implied_sections
from abm.reports.names import by_period, series_name, setting_name
from abm.reports.numbers import from_to, whole_percent
from abm.reports.sections import Section, sentences, table_of
from abm.translation import msg, tr, written, written_date

_ACROSS = 4
_ABOUT_LEVELS = msg(
    "The level of closeness is a factor on contacts outside the home. It stands for all that changed the "
    "spread and that the scenario does not list, such as caution or the season. The last two panels have the "
    "median and 95 % of the members."
)
_ABOUT_POSTERIORS = msg("Below, the gray line is the prior and the bars are the posterior.")
_ABOUT_INTERVALS = msg(
    "The intervals take the model and all other settings to be right. They are too narrow if the counts "
    "stayed too high or too low for several weeks, as when testing grows: then raise --noise."
)


def calibration_sections(experiment: Experiment) -> list[Section]:
    """The figure, what the fit implies, the fitted numbers and the scores."""
    by_levels = "levels" in experiment.tables

    def text(value: str | float) -> str:
        with suppress(ValueError):  # Beside a date, a table that was read back has its numbers as text.
            return written(float(value), ",.0f" if abs(float(value)) >= 1000 else ".3g")
        return written_date(str(value))

    numbers = {
        setting_name(own["setting"]): {
            tr("Best"): text(own["best"]),
            tr("95 % interval"): from_to(text(own["low"]), text(own["high"])),
            tr("Prior range"): from_to(text(own["prior_low"]), text(own["prior_high"])),
            tr("Width left"): whole_percent(own["width"]),
        }
        for own in experiment.parameters.to_dict("records")
    }
    # From the curves, since the scores of an older folder lack them.
    bands = held_out_bands(experiment.curves).to_dict("index")
    scores = {
        series_name(own["series"]): {
            tr("Fitted"): _if_known(own["error"]),
            tr("Held out"): _if_known(own["held_out_error"]),
            tr("Repeat the last value"): _if_known(own["last_value_error"]),
            **_of_band(own | bands[own["series"]]),
        }
        for own in experiment.scores.to_dict("records")
    }
    sampled = tr("It is that of a sample, which has more luck than the whole city.") * (
        experiment.facts["scale"] > 1
    )
    below = tr(_ABOUT_LEVELS) if by_levels else sentences(sampled, tr(_ABOUT_POSTERIORS))
    return [
        Section(
            tr("The fit"),
            sentences(tr("The band holds 95 % of the ensemble's runs, with count noise."), below),
        ),
        *implied_sections(experiment),
        *(averted_sections(experiment) if by_levels else ()),
        Section(
            tr("The fitted numbers"),
            tr(
                "They depend on each other, so use them together: best.toml has the best, and ensemble.toml "
                "plausible sets."
            ),
            table_of(numbers, tr("Setting")),
            "" if by_levels else tr(_ABOUT_INTERVALS),
            in_terminal=() if by_levels else (tr("Best"), tr("95 % interval")),
        ),
        Section(
            tr("Relative error"),
            tr(
                "The norm of the misses over that of the data. Held-out periods had no part in the fit, but "
                "the scenario's own measures on those days are taken as known. The band's ends are means "
                "over the held-out periods. Where it starts at zero or spans over a factor of {factor}, it "
                "is too wide or low to be a test: a count within it is no evidence for the fit.",
                factor=WIDEST_BAND,
            ),
            table_of(scores, tr("Series")),
            in_terminal=None,
        ),
    ]


def _if_known(error: float) -> str:
    return written(error, ".3f") if pd.notna(error) else tr("not known")


def _of_band(score: dict) -> dict[str, str]:
    periods, too_wide = score["held_out_periods"], score["held_out_too_wide"]
    held = tr("{count:.0f} of {all:.0f}", count=score["held_out_in_band"], all=periods)
    if too_wide == periods > 0:
        held = tr("{held} (too wide or low to be a test)", held=held)
    elif too_wide:
        held = tr("{held} (too wide or low to be a test in {count})", held=held, count=too_wide)
    band = from_to(*(written(score[f"held_out_{end}"], ",.0f") for end in ("low", "high")))
    return {tr("Held out, in the band"): held, tr("The band"): band if periods else tr("not known")}


def draw_calibration(experiment: Experiment, figure: Figure) -> Figure:
    """A panel for each series. Then the level and the share infected, or one for each fitted number."""
    series, parameters = experiment.scores["series"], experiment.parameters.to_dict("records")
    by_levels = "levels" in experiment.tables
    below = [2.2] if by_levels else [1.0] * -(-len(parameters) // _ACROSS)
    style.lay_out(figure, 3.2 * len(series) + (3 if by_levels else 1.8 * len(below)))
    grid = figure.add_gridspec(len(series) + len(below), _ACROSS, height_ratios=[2.4] * len(series) + below)
    for row, name in enumerate(series):
        curve = experiment.curves[experiment.curves["series"] == name]
        draw_series(figure.add_subplot(grid[row, :]), name, curve)
    if by_levels:
        draw_levels(figure.add_subplot(grid[-1, : _ACROSS // 2]), experiment)
        draw_infected(figure.add_subplot(grid[-1, _ACROSS // 2 :]), experiment)
        return figure
    for at, own in enumerate(parameters):
        axes = figure.add_subplot(grid[len(series) + at // _ACROSS, at % _ACROSS])
        _draw_posterior(axes, own, experiment.draws[own["setting"]])
    return figure


def draw_series(axes: Axes, name: str, curve: pd.DataFrame) -> None:
    """The fit of one series, from its rows of `curves`."""
    days, dates = int((curve["last_day"] - curve["first_day"]).max()) + 1, pd.to_datetime(curve["date"])
    style.dress(axes, by_period(series_name(name), days))
    axes.fill_between(dates, curve["low"], curve["high"], color=style.BLUE, alpha=0.15, lw=0)
    axes.plot(dates, curve["mean"], color=style.BLUE, label=tr("Mean of the ensemble"))
    axes.plot(dates, curve["best"], color=style.BLUE, ls="--", lw=1, label=tr("Best values"))
    held, observed = curve["held_out"], curve["observed"]
    axes.plot(dates[~held], observed[~held], "o", ms=4, color=style.INK, label=tr("Observed"))
    if held.any():
        repeated = [observed[~held].iloc[-1]] * held.sum()
        axes.plot(dates[held], observed[held], "o", ms=5, mfc="white", color=style.RED, label=tr("Held out"))
        axes.plot(dates[held], repeated, ":", color=style.RED, label=tr("The last value"))
    ticks.dates(axes)
    # The band of the held-out weeks could flatten all else.
    axes.set_ylim(0, min(axes.get_ylim()[1], 2.5 * max(observed.max(), curve["best"].max())))
    style.legend(axes, fontsize=8)


def _draw_posterior(axes: Axes, parameter: dict, draws: pd.Series) -> None:
    style.dress(axes, "")
    low, high = parameter["prior_low"], parameter["prior_high"]
    label = setting_name(parameter["setting"])
    if not pd.api.types.is_numeric_dtype(draws):
        label, first = (
            tr("{setting}, in days after {date}", setting=label, date=written_date(low)),
            pd.Timestamp(low),
        )
        draws, low, high = (pd.to_datetime(draws) - first).dt.days, 0, (pd.Timestamp(high) - first).days
    edges = (np.geomspace if parameter["logarithmic"] else np.linspace)(float(low), float(high), 41)
    axes.hist(draws, edges.tolist(), color=style.BLUE)
    axes.axhline(len(draws) / 40, color=style.MUTED, lw=1.2)
    axes.set(yticks=[], xlim=edges[[0, -1]], xscale="log" if parameter["logarithmic"] else "linear")
    if parameter["logarithmic"]:
        axes.set_xticks(edges[::20])
        axes.xaxis.set_minor_formatter(NullFormatter())
    ticks.numbers(axes.xaxis, digits=3)
    axes.set_title(style.literal(style.wrapped(label, 30)), loc="left", fontsize=8.5)
