"""`abm.compare_rules`: the 32 combinations on the same replicates, so that they see the same luck."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from abm.arguments import whole_number
from abm.execution.cells import Cell
from abm.execution.options import Options, replicates_of, require_few_enough
from abm.experiments.advice import of_rules
from abm.experiments.base import ExperimentRunner, scenario_to_run
from abm.experiments.ranking import Ranking, is_part, rank_combinations
from abm.experiments.result import Experiment
from abm.experiments.robustness import robustness, with_pins
from abm.experiments.shapley import shapley_tables
from abm.experiments.statistics import (
    cases_of,
    changes_of,
    comparison_table,
    paired,
    require_costs,
    warnings_of_runs,
)
from abm.kernels.columns import Array
from abm.results.estimates import Case, Estimates
from abm.scenario.assumptions import USUAL_DRAWS, with_assumptions
from abm.scenario.files import ScenarioSource, read_scenario
from abm.scenario.labels import RULE_LABELS
from abm.scenario.overrides import plain
from abm.scenario.rules import RULE_NAMES, RuleSettings
from abm.scenario.settings import MAX_RUNS, Scenario
from abm.scenario.timeline import days_due, stages
from abm.scenario.warnings import scenario_warnings
from abm.translation import in_words, joined, msg, number

_CELLS = [
    {name: bool(number >> rule & 1) for rule, name in enumerate(RULE_NAMES)}
    for number in range(1 << len(RULE_NAMES))
]
_NAMES = ["+".join(str(rule) for rule, on in enumerate(cell.values(), 1) if on) or "none" for cell in _CELLS]
_FIRST_REPLICATES, _MOST_REPLICATES = 10, 80
_COVERED = "rule 1 already"  # untranslated: looked for in the English text
_BACKFIRING = 0.1
"""As a share of the infections with no rule."""


def compare_rules(
    scenario: ScenarioSource = "town",
    replicates: int | None = None,
    *,
    max_replicates: int | None = None,
    assumptions: bool = False,
    **options: Any,
) -> Experiment:
    """Rank all 32 combinations of the five rules by expected deaths and cost, as `abm rules` does.

    Each rule keeps the scenario's days, trigger and compliance; its measures and programs hold throughout.
    The tables are `combinations`, `credit`, `pairs` and `runs`.

    Args:
        scenario: Anything that `load_scenario` takes.
        replicates: Left out, it starts with 10, or with the scenario's own if it has several.
        max_replicates: Replicates are doubled until the leader is settled, up to this many. Left out: 80; or,
            if `replicates` is given, no more than those.
        assumptions: Let each replicate draw the assumed settings, as `with_assumptions` does. There are then
            40 replicates unless you say otherwise, and the tables `assumptions` and `draws`.
        **options: As in `sweep`.
    """
    base = scenario_to_run(scenario, options)
    if assumptions:
        base = read_scenario(
            base, {"assumptions": with_assumptions(with_rules(base, _CELLS[-1])).assumptions}
        )
    require_costs(msg("Ranking the rules"), base)
    count = replicates_of(base, replicates, USUAL_DRAWS if base.assumptions else _FIRST_REPLICATES)
    if max_replicates is None:
        most = max(count, _MOST_REPLICATES) if replicates is None and not base.assumptions else count
    else:
        most = whole_number("max_replicates", max_replicates, 1 if replicates is None else count, MAX_RUNS)
        count = min(count, most)
    require_few_enough(len(_CELLS) * most, msg("32 combinations of {most:,} replicates", most=most))
    with ExperimentRunner(
        "rules", {"": base}, with_pins(partial(with_rules, base)), RULE_NAMES, Options.of(options)
    ) as runner:
        runner.check(_CELLS)
        all_five = with_rules(base, _CELLS[-1])
        # That rule 1 covers another is one of the things which the result shows.
        runner.warn(*(own for own in scenario_warnings(all_five) if _COVERED not in own))
        while True:
            runner.run([(cell, range(count)) for cell in _CELLS])
            stored = runner.stored()[: len(_CELLS)]
            runs = runner.table(stored)
            complete = paired(runs, len(_CELLS))
            cases = cases_of(complete, runner.of_ensemble)
            ranking = rank_combinations(cases)
            if count >= most or not ranking.tied:
                break
            count = min(2 * count, most)
        changes = changes_of(cases)
        effects: dict[str, Estimates] = {
            msg("the effect of {rules}", rules=name): own for name, own in zip(_NAMES, changes, strict=True)
        }
        names = [
            msg("the case with no rule"),
            *(msg("combination {rules}", rules=name) for name in _NAMES[1:]),
        ]
        runner.warnings += warnings_of_runs(names, cases, msg("combinations"), effects)
        infections = complete["infections"].to_numpy(dtype=float).reshape(len(_CELLS), -1).T
        runner.warnings += [*ideal_rules(all_five), *_backfiring(_NAMES, infections, all_five)]
        tables = rule_tables(complete, cases, changes, ranking) | {"runs": runs}
        facts = {"replicates": len(cases[0]), "terms": _terms(all_five)}
        if base.assumptions:
            advice = of_rules(complete, _NAMES, ranking.leader)
            more_tables, more_facts = robustness(advice, complete, _CELLS, [base], runner)
            tables, facts = tables | more_tables, facts | more_facts
        return runner.finish(stored, tables, facts)


def rule_tables(
    complete: pd.DataFrame, cases: Sequence[Case], changes: Sequence[Estimates], ranking: Ranking
) -> dict[str, pd.DataFrame]:
    """`combinations`, `credit` and `pairs`, from paired runs and what was found of their cases."""
    table = comparison_table(complete, list(RULE_NAMES), cases, changes)
    table.insert(len(RULE_NAMES), "rules", _NAMES)
    table = table.assign(
        best_buy=table.index.isin(ranking.best_buys),
        rank=np.argsort(ranking.order) + 1,
        tied=table.index.isin([ranking.leader, *ranking.tied] if ranking.tied else []),
    )
    return {"combinations": table, **shapley_tables(cases, RULE_NAMES)}


def ideal_rules(scenario: Scenario) -> list[str]:
    """Warnings, if some rules are on terms that no real one has."""
    due, ideal, obeyed = days_due(scenario), [], []
    for name in RULE_NAMES:
        days = due[f"rules.{name}"].values()
        if len(days) == scenario.days and all(own.compliance == 1 and not own.trigger.signal for own in days):
            ideal.append(RULE_LABELS[name])
        elif {own.compliance for own in days} == {1}:
            obeyed.append(RULE_LABELS[name])
    return [
        msg(
            "These rules hold on every day and are obeyed by all, which flatters them: {rules}. Give each a "
            "first_day and a compliance in the scenario.",
            rules=joined(", ", ideal),
        )
    ] * bool(ideal) + fully_obeyed(obeyed)


def fully_obeyed(rules: list[str]) -> list[str]:
    """A warning of these, if there are any."""
    return [
        msg(
            "These rules compete at a compliance of 100 %, obeyed by all, which flatters them: {rules}. Give "
            "each a compliance in the scenario.",
            rules=joined(", ", rules),
        )
    ] * bool(rules)


def _backfiring(names: list[str], infections: Array, scenario: Scenario) -> list[str]:
    """A warning, if some combination has many more infections than a part of it. Rows are replicates."""
    mean = infections.mean(axis=0)
    parts = [(whole, part) for whole in range(len(names)) for part in range(whole) if is_part(part, whole)]
    whole, part = max(parts, key=lambda pair: mean[pair[0]] - mean[pair[1]])
    if mean[whole] - mean[part] <= _BACKFIRING * mean[0]:
        return []
    more = infections[:, whole] - infections[:, part]
    due = days_due(scenario)
    lifted = any(
        scenario.days - 1 not in days or days[scenario.days - 1].trigger.signal
        for rule, name in enumerate(RULE_NAMES)
        if whole >> rule & 1 and (days := due[f"rules.{name}"])
    )
    cause = (
        msg(
            "Those whom a rule spares can still be infected when it is lifted, so a stricter one may be "
            "followed by a larger wave. Whether the virus lasts until then is partly luck, which more "
            "replicates even out."
        )
        if lifted
        else msg("No rule is lifted, so this is likely luck, which more replicates even out.")
    )
    return [
        msg(
            "More rules avert less: {combination} has {infections:,.0f} more infections than {part} on "
            "average, and more in {count} of {replicates} replicates.",
            combination=names[whole],
            infections=more.mean(),
            part=names[part],
            count=(more > 0).sum(),
            replicates=len(more),
        )
        + " "
        + cause
    ]


def with_rules(scenario: Scenario, on: Cell) -> Scenario:
    """A rule that is on keeps any switching by the scenario's changes. One that it lacks is enabled."""
    given, switches = plain(scenario), {}
    for name in RULE_NAMES:
        key = f"rules.{name}.enabled"
        if not (on[name] and any(current.value(key) for _, current in stages(scenario))):
            switches[key] = on[name]
    for change in given.get("changes", ()):
        change["set"] = {key: value for key, value in change["set"].items() if key not in switches}
    members = given.pop("ensemble", [])
    switched = read_scenario(given, switches)
    return switched.model_copy(update={"ensemble": tuple(members)}) if members else switched


