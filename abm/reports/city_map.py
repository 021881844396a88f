"""The map of a city, and of how hard each district was hit."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from abm.city.city import City
from abm.kernels.codes import Kind
from abm.reports import style
from abm.results.results import Results

MOST_HOUSES_DRAWN = 8000
_MARKS = {
    "house": ("o", 2),
    "open": ("o", 130),
    "workplace": ("s", 9),
    "shop": ("s", 9),
    "leisure": ("s", 9),
    "school": ("^", 36),
    "hospital": ("P", 60),
    "visit": ("o", 7),
    "transit": ("D", 16),
}
_LABELS = {"house": "Houses", "hospital": "Hospitals", "visit": "Gatherings", "transit": "Transport lines"}
_MOST_DISTRICTS_LABELLED = 25


def sampling_step(city: City) -> int:
    """One place in this many is drawn."""
    return -(-city.n_houses // MOST_HOUSES_DRAWN)


def draw_map(results: Results, city: City, figure: Figure) -> Figure:
    """Fill a figure with the places, and the share infected by district."""
    figure.set_size_inches(10.5, 5.3)
    figure.subplots_adjust(left=0.05, right=0.95, top=0.93, bottom=0.15, wspace=0.1)
    places, districts = figure.subplots(1, 2, width_ratios=(1, 1.15))
    side = city.size_km2**0.5
    grid = city.district_map()
    for axes, title in ((places, "Places"), (districts, "Share infected, by district")):
        style.dress(axes, title)
        axes.grid(False)
        axes.spines["bottom"].set_visible(False)
        axes.set(xlim=(0, side), ylim=(0, side), aspect="equal")
        style.label_x(axes, "km", pad=0)
    _draw_places(places, city)
    _draw_districts(districts, results, grid, side)
    style.legend(
        figure, loc="lower left", bbox_to_anchor=(0.04, 0), ncols=9, handletextpad=0.1, columnspacing=1
    )
    return figure


def _draw_places(axes: Axes, city: City) -> None:
    for kind, (marker, size) in _MARKS.items():
        numbers = city.numbers_of(Kind[kind.upper()])
        if numbers:
            x, y = city.positions_km[numbers.start : numbers.stop : sampling_step(city)].T
            label = _LABELS.get(kind, style.KIND_LABELS[kind])
            alpha = 0.45 if kind == "open" else 1
            axes.scatter(x, y, size, style.KIND_COLORS[kind], marker=marker, lw=0, alpha=alpha, label=label)


def _draw_districts(axes: Axes, results: Results, grid: np.ndarray, side: float) -> None:
    districts = results.districts.groupby("district").mean()
    infected = (districts["people_infected"] / districts["population"]).to_numpy()
    # The scale starts at 0, so that small differences between districts look small.
    darkest, extent = max(1.4 * infected.max(), 0.01), (0, side, 0, side)
    image = axes.imshow(infected[grid], origin="lower", extent=extent, cmap="Oranges", vmin=0, vmax=darkest)
    bar = axes.figure.colorbar(image, ax=axes, fraction=0.045, format=PercentFormatter(1))
    bar.ax.set_ylim(0, min(image.get_clim()[1], 1))
    bar.ax.tick_params(colors=style.MUTED, labelsize=9)
    bar.outline.set_visible(False)
    if len(districts) <= _MOST_DISTRICTS_LABELLED:
        for district, deprivation in enumerate(districts["deprivation"]):
            own = grid == district
            if not own.any():
                continue
            if not own.all():
                axes.contour(own, [0.5], colors="white", linewidths=1.2, extent=extent, origin="lower")
            y, x = (np.argwhere(own).mean(axis=0) + 0.5) * side / len(grid)
            names = results.scenario.city.district_names
            text = f"{infected[district]:.1%}\ndeprivation\n{deprivation:.2f}"
            text = f"{style.literal(names[district][:16])}\n{infected[district]:.1%}" if names else text
            axes.text(x, y, text, ha="center", va="center", fontsize=8, color="black")
