"""The report of a fit of equations."""

from functools import partial

from abm.comparison.result import Fit
from abm.reports.fit_figures import draw_fit, draw_main_series
from abm.reports.fit_tables import backtest_table, estimate_table, figure_of, ranking_table
from abm.reports.sections import Brief, Picture, Report, Section, sentences
from abm.translation import tr

_FINDINGS_IN_BRIEF = 3


def fit_report(fit: Fit) -> Report:
    """In the reader's language."""
    fits = list(fit.fits.values()) or [fit]
    sections = [own for one in fits for own in _sections(one, named=bool(fit.fits))]
    if fit.ranking is not None:
        note = tr(
            "That is the shared error. Joint errors are over different series, and cannot be compared. More "
            "free parameters always fit better, so a small lead means little. An R0 with a question mark is "
            "not determined by the data."
        )
        table = ranking_table(fit)
        narrow = tuple(own for own in table if own not in (tr("Series"), tr("Note")))
        sections.insert(
            0, Section(tr("Ranking"), sentences(tr(fit.notes[-1]), note), table, in_terminal=narrow)
        )
    notes = dict.fromkeys(tr(note) for own in fits for note in own.notes)
    sections.append(Section(tr("How the source was read"), points=list(notes)))
    title = tr(
        "{model} against {source}", model=tr("Equations") if fit.fits else fit.model, source=tr(fit.source)
    )
    about = tr(
        "An error is the size of the misses over the size of the data, so 0.1 is a tenth. The joint error "
        "is its root mean square over the fitted series."
    )
    return Report(title, about, _brief(fit), (), sections)


def _brief(fit: Fit) -> Brief:
    best = [tr("Of the models tried, {model} comes first.", model=fit.model)] * bool(fit.fits)
    limits = [
        *map(tr, fit.findings[_FINDINGS_IN_BRIEF:]),
        tr("The equations treat the whole city as one well-mixed group, and count no costs."),
        _about_intervals(fit),
        *[tr("The shaded days lie beyond the data.")] * bool(fit.horizon),
    ]
    return Brief(
        [*best, *map(tr, fit.findings[:_FINDINGS_IN_BRIEF])],
        Picture("brief", partial(draw_main_series, fit)),
        tr("The series that the equations miss most."),
        limits=limits,
    )


def _about_intervals(fit: Fit) -> str:
    if "observed_low" in fit.curves:
        return tr(
            "The blue band and the ranges hold the values with which the joint error would be at most a "
            "tenth higher."
        )
    return tr("Intervals hold if the equations are right and the misses are noise.")


def _sections(fit: Fit, named: bool) -> list[Section]:
    estimates, backtest = estimate_table(fit), backtest_table(fit)
    held = "; ".join(
        f"{name} = {value if isinstance(value, str) else figure_of(value)}"
        for name, value in fit.parameters.items()
        if name not in fit.estimates.index
    )
    note = sentences(
        tr("Rates are per day."),
        tr("The rest are in fit.json.") * (len(fit.estimates) > len(estimates)),
        tr("Held: {values}.", values=held) * bool(held),
    )
    return [
        Section(
            fit.model if named else tr("Where the equations miss"),
            sentences(tr("A residual is the data less the equations."), _about_intervals(fit)),
            picture=Picture(fit.model, partial(draw_fit, fit)),
            points=[tr(own) for own in fit.findings] * named,
        ),
        Section(tr("Fitted values"), note, None if estimates.empty else estimates),
        *[
            Section(
                tr("Back-test, {days} days ahead", days=fit.horizon),
                tr("Each row is fitted to its past alone. Cumulative series are scored by their new counts."),
                backtest,
            )
        ]
        * (not backtest.empty),
    ]
