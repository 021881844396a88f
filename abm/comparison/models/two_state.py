"""The two-state model (Ruiz Sánchez, da Silva Rodrigues, Sánchez Domínguez and others 2023)."""

import math
from typing import Any

import numpy as np

from abm.comparison.data import Data
from abm.comparison.equations import Columns, EquationModel, Parameters
from abm.comparison.parameters import Parameter, on_day_0
from abm.kernels.columns import Array
from abm.translation import msg

_ANY = (-math.inf, math.inf)


class TwoState(EquationModel):
    """Deviations of the susceptible and the infected from acceptable levels, with a test of stability."""

    name = "two-state"
    states = ("x1", "x2")
    has_people = False
    infected = "x2"
    starts = 24
    parameters = {
        "a1": Parameter(0.05, -0.5, 0.5, msg("decay of x1")),
        "a2": Parameter(0.01, -0.5, 0.5, msg("effect of x2 on x1")),
        "a3": Parameter(0, -5, 5, msg("nonlinear term of x1")),
        "b1": Parameter(0.1, -1, 1, msg("effect of x1 on x2, which only sets the scale of x1"), True),
        "b2": Parameter(0.04, -0.5, 0.5, msg("growth of x2")),
        "b3": Parameter(0, -5, 5, msg("nonlinear term of x2")),
        "m": Parameter(1, 0.5, 2, msg("power of x1")),
        "n": Parameter(1, 0.5, 2, msg("power of x2")),
        "initial_x1": Parameter(0, -2, 2, on_day_0("x1")),
        "initial_x2": Parameter(0.02, -1, 1, on_day_0("x2")),
        "offset": Parameter(0.1, 0, 1, msg("acceptable level, as a share of scale"), limits=_ANY),
        "scale": Parameter(1, meaning=msg("highest value of the series")),
    }
    linear = {"a3": 0, "b3": 0, "m": 1, "n": 1}
    presets = {
        "santiago-de-cuba": {
            **{"a1": -0.28, "a2": -121591.09, "a3": -5.27e-22, "b1": -6.14e-7, "b2": -0.27, "b3": 3.73e44},
            **{"m": 0.97, "n": 1.09},
        },
        "amazonas": {
            **{"a1": -0.10, "a2": 18229.41, "a3": -3.36e26, "b1": -9.41e-6, "b2": -14.95, "b3": -2.79e-19},
            **{"m": 0.81, "n": 0.58},
        },
    }

    @staticmethod
    def derivatives(t: float, y: Any, p: Any) -> tuple[float, ...]:
        x1, x2 = y[0], y[1]
        w = abs(x1) ** (2 * p.m) * abs(x2) ** (2 * p.n) if p.a3 or p.b3 else 0.0
        return -p.a1 * x1 + p.a2 * x2 + p.a3 * x1 * w, -p.b1 * x1 + p.b2 * x2 + p.b3 * x2 * w

    def revise(self, p: Parameters, data: Data) -> Parameters:
        powers = ("m", "n") if not any(p[name].free or p[name].value for name in ("a3", "b3")) else ()
        highest = float(data.series[data.fitted[0]].max())
        return {name: p[name].held() for name in powers} | {"scale": p["scale"].held(highest)}

    def initial(self, p: Columns) -> Array:
        return np.column_stack([p["initial_x1"], p["initial_x2"]])

    def observe(self, expression: str, states: Array, p: Columns) -> Array:
        return np.asarray(p["scale"][:, None] * (states[..., 1] + p["offset"][:, None]))

    def details(self, p: Any) -> dict[str, Any]:
        """The paper's Theorem 1, on the linear part."""
        damping, determinant = p.a1 - p.b2, p.a2 * p.b1 - p.a1 * p.b2
        least = min(damping, determinant)
        eigenvalues = np.sort_complex(np.roots([1, damping, determinant]))[::-1]
        return {
            "stability": msg("stable") if least > 0 else msg("unstable") if least < 0 else msg("undecided"),
            "damping": float(damping),
            "determinant": float(determinant),
            "eigenvalues": [[own.real, own.imag] for own in eigenvalues.tolist()],
        }

    def remarks(self, p: Any) -> list[str]:
        return [
            msg(
                "By the paper's test the origin is {stability}. That is a property of these "
                "coefficients, and changes with the set-up of the fit. It is no evidence that an "
                "epidemic is under control, or out of it.",
                stability=self.details(p)["stability"],
            )
        ]
