"""How reported counts stray from the model's, and so which sums of them a fit compares.

Each period has Poisson's noise, and a share on top. Weeks are taken as independent. Days are not: reports
follow the days of the week, arrive late in a heap, and are too high or too low for days together. A few
weeks of data cannot measure that lasting part, so it is always assumed, with the same share again.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from abm.inference.observations import LEAST_PERIODS, NEW_COUNTS, Observations, steadied
from abm.inference.serosurveys import Serosurvey
from abm.kernels.columns import Array
from abm.scenario.fitted import WEEK_DAYS

_LASTS_DAYS = 7
"""After so many days, the correlation of the lasting noise has fallen to 1/e."""
_LASTING_IN_A_WEEK = 0.5
"""The part of its variance that is added to the sum of a week, whose own noise holds the rest."""
_TOO_ROUGH = 4


def share_in_all(observations: Observations, noise: float) -> float:
    """By which one period strays beyond Poisson's noise: its own share and the lasting one together."""
    return float(noise * np.sqrt(2)) if observations.period_days < WEEK_DAYS else noise


class Target:
    """The counts that a fit compares.

    New counts by day are summed by week if there are enough weeks, which removes the pattern of the weekdays
    and most backlogs. Any other fitted period stands alone. Each serosurvey comes last, as a count
    of the city's `people`.

    Attributes:
        observed: Those counts.
        covariance: Of their noise, on the `steadied` scale.
        rough: The series that are compared by day, and jump far more from day to day than the noise allows.
    """

    def __init__(
        self, observations: Observations, noise: float, surveys: Sequence[Serosurvey] = (), people: int = 0
    ) -> None:
        self._rows: list[Array] = []
        self.rough: list[str] = []
        periods, blocks = observations.periods, []
        for name, own in periods[~periods["held_out"]].groupby("series", sort=False):
            days = own["last_day"]
            weeks = (days.max() - days.min() + 1) // WEEK_DAYS
            by_week = observations.period_days == 1 and name in NEW_COUNTS and weeks >= LEAST_PERIODS
            # Weeks are counted back from the end, and the days that are left over join the first.
            sums = own.groupby(-((days.max() - days) // WEEK_DAYS).clip(upper=weeks - 1) if by_week else days)
            self._rows += [rows.index.to_numpy() for _, rows in sums]
            counts, middles = sums["observed"].sum(), sums["last_day"].mean().to_numpy()
            if observations.period_days >= WEEK_DAYS:
                blocks.append(np.eye(len(counts)))
            elif by_week:
                blocks.append(np.eye(len(counts)) + _LASTING_IN_A_WEEK * _lasting(counts, middles, noise))
            else:
                # Weighed by the counts themselves, a day with nothing reported would pull the whole fit down.
                usual = counts.rolling(WEEK_DAYS, center=True, min_periods=1).mean()
                roughness = _roughness(steadied(counts.to_numpy(), noise))
                blocks.append(roughness * (np.eye(len(counts)) + _lasting(usual, middles, noise)))
                self.rough += [str(name)] * (roughness > _TOO_ROUGH)
        for at, survey in enumerate(surveys, len(periods)):
            found, doubt = survey.share * people, survey.doubt * (1 - survey.share)
            self._rows.append(np.array([at]))
            blocks.append(np.diff(steadied(found * np.exp([0, doubt]), noise))[None] ** 2)
        observed = np.append(periods["observed"], [own.share * people for own in surveys])
        self.observed, self.covariance = self.of(observed), block_diag(*blocks)

    def of(self, counts: Array) -> Array:
        """The same sums of counts that have every period in their last axis."""
        return np.stack([counts[..., rows].sum(axis=-1) for rows in self._rows], axis=-1)


def _lasting(counts: pd.Series, days: Array, noise: float) -> Array:
    """Its covariance on the steadied scale. It is slight at small counts, where Poisson's prevails."""
    size = np.sqrt(1 - 1 / (1 + noise**2 * counts.to_numpy()))
    return np.asarray(np.outer(size, size) * np.exp(-np.abs(days - days[:, None]) / _LASTS_DAYS))


def _roughness(values: Array) -> float:
    """The variance from day to day, or 1 if that is more. Second differences have six times as much."""
    return max(float(np.mean(np.diff(values, 2) ** 2)) / 6, 1) if len(values) > 2 else 1
