"""SAIRV, with virus in the environment (Menció Padrón, Bayolo Soler and Marrero Severo 2020)."""

import math
from typing import Any

import numpy as np
from numba.extending import register_jitable

from abm.comparison.data import Data
from abm.comparison.equations import EquationModel, Parameters
from abm.comparison.parameters import Parameter, on_day_0, share
from abm.kernels.columns import Array
from abm.translation import msg


@register_jitable
def _uncontrolled(t: float, p: Any) -> float:
    if p.change_day and t > p.change_day:
        return float(p.u1 * math.exp(-p.delta2 * (t - p.change_day)))
    return math.exp(-p.delta * t)


class Sairv(EquationModel):
    """Like SAIR, with only the infected in quarantine, and with virus in the environment."""

    name = "sairv"
    states = ("S", "A_L", "I_L", "A_C", "I_h", "R", "V", "D", "C")
    tallies = ("V", "C")
    series = {"active": "I_h", "confirmed": "C", "deaths": "D"}
    compartments = {
        "S": "susceptible",
        "A_L": "undetected_asymptomatic",
        "I_L": "undetected_symptomatic",
        "A_C": "quarantined_infected",
        "I_h": "active_cases",
        "R + D": "recovered + dead",  # Here only the confirmed can die.
    }
    infected = "A_L + I_L + A_C + I_h"
    parameters = {
        "b0": Parameter(0.05, 0.001, 0.5, msg("transmission in the community")),
        "theta": Parameter(
            19.5, 1, 40, msg("relative transmission of A_L"), city_rate="relative_transmission"
        ),
        "q": share(0.2, msg("share with symptoms"), True, "symptomatic_share"),
        "beta_c0": Parameter(3.72e-8, 1e-9, 1, msg("transmission from A_C")),
        "beta_h0": Parameter(0.9482, 0.001, 2, msg("transmission from I_h")),
        "beta_v0": Parameter(2.5e-7, 1e-9, 0.01, msg("transmission from V")),
        "d": Parameter(0.06, 0.01, 0.5, msg("detection"), city_rate="detection"),
        "m": Parameter(0.0325, 1e-4, 0.05, msg("death of I_h"), limits=(0, 1)),
        "gamma_AL": Parameter(0.36, 0.02, 0.5, msg("recovery of A_L"), city_rate="recovery"),
        "gamma_IL": Parameter(0.27, 0.02, 0.5, msg("recovery of I_L"), city_rate="recovery"),
        "gamma_AC": Parameter(0.106, 0.02, 0.5, msg("recovery of A_C")),
        "gamma_h": Parameter(0.29, 0.02, 0.5, msg("recovery of I_h"), city_rate="discharge"),
        "delta": Parameter(0.0149, 0.001, 0.3, msg("growth of control")),
        "change_day": Parameter(0, meaning=msg("day after which control starts anew; 0 for none")),
        "u1": share(0.33, msg("part of transmission left then")),
        "delta2": Parameter(0.0149, 0, 0.5, msg("growth of control from then")),
        "P_f": Parameter(2, 0, 1000, msg("arrivals a day"), True),
        "c": share(0.2, msg("share of them who are infectious"), True),
        "xi1": Parameter(2.3, meaning=msg("shedding by A_L and A_C")),
        "xi2": Parameter(1e-8, meaning=msg("shedding by I_L and I_h")),
        "nu": Parameter(1, meaning=msg("decay of V")),
        "k": Parameter(100.4, 0, 10_000, msg("people's own reaction"), True),
        "rho": Parameter(1.01e-4, meaning=msg("saturation of transmission from A_C, I_h and V")),
        "N": Parameter(11_200_000, meaning=msg("population"), limits=(1, 1e10)),
        "initial_V": Parameter(1000, meaning=on_day_0("V")),
    }
    switches = {
        "A_C": {"beta_c0": 0, "beta_h0": 0, "gamma_AC": None},
        "I_h": {"d": 0, "gamma_h": None, "m": 0, "beta_h0": 0},
        "A_L": {"q": 1, "theta": None, "gamma_AL": None},
        "I_L": {"q": 0, "theta": 1, "gamma_IL": None},
    }
    presets = {
        "published": {"initial_I_h": 3, "initial_C": 3},
        "cuba-2020": {
            **{
                "initial_I_h": 3,
                "initial_C": 3,
                "theta": 18.45,
                "b0": 0.06578,
                "beta_c0": 2.3e-8,
                "d": 0.2913,
            },
            **{"beta_h0": 0.0202, "beta_v0": 0.002103, "m": 0.00289, "gamma_AL": 0.3605, "gamma_IL": 0.3298},
            **{"gamma_AC": 0.2323, "gamma_h": 0.05427, "delta": 0.01315},
        },
    }

    @staticmethod
    def derivatives(t: float, y: Any, p: Any) -> tuple[float, ...]:
        S, A_L, I_L, A_C, I_h, V = y[0], y[1], y[2], y[3], y[4], y[6]
        u = _uncontrolled(t, p)
        beta = p.b0 * u * max(1 - p.m * (I_L + A_L) / p.N, 0.0) ** p.k
        beta_c = p.beta_c0 * u * max(1 - p.rho * A_C, 0.0)
        beta_h = p.beta_h0 * u * max(1 - p.rho * I_h, 0.0)
        beta_v = p.beta_v0 * u * max(1 - p.rho * V, 0.0)
        F = S / p.N * (beta * (I_L + p.theta * A_L + p.c * p.P_f) + beta_v * V)
        G = S / p.N * (beta_c * A_C + beta_h * I_h)
        detected = p.d * (I_L + A_L + A_C)
        return (
            -F - G,
            (1 - p.q) * F - (p.d + p.gamma_AL) * A_L,
            p.q * F - (p.d + p.gamma_IL) * I_L,
            G - (p.d + p.gamma_AC) * A_C,
            detected - (p.gamma_h + p.m) * I_h,
            p.gamma_AL * A_L + p.gamma_IL * I_L + p.gamma_AC * A_C + p.gamma_h * I_h,
            p.xi1 * (A_L + A_C) + p.xi2 * (I_L + I_h) - p.nu * V,
            p.m * I_h,
            detected,
        )

    def adapt(self, p: Parameters, data: Data) -> Parameters:
        general = {"delta": p["delta"].within(0, 0.3), "gamma_h": p["gamma_h"].within(0.005, 1, 0.1)}
        if not data.from_city:
            most = min(30 * data.level, p["N"].value / 4)
            return general | {
                "m": p["m"].within(1e-5, 0.05, 0.003),
                "initial_A_L": p["initial_A_L"].within(0, most, data.level / 10),
            }
        return general | {
            "b0": p["b0"].within(0.001, 5, 0.4),
            "theta": p["theta"].held(data.asymptomatic_infectiousness),
            "q": p["q"].within(0, 1, 0.6),
            "d": p["d"].within(0.001, 1),
            "beta_h0": p["beta_h0"].within(0.001, 2, 0.05),
            **{name: p[name].within(0.001, 1, 0.07) for name in ("gamma_AL", "gamma_IL", "gamma_AC")},
            **{name: p[name].held(0) for name in ("beta_v0", "xi1", "xi2", "initial_V", "rho", "m")},
            "P_f": p["P_f"].within(0, 500 * data.imports_per_day, 10 * data.imports_per_day),
        }

    def revise(self, p: Parameters, data: Data) -> Parameters:
        changes = 0 < p["change_day"].value < data.last_day
        return {} if changes else {name: p[name].held() for name in ("u1", "delta2")}

    def details(self, p: Any) -> dict[str, Any]:
        free = p.b0 * ((1 - p.q) * p.theta / (p.d + p.gamma_AL) + p.q / (p.d + p.gamma_IL))
        controlled = (p.beta_c0 + p.beta_h0 * p.d / (p.gamma_h + p.m)) / (p.d + p.gamma_AC)
        return {"r0_of_the_undetected": float(free), "r0_of_the_controlled": float(controlled)}

    def r0(self, p: Any) -> float:
        return float(max(self.details(p).values()))

    def reproduction(self, t: Array, y: Any, p: Any) -> Array:
        free, _ = self.details(p).values()
        free = free * np.maximum(1 - p.m * (y.I_L + y.A_L) / p.N, 0) ** p.k
        of_hospital = p.beta_h0 * np.maximum(1 - p.rho * y.I_h, 0) * p.d / (p.gamma_h + p.m)
        controlled = (p.beta_c0 * np.maximum(1 - p.rho * y.A_C, 0) + of_hospital) / (p.d + p.gamma_AC)
        return np.asarray(np.maximum(free, controlled) * [_uncontrolled(day, p) for day in t] * y.S / p.N)
