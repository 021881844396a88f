"""The slow work, which runs beside the dashboard on a copy of what it needs: the fit and the ranking."""

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import pandas as pd

from abm.app.figures import listed
from abm.app.words import Words, written
from abm.comparison.fitting import fit
from abm.experiments.policies import compare_rules, ideal_rules, with_rules
from abm.policy.responses import obeyed
from abm.results.results import Results
from abm.scenario.rules import RULE_NAMES
from abm.scenario.settings import Scenario
from abm.scenario.timeline import days_due, stages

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


def rank_rules(scenario: Scenario, report: Callable[..., None]) -> tuple[Scenario, pd.DataFrame]:
    """The combinations in the order of `abm rules`, after the scenario that has all five."""
    replicates = 5 if scenario.city.simulated <= 100_000 else 2
    experiment = compare_rules(scenario, replicates, progress=report)
    order = {"best_buy": False, "deaths_change": True, "work_days_lost": True}
    table = experiment.combinations.sort_values(list(order), ascending=list(order.values()), kind="stable")
    return with_rules(scenario, dict.fromkeys(RULE_NAMES, True)), table


def ranking_view(job: Job | None, words: Words) -> dict[str, Any] | None:
    """Its progress, or its table."""
    if job is None or job.error:
        return None
    say = words["ranking"]
    if job.result is None:
        done, total = job.progress or (0, 0)
        return {"done": done, "total": total, "text": say["progress"].format(done=done, total=total or "…")}
    scenario, table = job.result

    def averted(row: pd.Series, outcome: str) -> str:
        mean, high = row[f"{outcome}_change"], row[f"{outcome}_change_high"]
        digits = "z,.1f" if table[outcome].max() < 1000 else "z,.0f"
        return f"{written(-mean, words, digits)} ± {written(high - mean, words, digits)}"

    rows = [
        {
            "rules": [row[name] for name in RULE_NAMES],
            "cells": [
                *(averted(row, outcome) for outcome in ("deaths", "infections")),
                *(
                    written(row[f"{cost}_change"], words, "z,.0f")
                    for cost in ("work_days_lost", "school_days_lost")
                ),
            ],
            "best": row["best_buy"],
            "unfinished": row["still_running"] > 0,
        }
        for row in table.to_dict("records")
    ]
    none = table[table["rules"] == "none"].iloc[0]
    lead = say["lead"].format(deaths=written(none["deaths"], words, ",.1f"), replicates=none["replicates"])
    return {
        "lead": lead,
        "terms": [_terms(scenario, name, words) for name in RULE_NAMES],
        "rows": rows,
        "ideal": bool(ideal_rules(scenario)),
        "uneven": len({tuple(days_due(scenario)[f"rules.{name}"]) for name in RULE_NAMES}) > 1,
    }


def _terms(scenario: Scenario, name: str, words: Words) -> dict[str, str]:
    say, key = words["ranking"], f"rules.{name}"
    rule, due = scenario.value(key), days_due(scenario)[key]
    first = min(due, default=None)
    if first is None:
        return {"name": words["rules"][name], "terms": say["never"]}
    *_, current = (own for day, own in stages(scenario) if day <= first)
    share = obeyed(due[first].compliance, current, 0)
    terms = say["terms"].format(first=first, last=max(due), share=round(100 * share))
    varies = rule.trigger.signal or len(set(due.values())) > 1 or len(due) <= max(due) - first
    varies = varies or current.behavior.fatigue or current.economy.enabled
    return {"name": words["rules"][name], "terms": terms + say["varies"] * bool(varies)}
