"""The map of a city's places."""

from matplotlib.figure import Figure

from abm.city.city import City
from abm.kernels.codes import Kind
from abm.reports import style
from abm.reports.district_map import draw_ground
from abm.translation import msg, tr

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
_LABELS = {
    "house": msg("Houses"),
    "hospital": msg("Hospitals"),
    "visit": msg("Gatherings"),
    "transit": msg("Transport lines"),
}


def sampling_step(city: City) -> int:
    """One place in this many is drawn."""
    return -(-city.n_houses // MOST_HOUSES_DRAWN)


def draw_places(city: City, figure: Figure) -> Figure:
    """Fill a figure with them."""
    style.lay_out(figure, 5.2, 7)
    axes = figure.subplots()
    draw_ground(axes, city.plan, tr("Places"), ["#f7f6f2"] * len(city.plan.centers), edge="#c3c9d0")
    shrunk = 1 if city.plan.kind == "generated" else 0.4  # A real city fills only part of the square.
    for kind, (marker, size) in _MARKS.items():
        numbers = city.numbers_of(Kind[kind.upper()])
        if numbers:
            x, y = city.positions_km[numbers.start : numbers.stop : sampling_step(city)].T
            label, color = tr(_LABELS.get(kind, style.KIND_LABELS[kind])), style.KIND_COLORS[kind]
            alpha = 0.45 if kind == "open" else 1
            axes.scatter(x, y, size * shrunk, color, marker=marker, lw=0, alpha=alpha, label=label)
    style.legend(figure, loc="outside right center", handletextpad=0.1)
    return figure
