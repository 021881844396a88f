"""A series of cosines (Sandoval, Romero, Rivera, Marcial and Linares 2023)."""

from typing import Any

import numpy as np

from abm.comparison.data import Data
from abm.comparison.equations import Columns, EquationModel, Parameters
from abm.comparison.parameters import Parameter
from abm.errors import InputError
from abm.kernels.columns import Array
from abm.translation import msg

MAX_TERMS = 1000


def _cosines(days: Array, terms: int, last_day: float) -> Array:
    return np.asarray(np.cos(np.pi * np.outer(days, np.arange(terms)) / last_day))


class Cosine(EquationModel):
    """A curve through the points of one series. Its forecast is the mirror image of its past."""

    name = "cosine"
    states = ("f",)
    has_people = False
    infected = "f"
    parameters = {
        "terms": Parameter(0, meaning=msg("number of weights; 0 for one a point"), limits=(0, MAX_TERMS)),
        "last_day": Parameter(1, meaning=msg("day at which the angle is pi"), limits=(1, 1e6)),
    }

    def revise(self, p: Parameters, data: Data) -> Parameters:
        values = data.series[data.fitted[0]].dropna()
        if p["terms"].free or p["terms"].value % 1:
            raise InputError(msg("terms is not fitted, and must be a whole number: --fix terms=10."))
        terms, most = int(min(p["terms"].value or MAX_TERMS, len(values))), 100 * values.abs().max()
        weights = {
            f"W_{j}": Parameter(0, -most, most, msg("weight of cos({term}x)", term=j)) for j in range(terms)
        }
        return {"terms": p["terms"].held(terms), "last_day": p["last_day"].held(data.last_day), **weights}

    def estimate(self, p: Parameters, data: Data) -> dict[str, float]:
        """The paper's one step of Newton's method, which is a linear solve."""
        values = data.series[data.fitted[0]].dropna()
        cosines = _cosines(values.index.to_numpy(), int(p["terms"].value), p["last_day"].value)
        weights = np.linalg.lstsq(cosines, values.to_numpy(), rcond=None)[0]
        return {f"W_{j}": float(weight) for j, weight in enumerate(weights)}

    def solve(self, p: Columns, days: int, tolerance: float) -> Array:
        terms = int(p["terms"][0])
        if "W_0" not in p:
            raise InputError(msg("cosine has no weights of its own to simulate. Fit it, with a horizon."))
        weights = np.column_stack([p[f"W_{j}"] for j in range(terms)])
        return np.asarray(weights @ _cosines(np.arange(days), terms, p["last_day"][0]).T)[..., None]

    def remarks(self, p: Any) -> list[str]:
        return [
            msg(
                "The more terms, the closer the cosine series comes to every point, so a small error "
                "says nothing. Its forecast is the mirror image of its past, and so is good only just "
                "after a peak or a trough."
            )
        ]
