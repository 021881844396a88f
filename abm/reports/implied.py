"""What a fit says beyond its counts: the share infected, the fatality, deaths averted, and the level."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, PercentFormatter

from abm.experiments.result import Experiment
from abm.inference import attribution
from abm.inference.implied import at_the_end, percent
from abm.reports import style
from abm.reports.numbers import to_two_figures
from abm.reports.sections import Section, table_of

_QUANTITIES = {"attack_rate": "Share of people infected", "fatality": "Deaths for each infection"}
_BASELINES = {
    "without_rules": "No rules, same caution",
    "without_rules_or_caution": "No rules and no caution",
}
_ON_CAUTION = (
    "Caution is all that people did unasked: any mobility that the scenario gives, and the fitted level of "
    "closeness. With no rules people would probably have been more cautious than they were, which the first "
    "row leaves out."
)
_NO_RULES = "The scenario lists no rule, so whatever real rules did is counted as caution."
_VERDICTS = {
    attribution.TOLD_APART: "Yes",
    attribution.CAUTION: "No: it may be caution",
    attribution.TRIGGERED: "No: the counts trigger it",
}


def implied_sections(experiment: Experiment) -> list[Section]:
    """None for a folder of format 1, which has no such table."""
    if "implied" not in experiment.tables:
        return []
    last = at_the_end(experiment.implied)
    rows = {
        label: {
            "Median": percent(last.loc[name, "median"]),
            "95 % interval": " to ".join(percent(last.loc[name, end]) for end in ("low", "high")),
        }
        for name, label in _QUANTITIES.items()
    }
    return [
        Section(
            f"What the fit implies by {last['date'].max()}",
            "The share is of those infected at least once since the scenario's start. Deaths are those that "
            "the data count, so if some were not recorded, the true fatality is higher.",
            table_of(rows, "Quantity"),
            in_terminal=None,
        )
    ]


def averted_sections(experiment: Experiment) -> list[Section]:
    """Deaths averted against both baselines, and which rules the data can tell apart."""
    averted = {
        _BASELINES[own.baseline]: {
            "Deaths then": to_two_figures(own.deaths_without),
            "Averted": to_two_figures(own.median),
            "95 % interval": f"{to_two_figures(own.low)} to {to_two_figures(own.high)}",
        }
        for own in experiment.averted.itertuples()
        if len(experiment.rules) or own.baseline != "without_rules"
    }
    rules = {
        style.RULE_LABELS.get(own.rule, own.rule): {
            "Told apart?": _VERDICTS.get(own.verdict) or f"No: same days as {_labels(own.same_days_as)}",
            "Change in R": "not known"
            if pd.isna(own.change_in_r)
            else f"{own.change_in_r:+z.0%} ({own.low:+z.0%} to {own.high:+z.0%})".replace("%", " %"),
        }
        for own in experiment.rules.itertuples()
    }
    sections = [
        Section(
            f"Deaths averted by {experiment.facts['last_date']}",
            f"Against the fit's {experiment.averted['deaths'].iloc[0]:,.0f} deaths, member by member. "
            + (_ON_CAUTION if rules else _NO_RULES),
            table_of(averted, "Baseline"),
            in_terminal=None,
        ),
        Section(
            "Do the data show each rule's effect?",
            "The change in the reproduction number R on a rule's days is from the counts alone, with its "
            "95 % interval. Rules of the same days share one figure. A rule is told apart if it was switched "
            "at least twice and the interval is below zero. Even then, something else may have changed with "
            "it.",
            table_of(rules, "Rule"),
        ),
    ]
    return sections[: 1 + bool(rules)]


def _labels(names: str) -> str:
    return ", ".join(style.RULE_LABELS.get(own, own) for own in names.split(", "))


def draw_infected(axes: Axes, experiment: Experiment) -> None:
    """The share infected by day, with any serosurveys."""
    table = experiment.implied[experiment.implied["quantity"] == "attack_rate"]
    style.dress(axes, "Share of people infected")
    _draw_band(axes, table["date"], table, style.GREEN)
    if surveys := experiment.facts.get("serosurveys"):
        dates, shares = zip(*surveys, strict=True)
        axes.plot(pd.to_datetime(dates), shares, "D", color=style.INK, label="Serosurvey")
        style.legend(axes, loc="upper left")
    axes.yaxis.set_major_formatter(PercentFormatter(1, symbol=" %"))
    axes.set_ylim(0)


def draw_levels(axes: Axes, experiment: Experiment) -> None:
    """The weekly level of closeness."""
    style.dress(axes, "Level of closeness (1 at the start)")
    _draw_band(axes, experiment.levels["first_date"], experiment.levels, style.PURPLE)
    axes.axhline(1, color=style.MUTED, lw=0.8)
    axes.set_yscale("log")
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.tick_params(which="minor", left=False)


def _draw_band(axes: Axes, dates: pd.Series, table: pd.DataFrame, color: str) -> None:
    axes.fill_between(pd.to_datetime(dates), table["low"], table["high"], color=color, alpha=0.18, lw=0)
    axes.plot(pd.to_datetime(dates), table["median"], color=color)
    style.date_axis(axes)
