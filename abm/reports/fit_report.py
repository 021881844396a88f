"""The report of a fit."""

from matplotlib.figure import Figure

from abm.comparison.result import Fit
from abm.reports.fit_figures import draw_fit
from abm.reports.fit_tables import backtest_table, estimate_table, figure_of, ranking_table
from abm.reports.html import embedded, render


def fit_report(fit: Fit) -> str:
    """The page."""
    fits = list(fit.fits.values()) or [fit]
    sections = [
        {
            "fit": own,
            "figure": embedded(draw_fit(own, Figure())),
            "estimates": estimate_table(own),
            "backtest": backtest_table(own),
            "held": [
                f"{name} = {value if isinstance(value, str) else figure_of(value)}"
                for name, value in own.parameters.items()
                if name not in own.estimates.index
            ],
        }
        for own in fits
    ]
    return render(
        "fit.html",
        title=f"{'Equations' if fit.fits else fit.model} against {fit.source}",
        ranking=None if fit.ranking is None else ranking_table(fit),
        ranked_by=fit.notes[-1] if fit.fits else "",
        of_run="observed_low" in fit.curves,
        sections=sections,
        notes=dict.fromkeys(note for own in fits for note in own.notes),
    )
