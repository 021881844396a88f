"""Seven real cities, each made by one recipe: its people and ages, dated measures, mobility and variants.

The tables are in one folder. docs/validation.md says where each is published.
"""

import datetime as dt
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import abm
from abm.inference.hindsight import unfitted
from abm.scenario.files import read_scenario
from abm.scenario.settings import Scenario

CITIES = ("bogota", "new_york", "madrid", "stockholm", "santiago", "lima", "manaus")
_DAILY = {"bogota": ["cases", "deaths"], "new_york": ["deaths", "admissions"]}
_MOBILITY = {"bogota": "", "new_york": "", "manaus": ""} | dict.fromkeys(
    ("madrid", "stockholm", "santiago"), "_mobility"
)
_FIRST_OF_EXCESS = {"lima": "2020-04-09", "manaus": "2020-03-21"}
"""Before these, the excess deaths only waver around their usual level."""
_DEATHS_AT_FIRST, _DAYS_BEFORE = 10, 28
"""A scenario starts so many days before the end of the week in which so many had died."""
_AGES_OF_COUNTRIES = {
    "new_york": [39721, 42332, 46094, 44668, 40348, 42120, 38488, 24083, 10372, 2775],
    "madrid": [4234, 4736, 4618, 5902, 7938, 7046, 5341, 4015, 2327, 596],
    "stockholm": [1194, 1127, 1277, 1320, 1264, 1297, 1094, 994, 431, 101],
    "lima": [5445, 5135, 5376, 5231, 4347, 3314, 2277, 1255, 520, 72],
}
"""Thousands by decade in 2020 (UN World Population Prospects 2019). The others have their built-in city's."""


def _variant(first_day: str, transmissibility: float, severity: float, escape: float) -> dict[str, Any]:
    traits = {"transmissibility": transmissibility, "severity": severity, "immune_escape": escape}
    return {"first_day": first_day, "initial_infections": 1000, **traits}


# Transmissibilities are Covasim's: Mu has Gamma's, and Bogota's Delta its advantage over Mu (TRACE-LAC). All
# but Omicron have Alpha's severity. Omicron's traits, every escape and Bogota's Delta's date are assumptions.
# Dates are from New York's sequenced cases and Bogota's waves. Doses are courses that were completed, by the
# two health departments; New York's after June are an assumption. Nothing here was fitted.
_OF_2021: dict[str, dict[str, Any]] = {
    "bogota": {
        "variants.mu": _variant("2021-01-15", 2.05, 1.64, 0.35),
        "variants.delta": _variant("2021-08-01", 2.6, 1.64, 0.35),
        "variants.omicron": _variant("2021-11-20", 3.0, 0.4, 0.8),
        "vaccination": {"enabled": True, "first_day": "2021-02-17", "doses_per_100k": 83, "min_age": 12},
        "vaccination.doses_per_100k@2021-05-22": 255,
    },
    "new_york": {
        "variants.alpha": _variant("2021-01-03", 1.67, 1.64, 0),
        "variants.delta": _variant("2021-04-25", 2.2, 1.64, 0.35),
        "variants.omicron": _variant("2021-11-21", 3.0, 0.4, 0.8),
        "vaccination": {"enabled": True, "first_day": "2021-01-04", "doses_per_100k": 285, "min_age": 12},
        "vaccination.against_infection": 0.7,
        "vaccination.against_severe": 0.95,
        "vaccination.doses_per_100k@2021-06-21": 130,
    },
}


class City(NamedTuple):
    """`counts` has a `date`. `surveys` has the `date` of each one's middle, and its `share`."""

    scenario: Scenario
    counts: pd.DataFrame
    surveys: pd.DataFrame


def real_city(name: str, folder: Path, bare: bool = False) -> City:
    """A `bare` one has only its population and start."""
    facts, counts = pd.read_csv(folder / "cities.csv", index_col="city").loc[name], _counts(name, folder)
    dates = counts.iloc[:, 0]
    so_far = counts["deaths"].fillna(0).cumsum()
    start = dates[so_far >= _DEATHS_AT_FIRST].iloc[0].date() - dt.timedelta(_DAYS_BEFORE)
    days = (dates.iloc[-1].date() - start).days + 1
    scenario = read_scenario(
        {"name": name, "city.population": int(facts["population"]), "start": start, "days": days}
    )
    surveys = pd.read_csv(folder / "serosurveys.csv", parse_dates=["from", "to"]).query("city == @name")
    middles = (surveys["from"] + (surveys["to"] - surveys["from"]) / 2).dt.strftime("%Y-%m-%d")
    if not bare:
        with warnings.catch_warnings(action="ignore", category=abm.ScenarioWarning):
            scenario = _with_its_history(scenario, name, facts["oxcgrt_country"], folder)
    return City(scenario, counts, pd.DataFrame({"date": middles, "share": surveys["percent"] / 100}))


def _with_its_history(scenario: Scenario, name: str, country: str, folder: Path) -> Scenario:
    if name in _AGES_OF_COUNTRIES:
        ages = {"city.age_pyramid": _AGES_OF_COUNTRIES[name], "city.age_band_years": 10}
    else:
        ages = {
            key: unfitted(read_scenario(name)).value(key)
            for key in ("city.age_pyramid", "city.age_band_years")
        }
    scenario = read_scenario(scenario, ages)
    scenario = abm.with_measures(scenario, folder / "oxcgrt_national_changes.csv", where=country).scenario
    if name in _MOBILITY:
        scenario = abm.with_mobility(scenario, folder / f"{name}{_MOBILITY[name]}.csv").scenario
    return read_scenario(scenario, _OF_2021.get(name, {}))


def _counts(name: str, folder: Path) -> pd.DataFrame:
    """The deaths that were put down to COVID-19, or where the table lacks those, the excess deaths."""
    if name in _DAILY:
        return pd.read_csv(folder / f"{name}.csv", parse_dates=["date"])[["date", *_DAILY[name]]].dropna()
    table = pd.read_csv(folder / "weekly_deaths.csv", parse_dates=["week_ending"]).query("city == @name")
    if name in _FIRST_OF_EXCESS:
        table = table[table["week_ending"] >= _FIRST_OF_EXCESS[name]].assign(deaths=table["excess_deaths"])
    return table[["week_ending", "deaths"]]
