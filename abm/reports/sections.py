"""A part of the report of an experiment or a study."""

from typing import NamedTuple

import pandas as pd

from abm.experiments.result import Experiment

GROUPS_FOR_A_MEAN = "Where a mean would lie between two groups of runs, the groups are given instead."


class Section(NamedTuple):
    """A table of text, whose index is its first column; or with none, the report's figure."""

    heading: str
    note: str = ""
    table: pd.DataFrame | None = None
    lead: str = ""
    in_terminal: tuple[str, ...] | None = ()
    """The columns that fit there; None for all."""


def about_intervals(experiment: Experiment) -> str:
    """How to read an experiment's means."""
    brackets = "Brackets are 95 % intervals of the mean, and cover chance alone."
    if experiment.facts.get("ensemble"):
        doubted = experiment.facts.get("doubted", "calibrated")
        brackets = (
            f"Brackets hold 95 % of the ensemble's runs: chance, and doubt about the {doubted} settings."
        )
    return f"{brackets} {GROUPS_FOR_A_MEAN}"


def table_of(rows: dict[str, dict[str, str]], heading: str) -> pd.DataFrame:
    """From each row's cells by column."""
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(heading)
