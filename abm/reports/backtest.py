"""What a back-test shows: its scores, and each past forecast over what then came."""

import pandas as pd
from matplotlib.figure import Figure

from abm.experiments.result import Experiment
from abm.inference.hub_format import TARGETS
from abm.reports import style, ticks
from abm.reports.names import by_period, series_name
from abm.reports.numbers import rounded, whole_percent
from abm.reports.sections import Section, table_of
from abm.translation import msg, tr, written

_MODELS = {"city": msg("The city"), "baseline": msg("Repeat the last week"), "trend": msg("Damped trend")}


def backtest_sections(experiment: Experiment) -> list[Section]:
    """The figure, the scores of the leading series, and those of each series and horizon."""
    facts = experiment.facts
    scores = {
        tr(_MODELS[own.model]): {
            tr("Interval score"): rounded(own.wis),
            tr("Relative score"): ratio(own.relative_wis),
            tr("In the 95 % band"): whole_percent(own.coverage_95),
        }
        for own in experiment.scores.itertuples()
    }
    names, by_horizon = {target: name for name, target in TARGETS.items()}, dict[str, dict[str, str]]()
    for own in experiment.scores_by_horizon.query("model != 'baseline'").itertuples():
        row = by_horizon.setdefault(
            tr("{counts}, week {week}", counts=series_name(names[own.target]), week=own.horizon), {}
        )
        row[tr(_MODELS[own.model])] = f"{ratio(own.relative_wis)} ({whole_percent(own.coverage_95)})"
    return [
        Section(
            tr("Scores: {counts}", counts=series_name(facts["leading"])),
            tr(
                "The weighted interval score is roughly the mean miss, and lower is better. The relative "
                "score divides it by that of repeating the last week."
            ),
            table_of(scores, tr("Forecast")),
            in_terminal=None,
        ),
        Section(
            tr("By series and week ahead"),
            tr("The relative score, and in brackets the share of weeks within the 95 % band."),
            table_of(by_horizon, tr("Count")),
        ),
        Section(
            tr("Past forecasts"),
            tr("Each was made from a day in the past, and knew no later count, measure or mobility."),
        ),
    ]


def ratio(value: float) -> str:
    """A relative score."""
    return tr("not known") if pd.isna(value) else written(value, ".2f")


def draw_backtest(experiment: Experiment, figure: Figure, only: str = "") -> Figure:
    """A panel for each series that has counts, or for `only` one."""
    scored, curves = experiment.scored.query("model == 'city'"), experiment.curves
    names = [name for name, target in TARGETS.items() if target in set(scored["target"])]
    names = [only] if only else names
    style.lay_out(figure, 3.2 * len(names), 8 if only else 10.5)
    for axes, name in zip(figure.subplots(len(names), squeeze=False)[:, 0], names, strict=True):
        style.dress(axes, by_period(series_name(name)))
        counts = curves[(curves["series"] == name) & ~curves["held_out"]]
        axes.plot(
            pd.to_datetime(counts["date"]),
            counts["observed"],
            "o",
            ms=3,
            color=style.INK,
            label=tr("Observed"),
        )
        forecasts = scored[scored["target"] == TARGETS[name]]
        for at, (_, own) in enumerate(forecasts.groupby("reference_date")):
            dates, color = pd.to_datetime(own["target_end_date"]), (style.BLUE, style.ORANGE)[at % 2]
            axes.fill_between(dates, own["low"], own["high"], color=color, alpha=0.2)
            axes.plot(dates, own["median"], ".-", ms=3, color=color, label=tr("Forecasts") * (not at))
        # One wide band would flatten all else.
        axes.set_ylim(
            0,
            1.05 * min(max(forecasts["high"].max(), counts["observed"].max()), 2 * counts["observed"].max()),
        )
        ticks.dates(axes)
        style.legend(axes)
    return figure
