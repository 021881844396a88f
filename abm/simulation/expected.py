"""Expected admissions and deaths: each infection's chance of them, in place of how its luck fell.

They have the same mean as the counted ones, and much less noise. The chances and the delays are known
when an infection begins. What is not known then is counted: deaths for want of a bed are added, and those
of them that the disease would have caused anyway are taken off again on the day that they were due.
"""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from abm.engine.course import chance_of_lasting
from abm.kernels.codes import Duration
from abm.kernels.columns import ONE_EXPECTED, Array
from abm.scenario.disease import DiseaseSettings

_TO_ADMISSION = (Duration.INCUBATION, Duration.TO_HOSPITAL)
_TO_DEATH = (*_TO_ADMISSION, Duration.TO_INTENSIVE_CARE, Duration.TO_DEATH)


def expected_so_far(disease: DiseaseSettings, figures: Mapping[str, Array]) -> dict[str, Array]:
    """The running totals by day, from the journal's columns."""
    admitted = _delayed(figures["chances_of_admission"], _delay(disease, _TO_ADMISSION))
    dead = _delayed(figures["chances_of_death"], _delay(disease, _TO_DEATH)) + np.cumsum(
        figures["deaths_without_ward_bed"] + figures["deaths_without_intensive_care"] - figures["deaths_due"]
    )
    # Once a user's code has cured or killed someone, the chances are no longer the disease's own.
    unknown = figures["ended_by_hand"] > 0
    return {
        "expected_admitted": np.where(unknown, figures["entered_ward"], admitted).round(5),
        "expected_dead": np.where(unknown, figures["entered_dead"], dead).round(5),
    }


def _delayed(chances: Array, delay: Array) -> Array:
    days = len(chances)
    return np.convolve(chances / ONE_EXPECTED, delay[:days])[:days] if days else np.zeros(0)


@lru_cache(maxsize=16)
def _delay(disease: DiseaseSettings, stretches: tuple[Duration, ...]) -> Array:
    """Days since infection → the chance that these stretches, one after another, end on that day."""
    delay = np.ones(1)
    for stretch in stretches:
        delay = np.convolve(delay, chance_of_lasting(disease, stretch))
    return delay
