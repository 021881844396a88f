"""The columns of people, as they are before the epidemic and as a file may hold them."""

import numpy as np

from abm.city.city import City
from abm.kernels.cause import NOT_INFECTED
from abm.kernels.codes import Ending, Flag, Job, Kind, Slot, State
from abm.kernels.columns import NEVER, PROFILE_PEAK, Array, People, Rooms
from abm.scenario.city import MAX_AGE
from abm.state import Arrays, all_below, require

LONG_AGO = -10_000


def healthy_people(city: City, reinfection: bool) -> People:
    """Everyone susceptible. What users can change of a person is copied from the city, which runs share."""
    count = city.population
    cause = np.full(count, NOT_INFECTED, dtype=np.int64)
    return People(
        age=city.age.copy(),
        chronic=city.chronic.copy(),
        job=city.job.copy(),
        routine=city.routine,
        group=city.group,
        district=city.district,
        defiance=city.defiance.copy(),
        state=np.zeros(count, dtype=np.uint8),
        flags=np.zeros(count, dtype=np.uint16),
        next_day=np.full(count, NEVER, dtype=np.int16),
        infected_day=np.full(count, NEVER, dtype=np.int16),
        peak_day=np.full(count, NEVER, dtype=np.int16),
        fate=np.zeros(count, dtype=np.uint8),
        ending=np.zeros(count, dtype=np.uint8),
        ended_day=np.full(count, NEVER, dtype=np.int16),
        infections=np.zeros(count, dtype=np.uint16),
        variant=np.zeros(count, dtype=np.uint8),
        protected_day=np.full(count, NEVER, dtype=np.int16),
        vaccine=np.zeros(count, dtype=np.uint8),
        infectiousness=np.zeros(count, dtype=np.float32),
        cause=cause,
        hit=cause.copy() if reinfection else cause,
    )


class Notes(Arrays):
    """More columns of people, which parts keep. Each is made when first used, and till then is free."""

    def __init__(self, population: int) -> None:
        self._population = population
        self.first_values = {"last_duty": LONG_AGO}

    def __missing__(self, name: str) -> Array:
        column = self[name] = np.full(self._population, self.first_values[name], dtype=np.int16)
        return column


def check_people(people: People, rooms: Rooms, variants: int, vaccines: int) -> None:
    """Raise `ValueError` unless the kernels can take these people."""
    require(all_below(people.age, MAX_AGE + 1), "ages")
    require(all_below(people.job, len(Job)), "jobs")
    require(all_below(people.flags, 2 * Flag.LAID_UP), "flags")
    require(all_below(people.state, len(State)) and all_below(people.variant, variants + 1), "states")
    require(all_below(people.ending, len(Ending)), "endings")
    require(all_below(people.vaccine, vaccines), "vaccines")
    require((rooms.kind[rooms.of_person[people.job >= Job.ORDINARY, Slot.WORK]] != Kind.HOUSE).all(), "jobs")
    require(((people.infectiousness >= 0) & (people.infectiousness < np.inf)).all(), "infectiousness")
    peaks = people.peak_day[(people.state >= State.EXPOSED) & (people.state <= State.SYMPTOMATIC)]
    require(((peaks >= 0) & (peaks < PROFILE_PEAK)).all(), "onsets")
    susceptible = people.state == State.SUSCEPTIBLE
    at_rest = (
        susceptible
        | (people.state == State.DEAD)
        | (people.state == State.RECOVERED) & (people.hit is people.cause)
    )
    require(
        (people.next_day[at_rest] == NEVER).all() and (people.hit[susceptible] == NOT_INFECTED).all(), "days"
    )
