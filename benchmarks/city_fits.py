"""Fits and back-tests of real cities, with the defaults and with no serosurvey.

python -m benchmarks.city_fits fit FOLDER [CITY ...]
python -m benchmarks.city_fits backtest FOLDER [CITY ...]
python -m benchmarks.city_fits extend FOLDER [CITY ...]

A city's name with `:bare` gives it only its population and start. Results are kept in runs/city_fits.
"""

import sys
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import abm
from abm.comparison.errors import relative_error
from abm.inference.serosurveys import read_serosurveys
from benchmarks.real_cities import CITIES, City, real_city

_WITH_GOOD_RECORDS = CITIES[:4]
_OPTIONS: dict[str, Any] = {"counts": "new", "overwrite": True}


def fitted(city: City, out: Path) -> dict[str, Any]:
    """The error of the weekly deaths, and the share infected beside each survey."""
    found = abm.calibrate(city.scenario, city.counts, end=city.scenario.days - 1, out=out, **_OPTIONS)
    deaths = found.curves.query("series == 'deaths'")
    return {
        "weeks": len(deaths),
        "error of the best": found.scores.set_index("series").loc["deaths", "error"],
        "error of the mean": relative_error(deaths["observed"].to_numpy(), deaths["mean"].to_numpy()),
        "surveys": "; ".join(beside_surveys(city, found)),
    }


def beside_surveys(city: City, found: abm.Experiment) -> Iterator[str]:
    """As a fit would compare them: with those infected ten days before, when antibodies have formed."""
    infected = found.implied.query("quantity == 'attack_rate'")[["median", "low", "high"]].to_numpy().T
    for own in read_serosurveys(dict(city.surveys.to_numpy()), city.scenario):
        median, low, high = own.expected(infected)[0]
        shown = f"{own.share:.1%} on {city.scenario.date_of(own.day)}: {median:.1%} ({low:.1%} to {high:.1%})"
        yield shown + ", missed" * (not low <= own.share <= high)


def backtested(city: City, out: Path) -> dict[str, Any]:
    """The scores of its deaths, one to four weeks ahead of every fourth week."""
    found = abm.forecast(city.scenario, city.counts, backtest=True, out=out, **_OPTIONS)
    scores = found.scores.set_index("model")
    return {
        "origins": found.facts["origins"],
        "relative score": scores.loc["city", "relative_wis"],
        "the trend's": scores.loc["trend", "relative_wis"],
        "in the 95 % band": scores.loc["city", "coverage_95"],
    }


def extended(city: City, out: Path) -> dict[str, Any]:
    """The seconds of a first fit that lacks the last week, and of the forecast that adds it."""
    began = time.perf_counter()
    abm.calibrate(city.scenario, city.counts, end=city.scenario.days - 8, out=out, **_OPTIONS)
    between = time.perf_counter()
    assert abm.forecast(out, city.counts, counts="new").facts["extended"]
    first, then = between - began, time.perf_counter() - between
    return {"first fit": first, "extension": then, "ratio": then / first}


def main(job: str, folder: str, *names: str) -> None:
    """Print a line for each city as it ends."""
    rows = []
    for name in names or (CITIES if job == "fit" else _WITH_GOOD_RECORDS):
        city = real_city(name.removesuffix(":bare"), Path(folder), name.endswith(":bare"))
        out, began = Path("runs", "city_fits", f"{name.replace(':', '-')}-{job}"), time.perf_counter()
        with warnings.catch_warnings(action="ignore", category=abm.ScenarioWarning):
            rows.append({"fit": fitted, "backtest": backtested, "extend": extended}[job](city, out))
        figures = rows[-1] | {"minutes": (time.perf_counter() - began) / 60}
        shown = (
            f"{key} {own:.3g}" if isinstance(own, float) else f"{key} {own}" for key, own in figures.items()
        )
        print(f"{name}: {', '.join(shown)}", flush=True)
    if job == "backtest":
        logs = np.log(pd.DataFrame(rows)[["relative score", "the trend's"]])
        print("Geometric means:", np.exp(logs.mean()).round(3).to_dict())


if __name__ == "__main__":
    main(*sys.argv[1:])
