"""What a back-test shows: its scores, and each past forecast over what then came."""

import pandas as pd
from matplotlib.figure import Figure

from abm.experiments.result import Experiment
from abm.inference.hub_format import TARGETS
from abm.reports import style
from abm.reports.numbers import rounded
from abm.reports.sections import Section, table_of

_MODELS = {"city": "The city", "baseline": "Repeat the last week", "trend": "Damped trend"}


def backtest_sections(experiment: Experiment) -> list[Section]:
    """The figure, the scores of the leading series, and those of each series and horizon."""
    facts = experiment.facts
    scores = {
        _MODELS[own.model]: {
            "Interval score": rounded(own.wis),
            "Relative score": _ratio(own.relative_wis),
            "In the 95 % band": f"{100 * own.coverage_95:.0f} %",
        }
        for own in experiment.scores.itertuples()
    }
    names, by_horizon = {target: name for name, target in TARGETS.items()}, dict[str, dict[str, str]]()
    for own in experiment.scores_by_horizon.query("model != 'baseline'").itertuples():
        row = by_horizon.setdefault(f"{names[own.target].capitalize()}, week {own.horizon}", {})
        row[_MODELS[own.model]] = f"{_ratio(own.relative_wis)} ({100 * own.coverage_95:.0f} %)"
    return [
        Section(
            "Past forecasts",
            f"Each line is a forecast's median, with its 95 % band. {' '.join(facts['notes'])}",
            lead=f"Forecasts were made from {facts['origins']:,} day(s) in the past. Each knew no later "
            "count, measure or mobility.",
        ),
        Section(
            f"Scores of the {facts['leading']}",
            "The weighted interval score is roughly the mean miss, and lower is better. The relative score "
            "divides it by that of repeating the last week. The counts are taken as they stand today. In "
            "real time the last weeks are incomplete, which makes forecasts worse.",
            table_of(scores, "Forecast"),
            in_terminal=None,
        ),
        Section(
            "By series and week ahead",
            "The relative score, and in brackets the share of weeks within the 95 % band.",
            table_of(by_horizon, "Count"),
        ),
    ]


def _ratio(value: float) -> str:
    return "not known" if pd.isna(value) else f"{value:.2f}"


def draw_backtest(experiment: Experiment, figure: Figure) -> Figure:
    """A panel for each series that has counts."""
    scored, curves = experiment.scored.query("model == 'city'"), experiment.curves
    names = [name for name, target in TARGETS.items() if target in set(scored["target"])]
    style.lay_out(figure, 3.4 * len(names))
    for axes, name in zip(figure.subplots(len(names), squeeze=False)[:, 0], names, strict=True):
        style.dress(axes, f"{name.capitalize()}, by week")
        counts = curves[(curves["series"] == name) & ~curves["held_out"]]
        axes.plot(
            pd.to_datetime(counts["date"]), counts["observed"], "o", ms=3, color=style.INK, label="Observed"
        )
        forecasts = scored[scored["target"] == TARGETS[name]]
        for at, (_, own) in enumerate(forecasts.groupby("reference_date")):
            dates, color = pd.to_datetime(own["target_end_date"]), (style.BLUE, style.ORANGE)[at % 2]
            axes.fill_between(dates, own["low"], own["high"], color=color, alpha=0.2)
            axes.plot(dates, own["median"], ".-", ms=3, color=color, label="Forecasts" * (not at))
        # One wide band would flatten all else.
        axes.set_ylim(
            0,
            1.05 * min(max(forecasts["high"].max(), counts["observed"].max()), 2 * counts["observed"].max()),
        )
        style.date_axis(axes)
        style.legend(axes)
    return figure
