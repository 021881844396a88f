"""A day on which nothing keeps anyone in, as the kernels see it. Each day is made from one."""

import numpy as np

from abm.city.city import City
from abm.engine.timetable import timetables
from abm.kernels.columns import CERTAIN, Day
from abm.kernels.orders import ORDERS
from abm.scenario.behavior import BehaviorSettings

_UNUSED, _NO_ORDERS = np.empty(0, dtype=np.uint32), np.empty(0, dtype=ORDERS)


def free_day(behavior: BehaviorSettings, city: City, run_key: np.uint64) -> Day:
    """Day 0, as a Monday."""
    people, circles = timetables(behavior, city)
    shopping = round(behavior.made_up_shopping * CERTAIN)
    outdoors = round(behavior.made_up_outdoors * CERTAIN) * (city.n_open_places > 0)
    return Day(
        number=0,
        run_key=run_key,
        weekday=0,
        timetable=people,
        any_visits=bool(np.count_nonzero(circles)),
        gatherings=circles,
        made_up_shopping=shopping,
        made_up_outdoors=outdoors,
        makes_up=bool(shopping or outdoors or behavior.made_up_visits),
        orders=_NO_ORDERS,
        selected=np.empty(0, dtype=np.int64),
        any_caution=False,
        caution=np.empty((0, 0), dtype=np.uint32),
        any_one_per_house=False,
        one_per_house=_UNUSED,
        any_masks=False,
        masks=np.empty((0, 3), dtype=np.uint32),
        any_place_limited=False,
        capacity=_UNUSED,
        kept_out=np.empty(0, dtype=np.uint64),
        anyone_moved=False,
        moved=_UNUSED,
        laid_out=_UNUSED,
    )
