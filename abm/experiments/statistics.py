"""Means and intervals over an experiment's replicates."""

import numpy as np
import pandas as pd

from abm.errors import InputError, RunError, suggest
from abm.experiments.worker import BURDENS, THIRDS
from abm.kernels.columns import Array
from abm.results.outcomes import OUTCOMES, half_width

_EACH = {
    "work_days_lost": "Work days lost a worker",
    "income_lost": "Days of own pay lost",
    "school_days_lost": "School days lost a pupil",
}
LABELS = {
    **OUTCOMES,
    "peak_intensive_care": "Most in intensive care at once",
    "ward_overflow_days": "Days short of ward beds",
    "intensive_care_overflow_days": "Days short of intensive care",
    **{
        f"{cost}_{each}_{group}": f"{_EACH[cost]}, {group.replace('_', '-')} districts"
        for cost, each in BURDENS.items()
        for group in THIRDS
    },
}
"""Every outcome of an experiment's run."""


def known_outcome(name: object) -> str:
    """An outcome that a user names."""
    if not isinstance(name, str) or name not in LABELS:
        raise InputError(f"There is no outcome {name!r}. {suggest(name, LABELS)}")
    return name


def interval(values: Array, of_ensemble: bool = False) -> tuple[Array, Array, Array]:
    """The mean along the first axis, and the ends of its 95 % Student interval."""
    count, mean = len(values), values.mean(axis=0)
    half = half_width(values.std(axis=0, ddof=1), count, of_ensemble) if count > 1 else np.nan
    return mean, mean - half, mean + half


def summarize(runs: pd.DataFrame, keys: list[str], of_ensemble: bool = False) -> pd.DataFrame:
    """A row for each cell of `Runner.table`: `replicates`, and each outcome with its `_low` and `_high`."""
    cells = runs.groupby(level=0)
    count, mean = cells.size(), cells[list(LABELS)].mean()
    half = cells[list(LABELS)].std().mul(half_width(1, count, of_ensemble), axis=0)
    ends = {
        f"{name}{end}": mean[name] + sign * half[name] if sign else mean[name]
        for name in LABELS
        for end, sign in (("", 0), ("_low", -1), ("_high", 1))
    }
    return pd.concat(
        [
            cells[keys].first(),
            pd.DataFrame({"replicates": count, **ends, "still_running": cells["still_running"].mean()}),
        ],
        axis=1,
    )


def paired(runs: pd.DataFrame, cells: int) -> tuple[pd.DataFrame, Array]:
    """The runs of the replicates that every cell has; and replicate, cell and outcome → its value."""
    complete = runs[runs.groupby("replicate")["replicate"].transform("size").to_numpy() == cells]
    if complete.empty:
        raise RunError("No replicate ran without a failure in every case, so nothing can be compared.")
    values = complete[list(LABELS)].to_numpy(dtype=float).reshape(cells, -1, len(LABELS))
    return complete, values.transpose(1, 0, 2)


def with_changes(summary: pd.DataFrame, values: Array, of_ensemble: bool = False) -> pd.DataFrame:
    """Add each outcome's paired difference from the first cell, as `_change` with its interval."""
    parts = dict(
        zip(
            ("_change", "_change_low", "_change_high"),
            interval(values - values[:, :1], of_ensemble),
            strict=True,
        )
    )
    columns = {
        f"{name}{end}": own[:, number] for number, name in enumerate(LABELS) for end, own in parts.items()
    }
    return pd.concat([summary.reset_index(drop=True), pd.DataFrame(columns)], axis=1)


def unfinished(summary: pd.DataFrame, what: str) -> list[str]:
    """A warning, if the epidemic is still running in some rows of a summary."""
    count = int((summary["still_running"] > 0).sum())
    return [
        f"The epidemic is still running on the last day in {count:,} of {len(summary):,} {what} (see "
        "still_running). There, infections that were only delayed look averted. Raise days to see the end."
    ] * (count > 0)


def unbeaten(points: Array) -> Array:
    """Whether no other row is as low in every column and lower in one."""
    return np.array(
        [not ((points <= own).all(axis=1) & (points < own).any(axis=1)).any() for own in points], dtype=bool
    )
