"""Shares a joint effect among the rules that make it. A combination is a number with a bit for each rule."""

from collections.abc import Callable, Sequence
from itertools import combinations
from math import comb

import numpy as np
import pandas as pd

from abm.kernels.columns import Array
from abm.results.estimates import Case, contrast


def shapley_tables(cases: Sequence[Case], rules: Sequence[str]) -> dict[str, pd.DataFrame]:
    """`credit` and `pairs`, from a case for each combination."""
    credit = _effects(cases, weights_of(shapley, len(cases)), pd.DataFrame({"rule": rules}))
    names = pd.DataFrame(combinations(rules, 2), columns=["rule", "other"])
    pairs = _effects(cases, weights_of(interactions, len(cases)), names)
    signs = _detectable_sign(credit).set_axis(pd.MultiIndex.from_frame(credit[["rule", "outcome"]]))
    one, other = (signs[list(zip(pairs[own], pairs["outcome"], strict=True))].to_numpy() for own in names)
    together = _detectable_sign(pairs)
    relation = np.select(
        [(one == other) & (together * one != 0), pairs["effect"] == 0],
        [np.where(together == one, "reinforce", "overlap"), "independent"],
        "unclear",
    )
    return {"credit": credit, "pairs": pairs.assign(relation=relation)}


def weights_of(share: Callable[[Array, int], Array], cases: int) -> Array:
    """`shapley` and `interactions` are linear. Rule or pair, and combination → its weight in that share."""
    return share(np.eye(cases)[:, :, None], cases.bit_length() - 1)[:, :, 0].T


def _effects(cases: Sequence[Case], weights: Array, names: pd.DataFrame) -> pd.DataFrame:
    """A row for each of `names` and each outcome."""
    table = names.merge(pd.DataFrame({"outcome": cases[0].names}), how="cross")
    found = [contrast(cases, own) for own in weights]
    figures = dict(zip(("effect", "low", "high"), np.hstack([own.figures for own in found]), strict=False))
    return table.assign(**figures, may_be_chance=np.concatenate([own.may_be_chance for own in found]))


def _detectable_sign(effects: pd.DataFrame) -> pd.Series:
    return np.sign(effects["effect"]) * (effects["low"].notna() & ~effects["may_be_chance"])


def shapley(values: Array, rules: int) -> Array:
    """From replicate, combination and outcome → its value, to replicate, rule and outcome → its share.

    A rule's share is what it adds to the others, averaged over every order in which they could be added.
    """
    return np.stack([_mean_difference(values, rules, (rule,)) for rule in range(rules)], axis=1)


def interactions(values: Array, rules: int) -> Array:
    """Likewise for each pair: what the two add together, beyond the sum of what each adds alone."""
    return np.stack([_mean_difference(values, rules, pair) for pair in combinations(range(rules), 2)], axis=1)


def _mean_difference(values: Array, rules: int, own: tuple[int, ...]) -> Array:
    every = np.arange(1 << rules)
    for rule in own:
        values = values[:, every | 1 << rule] - values[:, every & ~(1 << rule)]
    others = rules - len(own)
    without = [number for number in range(1 << rules) if not any(number >> rule & 1 for rule in own)]
    weights = [1 / ((others + 1) * comb(others, number.bit_count())) for number in without]
    return np.asarray(np.einsum("rco,c->ro", values[:, without], weights))
