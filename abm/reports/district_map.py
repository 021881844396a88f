"""A value for each district, on the city's map."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PathCollection
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from abm.city.plan import Plan, Rings, holds
from abm.kernels.columns import Array
from abm.reports import style, ticks
from abm.scenario.city import CitySettings
from abm.translation import msg, tr, written

_LONGEST_LABEL, _MOST_LABELS, _LETTER = 22, 120, (0.56, 1.15)
_SHAPES = {
    "outlines": "",
    "cells": msg("Cells around the districts' centers, not their real outlines"),
    "generated": msg("Generated positions, not a real map"),
}


class Scale(NamedTuple):
    """Colors from `low` to `high`. With a `power` of a half, small values are told apart too."""

    low: float
    high: float
    ticks: Sequence[float] | None = None
    power: float = 1
    colors: Sequence[str] = style.HEAT
    is_share: bool = False


SHARE = Scale(0, 1, style.HEAT_TICKS, 0.5, is_share=True)
PER_100K = Scale(0, 1000, (0, 10, 50, 100, 250, 500, 1000), 0.5)
"""These two are the same on every map, so that any two can be compared."""


def about_shapes(plan: Plan, city: CitySettings) -> str:
    """What a reader must know so as not to take the map for more than it is."""
    if city.is_generated:
        return tr("Generated districts, which stand for no real ones")
    return tr(_SHAPES[plan.kind])


def draw_ground(axes: Axes, plan: Plan, title: str, colors: Any, edge: str = "white") -> None:
    """The districts in these colors, with a ruler."""
    paths = [_path(own) for own in plan.outlines]
    axes.add_collection(
        PathCollection(
            paths,
            facecolors=colors,
            edgecolors=edge,
            lw=0.8 if len(paths) < 100 else 0.2,
            transform=axes.transData,
        ),
        autolim=False,
    )
    corners = np.concatenate([own.vertices for own in paths])
    (west, south), (east, north), gap = corners.min(axis=0), corners.max(axis=0), plan.side_km / 50
    axes.set(xlim=(west - gap, east + gap), ylim=(south - 3 * gap, north + gap), aspect="equal")
    style.title(axes, title)
    axes.set_axis_off()
    km = max(
        own
        for step in (1, 2, 5)
        if (own := step * 10 ** np.floor(np.log10(plan.side_km / 5))) <= plan.side_km / 4
    )
    axes.plot([west, west + km], [south - 1.5 * gap] * 2, color=style.MUTED, lw=1.5)
    axes.text(
        west + km + gap / 2,
        south - 1.5 * gap,
        f"{written(km)} km",
        va="center",
        fontsize=8,
        color=style.MUTED,
    )


def draw_values(axes: Axes, plan: Plan, values: Array, title: str, scale: Scale) -> None:
    """With a key. A district with no value is gray."""
    colors = LinearSegmentedColormap.from_list("", list(scale.colors)).with_extremes(bad=style.FAINT)
    key = ScalarMappable(PowerNorm(scale.power, scale.low, scale.high), colors)
    draw_ground(axes, plan, title, key.to_rgba(np.ma.masked_invalid(values)), edge="#7b8794")
    beyond = {(True, False): "min", (False, True): "max", (True, True): "both"}.get(
        (bool((values < scale.low).any()), bool((values > scale.high).any())), "neither"
    )
    bar = axes.figure.colorbar(
        key,
        ax=axes,
        location="bottom",
        shrink=0.8,
        pad=0.01,
        aspect=35,
        ticks=scale.ticks,
        extend=beyond,
    )
    (ticks.percents if scale.is_share else ticks.numbers)(bar.ax.xaxis)
    bar.ax.tick_params(colors=style.MUTED, labelsize=9)
    bar.outline.set_visible(False)


def labels_for(axes: Axes, plan: Plan, city: CitySettings) -> list[str]:
    """Once the figure is laid out. A name that would cover another gives way to the number."""
    if len(plan.centers) > _MOST_LABELS:
        return []
    points = axes.transData.transform(plan.centers) * 72 / axes.figure.dpi
    size = _points_high(plan)
    labels = [str(own) for own in range(len(points))]

    def half(text: str) -> Array:
        lines = text.split("\n")
        return np.array([max(map(len, lines)), len(lines)]) * _LETTER * size / 2

    halves = np.array([half(own) for own in labels])
    for at in np.argsort(-city.district_shares(), kind="stable") if city.district_names else ():
        name = style.shortened(city.district_labels[at], _LONGEST_LABEL)
        for text in (_on_two_lines(name), name):
            if np.delete((np.abs(points - points[at]) >= halves + half(text)).any(axis=1), at).all():
                labels[at], halves[at] = text, half(text)
                break
    return labels


def _points_high(plan: Plan) -> float:
    return 8 if len(plan.centers) < 25 else 6.5


def write_labels(axes: Axes, plan: Plan, labels: list[str]) -> None:
    """In black or white, whichever shows on the district's color."""
    size = _points_high(plan)
    lightness = np.asarray(axes.collections[0].get_facecolor())[:, :3] @ (0.3, 0.59, 0.11)
    for text, (x, y), rings, light in zip(
        labels, plan.centers, plan.outlines, lightness > 0.42, strict=False
    ):
        halo = [withStroke(linewidth=1.6, foreground="white" if light else "black", alpha=0.6)]
        look = {
            "fontsize": size,
            "color": "black" if light else "white",
            "linespacing": 0.95,
            "path_effects": halo,
        }
        if rings:
            axes.text(x, y, style.literal(text), look, ha="center", va="center", in_layout=False)


def _on_two_lines(name: str) -> str:
    spaces = [at for at, own in enumerate(name) if own == " "]
    at = min(spaces, key=lambda own: abs(own - len(name) / 2), default=0)
    return f"{name[:at]}\n{name[at + 1 :]}" if at and len(name) > 8 else name


def _path(rings: Rings) -> Path:
    """A hole must turn the other way than the ring around it."""
    turned = []
    for at, ring in enumerate(rings):
        others = rings[:at] + rings[at + 1 :]
        is_hole = bool(others) and holds(others, ring).mean() > 0.5
        is_clockwise = (ring[:, 0] @ np.roll(ring[:, 1], -1)) < (ring[:, 1] @ np.roll(ring[:, 0], -1))
        ring = ring if is_clockwise == is_hole else ring[::-1]
        turned.append(Path(np.concatenate([ring, ring[:1]]), closed=True))
    return Path.make_compound_path(*turned)
