"""SAIR with quarantine and hospital (Menció Padrón, Bayolo Soler and Marrero Severo 2023)."""

import math
from typing import Any

import numpy as np
from numba.extending import register_jitable

from abm.comparison.data import Data
from abm.comparison.equations import EquationModel, Parameters
from abm.comparison.models.control import TIGHTENING, free_to_tighten
from abm.comparison.parameters import Parameter, on_day_0, share
from abm.kernels.columns import Array
from abm.translation import msg

SMOOTH, PRINTED, ALTERNATIVE = range(3)
AS_FITTED, STRICTER, LOOSER, WAVES = range(4)
_OF_THE_BREAKS = ("delta2", "a1", "a2")


@register_jitable
def _as_fitted(t: float, p: Any) -> float:
    if p.alpha == SMOOTH or t <= 37 or t > 50:
        return math.exp(-p.delta1 * t - p.tightening * max(t - p.change_day, 0.0))
    if 41 < t <= 48:
        return math.exp(-p.delta2 * t)
    decay = math.exp(-p.a1 * (t - (37 if t <= 41 else 41)))
    return float(1 - (1 - decay) / p.a2 if p.alpha == PRINTED else decay / p.a2)


@register_jitable
def uncontrolled(t: float, p: Any) -> float:
    """The part of transmission that control leaves: 1 - alpha(t)."""
    since = t - p.last_day
    if p.control == AS_FITTED or since <= 0:
        return _as_fitted(t, p)
    last = _as_fitted(p.last_day, p)
    if p.control == STRICTER:
        return last * math.exp(-p.r * since)
    if p.control == LOOSER:
        return 1 - (1 - last) * math.exp(-p.r * since)
    return float(min(max(last + p.a * math.sin(p.b * since), 0.0), 1.0))


