"""One model against one set of series, as least squares over the unit cube."""

from types import SimpleNamespace

import numpy as np

from abm.comparison.data import Data
from abm.comparison.equations import Columns, EquationModel, Parameters
from abm.kernels.columns import Array
from abm.tables.choices import TOTAL_OF

FAILED = 1e3
"""Each residual of a solution that blows up."""
_TOLERANCE = 1e-7
_NUDGE = 1e-6
_WIDE = 100


class Problem:
    """A point has a coordinate from 0 to 1 for each free parameter; logarithmic if its bounds are wide."""

    def __init__(
        self, model: EquationModel, data: Data, parameters: Parameters, weights: dict[str, float]
    ) -> None:
        self.model, self.data, self.parameters, self.weights = model, data, parameters, weights
        self.free = [name for name, own in parameters.items() if own.free]
        bounds = np.array([(parameters[name].low, parameters[name].high) for name in self.free], dtype=float)
        self._bounds = low, high = bounds.reshape(-1, 2).T
        self._logarithmic = (low > 0) & (high >= _WIDE * low)
        self._low, self._high = self._scaled(low), self._scaled(high)
        self.observed = {name: data.series[name].dropna() for name, weight in weights.items() if weight}
        self._days = {name: own.index.to_numpy() for name, own in self.observed.items()}
        self.scales = {
            name: (weights[name] / sum(weights.values())) ** 0.5 / float(np.linalg.norm(own))
            for name, own in self.observed.items()
        }
        self._target = np.concatenate(
            [own.to_numpy() * self.scales[name] for name, own in self.observed.items()]
        )

    @property
    def size(self) -> int:
        """The number of observations."""
        return len(self._target)

    def point_of(self, values: dict[str, float]) -> Array:
        """The point of these values, and of the parameters' own for those not given."""
        own = np.array([values.get(name, self.parameters[name].value) for name in self.free], dtype=float)
        return np.asarray((self._scaled(np.clip(own, *self._bounds)) - self._low) / (self._high - self._low))

    def values_of(self, points: Array) -> Array:
        """The free parameters' values at one or more points."""
        scaled = self._low + points * (self._high - self._low)
        return np.asarray(np.where(self._logarithmic, np.exp(scaled * self._logarithmic), scaled))

    def columns(self, points: Array) -> Columns:
        """Every parameter's value at each of several points."""
        own = np.tile([float(own.value) for own in self.parameters.values()], (len(points), 1))
        columns = dict(zip(self.parameters, own.T, strict=True))
        return columns | dict(zip(self.free, self.values_of(points).T, strict=True))

    def namespace(self, point: Array) -> SimpleNamespace:
        """The same at one point."""
        return SimpleNamespace(**{name: own[0] for name, own in self.columns(point[None]).items()})

    def curve(self, name: str, states: Array, p: Columns) -> Array:
        """Case and day → a series."""
        curve, step = self.model.observe(self.data.sums[name], states, p), self.data.step_days
        if name not in TOTAL_OF or not self.model.has_people:
            return curve
        # Before day 0 there is no model, so the first count goes by the rate of the first day.
        before = curve[:, :1] - (curve[:, 1:2] - curve[:, :1]) * np.arange(step, 0, -1)
        return np.asarray(curve - np.hstack([before, curve])[:, :-step])

    def residuals(self, points: Array) -> Array:
        """For each point. Their squares sum to the square of the weighted joint error."""
        p = self.columns(points)
        with np.errstate(all="ignore"):
            states = self.model.solve(p, self.data.last_day + 1, _TOLERANCE)
            curves = [
                self.curve(name, states, p)[:, days] * self.scales[name] for name, days in self._days.items()
            ]
            residuals = np.hstack(curves) - self._target
        residuals[~(np.abs(residuals) < FAILED).all(axis=1)] = FAILED
        return residuals

    def nudged(self, point: Array) -> tuple[Array, Array]:
        """The point, and a neighbor inside the cube along each coordinate; and the steps to those."""
        steps = np.where(point > 0.5, -_NUDGE, _NUDGE)
        return np.vstack([point, point + np.diag(steps)]), steps

    def jacobian(self, point: Array) -> Array:
        """Residual and coordinate → the slope."""
        points, steps = self.nudged(point)
        residuals = self.residuals(points)
        slopes = (residuals[1:] - residuals[0]) / steps[:, None]
        slopes[residuals[1:, 0] == FAILED] = 0
        return np.asarray(slopes.T)

    def _scaled(self, values: Array) -> Array:
        return np.asarray(np.where(self._logarithmic, np.log(np.where(self._logarithmic, values, 1)), values))
