"""The course of disease: who is infected, and when their state next changes.

The draws are keyed by person and not by day, so a person has the same illness under any policy.
"""

import numpy as np

from abm.kernels.cause import KIND_MASK
from abm.kernels.codes import Duration, Fate, Purpose, State
from abm.kernels.columns import NEVER, QUANTILE_BITS, Array, Course, People, Scratch, Tally
from abm.kernels.draws import bits, branch, draw, uniform
from abm.kernels.jit import inline, kernel, signed
from abm.kernels.scan import claim_block, find_in_block

# A person's draws are numbered: first one for each duration, then these.
_FATE, _INFECTIOUSNESS, _BEDRIDDEN = range(len(Duration), len(Duration) + 3)


@kernel
def advance(
    people: People,
    course: Course,
    run_key: np.uint64,
    day: int,
    tally: Tally,
    scratch: Scratch,
    cursor: Array,
) -> None:
    """Move on the people who are due today. A susceptible person is due if hit."""
    start = claim_block(cursor)
    while start < len(people.state):
        for index in range(find_in_block(people.next_day, day, day, start, scratch.found)):
            person = scratch.found[index]
            key = draw(run_key, Purpose.COURSE, 0, person)
            while people.next_day[person] == day:  # A stretch may last no time at all.
                if people.state[person] == State.SUSCEPTIBLE:
                    tally.infections[people.cause[person] & KIND_MASK] += 1
                    state, days = State.EXPOSED, _begin_infection(people, course, key, day, person)
                else:
                    state, days = _next_stretch(people, course, key, day, person)
                tally.left[people.state[person]] += 1
                tally.entered[state] += 1
                people.state[person] = state
                people.next_day[person] = min(day + days, NEVER)
        start = claim_block(cursor)


@inline
def _days(course: Course, key: np.uint64, duration: int) -> int:
    return int(course.days[duration, bits(branch(key, signed(duration)), 0, QUANTILE_BITS)])


@inline
def _begin_infection(people: People, course: Course, key: np.uint64, day: int, person: int) -> int:
    """Draw what the infection will be like. Returns the days until it is infectious."""
    luck = uniform(branch(key, _FATE))
    fate = 0
    for worse in range(Fate.DEATH.value):
        fate += luck < course.risk[people.age[person], signed(people.chronic[person]), worse]
    infectiousness = course.infectiousness[bits(branch(key, _INFECTIOUSNESS), 0, QUANTILE_BITS)]
    incubation = _days(course, key, Duration.INCUBATION)
    people.fate[person] = fate
    people.infectiousness[person] = infectiousness * (1.0 if fate else course.asymptomatic_infectiousness)
    people.bedridden[person] = uniform(branch(key, _BEDRIDDEN)) < course.bedridden
    people.infected_day[person] = day
    people.peak_day[person] = day + incubation
    return max(incubation - _days(course, key, Duration.PRESYMPTOMATIC), 1)


@inline
def _next_stretch(people: People, course: Course, key: np.uint64, day: int, person: int) -> tuple[State, int]:
    """The state that follows the person's present one, and how many days it lasts."""
    state, fate = people.state[person], people.fate[person]
    if state == State.EXPOSED:
        to_peak = people.peak_day[person] - day
        if fate == Fate.NO_SYMPTOMS:
            return State.ASYMPTOMATIC, to_peak + _days(course, key, Duration.ILLNESS)
        return State.PRESYMPTOMATIC, to_peak
    if state == State.PRESYMPTOMATIC:
        return State.SYMPTOMATIC, _days(
            course, key, Duration.TO_HOSPITAL if fate >= Fate.WARD else Duration.ILLNESS
        )
    if state == State.SYMPTOMATIC and fate >= Fate.WARD:
        return State.WARD, _days(
            course, key, Duration.WARD if fate == Fate.WARD else Duration.TO_INTENSIVE_CARE
        )
    if state == State.WARD and fate >= Fate.INTENSIVE_CARE:
        stay = Duration.TO_DEATH if fate == Fate.DEATH else Duration.INTENSIVE_CARE
        return State.INTENSIVE_CARE, _days(course, key, stay)
    return State.DEAD if fate == Fate.DEATH else State.RECOVERED, int(NEVER)


@kernel
def pick(run_key: np.uint64, purpose: int, taken: Array, picked: Array) -> None:
    """Fill `picked` with random people who are not yet `taken`. A longer list begins with the shorter."""
    tries = 0
    for index in range(len(picked)):
        while True:
            person = bits(draw(run_key, purpose, 0, tries), 0, 62) % len(taken)
            tries += 1
            if not taken[person]:
                break
        taken[person] = True
        picked[index] = person
