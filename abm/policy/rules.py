"""The five rules, each as the restrictions that it comes to."""

from collections.abc import Callable
from typing import Any

from abm.policy.restrictions import JOB_NAMES, Restrictions
from abm.scenario.city import ADULT_AGE, MAX_AGE
from abm.scenario.rules import ClosedPlaces, EssentialOnly, IsolateInfected, OnePerHouse, OpenPlaces

_INFECTED = {"known": ["symptomatic"], "all": ["exposed", "asymptomatic", "presymptomatic", "symptomatic"]}


def essential_only(rule: EssentialOnly, today: Restrictions) -> None:
    """Rule 1."""
    obeyed = rule.compliance
    today.keep_home(jobs=[job for job in JOB_NAMES if job not in rule.jobs], trips="work", compliance=obeyed)
    if rule.errands:
        today.keep_home(trips=["leisure", "open"], compliance=obeyed)
        today.keep_home(ages=(0, ADULT_AGE - 1), compliance=obeyed)
        today.keep_home(ages=(ADULT_AGE, MAX_AGE), trips="shop", allowed=rule.errands, compliance=obeyed)
    else:
        today.keep_home(trips=["shop", "leisure", "open"], compliance=obeyed)


def one_per_house(rule: OnePerHouse, today: Restrictions) -> None:
    """Rule 2."""
    today.one_per_house(compliance=rule.compliance)


def isolate_infected(rule: IsolateInfected, today: Restrictions) -> None:
    """Rule 3."""
    today.keep_home(states=_INFECTED[rule.who], compliance=rule.compliance)


def closed_places(rule: ClosedPlaces, today: Restrictions) -> None:
    """Rule 4. Here it is the place that obeys or not."""
    today.limit_places(rule.kinds, capacity=rule.capacity, compliance=rule.compliance)


def open_places(rule: OpenPlaces, today: Restrictions) -> None:
    """Rule 5. An open place has no door to lock, so here it is the visitor who obeys or not."""
    today.keep_home(trips="open", allowed=rule.capacity, compliance=rule.compliance)


RULES: dict[str, Callable[[Any, Restrictions], None]] = {
    rule.__name__: rule
    for rule in (essential_only, one_per_house, isolate_infected, closed_places, open_places)
}
