"""What a forecast shows: the coming weeks as a table and a fan chart, and what acting would change."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from abm.experiments.result import Experiment
from abm.inference.hub_format import TARGETS, UNREPORTED_CASES
from abm.reports import style, ticks
from abm.reports.backtest import backtest_sections, draw_backtest
from abm.reports.implied import implied_sections
from abm.reports.names import by_period, series_name, setting_name, setting_value
from abm.reports.numbers import change_in_words, roughly, to_two_figures
from abm.reports.sections import Section, sentences, table_of
from abm.translation import tr, written_date

_SERIES = {target: name for name, target in TARGETS.items()}
_BANDS = {"95 %": (0.025, 0.975), "80 %": (0.1, 0.9), "50 %": (0.25, 0.75)}
_WEEKS_BEFORE = 16


def forecast_sections(experiment: Experiment) -> list[Section]:
    """Those of a back-test, if it is one."""
    facts = experiment.facts
    if facts.get("backtest"):
        return backtest_sections(experiment)
    acts = bool(facts["action"])
    return [
        Section(
            tr("Counts in each week, with the action") if acts else tr("Counts in each week"),
            tr(
                "The median, and the range that holds 95 %. It covers doubt about the present, changes in "
                "behavior like those of the past, and noise in the reports. It does not cover a new "
                "variant, or a measure that the scenario does not list."
            ),
            _weeks(experiment.forecast),
            in_terminal=None,
        ),
        *([_effect(experiment.effect)] if acts else ()),
        Section(
            tr("The coming weeks"),
            sentences(
                tr(
                    "The bands hold 50, 80 and 95 % of what may be reported. A band that is cut off at the "
                    "top has its end in the table."
                ),
                tr("The dashed line is the median without the action.") * acts,
            ),
        ),
        *implied_sections(experiment),
    ]


def action_in_words(experiment: Experiment) -> str:
    """Its settings."""
    action = experiment.facts["action"]
    settings = "; ".join(f"{setting_name(key)} = {setting_value(key, own)}" for key, own in action.items())
    return tr("From the day after the data: {settings}.", settings=settings)


def change_by_acting(median: float, low: float, high: float) -> str:
    """In words."""
    return str(change_in_words(to_two_figures(median), to_two_figures(low), to_two_figures(high)))


def _name_of(target: str) -> str:
    return tr("People who fall ill") if target == UNREPORTED_CASES else series_name(_SERIES[target])


def by_week(forecast: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Target → a row for each week's last date, and a column for each quantile."""
    return {
        str(target): own.pivot(index="target_end_date", columns="output_type_id", values="value")
        for target, own in forecast.groupby("target", sort=False)
    }


def _weeks(forecast: pd.DataFrame) -> pd.DataFrame:
    columns = {
        _name_of(target): {
            written_date(date): roughly(*own[[0.5, *_BANDS["95 %"]]]) for date, own in weeks.iterrows()
        }
        for target, weeks in by_week(forecast).items()
    }
    return pd.DataFrame(columns).rename_axis(tr("Week to"))


def _effect(effect: pd.DataFrame) -> Section:
    last = effect[effect["horizon"] == effect["horizon"].max()]
    rows = {
        _name_of(own.target): {
            tr("Not acting"): to_two_figures(own.not_acting),
            tr("Acting"): to_two_figures(own.acting),
            tr("Change"): change_by_acting(own.median, own.low, own.high),
        }
        for own in last.itertuples()
    }
    return Section(
        tr(
            "What acting changes, in all the weeks to {date}",
            date=written_date(last["target_end_date"].iloc[0]),
        ),
        tr(
            "Medians. The change is taken member by member, with the range that holds 95 %. It follows from "
            "what the model assumes of the action, which the data have not tested. Most deaths of the first "
            "three weeks are of people who are infected already, so an action shows in cases first."
        ),
        table_of(rows, tr("Count")),
        in_terminal=None,
    )


def draw_forecast(experiment: Experiment, figure: Figure, only: str = "") -> Figure:
    """A fan chart for each target, or for `only` one series."""
    if experiment.facts.get("backtest"):
        return draw_backtest(experiment, figure)
    targets, curves = by_week(experiment.forecast), experiment.curves
    not_acting = by_week(experiment.not_acting) if experiment.facts["action"] else {}
    targets = {TARGETS[only]: targets[TARGETS[only]]} if only else targets
    style.lay_out(figure, 0.3 + 2.9 * len(targets), 8 if only else 10.5)
    today = pd.Timestamp(experiment.facts["last_date"])
    panels = figure.subplots(len(targets), sharex=True, squeeze=False)[:, 0]
    for axes, (target, weeks) in zip(panels, targets.items(), strict=True):
        style.dress(axes, by_period(_name_of(target)))
        _draw_fan(axes, weeks, not_acting.get(target))
        _draw_counts(axes, curves[curves["series"] == _SERIES.get(target)], today, len(weeks))
        axes.axvline(today, color=style.MUTED, lw=0.8)
        axes.tick_params(labelbottom=True)
        # The top of the widest band would flatten all else.
        shown = max(weeks[_BANDS["80 %"][1]].max(), *(np.max(own.get_ydata()) for own in axes.lines[:-1]), 1)
        axes.set_ylim(0, min(axes.get_ylim()[1], 2 * shown))
        ticks.dates(axes)
    entries = {
        name: own for axes in panels for own, name in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    style.legend(
        figure,
        entries.values(),
        entries.keys(),
        loc="outside lower center",
        ncols=len(entries),
        fontsize=8,
        columnspacing=1,
    )
    return figure


def _draw_fan(axes: Axes, weeks: pd.DataFrame, not_acting: pd.DataFrame | None) -> None:
    dates = pd.to_datetime(weeks.index)
    for (label, (low, high)), shade in zip(_BANDS.items(), ("#d4e7f2", "#a6cee4", "#70b0d4"), strict=True):
        if len(weeks) > 1:
            axes.fill_between(dates, weeks[low], weeks[high], color=shade, lw=0, label=label)
        else:
            axes.vlines(dates, weeks[low], weeks[high], color=shade, lw=12, label=label)
    axes.plot(dates, weeks[0.5], ".-", color=style.BLUE, label=tr("Median"))
    if not_acting is not None:
        axes.plot(dates, not_acting[0.5], ".--", color=style.RED, label=tr("Not acting"))


def _draw_counts(axes: Axes, curve: pd.DataFrame, today: pd.Timestamp, weeks: int) -> None:
    """Periods of another length are shown at their weekly rate."""
    dates = pd.to_datetime(curve["date"])
    counts = curve["observed"] * 7 / (curve["last_day"] - curve["first_day"] + 1)
    past = dates.between(today - pd.Timedelta(weeks=_WEEKS_BEFORE), today)
    later = curve["held_out"] & (dates <= today + pd.Timedelta(weeks=weeks))
    if past.any():
        axes.plot(dates[past], counts[past], "o", ms=4, color=style.INK, label=tr("Observed"))
    if later.any():
        axes.plot(
            dates[later], counts[later], "o", ms=5, mfc="white", color=style.INK, label=tr("Came later")
        )
