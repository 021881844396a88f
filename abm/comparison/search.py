"""Looks for the best point of a problem. Every search has a limit of steps, and all share a limit of time."""

import time
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize

from abm.comparison.problem import FAILED, Problem
from abm.kernels.columns import Array

METHODS = ("least-squares", "annealing", "evolution")
_FIRST_STEPS, _LAST_STEPS = 40, 200
_FINALISTS = 3
_TRIES_A_START = 20
_EVALUATIONS = 6000


@dataclass(frozen=True)
class Effort:
    """How to search. `starts` left out is the model's own number."""

    method: str = "least-squares"
    starts: int | None = None
    seed: int = 0
    max_seconds: float = 120.0


class Found(NamedTuple):
    """The best point, and whether time ran out before the search was done."""

    point: Array
    cut_short: bool = False


class _Search:
    """It remembers the best point seen, so that stopping at any moment leaves an answer."""

    def __init__(self, problem: Problem, deadline: float) -> None:
        self.problem, self.deadline = problem, deadline
        self.best, self.least = problem.point_of({}), np.inf

    def residuals(self, point: Array) -> Array:
        if time.monotonic() > self.deadline and self.least < np.inf:
            raise TimeoutError
        residuals: Array = self.problem.residuals(point[None])[0]
        if (cost := float(residuals @ residuals)) < self.least:
            self.best, self.least = point.copy(), cost
        return residuals

    def cost(self, point: Array) -> float:
        return float(np.linalg.norm(self.residuals(point)))

    def descend(self, start: Array, steps: int) -> tuple[float, Array]:
        if self.residuals(start)[0] == FAILED:
            return np.inf, start
        with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
            # Just inside, since the method can hardly leave a bound on which it starts.
            start = np.clip(start, 1e-5, 1 - 1e-5)
            done = optimize.least_squares(
                self.residuals, start, self.problem.jacobian, (0, 1), max_nfev=steps, ftol=1e-7
            )
            return done.cost, done.x
        return np.inf, start

    def random_start(self, rng: np.random.Generator, around: Array | None) -> Array:
        """The best of a few, since most of the cube is no epidemic at all, or blows up."""
        tries = rng.random((_TRIES_A_START, len(self.best)))
        if around is not None:
            tries = np.where(np.isnan(around), tries, around)
        return min(tries, key=self.cost)


def search(problem: Problem, effort: Effort, deadline: float | None = None) -> Found:
    """A global method only finds a start: every search ends with bounded least squares."""
    if not problem.free:
        return Found(np.empty(0))
    if (exact := problem.model.estimate(problem.parameters, problem.data)) is not None:
        return Found(problem.point_of(exact))
    state = _Search(problem, deadline or time.monotonic() + effort.max_seconds)
    try:
        ends = [state.descend(start, _FIRST_STEPS) for start in _starts(state, effort)]
        for _, point in sorted(ends, key=lambda end: end[0])[:_FINALISTS]:
            state.descend(point, _LAST_STEPS)
    except TimeoutError:
        return Found(state.best, cut_short=True)
    # The method keeps a hair's breadth inside the bounds.
    return Found(np.where(np.abs(state.best - 0.5) > 0.5 - 1e-9, state.best.round(), state.best))


def _starts(state: _Search, effort: Effort) -> list[Array]:
    problem, rng = state.problem, np.random.default_rng(effort.seed)
    starts, cube, around = [state.best], [(0, 1)] * len(problem.free), None
    count = effort.starts or problem.model.starts
    linear = {name: value for name, value in problem.model.linear.items() if name in problem.free}
    if linear and len(linear) < len(problem.free):
        held = problem.parameters | {
            name: problem.parameters[name].held(value) for name, value in linear.items()
        }
        simpler = Problem(problem.model, problem.data, held, problem.weights)
        starts = [problem.point_of(vars(simpler.namespace(search(simpler, effort, state.deadline).point)))]
        around = np.where([name in linear for name in problem.free], np.nan, starts[0])
    if effort.method == "annealing":
        done = optimize.dual_annealing(
            state.cost, cube, maxfun=_EVALUATIONS, no_local_search=True, x0=starts[0], seed=rng
        )
        return [*starts, done.x]
    if effort.method == "evolution":
        generations = _EVALUATIONS // (5 * len(cube))
        done = optimize.differential_evolution(
            state.cost, cube, maxiter=generations, popsize=5, polish=False, x0=starts[0], seed=rng
        )
        return [*starts, done.x]
    return starts + [state.random_start(rng, around if number % 2 else None) for number in range(count - 1)]
