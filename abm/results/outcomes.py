"""Boils daily tables down to outcomes, and outcomes down to means with intervals."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from abm.kernels.codes import INFECTED_AT_LARGE

COSTS = {
    "confined_days": "Person-days confined",
    "work_days_lost": "Work days lost",
    "income_lost": "Days of income lost",
    "school_days_lost": "School days lost",
    "tests": "Tests",
    "bed_days": "Bed-days",
    "transfers": "State transfers",
}
OUTCOMES = {
    "infections": "Infections",
    "attack_rate": "Share infected",
    "deaths": "Deaths",
    "peak_hospitalized": "Most in hospital at once",
    "peak_day": "Day of most new infections",
    **COSTS,
}
"""Each outcome's column and its label."""
BAND = (0.05, 0.95)
"""The quantiles of replicates between which a band is drawn."""


def outcomes_of_run(daily: Mapping[str, Any], population: int) -> dict[str, Any]:
    """From the daily columns of one replicate, as arrays."""
    infections = int(daily["new_infections"].sum())
    return {
        "infections": infections,
        "attack_rate": (infections - int(daily["reinfections"].sum())) / population,
        "deaths": int(daily["dead"][-1]),
        "peak_hospitalized": int(daily["hospitalized"].max()),
        "peak_day": int(daily["new_infections"].argmax()),
        **{name: round(daily[name].sum().item(), 3) for name in COSTS},
    }


def is_still_running(daily: Mapping[str, Any]) -> bool:
    """Whether one replicate ends with at least 1 in 100 of its infections still able to spread."""
    active = sum(daily[state][-1] for state in INFECTED_AT_LARGE)
    return bool(active > 0 and active >= 0.01 * daily["new_infections"].sum())


def _each_replicate(daily: pd.DataFrame) -> Iterator[tuple[int, dict[str, Any]]]:
    columns = {name: column.to_numpy() for name, column in daily.items()}
    for replicate, rows in daily.groupby("replicate").indices.items():
        yield replicate, {name: column[rows] for name, column in columns.items()}


def outcomes_of(daily: pd.DataFrame, population: int) -> pd.DataFrame:
    """A row of outcomes for each replicate."""
    rows = [
        {"replicate": number, **outcomes_of_run(own, population)} for number, own in _each_replicate(daily)
    ]
    return pd.DataFrame(rows, columns=["replicate", *OUTCOMES])


def half_width(deviation: Any, count: Any, of_ensemble: bool) -> Any:
    """That of the 95 % Student interval of a mean; or of an ensemble, that of one more member.

    More replicates settle a mean, but not which of an ensemble's members is the true one.
    """
    return stdtrit(np.maximum(count - 1, 1), 0.975) * deviation * (of_ensemble + 1 / count) ** 0.5


def mean_with_interval(values: pd.DataFrame, of_ensemble: bool = False) -> pd.DataFrame:
    """Each column's mean, and its interval. One row gives no interval."""
    mean = values.mean()
    half = half_width(values.std(), len(values), of_ensemble) if len(values) > 1 else np.nan
    return pd.DataFrame({"mean": mean, "low": mean - half, "high": mean + half}).rename_axis("outcome")


def far_apart(infections: pd.Series, population: int) -> bool:
    """Whether replicates split so, as when some outbreaks die out, that their mean stands for few."""
    if len(infections) < 5:
        return False
    low, high = infections.quantile([0.1, 0.9])
    return bool(high > 4 * low and high - low > 0.1 * population)


def still_running(daily: pd.DataFrame) -> int:
    """How many replicates are."""
    return sum(is_still_running(own) for _, own in _each_replicate(daily))
