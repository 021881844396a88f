"""Finding people and drawing lots, for code that then works on them with NumPy."""

import numpy as np

from abm.kernels.columns import Array, People
from abm.kernels.draws import bits, draw, uniform
from abm.kernels.jit import kernel
from abm.kernels.lanes import signed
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
    for index in range(len(who)):
        drawn[index] = uniform(draw(run_key, purpose, occasions[index % len(occasions)], who[index]))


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
    # In narrow numbers, the processor takes four times as many people at once.
    least, bit, bound = np.uint8(min_age), np.uint16(flag), np.int32(compliance)
    count = among = np.int32(0)
    for first, stop in spans:
        age, flags, defiance = people.age[first:stop], people.flags[first:stop], people.defiance[first:stop]
        for index in range(len(age)):
            of_age = age[index] >= least
            count = np.int32(
                count + (of_age & (flags[index] & bit != 0) & (np.int32(defiance[index]) < bound))
            )
            among = np.int32(among + of_age)
    return signed(count), signed(among)


@kernel
def count_below(column: Array, spans: Array, limit: int) -> int:
    """How many values in some spans are below a limit."""
    count, bound = np.int32(0), np.int32(limit)
    for first, stop in spans:
        part = column[first:stop]
        for index in range(len(part)):
            count = np.int32(count + (np.int32(part[index]) < bound))
    return signed(count)
