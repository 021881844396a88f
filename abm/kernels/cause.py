"""The cause of an infection, packed in one number so that the earliest of several is the smallest.

From high bits to low: the stretch of the day, the moment within it, the infector and the kind of place. The
smallest cause wins whatever order the hits arrive in, and each infector wins in proportion to their hazard.
"""

import numpy as np

from abm.kernels.codes import Period
from abm.kernels.columns import Array
from abm.kernels.jit import inline
from abm.kernels.lanes import signed

IMPORTED = 0
NOT_INFECTED = np.iinfo(np.int64).max

KIND_MASK = 15
_INFECTOR_SHIFT = 4
_MOMENT_SHIFT = 30  # 26 bits hold the 50 million people that a city may have.
_STRETCH_SHIFT = 58
_MOMENTS = float(1 << 28)
_PERIODS = len(Period)


@inline
def pack_cause(stretch: int, moment: float, infector: int, kind: int) -> int:
    """`moment` runs from 0 to 1 through the stretch."""
    ride = stretch >= _PERIODS
    in_time = 2 * (stretch - _PERIODS * ride) + 1 - ride  # A ride comes before the period that it leads to.
    when = in_time << _STRETCH_SHIFT | int(moment * _MOMENTS) << _MOMENT_SHIFT
    return when | signed(infector) << _INFECTOR_SHIFT | signed(kind)


@inline
def stretch_of(cause: int) -> int:
    """The stretch of one cause."""
    in_time = cause >> _STRETCH_SHIFT
    return (in_time >> 1) + _PERIODS * (1 - (in_time & 1))


@inline
def infector_of(cause: int) -> int:
    """The infector of one cause that is not imported."""
    return (cause & (1 << _MOMENT_SHIFT) - 1) >> _INFECTOR_SHIFT


def infectors_of(causes: Array) -> Array:
    """The infector of each cause, or -1 where it is imported."""
    return np.where(causes == IMPORTED, -1, (causes & (1 << _MOMENT_SHIFT) - 1) >> _INFECTOR_SHIFT)
