"""The slow work, which runs beside the dashboard on a copy of what it needs: the fit and the ranking."""

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import pandas as pd

from abm.app.figures import listed
from abm.comparison.fitting import fit
from abm.experiments.policies import compare_rules, ideal_rules, with_rules
from abm.experiments.result import Experiment
from abm.experiments.statistics import changes_of
from abm.experiments.stored_results import stored_cases
from abm.reports.numbers import of_cost, of_effect, of_mean
from abm.reports.rule_sections import CREDITED, verdict
from abm.results.results import Results
from abm.scenario.labels import RULE_LABELS
from abm.scenario.rules import RULE_NAMES
from abm.scenario.settings import Scenario
from abm.scenario.timeline import days_due, stages
from abm.simulation.responses import obeyed
from abm.translation import Message, tr

LEAST_DAYS_TO_FIT = 14
_MOST_SECONDS_TO_FIT = 20
_FITTED_CURVES = {"S": "susceptible", "infected": "infected", "R": "recovered"}


class _Cancelled(BaseException):
    pass


class Job:
    """Work on a thread. `work` is given a function for reporting progress, which ends it if cancelled.

    Attributes:
        progress: The arguments of the last report.
        result, error: One of them is set when it has ended.
    """

    def __init__(self, work: Callable[[Callable[..., None]], Any], tell: Callable[[], None]) -> None:
        self.progress: tuple[Any, ...] = ()
        self.result: Any = None
        self.error: Exception | None = None
        self._tell, self._cancelled = tell, False
        self.thread = threading.Thread(target=self._run, args=(work,), name="abm-job", daemon=True)

    @property
    def running(self) -> bool:
        """Whether it is yet to end."""
        return self.result is None and self.error is None

    def cancel(self) -> None:
        """It tells nothing more, and stops at its next report."""
        self._cancelled = True

    def _run(self, work: Callable[[Callable[..., None]], Any]) -> None:
        with suppress(_Cancelled):
            try:
                self.result = work(self._report)
            except Exception as error:
                self.error = error.with_traceback(None)
            self._report()

    def _report(self, *progress: Any) -> None:
        if self._cancelled:
            raise _Cancelled
        self.progress = progress
        self._tell()


def fit_sair(results: Results, report: Callable[..., None]) -> dict[str, Any]:
    """The fitted curves, by the names of the city's own."""
    found = fit(results, "sair", max_seconds=_MOST_SECONDS_TO_FIT, progress=report)
    curves, r0 = found.curves.groupby("series")["fitted"], found.estimates.loc["R0"]
    return {
        "curves": {
            name: listed(curves.get_group(series).to_numpy())
            for series, name in _FITTED_CURVES.items()
            if series in curves.groups
        },
        "last_day": int(results.daily["day"].max()),
        "error": found.error,
        "r0": found.r0,
        "city_r0": None if pd.isna(r0["city"]) else float(r0["city"]),
        "determined": bool(r0["determined"]),
    }


def rank_rules(scenario: Scenario, report: Callable[..., None]) -> tuple[Scenario, Experiment]:
    """The scenario that has all five, and what `abm rules` finds on a few replicates."""
    replicates = 5 if scenario.city.simulated <= 100_000 else 2
    experiment = compare_rules(scenario, replicates, progress=report)
    return with_rules(scenario, dict.fromkeys(RULE_NAMES, True)), experiment


def ranking_view(job: Job | None) -> dict[str, Any] | None:
    """Its progress, or its table, in the reader's language."""
    if job is None or job.error:
        return None
    if job.result is None:
        done, total = job.progress or (0, 0)
        return {
            "done": done,
            "total": total,
            "text": tr("{done} of {total} runs", done=done, total=total or "…"),
        }
    scenario, experiment = job.result
    table, cases = experiment.combinations.sort_values("rank"), stored_cases(experiment)
    changes, ideal = changes_of(cases), ideal_rules(scenario)
    rows = [
        {
            "rules": [bool(row[name]) for name in RULE_NAMES],
            "cells": [
                *(_shown(of_effect(changes[at][name].negated, name)) for name in CREDITED[:2]),
                *(_shown(of_cost(changes[at][name])) for name in CREDITED[2:]),
            ],
            "best": bool(row["best_buy"]),
            "verdict": _shown(verdict(row)),
            "unfinished": bool(row["still_running"]),
        }
        for at, row in table.iterrows()
    ]
    lead = tr(
        "Expected deaths with no rule: {deaths}. Each row is set against that, over the whole run, on the "
        "same {replicates} replicates. The leader is the cheapest that averts 90 % of the most that any "
        "does.",
        deaths=of_mean(cases[0].estimates["expected_deaths"], "expected_deaths"),
        replicates=len(cases[0]),
    )
    tie = tr("The lead is a tie: these replicates cannot settle it. The command abm rules runs more.")
    said_by_the_dialog = (*ideal, *(own for own in experiment.warnings if "still_running" in own))
    return {
        "lead": f"{lead} {tie}" if any(table["tied"]) else lead,
        "terms": [{"name": tr(RULE_LABELS[name]), "terms": _terms(scenario, name)} for name in RULE_NAMES],
        "rows": rows,
        "ideal": bool(ideal),
        "uneven": len({tuple(days_due(scenario)[f"rules.{name}"]) for name in RULE_NAMES}) > 1,
        "warnings": [_shown(own) for own in experiment.warnings if own not in said_by_the_dialog],
    }


def _shown(text: str) -> str:
    """A message is translated, and plain text stays as it is."""
    return tr(Message(text))


def _terms(scenario: Scenario, name: str) -> str:
    key = f"rules.{name}"
    rule, due = scenario.value(key), days_due(scenario)[key]
    first = min(due, default=None)
    if first is None:
        return tr("has no day within the run")
    *_, current = (own for day, own in stages(scenario) if day <= first)
    terms = {
        "first": first,
        "last": max(due),
        "share": round(100 * obeyed(due[first].compliance, current, 0)),
    }
    varies = rule.trigger.signal or len(set(due.values())) > 1 or len(due) <= max(due) - first
    if varies or current.behavior.fatigue or current.economy.enabled:
        return tr("holds from day {first} to day {last}, obeyed by {share} % at first; this varies", **terms)
    return tr("holds from day {first} to day {last}, obeyed by {share} %", **terms)
