"""A small town whose true course is known, and quick fits to its counts."""

from functools import cache

import pandas as pd
from distributed import LocalCluster

import abm
from tests.support.scenarios import rule, small

WEEKS = 12
_TOWN = {
    "city.population": 12_000,
    "city.age_pyramid": [1] * 9,
    "city.age_band_years": 10,
    "days": 7 * WEEKS,
    "disease.imports_per_day": 1,
    "disease.initial_infections": 60,
    "costs.enabled": False,
}
STATED = small(_TOWN, rule("closed_places", first_day=21, compliance=0.5))
QUICK = {"waves": 2, "samples": 2, "members": 10, "workers": 1}


@cache
def truth():
    """With a fright that the stated scenario does not have."""
    fright = {"caution.closeness": {"18": 0.55}, "seed": 77, "days": 7 * (WEEKS + 4)}
    return abm.run(abm.load_scenario(STATED, fright)).daily


def counts(weeks=WEEKS):
    """Expected deaths stand in for counted ones, of which so small a town has too few."""
    daily = truth()[: 7 * weeks]
    deaths = daily["expected_dead"].round().diff().fillna(0).astype(int)
    return pd.DataFrame(
        {"date": daily["date"], "new_deaths": deaths, "new_cases": daily["new_symptomatic"] // 2}
    )


def stop_after(runs):
    """A `progress` that presses Ctrl-C."""

    def stop(done, total):
        if done == runs:
            raise KeyboardInterrupt

    return stop


def cluster():
    return LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
    )
