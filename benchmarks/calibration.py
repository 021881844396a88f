"""How often a calibration's 95 % intervals hold the values that made a synthetic epidemic.

python -m benchmarks.calibration [EPIDEMICS] [SCALE]      twelve weeks of weekly counts
python -m benchmarks.calibration short [EPIDEMICS] [SCENARIO ...]      six to eight weeks of daily counts
"""

import sys
import warnings
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from loky import get_reusable_executor
from scipy import stats

import abm
from abm.experiments.values import Range, read_vary
from abm.results.warnings import MAY_NOT_HOLD

_TRUE_WITHIN = {
    "disease.transmissibility": (0.014, 0.04),
    "rules.essential_only.compliance": (0.2, 1.0),
    "disease.initial_infections": (10, 200),
    "reported.cases.share": (0.1, 1.0),
}
_LOGARITHMIC = ("disease.transmissibility", "disease.initial_infections", "reported.cases.share")
_WEEKS, _DELAY_DAYS, _NOISE = 12, 4, 0.15
_OF_EVERY_SHORT = {
    "disease.transmissibility": "0.012:0.04:log",
    "reported.cases.share": "0.1:1:log",
    "reported.cases.delay_days": "0:10",
}
_OF_A_TOWN = {"disease.initial_infections": "10:100:log", "rules.essential_only.compliance": "0.2:1"}
_SHORT: dict[str, tuple[dict[str, Any], dict[str, str]]] = {
    "lockdown": ({"city.population": 10_000}, _OF_A_TOWN),
    "village": ({"disease.initial_infections": 3}, {}),
    "strict_enforced": ({"city.population": 10_000}, _OF_A_TOWN),
}
"""By scenario: what is set, and what else is fitted."""
NOISES = ("a level each week", "drifting", "weekends and a backlog", "independent")


def recovered(number: int, scale: int = 1, population: int = 20_000) -> pd.DataFrame:
    """Draw true values, run the whole city, and calibrate a sample to its noisy reports."""
    rng = np.random.default_rng(number)
    ranges = _TRUE_WITHIN | {"disease.initial_infections": (10 * scale, 200 * scale)}
    truth = {
        key: float(np.exp(rng.uniform(*np.log(ends))) if key in _LOGARITHMIC else rng.uniform(*ends))
        for key, ends in ranges.items()
    }
    truth["disease.initial_infections"] = round(truth["disease.initial_infections"])
    lockdown = {"rules.essential_only": {"enabled": True, "first_day": 21, "last_day": 55}}
    city = {"city.population": population * scale, "days": 7 * _WEEKS, "seed": number, **lockdown}
    settings = {key: own for key, own in truth.items() if not key.startswith("reported.")}
    daily = abm.CityModel(abm.load_scenario(city, settings), replicate=10**6, threads=1).run().daily
    cases = _reported(daily, truth["reported.cases.share"], _DELAY_DAYS, rng)
    weekly = {
        name: np.rint(np.reshape(own, (-1, 7)).sum(axis=1) * rng.gamma(_NOISE**-2, _NOISE**2, _WEEKS))
        for name, own in (("new_cases", cases), ("new_admissions", daily["new_hospitalized"].to_numpy()))
    }
    priors = ("0.007:0.06:log", "0:1", f"{2 * scale}:{2000 * scale}:log", "0.02:1:log")
    vary = dict(zip(ranges, priors, strict=True))
    found = abm.calibrate(
        abm.load_scenario(city, {"city.scale": scale, "disease.initial_infections": 20 * scale}),
        pd.DataFrame({"date": daily["date"][6::7].to_numpy(), **weekly}),
        vary | {"reported.cases.delay_days": [_DELAY_DAYS]},
        end=7 * _WEEKS - 1,
        members=10,
        workers=1,
    ).parameters
    true = found["setting"].map(truth)
    return found.assign(true=true, held=true.between(found["low"], found["high"]))


def _reported(daily: pd.DataFrame, share: float, delay_days: float, rng: np.random.Generator) -> np.ndarray:
    onsets = np.repeat(daily["day"], rng.binomial(daily["new_symptomatic"], share))
    delays = stats.gamma(4, scale=delay_days / 4).rvs(len(onsets), rng)
    return np.bincount(np.rint(onsets + delays).astype(int), minlength=len(daily))[: len(daily)]


