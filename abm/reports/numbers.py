"""Outcomes as text in the reader's language, rounded to what is known of them."""

import math
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from abm.results.estimates import Estimate
from abm.translation import ntr, tr, written

_SHARES = ("attack_rate", "died_out")
_MILLION = 1e6


def rounded(value: float, outcome: str = "") -> str:
    """A single figure. Nothing if it is missing."""
    if pd.isna(value):
        return ""
    if outcome in _SHARES:
        return written(100 * value, f"z.{_decimals(100 * value)}f") + " %"
    if _MILLION <= abs(value) < math.inf:
        return _millions(written(float(f"{value / _MILLION:.3g}")), value)
    return written(value, f"z,.{0 if abs(value) >= 100 or value == round(value) else _decimals(value)}f")


def to_two_figures(count: float) -> str:
    """A count that is known only roughly."""
    return rounded(round(float(f"{count:.2g}")))


def percent(share: float) -> str:
    """To two figures."""
    return written(float(f"{100 * share:.2g}")) + " %"


def whole_percent(share: float) -> str:
    """With no decimals."""
    return written(100 * share, "z,.0f") + " %"


def from_to(low: str, high: str) -> str:
    """A range of two figures that are written already."""
    return tr("{low} to {high}", low=low, high=high)


def _millions(figure: str, value: float) -> str:
    return ntr("{figure} million", "{figure} million", max(int(abs(value) / _MILLION), 1), figure=figure)


def _decimals(value: float) -> int:
    """One, or as many as a small number needs to show two digits."""
    return 1 if abs(value) >= 1 or not value else min(1 - math.floor(math.log10(abs(value))), 6)


def _to_precision(mean: float, low: float, high: float, outcome: str) -> list[str]:
    """The three, to at most two digits of the interval's half-width. A share has no sign of percent yet."""
    in_millions = max(-low, high) >= _MILLION
    factor = 100 if outcome in _SHARES else 1 / _MILLION if in_millions else 1
    decimals = min(1 - math.floor(math.log10(factor * (high - low) / 2)), 6)
    # Three digits are enough to read, if they still tell the ends apart.
    decimals = min(decimals, max(2 - math.floor(math.log10(factor * max(-low, high))), decimals - 1))
    figures = [round(factor * own, decimals) for own in (mean, low, high)]
    if decimals < 0 or in_millions:  # Rounding the farther end outward could pass the population.
        farthest = math.floor(factor * max(-low, high) * 10**decimals + 1e-9) / 10**decimals
        figures = [min(max(own, -farthest), farthest) for own in figures]
    # A mean keeps two whole digits, or two means would not agree with their difference.
    if mean and not in_millions:
        own_decimals = min(1 - math.floor(math.log10(abs(factor * mean))), 0)
        if own_decimals > decimals:
            finer = round(factor * mean, own_decimals)
            figures = [finer, min(figures[1], finer), max(figures[2], finer)]
    if in_millions:
        return [
            _millions(written(own, f",.{max(decimals, 0)}f"), own * _MILLION)
            if abs(own) >= 1
            else written(own * _MILLION, "z,.0f")
            for own in figures
        ]
    return [written(own, f"z,.{max(decimals, 0)}f") for own in figures]


def _is_a_range(mean: float, low: float, high: float) -> bool:
    return bool(high - low > 1e-9 * abs(mean))


def mean_and_interval(mean: float, low: float, high: float, outcome: str = "") -> tuple[str, str]:
    """There is no interval if the runs did not differ."""
    if not _is_a_range(mean, low, high):
        return rounded(mean, outcome), ""
    figure, *ends = _to_precision(mean, low, high, outcome)
    return figure + " %" * (outcome in _SHARES), from_to(*ends)


def effect_and_interval(
    mean: float, low: float, high: float, outcome: str, may_be_chance: bool
) -> tuple[str, str]:
    """Likewise of a difference with its sign, which it does not give if that may be chance."""
    figure, interval = mean_and_interval(mean, low, high, outcome)
    if interval and may_be_chance:
        return tr("no detectable effect"), interval + " %" * (outcome in _SHARES)
    return figure, interval


def bracketed(figure: str, span: str) -> str:
    """On one line."""
    return f"{figure} ({span})" if span else figure


def with_interval(row: pd.Series, column: str, outcome: str = "") -> str:
    """A column of a row, with its `_low` and `_high`."""
    mean, low, high = (row[f"{column}{end}"] for end in ("", "_low", "_high"))
    return bracketed(*mean_and_interval(mean, low, high, outcome or column))


def roughly(median: float, low: float, high: float, text: Callable[[float], str] = to_two_figures) -> str:
    """A median with a range that is too wide for more than two figures."""
    return bracketed(text(median), from_to(text(low), text(high)))


def span(low: float, high: float, outcome: str) -> str:
    """From one figure to another."""
    first, last = rounded(low, outcome), rounded(high, outcome)
    return last if first == last else from_to(first.removesuffix(" %"), last)


class Cell(NamedTuple):
    """A figure with its range or interval; or, with no figure, a line for each group of runs."""

    figure: str
    notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        return bracketed(self.figure, "".join(self.notes)) if self.figure else "; ".join(self.notes)


