"""Colors, names and the look of axes. The colors are Okabe and Ito's, safe for the color-blind."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure, FigureBase
from matplotlib.ticker import FuncFormatter, MaxNLocator

from abm.results.results import Results

INK, MUTED, FAINT = "#1f2933", "#616e7c", "#e4e7eb"
BLUE, SKY, GREEN, ORANGE, RED, PINK = "#0072b2", "#56b4e9", "#009e73", "#e69f00", "#d55e00", "#cc79a7"
PURPLE = "#5d3a9b"

STATE_COLORS = {"susceptible": SKY, "infected": RED, "recovered": GREEN, "dead": INK}
KIND_COLORS = {
    "house": "#9aa5b1",
    "visit": PURPLE,
    "workplace": BLUE,
    "school": ORANGE,
    "shop": SKY,
    "leisure": PINK,
    "hospital": RED,
    "transit": INK,
    "open": GREEN,
}
KIND_LABELS = {
    "house": "Own house",
    "visit": "Visits",
    "workplace": "Workplaces",
    "school": "Schools",
    "shop": "Shops",
    "leisure": "Leisure places",
    "hospital": "Hospitals (staff)",
    "transit": "Transport",
    "open": "Open places",
}
RULE_LABELS = {
    "essential_only": "1 Essential personnel only",
    "one_per_house": "2 One person per house",
    "isolate_infected": "3 Infected stay at home",
    "closed_places": "4 Closed places restricted",
    "open_places": "5 Open places restricted",
    "masks": "Masks",
    "ventilation": "Ventilation",
    "school_closure": "School closure",
    "curfew": "Curfew",
    "alternating_days": "Alternating days",
    "shielding": "Shielding the old",
    "gatherings": "Limit on gatherings",
    "transit": "Limit on transport",
    "quarantine": "Local quarantine",
}
HEAT = ("#ffffe5", "#fee9a0", "#feb24c", "#ef6030", "#b5124b", "#3f007d")
HEAT_TICKS = (0, 0.01, 0.05, 0.1, 0.25, 0.5, 1)
"""A share's color goes with its square root, on every map."""
SERIES = (BLUE, RED, GREEN, PINK, ORANGE, SKY, INK)


def baseline_label(results: Results) -> str:
    """What to call the baseline."""
    if set(results.scenario.baseline_without) != {"rules", "measures"}:
        return "Baseline"
    return "No rule, same caution" if results.scenario.is_cautious else "No rule"


def lay_out(figure: Figure, height: float, width: float = 10.5, **padding: Any) -> None:
    """Size a figure, in inches, and let it place its own panels."""
    figure.set_size_inches(width, height)
    figure.set_layout_engine("constrained", **padding)


def dress(axes: Axes, title: str, title_size: float = 11) -> None:
    """Give axes the common look."""
    axes.set_title(title, loc="left", fontsize=title_size, fontweight="bold", color=INK)
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.spines["bottom"].set_color(MUTED)
    axes.tick_params(colors=MUTED, labelsize=9, left=False)
    axes.grid(axis="y", color=FAINT)
    axes.set_axisbelow(True)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))


def literal(text: str) -> str:
    """A user's text, so that a figure does not read it as mathematics."""
    return text.replace("$", r"\$")


def dress_bars(axes: Axes, title: str, labels: list[str] | None) -> None:
    """The common look, for bars that lie along the x axis."""
    dress(axes, title)
    axes.grid(False)
    axes.axvline(0, color=INK, lw=0.8)
    axes.set_yticks(range(len(labels or ())), labels or [])
    axes.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
    thousands(axes)


def thousands(axes: Axes) -> None:
    """Separate them on the x axis."""
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))


def label_x(axes: Axes, text: str, pad: float | None = None) -> None:
    """Name the x axis."""
    axes.set_xlabel(text, fontsize=9, color=MUTED, labelpad=pad)


def legend(owner: Axes | FigureBase, *entries: Any, fontsize: float = 9, **layout: Any) -> None:
    """The common look, for the key of a panel or of a whole figure."""
    owner.legend(*entries, frameon=False, fontsize=fontsize, **layout)


def ramp(count: int) -> Any:
    """Colors for groups that have an order."""
    return colormaps["viridis_r"](np.linspace(0.08, 1, count))


def date_axis(axes: Axes) -> None:
    """Short dates on the x axis."""
    ticks = AutoDateLocator(minticks=2, maxticks=7)
    axes.xaxis.set_major_locator(ticks)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(ticks))
