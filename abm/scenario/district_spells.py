"""A rule's periods in single districts, and which districts they bind on a day."""

import datetime as dt
from bisect import bisect_right
from functools import lru_cache
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator

from abm.scenario.districts import district_numbers
from abm.scenario.fields import MAX_DAYS, read_day
from abm.translation import msg

MAX_DISTRICT_SPELLS = 10_000


def read_district(value: Any) -> int | str:
    """A name or a number. Anything else raises `ValueError`."""
    if isinstance(value, str) or (type(value) in (int, float) and 0 <= value < 1e12 and not value % 1):
        return value if isinstance(value, str) else int(value)
    raise ValueError(msg("a district is a name, or a whole number from 0 on"))


def _district_spell(value: Any) -> tuple[Any, ...]:
    if not isinstance(value, list | tuple) or not 2 <= len(value) <= 3:
        raise ValueError(msg('each is a district, a first day and a last day, like [["Centro", 10, 20]]'))
    return (read_district(value[0]), *map(read_day, value[1:]))


DistrictSpell = Annotated[tuple[Any, ...], PlainValidator(_district_spell)]


def districts_on(
    day: int, spells: tuple[DistrictSpell, ...], start: dt.date, names: tuple[str, ...]
) -> tuple[int, ...]:
    """The numbers of those that have a spell on this day."""
    firsts, bound = _stretches(spells, start, names)
    return bound[bisect_right(firsts, day) - 1] if day >= 0 else ()


@lru_cache(maxsize=32)
def _stretches(
    spells: tuple[DistrictSpell, ...], start: dt.date, names: tuple[str, ...]
) -> tuple[list[int], list[tuple[int, ...]]]:
    """The days on which the districts change, and the districts from each."""

    def number(day: int | dt.date) -> int:
        return (day - start).days if isinstance(day, dt.date) else day

    district = np.array(district_numbers((own[0] for own in spells), names))
    days = [(number(first), number(last[0]) + 1 if last else MAX_DAYS) for _, first, *last in spells]
    first, stop = np.clip(days, 0, MAX_DAYS).T
    firsts = np.unique([0, *first, *stop]).tolist()
    return firsts, [tuple(np.unique(district[(first <= day) & (day < stop)]).tolist()) for day in firsts]
