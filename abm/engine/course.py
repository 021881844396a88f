"""The course of disease as tables of quantiles, from which the kernel draws by looking up."""

from functools import lru_cache

import numpy as np
from scipy.special import gammainc, gammaincinv, ndtri

from abm.engine.exposure import infectiousness_profile
from abm.engine.severity import risk_table
from abm.kernels.codes import Duration
from abm.kernels.columns import NEVER, PROFILE_PEAK, QUANTILE_BITS, Array, Course
from abm.scenario.disease import DiseaseSettings

_QUANTILES = 1 << QUANTILE_BITS
_LONGEST_DAYS = 365
_MAY_BE_ZERO = (Duration.PRESYMPTOMATIC, Duration.TO_INTENSIVE_CARE)


@lru_cache(maxsize=8)
def make_course(disease: DiseaseSettings, chronic_by_age: tuple[float, ...]) -> Course:
    """The tables of a disease. They are shared between runs, and so read-only."""
    days = np.stack([_whole_days(disease, duration) for duration in Duration])
    if not disease.recovery:
        days[Duration.ILLNESS] = NEVER
    immune_days = np.full(_QUANTILES, NEVER, dtype=np.int16)
    if mean := disease.immunity_days:
        sd = mean / 2 if disease.immunity_sd_days is None else disease.immunity_sd_days
        immune_days = _lognormal_days(mean, sd, 1, NEVER)
    tables = days, _gamma_with_mean_one(disease.dispersion), immune_days, risk_table(disease, chronic_by_age)
    for table in tables:
        table.flags.writeable = False
    return Course(*tables, disease.asymptomatic_infectiousness, disease.stay_home_when_ill)


def chance_of_lasting(disease: DiseaseSettings, duration: Duration, length: int = 0) -> Array:
    """Days → the chance that a stretch of the course lasts exactly that long."""
    return np.bincount(_whole_days(disease, duration), minlength=length) / _QUANTILES


def _whole_days(disease: DiseaseSettings, duration: Duration) -> Array:
    mean, sd = (getattr(disease, f"{duration.name.lower()}{part}_days") for part in ("", "_sd"))
    return _lognormal_days(mean, sd, 0 if duration in _MAY_BE_ZERO else 1, _LONGEST_DAYS)


def _lognormal_days(mean: float, sd: float, shortest: int, longest: int) -> Array:
    """Quantiles, rounded up or down so as to keep the mean."""
    variance = np.log1p((sd / max(mean, 1e-3)) ** 2)
    rank = np.arange(_QUANTILES)
    days = mean * np.exp(np.sqrt(variance) * ndtri((rank + 0.5) / _QUANTILES) - variance / 2)
    evenly_spread = rank * (5**0.5 - 1) / 2 % 1
    return np.asarray(np.clip(np.floor(days + evenly_spread), shortest, longest), dtype=np.int16)


@lru_cache(maxsize=8)
def _gamma_with_mean_one(shape: float) -> Array:
    """The mean within each quantile rather than its midpoint, so that the long tail keeps its weight."""
    edges = gammaincinv(shape, np.linspace(0, 1, _QUANTILES + 1))
    return np.asarray(np.diff(gammainc(shape + 1, edges)) * _QUANTILES, dtype=np.float32)


@lru_cache(maxsize=8)
def generation_weights(disease: DiseaseSettings) -> Array:
    """Days since infection → the share of a case's infectiousness that falls on that day."""
    incubation, lead, illness = (
        chance_of_lasting(disease, duration, 3 * _LONGEST_DAYS)
        for duration in (Duration.INCUBATION, Duration.PRESYMPTOMATIC, Duration.ILLNESS)
    )
    # The chance of being infectious, by day from onset.
    before = np.cumsum(lead[::-1])[::-1][_LONGEST_DAYS:0:-1]
    after = 1 - np.cumsum(illness)[:_LONGEST_DAYS]
    profile = infectiousness_profile(disease)[PROFILE_PEAK - _LONGEST_DAYS : PROFILE_PEAK + _LONGEST_DAYS]
    weights = np.convolve(incubation, np.concatenate([before, after]) * profile)[_LONGEST_DAYS:]
    weights[0] = 0
    weights /= weights.sum()
    return np.asarray(weights[: np.searchsorted(np.cumsum(weights), 1 - 1e-9) + 1])
