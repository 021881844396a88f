"""Forecasts from days in the past, each with only what was known then, scored beside two simple ones."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from abm.errors import InputError
from abm.inference import hub_format, scoring
from abm.inference.curves import LEADING
from abm.inference.fitting import Effort, Stored, fit_ensemble
from abm.inference.observations import Observations
from abm.inference.runs import Runs
from abm.inference.series_names import named
from abm.inference.serosurveys import Serosurvey
from abm.kernels.columns import Array
from abm.scenario.fitted import WEEK_DAYS
from abm.translation import msg, nmsg

MODELS = ("city", "baseline", "trend")
FIRST_WEEKS = 8
"""Of counts before the first origin. With fewer, the simple forecasts have nothing to go on."""
_FEW_ORIGINS, _LEAST_COVERAGE = 6, 0.85


def walk_forward(
    runs: Runs,
    observations: Observations,
    surveys: Sequence[Serosurvey],
    effort: Effort,
    weeks: int,
    every: int,
) -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
    """Its tables and facts. A fit is extended from origin to origin, and made afresh when its data double."""
    periods = observations.periods[~observations.periods["held_out"]]
    weekly = _weekly(periods)
    leading = next(own for own in LEADING if own in weekly)
    origins = _origins(weekly[leading], every)
    runs.to_come = len(origins) * (effort.samples + effort.members)
    forecasts, scored, stored, afresh_on = [], [], None, 0
    for origin in origins:
        known = periods[periods["last_day"] <= origin]
        stored = stored if origin < 2 * afresh_on else None
        runs.to_come += (effort.waves - 1) * effort.samples * (not stored)
        ensemble = fit_ensemble(
            runs, known, [own for own in surveys if own.day <= origin], effort, stored, True
        )
        afresh_on = afresh_on if ensemble.is_extension else origin
        stored = Stored([own.settings for own in ensemble.members], origin)
        quantiles = hub_format.quantiles_of(ensemble, hub_format.weeks_ahead(ensemble), weeks)
        forecasts.append(hub_format.hub_table(quantiles, ensemble))
        for name in ensemble.noise:
            scored += _scored(name, weekly[name], origin, quantiles[name], runs)
    runs.list_members(ensemble.members)
    table = pd.DataFrame(scored)
    tables = {
        "forecast": pd.concat(forecasts, ignore_index=True),
        "scores": _summary(table[table["target"] == hub_format.TARGETS[leading]], []),
        "scores_by_horizon": _summary(table, ["target", "horizon"]),
        "scored": table,
    }
    return tables, {"backtest": True, "origins": len(origins), "leading": leading}


def warnings_of(scores: pd.DataFrame, origins: int, has_variants: bool) -> list[str]:
    """What its reader should know of the scores."""
    city, trend = (scores.set_index("model").loc[own] for own in ("city", "trend"))
    found = [
        (city["relative_wis"] >= 1, msg("The city's forecasts were no better than repeating the last week.")),
        (trend["wis"] < city["wis"], msg("The damped trend, which needs no model of the city, did better.")),
        (
            city["coverage_95"] < _LEAST_COVERAGE,
            msg(
                "Only {percent:.0f} % of the weeks fell within the 95 % band, so it is too narrow here.",
                percent=100 * city["coverage_95"],
            ),
        ),
        (
            origins < _FEW_ORIGINS,
            nmsg(
                "The scores rest on {count} origin, so chance may decide between the models.",
                "The scores rest on {count} origins, so chance may decide between the models.",
                origins,
            ),
        ),
        (
            has_variants,
            msg(
                "Each forecast knew the traits of the variants that had arrived by then. In real time nobody "
                "did."
            ),
        ),
    ]
    return [text for holds, text in found if holds]


def _weekly(periods: pd.DataFrame) -> pd.DataFrame:
    """The counts by the last day of their week, with NaN for a week that has none."""
    last = periods["last_day"].max()
    whole = periods[
        (periods["last_day"] - periods["first_day"] == WEEK_DAYS - 1)
        & ((last - periods["last_day"]) % WEEK_DAYS == 0)
    ]
    if len(whole) < 0.8 * len(periods):
        raise InputError(msg("A back-test needs counts by day or by week, and these have other periods."))
    table = whole.pivot(index="last_day", columns="series", values="observed")
    return table.reindex(range(table.index[0], last + 1, WEEK_DAYS))


def _origins(counts: pd.Series, every: int) -> list[int]:
    since_first = counts[counts.fillna(0).cumsum() > 0]
    origins = since_first.iloc[FIRST_WEEKS - 1 : -1 : every].dropna().index.tolist()
    if not origins:
        raise InputError(
            msg(
                "A back-test needs at least {least} weeks from the first that has any {series}, and there "
                "are {weeks}.",
                least=FIRST_WEEKS + 1,
                series=named(str(counts.name)),
                weeks=len(since_first),
            )
        )
    return list(origins)


def _scored(series: str, counts: pd.Series, origin: int, city: Array, runs: Runs) -> list[dict[str, Any]]:
    past = counts.loc[:origin].to_numpy()
    simple = (own(past, len(city)) for own in (scoring.baseline, scoring.damped_trend))
    return [
        {
            "model": model,
            "reference_date": str(runs.scenario.date_of(origin)),
            "target": hub_format.TARGETS[series],
            "horizon": horizon,
            "target_end_date": str(runs.scenario.date_of(origin + horizon * WEEK_DAYS)),
            "observed": observed,
            "median": quantiles[scoring.MEDIAN],
            "low": quantiles[scoring.LOW],
            "high": quantiles[scoring.HIGH],
            "wis": float(scoring.interval_score(quantiles, observed)),
        }
        for model, weeks in zip(MODELS, (city, *simple), strict=True)
        for horizon, quantiles in enumerate(weeks.round(2), 1)
        if not np.isnan(observed := counts.get(origin + horizon * WEEK_DAYS, np.nan))
    ]


def _summary(scored: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    held = scored.assign(held=scored["observed"].between(scored["low"], scored["high"]))
    table = held.groupby([*by, "model"], sort=False).agg(
        wis=("wis", "mean"), coverage_95=("held", "mean"), weeks=("wis", "size")
    )
    of_baseline = table["wis"].where(table.index.get_level_values("model") == "baseline")
    of_baseline = of_baseline.groupby(by, sort=False).transform("max") if by else of_baseline.max()
    table.insert(1, "relative_wis", table["wis"] / np.where(of_baseline > 0, of_baseline, np.nan))
    return table.reset_index()
