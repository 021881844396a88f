"""The time from an infection to its report, as a case, an admission or a death."""

from collections.abc import Mapping

import numpy as np
from scipy.special import gammainc, ndtr

from abm.kernels.columns import Array
from abm.scenario.disease import DiseaseSettings

TO_HOSPITAL, TO_DEATH, TO_REPORT = "to_hospital", "to_death", "to_report"
DOUBTS = {TO_HOSPITAL: 0.25, TO_DEATH: 0.35, TO_REPORT: 0.8}
"""The stretches that are fitted, each with the deviation of the logarithm of a factor on its usual length."""
USUAL_DAYS_TO_REPORT = 4.0
STRETCHES = {
    "cases": ("incubation", TO_REPORT),
    "admissions": ("incubation", TO_HOSPITAL),
    "deaths": ("incubation", TO_HOSPITAL, "to_intensive_care", TO_DEATH),
}
_REPORT_SHAPE = 4
_LONGEST_DAYS = 150


def delay_of(series: str, disease: DiseaseSettings, factors: Mapping[str, float]) -> Array:
    """Days since infection → the chance of that delay. Unlike the simulator's tables, it is smooth."""
    delay = np.ones(1)
    for name in STRETCHES[series]:
        factor = factors.get(name, 1.0)
        if name == TO_REPORT:
            own = report_delay(USUAL_DAYS_TO_REPORT * factor, _LONGEST_DAYS)
        else:
            mean, sd = (getattr(disease, f"{name}{part}_days") * factor for part in ("", "_sd"))
            variance = np.log1p((max(sd, 0.3) / max(mean, 0.1)) ** 2)
            ends = np.log((np.arange(_LONGEST_DAYS) + 0.5) / max(mean, 0.1))
            own = np.diff(ndtr((ends + variance / 2) / np.sqrt(variance)), prepend=0)
        delay = np.convolve(delay, own)[:_LONGEST_DAYS]
    return delay


def report_delay(mean_days: float, length: int) -> Array:
    """The same from an event to its report: a gamma distribution."""
    ends = (np.arange(length) + 0.5) * _REPORT_SHAPE / max(mean_days, 1e-6)
    return np.diff(gammainc(_REPORT_SHAPE, ends), prepend=0)
