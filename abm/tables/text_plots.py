"""Small plots in text, to check by eye what was read."""

import numpy as np
import pandas as pd

_EIGHTHS = " ▁▂▃▄▅▆▇█"
_PLAIN = " ....####"
_HEIGHT = 6
_LONGEST_LABEL = 28


def columns_chart(values: pd.Series, width: int, blocks: bool) -> list[str]:
    """A chart of values in order. A column is the mean of its values, and ? where it has none."""
    top = f"{max(values.max(), 0):,.6g}"
    room = max(min(width, 100) - len(top) - 4, 10)
    parts = np.array_split(values.to_numpy(float), min(len(values), room))
    means = np.array([np.nan if np.isnan(own).all() else np.nanmean(own) for own in parts])
    means = means.repeat(min(room // len(means), 3))
    highest = max(np.nanmax(means), 0)
    eighths = np.ceil(np.nan_to_num(means).clip(0) / (highest or 1) * 8 * _HEIGHT).astype(int)
    signs, scale = _EIGHTHS if blocks else _PLAIN, f"{highest:,.0f}" if highest >= 10 else f"{highest:.2g}"
    lines = []
    for row in reversed(range(_HEIGHT)):
        drawn = [
            "?" if np.isnan(mean) and not row else signs[np.clip(own - 8 * row, 0, 8)]
            for mean, own in zip(means, eighths, strict=True)
        ]
        label = scale if row == _HEIGHT - 1 else "" if row else "0"
        lines.append(f" {label:>{len(top)}} |{''.join(drawn).rstrip()}")
    first, last = (str(own)[:10] for own in values.index[[0, -1]])
    return [*lines, f"{'':{len(top) + 3}}{first} {last:>{max(len(means) - len(first) - 1, 0)}}"]


def bars(values: pd.Series, width: int, blocks: bool) -> list[str]:
    """A line for each value, with its label and its figure."""
    labels, figures = [str(own)[:_LONGEST_LABEL] for own in values.index], [f"{own:,.10g}" for own in values]
    left, right = max(map(len, labels)), max(map(len, figures))
    lengths = np.ceil(values / values.max() * max(min(width, 100) - left - right - 5, 10)).astype(int)
    sign = _EIGHTHS[-1] if blocks else _PLAIN[-1]
    return [
        f" {label:<{left}} {figure:>{right}} {sign * own}"
        for label, figure, own in zip(labels, figures, lengths, strict=True)
    ]
