"""`abm.frontier`."""

import itertools
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from abm.arguments import whole_number
from abm.errors import InputError, RunError
from abm.execution.cells import Cell, as_json, described, with_values
from abm.execution.options import require_few_enough
from abm.execution.store import WINNERS
from abm.experiments.base import ExperimentRunner, scenario_to_run
from abm.experiments.policies import fully_obeyed
from abm.experiments.policy_space import Limit, Space, excess, read_limits
from abm.experiments.ranking import Differences
from abm.experiments.result import Experiment
from abm.experiments.statistics import cases_of, known_outcome, paired, summarize, unbeaten, warnings_of_runs
from abm.kernels.columns import Array
from abm.policy.arguments import threshold
from abm.results.outcomes import EXPECTED
from abm.scenario.files import ScenarioSource, read_scenario, to_short_toml
from abm.scenario.settings import MAX_RUNS, RULE_KEYS, Scenario
from abm.scenario.timeline import days_due, stages
from abm.translation import msg

_UNUSABLE = (1e30, 1e30, 1e30)
_IDLE_GENERATIONS = 100


def frontier(
    scenario: ScenarioSource = "town",
    vary: Mapping[str, Any] | None = None,
    replicates: int | None = None,
    *,
    health: str = "deaths",
    cost: str = "work_days_lost+school_days_lost",
    limits: str | Iterable[str] = (),
    assurance: float = 0.9,
    budget: int = 300,
    fresh_replicates: int = 20,
    **options: Any,
) -> Experiment:
    """Search for the policies that no other beats on both health and cost, as `abm frontier` does.

    The tables are `frontier` (the winners, on fresh replicates), `policies` (all that were tried) and `runs`.

    Args:
        scenario: Anything that `load_scenario` takes. It sets compliance, and all else that is not varied.
        vary: As in `sweep`. Left out: the five rules, with their days, strengths and triggers.
        replicates: Of each policy in the search. Left out: 5.
        health, cost: The two outcomes to lower. Each may be a sum, like "deaths+bed_days". Deaths and
            admissions are measured by the expected ones, which have less noise.
        limits: Such as "intensive_care_overflow_days<=0".
        assurance: The share of a policy's replicates that must keep the limits.
        budget: The most policies to try. If there are no more than that, all are.
        fresh_replicates: On which the winners are run again.
        **options: As in `sweep`.
    """
    base = scenario_to_run(scenario, options)
    space = Space(base, vary)
    aims = {
        name: [
            EXPECTED.get(known_outcome(own, base, space.levels), own)
            for own in map(str.strip, str(text).split("+"))
        ]
        for name, text in (("health", health), ("cost", cost))
    }
    if aims["health"] == aims["cost"]:
        raise InputError(
            msg("health and cost are both {health}, so there is nothing to weigh.", health=health)
        )
    if not threshold("assurance", assurance):
        raise InputError(msg("assurance is 0, so no limit would count. Give a share like 0.9."))
    replicates = whole_number("replicates", 5 if replicates is None else replicates, 1, MAX_RUNS)
    budget = whole_number("budget", budget, 4, MAX_RUNS)
    fresh = whole_number("fresh_replicates", fresh_replicates, 2, 10_000)
    require_few_enough(
        min(budget, space.size) * replicates,
        msg("{budget:,} policies of {replicates:,} replicates", budget=budget, replicates=replicates),
    )
    bounds = read_limits(limits, base, space.levels)
    with ExperimentRunner.varying("frontier", base, space.levels, options) as runner:
        search = _Search(runner, base, space, aims, bounds, assurance, replicates, budget)
        search.run()
        tried = [(cell, range(replicates)) for cell in search.cells]
        policies = search.scored(runner.table(tried))
        policies["winner"] = _winners(policies)
        winners = policies[policies["winner"]].sort_values(["cost", "health"]).index.tolist()
        again = [(search.cells[at], range(replicates, replicates + fresh)) for at in winners]
        runner.run(again)
        fresh_runs = runner.table(again)
        table = search.scored(fresh_runs)
        table.insert(0, "policy", [f"policy-{at + 1:02}" for at in table.index])
        table["unbeaten"] = _winners(table, ties=True) & table["keeps_limits"]
        table["best_buy"] = _best_buys(table, fresh_runs, aims)
        for aim in aims:
            table[f"{aim}_in_search"] = policies.loc[winners, aim].reset_index(drop=True)
        runner.warnings += [*_warnings(policies, table), *_fully_obeyed(base, search.cells)]
        cases = cases_of(fresh_runs, runner.of_ensemble)
        runner.warnings += warnings_of_runs(table["policy"], cases, msg("winners"))
        texts = {
            f"{WINNERS}/{name}.toml": _as_file(base, again[at][0], name)
            for at, name in table["policy"].items()
        }
        facts = {
            **aims,
            "limits": [f"{own.outcome} <= {own.bound:g}" for own in bounds],
            "assurance": assurance,
            "exhaustive": search.exhaustive,
            "replicates": replicates,
        }
        tables = {"frontier": table, "policies": policies, "runs": runner.table([*tried, *again])}
        return runner.finish([*tried, *again], tables, facts, texts)


