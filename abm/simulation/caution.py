"""The trips that people give up of their own accord: by the scenario's levels, and for fear of the deaths."""

from operator import attrgetter

import numpy as np

from abm.kernels.codes import Job, Slot
from abm.kernels.columns import CERTAIN, Array
from abm.scenario.behavior import LEVELS, CautionSettings

_levels_of, _AS_USUAL = attrgetter(*LEVELS), (1,) * len(LEVELS)
_FIRST_TO_STAY_HOME = [Job.REMOTE, Job.ORDINARY, Job.INFORMAL, Job.ESSENTIAL]


def trips_given_up(levels: CautionSettings, fear: float, jobs_by_district: Array) -> Array | None:
    """A `Day.caution`, unless there is none. `fear` is a share of all outings."""
    if not fear and _levels_of(levels) == _AS_USUAL:
        return None
    table = np.zeros((len(Job), len(Slot)))
    for slot in (Slot.SHOP, Slot.LEISURE, Slot.OPEN, Slot.VISIT):
        level = getattr(levels, slot.name.lower())
        table[:, slot] = 1 - level + level * fear
    table[:, Slot.TRANSIT] = 1 - levels.transit
    table[Job.PUPIL, Slot.WORK] = 1 - levels.school
    workers = jobs_by_district.sum(axis=0)[_FIRST_TO_STAY_HOME]
    staying = (1 - levels.work) * workers.sum() - (np.cumsum(workers) - workers)
    table[_FIRST_TO_STAY_HOME, Slot.WORK] = np.clip(staying / np.maximum(workers, 1), 0, 1)
    return np.asarray(np.rint(table.T * CERTAIN), dtype=np.uint32, order="C")
