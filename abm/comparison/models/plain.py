"""Plain SIR and SEAIR, for reference. SEAIR gets SAIR's control only when it is fitted to a run.

Fitted to reported cases, their states count reported people, out of the share `reported` of the population.
"""

import math
from typing import Any

import numpy as np

from abm.comparison.data import Data
from abm.comparison.equations import Columns, EquationModel, Parameters
from abm.comparison.models.control import TIGHTENING, free_to_tighten
from abm.comparison.parameters import Parameter, on_day_0
from abm.kernels.columns import Array
from abm.translation import msg

_REPORTED = Parameter(1, 1e-5, 1, msg("share of cases that are reported"), True, (1e-9, 1))


class _Plain(EquationModel):
    def adapt(self, p: Parameters, data: Data) -> Parameters:
        if data.from_city:
            return {}
        seen = float(data.series.max().max()) / p["N"].value
        most = min(30 * data.level, p["N"].value / 4)
        unknown = [name for name in ("initial_E", "initial_I") if name in p]
        return {
            "reported": p["reported"].within(min(seen / 2, 0.5), 1, 3 * seen),
            **{name: p[name].within(0.001, most, data.level / 10) for name in unknown},
        }

    def people(self, p: Columns) -> Array:
        return np.asarray(p["N"] * p["reported"])

    def reproduction(self, t: Array, y: Any, p: Any) -> Array:
        return np.asarray(y.S / (p.N * p.reported) * self.r0(p))


class Sir(_Plain):
    """Susceptible, infected and removed."""

    name = "sir"
    states = ("S", "I", "R")
    series = {"active": "I", "recovered": "R", "confirmed": "I + R"}
    compartments = {
        "S": "susceptible",
        "I": "exposed + asymptomatic + presymptomatic + symptomatic + hospitalized",
        "R": "recovered + dead",
    }
    infected = "I"
    parameters = {
        "beta": Parameter(0.3, 0.01, 10, msg("transmission")),
        "gamma": Parameter(0.1, 0.002, 2, msg("recovery"), city_rate="end_of_infection"),
        "reported": _REPORTED,
        "initial_I": Parameter(1, meaning=on_day_0("I")),
    }

    @staticmethod
    def derivatives(t: float, y: Any, p: Any) -> tuple[float, ...]:
        S, I = y[0], y[1]
        infections = p.beta * S * I / (p.N * p.reported)
        return -infections, infections - p.gamma * I, p.gamma * I

    def r0(self, p: Any) -> float:
        return float(p.beta / p.gamma)


class Seair(_Plain):
    """A latent stage, then infectious with no symptoms, and for some then with symptoms."""

    name = "seair"
    states = ("S", "E", "A", "I", "R", "D", "C")
    tallies = ("C",)
    series = {"active": "I", "confirmed": "C", "deaths": "D", "recovered": "C - I - D"}
    compartments = {
        "S": "susceptible",
        "E": "exposed",
        "A": "asymptomatic + presymptomatic",
        "I": "symptomatic + hospitalized",
        "R": "recovered",
        "D": "dead",
    }
    bookkeeping = ("D",)
    infected = "E + A + I"
    parameters = {
        "beta": Parameter(0.5, 0.01, 10, msg("transmission from A")),
        "theta": Parameter(0.5, 0, 1, msg("relative transmission from I")),
        "sigma": Parameter(0.3, 0.02, 2, msg("end of latency"), city_rate="end_of_latency"),
        "omega": Parameter(0.15, 0.01, 2, msg("onset of symptoms"), city_rate="onset"),
        "gamma_A": Parameter(0.07, 0, 1, msg("recovery of A"), city_rate="recovery_without_symptoms"),
        "gamma_I": Parameter(0.1, 0.002, 2, msg("recovery of I"), city_rate="recovery_with_symptoms"),
        "m": Parameter(0.001, 1e-6, 0.2, msg("death of I")),
        "delta": Parameter(0, meaning=msg("growth of control")),
        **TIGHTENING,
        "reported": _REPORTED,
        "initial_E": Parameter(1, meaning=on_day_0("E")),
    }
    switches = {"I": {"omega": 0, "theta": None, "gamma_I": None}, "D": {"m": 0}}

    @staticmethod
    def derivatives(t: float, y: Any, p: Any) -> tuple[float, ...]:
        S, E, A, I = y[0], y[1], y[2], y[3]
        u = math.exp(-p.delta * t - p.tightening * max(t - p.change_day, 0.0))
        infections = u * p.beta * S * (A + p.theta * I) / (p.N * p.reported)
        return (
            -infections,
            infections - p.sigma * E,
            p.sigma * E - (p.omega + p.gamma_A) * A,
            p.omega * A - (p.gamma_I + p.m) * I,
            p.gamma_A * A + p.gamma_I * I,
            p.m * I,
            p.omega * A,
        )

    def adapt(self, p: Parameters, data: Data) -> Parameters:
        if not data.from_city:  # No reported series tells of A.
            unseen = ["theta", "omega", "gamma_A"]
            if not {"deaths", "new_deaths"} & set(data.fitted):
                unseen.append("m")
            return super().adapt(p, data) | {name: p[name].held() for name in unseen}
        return {
            "m": p["m"].held(data.death_rate("I")),
            "delta": p["delta"].within(0, 0.5, 0.005),
            **free_to_tighten(p, data),
        }

    def r0(self, p: Any) -> float:
        return float(p.beta / (p.omega + p.gamma_A) * (1 + p.theta * p.omega / (p.gamma_I + p.m)))

    def reproduction(self, t: Array, y: Any, p: Any) -> Array:
        control = np.exp(-p.delta * t - p.tightening * np.maximum(t - p.change_day, 0))
        return np.asarray(control * super().reproduction(t, y, p))
