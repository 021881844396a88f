"""Bogota against what it was not fitted to, and its forecasts beside two simpler ones.

python -m benchmarks.bogota DEATHS.csv
"""

import datetime as dt
import sys

import numpy as np
import pandas as pd

import abm
from abm.comparison.errors import relative_error
from abm.experiments.files import read_experiment
from abm.scenario.timeline import baseline_of

_COLUMN = "deaths_by_date_of_death"
_RT_DATES = [f"2020-{month:02}-15" for month in range(4, 9)]


def weekly_error(results: abm.Results, deaths: pd.Series) -> float:
    """Of the mean of the replicates, over the weeks that end with the data."""
    simulated = results.daily.groupby("date")["new_deaths"].mean()
    both = pd.concat([deaths, simulated], axis=1, join="inner").to_numpy()
    return relative_error(*both[len(both) % 7 :].reshape(-1, 7, 2).sum(axis=1).T)


def checks(scale: int, replicates: int, deaths: pd.Series) -> dict[str, float]:
    """Of the built-in scenario."""
    scenario = abm.load_scenario("bogota", {"city.scale": scale})
    results = abm.run(scenario, replicates)
    mean = results.daily.groupby("date")[["dead", "susceptible", "rt", "new_hospitalized"]].mean()
    unchecked = abm.load_scenario(baseline_of(scenario), {"days": 30})
    model = abm.CityModel(scenario)
    model.run()
    dead = model.columns.in_state("dead")
    age = model.city.age[dead]
    return {
        "error of weekly deaths": weekly_error(results, deaths),
        "deaths to 30 September": mean["dead"]["2020-09-30"],
        "admissions to 25 September": mean["new_hospitalized"][:"2020-09-25"].sum(),
        "infected by 1 November": 1 - mean["susceptible"]["2020-11-01"] / scenario.city.population,
        "infected by 30 November": 1 - mean["susceptible"]["2020-11-30"] / scenario.city.population,
        "Rt before any measure": abm.run(unchecked).daily["rt"][-9:].mean(),
        # Each day's rt is of the past week, so nine of them span the published window of 15 days.
        **{f"Rt to {date}": mean["rt"][:date][-9:].mean() for date in _RT_DATES},
        **{f"deaths aged {least} or more": np.mean(age >= least) for least in (40, 60, 70, 80, 85)},
        "deaths of men": 1 - model.city.female[dead].mean(),
    }


def forecast(end: dt.date, path: str) -> dict[str, object]:
    """Four weeks on from a fit that knows no death and no measure after `end`."""
    scenario, options = read_experiment("bogota_first_wave", "calibrate", abm.calibrate, {})
    known = [own for own in scenario.changes if scenario.day_number(own.day) <= scenario.day_number(end)]
    vary = {key: own for key, own in options["vary"].items() if key.partition("@")[2] <= str(end)}
    options |= {"vary": vary, "end": end}
    found = abm.calibrate(abm.load_scenario(scenario, {"changes": known}), path, **options)
    later, score = found.curves[found.curves["held_out"]], found.scores.iloc[0]
    curves = abm.fit(path, population=scenario.city.population, end=end, horizon=28, backtests=0).curves
    sair = curves[curves["series"] == "deaths"].set_index("date")["fitted"]
    sair = np.diff(sair.to_numpy()[-29::7])
    return {
        "observed": later["observed"].sum(),
        "city": later["mean"].sum(),
        "SAIR": sair.sum(),
        "error of the city": score["held_out_error"],
        "error of SAIR": relative_error(later["observed"].to_numpy(), sair),
        "error of the last value": score["last_value_error"],
        "weeks in the band": score["held_out_in_band"],
    }


def main(path: str) -> None:
    """Print the figures of docs/validation.md."""
    deaths = pd.read_csv(path, index_col="date", parse_dates=True)[_COLUMN]
    print(
        pd.DataFrame({"sample": checks(20, 40, deaths), "whole": checks(1, 5, deaths)}).round(3), flush=True
    )
    ends = [dt.date(2020, month, day) for month, day in ((6, 30), (7, 31), (8, 31))]
    print(pd.DataFrame({end: forecast(end, path) for end in ends}).round(3))


if __name__ == "__main__":
    main(sys.argv[1])
