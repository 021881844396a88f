"""Outcomes as text, rounded to what is known of them."""

import math
from typing import NamedTuple

import pandas as pd

from abm.results.estimates import Estimate

_SHARES = ("attack_rate", "died_out")


def rounded(value: float, outcome: str = "") -> str:
    """A single figure. Nothing if it is missing."""
    if pd.isna(value):
        return ""
    if outcome in _SHARES:
        return f"{100 * value:z.{_decimals(100 * value)}f} %"
    return f"{value:z,.{0 if abs(value) >= 100 or value == round(value) else _decimals(value)}f}"


def to_two_figures(count: float, sign: str = "") -> str:
    """A count that is known only roughly. A `sign` of "+" shows that of a change."""
    whole = round(float(f"{count:.2g}"))
    return f"{whole:{sign if whole else ''},}"


def _decimals(value: float) -> int:
    """One, or as many as a small number needs to show two digits."""
    return 1 if abs(value) >= 1 or not value else min(1 - math.floor(math.log10(abs(value))), 6)


def mean_and_interval(mean: float, low: float, high: float, outcome: str = "") -> tuple[str, str]:
    """Both to two digits of the interval's half-width. There is no interval if the runs did not differ."""
    if not high - low > 1e-9 * abs(mean):
        return rounded(mean, outcome), ""
    factor, unit = (100, " %") if outcome in _SHARES else (1, "")
    decimals = min(1 - math.floor(math.log10(factor * (high - low) / 2)), 6)
    figures = [round(factor * own, decimals) for own in (mean, low, high)]
    if decimals < 0:  # Rounding the farther end outward could pass the population.
        farthest = math.floor(factor * max(-low, high) * 10**decimals + 1e-9) * 10**-decimals
        figures = [min(max(own, -farthest), farthest) for own in figures]
    texts = [f"{own:z,.{max(decimals, 0)}f}" for own in figures]
    return texts[0] + unit, f"{texts[1]} to {texts[2]}"


def effect_and_interval(
    mean: float, low: float, high: float, outcome: str, may_be_chance: bool
) -> tuple[str, str]:
    """Likewise of a difference, which it does not give if that may be chance."""
    figure, interval = mean_and_interval(mean, low, high, outcome)
    if interval and may_be_chance:
        return "no detectable effect", interval + " %" * (outcome in _SHARES)
    return figure, interval


def bracketed(figure: str, span: str) -> str:
    """On one line."""
    return f"{figure} ({span})" if span else figure


def with_interval(row: pd.Series, column: str, outcome: str = "") -> str:
    """A column of a row, with its `_low` and `_high`."""
    mean, low, high = (row[f"{column}{end}"] for end in ("", "_low", "_high"))
    return bracketed(*mean_and_interval(mean, low, high, outcome or column))


def span(low: float, high: float, outcome: str) -> str:
    """From one figure to another."""
    first, last = rounded(low, outcome), rounded(high, outcome)
    return last if first == last else f"{first.removesuffix(' %')} to {last}"


class Cell(NamedTuple):
    """A figure with its range or interval; or, with no figure, a line for each group of runs."""

    figure: str
    notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        return bracketed(self.figure, "".join(self.notes)) if self.figure else "; ".join(self.notes)


def runs_cell(estimate: Estimate, outcome: str) -> Cell:
    """The median with the range of the runs; or the runs and the range of each group."""
    if groups := estimate.groups:
        lines = (
            f"{own.runs:,} run{'s' * (own.runs > 1)}: {span(own.low, own.high, outcome)}" for own in groups
        )
        return Cell("", tuple(lines))
    low, high = estimate.runs_low, estimate.runs_high
    return Cell(rounded(estimate.median, outcome), (span(low, high, outcome),) * (low < high))


def mean_cell(estimate: Estimate, outcome: str, is_effect: bool = False) -> Cell:
    """The mean with its interval; or the groups, if it lies between them."""
    if estimate.mean_misleads:
        return runs_cell(estimate, outcome)
    mean, interval = effect_and_interval(*estimate[:3], outcome, is_effect and estimate.may_be_chance)
    return Cell(mean, (interval,) * bool(interval))


def of_runs(estimate: Estimate, outcome: str) -> str:
    """The `runs_cell`, on one line."""
    return str(runs_cell(estimate, outcome))


def of_mean(estimate: Estimate, outcome: str) -> str:
    """The `mean_cell`, on one line."""
    return str(mean_cell(estimate, outcome))


def of_effect(estimate: Estimate, outcome: str) -> str:
    """Like `of_mean`, of a difference."""
    return str(mean_cell(estimate, outcome, is_effect=True))


def of_cost(estimate: Estimate) -> str:
    """The mean of a difference alone; or the median of each group, if it lies between them."""
    if estimate.mean_misleads:
        return " or ".join(rounded(own.median) for own in estimate.groups)
    figure, interval = mean_and_interval(estimate.mean, estimate.low, estimate.high)
    return "unclear" if interval and estimate.may_be_chance else figure
