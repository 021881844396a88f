"""How much of the machine a run may use."""

import os

import psutil

from abm.arguments import whole_number
from abm.engine.container_limits import core_quotas, memory_quotas
from abm.errors import InputError
from abm.scenario.settings import PROGRAMS, Scenario
from abm.translation import joined, msg

MAX_THREADS = 256
_PLAIN_BYTES_PER_PERSON, _MOST_BYTES_PER_PERSON = 170, 260
"""The benchmark's peaks for `lockdown` and for `everything`, with a margin."""
_ALWAYS_FITS_BYTES = 20e6
_PEOPLE_PER_THREAD = 100_000


def available_cores() -> int:
    """Those that this process may use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([cores, *core_quotas()])


def choose_threads(threads: int | None, population: int) -> int:
    """The number asked for, or else as many as the machine has and the city can keep busy."""
    if threads is None:
        busy = population // _PEOPLE_PER_THREAD
        return min(available_cores(), busy) if busy > 1 else 1
    return whole_number("threads", threads, 1, MAX_THREADS)


def peak_bytes(scenario: Scenario) -> int:
    """The most memory that one model is expected to take."""
    switched_on = any(scenario.value(key).enabled for key in (*PROGRAMS, "economy"))
    plain = not (switched_on or scenario.variants or scenario.disease.immunity_days)
    return scenario.city.simulated * (_PLAIN_BYTES_PER_PERSON if plain else _MOST_BYTES_PER_PERSON)


def require_memory_for(scenario: Scenario) -> None:
    """Refuse a city that would not fit in the free memory."""
    city = scenario.city
    needed = peak_bytes(scenario)
    if needed > _ALWAYS_FITS_BYTES:
        require_memory(
            needed,
            msg("city.population is {population:,}, which", population=city.population),
            msg("Lower it, or free some memory."),
        )


def require_memory(needed_bytes: float, what: str, mend: str) -> None:
    """Refuse work that would not fit in the free memory."""
    free, quota = _free_memory()
    if needed_bytes > free:
        sizes = {"subject": what, "needed": needed_bytes / 1e9, "free": free / 1e9}
        if not quota:
            lack = msg(
                "{subject} needs about {needed:,.1f} GB of memory, but {free:,.1f} GB are free.", **sizes
            )
            raise InputError(lack + " " + mend)
        lack = msg(
            "{subject} needs about {needed:,.1f} GB of memory, but {free:,.1f} GB are free within {limit}.",
            **sizes,
            limit=quota,
        )
        raise InputError(joined(" ", [lack, mend, msg("Or ask for a higher limit.")]))


def free_bytes() -> int:
    """The memory that this process could still take."""
    return _free_memory()[0]


def _free_memory() -> tuple[int, str]:
    """The bytes, and the quota that holds them below the machine's, if one does."""
    return min([(int(psutil.virtual_memory().available), ""), *memory_quotas()])
