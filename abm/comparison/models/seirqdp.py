"""SEIRQDP, in which the susceptible become protected (Casaboza and Cárdenas 2020)."""

import math
from typing import Any

import numpy as np

from abm.comparison.data import Data
from abm.comparison.equations import EquationModel, Parameters
from abm.comparison.parameters import Parameter, on_day_0, share
from abm.kernels.columns import Array
from abm.translation import msg


class Seirqdp(EquationModel):
    """Every case is confirmed and isolated in time, and the susceptible steadily become protected."""

    name = "seirqdp"
    states = ("S", "E", "I", "Q", "R", "D", "P")
    series = {"active": "Q", "recovered": "R", "deaths": "D", "confirmed": "Q + R + D"}
    compartments = {
        "S + P": "susceptible",
        "E": "exposed",
        "I": "asymptomatic + presymptomatic + symptomatic + hospitalized - active_cases",
        "Q": "active_cases",
        "R": "recovered",
        "D": "dead",
    }
    infected = "E + I + Q"
    parameters = {
        "alpha": share(0.0276, msg("protection")),
        "beta": Parameter(0.392836, 0, 1, msg("transmission")),
        "gamma": Parameter(0.4306, 0.2, 1, msg("end of latency"), city_rate="end_of_latency"),
        "delta": Parameter(0.1351, 0.1, 0.25, msg("isolation")),
        "lambda": Parameter(0.005564, 0.00101, 1, msg("recovery"), city_rate="discharge"),
        "kappa": Parameter(0.002037, 0.00179, 1, msg("death")),
        "isolated": share(1, msg("share of cases that pass through Q"), True),
        "N": Parameter(4_135_104, meaning=msg("population"), limits=(1, 1e10)),
        "initial_E": Parameter(210, 0, 1000, on_day_0("E")),
        "initial_I": Parameter(8, 0, 1000, on_day_0("I"), True),
    }
    switches = {"Q": {"isolated": 0, "lambda": 1}, "D": {"kappa": 0}}
    presets = {
        "published": {"initial_Q": 1},
        "published-start": {
            **{"alpha": 0.172, "beta": 1, "gamma": 0.5, "lambda": 0.00101, "kappa": 0.00179},
            **{"initial_E": 74, "initial_Q": 1},
        },
    }

    @staticmethod
    def derivatives(t: float, y: Any, p: Any) -> tuple[float, ...]:
        S, E, I, Q = y[0], y[1], y[2], y[3]
        infections = p.beta * S * I / p.N
        # Those who skip Q recover or die at once, in the same proportion.
        ending = Q + (1 - p.isolated) * p.delta * I / max(p["lambda"] + p.kappa, 1e-300)
        return (
            -infections - p.alpha * S,
            infections - p.gamma * E,
            p.gamma * E - p.delta * I,
            p.isolated * p.delta * I - (p["lambda"] + p.kappa) * Q,
            p["lambda"] * ending,
            p.kappa * ending,
            p.alpha * S,
        )

    def adapt(self, p: Parameters, data: Data) -> Parameters:
        most = min(max(30 * data.level, 1000), p["N"].value / 4)
        general = {
            "beta": p["beta"].within(0, 5),
            "lambda": p["lambda"].within(1e-4, 1, 0.05),
            "kappa": p["kappa"].within(1e-6, 1),
            **{name: p[name].within(0, most, data.level) for name in ("initial_E", "initial_I")},
        }
        if not data.from_city:
            return general
        return general | {
            "alpha": p["alpha"].within(0, 1, 0.001),
            **{name: p[name].within(0.01, 2) for name in ("gamma", "delta")},
        }

    def r0(self, p: Any) -> float:
        return float(p.beta / p.delta)

    def reproduction(self, t: Array, y: Any, p: Any) -> Array:
        return np.asarray(self.r0(p) * y.S / p.N)

    def details(self, p: Any) -> dict[str, Any]:
        """When protection alone brings the reproduction number to 1: by the paper's formula, and exactly."""
        if self.r0(p) <= 1 or not 1e-6 < p.alpha < 1:
            return {}
        log_r0 = math.log(self.r0(p))
        return {
            "day_of_control_as_published": log_r0 / -math.log(1 - p.alpha),
            "day_of_control": log_r0 / p.alpha,
        }

    def remarks(self, p: Any) -> list[str]:
        return [msg("In seirqdp the susceptible only ever become fewer, so it cannot have a second wave.")]
