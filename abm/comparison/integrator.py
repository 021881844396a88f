"""Compiles a model's derivatives, and integrates them by Dormand and Prince's method of order 5.

SciPy's solvers return to Python at every step, and a fit takes millions of steps. This one also restarts at
each whole day, where coefficients may jump, and has a limit of steps, so that it always ends.
"""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import carray, types
from numba.extending import intrinsic, register_jitable

from abm.kernels.cache import cached, cached_cfunc
from abm.kernels.columns import Array

_NODES = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
_WEIGHTS = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
_ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
_JUST_AFTER = 1e-11


@cache
def compiled(derivatives: Callable[..., Any], names: tuple[str, ...], count: int) -> Any:
    """The derivatives of `count` states as a C function, so that one integrator serves every model."""
    record, function = np.dtype([(name, "f8") for name in names]), register_jitable(derivatives)

    def rates(t: float, states: Any, values: Any, out: Any) -> None:
        own = function(t, carray(states, count), carray(values, 1, record)[0])
        for index in range(count):
            out[index] = own[index]

    built_in = derivatives.__module__.startswith("abm.")
    if built_in:  # As with kernels, the digest in the name keeps the cache from going stale.
        rates.__qualname__ += hashlib.sha256(Path(inspect.getfile(derivatives)).read_bytes()).hexdigest()[:12]
    doubles = types.CPointer(types.float64)
    signature = types.void(types.float64, doubles, types.voidptr, doubles)
    if built_in:
        return cached_cfunc(rates, signature, error_model="numpy")
    return numba.cfunc(signature, error_model="numpy")(rates)


def integrate(rates: Any, values: Array, initial: Array, days: int, tolerance: float) -> Array:
    """Case, day and state → its value; NaN from the day on which the integration fails.

    Every case takes the steps chosen for the first, which makes the differences between them smooth.
    """
    states = np.full((len(values), days, initial.shape[1]), np.nan)
    states[:, 0] = initial
    most_steps = int((days + 20) * 2 * tolerance**-0.2)
    _integrate(rates.address, np.ascontiguousarray(values), states, tolerance, np.empty(most_steps))
    return states


@intrinsic
def _call(typing: Any, address: Any, t: Any, states: Any, values: Any, out: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        arrays = zip(signature.args[2:], arguments[2:], strict=True)
        pointers = [context.make_array(kind)(context, builder, array).data for kind, array in arrays]
        kind = ir.FunctionType(ir.VoidType(), [ir.DoubleType(), *(pointer.type for pointer in pointers)])
        builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), [arguments[1], *pointers])
        return context.get_dummy_value()

    return types.void(types.intp, types.float64, states, values, out), generate


@register_jitable(_nrt=False, error_model="numpy")
def _try_step(address: int, values: Array, day: int, t: float, step: float, work: Array) -> float:
    """From the states in row 7 to those in row 8, with the slopes in rows 0 to 6. Returns the error."""
    count = work.shape[1]
    for stage in range(1, 7):
        for state in range(count):
            slope = 0.0
            for earlier in range(stage):
                slope += _WEIGHTS[stage, earlier] * work[earlier, state]
            work[8, state] = work[7, state] + step * slope
        _call(address, day + min(t + _NODES[stage] * step, 1.0), work[8], values, work[stage])
    error = 0.0
    for state in range(count):
        slope = 0.0
        for stage in range(7):
            slope += _ERROR[stage] * work[stage, state]
        error += (step * slope / (1 + abs(work[7, state]))) ** 2
    return float(error**0.5)


def _march(address: int, values: Array, states: Array, tolerance: float, steps: Array) -> None:
    work = np.empty((9, states.shape[2]))
    for case in range(len(values)):
        taken, tried, wanted = 0, 0, 0.5
        for state in range(work.shape[1]):
            work[7, state] = states[case, 0, state]
        for day in range(states.shape[1] - 1):
            t = 0.0
            _call(address, day + _JUST_AFTER, work[7], values[case], work[0])
            while t < 1 - 1e-13:
                step = steps[taken] if case else min(wanted, 1 - t)
                error = _try_step(address, values[case], day, t, step, work) / tolerance
                if case == 0:
                    tried += 1
                    if tried > len(steps) or step < 1e-14:
                        return
                    growth = min(max(0.9 * error**-0.2, 0.2), 5.0) if error < np.inf else 0.2
                    wanted = max(step * growth, wanted * (error <= 1 and step < wanted))
                    if not error <= 1:
                        continue
                    steps[taken] = step
                taken, t = taken + 1, t + step
                for state in range(work.shape[1]):
                    work[7, state], work[0, state] = work[8, state], work[6, state]
            for state in range(work.shape[1]):
                states[case, day + 1, state] = work[7, state]


_integrate = cached(numba.njit(_march, nogil=True, error_model="numpy"))
