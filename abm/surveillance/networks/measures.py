"""The measures of a network, each as a function of means over people.

So one formula gives the truth from everyone, an estimate from a sample, and its jackknife interval.
"""

from collections.abc import Callable
from math import comb, perm
from typing import Any

import numpy as np
from scipy import sparse, stats

from abm.kernels.columns import Array

Columns = dict[str, Array]
Estimates = dict[str, tuple[float, float]]
"""By measure, its value and half the width of its 95 % interval."""

_PEOPLE_IN = {"degree": 2, "mutual": 2, "cut": 2, "volume": 2, "two_paths": 3, "triangles": 3}
"""The columns that count something, and how many people it takes to see one."""
_ROWS_AT_ONCE = 2000


def of_each_person(
    named: sparse.csr_array, infected: Array, tail: int, triads: bool, within: int = 0
) -> Columns:
    """What an interview tells. If these people are a sample `within` more, counts are scaled up to those.

    Args:
        named: Who named whom. A tie is a pair of whom at least one named the other.
        tail: The least degree of those to whom the power law is fitted.
        triads: Whether to count triangles, which is the costly part.
    """
    ties, count = named.maximum(named.T).tocsr(), len(infected)
    degree, ill_contacts = ties.sum(axis=1).astype(float), ties @ infected.astype(float)
    triangles = np.full(count, np.nan)
    if triads:
        parts = (ties[at : at + _ROWS_AT_ONCE] for at in range(0, count, _ROWS_AT_ONCE))
        triangles = np.concatenate([(own @ ties).multiply(own).sum(axis=1) for own in parts]) / 2
    pairs, further = degree * (degree - 1) / 2, ties @ degree
    # What several people share is divided evenly among them, as the jackknife of a sample within needs.
    found = {
        "degree": degree,
        "mutual": named.multiply(named.T).sum(axis=1) / 2,
        "cut": np.where(infected, degree - ill_contacts, ill_contacts) / 2,
        "volume": (degree * infected + ill_contacts) / 2,
        "two_paths": (pairs + further - degree) / 3,
        "triangles": triangles / 3,
    }
    if within:
        found = {
            key: own * perm(within - 1, _PEOPLE_IN[key] - 1) / perm(count - 1, _PEOPLE_IN[key] - 1)
            for key, own in found.items()
        }
    in_tail = found["degree"] >= tail
    return found | {
        "infected": infected.astype(float),
        "clustering": triangles / np.maximum(pairs, 1),
        "in_tail": in_tail.astype(float),
        "log_tail": in_tail * np.log(np.maximum(found["degree"], tail) / (tail - 0.5)),
        **{f"moment_{power}": degree**power for power in (1, 2, 3)},
        "product": degree * further,
    }


def _local(mean: Columns, people: int) -> Columns:
    ties, three = people * mean["degree"] / 2, people * mean["triangles"]
    two = people * mean["two_paths"] - 3 * three
    one = ties * (people - 2) - 2 * two - 3 * three
    at_an_end = mean["moment_2"] ** 2 / mean["moment_1"]
    spread = mean["moment_3"] - at_an_end
    return {
        "mean_degree": mean["degree"],
        "power_law_exponent": 1 + mean["in_tail"] / mean["log_tail"],
        "density": mean["degree"] / (people - 1),
        "cut": people * mean["cut"],
        "ratio_cut": mean["cut"] / mean["infected"],
        "normalized_cut": mean["cut"] / mean["volume"],
        "assortativity": (mean["product"] - at_an_end) / np.where(spread > 1e-9 * at_an_end, spread, np.nan),
        "clustering": mean["clustering"],
        "mutual_dyads": people * mean["mutual"],
        "asymmetric_dyads": people * (mean["degree"] / 2 - mean["mutual"]),
        "null_dyads": comb(people, 2) - ties,
        "triads_0": float(comb(people, 3)) - one - two - three,
        "triads_1": one,
        "triads_2": two,
        "triads_3": three,
    }


def local_measures(columns: Columns, people: int, unseen: float, within: bool = False) -> Estimates:
    """`unseen` is the share of the people that a sample could not have held: 0 for a census."""
    # Without one person, a sample within loses every tie and triangle of theirs, and not just their part.
    weights = _PEOPLE_IN if within else {}
    return _jackknife(lambda mean: _local(mean, people), columns, unseen, weights)


def path_measures(found: Array, targets: int, people: int, variance_factor: float) -> Estimates:
    """From `distances` to so many other targets. Pairs with no path between them count for nothing."""
    reach, steps, farthest = found.T
    largest = (reach == reach.max()) & (reach > 0)  # Those in the largest component.
    columns = {
        "reach": reach,
        "steps": steps,
        "closeness": reach**2 / np.maximum(steps, 1) / max(targets, 1),
        # A path of n steps has n - 1 people between its ends, whichever path it is.
        "between": (steps - reach) / max(targets, 1) / (people - 2),
        "farthest": farthest * largest,
        "largest": largest.astype(float),
    }

    def measures(mean: Columns) -> Columns:
        return {
            "path_length": mean["steps"] / mean["reach"],
            "eccentricity": mean["farthest"] / mean["largest"],
            "closeness": mean["closeness"],
            "betweenness": mean["between"],
        }

    ends = farthest[largest] if largest.any() else np.array([np.nan])
    extremes = {"radius": (ends.min(), np.nan), "diameter": (ends.max(), np.nan)}
    return _jackknife(measures, columns, variance_factor, {}) | extremes


def _jackknife(
    measures: Callable[[Columns], Columns], columns: Columns, factor: float, weights: dict[str, int]
) -> Estimates:
    count = len(next(iter(columns.values())))
    means: dict[str, Any] = {key: own.mean() for key, own in columns.items()}
    with np.errstate(all="ignore"):
        shifts = {key: weights.get(key, 1) * (own - means[key]) / (count - 1) for key, own in columns.items()}
        without = measures({key: means[key] - shift for key, shift in shifts.items()})
        spread = np.sqrt(np.var(list(without.values()), axis=1) * (count - 1) * factor)
        halves = stats.t.ppf(0.975, count - 1) * spread
        return {
            key: (_finite(own), _finite(half))
            for (key, own), half in zip(measures(means).items(), halves, strict=True)
        }


def _finite(value: Any) -> float:
    return float(value) if np.isfinite(value) else np.nan


def gap_in_degrees(sampled: Array, true: Array, unseen: float) -> tuple[float, float]:
    """The largest gap between two cumulative distributions, and its 95 % bound for a random sample.

    The bound is that of Dvoretzky, Kiefer and Wolfowitz.
    """
    counts = [
        np.bincount(np.rint(own).astype(int).clip(max=true.max() + 1), minlength=true.max() + 2) / len(own)
        for own in (sampled, true)
    ]
    gap = np.abs(np.cumsum(counts[0] - counts[1])).max()
    return float(gap), float(np.sqrt(np.log(40) / 2 / len(sampled) * unseen))