def with_noise(counts: np.ndarray, kind: str, rng: np.random.Generator) -> np.ndarray:
    """Daily counts, off by a share of 0.15 in one of the `NOISES`. Weekends come on top of a drift."""
    shocks = rng.normal(size=len(counts))
    if kind == "a level each week":
        shocks = shocks[(np.arange(len(counts)) + rng.integers(7)) // 7]
    elif kind != "independent":
        for day in range(1, len(counts)):
            shocks[day] = 0.9 * shocks[day - 1] + (1 - 0.9**2) ** 0.5 * shocks[day]
    counts = (counts * np.exp(_NOISE * shocks - _NOISE**2 / 2) + rng.random(len(counts))).astype(int)
    if kind == "weekends and a backlog":
        saturday, backlog = rng.integers(7), rng.integers(len(counts) - 3)
        for day in range(len(counts) - 1):
            put_off = 1 if 0 <= day - backlog < 3 else 0.6 if (day - saturday) % 7 < 2 else 0
            counts[day : day + 2] += rng.binomial(counts[day], put_off) * np.array([-1, 1])
    return counts


def recovered_from_days(name: str, number: int) -> pd.DataFrame:
    """Draw true values from the priors themselves, and calibrate to the daily cases and admissions.

    It is empty if no case was reported, so that there is nothing to fit.
    """
    rng = np.random.default_rng([number, list(_SHORT).index(name)])
    (settings, more), days, kind = _SHORT[name], 7 * (6 + number % 3), NOISES[number % len(NOISES)]
    vary = _OF_EVERY_SHORT | more
    priors = read_vary(vary, ("reported.",))
    truth = {key: own.at(rng.random()) for key, own in priors.items() if isinstance(own, Range)}
    with warnings.catch_warnings(action="ignore", category=abm.ScenarioWarning):  # Of rules after the end.
        scenario = abm.load_scenario(name, settings | {"days": days, "seed": number})
        true = abm.load_scenario(scenario, {key: truth[key] for key in vary if "reported." not in key})
        daily = abm.CityModel(true, replicate=10**6, threads=1).run().daily
        cases = _reported(daily, truth["reported.cases.share"], truth["reported.cases.delay_days"], rng)
        counts = {"cases": cases, "admissions": daily["new_hospitalized"].to_numpy()}
        table = daily[["date"]].assign(**{key: with_noise(own, kind, rng) for key, own in counts.items()})
        if not table["cases"].any():
            return pd.DataFrame()
        series = {key: key for key in counts if table[key].any()}
        found = abm.calibrate(
            scenario, table, vary, series=series, end=days - 1, members=10, counts="new", workers=1
        )
    parameters = found.parameters
    return parameters.assign(
        scenario=name,
        number=number,
        noise=kind,
        held=parameters["setting"].map(truth).between(parameters["low"], parameters["high"]),
        warned=any(MAY_NOT_HOLD in own for own in found.warnings),
    )


def coverage(table: pd.DataFrame) -> pd.Series:
    """Of some short calibrations. A width is a share of the prior's."""
    calibrations, unwarned = table.drop_duplicates(["scenario", "number"]), table[~table["warned"]]
    return pd.Series(
        {
            "true values held": f"{table['held'].sum()} of {len(table)}",
            "calibrations that warned": f"{calibrations['warned'].sum()} of {len(calibrations)}",
            "held with no warning": f"{unwarned['held'].sum()} of {len(unwarned)}",
            "median width": round(table["width"].median(), 2),
        }
    )


def short(epidemics: int, names: list[str]) -> None:
    """Print the coverage of short calibrations, one after another in this process."""
    table = pd.concat(recovered_from_days(name, number) for name in names for number in range(epidemics))
    for by in ("scenario", "noise", "setting"):
        print(pd.DataFrame({key: coverage(own) for key, own in table.groupby(by, sort=False)}).T.to_string())


def weekly(epidemics: int = 40, scale: int = 1) -> None:
    """Print the coverage of calibrations to twelve weeks."""
    table = pd.concat(get_reusable_executor().map(partial(recovered, scale=scale), range(epidemics)))
    print(table.groupby("setting").agg(held=("held", "sum"), of=("held", "size"), width=("width", "median")))


if __name__ == "__main__":
    if sys.argv[1:2] == ["short"]:
        short(int(sys.argv[2]) if sys.argv[2:] else 20, sys.argv[3:] or list(_SHORT))
    else:
        weekly(*map(int, sys.argv[1:]))
