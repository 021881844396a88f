"""How often an experiment's advice stands when the assumptions are drawn anew, and on which it hangs.

There are more assumptions than draws, so one can go with the result by chance. So correlations only name
suspects. Each is then tried: the same draws are run with it alone at either end of its range.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from abm.execution.cells import Cell
from abm.execution.runner import Runner
from abm.experiments.advice import Advice
from abm.experiments.statistics import paired
from abm.kernels.columns import Array
from abm.scenario.ensembles import drawn_values, quantile_of
from abm.scenario.files import read_scenario
from abm.scenario.settings import Scenario

_SUSPECTS, _DRAWS_TRIED, _LEAST_DRAWS = 5, 10, 5
_FALSE_ALARMS = 0.05
_LEAST_SHIFT = 0.01
"""Of a margin, which is a share of the deaths."""
_PINNED, _ENDS = "pinned", ("low", "high")


def with_pins(scenario_of: Callable[[Cell], Scenario]) -> Callable[[Cell], Scenario]:
    """For a runner whose cells may also hold one assumption at a value."""

    def pinned(cell: Cell) -> Scenario:
        scenario = scenario_of({name: own for name, own in cell.items() if name != _PINNED})
        key, value = cell.get(_PINNED, ("", 0))
        if key not in scenario.assumptions:
            return scenario
        return read_scenario(scenario, {"assumptions": {**scenario.assumptions, key: (value, value)}})

    return pinned


def robustness(
    advice: Advice, runs: pd.DataFrame, cells: Sequence[Cell], scenarios: Sequence[Scenario], runner: Runner
) -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
    """The tables `assumptions` and `draws`, and their facts. `runs` are those of the cells, paired."""
    replicates, margins = runs["replicate"].unique().tolist(), advice.margins_of(runs, range(len(cells)))
    table = _suspects(margins, scenarios, replicates)
    suspects = table[: _SUSPECTS * (len(replicates) >= _LEAST_DRAWS)]
    trials = [
        [
            ({**cells[case], _PINNED: [own["setting"], own[end]]}, replicates[:_DRAWS_TRIED])
            for end in _ENDS
            for case in advice.decisive
        ]
        for _, own in suspects.iterrows()
    ]
    runner.run([own for wanted in trials for own in wanted])
    verdicts = pd.DataFrame(
        [_verdict(advice, paired(runner.table(own), len(own)), len(trials)) for own in trials],
        columns=["draws_tried", "stands_low", "stands_high", "shift", "risk"],
    )
    table = table.join(verdicts.astype(dict.fromkeys(verdicts.columns[:3], "Int64")))
    values = [
        {key: own for one in reversed(scenarios) for key, own in drawn_values(one, at).items()}
        for at in replicates
    ]
    failed = margins < 0
    stands = ~failed.any(axis=0)
    draws = pd.DataFrame({"replicate": replicates, "stands": stands})
    by_risk = np.bincount(failed.argmax(axis=0)[~stands], minlength=len(advice.risks))
    return {"assumptions": table, "draws": draws.join(pd.DataFrame(values).select_dtypes("number"))}, {
        "trials": sum(len(own) for wanted in trials for _, own in wanted),
        "advice": advice.claim,
        "stands": int(stands.sum()),
        "fails": dict(zip(advice.risks, by_risk.tolist(), strict=True)),
    }


def _suspects(margins: Array, scenarios: Sequence[Scenario], replicates: Sequence[int]) -> pd.DataFrame:
    """Every assumption, those first whose draws go most with one of the margins."""
    owners = {key: own for own in reversed(scenarios) for key in own.assumptions}
    quantiles = np.array([[quantile_of(own, key, at) for key, own in owners.items()] for at in replicates])
    correlation = np.abs(_standardized(quantiles).T @ _standardized(margins.T)).max(axis=1)
    table = pd.DataFrame(
        [(key, *own.assumptions[key]) for key, own in owners.items()], columns=["setting", *_ENDS]
    )
    table["correlation"] = correlation.round(3)
    return table.sort_values("correlation", ascending=False, kind="stable", ignore_index=True)


def _verdict(advice: Advice, runs: pd.DataFrame, suspects: int) -> tuple[int, int, int, float, str | None]:
    """From the runs at one assumption's low end, and then those at its high end."""
    low, high = (
        advice.margins_of(own, advice.decisive) for own in (runs[: len(runs) // 2], runs[len(runs) // 2 :])
    )
    shifts, draws = high - low, low.shape[1]
    quantile = -stdtrit(draws - 1, _FALSE_ALARMS / 2 / suspects / len(shifts))
    error = shifts.std(axis=1, ddof=1) / np.sqrt(shifts.shape[1])
    clear = np.abs(shifts.mean(axis=1)) > np.maximum(quantile * error, _LEAST_SHIFT)
    risk = int((np.abs(shifts.mean(axis=1)) + 10 * clear).argmax())
    stands = (int((own >= 0).all(axis=0).sum()) for own in (low, high))
    return (
        draws,
        next(stands),
        next(stands),
        shifts[risk].mean().round(3),
        advice.risks[risk] if clear[risk] else None,
    )


def _standardized(columns: Array) -> Array:
    """Ranks, scaled so that the product of two columns is Spearman's correlation."""
    ranks = pd.DataFrame(columns).rank().to_numpy() - (len(columns) + 1) / 2
    return np.asarray(ranks / np.maximum(np.linalg.norm(ranks, axis=0), 1e-9))
