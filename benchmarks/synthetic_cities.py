"""How often a calibration's 95 % intervals hold the truth, in cities whose truth is known.

python -m benchmarks.synthetic_cities [CITIES] [FIRST]

Each city has its own virus, severity, delays, compliance, reporting and drifting closeness, of which the
fit is told nothing. It is simulated whole, with other luck and other people than the fit's, and fitted twice:
without a serosurvey, and with one.
"""

import sys
import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from loky import get_reusable_executor
from scipy import stats

import abm
from abm.inference.attribution import BASELINES
from abm.scenario.files import read_scenario
from abm.scenario.settings import Scenario
from abm.scenario.timeline import baseline_of

_SURVEYED = 1500
_LEAST_DEATHS = 30
"""A city with fewer has had no epidemic to fit, and is drawn again."""


class Synthetic(NamedTuple):
    """What the analyst is given, and the true share infected and deaths averted by the last day."""

    scenario: Scenario
    counts: pd.DataFrame
    serosurvey: dict[str, tuple[float, float, float]]
    truth: dict[str, float]


def synthetic_city(number: int, population: int = 300_000, scale: int = 10) -> Synthetic:
    """Half of them report cases beside their deaths, and a third admissions."""
    rng = np.random.default_rng([2020, number])
    while True:
        weeks, first = int(rng.integers(16, 29)), int(rng.integers(14, 36))
        days = {"enabled": True, "first_day": first, "last_day": first + int(rng.integers(28, 70))}
        stated = read_scenario(
            {
                "city.population": population,
                "days": 7 * weeks,
                "costs.enabled": False,
                "rules.essential_only": days | {"compliance": 0.5},
                "measures.masks": {"enabled": True, "first_day": first + 21, "compliance": 0.5},
            }
        )
        true = read_scenario(stated, _unknowns(stated, weeks, rng) | {"seed": 10**6 + number})
        daily = _run(true)
        if daily["dead"].iloc[-1] >= _LEAST_DEATHS:
            break
    infected = (daily["new_infections"].cumsum() / population).to_numpy()
    truth = {"attack_rate": infected[-1]} | {
        name: _run(baseline_of(true.with_checked("baseline_without", own)))["expected_dead"].iloc[-1]
        - daily["expected_dead"].iloc[-1]
        for name, own in BASELINES.items()
    }
    day = int(rng.integers(7 * weeks // 2, 7 * weeks))
    positive = max(rng.binomial(_SURVEYED, infected[day - int(rng.integers(5, 16))]), 1)
    ends = stats.binomtest(positive, _SURVEYED).proportion_ci()
    survey = {str(stated.date_of(day)): (positive / _SURVEYED, *ends)}
    series = ["deaths", *["cases"] * (number % 2), *["admissions"] * (number % 3 == 0)]
    counts = _reports(daily, rng)[["date", *series]]
    return Synthetic(read_scenario(stated, {"city.scale": scale, "seed": number}), counts, survey, truth)


def _unknowns(stated: Scenario, weeks: int, rng: np.random.Generator) -> dict[str, Any]:
    """The closeness falls in a fright near the rule's start, and drifts by the day, unlike the fit's."""

    def factor(widest: float) -> float:
        return float(widest ** rng.uniform(-1, 1))

    days, disease = np.arange(7 * weeks), stated.disease
    fright = stated.day_number(stated.rules.essential_only.first_day) + rng.uniform(-10, 14)
    level = np.log(rng.uniform(0.35, 0.9)) / (1 + np.exp((fright - days) / 3))
    level += np.cumsum(rng.normal(0, rng.uniform(0.01, 0.04), len(days)))
    death_factor = factor(3)
    return {
        "disease.transmissibility": disease.transmissibility * 1.1 * factor(1.35),
        "disease.initial_infections": round(stated.city.population / 1500 * factor(3)),
        "disease.imports_per_day": stated.city.population * 3e-6 * factor(3),
        "disease.death_factor": death_factor,
        "disease.admission_factor": death_factor * factor(2),
        "disease.to_death_days": disease.to_death_days * factor(1.4),
        "rules.essential_only.compliance": rng.uniform(0.25, 0.75),
        "measures.masks.compliance": rng.uniform(0.25, 0.75),
        "caution.closeness": {"every_days": 1, "values": np.exp(level - level[0]).round(3).tolist()},
    }


def _run(scenario: Scenario) -> pd.DataFrame:
    return abm.CityModel(scenario, threads=1).run().daily


def _reports(daily: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Some deaths are missed, the reported share of cases grows, and every series has weekly noise."""
    days = len(daily)
    delay = np.diff(stats.gamma(4, scale=rng.uniform(2, 9) / 4).cdf(np.arange(days + 1) - 0.5))
    share = np.geomspace(rng.uniform(0.03, 0.2), rng.uniform(0.15, 0.6), days)
    means = {
        "deaths": daily["new_deaths"] * rng.uniform(0.8, 1),
        "admissions": daily["new_hospitalized"],
        "cases": np.convolve(daily["new_symptomatic"], delay)[:days] * share,
    }
    noise = rng.uniform(0.03, 0.2)
    counts = {
        name: (own * np.repeat(rng.gamma(noise**-2, noise**2, days // 7), 7) + rng.random(days)).astype(int)
        for name, own in means.items()
    }
    return daily[["date"]].assign(**counts)


def intervals_of(city: Synthetic, surveyed: bool, **options: Any) -> pd.DataFrame:
    """A row for each true figure, with the calibration's interval."""
    with warnings.catch_warnings(action="ignore", category=abm.ScenarioWarning):
        found = abm.calibrate(
            city.scenario,
            city.counts,
            serosurveys=city.serosurvey if surveyed else None,
            end=city.scenario.days - 1,
            counts="new",
            workers=1,
            **options,
        )
    table = pd.concat([found.implied.groupby("quantity").last(), found.averted.set_index("baseline")])
    table = table.loc[list(city.truth), ["median", "low", "high"]].assign(true=city.truth, surveyed=surveyed)
    return table.assign(held=table["true"].between(table["low"], table["high"])).reset_index(names="figure")


def _both(number: int) -> pd.DataFrame:
    city = synthetic_city(number)
    return pd.concat([intervals_of(city, own) for own in (False, True)]).assign(number=number)


def main(cities: int = 24, first: int = 0) -> None:
    """Print each city's intervals as it ends, and then the shares held."""
    tables: list[pd.DataFrame] = []
    for own in get_reusable_executor().map(_both, range(first, first + cities)):
        print(own.round(3).to_string(header=not tables, index=False), flush=True)
        tables.append(own)
    table = pd.concat(tables)
    table["width"] = (table["high"] - table["low"]) / table["true"].abs()
    table["median_over_true"] = table["median"] / table["true"]
    shown = {"held": ["sum", "size"], "width": "median", "median_over_true": "median"}
    print(table.groupby(["surveyed", "figure"]).agg(shown).round(2))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
