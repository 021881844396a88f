"""Boils daily tables down to outcomes, and outcomes down to means with intervals."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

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

_INFECTED_AT_LARGE = ["exposed", "asymptomatic", "presymptomatic", "symptomatic"]


def outcomes_of(daily: pd.DataFrame, population: int) -> pd.DataFrame:
    """A row of outcomes for each replicate."""
    runs = daily.groupby("replicate")
    infections = runs["new_infections"].sum()
    return pd.DataFrame(
        {
            "infections": infections,
            "attack_rate": (infections - runs["reinfections"].sum()) / population,
            "deaths": runs["dead"].last(),
            "peak_hospitalized": runs["hospitalized"].max(),
            "peak_day": daily["day"].to_numpy()[daily.index.get_indexer(runs["new_infections"].idxmax())],
            **runs[list(COSTS)].sum().round(3),
        }
    ).reset_index()


def mean_with_interval(values: pd.DataFrame) -> pd.DataFrame:
    """Each column's mean, and the 95 % Student interval of that mean. One row gives no interval."""
    mean = values.mean()
    half = stdtrit(len(values) - 1, 0.975) * values.sem() if len(values) > 1 else np.nan
    return pd.DataFrame({"mean": mean, "low": mean - half, "high": mean + half}).rename_axis("outcome")


def far_apart(infections: pd.Series, population: int) -> bool:
    """Whether replicates split so, as when some outbreaks die out, that their mean stands for few."""
    if len(infections) < 5:
        return False
    low, high = infections.quantile([0.1, 0.9])
    return bool(high > 4 * low and high - low > 0.1 * population)


def still_running(daily: pd.DataFrame) -> int:
    """How many replicates end with at least 1 in 100 of their infections still able to spread."""
    runs = daily.groupby("replicate")
    active = runs[_INFECTED_AT_LARGE].last().sum(axis=1)
    return int(((active > 0) & (active >= 0.01 * runs["new_infections"].sum())).sum())
