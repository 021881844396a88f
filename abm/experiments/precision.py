"""How many replicates an interval of a wanted width needs."""

import math

from abm.errors import InputError
from abm.results.estimates import Case
from abm.translation import msg

LEAST_REPLICATES = 5
_LEAST_IF_RUNS_VARY, _LEAST_IF_RUNS_DIE_OUT = 10, 30
"""A few runs can agree by chance, and would stop with an interval that is too narrow."""


def widest(precision: float | str, mean: float) -> float:
    """The width that a user allows the interval of this mean."""
    text = str(precision).strip()
    try:
        width = float(text.removesuffix("%"))
    except ValueError:
        width = math.nan
    if not 0 < width < math.inf:
        raise InputError(
            msg(
                "precision is {precision!r}, but it must be a width above 0, like 200, or a share, like 5%.",
                precision=precision,
            )
        )
    return abs(mean) * width / 100 if text.endswith("%") else width


def next_replicates(case: Case, outcome: str, precision: float | str) -> int:
    """How many to have before looking again; 0 if it has enough."""
    own, infections, needed = case.estimates[outcome], case.estimates["infections"], 0.0
    if infections.runs_low < infections.runs_high:
        needed = _LEAST_IF_RUNS_DIE_OUT if case.count("died_out") else _LEAST_IF_RUNS_VARY
    too_wide = (own.high - own.low) / (widest(precision, own.mean) or 1e-9)
    if too_wide > 1:
        needed = max(needed, len(case) * too_wide**2)
    # The first few replicates tell the spread badly, so their number at most doubles.
    return math.ceil(min(needed, 2 * len(case))) if needed > len(case) else 0
