"""Ranks policies by the differences that their runs can tell apart, and else prefers the simpler."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from abm.experiments.shapley import shapley, weights_of
from abm.kernels.columns import Array
from abm.results.estimates import Case, contrast, difference
from abm.results.intervals import unseen_share

ENOUGH = 0.9
"""The leader is the cheapest combination that averts this share of the most that any averts."""
NEGLIGIBLE = 0.02
"""A difference does not count below this share of the outcome's largest mean."""
EXCHANGE = 5
"""A day of school is taken to be worth at most this many days of work, and the other way round."""
_MEASURES = {
    "deaths": ["expected_deaths"],
    "work_first": ["work_days_lost"] * EXCHANGE + ["school_days_lost"],
    "school_first": ["school_days_lost"] * EXCHANGE + ["work_days_lost"],
    "days": ["work_days_lost", "school_days_lost"],
}
_DEATHS, _DAYS = 0, 3


class Differences:
    """Of every pair of cases, on measures that are better when lower.

    Attributes:
        means: Case and measure → its mean.
        margins: Measure → the largest difference that is negligible.
        at_most: Case, other and measure → the high end of the interval of the first less the second.
        clearly_less: Likewise → whether the first is lower by more than noise and than the margin.
    """

    def __init__(self, cases: Sequence[Case], measures: Mapping[str, Sequence[str]]) -> None:
        # An ensemble's policies are ranked by their means over its members.
        self.cases = [replace(case.summed(measures), of_ensemble=False) for case in cases]
        self.means = np.array([case.values.mean(axis=0) for case in self.cases])
        self.margins = NEGLIGIBLE * self.means.max(axis=0)
        apart = self.means[:, None] - self.means
        self.at_most = apart.copy()  # One replicate has no interval, and is taken as it is.
        for one, other in combinations(range(len(cases)) if len(cases[0]) > 1 else (), 2):
            _, low, high, *_ = difference(self.cases[one], self.cases[other]).figures
            self.at_most[one, other], self.at_most[other, one] = high, -low
        self.clearly_less = (self.at_most < 0) & (apart < -self.margins)

    def best_buys(self, candidates: Sequence[int], measures: slice = slice(None)) -> list[int]:
        """Of candidates in order of preference, those clearly better in some way than each earlier best buy.

        One that a later best buy equals or beats in every way is then dropped, unless it is the first.
        """
        better = self.clearly_less[..., measures].any(axis=2)
        as_good = (self.means[:, None] <= self.means + self.margins)[..., measures].all(axis=2)
        chosen: list[int] = []
        for at in candidates:
            if better[at, chosen].all():
                chosen.append(at)
        beats = as_good & better & ~better.T
        return [at for at in chosen if at == candidates[0] or not beats[chosen, at].any()]


class Ranking(NamedTuple):
    """Of combinations, each a number with a bit for each rule.

    Attributes:
        order: The leader, the other best buys, the tied and the rest; within those, by deaths.
        tied: Those that more replicates could yet put in the leader's place.
    """

    order: list[int]
    best_buys: list[int]
    tied: list[int]

    @property
    def leader(self) -> int:
        """The cheapest that averts `ENOUGH`."""
        return self.order[0]


def rank_combinations(cases: Sequence[Case]) -> Ranking:
    """By expected deaths, against the work and school days lost."""
    apart = Differences(cases, _MEASURES)
    deaths, days = apart.means[:, _DEATHS], apart.means[:, _DAYS]
    by_simplicity = sorted(range(len(cases)), key=lambda at: (at.bit_count(), days[at]))
    most = int(deaths.argmin())
    spare, low, high = _beyond_enough(apart, most)
    shares = [contrast(apart.cases, own)["deaths"] for own in weights_of(shapley, len(cases))]
    idle = sum(1 << rule for rule, own in enumerate(shares) if own.may_be_chance)
    enough = [at for at in by_simplicity if spare[at] >= 0]
    if not deaths.any() or (idle == len(cases) - 1 and high[0] >= 0):
        leader = 0
    else:
        leader = _leader(apart, [at for at in enough if not at & idle] or enough)
    # Every rule of a best buy must have a detectable effect: within it, and over all the combinations.
    better = apart.clearly_less[..., :_DAYS].any(axis=2)
    useful = [
        at
        for at in by_simplicity
        if not at & idle and all(better[at, part] for part in range(at) if is_part(part, at))
    ]
    best = apart.best_buys([leader, *useful], slice(_DAYS))
    # One is out if a preferred one surely averts enough, or surely does as well as it does.
    as_well = apart.at_most[..., _DEATHS] <= apart.margins[_DEATHS]
    beaten = (_surely_preferred(apart) & ((low >= 0)[:, None] | as_well)).any(axis=0)
    tied = [
        at for at in range(len(cases)) if at != leader and high[at] >= 0 and not beaten[at] and deaths.any()
    ]
    order = sorted(by_simplicity, key=lambda at: (at != leader, at not in best, at not in tied, deaths[at]))
    return Ranking(order, best, tied)


def is_part(part: int, whole: int) -> bool:
    """Whether one combination has no rule that another lacks."""
    return part & whole == part


def _beyond_enough(apart: Differences, most: int) -> Array:
    """What each case averts beyond `ENOUGH` of the most: a row of means, and one for each end."""
    deaths, count = apart.means[:, _DEATHS], len(apart.cases[0])
    found = []
    for at, case in enumerate(apart.cases):
        own = contrast([apart.cases[0], apart.cases[most], case], [1 - ENOUGH, ENOUGH, -1])["deaths"]
        low, high = (own.low, own.high) if count > 1 else (-np.inf, np.inf)
        # Where the virus dies out, a run in which it does not may be missing, and would avert little.
        low -= unseen_share(count) * case.count("died_out") / count * abs(deaths[0] - deaths[at])
        found.append((own.mean, low, high))
    lenience = max(apart.margins[_DEATHS] - (1 - ENOUGH) * (deaths[0] - deaths[most]), 0)
    return np.array(found).T + lenience


def _leader(apart: Differences, enough: list[int]) -> int:
    """Of those about as cheap as the cheapest, the first that is about as good as the best."""
    for measure in (_DAYS, _DEATHS):
        best = enough[apart.means[enough, measure].argmin()]
        enough = [at for at in enough if not apart.clearly_less[best, at, measure]]
    return enough[0]


def _surely_preferred(apart: Differences) -> Array:
    """Case and other → whether `_leader` would choose the first, wherever in the intervals the truth is."""
    lower, no_higher = apart.at_most < -apart.margins, apart.at_most <= apart.margins
    rules = np.array([at.bit_count() for at in range(len(apart.cases))])
    simpler = (rules[:, None] < rules) | (rules[:, None] == rules) & (apart.at_most[..., _DAYS] < 0)
    healthier = lower[..., _DEATHS] | no_higher[..., _DEATHS] & simpler
    return np.asarray(lower[..., _DAYS] | no_higher[..., _DAYS] & healthier)
