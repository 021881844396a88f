"""What an experiment advises, in a form that each draw of the assumptions can bear out or overturn."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.experiments.ranking import ENOUGH, NEGLIGIBLE
from abm.kernels.columns import Array
from abm.translation import msg

_RIVALS = 2


class Advice(NamedTuple):
    """A claim about an experiment's cases.

    Attributes:
        risks: The ways in which it can fail, in words.
        margins_of: From the paired runs of some cases: risk and draw → a number below 0 if it fails so.
        decisive: The few cases that nearly always decide it.
    """

    claim: str
    risks: tuple[str, ...]
    margins_of: Callable[[pd.DataFrame, Sequence[int]], Array]
    decisive: list[int]


def of_rules(runs: pd.DataFrame, names: Sequence[str], leader: int) -> Advice:
    """The leader fails if it averts too little, or else if a clearly cheaper combination averts enough."""

    def margins_of(own: pd.DataFrame, cases: Sequence[int]) -> Array:
        at = cases.index(leader)
        spare, cheaper = _spare_and_cheaper(own, len(cases), at)
        return np.array([spare[at], -np.where(cheaper, spare, -1).max(axis=0) - 1e-12])

    spare, cheaper = _spare_and_cheaper(runs, len(names), leader)
    rivals = np.argsort(-np.where(cheaper, spare, -1).mean(axis=1), kind="stable")[:_RIVALS]
    # Of the combinations that could take its place in a draw, the cheapest would.
    days = _days_lost(runs, len(names))
    instead = np.where(cheaper & (spare >= 0), days, np.inf).argmin(axis=0)[
        (cheaper & (spare >= 0)).any(axis=0)
    ]
    enough = msg("a clearly cheaper combination is enough")
    if len(instead):
        usual = names[int(np.bincount(instead).argmax())]
        enough = msg("a clearly cheaper combination is enough (most often {combination})", combination=usual)
    return Advice(
        msg(
            "{combination} is the cheapest way to avert {percent:.0f} % of the deaths that any can",
            combination=names[leader],
            percent=100 * ENOUGH,
        ),
        (msg("it averts too little"), enough),
        margins_of,
        sorted({0, leader, int(spare.mean(axis=1).argmax()), *rivals.tolist()}),
    )


def of_scenarios(runs: pd.DataFrame, names: Sequence[str]) -> Advice:
    """The one with the fewest expected deaths fails if another has fewer."""
    order = np.argsort(_deaths(runs, len(names)).mean(axis=1), kind="stable").tolist()

    def margins_of(own: pd.DataFrame, cases: Sequence[int]) -> Array:
        deaths, at = _deaths(own, len(cases)), cases.index(order[0])
        lead = np.delete(deaths, at, axis=0).min(axis=0) - deaths[at]
        return np.array([lead / np.maximum(deaths.max(axis=0), 1e-9)])

    claim = msg("{scenario} has the fewest expected deaths", scenario=names[order[0]])
    return Advice(claim, (msg("another has fewer"),), margins_of, sorted(order[: 1 + _RIVALS]))


def _deaths(runs: pd.DataFrame, cases: int) -> Array:
    return runs["expected_deaths"].to_numpy().reshape(cases, -1)


def _days_lost(runs: pd.DataFrame, cases: int) -> Array:
    return (runs["work_days_lost"] + runs["school_days_lost"]).to_numpy().reshape(cases, -1)


def _spare_and_cheaper(runs: pd.DataFrame, cases: int, leader: int) -> tuple[Array, Array]:
    """By case and draw: what it averts beyond enough, as a share of the first case's deaths; and the cost."""
    deaths, days = _deaths(runs, cases), _days_lost(runs, cases)
    excess = deaths - deaths.min(axis=0)
    allowed = np.maximum((1 - ENOUGH) * excess[0], NEGLIGIBLE * deaths[0])
    cheaper = days < days[leader] - NEGLIGIBLE * days.max(axis=0)
    return (allowed - excess) / np.maximum(deaths[0], 1e-9), cheaper
