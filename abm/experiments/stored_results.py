"""The cases of a finished experiment, and today's tables for one that was stored without them."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import pandas as pd

from abm.execution.runner import COUNTED_ONLY
from abm.execution.store import MANIFEST, read_json
from abm.experiments.policies import rule_tables
from abm.experiments.ranking import rank_combinations
from abm.experiments.result import Experiment
from abm.experiments.statistics import cases_of, changes_of, comparison_table, paired, summarize
from abm.results.estimates import Case
from abm.results.outcomes import outcomes_of_run, signs_of_run
from abm.scenario.files import read_scenario
from abm.scenario.settings import Scenario

_PAIRED = ("rules", "compare")
_STATES = slice("susceptible", "dead")
_cases: WeakKeyDictionary[Experiment, list[Case]] = WeakKeyDictionary()
"""The terminal's tables, the report's and its figure all ask for them."""
_scenarios: WeakKeyDictionary[Experiment, dict[str, Scenario]] = WeakKeyDictionary()
TO_COME = {
    "expected_deaths": ("expected_dead", "last"),
    "expected_admissions": ("expected_admitted", "last"),
    "infections": ("new_infections", "sum"),
}
"""Outcomes that can be counted from any day: each one's daily column, and how that gives its total."""


def stored_cases(experiment: Experiment) -> list[Case]:
    """One for each row of its `summary`, `combinations`, `comparison` or `frontier`."""
    if experiment not in _cases:
        _cases[experiment] = cases_of(_runs_by_cell(experiment), bool(experiment.facts.get("ensemble")))
    return _cases[experiment]


def stored_scenarios(experiment: Experiment) -> dict[str, Scenario]:
    """By name, or under "" if there is one. They lack any ensemble, which takes long to check."""
    if experiment not in _scenarios:
        stored = read_json(experiment.folder / MANIFEST)["scenarios"]
        names = list(experiment.runs["scenario"].unique()) if experiment.kind == "compare" else list(stored)
        _scenarios[experiment] = {name: read_scenario({**stored[name], "ensemble": []}) for name in names}
    return _scenarios[experiment]


def after_the_data(experiment: Experiment) -> tuple[int, list[Case]]:
    """The day after a calibration's data, and the cases with their `TO_COME` counted from that day.

    Unless the compared scenarios are the same up to then, it is day 0 with the whole cases.
    """
    scenarios = stored_scenarios(experiment).values()
    ends = {None if own.fitted.last_day is None else own.day_number(own.fitted.last_day) for own in scenarios}
    last = ends.pop()
    if ends or last is None or not 0 <= last < experiment.runs["days_run"].min() - 1:
        return 0, stored_cases(experiment)
    daily, runs = (
        experiment.daily("expected_dead", "expected_admitted", "new_infections"),
        _runs_by_cell(experiment),
    )
    before = daily[daily["day"] <= last].groupby(["scenario", "replicate"]).agg(**TO_COME)
    if (before.groupby("replicate").nunique() > 1).any(axis=None):
        return 0, stored_cases(experiment)
    before = before.reindex(pd.MultiIndex.from_frame(runs[["scenario", "replicate"]]))
    later = runs.assign(**{name: (runs[name] - before[name].to_numpy()).clip(0) for name in TO_COME})
    return last + 1, cases_of(later, bool(experiment.facts.get("ensemble")))


def with_todays_tables(experiment: Experiment) -> Experiment:
    """For a report. Its folder stays as it is."""
    if "expected_deaths" in experiment.runs or experiment.kind in ("calibrate", "forecast"):
        return experiment
    tables = experiment.tables | {"runs": _completed_runs(experiment)}
    experiment = replace(experiment, tables=tables, warnings=[*experiment.warnings, COUNTED_ONLY])
    runs, cases, keys = _runs_by_cell(experiment), stored_cases(experiment), experiment.facts["varied"]
    if experiment.kind == "sweep":
        tables["summary"] = summarize(runs, keys, cases)
    elif experiment.kind == "compare":
        tables["comparison"] = comparison_table(runs, keys, cases, changes_of(cases))
    elif experiment.kind == "rules":
        tables |= rule_tables(runs, cases, changes_of(cases), rank_combinations(cases))
    elif experiment.kind == "frontier":
        tables["frontier"] = tables["frontier"].assign(best_buy=tables["frontier"]["unbeaten"])
    return experiment


def _runs_by_cell(experiment: Experiment) -> pd.DataFrame:
    runs = experiment.runs
    if experiment.kind == "frontier":
        runs = runs[runs["replicate"] >= experiment.facts["replicates"]]
    runs = runs.set_axis(runs.groupby(experiment.facts["varied"], sort=False, dropna=False).ngroup())
    return paired(runs, runs.index.nunique()) if experiment.kind in _PAIRED else runs


def _completed_runs(experiment: Experiment) -> pd.DataFrame:
    scenarios, rows = stored_scenarios(experiment), []
    for _, table in experiment.daily().groupby("run"):
        daily = {name: column.to_numpy() for name, column in table.items()}
        scenario = scenarios[daily.get("scenario", [""])[0]]
        people, scale = table.iloc[0][_STATES].sum(), daily.get("city.scale", [scenario.city.scale])[0]
        city = scenario.city.model_copy(update={"population": int(people), "scale": int(scale)})
        scenario = scenario.model_copy(update={"city": city, "days": len(table)})
        rows.append(outcomes_of_run(daily, scenario) | signs_of_run(daily, scenario))
    added = pd.DataFrame(rows)
    return experiment.runs.join(added[added.columns.difference(experiment.runs.columns)])
