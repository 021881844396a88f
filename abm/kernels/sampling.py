"""Finding people and drawing lots, for code that then works on them with NumPy."""

import numpy as np

from abm.kernels.columns import Array, People
from abm.kernels.draws import bits, draw, uniform
from abm.kernels.intrinsics import total
from abm.kernels.jit import kernel
from abm.kernels.lanes import BATCH, batch, signed
from abm.kernels.scan import BLOCK, find_in_block


@kernel
def find(column: Array, low: int, high: int, found: Array) -> int:
    """List in `found` everyone whose value is from `low` to `high`. Returns how many."""
    count = 0
    for start in range(0, len(column), BLOCK):
        count += find_in_block(column, low, high, start, found[count:])
    return count


@kernel
def draw_for_each(run_key: np.uint64, purpose: int, occasions: Array, who: Array, drawn: Array) -> None:
    """Give each person a number between 0 and 1, which depends on the occasion and not on the others."""
    if len(occasions) == 1:
        occasion = occasions[0]
        for index in range(len(who)):
            drawn[index] = uniform(draw(run_key, purpose, occasion, who[index]))
    else:
        for index in range(len(who)):
            drawn[index] = uniform(draw(run_key, purpose, occasions[index], who[index]))


@kernel
def pick(run_key: np.uint64, purpose: int, day: int, eligible: Array, picked: Array) -> None:
    """Fill `picked` with random people who are `eligible`, and strike them off. There must be enough.

    A longer list begins with the shorter, and two runs pick the same people as far as they are eligible.
    """
    tries = 0
    for index in range(len(picked)):
        while True:
            person = bits(draw(run_key, purpose, day, tries), 0, 62) % len(eligible)
            tries += 1
            if eligible[person]:
                break
        eligible[person] = False
        picked[index] = person


@kernel
def count_flagged(people: People, spans: Array, min_age: int, flag: int, compliance: int) -> tuple[int, int]:
    """Of those in some spans, of an age and over: how many would obey and have a flag, and of how many."""
    count = among = 0
    for first, stop in spans:
        for start in range(first, stop, BATCH):
            who = batch(start, stop)
            of_age = (people.age[who] >= min_age) & (signed(who) < stop)
            count += of_age & (people.flags[who] & flag != 0) & (people.defiance[who] < compliance)
            among += of_age
    return total(count), total(among)


@kernel
def count_below(column: Array, spans: Array, limit: int) -> int:
    """How many values in some spans are below a limit."""
    count, bound = np.int32(0), np.int32(limit)
    for first, stop in spans:
        part = column[first:stop]
        for index in range(len(part)):
            count = np.int32(count + (np.int32(part[index]) < bound))
    return signed(count)
