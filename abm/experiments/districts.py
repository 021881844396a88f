"""A comparison's outcomes in each district, with the intervals that the whole city's have."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from abm.execution.runner import Runner
from abm.results.estimates import Case, difference
from abm.scenario.settings import Scenario

_CEILINGS = {"attack_rate": 1, "deaths_per_100k": 1e5, "income_lost_in_own_days": np.inf}
_ENDINGS = ("", "_low", "_high")


def have_the_same_districts(scenarios: Sequence[Scenario]) -> bool:
    """And more than one."""
    cities = {(own.seed, own.city.district_labels, own.city.district_populations) for own in scenarios}
    return len(cities) == 1 and scenarios[0].city.n_districts > 1


def districts_table(
    runner: Runner, scenarios: Mapping[str, Scenario], cases: Sequence[Case], replicates: Sequence[int]
) -> pd.DataFrame | None:
    """A row for each scenario and district. None if some runs were stored without their districts."""
    stored = [[runner.districts({"scenario": name}, at) for at in replicates] for name in scenarios]
    runs = [own for of_scenario in stored for own in of_scenario]
    labels = next(iter(scenarios.values())).city.district_labels
    if not all(runs):
        return None
    tables = [
        pd.DataFrame({"scenario": name, "district": range(len(labels)), "name": labels}) for name in scenarios
    ]
    for outcome in (name for name in _CEILINGS if all(name in own for own in runs)):
        by_district = [
            replace(
                case,
                names=tuple(map(str, range(len(labels)))),
                values=np.array([run[outcome] for run in own]),
                ceilings=np.full(len(labels), _CEILINGS[outcome], dtype=float),
                unseen_falls=np.mean([run[outcome] for run in own], axis=0) * _unseen_share(case, outcome),
                least_gaps=np.full(len(labels), np.inf),
            )
            for case, own in zip(cases, stored, strict=True)
        ]
        for table, case in zip(tables, by_district, strict=True):
            change = difference(case, by_district[0])
            for name, found in ((outcome, case.estimates), (f"{outcome}_change", change)):
                table[[name + end for end in _ENDINGS]] = found.figures[:3].T
            table[f"{outcome}_may_be_chance"] = change.may_be_chance
    return pd.concat(tables, ignore_index=True)


def _unseen_share(case: Case, outcome: str) -> float:
    """A run that dies out lowers every district's epidemic alike."""
    at = case.names.index("infections")
    return float(case.unseen_falls[at] / (case.values[:, at].mean() or 1)) * (
        outcome != "income_lost_in_own_days"
    )
