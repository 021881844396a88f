"""A fast stand-in for the simulator near some runs, and the values that it finds plausible.

A point is a position from 0 to 1 in each range, and the prior is even over them.
"""

import warnings

import emcee
import numpy as np
from scipy.stats import chi2
from sklearn.linear_model import TweedieRegressor

from abm.inference.fit_tables import ENDS
from abm.inference.observations import steadied
from abm.kernels.columns import Array

_WALKERS, _STEPS = 64, 700
_TRUSTED = 0.999


class Emulator:
    """The logarithm of each period's mean count is quadratic in the point.

    Attributes:
        scatter: The covariance of the `steadied` runs about it: their luck, and what it fails to follow.
        doubt: The part of that by which the emulator itself may be off.
    """

    def __init__(self, points: Array, counts: Array, noise: float) -> None:
        self.points, self.noise = points, noise
        self._middle = points.mean(axis=0)
        spread = np.atleast_2d(np.cov(points.T)) + 1e-12 * np.eye(points.shape[1])
        self._whiten = np.linalg.inv(np.linalg.cholesky(spread)).T
        self._pairs = np.triu_indices(points.shape[1])
        self._farthest = chi2.ppf(_TRUSTED, points.shape[1])
        terms, level = self._terms(points), counts.mean(axis=0) + 0.01
        # Least squares on logarithms would be biased by the zeros of a sample.
        regression = TweedieRegressor(
            power=1.5, link="log", alpha=0.3 / len(points), solver="newton-cholesky"
        )
        weights = []
        with warnings.catch_warnings(action="ignore"):
            for own in ((counts + 0.01) / level).T:
                regression.fit(terms, own)
                weights.append([regression.intercept_, *regression.coef_])
        self._weights = np.array(weights).T
        self._weights[0] += np.log(level)
        misses = steadied(counts, noise) - steadied(self.mean(points), noise)
        self.doubt = len(self._weights) / len(points)
        self.scatter = misses.T @ misses / (len(points) - len(self._weights))

    def mean(self, points: Array) -> Array:
        """Point and period → the mean count."""
        return np.asarray(np.exp((self._terms(points) @ self._weights[1:] + self._weights[0]).clip(-20, 25)))

    def trusts(self, points: Array) -> Array:
        """Whether each is within the ranges, and among the runs."""
        distance = (((points - self._middle) @ self._whiten) ** 2).sum(axis=1)
        return np.asarray((distance < self._farthest) & ((points >= 0) & (points <= 1)).all(axis=1))

    def _terms(self, points: Array) -> Array:
        own = (points - self._middle) @ self._whiten
        return np.hstack([own, own[:, self._pairs[0]] * own[:, self._pairs[1]]])


def plausible(
    emulator: Emulator, observed: Array, luck: float, looseness: float, seed: int, noise: Array | None = None
) -> tuple[Array, Array, float]:
    """Draws from the posterior, the best point, and the factor on the variance that the misfit needed.

    `luck` is the part of the runs' scatter that the data have too. `looseness` widens the posterior. `noise`
    is the covariance of the `steadied` data's noise, if its periods are not independent.

    The best point is the likeliest of those that lie within the draws' interval in every range.
    """
    rng, size = np.random.default_rng(seed), emulator.points.shape[1]
    covariance = luck * emulator.scatter + (np.eye(len(observed)) if noise is None else noise)
    whiten = np.linalg.inv(np.linalg.cholesky(covariance)).T
    target = steadied(observed, emulator.noise)

    def misfit(points: Array) -> Array:
        misses = (steadied(emulator.mean(points), emulator.noise) - target) @ whiten
        return np.where(emulator.trusts(points), (misses**2).sum(axis=1), np.inf)

    def walk(starts: Array, variance: float, steps: int) -> Array:
        moves = [(emcee.moves.StretchMove(), 0.5), (emcee.moves.DEMove(), 0.5)]
        sampler = emcee.EnsembleSampler(
            len(starts), size, lambda own: -misfit(own) / 2 / variance, moves=moves, vectorize=True
        )
        sampler.random_state = np.random.RandomState(rng.integers(2**32)).get_state()
        sampler.run_mcmc(starts, steps, skip_initial_state_check=True)
        return np.asarray(sampler.get_chain(discard=steps // 2).reshape(-1, size))

    pairs = rng.choice(emulator.points, (2, 100 * _WALKERS))
    candidates = pairs[0] + rng.random((pairs.shape[1], 1)) * (pairs[1] - pairs[0])
    walkers = max(_WALKERS, 4 * size)
    found = walk(candidates[np.argsort(misfit(candidates), kind="stable")[:walkers]], 0.5, _STEPS // 3)
    best = found[misfit(found).argmin()]
    excess = max(float(misfit(best[None])[0]) / max(len(observed) - size, 1), 1)
    draws = rng.permutation(walk(found[-walkers:], looseness * excess, _STEPS))
    # The likeliest of all may lie at the end of a range or of a ridge, where hardly any draw falls.
    candidates, (low, high) = np.vstack([best, draws]), np.quantile(draws, ENDS, axis=0)
    candidates = candidates[((low <= candidates) & (candidates <= high)).all(axis=1)]
    keeps = np.array_equal(candidates[0], best)
    return draws, best if keeps else candidates[misfit(candidates).argmin()], excess
