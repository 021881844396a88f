"""The figure of who bears the costs."""

from matplotlib.figure import Figure

from abm.reports import style
from abm.reports.bands import compared
from abm.results.results import Results
from abm.translation import msg, tr

_PANELS = {
    msg("Days confined, per person"): ("confined_days", "population"),
    msg("Work days lost, per worker"): ("work_days_lost", "workers"),
    msg("Income lost, in days of their own pay"): ("income_lost", "usual_income"),
    msg("School days lost, per pupil"): ("school_days_lost", "pupils"),
}


def draw_costs(results: Results, figure: Figure) -> Figure:
    """Fill a figure with each cost against deprivation: a point a district, as a mean of replicates."""
    figure.set_size_inches(10.5, 3.5)
    figure.subplots_adjust(left=0.05, right=0.98, top=0.82, bottom=0.24, wspace=0.3)
    panels = figure.subplots(1, len(_PANELS))
    for run, color, label in compared(results):
        districts = run.districts.groupby("district").mean().sort_values("deprivation")
        for axes, (cost, among) in zip(panels, _PANELS.values(), strict=True):
            each = districts[cost] / districts[among].where(districts[among] > 0)
            size = 5 if len(each) < 50 else 2
            axes.plot(districts["deprivation"], each, "o", color=color, label=label, ms=size, clip_on=False)
    generated = results.scenario.city.is_generated
    across = tr("Generated district's deprivation") if generated else tr("District's deprivation")
    for axes, title in zip(panels, _PANELS, strict=True):
        style.dress(axes, tr(title), 10)
        axes.set_ylim(0, max(axes.get_ylim()[1] * 1.1, 1))
        axes.set_xlim(0, 1)
        axes.set_xticks([0, 0.5, 1])
        style.label_x(axes, across, pad=2)
    if results.baseline:
        style.legend(figure, *panels[0].get_legend_handles_labels(), loc="lower center", ncols=2)
    return figure
