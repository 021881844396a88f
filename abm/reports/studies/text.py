"""A study's numbers and names, for reading."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

_LABELS = {
    "neighborhood": "Vertex with neighborhood",
    "star_replaced": "Star, with replacement",
    "star": "Star, without replacement",
    "star_removed": "Star, without star replacement",
    "breadth_first": "Breadth-first",
    "depth_first": "Depth-first",
    "random_first": "Random-first",
    "power_law_exponent": "Power-law exponent",
    "triads_0": "Triads, no tie",
    "triads_1": "Triads, one tie",
    "triads_2": "Triads, two ties",
    "triads_3": "Triangles",
    "respondents": "Respondents only",
    "ratio": "Ratio imputation",
    "predictor": "Guessed coefficient",
    "k_means": "k-means",
    "k_means_scaled": "k-means, standardized",
}
MOST_ROWS = 200


def label(name: str) -> str:
    """Of a design, measure or method."""
    return _LABELS.get(name, name.replace("_", " ").capitalize())


def figure(value: float) -> str:
    """To three digits, or whole if it has more. Nothing if it is missing."""
    if pd.isna(value):
        return ""
    if math.isinf(value) or abs(value) >= 1e15:
        return f"{value:.3g}"
    return f"{value:z,.0f}" if abs(value) >= 100 else f"{value:z.3g}"


def percent(share: float, digits: int = 1) -> str:
    """Nothing if it is missing."""
    return "" if pd.isna(share) else f"{100 * share:z,.{digits}f} %"


def between(value: float, low: float, high: float, text: Callable[[float], str] = figure) -> str:
    """A value with its interval, if it has one."""
    return text(value) if pd.isna(low) else f"{text(value)} ({text(low)} to {text(high)})"


def chance(p: float) -> str:
    """A p-value."""
    return "" if pd.isna(p) else "< 0.001" if p < 0.001 else f"{p:.3f}"


def correlation(row: Any) -> dict[str, str]:
    """The cells of a row of correlations."""
    return {
        "Pearson": between(row.pearson, row.low, row.high, "{:z.2f}".format).replace("nan", ""),
        "p": chance(row.p),
        "Spearman": f"{row.spearman:z.2f}".replace("nan", ""),
    }


def as_text(table: pd.DataFrame, cells: Callable[[Any], Mapping[str, str]]) -> pd.DataFrame:
    """For a `Section`, from the cells of each row. The first of them is the row's name."""
    found = pd.DataFrame([cells(row) for row in table[:MOST_ROWS].itertuples()])
    return found.set_index(found.columns[0])