@dataclass
class _Search:
    """It is repeatable, so after a crash it retraces its steps through the stored runs."""

    _runner: ExperimentRunner
    _base: Scenario
    _space: Space
    _aims: dict[str, list[str]]
    _limits: list[Limit]
    _assurance: float
    _replicates: int
    _budget: int
    _scores: dict[str, tuple[float, ...]] = field(default_factory=dict)
    _idle: int = 0
    cells: list[Cell] = field(default_factory=list)
    exhaustive: bool = False

    def run(self) -> None:
        space = self._space
        self._check_levels()
        counts = [len(own) for own in space.levels.values()]
        if space.size <= 50 * self._budget:
            every = np.array(list(itertools.product(*map(range, counts))))
            self.exhaustive = len({as_json(space.policy(own)) for own in every}) <= self._budget
        if self.exhaustive:
            self._judge(every)
        else:
            from abm.experiments.evolution import evolve

            # The population does not follow the budget, so that a larger budget carries the same search on.
            evolve(counts, min(max(2 * len(counts), 12), 32), self._base.seed, self._judge)
        if not self.cells:
            raise InputError(msg("None of the policies tried is a valid scenario."))

    def scored(self, runs: pd.DataFrame) -> pd.DataFrame:
        """A row for each cell, with its two objectives and how it keeps the limits."""
        cases = cases_of(runs, self._runner.of_ensemble)
        table = summarize(runs, list(self._space.levels), cases)
        aims = [case.summed(self._aims).estimates for case in cases]
        columns = {
            f"{name}{end}": [own[name][at] for own in aims]
            for name in self._aims
            for at, end in enumerate(("", "_low", "_high"))
        }
        over = excess(runs, self._limits, self._assurance)
        within = (
            excess(runs.reset_index(drop=True), self._limits, 1).eq(0).groupby(runs.index.to_numpy()).mean()
        )
        added = pd.DataFrame(columns, table.index).assign(
            excess=over, within_limits=within, keeps_limits=over == 0
        )
        keys = len(self._space.levels)
        return pd.concat([table.iloc[:, :keys], added, table.iloc[:, keys:]], axis=1)

    def _check_levels(self) -> None:
        """A level that is wrong in itself is refused. Those that only clash are just not tried."""
        last = {key: own[-1] for key, own in self._space.levels.items()}
        first = {key: own[0] for key, own in self._space.levels.items()}
        valid = []
        for probe in self._space.probes():
            for others in ({}, last, first):
                with suppress(InputError):
                    with_values(self._base, others | probe)
                    valid.append(others | probe)
                    break
            else:
                with_values(self._base, probe)
        self._runner.check_design(valid, probes=True)
        for key in self._space.levels:  # What a switch that is varied makes idle is no mistake.
            owner = ".".join(key.split(".")[:2])
            if (
                owner in RULE_KEYS.values()
                and f"{owner}.enabled" not in self._space.levels
                and not any(own.value(owner).enabled for _, own in stages(self._base))
            ):
                self._runner.warn(msg("{key} has no effect: {owner}.enabled is false.", key=key, owner=owner))

    def _judge(self, points: Array) -> Array | None:
        if len(self.cells) >= self._budget or self._idle > _IDLE_GENERATIONS:
            return None
        cells = [self._space.policy(own) for own in points]
        new: list[Cell] = []
        for cell in cells:
            if as_json(cell) not in self._scores and len(self.cells) + len(new) < self._budget:
                self._scores[as_json(cell)] = _UNUSABLE
                with suppress(InputError):
                    with_values(self._base, cell)
                    new.append(cell)
        self._idle = 0 if new else self._idle + 1
        if new:
            self.cells += new
            wanted = [(cell, range(self._replicates)) for cell in new]
            to_come = 0 if self.exhaustive else (self._budget - len(self.cells)) * self._replicates
            self._runner.run(wanted, to_come)
            with suppress(RunError):
                table = self.scored(self._runner.table(wanted))
                for at, *scores in table[["health", "cost", "excess"]].itertuples():
                    self._scores[as_json(new[at])] = tuple(scores)
        return np.array([self._scores.get(as_json(cell), _UNUSABLE) for cell in cells])


