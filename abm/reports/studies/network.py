"""What a study of network designs shows."""

from functools import partial
from itertools import islice
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from abm.reports import style
from abm.reports.sections import Picture, Section
from abm.reports.studies.text import as_text, figure, label, percent
from abm.surveillance.networks.designs import GROUPS
from abm.surveillance.study import Study
from abm.translation import msg, tr, written

CAPTION = msg(
    "Each design's relative error at its middle size, as the median over the measures that it estimates."
)
LIMIT = msg(
    "Designs estimate different measures, and this is one network. Look up the measure that you need."
)
_PEOPLE_DRAWN, _CASES_DRAWN = 250, 300


def _summary(accuracy: pd.DataFrame) -> pd.DataFrame:
    return accuracy.groupby(["design", "size"], sort=False)[["error", "coverage"]].median().reset_index()


def _at_the_middle_size(accuracy: pd.DataFrame) -> pd.DataFrame:
    middle = accuracy.groupby("design")["size"].transform(lambda own: own.unique()[own.nunique() // 2])
    return accuracy[accuracy["size"] == middle]


def finding(study: Study) -> list[str]:
    """The design with the least error, and the network."""
    facts, ranked = study.facts, _summary(_at_the_middle_size(study.accuracy)).dropna(subset="error")
    return [
        *(
            tr(
                "This design had the least error: {design}, with {error} at a size of {size:,}.",
                design=label(own.design),
                error=percent(own.error),
                size=own.size,
            )
            for own in ranked.nsmallest(1, "error").itertuples()
        ),
        tr(
            "{people:,} people, {ties:,} ties and {undetected:,} undetected infections. Each design was "
            "sampled {repeats:,} times at each size.",
            **{name: facts[name] for name in ("people", "ties", "undetected", "repeats")},
        ),
    ]


def draw_in_brief(study: Study, whole: Figure) -> Figure:
    """A bar for each design."""
    ranked = _summary(_at_the_middle_size(study.accuracy)).sort_values("error")
    style.lay_out(whole, 1.2 + 0.24 * len(ranked), 8)
    style.dress(axes := whole.subplots(), tr("Relative error, %"))
    axes.barh(range(len(ranked)), 100 * ranked["error"].fillna(0), color=style.BLUE)
    axes.set_yticks(
        range(len(ranked)), [_with_size(*own) for own in zip(ranked["design"], ranked["size"], strict=True)]
    )
    axes.grid(False)
    axes.invert_yaxis()
    return whole


def _with_size(design: str, size: int) -> str:
    count = tr("{count:,} drawn", count=size) if design in GROUPS else written(size)
    return f"{label(design)} ({count})"


def _of_design(row: Any) -> dict[str, str]:
    cells = {
        tr("Design"): label(row.design),
        tr("Sample size"): written(row.size),
        tr("Error"): percent(row.error),
        tr("Coverage"): percent(row.coverage, 0),
    }
    if hasattr(row, "tests"):
        cells[tr("Tests")] = figure(row.tests)
        cells[tr("Found per test")] = figure(row.found_per_test)
        cells[tr("With tracing")] = figure(row.found_per_test_traced)
    return cells


def sections(study: Study) -> list[Section]:
    """The designs first, then the truth, then each size in full."""
    facts, accuracy = study.facts, study.accuracy
    summary = _summary(accuracy)
    detects = "detection" in study.tables
    summary = summary.merge(study.detection, "left") if detects else summary
    truth = as_text(
        study.truth,
        lambda row: {
            tr("Measure"): label(row.measure),
            tr("Value"): figure(row.value),
            tr("How"): tr(row.method),
        },
    )
    found = [
        Section(
            tr("The designs"),
            tr(
                "The median over the measures of the mean relative error, and of how often the 95 % "
                "interval holds the truth. Stars test each center's contacts too. Tracing adds those of the "
                "people found."
            ),
            as_text(summary, _of_design),
            in_terminal=(tr("Sample size"), tr("Error"), tr("Coverage"), *[tr("Found per test")] * detects),
        ),
        Section(
            tr("The network and its samples"),
            tr(
                "Sizes are people interviewed, or pairs or triples drawn. A blank is a measure that the "
                "design does not estimate, or that has no interval."
            ),
            picture=Picture("samples", partial(draw, study), "png"),
        ),
        Section(
            tr("The truth"),
            tr("The power law is fitted from a degree of {degree}.", degree=facts["tail_from"]),
            truth,
        ),
    ]
    for measure, own in accuracy.groupby("measure", sort=False):
        held = own["coverage"].map(lambda share: f" ({percent(share, 0)})" * pd.notna(share))
        cells = own.assign(cell=own["error"].map(percent) + held)
        table = cells.pivot(index="design", columns="size", values="cell").reindex(own["design"].unique())
        table = table.fillna("").rename(index=label, columns=written).rename_axis(tr("Design"))
        found.append(Section(label(measure), tr("Relative error by size, with coverage in brackets."), table))
    return found


def draw(study: Study, whole: Figure) -> Figure:
    """The network, its degrees and the tree; and under them error and coverage at the middle size."""
    style.lay_out(whole, 13, width=11.5)
    grid = whole.add_gridspec(2, height_ratios=(1, 2.3))
    top, bottom = map(whole.add_subfigure, (grid[0], grid[1]))
    panels = top.subplots(1, 1 + len(study.graphs))
    _draw_network(panels[0], study.graphs["network"])
    style.dress(panels[1], tr("People by number of contacts"))
    degrees = study.degrees
    step = degrees["degree"].max() // 40 + 1
    edges = np.arange(0, degrees["degree"].max() + 2 + step, step) - 0.5
    panels[1].hist(degrees["degree"], edges, weights=degrees["people"], color=style.BLUE)
    if "tree" in study.graphs:
        _draw_tree(panels[2], study.graphs["tree"])
    chosen = _at_the_middle_size(study.accuracy)
    upper, lower = bottom.subplots(2, sharex=True)
    _draw_grid(upper, chosen, "error", tr("Relative error, %"), "Oranges", LogNorm(1, 400, clip=True))
    _draw_grid(
        lower, chosen, "coverage", tr("Coverage of the 95 % interval, %"), "Oranges_r", Normalize(-40, 95)
    )
    return whole


def _draw_network(axes: Axes, graph: nx.Graph) -> None:
    graph = graph.to_undirected(as_view=True)
    if len(graph) > _PEOPLE_DRAWN:
        start = next(own for own, degree in graph.degree if degree)
        nearest = [own for _, own in islice(nx.bfs_edges(graph, start), _PEOPLE_DRAWN - 1)]
        graph = graph.subgraph([start, *nearest])
        style.dress(axes, tr("{count} people around one", count=len(graph)))
    else:
        style.dress(axes, tr("The network"))
    at = nx.spring_layout(graph, weight=None, seed=1)
    ties = list(graph.edges(data="place_kind"))
    colors = [style.KIND_COLORS.get(kind, style.MUTED) for _, _, kind in ties]
    segments = [(at[one], at[other]) for one, other, _ in ties]
    axes.add_collection(LineCollection(segments, colors=colors, linewidths=0.4, alpha=0.35))
    marks = [style.RED if own else style.INK for _, own in graph.nodes(data="undetected")]
    x, y = np.array([at[own] for own in graph]).T
    axes.scatter(x, y, s=9, c=marks, lw=0, zorder=2)
    key = [
        Line2D([], [], color=color, label=tr(style.KIND_LABELS[kind]))
        for kind, color in style.KIND_COLORS.items()
        if color in colors
    ]
    if style.RED in marks:
        key.append(Line2D([], [], color=style.RED, marker="o", ms=3, lw=0, label=tr("Undetected")))
    if key:
        style.legend(axes, handles=key, fontsize=8, ncols=2, loc="upper center", bbox_to_anchor=(0.5, 0))
    axes.set_axis_off()


def _draw_tree(axes: Axes, tree: nx.DiGraph) -> None:
    tree = tree.subgraph(list(islice(tree, _CASES_DRAWN)))
    style.dress(axes, tr("Who infected whom: the first {count}", count=len(tree)))
    roots = sorted(own for own, infectors in tree.in_degree if not infectors)
    order = [case for root in roots for case in nx.dfs_preorder_nodes(tree, root)]
    at = {case: (tree.nodes[case]["day"], -row) for row, case in enumerate(order)}
    elbows = [(at[one], (at[one][0], at[other][1]), at[other]) for one, other in tree.edges]
    axes.add_collection(LineCollection(elbows, colors=style.MUTED, linewidths=0.3))
    colors = [style.KIND_COLORS.get(tree.nodes[own]["place_kind"], style.INK) for own in order]
    x, y = np.reshape(list(at.values()), (-1, 2)).T
    axes.scatter(x, y, s=7, c=colors, lw=0, zorder=2)
    axes.set(yticks=[], xlabel=tr("Day"))


def _draw_grid(
    axes: Axes, accuracy: pd.DataFrame, column: str, title: str, colors: str, scale: Normalize
) -> None:
    names = [_with_size(*own) for own in zip(accuracy["design"], accuracy["size"], strict=True)]
    grid = 100 * accuracy.assign(name=names).pivot(index="name", columns="measure", values=column)
    grid = grid.reindex(index=list(dict.fromkeys(names)), columns=accuracy["measure"].unique())
    axes.imshow(grid.clip(lower=1e-3), cmap=colors, norm=scale, aspect="auto", alpha=0.75)
    for (row, place), value in np.ndenumerate(grid.to_numpy()):
        if not np.isnan(value):
            text = f"{value:.0f}" if value < 1000 else ">999"
            axes.text(place, row, text, ha="center", va="center", fontsize=8)
    axes.set_title(title, loc="left", fontsize=11, fontweight="bold", color=style.INK)
    axes.set_yticks(range(len(grid)), grid.index, fontsize=9)
    measures = [label(own) for own in grid.columns]
    axes.set_xticks(
        range(len(measures)), measures, fontsize=9, rotation=45, ha="right", rotation_mode="anchor"
    )
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
