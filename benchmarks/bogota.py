"""Bogota against what it was not fitted to.

python -m benchmarks.bogota DEATHS.csv MOBILITY.csv
"""

import sys
import warnings

import numpy as np
import pandas as pd

import abm
from abm.comparison.errors import relative_error
from abm.scenario.timeline import baseline_of
from abm.simulation.trips import TRIP_KINDS, count_trips
from abm.tables.mobility import read_mobility
from abm.tables.reading import read_table

_MEMBERS = 40
_RT_DATES = [f"2020-{month:02}-15" for month in range(4, 9)]


def weekly_error(results: abm.Results, deaths: pd.Series) -> float:
    """Of the mean of the replicates, over the weeks that end with the data."""
    simulated = results.daily.groupby("date")["new_deaths"].mean()
    both = pd.concat([deaths, simulated], axis=1, join="inner").to_numpy()
    return relative_error(*both[len(both) % 7 :].reshape(-1, 7, 2).sum(axis=1).T)


def first_wave(results: abm.Results) -> dict[str, float]:
    """The hospitals' figures to 25 September, and the inequality of infection by the end of the run."""
    total = results.daily.query("date <= '2020-09-25'").sum(numeric_only=True) / results.replicates
    districts = results.districts.groupby("district").mean().sort_values("deprivation")
    infected, quarter = districts["people_infected"] / districts["population"], len(districts) // 4
    return {
        "admissions": total["new_hospitalized"],
        "intensive care": total["new_intensive_care"],
        "patients who die": (total["new_deaths"] - total["deaths_at_home"]) / total["new_hospitalized"],
        "deaths outside intensive care": 1 - total["deaths_in_intensive_care"] / total["new_deaths"],
        "poorest over richest quarter": infected.iloc[-quarter:].mean() / infected.iloc[:quarter].mean(),
        "poorest over richest district": infected.iloc[-1] / infected.iloc[0],
    }


def mobility(path: str) -> pd.DataFrame:
    """The change in trips by month and kind, in per cent: the built-in scenario's beside Google's."""
    model, counts = abm.CityModel("bogota"), {}
    engine = model.simulation.engine
    while model.running:
        date, usual = pd.Timestamp(model.date), engine.free_day(model.day)
        model.step()
        assert model.simulation.today is not None
        counts[date] = np.concatenate([count_trips(engine, own) for own in (model.simulation.today, usual)])
    table = pd.DataFrame(counts, pd.MultiIndex.from_product([("made", "usual"), TRIP_KINDS])).T
    months = table.loc["2020-04":].resample("MS").sum()
    google = read_mobility(read_table(path), {}).resample("MS").mean().loc[months.index]
    both = {"model": months["made"] / months["usual"], "Google": google}
    return 100 * (pd.concat(both, axis=1).swaplevel(axis=1)[list(google)] - 1)


def checks(deaths: pd.Series) -> dict[str, float]:
    """Of the built-in scenario's ensemble, as means."""
    scenario = abm.load_scenario("bogota", {"costs.enabled": False})
    results = abm.run(scenario, _MEMBERS)
    mean = results.daily.groupby("date").mean(numeric_only=True)
    unchecked = abm.load_scenario(baseline_of(scenario), {"days": 30})
    model = abm.CityModel(scenario)
    model.run()
    dead = model.columns.in_state("dead")
    age = model.city.age[dead]
    return {
        "error of weekly deaths": weekly_error(results, deaths),
        "deaths to 30 September": mean["dead"]["2020-09-30"],
        **first_wave(results),
        "infected by 1 November": 1 - mean["susceptible"]["2020-11-01"] / scenario.city.population,
        "infected by 30 November": 1 - mean["susceptible"]["2020-11-30"] / scenario.city.population,
        "Rt before any measure": abm.run(unchecked, _MEMBERS).daily.query("day >= 21")["rt"].mean(),
        # Each day's rt is of the past week, so nine of them span the published window of 15 days.
        **{f"Rt to {date}": mean["rt"][:date][-9:].mean() for date in _RT_DATES},
        **{f"deaths aged {least} or more": np.mean(age >= least) for least in (40, 60, 70, 80, 85)},
        "deaths of men": 1 - model.city.female[dead].mean(),
    }


def run_on(deaths: pd.Series) -> dict[str, object]:
    """Deaths of the seven months after the fit, in which the scenario has no variant and no vaccine."""
    results = abm.run(abm.load_scenario("bogota", {"days": 473, "costs.enabled": False}), _MEMBERS)
    later = results.daily.query("date >= '2020-12-01'").groupby("replicate")["new_deaths"].sum()
    return {
        "recorded": deaths["2020-12-01":"2021-06-30"].sum(),
        **later.quantile([0.025, 0.5, 0.975]).round(),
    }


def main(path: str, mobility_path: str) -> None:
    """Print the figures of docs/validation.md."""
    warnings.simplefilter("ignore", abm.ScenarioWarning)
    deaths = pd.read_csv(path, index_col="date", parse_dates=True)["deaths"]
    print(pd.Series(checks(deaths)).round(3), flush=True)
    print(mobility(mobility_path).round().to_string(), flush=True)
    print(run_on(deaths))


if __name__ == "__main__":
    main(*sys.argv[1:])
