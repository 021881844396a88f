"""The five rules and the measures, each as the restrictions that it comes to."""

import datetime as dt
from collections.abc import Callable
from typing import Any, TypedDict

from abm.kernels.codes import INFECTED_AT_LARGE
from abm.policy.arguments import JOB_NAMES
from abm.policy.restrictions import Restrictions
from abm.scenario import measures, rules
from abm.scenario.city import ADULT_AGE, MAX_AGE

_INFECTED = {"known": ["symptomatic"], "all": list(INFECTED_AT_LARGE)}
_OUTINGS = ["shop", "leisure", "open"]
_SUNDAY = 6


class Terms(TypedDict):
    """Who is bound today, and how many obey once enforcement and fatigue have had their say."""

    compliance: float
    districts: list[int] | None


def essential_only(rule: rules.EssentialOnly, today: Restrictions, terms: Terms, date: dt.date) -> None:
    """Rule 1."""
    today.keep_home(jobs=[job for job in JOB_NAMES if job not in rule.jobs], trips="work", **terms)
    if rule.errands:
        today.keep_home(trips=["leisure", "open"], **terms)
        today.keep_home(ages=(0, ADULT_AGE - 1), **terms)
        today.keep_home(trips="shop", allowed=rule.errands, **terms)
    else:
        today.keep_home(trips=_OUTINGS, **terms)


def one_per_house(rule: rules.OnePerHouse, today: Restrictions, terms: Terms, date: dt.date) -> None:
    """Rule 2."""
    today.one_per_house(**terms)


def isolate_infected(rule: rules.IsolateInfected, today: Restrictions, terms: Terms, date: dt.date) -> None:
    """Rule 3."""
    today.keep_home(states=_INFECTED[rule.who], **terms)
    today.keep_home(status="confirmed", **terms)


def closed_places(rule: rules.ClosedPlaces, today: Restrictions, terms: Terms, date: dt.date) -> None:
    """Rule 4. Here it is the place that obeys or not."""
    limits = rule.limits
    for capacity in set(limits.values()):
        today.limit_places([kind for kind in limits if limits[kind] == capacity], capacity=capacity, **terms)


def open_places(rule: rules.OpenPlaces, today: Restrictions, terms: Terms, date: dt.date) -> None:
    """Rule 5. An open place has no door to lock, so here it is the visitor who obeys or not."""
    today.keep_home(trips="open", allowed=rule.capacity, **terms)


def masks(rule: measures.Masks, today: Restrictions, terms: Terms, date: dt.date) -> None:
    """Masks."""
    today.wear_masks(outward=rule.outward, inward=rule.inward, **terms)


def ventilation(rule: measures.Ventilation, today: Restrictions, terms: Terms, date: dt.date) -> None:
    """It is the place that obeys or not."""
    today.ventilate(rule.kinds, air_changes_per_hour=rule.air_changes_per_hour, **terms)


def school_closure(rule: measures.SchoolClosure, today: Restrictions, terms: Terms, date: dt.date) -> None:
    """It is the school that obeys or not."""
    today.limit_places("school", capacity=rule.capacity, **terms)


def curfew(rule: measures.Curfew, today: Restrictions, terms: Terms, date: dt.date) -> None:
    """Only essential work goes on."""
    today.keep_home(jobs=[job for job in JOB_NAMES if job != "essential"], periods=rule.periods, **terms)
    today.keep_home(trips=_OUTINGS, periods=rule.periods, **terms)


def alternating_days(
    rule: measures.AlternatingDays, today: Restrictions, terms: Terms, date: dt.date
) -> None:
    """By sex as in Panama in April 2020, or by the parity of a digit."""
    if rule.by == "digit":
        today.keep_home(digits=range(date.day % 2, 10, 2), trips=_OUTINGS, **terms)
    else:
        barred = None if date.weekday() == _SUNDAY else ("male", "female")[date.weekday() % 2]
        today.keep_home(sex=barred, trips=_OUTINGS, **terms)


def shielding(rule: measures.Shielding, today: Restrictions, terms: Terms, date: dt.date) -> None:
    """The old."""
    today.keep_home(ages=(rule.min_age, MAX_AGE), **terms)


RULES: dict[str, Callable[[Any, Restrictions, Terms, dt.date], None]] = {
    rule.__name__: rule
    for rule in (
        *(essential_only, one_per_house, isolate_infected, closed_places, open_places),
        *(masks, ventilation, school_closure, curfew, alternating_days, shielding),
    )
}
