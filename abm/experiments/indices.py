"""Morris's and Sobol's designs and indices, by SALib, for outcomes that also vary by chance."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from abm.kernels.columns import Array

_LEVELS = 4


def _problem(count: int) -> dict[str, Any]:
    return {"num_vars": count, "names": [f"x{number}" for number in range(count)], "bounds": [[0, 1]] * count}


def design_of(method: str, count: int, samples: int, seed: int) -> Array:
    """Sample, point and setting → a position from 0 to 1. More samples begin with the same ones."""
    from SALib.sample import morris, sobol

    with warnings.catch_warnings(action="ignore"):  # That Sobol's points are most even in powers of 2.
        if method == "sobol":
            points = sobol.sample(_problem(count), samples, calc_second_order=False, seed=seed)
        else:
            points = morris.sample(_problem(count), samples, _LEVELS, seed=seed)
    return np.asarray(points.reshape(samples, -1, count))


def chance_share(values: Array) -> float:
    """From sample, point and replicate → an outcome, the share of its variance at fixed settings."""
    within = values.var(axis=2, ddof=1).mean()
    between = max(values.mean(axis=2).var() - within / values.shape[2], 0)
    return float(within / (within + between)) if within + between else np.nan


def sobol_indices(design: Array, values: Array) -> pd.DataFrame:
    """A row for each setting: its shares of the whole variance, chance included. Runs must be independent."""
    from SALib.analyze import sobol

    means, replicates = values.mean(axis=2), values.shape[2]
    with warnings.catch_warnings(action="ignore"):
        found = sobol.analyze(_problem(design.shape[2]), means.ravel(), calc_second_order=False, seed=1)
    # SALib sees the noise that is left in a mean as a part of the variance, and of every total index.
    noise = values.var(axis=2, ddof=1).mean() / replicates / means.var()
    whole = max(1 - noise, 0) + noise * replicates
    table: dict[str, Array] = {}
    for name, key, less in (("first", "S1", 0), ("total", "ST", noise)):
        # An estimate can fall below 0 by chance. Its interval then starts from 0, and keeps its reach.
        share, half = np.clip((found[key] - less) / whole, 0, 1), found[f"{key}_conf"] / whole
        ends = {name: share, f"{name}_low": share - half, f"{name}_high": share + half}
        table |= {column: np.clip(own, 0, 1) for column, own in ends.items()}
    for end in ("", "_low", "_high"):  # A setting alone cannot do more than with its interactions.
        table[f"first{end}"] = np.minimum(table[f"first{end}"], table[f"total{end}"])
    return pd.DataFrame(table)


def morris_indices(design: Array, values: Array, positions: Array | None = None) -> pd.DataFrame:
    """A row for each setting: its effects over its whole range. A sample's points must share their luck.

    `positions` are where the settings in fact were: a switch or a whole number cannot take the design's step.
    """
    from SALib.analyze import morris

    if positions is not None:
        planned, taken = (np.abs(np.diff(own, axis=1)).sum(axis=2) for own in (design, positions))
        steps = np.diff(values, axis=1) * (planned / np.where(taken, taken, 1))[..., None]
        values = np.concatenate([values[:, :1], steps], axis=1).cumsum(axis=1)

    def analyze(outcome: Array) -> Any:
        count = design.shape[2]
        with warnings.catch_warnings(action="ignore"):
            return morris.analyze(
                _problem(count), design.reshape(-1, count), outcome.ravel(), num_levels=_LEVELS, seed=1
            )

    found = analyze(values.mean(axis=2))
    # The difference of two replicates holds their noise and none of the effect.
    noise = analyze((values[..., 0] - values[..., 1]) / (2 * values.shape[2]) ** 0.5)
    size, half = np.asarray(found["mu_star"]), np.asarray(found["mu_star_conf"])
    table = {"mu_star": size, "mu_star_low": np.maximum(size - half, 0), "mu_star_high": size + half}
    table |= {"mu_star_of_chance": np.asarray(noise["mu_star"]), "mu": found["mu"], "sigma": found["sigma"]}
    return pd.DataFrame(table)
