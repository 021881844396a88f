"""The figures of what organizations and families did. A run gets only the panels that it has a use for."""

from collections.abc import Callable
from functools import partial
from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from abm.city.buildings import place_counts
from abm.city.city import PRIVATE_KINDS
from abm.reports import style, ticks
from abm.reports.bands import by_day, day_axis, draw_band, from_zero, is_split, to_the_last_day
from abm.reports.rule_days import shade_rule_days
from abm.results.results import Results
from abm.simulation.records import variant_names
from abm.translation import msg, tr

Panel = Callable[[Axes, Results], None]
_ROW_INCHES = 3.0
_MOST_RULES_COMPARED = 3
_HELD = {"quarantined": msg("Quarantined contacts"), "isolated": msg("Isolated cases")}


def response_panels(results: Results) -> list[Panel]:
    """The panels that have something to show."""
    daily, scenario = results.daily, results.scenario
    panels: list[Panel] = []

    def add(title: str, series: dict[str, pd.Series], shares: bool = False) -> None:
        panels.append(partial(_draw, title=title, series=series, shares=shares))

    if daily[["tests", "reported_cases"]].to_numpy().any():
        cases = {
            tr("True infections"): daily["new_infections"],
            tr("Reported cases"): daily["reported_cases"],
        }
        add(tr("Reported against true cases, a day"), cases)
    if held := {tr(label): daily[name] for name, label in _HELD.items() if daily[name].any()}:
        add(tr("Told to isolate"), held)
    for title, needed, beds in (
        (
            tr("Ward beds against capacity"),
            daily["hospitalized"] - daily["intensive_care"],
            daily["ward_beds"],
        ),
        (tr("Intensive-care beds against capacity"), daily["intensive_care"], daily["intensive_care_beds"]),
    ):
        if beds.notna().any():
            add(title, {tr("Need one"): needed, tr("Beds"): beds})
    if not results.compliance.empty:
        panels.append(_compliance)
    if hardship := _hardship(results):
        add(tr("Families and firms"), hardship, shares=True)
    if daily["doses"].any():
        boosters = daily.get("boosters", 0 * daily["doses"])
        doses = {tr("First doses"): daily["doses"] - boosters, tr("Boosters"): boosters}
        so_far = {name: own.groupby(daily["replicate"]).cumsum() for name, own in doses.items() if own.any()}
        per_100 = {name: 100 * own / scenario.city.population for name, own in so_far.items()}
        add(tr("Doses given so far, per 100 people"), per_100)
    if scenario.variants:
        _, *names = variant_names(scenario)
        newer = {name: daily[f"variant_{name}"] for name in names}
        add(
            tr("New infections by variant"),
            {tr("Original virus"): daily["new_infections"] - sum(newer.values()), **newer},
        )
    return panels


def draw_response(results: Results, figure: Figure) -> Figure:
    """Fill a figure with those panels. There must be one."""
    results = to_the_last_day(results)
    panels = response_panels(results)
    rows = -(-len(panels) // 2)
    height = rows * _ROW_INCHES
    figure.set_size_inches(10.5, height)
    grid = figure.add_gridspec(
        rows, 2, left=0.075, right=0.97, top=1 - 0.45 / height, bottom=0.5 / height, wspace=0.3, hspace=0.5
    )
    for number, panel in enumerate(panels):
        axes = figure.add_subplot(grid[number])
        panel(axes, results)
        day_axis(axes, results)
    if not results.rule_days.empty:
        shade_rule_days(figure.axes, results)
    return figure


def _draw(axes: Axes, results: Results, title: str, series: dict[str, pd.Series], shares: bool) -> None:
    style.dress(axes, title)
    for (label, values), color in zip(series.items(), cycle(style.SERIES)):
        draw_band(axes, by_day(results.daily, values), color, label, split=is_split(results.as_case))
    _finish(axes, shares)


def _finish(axes: Axes, shares: bool) -> None:
    labels = axes.get_legend_handles_labels()[1]
    room = 1.02 / (1 - 0.07 * min(-(-len(labels) // 2), 9))  # The legend goes above the curves.
    if shares:
        axes.set_ylim(0, room)
        axes.set_yticks([0, 0.25, 0.5, 0.75, 1])
        ticks.percents(axes.yaxis)
    else:
        from_zero(axes)
        axes.set_ylim(0, axes.get_ylim()[1] * room)
    style.legend(
        axes,
        fontsize=7.5,
        columnspacing=1,
        ncols=2,
        loc="upper left",
        borderaxespad=0,
        handlelength=1.4,
        labelspacing=0.2,
    )


def _compliance(axes: Axes, results: Results) -> None:
    style.dress(axes, tr("Share who obey"))
    days = range(results.daily["day"].max() + 1)
    rules = results.compliance.groupby("rule", observed=True)
    for number, ((name, own), color) in enumerate(zip(rules, cycle(style.SERIES))):
        shares = by_day(own, own["compliance"]).reindex(days)
        draw_band(axes, shares, color, style.rule_label(name), dashed=number >= len(style.SERIES))
        if results.baseline and len(rules) <= _MOST_RULES_COMPARED:
            other = results.baseline.compliance[results.baseline.compliance["rule"] == name]
            without = by_day(other, other["compliance"]).reindex(days)
            if not other.empty and not without.equals(shares):
                draw_band(axes, without, color, tr("The same in the baseline"), dashed=True)
    _finish(axes, shares=True)


def _hardship(results: Results) -> dict[str, pd.Series]:
    daily, city = results.daily, results.scenario.city
    series = {}
    if results.scenario.economy.enabled:
        firms = max(sum(place_counts(results.scenario).get(kind, 0) for kind in PRIVATE_KINDS), 1)
        series[tr("Families out of savings")] = daily["families_out_of_savings"] / city.n_houses
        series[tr("Firms reopened")] = daily["firms_reopened"] / firms
        series[tr("Firms that laid off")] = daily["firms_laid_off"] / firms
    if daily["outings_given_up"].any():
        series[tr("Outings given up for fear")] = daily["outings_given_up"]
    return series
