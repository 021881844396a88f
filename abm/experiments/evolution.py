"""Searches a space of levels for points that are low in two objectives, by pymoo's NSGA-II."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.evaluator import Evaluator
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.problems.static import StaticProblem

from abm.kernels.columns import Array

_MOST_GENERATIONS = 2000


class _Redraw(Mutation):
    """Pymoo's own mutation takes small steps, which would hardly ever flip a switch."""

    def __init__(self, levels: Array, rng: np.random.Generator) -> None:
        super().__init__()
        self._levels, self._rng = levels, rng

    def _do(self, problem: Any, points: Array, *_: Any, **__: Any) -> Array:
        chosen = self._rng.random(points.shape) < 1.5 / points.shape[1]
        return np.where(chosen, self._rng.integers(0, self._levels, points.shape), points)


def _neighbors(points: Array, levels: Array, seen: set[bytes]) -> list[Array]:
    """The new points that are one level, of one key, away from any of these."""
    steps = np.eye(len(levels), dtype=int)
    near = np.unique((points[:, None] + np.vstack([steps, -steps])).reshape(-1, len(levels)), axis=0)
    return [own for own in near[((near >= 0) & (near < levels)).all(axis=1)] if own.tobytes() not in seen]


def evolve(levels: list[int], population: int, seed: int, judge: Callable[[Array], Array | None]) -> None:
    """Offer points to `judge` until it returns None. It gives each two objectives and an excess."""
    rng, counts = np.random.default_rng(seed), np.array(levels)
    problem = Problem(n_var=len(levels), n_obj=2, n_ieq_constr=1, xl=0, xu=counts - 1, vtype=int)
    first = np.vstack([0 * counts, rng.integers(0, counts, (population - 1, len(counts)))])
    search = NSGA2(population, sampling=first, crossover=UniformCrossover(), mutation=_Redraw(counts, rng))
    search.setup(problem, termination=NoTermination(), seed=seed)
    seen: set[bytes] = set()
    for generation in range(_MOST_GENERATIONS):
        # Crossing finds the frontier's region, but is slow to fill in its last points.
        near = _neighbors(search.opt.get("X").astype(int), counts, seen) if generation % 2 else []
        offspring = Population.new(X=rng.permutation(near)[:population]) if near else search.ask()
        scores = None if offspring is None or not len(offspring) else judge(offspring.get("X").astype(int))
        if scores is None:
            return
        seen.update(point.tobytes() for point in offspring.get("X").astype(int))
        Evaluator().eval(StaticProblem(problem, F=scores[:, :2], G=scores[:, 2:]), offspring)
        search.tell(infills=offspring)
