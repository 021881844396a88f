"""What a fit says beyond its counts: the share infected, the fatality, deaths averted, and the level."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter

from abm.experiments.result import Experiment
from abm.inference import attribution
from abm.inference.implied import at_the_end
from abm.reports import style, ticks
from abm.reports.numbers import from_to, percent, roughly, to_two_figures
from abm.reports.sections import Section, sentences, table_of
from abm.translation import msg, tr, written_date

_QUANTITIES = {"attack_rate": msg("Share of people infected"), "fatality": msg("Deaths for each infection")}
_BASELINES = {
    "without_rules": msg("No rules, same caution"),
    "without_rules_or_caution": msg("No rules and no caution"),
}
_ON_CAUTION = msg(
    "Caution is all that people did unasked: any mobility that the scenario gives, and the fitted level of "
    "closeness. With no rules people would probably have been more cautious than they were, which the first "
    "row leaves out."
)
_NO_RULES = msg("The scenario lists no rule, so whatever real rules did is counted as caution.")
_VERDICTS = {
    attribution.TOLD_APART: msg("Yes"),
    attribution.CAUTION: msg("No: it may be caution"),
    attribution.TRIGGERED: msg("No: the counts trigger it"),
}


def implied_sections(experiment: Experiment) -> list[Section]:
    """None for a folder of format 1, which has no such table."""
    if "implied" not in experiment.tables:
        return []
    last = at_the_end(experiment.implied)
    rows = {
        tr(label): {
            tr("Median"): percent(last.loc[name, "median"]),
            tr("95 % interval"): from_to(*(percent(last.loc[name, end]) for end in ("low", "high"))),
        }
        for name, label in _QUANTITIES.items()
    }
    return [
        Section(
            tr("What the fit implies by {date}", date=written_date(last["date"].max())),
            tr(
                "The share is of those infected at least once since the scenario's start. Deaths are those "
                "that the data count, so if some were not recorded, the true fatality is higher."
            ),
            table_of(rows, tr("Quantity")),
            in_terminal=None,
        )
    ]


def averted_sections(experiment: Experiment) -> list[Section]:
    """Deaths averted against both baselines, and which rules the data can tell apart."""
    averted = {
        tr(_BASELINES[own.baseline]): {
            tr("Deaths then"): to_two_figures(own.deaths_without),
            tr("Averted"): to_two_figures(own.median),
            tr("95 % interval"): from_to(to_two_figures(own.low), to_two_figures(own.high)),
        }
        for own in experiment.averted.itertuples()
        if len(experiment.rules) or own.baseline != "without_rules"
    }
    rules = {
        style.rule_label(own.rule): {
            tr("Told apart?"): tr(_VERDICTS[own.verdict])
            if own.verdict in _VERDICTS
            else tr("No: same days as {rules}", rules=_labels(own.same_days_as)),
            tr("Change in R"): tr("not known")
            if pd.isna(own.change_in_r)
            else roughly(own.change_in_r, own.low, own.high, lambda one: f"{100 * one:+z.0f} %"),
        }
        for own in experiment.rules.itertuples()
    }
    sections = [
        Section(
            tr("Deaths averted by {date}", date=written_date(experiment.facts["last_date"])),
            sentences(
                tr(
                    "Against the fit's {count:,.0f} deaths, member by member.",
                    count=experiment.averted["deaths"].iloc[0],
                ),
                tr(_ON_CAUTION if rules else _NO_RULES),
            ),
            table_of(averted, tr("Baseline")),
            in_terminal=None,
        ),
        Section(
            tr("Do the data show each rule's effect?"),
            tr(
                "The change in the reproduction number R on a rule's days is from the counts alone, with "
                "its 95 % interval. Rules of the same days share one figure. A rule is told apart if it was "
                "switched at least twice and the interval is below zero. Even then, something else may have "
                "changed with it."
            ),
            table_of(rules, tr("Rule")),
        ),
    ]
    return sections[: 1 + bool(rules)]


def _labels(names: str) -> str:
    return ", ".join(style.rule_label(own) for own in names.split(", "))


def draw_infected(axes: Axes, experiment: Experiment) -> None:
    """The share infected by day, with any serosurveys."""
    table = experiment.implied[experiment.implied["quantity"] == "attack_rate"]
    style.dress(axes, tr(_QUANTITIES["attack_rate"]))
    _draw_band(axes, table["date"], table, style.GREEN)
    if surveys := experiment.facts.get("serosurveys"):
        dates, shares = zip(*surveys, strict=True)
        axes.plot(pd.to_datetime(dates), shares, "D", color=style.INK, label=tr("Serosurvey"))
        style.legend(axes, loc="upper left")
    ticks.percents(axes.yaxis)
    axes.set_ylim(0)


def draw_levels(axes: Axes, experiment: Experiment) -> None:
    """The weekly level of closeness."""
    style.dress(axes, tr("Level of closeness (1 at the start)"))
    _draw_band(axes, experiment.levels["first_date"], experiment.levels, style.PURPLE)
    axes.axhline(1, color=style.MUTED, lw=0.8)
    axes.set_yscale("log")
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ticks.numbers(axes.yaxis)
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.tick_params(which="minor", left=False)


def _draw_band(axes: Axes, dates: pd.Series, table: pd.DataFrame, color: str) -> None:
    axes.fill_between(pd.to_datetime(dates), table["low"], table["high"], color=color, alpha=0.18, lw=0)
    axes.plot(pd.to_datetime(dates), table["median"], color=color)
    ticks.dates(axes)
