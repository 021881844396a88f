"""Surveys of the share of people who have antibodies from an infection."""

import datetime as dt
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit, logit

from abm.arguments import day_number
from abm.errors import InputError
from abm.kernels.columns import Array
from abm.scenario.settings import Scenario
from abm.translation import msg

Serosurveys = str | Iterable[str] | Mapping[Any, Any] | None
"""Texts like "2020-05-01=0.07" or "2020-05-01=0.07,0.05,0.09"; or by date, a share or those three."""
_LAG_DAYS, _LAG_DOUBT_DAYS = 10, 5
"""A survey finds those who were infected this long before. Some published figures allow for that already."""
_USUAL_DOUBT, _LEAST_DOUBT = 0.12, 0.06
"""Of the log odds: if no interval is given; and beside any, for a sample that is not quite the city."""
_EXAMPLE = msg("like 2020-05-01=0.07, or 2020-05-01=0.07,0.05,0.09 with its 95 % interval")


class Serosurvey(NamedTuple):
    """One result. `doubt` is the standard deviation of its log odds."""

    day: int
    share: float
    doubt: float

    def expected(self, infected: Array) -> tuple[Array, Array]:
        """What it would find, and the doubt of that in log odds. The last axis of `infected` is the day."""
        earlier, share, later = (
            infected[..., min(max(self.day - _LAG_DAYS + own, 0), infected.shape[-1] - 1)].clip(1e-9, 0.999)
            for own in (-_LAG_DOUBT_DAYS, 0, _LAG_DOUBT_DAYS)
        )
        return share, np.hypot(self.doubt, (logit(later) - logit(earlier)).clip(0, 2) / 2)

    def as_text(self, scenario: Scenario) -> str:
        """As it can be read again."""
        half = 1.96 * np.sqrt(self.doubt**2 - _LEAST_DOUBT**2)
        shares = expit(logit(self.share) + np.array([0, -half, half]))
        return f"{scenario.date_of(self.day)}={','.join(f'{own:.4g}' for own in shares)}"

    def miss(self, infected: Array) -> Array:
        """The same as a distance from its result, in deviations."""
        share, doubt = self.expected(infected)
        return np.asarray((logit(share) - logit(self.share)) / doubt)


def read_serosurveys(given: Serosurveys, scenario: Scenario) -> list[Serosurvey]:
    """Checked, and in order of date."""
    if isinstance(given, Mapping):
        pairs = list(given.items())
    elif isinstance(given, Iterable | None):
        pairs = [str(own).partition("=")[::2] for own in ([given] if isinstance(given, str) else given or ())]
    else:
        raise InputError(msg("A serosurvey is a date and a share, {example}.", example=_EXAMPLE))
    return sorted(_read(when, values, scenario) for when, values in pairs)


def _read(when: Any, values: Any, scenario: Scenario) -> Serosurvey:
    label = msg("The serosurvey of {date}", date=str(when)[:40])
    parts = values.split(",") if isinstance(values, str) else np.ravel(np.array(values, dtype=object))
    try:
        share, *ends = (
            float(str(own).strip().removesuffix("%")) / (100 if "%" in str(own) else 1) for own in parts
        )
    except ValueError:
        raise InputError(msg("{survey} needs a share, {example}.", survey=label, example=_EXAMPLE)) from None
    if len(ends) not in (0, 2):
        raise InputError(
            msg(
                "{survey} needs one share or three, with decimal points, {example}.",
                survey=label,
                example=_EXAMPLE,
            )
        )
    if not 0 < share < 1 or not all(0 <= own <= 1 for own in ends):
        raise InputError(
            msg("{survey} needs a share above 0 and below 1. Write 7 % as 0.07, or as 7%.", survey=label)
        )
    if ends and not (ends[0] <= share <= ends[1] and ends[0] < ends[1]):
        raise InputError(
            msg(
                "{survey} needs its share first, and then a low end below it and a high end above it.",
                survey=label,
            )
        )
    day = day_number("--serosurvey", when.date() if isinstance(when, dt.datetime) else when, scenario.start)
    if day < _LAG_DAYS:
        raise InputError(
            msg(
                "{survey} is of infections before the scenario starts, on {start}. Give those as "
                "disease.initially_immune, or start earlier.",
                survey=label,
                start=scenario.start,
            )
        )
    # An end at 0 or 1 has no log odds, and says only that the survey was small.
    low, high = logit(np.clip(ends or [share] * 2, share / 10, 1 - (1 - share) / 10))
    return Serosurvey(day, share, float(np.hypot((high - low) / 3.92 or _USUAL_DOUBT, _LEAST_DOUBT)))
