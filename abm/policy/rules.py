"""The five rules and the measures, each as the restrictions that it comes to."""

import datetime as dt
from collections.abc import Callable
from typing import Any, NamedTuple, TypedDict

from abm.kernels.codes import INFECTED_AT_LARGE
from abm.policy.arguments import JOB_NAMES
from abm.policy.restrictions import Restrictions
from abm.scenario import measures, rules
from abm.scenario.city import ADULT_AGE, MAX_AGE

_INFECTED = {"known": ["symptomatic"], "all": list(INFECTED_AT_LARGE)}
_OUTINGS = ["shop", "leisure", "open", "visit"]
_SEXES = ("male", "female")
_SUNDAY = 6


class Terms(TypedDict):
    """Who is bound today, and how many obey once enforcement and fatigue have had their say."""

    compliance: float
    districts: list[int] | None


class When(NamedTuple):
    """Today's date, and for how many days before it the rule has been in force on end."""

    date: dt.date
    days_before: int


BY_THE_DAY = ("alternating_days",)
"""The rules that read their `When`. The others are given `ANY_DAY`."""
ANY_DAY = When(dt.date.min, 0)


def essential_only(rule: rules.EssentialOnly, today: Restrictions, terms: Terms, when: When) -> None:
    """Rule 1."""
    today.keep_home(jobs=[job for job in JOB_NAMES if job not in rule.jobs], trips="work", **terms)
    if rule.errands:
        today.keep_home(trips=["leisure", "open", "visit"], **terms)
        today.keep_home(ages=(0, ADULT_AGE - 1), **terms)
        today.keep_home(trips="shop", allowed=rule.errands, **terms)
    else:
        today.keep_home(trips=_OUTINGS, **terms)


def one_per_house(rule: rules.OnePerHouse, today: Restrictions, terms: Terms, when: When) -> None:
    """Rule 2."""
    today.one_per_house(**terms)


def isolate_infected(rule: rules.IsolateInfected, today: Restrictions, terms: Terms, when: When) -> None:
    """Rule 3."""
    today.keep_home(states=_INFECTED[rule.who], **terms)
    today.keep_home(status="confirmed", **terms)


def closed_places(rule: rules.ClosedPlaces, today: Restrictions, terms: Terms, when: When) -> None:
    """Rule 4. Here it is the place that obeys or not."""
    limits = rule.limits
    for capacity in set(limits.values()):
        today.limit_places([kind for kind in limits if limits[kind] == capacity], capacity=capacity, **terms)


def open_places(rule: rules.OpenPlaces, today: Restrictions, terms: Terms, when: When) -> None:
    """Rule 5. An open place has no door to lock, so here it is the visitor who obeys or not."""
    today.keep_home(trips="open", allowed=rule.capacity, **terms)


def masks(rule: measures.Masks, today: Restrictions, terms: Terms, when: When) -> None:
    """Masks."""
    today.wear_masks(outward=rule.outward, inward=rule.inward, **terms)


def ventilation(rule: measures.Ventilation, today: Restrictions, terms: Terms, when: When) -> None:
    """It is the place that obeys or not."""
    today.ventilate(rule.kinds, air_changes_per_hour=rule.air_changes_per_hour, **terms)


def school_closure(rule: measures.SchoolClosure, today: Restrictions, terms: Terms, when: When) -> None:
    """It is the school that obeys or not."""
    today.limit_places("school", capacity=rule.capacity, **terms)


def curfew(rule: measures.Curfew, today: Restrictions, terms: Terms, when: When) -> None:
    """Only essential work goes on."""
    today.keep_home(jobs=[job for job in JOB_NAMES if job != "essential"], periods=rule.periods, **terms)
    today.keep_home(trips=_OUTINGS, periods=rule.periods, **terms)


def alternating_days(rule: measures.AlternatingDays, today: Restrictions, terms: Terms, when: When) -> None:
    """By sex as in Panama in April 2020, or by the parity of a digit."""
    date = when.date
    if rule.by == "digit":
        today.keep_home(digits=range(date.day % 2, 10, 2), trips=_OUTINGS, **terms)
        lost_days = (date - dt.timedelta(1)).day % 2 != date.day % 2  # After a 31st, the same go again.
        today.shop_for_lost_days(
            min(int(lost_days), when.days_before), digits=range(1 - date.day % 2, 10, 2), **terms
        )
    elif date.weekday() == _SUNDAY:
        today.keep_home(trips=_OUTINGS, **terms)
    else:
        today.keep_home(sex=_SEXES[date.weekday() % 2], trips=_OUTINGS, **terms)
        since_last_turn = 2 if date.weekday() < len(_SEXES) else 1  # Sunday lies between.
        today.shop_for_lost_days(
            min(since_last_turn, when.days_before), sex=_SEXES[1 - date.weekday() % 2], **terms
        )


def shielding(rule: measures.Shielding, today: Restrictions, terms: Terms, when: When) -> None:
    """The old."""
    today.keep_home(ages=(rule.min_age, MAX_AGE), **terms)


def gatherings(rule: measures.Gatherings, today: Restrictions, terms: Terms, when: When) -> None:
    """It is the guest who obeys or not."""
    today.limit_gatherings(rule.max_people, **terms)


def transit(rule: measures.TransitLimit, today: Restrictions, terms: Terms, when: When) -> None:
    """It is the line that obeys or not."""
    today.limit_places("transit", capacity=rule.capacity, **terms)


RULES: dict[str, Callable[[Any, Restrictions, Terms, When], None]] = {
    rule.__name__: rule
    for rule in (
        *(essential_only, one_per_house, isolate_infected, closed_places, open_places),
        *(masks, ventilation, school_closure, curfew, alternating_days, shielding, gatherings, transit),
    )
} | {"quarantine": essential_only}