class Sair(EquationModel):
    """The undetected with and without symptoms, quarantine, and confirmed cases in hospital."""

    name = "sair"
    states = ("S", "A_L", "I_L", "Q", "I_h", "R", "D", "C")
    tallies = ("C",)
    series = {"active": "I_h", "quarantine": "Q", "recovered": "R", "deaths": "D", "confirmed": "C"}
    compartments = {
        "S": "susceptible - quarantined + quarantined_infected + quarantined_recovered",
        "A_L": "undetected_asymptomatic",
        "I_L": "undetected_symptomatic",
        "Q": "quarantined",
        "I_h": "active_cases",
        "R": "recovered - quarantined_recovered",
        "D": "dead",
    }
    bookkeeping = ("D",)
    infected = "A_L + I_L + I_h"
    parameters = {
        "b0": Parameter(0.0203526228007360, 0.001, 0.2, msg("transmission in the community")),
        "theta": Parameter(
            19.5, 0.01, 40, msg("relative transmission of A_L"), True, city_rate="relative_transmission"
        ),
        "q": share(0.2, msg("share with symptoms"), True, "symptomatic_share"),
        "d": Parameter(
            0.0234451293424371, 0.001, 0.5, msg("detection"), limits=(0, 1), city_rate="detection"
        ),
        "tau_AL": Parameter(0.0248074364657216, 0.01, 0.5, msg("recovery of A_L"), city_rate="recovery"),
        "tau_IL": Parameter(0.0524177536853999, 0.01, 0.5, msg("recovery of I_L"), city_rate="recovery"),
        "m": Parameter(0.0325, 1e-6, 0.05, msg("death of I_L and I_h"), True, (0, 1), city_rate="death"),
        "gamma_h": Parameter(0.29, 0.02, 0.5, msg("discharge from I_h"), True, city_rate="discharge"),
        "tau_R": share(0.595379115159391, msg("share of discharges that skip quarantine")),
        "sigma": Parameter(0.00168771213544432, 1e-6, 0.01, msg("quarantine of the susceptible")),
        "tau_Q": Parameter(1.10742371672635, 0.02, 2, msg("release from quarantine"), city_rate="release"),
        "b_c0": Parameter(3.81591585158797, 0.001, 5, msg("people that Q sends into quarantine")),
        "b_h0": Parameter(0.000515051376863783, 1e-5, 2, msg("people that I_h sends into quarantine")),
        "alpha": Parameter(
            PRINTED, meaning=msg("form of control"), choices=("smooth", "printed", "alternative")
        ),
        "delta1": Parameter(0.138436211668359, 0.001, 0.5, msg("growth of control")),
        "delta2": Parameter(0.0682671745032089, 0.001, 0.5, msg("the same, from day 41 to 48")),
        "a1": Parameter(-3.94988438426982e-6, -0.1, 0.1, msg("shape of control around those days")),
        "a2": Parameter(2.12238077138776, 1, 10, msg("its divisor")),
        **TIGHTENING,
        "P_f": Parameter(455, 0, 1000, msg("arrivals a day"), True),
        "c": share(0.2, msg("share of them who are infectious"), True),
        "k": Parameter(100.4, 0, 10_000, msg("people's own reaction"), True),
        "rho": Parameter(1.01e-4, meaning=msg("saturation of b_c0 and b_h0")),
        "p_Q": Parameter(1, meaning=msg("weight of Q in that")),
        "control": Parameter(
            AS_FITTED, meaning=msg("after last_day"), choices=("as_fitted", "stricter", "looser", "waves")
        ),
        "last_day": Parameter(50, meaning=msg("day from which control departs from the fit")),
        "r": Parameter(0.05, meaning=msg("speed of stricter or looser control")),
        "a": Parameter(0.2, meaning=msg("height of waves of control")),
        "b": Parameter(2 * math.pi / 60, meaning=msg("their angular frequency")),
        "N": Parameter(11_200_000, meaning=msg("population"), limits=(1, 1e10)),
        "initial_A_L": Parameter(4400, 0, 30_000, on_day_0("A_L")),
        "initial_I_L": Parameter(1100, 0, 30_000, on_day_0("I_L")),
    }
    switches = {
        "Q": {"sigma": 0, "b_c0": 0, "b_h0": 0, "tau_R": 1, "tau_Q": None},
        "I_h": {"d": 0, "gamma_h": None, "b_h0": 0, "tau_R": 1},
        "D": {"m": 0},
        "A_L": {"q": 1, "theta": None, "tau_AL": None},
        "I_L": {"q": 0, "theta": 1, "tau_IL": None},
    }
    _FIRST_OF_2021 = {"initial_Q": 1525, "initial_I_h": 1570, "initial_R": 10494}
    presets = {
        "published": _FIRST_OF_2021,
        "cuba-2021": {
            **_FIRST_OF_2021,
            **{"alpha": "smooth", "d": 0.35, "sigma": 1e-6, "tau_Q": 0.02, "tau_AL": 0.01, "tau_IL": 0.01},
            **{
                "tau_R": 0.574,
                "b0": 0.0271,
                "b_h0": 1e-5,
                "b_c0": 0.001,
                "delta1": 0.00569,
                "gamma_h": 0.2024,
            },
            **{"m": 0.0007, "initial_A_L": 917, "initial_I_L": 0},
        },
    }
    projections = {name: {"control": name} for name in ("stricter", "looser", "waves")}

    @staticmethod
    def derivatives(t: float, y: Any, p: Any) -> tuple[float, ...]:
        S, A_L, I_L, Q, I_h = y[0], y[1], y[2], y[3], y[4]
        u = uncontrolled(t, p)
        beta = p.b0 * u * max(1 - p.m * (I_h + I_L) / p.N, 0.0) ** p.k
        beta_c = p.b_c0 * u * max(1 - p.rho * p.p_Q * Q, 0.0)
        beta_h = p.b_h0 * u * max(1 - p.rho * I_h, 0.0)
        F = S / p.N * beta * (I_L + p.theta * A_L + p.c * p.P_f)
        G = S / p.N * (beta_c * Q + beta_h * I_h)
        detected = p.d * (p.tau_Q * Q + A_L + I_L)
        return (
            -F - G - p.sigma * S + (1 - p.d) * p.tau_Q * Q + (1 - p.c) * p.P_f,
            (1 - p.q) * F - (p.d + p.tau_AL) * A_L,
            p.q * F - (p.d + p.m + p.tau_IL) * I_L,
            G + p.sigma * S - p.tau_Q * Q + (1 - p.tau_R) * p.gamma_h * I_h,
            detected - (p.m + p.gamma_h) * I_h,
            p.tau_AL * A_L + p.tau_IL * I_L + p.tau_R * p.gamma_h * I_h,
            p.m * (I_L + I_h),
            detected,
        )

    def adapt(self, p: Parameters, data: Data) -> Parameters:
        general = {
            "alpha": p["alpha"].held(SMOOTH),  # The printed break days belong to one data set.
            "delta1": p["delta1"].within(0, 0.5, 0.005),
            "m": p["m"].within(1e-6, 0.05, 0.0007),
            "gamma_h": p["gamma_h"].within(0.005, 1, 0.1),
            "d": p["d"].within(0.001, 1, 0.1),
            "tau_Q": p["tau_Q"].within(0.02, 2, 0.07),
            "sigma": p["sigma"].within(1e-8, 0.01, 1e-6),
            "b_c0": p["b_c0"].within(1e-4, 5, 0.01),
            "b_h0": p["b_h0"].within(1e-5, 20, 0.1),
        }
        if data.from_city:
            return general | {
                "b0": p["b0"].within(0.001, 5, 0.4),
                # A_L and I_L rise and fall together, so the curves cannot tell which of them infects.
                "theta": p["theta"].held(data.asymptomatic_infectiousness),
                "m": p["m"].held(data.death_rate("I_L", "I_h")),
                **free_to_tighten(p, data),
                "q": p["q"].within(0, 1, 0.6),
                **{name: p[name].within(0.001, 1, 0.07) for name in ("tau_AL", "tau_IL")},
                "rho": p["rho"].held(0),
                "c": p["c"].held(1),  # The city's population does not grow.
                "P_f": p["P_f"].within(0, 100 * data.imports_per_day, 2 * data.imports_per_day),
            }
        population, most = p["N"].value, min(30 * data.level, p["N"].value / 4)
        deaths_known = bool({"deaths", "new_deaths"} & set(data.fitted))
        return general | {
            "m": general["m"] if deaths_known else p["m"].held(0.0007),
            "P_f": p["P_f"].within(0, population / 10_000, population / 100_000),
            **{name: p[name].within(0, most, data.level / 2) for name in ("initial_A_L", "initial_I_L")},
        }

    def revise(self, p: Parameters, data: Data) -> Parameters:
        unused = _OF_THE_BREAKS if p["alpha"].value == SMOOTH else ()
        return {name: p[name].held() for name in unused} | {"last_day": p["last_day"].held(data.last_day)}

    def r0(self, p: Any) -> float:
        of_asymptomatic = (1 - p.q) * p.theta / (p.d + p.tau_AL)
        return float(p.b0 * (of_asymptomatic + p.q / (p.d + p.m + p.tau_IL)))

    def reproduction(self, t: Array, y: Any, p: Any) -> Array:
        control = np.array([uncontrolled(day, p) for day in t])
        return np.asarray(
            self.r0(p) * control * np.maximum(1 - p.m * (y.I_h + y.I_L) / p.N, 0) ** p.k * y.S / p.N
        )
