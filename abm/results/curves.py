"""Makes the daily tables of replicates equally long, so that they can be averaged."""

import numpy as np
import pandas as pd

from abm.results.outcomes import COSTS

_EVENTS = (
    *("new_", "infections_", "variant_", "deaths_", "reinfections", "boosters"),
    *("reported_cases", "false_positives", "doses", "revenue_lost", *COSTS),
)
"""Columns that begin so count what happened on a day. The others are states."""


def equally_long(daily: pd.DataFrame) -> pd.DataFrame:
    """A replicate that was stopped early keeps its last state, and nothing more happens in it."""
    last = daily.groupby("replicate").tail(1)
    missing = (last["day"].max() - last["day"]).to_numpy()
    if not missing.any():
        return daily
    added = last.iloc[np.repeat(np.arange(len(last)), missing)].reset_index(drop=True).copy()
    later = added.groupby("replicate").cumcount() + 1
    added["day"] += later
    added["date"] += pd.to_timedelta(later, "D")
    added[[name for name in added if name.startswith(_EVENTS)]] = 0
    if "rt" in added:
        added["rt"] = np.nan
    return pd.concat([daily, added]).sort_values(["replicate", "day"], ignore_index=True)
