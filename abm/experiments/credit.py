"""Shares a joint effect among the rules that make it. A combination is a number with a bit for each rule."""

from itertools import combinations
from math import comb

import numpy as np

from abm.kernels.columns import Array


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