def _by_group(estimate: Estimate, text: Callable[[float, float], str]) -> Cell:
    lines = (
        ntr("{count:,} run: {range}", "{count:,} runs: {range}", own.runs, range=text(own.low, own.high))
        for own in estimate.groups
    )
    return Cell("", tuple(lines))


def runs_cell(estimate: Estimate, outcome: str) -> Cell:
    """The median with the range of the runs; or the runs and the range of each group."""
    if estimate.groups:
        return _by_group(estimate, lambda low, high: span(low, high, outcome))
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
    """Of what is averted. A harm is said in words, so that nobody must notice a minus sign."""
    if estimate.mean < 0 and not (estimate.may_be_chance or estimate.mean_misleads):
        return tr("none, but {change}", change=str(change_cell(estimate.negated, outcome)))
    return str(mean_cell(estimate, outcome, is_effect=True))


def of_cost(estimate: Estimate) -> str:
    """The mean of an added cost alone; or the median of each group, if it lies between them."""

    def cost(figure: str) -> str:
        return _directed(figure, "") if figure.startswith("-") else figure

    if estimate.mean_misleads:
        one, other = (cost(rounded(own.median)) for own in estimate.groups)
        return tr("{others} or {last}", others=one, last=other)
    figure, interval = mean_and_interval(estimate.mean, estimate.low, estimate.high)
    if interval and estimate.may_be_chance:
        return tr("unclear")
    # With no interval beside it, a cost that hardly varies would have needless digits.
    is_precise = abs(estimate.mean) >= 100 and not estimate.high - estimate.low > 0.02 * abs(estimate.mean)
    return cost(rounded(float(f"{estimate.mean:.3g}")) if is_precise else figure)


def _is_zero(figure: str) -> bool:
    return not any(own in figure for own in "123456789")


def _directed(figure: str, outcome: str) -> str:
    """A written difference, with a word in place of its sign."""
    size, falls = figure.removeprefix("-").removesuffix(" %"), figure.startswith("-")
    if _is_zero(size):
        return size
    if outcome in _SHARES:
        return tr("{size} points lower", size=size) if falls else tr("{size} points higher", size=size)
    return tr("{size} fewer", size=size) if falls else tr("{size} more", size=size)


def _directed_span(low: str, high: str, outcome: str) -> str:
    """It stands by itself, so it says its own direction."""
    low, high = (own.removesuffix(" %") for own in (low, high))
    if low == high:
        return _directed(low, outcome)
    if low.startswith("-") and (high.startswith("-") or _is_zero(high)):
        return from_to(high.removeprefix("-"), _directed(low, outcome))
    return from_to(_directed(low, outcome) if low.startswith("-") else low, _directed(high, outcome))


def change_in_words(figure: str, low: str, high: str, outcome: str = "") -> Cell:
    """Of written differences, like "45 fewer (38 to 52)" or "4 more (3 fewer to 9 more)"."""
    if _is_zero(figure + low + high):
        return Cell(tr("no change"))
    ends = [own.removesuffix(" %") for own in (low, high)]
    falling = [own.startswith("-") for own in (figure, low, high) if not _is_zero(own)]
    if len(set(falling)) > 1 or _is_zero(figure):
        return Cell(_directed(figure, outcome), (_directed_span(low, high, outcome),))
    sizes = [own.removeprefix("-") for own in (ends[::-1] if falling[0] else ends)]
    return Cell(_directed(figure, outcome), (from_to(*sizes),) * (low != high))


def change_cell(estimate: Estimate, outcome: str, of_single_runs: bool = False) -> Cell:
    """A difference in words: its mean and interval, or else its median and the range of the runs."""

    def between(low: float, high: float) -> str:
        return _directed_span(rounded(low, outcome), rounded(high, outcome), outcome)

    if estimate.mean_misleads or (of_single_runs and estimate.groups):
        return _by_group(estimate, between)
    if of_single_runs or not _is_a_range(*estimate[:3]):
        figures = (rounded(own, outcome) for own in (estimate.median, estimate.runs_low, estimate.runs_high))
        return change_in_words(next(figures), next(figures), next(figures), outcome)
    mean, low, high = _to_precision(*estimate[:3], outcome)
    if estimate.may_be_chance:
        return Cell(tr("no detectable effect"), (_directed_span(low, high, outcome),))
    return change_in_words(mean, low, high, outcome)


def reaches_zero(estimate: Estimate, outcome: str) -> bool:
    """Whether the interval of a difference holds 0, as it is written."""
    if not _is_a_range(*estimate[:3]):
        return False
    _, low, high = _to_precision(*estimate[:3], outcome)
    return _is_zero(low) or _is_zero(high) or low.startswith("-") != high.startswith("-")


def span_of_change(estimate: Estimate, outcome: str) -> str:
    """The interval of a difference, with its direction."""
    _, low, high = _to_precision(*estimate[:3], outcome)
    return _directed_span(low, high, outcome)


def of_change(estimate: Estimate, outcome: str) -> str:
    """The `change_cell` of the mean, on one line."""
    return str(change_cell(estimate, outcome))
