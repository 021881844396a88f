"""Colors, names and the look of axes. The colors are Okabe and Ito's, safe for the color-blind."""

import textwrap
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase
from matplotlib.ticker import MaxNLocator

from abm.reports import ticks
from abm.results.results import Results
from abm.scenario.labels import RULE_LABELS
from abm.translation import msg, tr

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
    "house": msg("Own house"),
    "visit": msg("Visits"),
    "workplace": msg("Workplaces"),
    "school": msg("Schools"),
    "shop": msg("Shops"),
    "leisure": msg("Leisure places"),
    "hospital": msg("Hospitals (staff)"),
    "transit": msg("Transport"),
    "open": msg("Open places"),
}
STATE_LABELS = {
    "susceptible": msg("Susceptible"),
    "infected": msg("Infected"),
    "recovered": msg("Recovered"),
    "dead": msg("Dead"),
}
HEAT = ("#ffffe5", "#fee9a0", "#feb24c", "#ef6030", "#b5124b", "#3f007d")
HEAT_TICKS = (0, 0.01, 0.05, 0.1, 0.25, 0.5, 1)
"""A share's color goes with its square root, on every map."""
SERIES = (BLUE, RED, GREEN, PINK, ORANGE, SKY, INK)
_LETTER_WIDTH, _BOLD_LETTER_WIDTH = 0.58, 0.68
"""Over the font's size."""


def rule_label(name: str) -> str:
    """A rule of the user's own code has only its name."""
    return tr(RULE_LABELS[name]) if name in RULE_LABELS else name


def baseline_label(results: Results) -> str:
    """What to call the baseline."""
    if set(results.scenario.baseline_without) != {"rules", "measures"}:
        return tr("Baseline")
    return tr("No rule, same caution") if results.scenario.is_cautious else tr("No rule")


def shortened(text: str, most: int) -> str:
    """With an ellipsis, if it has more letters."""
    return text if len(text) <= most else f"{text[: most - 1]}…"


def wrapped(text: str, letters: float, most_lines: int = 3) -> str:
    """On lines of at most so many letters. Its own line ends stay."""
    capitals = sum(map(str.isupper, text)) / max(len(text), 1)  # They are wider.
    width = max(int(letters / (1 + 0.7 * capitals * (capitals > 0.3))), 8)
    lines = [one for own in text.splitlines() for one in textwrap.wrap(own, width, break_on_hyphens=False)]
    return "\n".join(lines[:most_lines]) + "…" * (len(lines) > most_lines)


def _fitted(text: str, axes: Axes, letter_points: float) -> str:
    """A translation may be half as long again, and would run into the next panel."""
    return wrapped(text, axes.bbox.width * 72 / axes.figure.dpi / letter_points)


def lay_out(figure: Figure, height: float, width: float = 10.5, **padding: Any) -> None:
    """Size a figure, in inches, and let it place its own panels."""
    figure.set_size_inches(width, height)
    figure.set_layout_engine("constrained", **padding)


def title(axes: Axes, text: str, size: float = 11) -> None:
    """Name a panel."""
    text = _fitted(text, axes, size * _BOLD_LETTER_WIDTH)
    # With its height given, no time goes into finding one.
    axes.set_title(text, loc="left", y=1, fontsize=size, fontweight="bold", color=INK)


def dress(axes: Axes, heading: str, title_size: float = 11) -> None:
    """Give axes the common look."""
    title(axes, heading, title_size)
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.spines["bottom"].set_color(MUTED)
    axes.tick_params(colors=MUTED, labelsize=9, left=False)
    axes.grid(axis="y", color=FAINT)
    axes.set_axisbelow(True)
    ticks.numbers(axes.xaxis)
    ticks.numbers(axes.yaxis)


def literal(text: str) -> str:
    """A user's text, so that a figure does not read it as mathematics."""
    return text.replace("$", r"\$")


def dress_bars(axes: Axes, heading: str, labels: list[str] | None, title_size: float = 11) -> None:
    """The common look, for bars that lie along the x axis."""
    dress(axes, heading, title_size)
    axes.grid(False)
    axes.axvline(0, color=INK, lw=0.8)
    axes.set_yticks(range(len(labels or ())), [literal(wrapped(own, 32, 2)) for own in labels or ()])
    axes.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))


def label_x(axes: Axes, text: str, pad: float | None = None) -> None:
    """Name the x axis."""
    axes.set_xlabel(literal(_fitted(text, axes, 9 * _LETTER_WIDTH)), fontsize=9, color=MUTED, labelpad=pad)


def legend(owner: Axes | FigureBase, *entries: Any, fontsize: float = 9, **layout: Any) -> None:
    """The common look, for the key of a panel or of a whole figure."""
    owner.legend(*entries, frameon=False, fontsize=fontsize, **layout)


def ramp(count: int) -> Any:
    """Colors for groups that have an order."""
    return colormaps["viridis_r"](np.linspace(0.08, 1, count))
