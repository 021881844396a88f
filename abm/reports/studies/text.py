"""A study's numbers and names, for reading."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from abm.reports.numbers import bracketed, from_to, rounded
from abm.surveillance.groups import column_name
from abm.translation import Message, msg, tr, written

_LABELS = {
    "vertex": msg("Vertex"),
    "neighborhood": msg("Vertex with neighborhood"),
    "star_replaced": msg("Star, with replacement"),
    "star": msg("Star, without replacement"),
    "star_removed": msg("Star, without star replacement"),
    "breadth_first": msg("Breadth-first"),
    "depth_first": msg("Depth-first"),
    "random_first": msg("Random-first"),
    "power_law_exponent": msg("Power-law exponent"),
    "triads_0": msg("Triads, no tie"),
    "triads_1": msg("Triads, one tie"),
    "triads_2": msg("Triads, two ties"),
    "triads_3": msg("Triangles"),
    "respondents": msg("Respondents only"),
    "ratio": msg("Ratio imputation"),
    "predictor": msg("Guessed coefficient"),
    "k_means": msg("k-means"),
    "k_means_scaled": msg("k-means, standardized"),
    "completely_at_random": msg("Missing completely at random"),
    "at_random": msg("Missing at random"),
    "not_at_random": msg("Missing not at random"),
    "snowball": msg("Snowball"),
    "forest_fire": msg("Forest fire"),
    "dyads": msg("Dyads"),
    "triads": msg("Triads"),
    "assortativity": msg("Assortativity"),
    "asymmetric_dyads": msg("Asymmetric dyads"),
    "betweenness": msg("Betweenness"),
    "closeness": msg("Closeness centrality"),
    "clustering": msg("Clustering"),
    "cut": msg("Cut"),
    "degree_distribution": msg("Degree distribution"),
    "density": msg("Density"),
    "diameter": msg("Diameter"),
    "eccentricity": msg("Eccentricity"),
    "mean_degree": msg("Mean degree"),
    "mutual_dyads": msg("Mutual dyads"),
    "normalized_cut": msg("Normalized cut"),
    "null_dyads": msg("Null dyads"),
    "path_length": msg("Path length"),
    "radius": msg("Radius"),
    "ratio_cut": msg("Ratio cut"),
    "median": msg("Median"),
    "population": msg("Population"),
    "cases": msg("Cases"),
    "deaths": msg("Deaths"),
    "incidence": msg("Incidence"),
    "mortality": msg("Mortality"),
    "lethality": msg("Lethality"),
    "deprivation": msg("Deprivation"),
    "true": msg("True"),
    "reported": msg("Reported"),
    "together": msg("Together"),
    "alone": msg("Alone"),
}
MOST_ROWS = 200


def label(name: str) -> str:
    """Of a design, measure, method or rate."""
    return tr(_LABELS[name])


def own_words(text: str) -> str:
    """A cell that holds either the study's words, as a message, or the user's."""
    text = column_name(text)
    return tr(text) if isinstance(text, Message) else str(text)


def figure(value: float, form: str = "z.3g") -> str:
    """To three digits, or whole if it has more. Nothing if it is missing."""
    if pd.isna(value):
        return ""
    if math.isinf(value) or abs(value) >= 1e9:
        return written(value, ".3g")
    if abs(value) >= 1e6:
        return rounded(value)
    return written(value, "z,.0f" if abs(value) >= 100 else form)


def two_decimals(value: float) -> str:
    """Nothing if it is missing."""
    return figure(value, "z.2f")


def percent(share: float, digits: int = 1) -> str:
    """Nothing if it is missing."""
    return "" if pd.isna(share) else written(100 * share, f"z,.{digits}f") + " %"


def between(value: float, low: float, high: float, text: Callable[[float], str] = figure) -> str:
    """A value with its interval, if it has one."""
    return text(value) if pd.isna(low) else bracketed(text(value), from_to(text(low), text(high)))


def chance(p: float) -> str:
    """A p-value."""
    return "" if pd.isna(p) else "< " * bool(p < 0.001) + written(max(p, 0.001), ".3f")


def correlation(row: Any) -> dict[str, str]:
    """The cells of a row of correlations."""
    return {
        "Pearson": between(row.pearson, row.low, row.high, two_decimals),
        "p": chance(row.p),
        "Spearman": two_decimals(row.spearman),
    }


def as_text(table: pd.DataFrame, cells: Callable[[Any], Mapping[str, str]]) -> pd.DataFrame:
    """For a `Section`, from the cells of each row. The first of them is the row's name."""
    found = pd.DataFrame([cells(row) for row in table[:MOST_ROWS].itertuples()])
    return found.set_index(found.columns[0])
