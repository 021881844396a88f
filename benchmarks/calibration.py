"""How often a calibration's 95 % intervals hold the values that made a synthetic epidemic.

python -m benchmarks.calibration [EPIDEMICS] [SCALE]
"""

import sys
from functools import partial

import numpy as np
import pandas as pd
from loky import get_reusable_executor
from scipy import stats

import abm

_TRUE_WITHIN = {
    "disease.transmissibility": (0.014, 0.04),
    "rules.essential_only.compliance": (0.2, 1.0),
    "disease.initial_infections": (10, 200),
    "reported.cases.share": (0.1, 1.0),
}
_LOGARITHMIC = ("disease.transmissibility", "disease.initial_infections", "reported.cases.share")
_WEEKS, _DELAY_DAYS, _NOISE = 12, 4, 0.15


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
    onsets = np.repeat(daily["day"], rng.binomial(daily["new_symptomatic"], truth["reported.cases.share"]))
    delays = stats.gamma(4, scale=_DELAY_DAYS / 4).rvs(len(onsets), rng)
    cases = np.bincount(np.rint(onsets + delays).astype(int), minlength=len(daily))[: len(daily)]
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


if __name__ == "__main__":
    epidemics, scale = [*map(int, sys.argv[1:]), *(40, 1)[len(sys.argv) - 1 :]]
    table = pd.concat(get_reusable_executor().map(partial(recovered, scale=scale), range(epidemics)))
    print(table.groupby("setting").agg(held=("held", "sum"), of=("held", "size"), width=("width", "median")))
