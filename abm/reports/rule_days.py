"""The days of each rule, as a strip of bars and as shading behind curves."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from abm.reports import style
from abm.reports.numbers import whole_percent
from abm.results.results import Results
from abm.scenario.labels import RULE_LABELS
from abm.translation import tr


def shade_rule_days(panels: Iterable[Axes], results: Results) -> None:
    """Shade each day by how many rules were in force."""
    rules = np.sum([_share_in_force(results, own) for _, own in results.rule_days.groupby("rule")], axis=0)
    for axes in panels:
        for start, length, count in _stretches(rules):
            alpha = 0.2 * (count / rules.max()) ** 3 + 0.02
            axes.axvspan(start, start + length, color=style.ORANGE, alpha=alpha, lw=0, zorder=0)


def draw_rule_days(axes: Axes, results: Results) -> None:
    """A bar for each spell of a rule, fainter where only some replicates had it."""
    style.dress(axes, tr("Days of each rule, and its stated compliance"))
    present = list(results.rule_days["rule"].unique())
    names = [name for name in RULE_LABELS if name in present]
    names += [name for name in present if name not in names]
    days = results.daily["day"].max() + 1
    for row, name in enumerate(names):
        spells = results.rule_days[results.rule_days["rule"] == name]
        for compliance, own in spells.groupby("compliance", dropna=False):
            for start, length, share in _stretches(_share_in_force(results, own)):
                edge = "white" if share == 1 else "none"
                axes.barh(row, length, 0.8, left=start, color=style.ORANGE, alpha=0.55 * share, ec=edge)
                if pd.notna(compliance) and share == 1 and length > 0.055 * days:
                    middle = start + length / 2
                    axes.text(middle, row, whole_percent(compliance), ha="center", va="center", fontsize=8)
    axes.set_yticks(
        range(len(names)), [style.literal(style.shortened(style.rule_label(own), 32)) for own in names]
    )
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.grid(False)


def _share_in_force(results: Results, spells: pd.DataFrame) -> np.ndarray:
    """By day, the share of replicates with any of these spells in force."""
    in_force = np.zeros(results.daily["day"].max() + 1)
    for _, own in spells.groupby("replicate"):
        days = np.zeros(len(in_force), dtype=bool)
        for first, last in zip(own["first_day"], own["last_day"], strict=True):
            days[first : last + 1] = True
        in_force += days
    return in_force / results.replicates


def _stretches(share: np.ndarray) -> list[tuple[float, float, float]]:
    """The start, length and value of each stretch of days with one value above 0."""
    edges = np.flatnonzero(np.diff(share, prepend=-1, append=-1))
    return [
        (first - 0.5, stop - first, share[first]) for first, stop in pairwise(edges.tolist()) if share[first]
    ]
