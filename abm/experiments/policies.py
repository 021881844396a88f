"""`abm.compare_rules`: the 32 combinations on the same replicates, so that they see the same luck."""

from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from abm.experiments.credit import interactions, shapley
from abm.experiments.result import Experiment
from abm.experiments.runner import Cell, Options, Runner, replicates_of, require_few_enough
from abm.experiments.statistics import LABELS, interval, paired, summarize, unbeaten, unfinished, with_changes
from abm.kernels.columns import Array
from abm.scenario.cautions import cautions
from abm.scenario.files import ScenarioSource, read_scenario
from abm.scenario.overrides import plain
from abm.scenario.rules import RULE_NAMES
from abm.scenario.settings import Scenario
from abm.scenario.timeline import days_due, stages

TRADE_OFF = ["deaths", "work_days_lost", "school_days_lost"]
_USUAL_REPLICATES = 10
_NEGLIGIBLE = 0.01
"""As a share of an outcome's range over the combinations."""
_BACKFIRING = 0.1
"""As a share of the infections with no rule."""


def compare_rules(
    scenario: ScenarioSource = "town", replicates: int | None = None, **options: Any
) -> Experiment:
    """Run all 32 combinations of the five rules, as `abm rules` does.

    Each rule keeps the scenario's days, trigger and compliance; its measures and programs hold throughout.
    The tables are `combinations`, `credit`, `pairs` and `runs`.

    Args:
        scenario: Anything that `load_scenario` takes.
        replicates: Left out: 10, or the scenario's own if it has several.
        **options: As in `sweep`.
    """
    base, count = read_scenario(scenario), len(RULE_NAMES)
    replicates = replicates_of(base, replicates, _USUAL_REPLICATES)
    cells = [
        {name: bool(number >> rule & 1) for rule, name in enumerate(RULE_NAMES)}
        for number in range(1 << count)
    ]
    require_few_enough(len(cells) * replicates, f"32 combinations of {replicates:,} replicates")
    with Runner("rules", {"": base}, partial(with_rules, base), RULE_NAMES, Options.of(options)) as runner:
        runner.check(cells, warn=False)
        all_five = with_rules(base, cells[-1])
        for caution in cautions(all_five):
            if "rule 1 already" not in caution:  # That is one of the things which the result shows.
                runner.warn(caution)
        runner.run([(cell, range(replicates)) for cell in cells])
        stored = runner.stored()
        runs = runner.table(stored)
        (complete, values), wide = paired(runs, len(cells)), runner.of_ensemble
        table = with_changes(summarize(complete, list(RULE_NAMES), wide), values, wide)
        numbers = [" ".join(str(rule + 1) for rule, on in enumerate(cell.values()) if on) for cell in cells]
        table.insert(count, "rules", [own.replace(" ", "+") or "none" for own in numbers])
        table["best_buy"] = _best_buys(table)
        runner.warnings += [*unfinished(table, "combinations"), *ideal_rules(all_five)]
        runner.warnings += _backfiring(list(table["rules"]), values, all_five)
        credit = _long(shapley(values, count), pd.DataFrame({"rule": RULE_NAMES}), wide)
        tables = {
            "combinations": table,
            "credit": credit,
            "pairs": _pairs(values, credit, wide),
            "runs": runs,
        }
        return runner.finish(stored, tables, {"replicates": len(values), "terms": _terms(all_five)})


def ideal_rules(scenario: Scenario) -> list[str]:
    """A warning, if some rules are on terms that no real one has."""
    due, ideal = days_due(scenario), []
    for number, name in enumerate(RULE_NAMES, 1):
        days = due[f"rules.{name}"].values()
        if len(days) == scenario.days and all(own.compliance == 1 and not own.trigger.signal for own in days):
            ideal.append(f"{number} ({name})")
    return [
        f"These rules hold on every day and are obeyed by all, which flatters them: {', '.join(ideal)}. "
        "Give each a first_day and a compliance in the scenario."
    ] * bool(ideal)


def _backfiring(names: list[str], values: Array, scenario: Scenario) -> list[str]:
    """A warning, if some combination has many more infections than a part of it."""
    infections = values[:, :, list(LABELS).index("infections")]
    mean = infections.mean(axis=0)
    parts = [(whole, part) for whole in range(len(names)) for part in range(whole) if whole & part == part]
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
        "Those whom a rule spares can still be infected when it is lifted, so a stricter one may be followed "
        "by a larger wave. Whether the virus lasts until then is partly luck"
        if lifted
        else "No rule is lifted, so this is likely luck"
    )
    return [
        f"More rules avert less: {names[whole]} has {more.mean():,.0f} more infections than {names[part]} on "
        f"average, and more in {(more > 0).sum()} of {len(more)} replicates. {cause}, which more replicates "
        "even out."
    ]


def _best_buys(table: pd.DataFrame) -> Array:
    """Those that no other beats; less any that a cheaper or simpler one all but equals."""
    points = table[TRADE_OFF].to_numpy()
    scaled = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-9) / _NEGLIGIBLE
    order = np.lexsort((table[list(RULE_NAMES)].sum(axis=1), scaled[:, 1:].sum(axis=1).round()))
    best = np.zeros(len(table), dtype=bool)
    for at in order[unbeaten(points)[order]]:
        best[at] = not (scaled[best] <= scaled[at] + 1).all(axis=1).any()
    return best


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
    terms = {}
    for name in RULE_NAMES:
        rule, key = scenario.value(f"rules.{name}"), f"rules.{name}."
        days = scenario.days_of(rule)
        terms[name] = f"days {days.start} to {days.stop - 1}, obeyed by {rule.compliance:.0%}"
        terms[name] += f", on a trigger of {rule.trigger.signal}" * bool(rule.trigger.signal)
        terms[name] += ", with changes" * any(
            own.startswith(key) for change in scenario.changes for own in change.set
        )
    return terms


def _long(effects: Array, names: pd.DataFrame, of_ensemble: bool) -> pd.DataFrame:
    """From replicate, one of `names` and outcome → an effect, to a row for each of the last two."""
    ends = zip(("effect", "low", "high"), interval(effects, of_ensemble), strict=True)
    table = names.merge(pd.DataFrame({"outcome": list(LABELS)}), how="cross")
    return table.assign(**{name: own.ravel() + 0.0 for name, own in ends})


def _pairs(values: Array, credit: pd.DataFrame, of_ensemble: bool) -> pd.DataFrame:
    pairs = _long(
        interactions(values, len(RULE_NAMES)),
        pd.DataFrame(combinations(RULE_NAMES, 2), columns=["rule", "other"]),
        of_ensemble,
    )
    effects = credit.set_index(["rule", "outcome"])["effect"]
    one, other = (
        np.sign(effects[list(zip(pairs[own], pairs["outcome"], strict=True))].to_numpy())
        for own in ("rule", "other")
    )
    clear = (pairs["low"] * pairs["high"] > 0) & (one == other) & (one != 0)
    relation = np.where(np.sign(pairs["effect"]) == one, "reinforce", "overlap")
    return pairs.assign(
        relation=np.select([clear, pairs["effect"] == 0], [relation, "independent"], "unclear")
    )
