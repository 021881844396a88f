"""The tables of a fit in words and rounded numbers, for the terminal and the report alike."""

import pandas as pd

from abm.comparison.errors import by_origin
from abm.comparison.result import Fit
from abm.reports.numbers import from_to
from abm.reports.sections import table_of
from abm.translation import tr, written, written_date

_MOST_ESTIMATES = 24


def figure_of(value: float, form: str = ".4g") -> str:
    """A number, or nothing if it is missing."""
    if pd.isna(value):
        return ""
    if abs(value) >= 1e6:
        return written(value, ".3g")
    return written(value, ",.0f" if abs(value) >= 1000 else form)


def estimate_table(fit: Fit) -> pd.DataFrame:
    """R0 and the fitted parameters."""
    rows = {}
    for name, own in fit.estimates[:_MOST_ESTIMATES].iterrows():
        has_interval = pd.notna(own["low"])
        undetermined = has_interval and not own["determined"]
        cautions = [tr("on a bound")] * own["on_bound"] + [tr("not determined")] * undetermined
        rows[name] = {
            tr("Meaning"): tr(own["meaning"]),
            tr("Fitted"): figure_of(own["value"]),
            tr(fit.interval): from_to(figure_of(own["low"], ".3g"), figure_of(own["high"], ".3g"))
            * has_interval,
            tr("The city's"): figure_of(own["city"], ".3g"),
            tr("Caution"): ", ".join(cautions),
        }
    return _without_empty_columns(rows, tr("Parameter"))


def ranking_table(fit: Fit) -> pd.DataFrame:
    """Several models."""
    assert fit.ranking is not None
    rows = {
        name: {
            tr("Rank"): figure_of(own["rank"]),
            tr("Shared error"): figure_of(own["shared_error"], ".3f"),
            tr("Joint error"): figure_of(own["error"], ".3f"),
            tr("Free"): figure_of(own["free_parameters"]),
            "R0": figure_of(own["r0"], ".2f") + "?" * (pd.notna(own["r0"]) and not own["r0_determined"]),
            tr("Forecast error"): figure_of(own.get("forecast_error"), ".2f"),
            tr("Last value"): figure_of(own.get("last_value_error"), ".2f"),
            tr("Series"): own["series"] if pd.notna(own["series"]) else "",
            tr("Note"): tr(own["note"]),
        }
        for name, own in fit.ranking.iterrows()
    }
    return _without_empty_columns(rows, tr("Model"))


def backtest_table(fit: Fit) -> pd.DataFrame:
    """The model beside repeating the last value, by origin."""
    if fit.backtest is None:
        return pd.DataFrame()
    dates = fit.backtest.groupby("origin")["date"].first()
    rows = {
        str(origin) if pd.isna(dates[origin]) else f"{origin} ({written_date(dates[origin])})": {
            fit.model: figure_of(own, ".3f"),
            tr("Repeat the last value"): figure_of(last, ".3f"),
        }
        for origin, own, last in by_origin(fit.backtest).itertuples()
    }
    return _without_empty_columns(rows, tr("Last day fitted"))


def _without_empty_columns(rows: dict[str, dict[str, str]], heading: str) -> pd.DataFrame:
    table = table_of(rows, heading)
    return table.loc[:, (table != "").any()]