def _winners(policies: pd.DataFrame, ties: bool = False) -> pd.Series:
    """Among those that keep the limits, or else come nearest to it."""
    nearest = policies[policies["excess"] == policies["excess"].min()]
    if not ties:  # Of policies with the same results, the one with the fewest settings.
        settings = (nearest.loc[:, :"health"].astype(str) != "").sum(axis=1)
        nearest = nearest.loc[settings.sort_values(kind="stable").index].drop_duplicates(["health", "cost"])
    best = nearest.index[unbeaten(nearest[["health", "cost"]].to_numpy())]
    return pd.Series(policies.index.isin(best), policies.index)


def _best_buys(winners: pd.DataFrame, runs: pd.DataFrame, aims: dict[str, list[str]]) -> pd.Series:
    """Of the unbeaten, those that the fresh runs can tell from every cheaper best buy."""
    apart = Differences(cases_of(paired(runs, len(winners))), aims)
    candidates = [int(at) for at in np.argsort(apart.means[:, 1]) if winners["unbeaten"].iloc[at]]
    return pd.Series(np.isin(np.arange(len(winners)), apart.best_buys(candidates)), winners.index)


def _fully_obeyed(base: Scenario, cells: list[Cell]) -> list[str]:
    """A warning, if the search chose among rules that nobody breaks."""
    varied = {name for cell in cells for name in cell}
    competing = {key for key in RULE_KEYS.values() if any(name.startswith(f"{key}.") for name in varied)}
    ideal: set[str] = set()
    for cell in cells:
        if ideal != competing:
            due = days_due(with_values(base, cell))
            ideal |= {key for key in competing if {own.compliance for own in due[key].values()} == {1}}
    return fully_obeyed(sorted(ideal))


def _warnings(policies: pd.DataFrame, winners: pd.DataFrame) -> list[str]:
    if not policies["keeps_limits"].any():
        return [msg("No policy that was tried keeps the limits. The winners are those that come nearest.")]
    failing = int((~winners["keeps_limits"]).sum())
    return [
        msg(
            "{count} of {total} winners kept the limits in the search by luck, and do not on fresh "
            "replicates. More replicates in the search would choose better.",
            count=failing,
            total=len(winners),
        )
    ] * (failing > 0)


def _as_file(base: Scenario, cell: Cell, name: str) -> str:
    # untranslated: the text of a scenario file
    labels = {
        "name": f"{base.name}: {name}"[:200],
        "description": f"Found by abm frontier: {described(cell)}"[:5000],
    }
    return to_short_toml(read_scenario(with_values(base, cell), labels))
