"""The figures of what organizations and families did. A run gets only the panels that it has a use for."""

from collections.abc import Callable
from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from abm.city.buildings import place_counts
from abm.city.city import PRIVATE_KINDS
from abm.reports import style
from abm.reports.bands import by_day, day_axis, draw_band, from_zero, is_split, to_the_last_day
from abm.reports.rule_days import shade_rule_days
from abm.results.results import Results
from abm.simulation.records import variant_names

Panel = Callable[[Axes, Results], None]
_ROW_INCHES = 3.0
_MOST_RULES_COMPARED = 3


def response_panels(results: Results) -> list[Panel]:
    """The panels that have something to show."""
    daily = results.daily
    wanted: dict[Panel, object] = {
        _reported: daily[["tests", "reported_cases"]].to_numpy().any(),
        _held: daily[["isolated", "quarantined"]].to_numpy().any(),
        _ward: daily["ward_beds"].notna().any(),
        _intensive_care: daily["intensive_care_beds"].notna().any(),
        _compliance: not results.compliance.empty,
        _hardship: results.scenario.economy.enabled or daily["outings_given_up"].any(),
        _vaccinated: daily["doses"].any(),
        _variants: results.scenario.variants,
    }
    return [panel for panel, useful in wanted.items() if useful]


def draw_response(results: Results, figure: Figure) -> Figure:
    """Fill a figure with those panels. There must be one."""
    results, panels = to_the_last_day(results), response_panels(results)
    rows = -(-len(panels) // 2)
    height = rows * _ROW_INCHES
    figure.set_size_inches(10.5, height)
    grid = figure.add_gridspec(
        rows, 2, left=0.075, right=0.98, top=1 - 0.35 / height, bottom=0.5 / height, wspace=0.3, hspace=0.42
    )
    for number, panel in enumerate(panels):
        axes = figure.add_subplot(grid[number])
        panel(axes, results)
        day_axis(axes, results)
    if not results.rule_days.empty:
        shade_rule_days(figure.axes, results)
    return figure


def _draw(
    axes: Axes, results: Results, title: str, series: dict[str, pd.Series], shares: bool = False
) -> None:
    style.dress(axes, title)
    for (label, values), color in zip(series.items(), cycle(style.SERIES)):
        draw_band(axes, by_day(results.daily, values), color, label, split=is_split(results.as_case))
    _finish(axes, shares)


def _finish(axes: Axes, shares: bool) -> None:
    labels = axes.get_legend_handles_labels()[1]
    room = 1.02 + 0.12 * -(-len(labels) // 2)  # The legend goes above the curves.
    if shares:
        axes.set_ylim(0, room)
        axes.set_yticks([0, 0.25, 0.5, 0.75, 1])
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    else:
        from_zero(axes)
        axes.set_ylim(0, axes.get_ylim()[1] * room)
    axes.legend(
        frameon=False,
        fontsize=8.5,
        ncols=2,
        loc="upper left",
        borderaxespad=0,
        handlelength=1.4,
        labelspacing=0.2,
    )


def _reported(axes: Axes, results: Results) -> None:
    daily = results.daily
    series = {"True infections": daily["new_infections"], "Reported cases": daily["reported_cases"]}
    _draw(axes, results, "Reported against true cases, a day", series)


def _held(axes: Axes, results: Results) -> None:
    labels = {"quarantined": "Quarantined contacts", "isolated": "Isolated cases"}
    series = {label: results.daily[name] for name, label in labels.items() if results.daily[name].any()}
    _draw(axes, results, "Told to isolate", series)


def _ward(axes: Axes, results: Results) -> None:
    daily = results.daily
    series = {"Need one": daily["hospitalized"] - daily["intensive_care"], "Beds": daily["ward_beds"]}
    _draw(axes, results, "Ward beds against capacity", series)


def _intensive_care(axes: Axes, results: Results) -> None:
    series = {"Need one": results.daily["intensive_care"], "Beds": results.daily["intensive_care_beds"]}
    _draw(axes, results, "Intensive-care beds against capacity", series)


def _compliance(axes: Axes, results: Results) -> None:
    style.dress(axes, "Share who obey")
    days = range(results.daily["day"].max() + 1)
    rules = results.compliance.groupby("rule", observed=True)
    for number, ((name, own), color) in enumerate(zip(rules, cycle(style.SERIES))):
        shares = by_day(own, own["compliance"]).reindex(days)
        draw_band(axes, shares, color, style.RULE_LABELS[name], dashed=number >= len(style.SERIES))
        if results.baseline and len(rules) <= _MOST_RULES_COMPARED:
            other = results.baseline.compliance[results.baseline.compliance["rule"] == name]
            if not other.empty and not (without := by_day(other, other["compliance"]).reindex(days)).equals(
                shares
            ):
                draw_band(axes, without, color, "The same in the baseline", dashed=True)
    _finish(axes, shares=True)


def _hardship(axes: Axes, results: Results) -> None:
    daily, city = results.daily, results.scenario.city
    series = {}
    if results.scenario.economy.enabled:
        firms = max(sum(place_counts(results.scenario).get(kind, 0) for kind in PRIVATE_KINDS), 1)
        series["Families out of savings"] = daily["families_out_of_savings"] / city.n_houses
        series["Firms reopened"] = daily["firms_reopened"] / firms
        series["Firms that laid off"] = daily["firms_laid_off"] / firms
    if daily["outings_given_up"].any():
        series["Outings given up for fear"] = daily["outings_given_up"]
    _draw(axes, results, "Families and firms", series, shares=True)


def _vaccinated(axes: Axes, results: Results) -> None:
    doses = results.daily.groupby("replicate")["doses"].cumsum()
    _draw(
        axes,
        results,
        "Vaccination",
        {"Have had a dose": doses / results.scenario.city.population},
        shares=True,
    )


def _variants(axes: Axes, results: Results) -> None:
    original, *names = variant_names(results.scenario)
    series = {name: results.daily[f"variant_{name}"] for name in names}
    _draw(
        axes,
        results,
        "New infections by variant",
        {original: results.daily["new_infections"] - sum(series.values()), **series},
    )
