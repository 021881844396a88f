"""A small result of every kind that has a report."""

import warnings
from functools import cache

import abm
from tests.support import fits
from tests.support.scenarios import rule, small

TOWN = small({"name": "Ciudad", "days": 70, "disease.severity": 4, "disease.imports_per_day": 0.5})
STAY_HOME = rule("essential_only", first_day=12, last_day=50, compliance=0.8)
MASKS = {"measures.masks.enabled": True, "measures.masks.first_day": 12, "measures.masks.compliance": 0.7}
_ONE = {"workers": 1}


def _with(*values):
    return abm.load_scenario(TOWN, {key: own for one in values for key, own in one.items()})


def _run():
    everything = abm.load_scenario("everything", {"city.population": 2000, "days": 90})
    return abm.with_observed(abm.run(everything, 3, baseline=True, by=("age", "district")), fits.counts())


_MAKERS = {
    "run": _run,
    "compare": lambda: abm.compare(
        {
            "Nada": TOWN,
            "En casa": _with(STAY_HOME),
            "Tapabocas": _with(MASKS),
            "Ambas": _with(STAY_HOME, MASKS),
        },
        5,
        **_ONE,
    ),
    "rules": lambda: abm.compare_rules(_with(STAY_HOME, {"city.population": 600, "days": 40}), 2, **_ONE),
    "sweep": lambda: abm.sweep(
        _with(STAY_HOME, {"city.population": 600, "days": 40}),
        {"rules.essential_only.compliance": "0.2:1:0.2", "rules.essential_only.first_day": "0:15:5"},
        2,
        **_ONE,
    ),
    "sensitivity": lambda: abm.sensitivity(_with({"city.population": 600, "days": 30}), samples=4, **_ONE),
    "frontier": lambda: abm.frontier(
        _with(STAY_HOME, {"city.population": 600, "days": 40}),
        replicates=1,
        budget=12,
        fresh_replicates=3,
        limits="peak_hospitalized<=50",
        **_ONE,
    ),
    "calibrate": lambda: abm.calibrate(fits.STATED, fits.counts(), **fits.QUICK | {"waves": 1}),
    "forecast": lambda: abm.forecast(
        result("calibrate").folder / "ensemble.toml",
        fits.counts(),
        {"measures.masks.enabled": True},
        **fits.QUICK | {"waves": 1},
    ),
    "backtest": lambda: abm.forecast(fits.STATED, fits.counts(), backtest=True, **fits.QUICK | {"waves": 1}),
    "fit": lambda: abm.fit(abm.run(TOWN, 2), ["sir", "sair"], starts=1, horizon=7, backtests=2),
    "network": lambda: abm.study_network(
        _with({"city.population": 500}), repeats=3, sizes=[50], group_sizes=[200]
    ),
    "survey": lambda: abm.study_survey(TOWN, size=300, repeats=20),
    "indicators": lambda: abm.study_indicators(_with({"testing.enabled": True})),
    "stay": lambda: abm.study_stay(TOWN),
    "markers": lambda: abm.study_markers(TOWN),
}
KINDS = tuple(_MAKERS)


@cache
def result(kind):
    with warnings.catch_warnings(action="ignore", category=abm.ScenarioWarning):
        return _MAKERS[kind]()
