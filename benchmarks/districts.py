"""Real cities' districts against what they were not fitted to, and the speed of a city of many.

python -m benchmarks.districts FOLDER   with the files that docs/validation.md names
python -m benchmarks.districts          the speed alone
"""

import sys
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import spearmanr

import abm
from abm.city.build import build_city
from abm.city.city import City
from abm.city.geography import along_the_curve
from abm.comparison.errors import relative_error
from abm.kernels.codes import Job, Slot
from abm.kernels.columns import Array
from abm.scenario.districts import flow_matrix

DEATHS = {
    "santiago": ("santiago_weekly_by_comuna.csv", ["deaths_confirmed", "deaths_suspected"], "2020-08-15"),
    "bogota": ("bogota_weekly_by_localidad.csv", ["deaths"], "2020-09-12"),
}


def trips_between(city: City, pupils: bool = False) -> Array:
    """Home and destination → the workers, or the pupils."""
    who = city.job == Job.PUPIL if pupils else city.job >= Job.ORDINARY
    trips = np.zeros((len(city.district_deprivation),) * 2)
    to = city.place_district[city.rooms.place[city.rooms.of_person[who, Slot.WORK]]]
    np.add.at(trips, (city.district[who], to), 1)
    return trips


def in_the_right_cell(trips: Array, survey: Array) -> float:
    """The part that two tables of shares have in common."""
    return float(np.minimum(trips / trips.sum(), survey / survey.sum()).sum())


def deaths_by_district(
    results: abm.Results, weekly: pd.DataFrame, columns: list[str], last: str
) -> dict[str, float]:
    """The mean of the replicates against the record. Both end on the `last` day, and have the same total."""
    assert results.daily_by_district is not None
    model = (
        results.daily_by_district.set_index("date")
        .loc[[pd.Timestamp(last)]]
        .groupby("name")[["dead", "population", "people_infected"]]
        .mean()
    )
    record = weekly[weekly["name"].isin(model.index) & (weekly["week_ending"] <= last)]
    deaths, people = record.groupby("name")[columns].sum().sum(axis=1)[model.index], model["population"]
    by_week = record.groupby("week_ending")[columns].sum().sum(axis=1)
    so_far = results.daily.groupby("date")["dead"].mean().reindex(pd.to_datetime(by_week.index), fill_value=0)
    infected = model["people_infected"] / people
    return {
        "error": relative_error(
            deaths.to_numpy(), model["dead"].to_numpy() * deaths.sum() / model["dead"].sum()
        ),
        "error of one rate": relative_error(
            deaths.to_numpy(), people.to_numpy() * deaths.sum() / people.sum()
        ),
        "rank correlation": float(spearmanr(deaths / people, model["dead"] / people)[0]),
        "error of weekly totals": relative_error(by_week.to_numpy(), np.diff(so_far, prepend=0)),
        "deaths": model["dead"].sum(),
        "recorded": deaths.sum(),
        "infected": model["people_infected"].sum() / people.sum(),
        "most over least infected": infected.max() / infected.min(),
    }


def commutes(folder: Path) -> pd.DataFrame:
    """Santiago's trips in the right cell, by what the city was told."""
    files = {
        "map": "comunas_urban.geojson",
        "districts": "comunas.csv",
        "ages": "ages_2017.csv",
        "flows": "commuting_2012.csv",
    }
    paths: dict[str, Any] = {kind: folder / f"santiago_{name}" for kind, name in files.items()}
    told = abm.read_city(**paths, where="greater_santiago=1")
    work, school = (flow_matrix(tuple(told[f"city.district_{own}_flows"])) for own in ("work", "school"))
    distance: dict[str, Any] = told | {"city.district_work_flows": [], "city.district_school_flows": []}
    cases = {"flows": told, "jobs": distance | {"city.district_jobs": work.sum(axis=0)}, "distance": distance}
    found = {}
    for name, values in cases.items():
        for scale in (1, 20):
            city = build_city(abm.load_scenario(values | {"city.scale": scale}))
            found[name, scale] = {
                "work": in_the_right_cell(trips_between(city), work),
                "school": in_the_right_cell(trips_between(city, pupils=True), school),
            }
    return pd.DataFrame(found).T


def city_of(districts: int) -> dict[str, Any]:
    """A million people in made-up districts, half of which are in quarantine for a month, in turns."""
    rng = np.random.default_rng(1)
    centers = rng.uniform(0, 15, (districts, 2))
    x, y = centers[along_the_curve(centers)].T
    city = {
        **{"population": 1_000_000, "district_x_km": x, "district_y_km": y, "district_age_bands": [0, 60]},
        "district_jobs": rng.lognormal(0, 1, districts),
        "district_household_size": rng.uniform(2.5, 4, districts),
        "district_ages": [[1 - own, own] for own in rng.uniform(0.1, 0.2, districts)],
    }
    spells = [[own, 30 + 30 * (own % 2), 59 + 30 * (own % 2)] for own in range(districts)]
    quarantine = {"enabled": True, "compliance": 0.6, "district_spells": spells}
    return {"city": city, "measures.quarantine": quarantine, "days": 120, "disease.initial_infections": 1000}


def speed(turns: int = 5) -> pd.DataFrame:
    """The least seconds of several turns."""
    seconds: list[tuple[int, float, float]] = []
    for _ in range(turns):
        for districts in (10, 100, 1000):
            scenario, began = abm.load_scenario(city_of(districts)), time.perf_counter()
            scenario = abm.load_scenario(scenario, {"seed": len(seconds)})  # So that no city is shared.
            model, built = abm.CityModel(scenario, threads=1), time.perf_counter()
            model.run()
            seconds.append((districts, built - began, time.perf_counter() - built))
    least = pd.DataFrame(seconds, columns=["districts", "build", "run"]).groupby("districts").min()
    return least.join((least / least.iloc[0]).add_suffix(" against 10"))


def main(folder: str | None = None) -> None:
    """Print the figures of docs/validation.md, or with no folder those of docs/performance.md."""
    warnings.simplefilter("ignore", abm.ScenarioWarning)
    if folder is None:
        print(speed().round(2))
        return
    found = {}
    for name, (file, columns, last) in DEATHS.items():
        scenario = abm.load_scenario(name, {"costs.enabled": False})
        results = abm.run(scenario, len(scenario.ensemble), by="district")
        found[name] = deaths_by_district(results, pd.read_csv(Path(folder, file)), columns, last)
    print(pd.DataFrame(found).round(3), commutes(Path(folder)).round(3), sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
