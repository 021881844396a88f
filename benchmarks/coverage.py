"""How often each kind of printed 95 % interval holds the truth, and whether the rules' leader is stable.

python -m benchmarks.coverage [intervals] [leaders]

Each scenario is run many times, and the mean of that pool is taken as the truth. Sets of a few replicates are
drawn from the pool, and given to the code that makes the printed intervals and warnings. The runs are kept in
runs/coverage, so the benchmark goes on after a stop. `benchmarks.calibration` does the same for calibrations.
"""

import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import abm
from abm.experiments.precision import LEAST_REPLICATES, next_replicates
from abm.experiments.shapley import shapley, weights_of
from abm.kernels.columns import Array
from abm.results.estimates import Case, Estimates, contrast, difference
from abm.results.outcomes import SIGNS
from abm.results.warnings import MAY_NOT_HOLD, warnings_of
from abm.scenario.files import read_scenario
from abm.scenario.timeline import baseline_of

FOLDER = Path("runs", "coverage")
PRINTED = ["infections", "expected_deaths", "expected_admissions", "work_days_lost", "school_days_lost"]
PRINTED += ["attack_rate", "deaths", "peak_hospitalized"]
SIZES, DRAWS, MEMBERS, MOST_FOR_PRECISION = (5, 10, 20), 1000, 200, 200
_LOCKDOWN = read_scenario("lockdown").given()
_VILLAGE = {"disease.initial_infections": 3, "rules": _LOCKDOWN["rules"], "changes": _LOCKDOWN["changes"]}
SCENARIOS = {
    "lockdown": (read_scenario("lockdown"), 300, 60),
    "lockdown-no-imports": (read_scenario("lockdown", {"disease.imports_per_day": 0}), 500, 0),
    "village-from-3": (read_scenario("village", _VILLAGE), 600, 100),
    "strict_enforced": (read_scenario("strict_enforced"), 300, 80),
}
"""Each with the size of its pool, and of its pool of the 32 combinations."""

Pool = dict[str, Array]


class Trial(NamedTuple):
    """Interval and outcome → whether it held; and whether the output doubted its intervals."""

    held: Array
    doubted: bool


def pools_of(experiment: abm.Experiment) -> list[Pool]:
    """One for each cell."""
    cells = experiment.runs.groupby(experiment.facts["varied"], sort=False)
    return [{name: own[name].to_numpy() for name in (*PRINTED, *SIGNS, "died_out")} for _, own in cells]


def case_of(pool: Pool, rows: Any, of_ensemble: bool = False) -> Case:
    """Some of a pool's runs."""
    return Case.of({name: column[rows] for name, column in pool.items()}, PRINTED, of_ensemble)


def judged(estimates: Sequence[Estimates], truths: Array, cases: Sequence[Case]) -> Trial:
    """The doubt is that of the warnings on these cases."""
    _, low, high, *_ = np.stack([own.figures for own in estimates], axis=1)
    slack = 1e-9 * np.abs(truths)
    said = warnings_of({str(at): own for at, own in enumerate(cases)}, "cases", {})
    return Trial((low <= truths + slack) & (truths - slack <= high), any(MAY_NOT_HOLD in own for own in said))


def of_weights(pools: Sequence[Pool], weights: Array, rng: np.random.Generator, size: int) -> Trial:
    """Each row of `weights` is an interval: a mean, a paired difference or a Shapley share."""
    rows = rng.integers(len(pools[0]["deaths"]), size=size)
    cases = [case_of(pool, rows) for pool in pools]
    truths = weights @ np.array([[pool[name].mean() for name in PRINTED] for pool in pools])
    return judged(
        [contrast(cases, own) if len(own) > 1 else cases[0].estimates for own in weights], truths, cases
    )


def of_precision(pool: Pool, rng: np.random.Generator, size: int) -> Trial:
    """`--precision 5%` on infections, from that many replicates at first."""
    rows = rng.integers(len(pool["deaths"]), size=MOST_FOR_PRECISION)
    while (more := next_replicates(case := case_of(pool, rows[:size]), "infections", "5%")) and size < len(
        rows
    ):
        size = more
    trial = judged([case.estimates], np.array([[pool[name].mean() for name in PRINTED]]), [case])
    return trial._replace(held=trial.held[:, :1])


