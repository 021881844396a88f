"""Whom each design interviews, in order. A smaller sample is the beginning of a larger one."""

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

import numpy as np
from numpy.random import Generator

from abm.kernels.columns import Array

Contacts = list[list[int]]
REFERRALS = 3
"""How many each person brings into a snowball; and on average, into a forest fire."""


def _at_random(contacts: Contacts, rng: Generator) -> Iterator[int]:
    return iter(rng.permutation(len(contacts)).tolist())


def _with_replacement(contacts: Contacts, rng: Generator) -> Iterator[int]:
    return iter(rng.integers(len(contacts), size=len(contacts)).tolist())


def _with_neighborhoods(contacts: Contacts, rng: Generator) -> Iterator[int]:
    taken: set[int] = set()
    for center in _at_random(contacts, rng):
        fresh = [own for own in contacts[center] if own not in taken]
        rng.shuffle(fresh)
        yield from fresh if center in taken else [center, *fresh]
        taken.update(fresh, [center])


def _removing_stars(contacts: Contacts, rng: Generator) -> Iterator[int]:
    covered: set[int] = set()
    for center in _at_random(contacts, rng):
        if center not in covered:
            yield center
            covered.update(contacts[center])


def _traversal(
    contacts: Contacts, rng: Generator, order: str = "first", brings: Callable[[Generator], int] | None = None
) -> Iterator[int]:
    """From someone at random, and from another whenever nobody is waiting."""
    known: set[int] = set()
    for seed in _at_random(contacts, rng):
        waiting = deque([] if seed in known else [seed])
        known.add(seed)
        while waiting:
            if order == "random":
                at = int(rng.random() * len(waiting))
                waiting[at], waiting[-1] = waiting[-1], waiting[at]
            yield (person := waiting.popleft() if order == "first" else waiting.pop())
            fresh = [own for own in contacts[person] if own not in known]
            rng.shuffle(fresh)
            fresh = fresh[: brings(rng)] if brings else fresh
            known.update(fresh)
            waiting.extend(fresh)


_OF_PEOPLE: dict[str, Callable[[Contacts, Generator], Iterator[int]]] = {
    "vertex": _at_random,
    "neighborhood": _with_neighborhoods,
    "star_replaced": _with_replacement,
    "star": _at_random,
    "star_removed": _removing_stars,
    "breadth_first": _traversal,
    "depth_first": partial(_traversal, order="last"),
    "random_first": partial(_traversal, order="random"),
    "snowball": partial(_traversal, brings=lambda rng: REFERRALS),
    "forest_fire": partial(_traversal, brings=lambda rng: rng.geometric(1 / (1 + REFERRALS)) - 1),
}
GROUPS = {"dyads": 2, "triads": 3}
"""The designs that draw groups of people, and of how many."""
DESIGNS = (*_OF_PEOPLE, *GROUPS)


def interviewed(design: str, contacts: Contacts, size: int, rng: Generator) -> Array:
    """That many people, or fewer if the design runs out of them."""
    return np.fromiter(islice(_OF_PEOPLE[design](contacts, rng), size), dtype=np.int64)


def groups(design: str, people: int, size: int, rng: Generator) -> Array:
    """Member and group → a person. Every pair or triple is as likely as any other."""
    drawn = np.empty((0, size), dtype=np.int64)
    for member in range(GROUPS[design]):
        new = rng.integers(people - member, size=size)
        for earlier in np.sort(drawn, axis=0):
            new += new >= earlier
        drawn = np.vstack([drawn, new])
    return drawn
