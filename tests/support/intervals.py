"""A check on the intervals of a table."""

import numpy as np


def assert_possible(table, value, prefix, least=-np.inf, most=np.inf):
    """Each row that has an interval holds its value in it, and both ends are within the limits."""
    own = table[[f"{prefix}low", value, f"{prefix}high"]].astype(float).dropna().to_numpy()
    rising = np.column_stack([np.full(len(own), least), own, np.full(len(own), most)])
    one, next_one = rising[:, :-1], rising[:, 1:]
    assert ((one <= next_one) | np.isclose(one, next_one, rtol=1e-12, atol=0)).all(), own
