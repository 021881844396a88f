"""Who goes to a preschool, a school or a university, and to which."""

import numpy as np

from abm.city.allocation import allot, ascending, in_order, noise, some_of, stream
from abm.city.families import Families
from abm.city.travel import Travel
from abm.kernels.columns import Array
from abm.scenario.city import ADULT_AGE
from abm.scenario.people import GRADUATION_AGE, PRESCHOOL_AGE, SCHOOL_AGE
from abm.scenario.settings import Scenario

_MIXING_AT_UNIVERSITY = 30
"""A school's class has pupils of one age, but a university's has students some years apart."""


def enroll(
    scenario: Scenario,
    families: Families,
    workers: Array,
    weights: Array,
    travel: Travel,
    rng: np.random.Generator,
) -> tuple[Array, Array, Array]:
    """For schools of these sizes: the pupils by school and age, each school's number, and its position."""
    levels = _levels(scenario, families, workers, travel, rng)
    if not 0 < sum(len(who) > 0 for who, _ in levels) <= len(weights):
        who, wishes = map(np.concatenate, zip(*levels, strict=True))
        levels = [(who, wishes)]  # With too few schools for the levels, each takes every age.
    else:
        levels = [own for own in levels if len(own[0])]
    pupils = [who[ascending(wishes)] for who, wishes in levels]
    schools = 1 + allot(len(weights) - len(pupils), np.array([len(own) + 1e-9 for own in pupils]))
    sizes = np.split(weights, np.cumsum(schools)[:-1])
    of_school = np.concatenate([allot(len(who), own) for who, own in zip(pupils, sizes, strict=True)])
    along = np.concatenate(
        [travel.positions(wishes, own) for (_, wishes), own in zip(levels, sizes, strict=True)]
    )
    everyone, school = np.concatenate(pupils), np.repeat(np.arange(len(weights)), of_school)
    age, spread = families.age[everyone], noise(rng, len(everyone), 0.1)
    spread[age >= ADULT_AGE] *= _MIXING_AT_UNIVERSITY
    by_age = in_order((age + spread).clip(0))
    return everyone[by_age[in_order(school[by_age])]], of_school, along


def _levels(
    scenario: Scenario, families: Families, workers: Array, travel: Travel, rng: np.random.Generator
) -> list[tuple[Array, Array]]:
    """The pupils of each level, and where along the curve they look for a place."""
    # untranslated: the name of a stream of random numbers
    age, shares, others = families.age, scenario.people, stream(scenario.seed, "other schools")
    pupils = some_of(rng, (age >= SCHOOL_AGE) & (age < ADULT_AGE), shares.schooling)
    infants = some_of(others, (age >= PRESCHOOL_AGE) & (age < SCHOOL_AGE), shares.preschool)
    young = (age >= ADULT_AGE) & (age < GRADUATION_AGE)
    wanted = round(shares.university * np.count_nonzero(young))
    young[workers] = False
    students = some_of(others, young, 1)[:wanted]
    return [
        (who, travel.wishes(families.house[who], trip, own))
        for who, trip, own in (
            (pupils, "school", rng),
            (infants, "school", others),
            (students, "university", others),
        )
    ]
