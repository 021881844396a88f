"""Intervals, from the slopes at the best point and a model of the residuals' noise.

Residuals of epidemic curves are far from independent: they grow with the curve, a cumulative series carries
each miss for ever, and the series of one table share their errors. Formulas that ignore this give intervals
many times too narrow. So each series' noise is chosen, by restricted maximum likelihood, from a family that
covers those cases, and is then carried through the fit to first order.

Against a run the misses are the equations' own, and no noise. There an interval holds the values with which
the joint error would be at most a tenth higher, again to first order.
"""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import solve_banded
from scipy.special import stdtrit

from abm.comparison.problem import Problem
from abm.kernels.columns import Array
from abm.tables.choices import TOTAL_OF

_PERSISTENCE = [
    (0, 0),
    *product((0.3, 0.6, 0.8, 0.92, 1), (0,)),
    (0.8, 0.5),
    (1, 0.5),
    (0.92, 0.8),
    (1, 0.92),
]
"""The two roots of the autoregression."""
_BENEFIT_OF_DOUBT = 3.0
"""A fit absorbs most of a random walk, which then passes for milder noise. This is in log-likelihood."""
_AS_GOOD = 0.1
_LEAST_SPARE = 3
_WHOLE_RANGE = 0.5
"""The most that a direction's standard deviation is taken to be, in the unit cube."""


class _Noise(NamedTuple):
    """Residual t is its two predecessors times `lags`, plus `scale[t]` times a standard shock."""

    lags: tuple[float, float]
    scale: Array
    shocks: Array
    spare: int


@dataclass(frozen=True)
class Spread:
    """How far the point could be off.

    Attributes:
        root: Coordinate and independent direction → one standard deviation.
        factor: The standard deviations in half an interval. NaN if the data leave none to spare.
    """

    root: Array
    factor: float

    def half_width(self, slopes: Array) -> Array:
        """Of anything whose slopes along the coordinates are in the last axis."""
        return np.asarray(self.factor * np.linalg.norm(slopes @ self.root, axis=-1))


def spread_at(problem: Problem, point: Array) -> Spread:
    """The spread of a best point."""
    count = len(point)
    if not count or problem.size - count < _LEAST_SPARE:
        return Spread(np.zeros((count, count)), np.nan)
    jacobian, residuals = problem.jacobian(point), problem.residuals(point[None])[0]
    left, singular, right = np.linalg.svd(jacobian, full_matrices=False)
    if problem.data.from_city:
        reach = np.linalg.norm(residuals) * ((1 + _AS_GOOD) ** 2 - 1) ** 0.5
        return Spread(right.T * np.minimum(reach / np.maximum(singular, 1e-150), 2 * _WHOLE_RANGE), 1.0)
    rows = np.split(np.arange(problem.size), np.cumsum([len(own) for own in problem.observed.values()])[:-1])
    noises, loads = {}, {}
    # Totals that never fall are sums of counts, whose errors add up.
    totals = [own for name, own in problem.observed.items() if name in TOTAL_OF.values()]
    counted = bool(totals) and all((own.diff() < 0).mean() < 0.02 for own in totals)
    for (name, observed), own in zip(problem.observed.items(), rows, strict=True):
        curve = observed.to_numpy() * problem.scales[name] + residuals[own]
        noise = noises[name] = _likeliest_noise(
            residuals[own], curve, jacobian[own], counted and name not in TOTAL_OF
        )
        # How far each shock moves the data along each direction that the fit follows.
        bands = np.tile([[-noise.lags[1]], [-noise.lags[0]], [1.0]], len(own))
        load = noise.scale[:, None] * solve_banded((0, 2), bands, left[own])
        loads[name] = (
            pd.DataFrame(load, observed.index).reindex(problem.data.series.index, fill_value=0).to_numpy()
        )
    stacked = np.stack(list(loads.values()))
    covariance = np.einsum("ab,adi,bdj->ij", _correlation(noises, problem), stacked, stacked, optimize=True)
    deviation = np.sqrt(np.maximum(np.diag(covariance), 1e-300))
    # A direction along which the data say nothing is as wide as the bounds, and no wider.
    blind = singular < 1e-7 * singular.max(initial=0) + 1e-300
    allowed = np.where(
        blind, _WHOLE_RANGE, np.minimum(deviation / np.maximum(singular, 1e-150), _WHOLE_RANGE)
    )
    sizes, directions = np.linalg.eigh(covariance / np.outer(deviation, deviation))
    root = right.T @ (allowed[:, None] * directions * np.sqrt(np.maximum(sizes, 0)))
    # The noise was estimated too, and its slow part rests on far fewer observations than there are rows.
    spare = min(noise.spare for noise in noises.values())
    return Spread(root, float(stdtrit(max(spare / 3, 2), 0.975)))


def _likeliest_noise(residuals: Array, curve: Array, slopes: Array, adds_up: bool) -> _Noise:
    basis, singular, _ = np.linalg.svd(slopes, full_matrices=False)
    # Only the directions along which the fit could have absorbed a part of this series' noise.
    rank = min(int((singular > np.sqrt(np.mean(residuals**2)) + 1e-300).sum()), len(residuals) // 2)
    columns, spare = np.column_stack([basis[:, :rank], residuals]), len(residuals) - rank
    padded = np.vstack([np.zeros((2, rank + 1)), columns])
    candidates = []
    for (one, other), scale in product(_PERSISTENCE, _scales(curve)):
        lags = one + other, -one * other
        white = (columns - lags[0] * padded[1:-1] - lags[1] * padded[:-2]) / scale[:, None]
        orthogonal, triangle = np.linalg.qr(white)
        diagonal = np.maximum(np.abs(np.diag(triangle)), 1e-150)
        misfit = spare * np.log(diagonal[-1]) + np.log(scale).sum() + np.log(diagonal[:-1]).sum()
        misfit -= _BENEFIT_OF_DOUBT * (adds_up and one == 1)
        shocks = orthogonal[:, -1] * np.sign(triangle[-1, -1])
        candidates.append((misfit, _Noise(lags, scale * diagonal[-1] / spare**0.5, shocks, spare)))
    return min(candidates, key=lambda own: own[0])[1]


def _scales(curve: Array) -> list[Array]:
    """Noise may be even, or grow with the curve or with its daily change, as counts do or in proportion."""
    bases = np.abs(curve), np.abs(np.diff(curve, prepend=curve[0]))
    shares = [base / (base.max() or 1) for base in bases]
    return [np.ones(len(curve))] + [
        (own + floor) ** power for own in shares for power, floor in ((0.5, 0.005), (1, 0.005), (1, 0.1))
    ]


def _correlation(noises: dict[str, _Noise], problem: Problem) -> Array:
    """Between the series' shocks of one day."""
    shocks = pd.DataFrame(
        {name: pd.Series(own.shocks, problem.observed[name].index) for name, own in noises.items()}
    )
    columns = shocks.fillna(0).to_numpy()  # Each has a length of 1.
    return np.asarray(columns.T @ columns)
