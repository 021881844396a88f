"""Ranks models on the series that they share, since each one's joint error is over series of its own."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from abm.comparison.equations import EquationModel
from abm.comparison.errors import by_origin, joint_error
from abm.comparison.findings import listed
from abm.comparison.result import Fit
from abm.errors import FitError
from abm.translation import joined, msg


def ranked(models: list[EquationModel], fit_one: Callable[[EquationModel], Fit]) -> Fit:
    """The best fit, with the ranking and the others. One that fails is listed with its reason."""
    fits, failures = {}, {}
    for model in models:
        try:
            fits[model.name] = fit_one(model)
        except FitError as error:
            failures[model.name] = str(error)
    if not fits:
        raise FitError(joined("\n", dict.fromkeys(failures.values())))
    # A curve that follows one series explains nothing, and the cosine series would always win.
    rivals = [model.name for model in models if model.has_people and model.name in fits] or list(fits)
    errors = {name: fit.errors | fit.checks for name, fit in fits.items()}
    common = [name for name in errors[rivals[0]] if all(name in errors[rival] for rival in rivals)]
    fitted = [name for name in common if all(name in fits[rival].errors for rival in rivals)]
    shared = ["infected"] if "infected" in common else fitted or common
    rows = {}
    for name, fit in fits.items():
        rows[name] = {
            "shared_error": joint_error([errors[name].get(own, np.nan) for own in shared]),
            "error": fit.error,
            "series": " ".join(fit.errors),
            "free_parameters": len(fit.estimates.drop(index="R0", errors="ignore")),
            "r0": np.nan if fit.r0 is None else fit.r0,
            "r0_determined": fit.r0 is not None and bool(fit.estimates.loc["R0", "determined"]),
            "note": "" if name in rivals else msg("Not ranked: a curve through one series."),
        }
        if fit.backtest is not None and not fit.backtest.empty:
            rows[name]["forecast_error"], rows[name]["last_value_error"] = by_origin(fit.backtest).median()
    rows |= {name: {"note": why} for name, why in failures.items()}
    table = pd.DataFrame.from_dict(rows, orient="index")
    # A column of strings would make plain English of the messages.
    table["note"] = pd.Series({name: own["note"] for name, own in rows.items()}, dtype=object)
    order = table.loc[rivals].sort_values(["shared_error", "error"]).index.tolist()
    table = table.loc[order + [name for name in table.index if name not in order]].rename_axis("model")
    table.insert(0, "rank", pd.Series(range(1, len(order) + 1), order, dtype="Int64"))
    note = (
        msg("Models are ranked by their error on {series}.", series=listed(shared))
        if shared
        else msg("The models share no series.")
    )
    best = fits[order[0]]
    return replace(
        best,
        notes=(*best.notes, note),
        ranking=table,
        fits={name: fits[name] for name in table.index if name in fits},
    )
