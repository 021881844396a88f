"""An experiment's runs, gathered by cell, and the tables of their means and intervals."""

from collections.abc import Container, Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from abm.errors import InputError, RunError, suggest
from abm.execution.run_figures import BURDENS, THIRDS
from abm.kernels.columns import Array
from abm.results.estimates import COLUMNS, Case, Estimates, difference
from abm.results.outcomes import OUTCOMES, SIGNS
from abm.results.warnings import warnings_of
from abm.scenario.money import COSTS_OF_ABSENCE
from abm.scenario.settings import Scenario
from abm.translation import msg

_EACH = {
    "work_days_lost": msg("Work days lost a worker"),
    "income_lost": msg("Days of own pay lost"),
    "school_days_lost": msg("School days lost a pupil"),
}
_DISTRICTS = {"deprived": msg("deprived districts"), "well_off": msg("well-off districts")}
_BURDENS = {
    f"{cost}_{each}_{group}": _EACH[cost] + ", " + _DISTRICTS[group]
    for cost, each in BURDENS.items()
    for group in THIRDS
}
LABELS = {
    **OUTCOMES,
    "peak_intensive_care": msg("Most in intensive care at once"),
    "ward_overflow_days": msg("Days short of ward beds"),
    "intensive_care_overflow_days": msg("Days short of intensive care"),
    **_BURDENS,
}
"""Every outcome of an experiment's run. Some are counted only if `costs.enabled` is true."""
_ENDINGS = ["" if name == "mean" else f"_{name}" for name in COLUMNS]


def known_outcome(name: object, scenario: Scenario, varied: Container[str]) -> str:
    """An outcome that a user names, and that every run will have."""
    if not isinstance(name, str) or name not in LABELS:
        raise InputError(msg("There is no outcome {name!r}.", name=name) + " " + suggest(name, LABELS))
    if name in (*COSTS_OF_ABSENCE, *_BURDENS):
        require_costs(msg("The outcome {name}", name=name), scenario, varied)
    return name


def require_costs(what: str, scenario: Scenario, varied: Container[str] = ()) -> None:
    """Refuse a question about costs that some of its runs would not count."""
    if "costs.enabled" in varied:
        raise InputError(
            msg(
                "{subject} needs costs in every run, but costs.enabled is varied. Leave it true.",
                subject=what,
            )
        )
    if not scenario.costs.enabled:
        raise InputError(
            msg(
                "{subject} needs costs, but costs.enabled is false. Set it to true: --set costs.enabled=true",
                subject=what,
            )
        )


def outcomes_of(runs: pd.DataFrame) -> list[str]:
    """Those that a table of runs has."""
    return [name for name in LABELS if name in runs]


def cases_of(runs: pd.DataFrame, of_ensemble: bool = False) -> list[Case]:
    """One for each cell of `Runner.table`, in the order of its index."""
    outcomes = outcomes_of(runs)
    columns = {name: runs[name].to_numpy() for name in (*outcomes, *SIGNS)}
    return [
        Case.of({name: column[rows] for name, column in columns.items()}, outcomes, of_ensemble)
        for _, rows in sorted(runs.groupby(level=0).indices.items())
    ]


def columns_of(estimates: Sequence[Estimates], ending: str = "") -> pd.DataFrame:
    """A row for each. An outcome's mean has its name, and its other figures add `_low` and so on."""
    names = [f"{name}{ending}{end}" for name in estimates[0] for end in _ENDINGS]
    return pd.DataFrame(np.array([own.figures.T.ravel() for own in estimates]), columns=names)


def summarize(runs: pd.DataFrame, keys: list[str], cases: Sequence[Case]) -> pd.DataFrame:
    """A row for each cell of `Runner.table`, whose `cases` these are."""
    cells = runs.groupby(level=0)
    table = cells[keys].first().assign(replicates=cells.size())
    figures = columns_of([case.estimates for case in cases]).set_axis(table.index)
    return pd.concat([table, figures, cells["still_running"].mean()], axis=1)


def paired(runs: pd.DataFrame, cells: int) -> pd.DataFrame:
    """The runs of the replicates that every cell has."""
    complete = runs[runs.groupby("replicate")["replicate"].transform("size").to_numpy() == cells]
    if complete.empty:
        raise RunError(msg("No replicate ran without a failure in every case, so nothing can be compared."))
    return complete


def changes_of(cases: Sequence[Case]) -> list[Estimates]:
    """Each case's paired difference from the first."""
    return [difference(case, cases[0]) for case in cases]


def comparison_table(
    runs: pd.DataFrame, keys: list[str], cases: Sequence[Case], changes: Sequence[Estimates]
) -> pd.DataFrame:
    """Like `summarize`, with the `changes_of` the cases as `_change` and its other figures."""
    summary = summarize(runs, keys, cases).reset_index(drop=True)
    return pd.concat([summary, columns_of(changes, "_change")], axis=1)


def warnings_of_runs(
    names: Iterable[str],
    cases: Sequence[Case],
    what: str,
    comparisons: Mapping[str, Estimates] | None = None,
    own_intervals: bool = True,
) -> list[str]:
    """Those that `abm run` would give. The arguments are those of `warnings_of`."""
    running = sum(case.unfinished() > 0 for case in cases)
    found = warnings_of(dict(zip(names, cases, strict=True)), what, comparisons or {}, own_intervals)
    return [
        msg(
            "The epidemic is still running on the last day in {count:,} of {total:,} {cases} (see "
            "still_running). There, infections that were only delayed look averted. Raise days to see the "
            "end.",
            count=running,
            total=len(cases),
            cases=what,
        )
    ] * (running > 0) + found


def unbeaten(points: Array) -> Array:
    """Whether no other row is as low in every column and lower in one."""
    return np.array(
        [not ((points <= own).all(axis=1) & (points < own).any(axis=1)).any() for own in points], dtype=bool
    )
