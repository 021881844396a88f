"""Made-up replicates, for the code that summarizes and ranks them."""

import numpy as np

from abm.results.estimates import Case
from abm.results.outcomes import OUTCOMES


def made_up(people=20_000, days=100, of_ensemble=False, **columns):
    """A case with these outcomes and signs. The others are 0."""
    count = len(next(iter(columns.values())))
    runs = dict.fromkeys((*OUTCOMES, "still_running", "extinction_risk", "ended_early"), 0)
    runs |= {"population": people, "days_run": days, "scale": 1, **columns}
    runs["attack_rate"] = np.divide(runs["infections"], people)
    return Case.of(
        {name: np.broadcast_to(own, count) for name, own in runs.items()}, list(OUTCOMES), of_ensemble
    )
