"""Where and whom an epidemic hit: the maps and the table of districts, and the curves by group."""

import textwrap
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from abm.city.build import build_city
from abm.kernels.columns import Array
from abm.reports import style, ticks
from abm.reports.district_map import (
    PER_100K,
    SHARE,
    Scale,
    about_shapes,
    draw_values,
    labels_for,
    write_labels,
)
from abm.reports.numbers import bracketed, from_to
from abm.results.results import Results
from abm.scenario.city import CitySettings
from abm.scenario.settings import Scenario
from abm.translation import tr, written, written_date

_FEW_DEATHS, _MOST_CURVES, _MOST_IN_A_KEY, _WEEK = 25, 10, 30, 7


class Panel(NamedTuple):
    """One map."""

    title: str
    values: Array
    scale: Scale


def draw_maps(
    scenario: Scenario, panels: Sequence[Panel], figure: Figure, in_one_row: bool = False
) -> Figure:
    """Fill a figure with maps: two to a row, or all in one low row."""
    across = len(panels) if in_one_row else 2
    plan, rows = build_city(scenario).plan, -(-len(panels) // across)
    wide, high = np.ptp(np.concatenate([own for rings in plan.outlines for own in rings]), axis=0)
    width = 10.5 if len(panels) > 1 else 7
    height = width / min(len(panels), across) * np.clip(high / (wide or 1), 0.5, 1.45)
    whole = 1.2 + min(height, 2.2) if in_one_row else rows * (1.2 + height)
    # The layout can leave no room for the title of a map that fills its height.
    style.lay_out(figure, whole, width, rect=(0, 0, 1, 1 - 0.25 / whole))
    drawn = [figure.add_subplot(rows, min(len(panels), across), at + 1) for at in range(len(panels))]
    for axes, panel in zip(drawn, panels, strict=True):
        draw_values(axes, plan, panel.values, panel.title, panel.scale)
    labels, city = list[str](), scenario.city

    def write_below(*lines: str) -> None:
        text = "\n".join(filter(None, [*lines, about_shapes(plan, city)]))
        figure.supxlabel(style.literal(text), fontsize=8, color=style.MUTED)

    write_below()
    if in_one_row:  # The maps are too small for names.
        return figure
    for _ in range(2):  # The key to the numbers takes room from the maps, so more names may have to give way.
        figure.draw_without_rendering()
        labels = labels_for(drawn[0], plan, city)
        key = [
            f"{at} {own[:30]}"
            for at, (own, label) in enumerate(zip(city.district_labels, labels, strict=False))
            if label == str(at)
        ]
        if not (city.district_names and 0 < len(key) <= _MOST_IN_A_KEY):
            break
        lines = textwrap.wrap(
            "  ·  ".join(own.replace(" ", "\N{NO-BREAK SPACE}") for own in key), int(13 * width)
        )
        write_below(*lines)
    for axes in drawn:
        write_labels(axes, plan, labels)
    return figure


def draw_districts(results: Results, figure: Figure) -> Figure:
    """Fill a figure with the share ever infected and the deaths, as means of replicates."""
    means, last = results.districts.groupby("district").mean(), written_date(results.daily["date"].max())
    infected, deaths = (
        means[own].to_numpy() / means["population"].to_numpy() for own in ("people_infected", "deaths")
    )
    panels = [
        Panel(tr("Ever infected, by {date}", date=last), infected, SHARE),
        Panel(tr("Deaths per 100,000, by {date}", date=last), 1e5 * deaths, PER_100K),
    ]
    return draw_maps(results.scenario, panels, figure)


def district_names(city: CitySettings) -> list[str]:
    """Each one's own, or else its number in words."""
    return [tr(city.district_in_words(at)) for at in range(city.n_districts)]


def district_table(results: Results) -> pd.DataFrame:
    """Each one's name, number, people, deprivation, infected and deaths. The most infected comes first."""
    table = results.districts
    rates = table[["people_infected", "deaths"]].div(table["population"], axis=0) * np.array([100, 1e5])
    spread = rates.groupby(table["district"]).agg(["mean", "min", "max"])
    means, names = table.groupby("district").mean(), district_names(results.scenario.city)

    def figure(mean: str, own: pd.Series) -> str:
        ends = from_to(written(own["min"], ",.0f"), written(own["max"], ",.0f"))
        return bracketed(mean, ends * (results.replicates > 1))

    spread = spread.sort_values(("people_infected", "mean"), ascending=False)
    rows = [
        {
            tr("Number"): str(at),
            tr("People"): written(means["population"][at], ",.0f"),
            tr("Deprivation"): written(means["deprivation"][at], ".2f"),
            tr("Ever infected"): figure(
                written(own["people_infected", "mean"], ".1f") + " %", own["people_infected"]
            ),
            tr("Deaths per 100,000"): figure(written(own["deaths", "mean"], ",.0f"), own["deaths"]),
        }
        for at, own in spread.iterrows()
    ]
    return pd.DataFrame(rows, pd.Index([names[at] for at in spread.index], name=tr("District")))


def about_chance(results: Results) -> str:
    """A caution, if the districts' deaths are too few to be compared."""
    simulated = results.districts.groupby("district")["deaths"].sum().median() / results.scenario.city.scale
    if simulated >= _FEW_DEATHS or not results.districts["deaths"].any():
        return ""
    return tr(
        "A typical district's deaths rest on fewer than {count} simulated ones, so most differences between "
        "districts' deaths are chance. Run more replicates before comparing them.",
        count=int(simulated) + 1 + (simulated < 1),
    )


def draw_groups(results: Results, figure: Figure) -> Figure:
    """Fill a figure with infections and deaths over time, for each grouping that the results have."""
    kept = {"age": results.daily_by_age, "district": results.daily_by_district}
    tables = {name: own for name, own in kept.items() if own is not None}
    style.lay_out(figure, 3.4 * len(tables))
    for panels, (name, table) in zip(
        figure.subplots(len(tables), 2, squeeze=False), tables.items(), strict=True
    ):
        labels, title = _labels(results, name)
        sums = table.groupby([table[name].map(labels), "date"], sort=False)[
            ["population", "new_infections", "dead"]
        ].sum()
        groups = [own for own in dict.fromkeys(labels.values()) if sums["population"][own].any()]
        colors = style.ramp(len(groups))
        for group, color in zip(groups, colors, strict=True):
            rates = 1e5 * sums.loc[group].div(sums.loc[group]["population"], axis=0)
            smooth = rates["new_infections"].rolling(_WEEK, center=True, min_periods=1).mean()
            panels[0].plot(smooth, color=color, lw=1.6)
            panels[1].plot(rates["dead"], color=color, lw=1.6, label=style.literal(f" {group}"[:40]))
        for axes, what in zip(
            panels, (tr("Infections a day per 100,000"), tr("Deaths so far per 100,000")), strict=True
        ):
            style.dress(axes, f"{what}\n{title}", 10)
            ticks.dates(axes)
            axes.set_ylim(0)
        style.legend(panels[1], loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def _labels(results: Results, grouping: str) -> tuple[dict[int, str], str]:
    """Each group's curve, in order, and what the curves are. Many districts are pooled by deprivation."""
    if grouping == "age":
        bands = {age: from_to(str(age), str(age + 9)) for age in range(0, 80, 10)}
        return bands | dict.fromkeys((80, 90), tr("80 and over")), tr("by age")
    means = results.districts.groupby("district").mean().sort_values("deprivation", kind="stable")
    city = results.scenario.city
    if len(means) <= _MOST_CURVES:
        title = tr("by generated district") if city.is_generated else tr("by district")
        return {at: district_names(city)[at] for at in means.index}, title
    middle = (means["population"].cumsum() - means["population"] / 2) / means["population"].sum()
    names = (
        tr("Least deprived fifth"),
        tr("Second fifth"),
        tr("Middle fifth"),
        tr("Fourth fifth"),
        tr("Most deprived fifth"),
    )
    title = tr("by generated deprivation") if city.is_generated else tr("by the deprivation of the district")
    return {at: names[int(5 * own)] for at, own in middle.items()}, title
