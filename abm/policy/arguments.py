"""Checks the arguments of users' rules and organizations, and turns them into the kernels' codes."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from abm.arguments import code_of
from abm.errors import InputError
from abm.kernels.codes import Job, Period, Slot, names_of
from abm.kernels.columns import ALL_KEPT_OUT, CERTAIN, Array
from abm.kernels.orders import DEFIANCE_STEP
from abm.scenario.districts import district_numbers
from abm.translation import msg

Names = str | Iterable[str] | None

JOB_NAMES = names_of(Job)
PERIOD_NAMES = names_of(Period)
TRIP_NAMES = names_of(Slot)[Slot.WORK : Slot.TRANSIT]
SLOT_NAMES = names_of(Slot)[: Slot.VISIT]
"""The regular places to which a person can go at will."""
_NUMBER = (float, int, Real)
"""The test for `Real` is slow, and rules make it every day."""


def bits_of(argument: str, names: Names, choices: Sequence[str]) -> int:
    """A bit for each of the choices that is named; for all of them if `names` is None."""
    if names is None:
        return (1 << len(choices)) - 1
    given = tuple(names) if isinstance(names, Iterable) and not isinstance(names, str) else (names,)
    try:
        return _bits_of(argument, given, tuple(choices))
    except TypeError:  # What cannot be remembered is no name, and is refused as any other.
        return _bits_of.__wrapped__(argument, given, tuple(choices))


@lru_cache(maxsize=1024)
def _bits_of(argument: str, names: tuple[str, ...], choices: tuple[str, ...]) -> int:
    for name in names:
        code_of(argument, name, choices)
    return sum(1 << code for code, choice in enumerate(choices) if choice in names)


def threshold(argument: str, share: Any) -> int:
    """A share as the whole number that kernels compare with."""
    if not isinstance(share, _NUMBER) or not 0 <= float(share) <= 1:
        raise InputError(
            msg("{argument} is {share!r}, but it is a share between 0 and 1.", argument=argument, share=share)
        )
    return round(float(share) * CERTAIN)


def share_let_in(argument: str, share: Any) -> int:
    """Like `threshold`. The least one above 0 has no code of its own in 16 bits, and counts as 0."""
    let_in = threshold(argument, share)
    return let_in * (CERTAIN - let_in < ALL_KEPT_OUT)


def obedience(compliance: Any) -> int:
    """A compliance as the whole number that kernels compare defiance with."""
    return round(threshold("compliance", compliance) / DEFIANCE_STEP) * DEFIANCE_STEP


def age_range(ages: Any) -> tuple[int, int]:
    if ages is None:
        return 0, 255
    if not (isinstance(ages, tuple | list) and len(ages) == 2 and all(isinstance(age, Real) for age in ages)):
        raise InputError(
            msg(
                "ages is {ages!r}, but it must be the youngest and the oldest age, like (70, 120).", ages=ages
            )
        )
    if not ages[0] <= ages[1]:
        raise InputError(msg("ages is {ages!r}, but the youngest age comes first.", ages=ages))
    return int(np.ceil(min(max(ages[0], 0), 255))), int(min(max(ages[1], -1), 255))


def indices(argument: str, chosen: ArrayLike, count: int) -> Array:
    values = np.atleast_1d(np.asarray(chosen))
    if values.dtype == bool and values.shape == (count,):
        return np.flatnonzero(values)
    if values.size == 0:
        return np.empty(0, dtype=np.int64)
    if values.dtype.kind in "iu" and values.ndim == 1 and values.min() >= 0 and values.max() < count:
        return values
    raise InputError(
        msg(
            "{argument} must be numbers from 0 to {last:,}, or {count:,} true-or-false values.",
            argument=argument,
            last=count - 1,
            count=count,
        )
    )


def district_indices(districts: Any, names: tuple[str, ...], count: int) -> Array:
    """The numbers of districts, of which any may be given by name."""
    if isinstance(districts, str):
        districts = [districts]
    if isinstance(districts, Iterable) and not isinstance(districts, np.ndarray):
        districts = district_numbers(districts, names)
    elif np.asarray(districts).dtype.kind in "UO":
        districts = district_numbers(np.ravel(districts).tolist(), names)
    return indices("districts", districts, count)


def groups_of(sex: Names, digits: ArrayLike | None) -> int:
    """A bit for each group of that sex and those last digits."""
    of_digits = 0x3FF if digits is None else sum({1 << int(digit) for digit in indices("digits", digits, 10)})
    sexes = bits_of("sex", sex, ("male", "female"))
    return of_digits * (sexes & 1) | of_digits * (sexes >> 1) << 10