def _terms(scenario: Scenario) -> dict[str, str]:
    """How each rule was applied, in words."""
    due = days_due(with_rules(scenario, dict.fromkeys(RULE_NAMES, True)))
    return {name: _terms_of(scenario, f"rules.{name}", due[f"rules.{name}"]) for name in RULE_NAMES}


def _terms_of(scenario: Scenario, key: str, days: Mapping[int, RuleSettings]) -> str:
    firsts, lasts = ([day for day in days if day + step not in days] for step in (-1, 1))
    spells = in_words(_from_to(first, last) for first, last in zip(firsts, lasts, strict=True))
    shares = sorted({own.compliance for own in days.values()}) or [0]
    low, high = (number(shares[end], ".0%") for end in (0, -1))
    obeyed = low if low == high else _from_to(low, high)
    terms = [
        msg("days {spells}, obeyed by {share}", spells=spells, share=obeyed)
        if days
        else msg("no day of the run")
    ]
    signals = sorted({own.trigger.signal for own in days.values() if own.trigger.signal})
    terms += [msg("on a trigger of {signal}", signal=signal) for signal in signals]
    if any(own.startswith(f"{key}.") for change in scenario.changes for own in change.set):
        terms.append(msg("with changes"))
    return joined(", ", terms)


def _from_to(low: object, high: object) -> str:
    return msg("{low} to {high}", low=low, high=high)
