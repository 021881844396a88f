"""The table of outcomes in words and rounded numbers, for the terminal and the report alike."""

import math
from typing import NamedTuple

import pandas as pd

from abm.reports.style import baseline_label
from abm.results.outcomes import COSTS, OUTCOMES
from abm.results.results import Results


class Cell(NamedTuple):
    """A mean and its interval, as text."""

    mean: str
    interval: str = ""


class OutcomeTable(NamedTuple):
    """Column headings, each outcome's label with its cells, and how to read them."""

    headings: list[str]
    rows: dict[str, list[Cell]]
    caption: str


def outcome_table(results: Results) -> OutcomeTable:
    """The outcomes, beside those with no rule and the difference if there is a baseline."""
    columns = {"This scenario": results.summary}
    if results.baseline:
        columns |= {baseline_label(results): results.baseline.summary, "Averted": results.averted}
    shown = [
        name
        for name in OUTCOMES
        if name not in COSTS or any(table.loc[name, "mean"] for table in columns.values())
    ]
    rows = {OUTCOMES[name]: [_cell(table, name) for table in columns.values()] for name in shown}
    if results.replicates == 1:
        caption = "One replicate, so there is no interval. Ask for more to see what is chance."
    elif results.scenario.ensemble:
        caption = (
            f"Means of {results.replicates:,} replicates of an ensemble. The 95 % intervals cover chance and "
            "doubt about the calibrated settings, but not about the other settings or the model."
        )
    else:
        paired = "; averted is paired by replicate" if results.baseline else ""
        caption = (
            f"Means of {results.replicates:,} replicates with their 95 % intervals{paired}. The intervals "
            "cover chance alone, not doubt about the settings."
        )
    if results.baseline:
        caption += (
            f" The comparison is without {results.left_out}; a negative number averted is an added cost."
        )
    return OutcomeTable(list(columns), rows, caption)


def _cell(table: pd.DataFrame, outcome: str) -> Cell:
    if outcome not in table.index:
        return Cell("")
    mean, low, high = table.loc[outcome, ["mean", "low", "high"]]
    if outcome == "attack_rate":
        decimals = 1 if abs(mean) >= 0.01 or mean == 0 else min(-math.floor(math.log10(abs(mean))) - 1, 6)
        texts = [f"{100 * value:z.{decimals}f}" for value in (mean, low, high)]
        texts[0] += " %"
    else:
        decimals = 0 if abs(mean) >= 100 or math.isnan(low) else 1
        texts = [f"{value:z,.{decimals}f}" for value in (mean, low, high)]
    return Cell(texts[0], "" if math.isnan(low) else f"{texts[1]} to {texts[2]}")
