"""The tables of a fit in words and rounded numbers, for the terminal and the report alike."""

import pandas as pd

from abm.comparison.errors import by_origin
from abm.comparison.result import Fit
from abm.reports.sections import table_of

_MOST_ESTIMATES = 24


def figure_of(value: float, form: str = ".4g") -> str:
    """A number, or nothing if it is missing."""
    if pd.isna(value):
        return ""
    if abs(value) >= 1e9:
        return f"{value:.3g}"
    return f"{value:,.0f}" if abs(value) >= 1000 else format(value, form)


def estimate_table(fit: Fit) -> pd.DataFrame:
    """R0 and the fitted parameters."""
    rows = {}
    for name, own in fit.estimates[:_MOST_ESTIMATES].iterrows():
        has_interval = pd.notna(own["low"])
        undetermined = has_interval and not own["determined"]
        cautions = ["on a bound"] * own["on_bound"] + ["not determined"] * undetermined
        rows[name] = {
            "Meaning": own["meaning"],
            "Fitted": figure_of(own["value"]),
            fit.interval: f"{figure_of(own['low'], '.3g')} to {figure_of(own['high'], '.3g')}" * has_interval,
            "The city's": figure_of(own["city"], ".3g"),
            "Caution": ", ".join(cautions),
        }
    return _without_empty_columns(rows, "Parameter")


def ranking_table(fit: Fit) -> pd.DataFrame:
    """Several models."""
    assert fit.ranking is not None
    rows = {
        name: {
            "Rank": figure_of(own["rank"]),
            "Shared error": figure_of(own["shared_error"], ".3f"),
            "Joint error": figure_of(own["error"], ".3f"),
            "Free": figure_of(own["free_parameters"]),
            "R0": figure_of(own["r0"], ".2f") + "?" * (pd.notna(own["r0"]) and not own["r0_determined"]),
            "Forecast error": figure_of(own.get("forecast_error"), ".2f"),
            "Last value": figure_of(own.get("last_value_error"), ".2f"),
            "Series": own["series"] if pd.notna(own["series"]) else "",
            "Note": own["note"],
        }
        for name, own in fit.ranking.iterrows()
    }
    return _without_empty_columns(rows, "Model")


def backtest_table(fit: Fit) -> pd.DataFrame:
    """The model beside repeating the last value, by origin."""
    if fit.backtest is None:
        return pd.DataFrame()
    dates = fit.backtest.groupby("origin")["date"].first()
    rows = {
        str(origin) if pd.isna(dates[origin]) else f"{origin} ({dates[origin]:%Y-%m-%d})": {
            fit.model: figure_of(own, ".3f"),
            "Repeat the last value": figure_of(last, ".3f"),
        }
        for origin, own, last in by_origin(fit.backtest).itertuples()
    }
    return _without_empty_columns(rows, "Last day fitted")


def _without_empty_columns(rows: dict[str, dict[str, str]], heading: str) -> pd.DataFrame:
    table = table_of(rows, heading)
    return table.loc[:, (table != "").any()]
