"""How often an experiment's advice stands when the assumptions are drawn anew, and on which it hangs."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from abm.experiments.ranking import ENOUGH, NEGLIGIBLE
from abm.kernels.columns import Array
from abm.scenario.ensembles import drawn_values, quantile_of
from abm.scenario.settings import Scenario

_SHUFFLES, _FALSE_ALARMS = 2000, 0.05


class Advice(NamedTuple):
    """A claim, whether it holds in each draw, and for each way in which it can fail, how near it comes."""

    claim: str
    stands: Array
    margins: Sequence[Array]


def of_rules(runs: pd.DataFrame, names: Sequence[str], leader: int) -> Advice:
    """The leader fails if it averts too little, or if a clearly cheaper combination averts enough."""
    deaths = runs["expected_deaths"].to_numpy().reshape(len(names), -1)
    days = (runs["work_days_lost"] + runs["school_days_lost"]).to_numpy().reshape(len(names), -1)
    most = deaths[0] - deaths.min(axis=0)
    forgone = np.maximum((1 - ENOUGH) * most, NEGLIGIBLE * deaths[0])
    spare = (forgone - (deaths - deaths.min(axis=0))) / np.maximum(deaths[0], 1e-9)
    cheaper = days < days[leader] - NEGLIGIBLE * days.max(axis=0)
    lead = -np.where(cheaper, spare, -1).max(axis=0)
    claim = (
        f"{names[leader]} averts {100 * ENOUGH:.0f} % of the most deaths, and nothing clearly cheaper does"
    )
    return Advice(claim, (spare[leader] >= 0) & (lead > 0), (spare[leader], lead))


def of_scenarios(runs: pd.DataFrame, names: Sequence[str]) -> Advice:
    """The one with the fewest expected deaths fails if another has fewer."""
    deaths = runs["expected_deaths"].to_numpy().reshape(len(names), -1)
    best = int(deaths.mean(axis=1).argmin())
    lead = (np.delete(deaths, best, axis=0).min(axis=0) - deaths[best]) / np.maximum(deaths.max(axis=0), 1e-9)
    return Advice(f"{names[best]} has the fewest expected deaths", lead >= 0, (lead,))


def robustness(
    advice: Advice, scenarios: Sequence[Scenario], replicates: Sequence[int]
) -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
    """The tables `assumptions` and `draws`, and the facts that go with them."""
    owners = {key: own for own in reversed(scenarios) for key in own.assumptions}
    quantiles = np.array([[quantile_of(own, key, at) for key, own in owners.items()] for at in replicates])
    luck, margins = _standardized(quantiles), _standardized(np.column_stack(advice.margins))
    by_margin = luck.T @ margins
    correlation = by_margin[np.arange(len(owners)), np.abs(by_margin).argmax(axis=1)]
    # Among a hundred assumptions some correlate by chance. Shuffled draws show how strongly the first does.
    rng = np.random.default_rng(0)
    by_chance = [np.abs(luck.T @ rng.permutation(margins)).max() for _ in range(_SHUFFLES)]
    halves = {"low": quantiles < 0.5, "high": quantiles >= 0.5}
    table = pd.DataFrame(
        {
            "setting": list(owners),
            **{
                end: [own.assumptions[key][at] for key, own in owners.items()]
                for at, end in enumerate(halves)
            },
            "correlation": correlation.round(3),
            "beyond_chance": np.abs(correlation) > np.quantile(by_chance, 1 - _FALSE_ALARMS) + 1e-9,
            **{f"draws_{end}": own.sum(axis=0) for end, own in halves.items()},
            **{f"stands_{end}": own[advice.stands].sum(axis=0) for end, own in halves.items()},
        }
    ).sort_values("correlation", key=abs, ascending=False, kind="stable")
    values = [
        {key: own for one in reversed(scenarios) for key, own in drawn_values(one, at).items()}
        for at in replicates
    ]
    draws = pd.DataFrame(values).select_dtypes("number")
    draws = pd.concat([pd.DataFrame({"replicate": replicates, "stands": advice.stands}), draws], axis=1)
    return {"assumptions": table, "draws": draws}, {
        "advice": advice.claim,
        "stands": int(advice.stands.sum()),
    }


def _standardized(columns: Array) -> Array:
    """Ranks, scaled so that the product of two columns is Spearman's correlation."""
    ranks = rankdata(columns, axis=0) - (len(columns) + 1) / 2
    return np.asarray(ranks / np.maximum(np.linalg.norm(ranks, axis=0), 1e-9))
