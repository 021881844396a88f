"""The figures of a fit: each series with its residuals, the reproduction number, and the back-test."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from abm.comparison.errors import by_origin
from abm.comparison.result import Fit
from abm.reports import style, ticks
from abm.translation import msg, tr

_ROW_INCHES = 3.3
_LEGEND_INCHES = 0.65
_TITLE_SIZE = 9.5
_PROJECTIONS = {
    "stricter": (style.GREEN, msg("Control: stricter")),
    "looser": (style.RED, msg("Control: looser")),
    "waves": (style.PINK, msg("Control: waves")),
}
_LABELS = {
    "S": msg("S, susceptible"),
    "E": msg("E, exposed"),
    "A_L": msg("A_L, undetected, no symptoms"),
    "I_L": msg("I_L, undetected, symptoms"),
    "I_h": msg("I_h, confirmed active"),
    "R": msg("R, recovered"),
    "D": msg("D, dead"),
    "infected": msg("All the infected"),
    "new_cases": msg("New cases"),
    "confirmed": msg("Confirmed cases"),
    "active": msg("Active cases"),
    "quarantine": msg("In quarantine"),
    "recovered": msg("Recovered"),
    "deaths": msg("Deaths"),
    "rt": msg("Reproduction number"),
}


def draw_fit(fit: Fit, figure: Figure) -> Figure:
    """Fill a figure with a panel for each series, and its residuals under it."""
    series = list(fit.curves.groupby("series", sort=False))
    tested = fit.backtest is not None and not fit.backtest.empty
    columns = 2 if len(series) + tested <= 4 else 3
    rows = -(-(len(series) + tested) // columns)
    height = rows * _ROW_INCHES + _LEGEND_INCHES
    figure.set_size_inches(10.5, height)
    top = 1 - (_LEGEND_INCHES + 0.45) / height
    grid = figure.add_gridspec(
        rows, columns, left=0.08, right=0.98, top=top, bottom=0.5 / height, wspace=0.36, hspace=0.52
    )
    for number, (name, curve) in enumerate(series):
        if name == "rt":
            _draw_curve(axes := figure.add_subplot(grid[number]), curve, tr(_LABELS["rt"]), fit.interval)
            axes.axhline(1, color=style.INK, lw=0.8)
        else:
            parts = grid[number].subgridspec(2, 1, height_ratios=(3, 1), hspace=0.12)
            above = figure.add_subplot(parts[0])
            axes = figure.add_subplot(parts[1], sharex=above)
            above.tick_params(labelbottom=False)
            _draw_curve(above, curve, _title(fit, name), fit.interval)
            _draw_residuals(axes, curve)
        _time_axis(axes, curve)
    entries = {
        label: handle
        for own in figure.axes
        for handle, label in zip(*own.get_legend_handles_labels(), strict=True)
    }
    style.legend(
        figure,
        entries.values(),
        entries,
        loc="upper left",
        bbox_to_anchor=(0.06, 1),
        ncols=5,
        columnspacing=1.2,
    )
    if tested:
        _draw_backtest(figure.add_subplot(grid[len(series)]), fit)
    return figure


def draw_main_series(fit: Fit, figure: Figure) -> Figure:
    """Fill a figure with the fitted series that has the largest error."""
    name = max(fit.errors, key=fit.errors.__getitem__)
    style.lay_out(figure, 3.3, 8)
    _draw_curve(
        axes := figure.subplots(),
        curve := fit.curves[fit.curves["series"] == name],
        _title(fit, name),
        fit.interval,
    )
    _time_axis(axes, curve)
    style.legend(figure, loc="outside lower center", ncols=4, fontsize=8)
    return figure


def _title(fit: Fit, name: str) -> str:
    error = (fit.errors | fit.checks).get(name, float("nan"))
    text = (
        tr("error {error:.3f}", error=error)
        if name in fit.errors
        else tr("error {error:.3f}, not fitted", error=error)
    )
    return f"{tr(_LABELS[name]) if name in _LABELS else name}\n{text}"


def _times(curve: pd.DataFrame) -> pd.Series:
    return curve["day"] if "observed_low" in curve or curve["date"].isna().any() else curve["date"]


def _draw_curve(axes: Axes, curve: pd.DataFrame, title: str, interval: str) -> None:
    style.dress(axes, title, _TITLE_SIZE)
    x, of_run = _times(curve), "observed_low" in curve
    if of_run:
        axes.plot(x, curve["observed"], color=style.INK, lw=1.2, label=tr("The city"))
        low, high = curve["observed_low"], curve["observed_high"]
        if (high > low).any():
            axes.fill_between(
                x, low, high, color=style.MUTED, alpha=0.25, lw=0, label=tr("90 % of replicates")
            )
    elif curve["observed"].notna().any():
        axes.plot(x, curve["observed"], "o", color=style.INK, ms=2, label=tr("Observed"))
    axes.plot(x, curve["fitted"], color=style.BLUE, lw=1.6, label=tr("Equations"))
    if curve["low"].notna().any():
        axes.fill_between(
            x, curve["low"], curve["high"], color=style.SKY, alpha=0.35, lw=0, label=tr(interval)
        )
    for name, (color, label) in _PROJECTIONS.items():
        if name in curve:
            axes.plot(x, curve[name], color=color, lw=1.2, ls="--", label=tr(label))
    if curve["forecast"].any():
        axes.axvspan(x[~curve["forecast"]].iloc[-1], x.iloc[-1], color=style.FAINT, alpha=0.5, lw=0, zorder=0)
    # A wide band or a runaway forecast must not flatten the data.
    known = pd.concat([curve["observed"], curve.loc[~curve["forecast"], "fitted"]])
    low, high = axes.get_ylim()
    axes.set_ylim(
        max(low, 1.2 * known.min()) if known.min() < 0 else 0, max(min(high, 2.5 * known.max()), 1.1)
    )
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))


def _draw_residuals(axes: Axes, curve: pd.DataFrame) -> None:
    style.dress(axes, "")
    axes.fill_between(
        _times(curve), 0, curve["residual"], color=style.ORANGE, lw=0.3, step="mid", label=tr("Residual")
    )
    reach = max(curve["residual"].abs().max() * 1.1, 0.5)
    axes.set_ylim(-reach, reach)
    axes.yaxis.set_major_locator(MaxNLocator(3, symmetric=True, steps=[1, 2, 5, 10]))
    axes.tick_params(axis="y", labelsize=8)


def _time_axis(axes: Axes, curve: pd.DataFrame) -> None:
    x = _times(curve)
    axes.set_xlim(x.iloc[0], x.iloc[-1])
    if x.name == "date":
        ticks.dates(axes)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        style.label_x(axes, tr("Day"), pad=1)


def _draw_backtest(axes: Axes, fit: Fit) -> None:
    assert fit.backtest is not None
    style.dress(axes, tr("Back-test: the error {days} days ahead", days=fit.horizon), _TITLE_SIZE)
    scores = by_origin(fit.backtest).clip(1e-3, 1e3)
    axes.plot(scores["error"], "o-", color=style.BLUE, label=fit.model)
    axes.plot(scores["last_value_error"], "s--", color=style.MUTED, label=tr("Repeat the last value"))
    axes.set_yscale("log")
    axes.set_ylim(scores.min(axis=None) / 3, scores.max(axis=None) * 8)
    ticks.numbers(axes.yaxis)
    axes.minorticks_off()
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    style.label_x(axes, tr("Last day fitted"), pad=1)
    style.legend(axes, fontsize=8.5, loc="upper left", borderaxespad=0)
