"""The numbers beside the map. They are the columns of `daily.csv`."""

from typing import Any

import numpy as np

from abm.agents.government import SPELL_FIELDS
from abm.app.session import Session
from abm.kernels.codes import INFECTED
from abm.kernels.columns import Array
from abm.model import CityModel
from abm.reports import style
from abm.results.outcomes import infections_by_kind, outcomes_of_run
from abm.simulation.records import daily_columns

_CURVES = (
    "susceptible",
    "recovered",
    "dead",
    "new_infections",
    "intensive_care",
    "rt",
    "ward_beds",
    "intensive_care_beds",
)
_COMPARED = ("infected", "new_infections", "dead", "ward", "intensive_care", "rt")
Curves = dict[str, list[float | None]]


def figures_view(session: Session) -> dict[str, Any]:
    """Of the days so far."""
    model, first_change = session.model, session.first_change
    shadow = None if first_change == model.settings.days else session.shadow
    return {
        "done": model.day,
        "days": model.settings.days,
        "start": model.settings.start.isoformat(),
        "run": _of_run(model),
        "shadow": _of_run(shadow) if shadow else None,
        "first_change": first_change,
        "spells": [dict(zip(SPELL_FIELDS, spell, strict=True)) for spell in model.government.spells],
    }


def compared_curves(model: CityModel) -> Curves:
    """Those of a run that others are set against."""
    curves = _curves(daily_columns(model.simulation))
    return {name: curves[name] for name in _COMPARED}


def listed(column: Array) -> list[float | None]:
    """For JSON, which has no NaN."""
    return list(np.where(np.isnan(column), None, column).tolist())  # type: ignore[call-overload]


def _curves(daily: dict[str, Array]) -> Curves:
    curves = {name: daily[name] for name in _CURVES}
    curves["infected"] = np.sum([daily[state] for state in INFECTED], axis=0)
    curves["ward"] = daily["hospitalized"] - daily["intensive_care"]
    return {name: listed(column) for name, column in curves.items()}


def _of_run(model: CityModel) -> dict[str, Any]:
    counts = model.counts
    infected = sum(counts[state] for state in INFECTED)
    now = {"infected": infected, "hospitalized": counts["hospitalized"], "deaths": counts["dead"]}
    if not model.day:
        return {"now": now | {"infections": infected}, "curves": {}, "where": {}}
    daily = daily_columns(model.simulation)
    return {
        "now": outcomes_of_run(daily, model.settings) | now | {"rt": listed(daily["rt"])[-1]},
        "curves": _curves(daily),
        "where": infections_by_kind(daily, style.KIND_LABELS),
    }
