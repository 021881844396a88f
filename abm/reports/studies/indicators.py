"""What a study of incidence, mortality and lethality shows."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from abm.reports import style
from abm.reports.sections import Picture, Section
from abm.reports.studies.text import as_text, between, correlation, label, own_words
from abm.surveillance.indicators import RATES
from abm.surveillance.study import Study
from abm.translation import msg, tr, written

CAPTION = msg("Lines are 95 % intervals.")
LIMIT = msg(
    "Groups are not adjusted for their ages. What holds between districts need not hold between people."
)
_TITLES = {
    "incidence": msg("Incidence, per 100,000"),
    "mortality": msg("Mortality, per 100,000"),
    "lethality": msg("Lethality, % of cases"),
}
_WAYS = {
    "all": msg("Everyone"),
    "age": msg("By age"),
    "sex": msg("By sex"),
    "district": msg("By district"),
    "condition": msg("By chronic condition"),
}
_COLORS = {"true": style.INK, "reported": style.ORANGE}
_GROUPS_DRAWN, _MOST_GROUPS = 4, 40


def _rates(study: Study) -> list[str]:
    return [own for own in RATES if study.rates[own].notna().any()]


def _way(by: str) -> str:
    return tr(_WAYS[by]) if by in _WAYS else tr("By {column}", column=by)


def finding(study: Study) -> list[str]:
    """The rates of everyone."""
    both = study.rates["basis"].nunique() > 1
    return [
        f"{label(row.basis)}. " * both
        + " ".join(
            f"{tr(_TITLES[rate])}: {between(*(getattr(row, rate + end) for end in ('', '_low', '_high')))}."
            for rate in _rates(study)
            if pd.notna(getattr(row, rate))
        )
        for row in study.rates[study.rates["by"] == "all"].itertuples()
    ]


def sections(study: Study) -> list[Section]:
    """The whole, the correlations, and a table for each column."""
    both = study.rates["basis"].nunique() > 1

    def cells(row: Any) -> dict[str, str]:
        texts = {tr("Group"): own_words(row.group) + f", {label(row.basis).lower()}" * both}
        for count in ("population", "cases", "deaths"):
            if pd.notna(value := getattr(row, count)):
                texts[label(count)] = written(value, ",.0f")
        for rate in _rates(study):
            figures = (getattr(row, rate + end) for end in ("", "_low", "_high"))
            texts[label(rate)] = between(*figures)
        return texts

    def pair(row: Any) -> dict[str, str]:
        return {
            tr("Between"): f"{label(row.one)} – {label(row.other)}" + f", {label(row.basis).lower()}" * both
        } | correlation(row)

    note = tr(
        "Incidence and mortality are per 100,000 people, and lethality per 100 cases, with 95 % intervals."
    )
    tables = [
        Section(
            _way(by),
            note,
            as_text(own.iloc[np.argsort(pd.factorize(own["group"])[0], kind="stable")], cells),
            in_terminal=tuple(map(label, _rates(study))) if by == "all" else (),
        )
        for by, own in study.rates.groupby("by", sort=False)
    ]
    found = [
        tables[0],
        Section(tr("The rates"), tr(CAPTION), picture=Picture("rates", partial(draw, study))),
    ]
    if len(study.correlations):
        table = as_text(study.correlations, pair)
        note = tr("Each district counts once. What holds between districts need not hold between people.")
        found.append(Section(tr("Correlations over the districts"), note, table, in_terminal=("Pearson",)))
    return found + tables[1:]


def draw_in_brief(study: Study, whole: Figure) -> Figure:
    """The first way to group."""
    return draw(study, whole, most=1)


def draw(study: Study, whole: Figure, most: int = _GROUPS_DRAWN) -> Figure:
    """A column for each rate, and a row for each way to group."""
    table, rates = study.rates, _rates(study) or ["incidence"]
    ways = [own for own in table["by"].unique() if own != "all"][:most] or ["all"]
    against = table["deprivation"].notna().any()
    heights = [
        2.6
        if by == "district" and against
        else 1 + 0.2 * min(table["group"][table["by"] == by].nunique(), _MOST_GROUPS)
        for by in ways
    ]
    style.lay_out(whole, 0.4 + sum(heights), 10.5 if most > 1 else 8.5)
    grid = whole.subplots(len(ways), len(rates), squeeze=False, height_ratios=[own - 0.5 for own in heights])
    for by, panels in zip(ways, grid, strict=True):
        for rate, axes in zip(rates, panels, strict=True):
            style.dress(axes, tr(_TITLES[rate]) if by == ways[0] else "", 10)
            _draw_rate(axes, table[table["by"] == by], rate, by == "district" and against, axes is panels[0])
    if table["basis"].nunique() > 1:
        whole.legend(
            *grid[0, 0].get_legend_handles_labels(), frameon=False, loc="outside upper right", ncols=2
        )
    return whole


def _draw_rate(axes: Axes, table: pd.DataFrame, rate: str, against_deprivation: bool, first: bool) -> None:
    names = list(table["group"].unique())[:_MOST_GROUPS]
    for shift, (basis, own) in enumerate(table.groupby("basis", sort=False)):
        look: dict[str, Any] = {
            "color": _COLORS[basis],
            "label": label(basis),
            "fmt": "o",
            "ms": 7 - 3 * shift,
            "elinewidth": 1,
        }
        own = own if against_deprivation else own[own["group"].isin(names)]
        ends = np.abs([own[rate] - own[f"{rate}_{end}"] for end in ("low", "high")])
        if against_deprivation:
            axes.errorbar(own["deprivation"], own[rate], yerr=ends, **look)
        else:
            axes.errorbar(own[rate], own["group"].map(names.index) + 0.2 * shift, xerr=ends, **look)
    if against_deprivation:
        axes.set_ylim(0)
        style.label_x(axes, tr("Deprivation of the district"))
    else:
        axes.set_yticks(range(len(names)), [style.literal(own_words(own)[:30]) * first for own in names])
        axes.set(xlim=(0, None), ylim=(len(names) - 0.4, -0.6))
        axes.locator_params(axis="x", nbins=3)
        axes.set_ylabel(
            style.literal(style.wrapped(_way(table["by"].iloc[0]), 12, 2)) * first,
            fontsize=9,
            color=style.MUTED,
        )
