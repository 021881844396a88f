"""The policies among which a frontier is sought, and the limits that they must keep."""

import math
import re
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from abm.errors import InputError
from abm.execution.cells import Cell
from abm.experiments.statistics import known_outcome
from abm.experiments.values import read_vary
from abm.scenario.rules import RULE_NAMES
from abm.scenario.settings import Scenario
from abm.translation import msg

_LEVELS_OF_A_RANGE = 21
_STRENGTHS = {
    "essential_only": {"errands": [0, 0.3, 0.6]},
    "closed_places": {"capacity": [0, 0.25, 0.5, 0.75]},
    "open_places": {"capacity": [0, 0.5]},
}


class Space:
    """Each key has a few levels. A policy leaves out idle keys, like the days of a rule that is off."""

    def __init__(self, scenario: Scenario, vary: Mapping[str, Any] | None) -> None:
        self._scenario = scenario
        self.levels = {
            key: own
            if isinstance(own, list)
            else list(dict.fromkeys(own.at(at) for at in np.linspace(0, 1, _LEVELS_OF_A_RANGE).tolist()))
            for key, own in read_vary(vary or _usual_levels(scenario)).items()
        }
        self.size = math.prod(map(len, self.levels.values()))

    def policy(self, choices: Sequence[int]) -> Cell:
        """The policy of a level for each key."""
        cell = {key: own[choice] for (key, own), choice in zip(self.levels.items(), choices, strict=True)}
        off = [
            key.removesuffix("enabled")
            for key, value in cell.items()
            if key.endswith(".enabled") and not value
        ]
        off += [
            key.removesuffix("signal")
            for key, value in cell.items()
            if key.endswith(".signal") and value == "none"
        ]
        return {
            key: value
            for key, value in cell.items()
            if not any(key.startswith(own) and key[len(own) :] not in ("enabled", "signal") for own in off)
        }

    def probes(self) -> list[Cell]:
        """Each level by itself, to check."""
        return [{key: value} for key, own in self.levels.items() for value in own]


def _usual_levels(scenario: Scenario) -> dict[str, list[Any]]:
    """The five rules, with their days, strengths and triggers. Compliance is not chosen."""
    days = scenario.days
    levels: dict[str, list[Any]] = {}
    for name in RULE_NAMES:
        own: dict[str, list[Any]] = {
            "enabled": [False, True],
            "first_day": sorted({min(day, days // 3) for day in (0, 7, 14, 21, 28, 42)}),
            "last_day": sorted({max(days * sixths // 6 - 1, days // 3) for sixths in range(2, 7)}),
            **_STRENGTHS.get(name, {}),
        }
        if name in ("essential_only", "closed_places"):
            own |= {
                "trigger.signal": ["none", "hospital"],
                "trigger.on": [10, 25, 50, 100, 200],
                "trigger.off": ["none"],
            }
        # A rule's spells and its capacities by kind stay as they are written.
        rule = scenario.value(f"rules.{name}")
        kept = ["first_day", "last_day"] * bool(rule.spell_lists)
        kept += ["capacity"] * isinstance(getattr(rule, "capacity", 0), dict)
        levels |= {f"rules.{name}.{key}": values for key, values in own.items() if key not in kept}
    return levels


class Limit(NamedTuple):
    """An outcome that may not pass a bound."""

    outcome: str
    bound: float


def read_limits(limits: str | Iterable[str], scenario: Scenario, varied: Container[str]) -> list[Limit]:
    """From the likes of "deaths <= 50"."""
    read = []
    for text in limits if isinstance(limits, Iterable) and not isinstance(limits, str) else [limits]:
        match = re.fullmatch(r"\s*(\w+)\s*<=\s*((?:\d+\.?\d*|\.\d+)(?:e\d+)?)\s*", str(text))
        if not match:
            raise InputError(
                msg(
                    'The limit {text!r} must be like "intensive_care_overflow_days<=0" or "deaths<=50".',
                    text=text,
                )
            )
        read.append(Limit(known_outcome(match[1], scenario, varied), float(match[2])))
        beds = f"hospitals.{match[1].removesuffix('_overflow_days')}_beds_per_100k"
        if match[1].endswith("_overflow_days") and scenario.value(beds) is None and beds not in varied:
            raise InputError(msg("With no limit on beds there is no overflow to avoid. Set {key}.", key=beds))
    return read


def excess(runs: pd.DataFrame, limits: list[Limit], assurance: float) -> pd.Series:
    """For each cell: 0 if that share of its runs keep every limit, or else how far it is off."""
    over = pd.Series(0.0, runs.index)
    for outcome, bound in limits:
        over += (runs[outcome] - bound).clip(lower=0) / max(bound, 1)
    return over.groupby(level=0).agg(lambda own: np.sort(own)[math.ceil(assurance * len(own) - 1e-9) - 1])
