"""The files of a fit."""

import math
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from abm.comparison.result import Fit
from abm.results.folder import REPORT
from abm.results.replacement import require_replaceable
from abm.results.storage import Contents, Writer, json_writer, prepare_folder

FIT_FILES = ("fit.json", "curves.csv", "backtest.csv", "ranking.csv", REPORT)


def prepare_fit_folder(folder: Path, overwrite: bool) -> None:
    """Before the work, refuse a folder that a fit could not or may not be written into."""
    prepare_folder(folder, FIT_FILES, overwrite, mark=FIT_FILES[0])
    require_replaceable(folder, FIT_FILES)


def fit_contents(fit: Fit, folder: Path, overwrite: bool) -> Contents:
    """All but the report, unless the folder is refused."""
    prepare_folder(folder, FIT_FILES, overwrite, mark=FIT_FILES[0])
    fits = list(fit.fits.values()) or [fit]
    tables = {"curves.csv": pd.concat([own.curves for own in fits])}
    if tested := {own.model: own.backtest for own in fits if own.backtest is not None}:
        tables["backtest.csv"] = pd.concat(tested, names=["model"]).reset_index("model")
    if fit.ranking is not None:
        tables["ranking.csv"] = fit.ranking.reset_index()
    files: dict[str, Writer] = {
        name: partial(table.to_csv, index=False, lineterminator="\n", encoding="utf-8", float_format="%.8g")
        for name, table in tables.items()
    }
    summary = {"source": fit.source, **_summary_of(fit)}
    if fit.ranking is not None:
        summary["ranking"] = fit.ranking.reset_index().to_dict("records")
        summary["fits"] = {own.model: _summary_of(own) for own in fits}
    files["fit.json"] = json_writer(_plain(summary), allow_nan=False)
    return Contents(files, FIT_FILES)


def _summary_of(fit: Fit) -> dict[str, Any]:
    names = (
        "model",
        "error",
        "errors",
        "checks",
        "r0",
        "interval",
        "parameters",
        "details",
        "horizon",
        "findings",
        "notes",
    )
    return {name: getattr(fit, name) for name in names} | {"estimates": fit.estimates.to_dict("index")}


def _plain(value: Any) -> Any:
    """With null for what JSON has no number for."""
    if isinstance(value, dict):
        return {key: _plain(own) for key, own in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(own) for own in value]
    return None if value is pd.NA or (isinstance(value, float) and not math.isfinite(value)) else value