def of_ensemble(pools: Sequence[Pool], rng: np.random.Generator, size: int) -> Trial:
    """The truth is a member that was left out: its run, and what that averts."""
    true, *rows = rng.choice(len(pools[0]["deaths"]), size + 1, replace=False)
    cases = [case_of(pool, rows, of_ensemble=True) for pool in pools]
    without, own = (np.array([pool[name][true] for name in PRINTED]) for pool in pools)
    return judged([cases[1].estimates, difference(*cases)], np.array([own, without - own]), cases)


def kinds(name: str) -> Iterator[tuple[str, Callable[[np.random.Generator, int], Trial], Sequence[int], int]]:
    """Each kind of interval, with its trial, the sizes of its sets, and how many are drawn of each."""
    scenario, runs, runs_of_rules = SCENARIOS[name]

    def beside_baseline(own: abm.Scenario, replicates: int, folder: str) -> list[Pool]:
        return pools_of(abm.compare({"none": baseline_of(own), "own": own}, replicates, out=FOLDER / folder))

    pair = beside_baseline(scenario, runs, name)
    yield "Mean", partial(of_weights, pair[1:], np.ones((1, 1))), SIZES, DRAWS
    yield "Paired difference", partial(of_weights, pair, np.array([[1, -1]])), SIZES, DRAWS
    if runs_of_rules:
        combinations = pools_of(abm.compare_rules(scenario, runs_of_rules, out=FOLDER / f"{name}-rules-1"))
        shares = weights_of(shapley, len(combinations))
        yield "Shapley share", partial(of_weights, combinations, shares), SIZES, DRAWS // 4
    for kind, pool in (("`--precision 5%`", pair[1]), ("`--precision 5%`, no rule", pair[0])):
        yield kind, partial(of_precision, pool), [LEAST_REPLICATES], DRAWS
    if runs_of_rules:
        rates = scenario.disease.transmissibility * np.random.default_rng(0).lognormal(0, 0.3, MEMBERS)
        members = [{"disease.transmissibility": round(own, 5)} for own in rates.tolist()]
        ensemble = beside_baseline(
            read_scenario(scenario, {"ensemble": members}), MEMBERS, f"{name}-ensemble"
        )
        yield "Ensemble", partial(of_ensemble, ensemble), SIZES, DRAWS


def intervals() -> None:
    """A row for each scenario and kind. The lowest figures are of any one outcome at any one size."""
    print("| Scenario | Interval | Held | Lowest | Output doubts it | Lowest where it does not |")
    for name in SCENARIOS:
        for kind, trial, sizes, draws in kinds(name):
            rng = np.random.default_rng(1)
            trials = [[trial(rng, size) for _ in range(draws)] for size in sizes]
            held = np.array([[own.held.mean(axis=0) for own in row] for row in trials])
            doubted = np.array([[own.doubted for own in row] for row in trials])
            quiet = [
                own[~said].mean(axis=0).min()
                for own, said in zip(held, doubted, strict=True)
                if (~said).sum() >= 50
            ]
            shares = (held.mean(), held.mean(axis=1).min(), doubted.mean(), min(quiet, default=np.nan))
            cells = " | ".join("" if pd.isna(own) else f"{100 * own:.0f} %" for own in shares)
            print(f"| `{name}` | {kind} | {cells} |", flush=True)


def leaders() -> None:
    """`abm rules strict_enforced` with five seeds, each of which is a new city and new replicates."""
    for seed in range(1, 6):
        scenario = read_scenario("strict_enforced", {"seed": seed})
        experiment = abm.compare_rules(scenario, out=FOLDER / f"strict_enforced-rules-{seed}")
        table = experiment.combinations.sort_values("rank")
        print(
            f"Seed {seed}: {table['rules'].iloc[0]} leads after {experiment.facts['replicates']} replicates. "
            f"Tied: {', '.join(table['rules'][1:][table['tied'][1:]]) or 'none'}. "
            f"Best buys: {', '.join(table['rules'][table['best_buy']])}.",
            flush=True,
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore", abm.ScenarioWarning)
    for part in (intervals, leaders):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
