"""An experiment's numbers, rounded for reading."""

import pandas as pd


def rounded(value: float, outcome: str = "") -> str:
    """Nothing if it is missing."""
    if pd.isna(value):
        return ""
    if outcome == "attack_rate":
        return f"{100 * value:z.1f} %"
    return f"{value:z,.{0 if abs(value) >= 100 or value == 0 else 1}f}"


def with_interval(row: pd.Series, column: str, sign: int = 1, outcome: str = "") -> str:
    """A column of a row, and the half-width of its interval from `_high`."""
    half = row[f"{column}_high"] - row[column]
    text = rounded(sign * row[column], outcome or column)
    return f"{text} ± {rounded(half, outcome or column).removesuffix(' %')}" if half > 0 else text
