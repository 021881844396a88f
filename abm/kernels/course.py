"""The course of disease: who is infected, and when their state next changes.

The draws are keyed by person and not by day, so a person has the same illness under any policy.
"""

import numpy as np

from abm.kernels.cause import IMPORTED, KIND_MASK, NOT_INFECTED, infector_of
from abm.kernels.codes import Duration, Ending, Fate, Flag, Purpose, State
from abm.kernels.columns import (
    NEVER,
    ONE_EXPECTED,
    QUANTILE_BITS,
    Array,
    Course,
    Cursor,
    Immunity,
    People,
    Scratch,
    Tally,
)
from abm.kernels.draws import bits, branch, draw, uniform
from abm.kernels.immunity import TRANSMISSIBILITY, severity
from abm.kernels.intrinsics import prefetch
from abm.kernels.jit import inline, kernel
from abm.kernels.lanes import signed
from abm.kernels.scan import claim_block, find_in_block

_AHEAD = 8
# A person's draws are numbered: first one for each duration, then these.
_FATE, _INFECTIOUSNESS, _BEDRIDDEN, _IMMUNE_DAYS = range(len(Duration), len(Duration) + 4)


@kernel
def advance(
    people: People,
    course: Course,
    immunity: Immunity,
    run_key: np.uint64,
    day: int,
    tally: Tally,
    scratch: Scratch,
    cursor: Cursor,
) -> None:
    """Move on the people who are due today. Someone who was hit is due."""
    start = claim_block(cursor)
    while start < len(people.state):
        count = find_in_block(people.next_day, day, day, start, scratch.found)
        for index in range(count):
            _fetch(people, signed(scratch.found[min(index + _AHEAD, count - 1)]))
            person = signed(scratch.found[index])
            while people.next_day[person] == day:  # A stretch may last no time at all.
                before = people.state[person]
                if before == State.SUSCEPTIBLE or (
                    before == State.RECOVERED and people.hit[person] != NOT_INFECTED
                ):
                    _note_infection(people, immunity, tally, person)
                    key = _key(people, run_key, person)
                    factor = severity(people, immunity, day, person)
                    _note_chances(people, course, tally, factor, person, 1)
                    state = State.EXPOSED
                    days = _begin_infection(people, course, immunity, key, factor, day, person)
                else:
                    state, days = _next_stretch(people, course, _key(people, run_key, person), day, person)
                _enter(people, course, run_key, tally, person, state, day, days)
        start = claim_block(cursor)


@kernel
def settle(
    people: People, course: Course, run_key: np.uint64, day: int, tally: Tally, who: Array, dead: bool
) -> None:
    """End these people's course here and now, as dead or else as recovered."""
    for person in who:
        if State.EXPOSED <= people.state[person] <= State.PRESYMPTOMATIC:
            people.peak_day[person] = NEVER  # They never reach onset.
        state, days = _end(course, _key(people, run_key, person), dead)
        _enter(people, course, run_key, tally, person, state, day, days)


@kernel
def draw_fates_again(
    people: People,
    before: Course,
    course: Course,
    immunity: Immunity,
    run_key: np.uint64,
    tally: Tally,
    who: Array,
) -> None:
    """For infections that have only just begun, under risks that have changed since."""
    for person in who:
        factor = severity(people, immunity, people.infected_day[person], person)
        _note_chances(people, before, tally, factor, person, -1)
        _note_chances(people, course, tally, factor, person, 1)
        people.fate[person] = _fate(people, course, _key(people, run_key, person), factor, person)


@kernel
def days_of_death(people: People, course: Course, run_key: np.uint64, patients: Array, days: Array) -> None:
    """Write the day on which each patient would die with a bed; `NEVER` for those who would live."""
    for index, person in enumerate(patients):
        day = signed(people.next_day[person])
        if people.state[person] == State.WARD and people.fate[person] == Fate.DEATH_IN_INTENSIVE_CARE:
            day += _days(course, _key(people, run_key, person), Duration.TO_DEATH)
        days[index] = day if people.fate[person] >= Fate.DEATH_AT_HOME else NEVER


@kernel
def days_of_admission(course: Course, run_key: np.uint64, who: Array, infections: Array, days: Array) -> None:
    """Write the days from onset to the need of a hospital, for these people's infections of these numbers."""
    for index, person in enumerate(who):
        key = draw(run_key, Purpose.COURSE, signed(infections[index]), signed(person))
        days[index] = _days(course, key, Duration.TO_HOSPITAL)


@inline
def _fetch(people: People, person: int) -> None:
    """Start to load what a change of state reads."""
    prefetch(people.state, person)
    prefetch(people.flags, person)
    prefetch(people.fate, person)
    prefetch(people.infections, person)
    prefetch(people.peak_day, person)
    prefetch(people.hit, person)


@inline
def _key(people: People, run_key: np.uint64, person: int) -> np.uint64:
    return draw(run_key, Purpose.COURSE, signed(people.infections[person]), person)


@inline
def _enter(
    people: People,
    course: Course,
    run_key: np.uint64,
    tally: Tally,
    person: int,
    state: State,
    day: int,
    days: int,
) -> None:
    tally.left[people.state[person]] += 1
    tally.entered[state] += 1
    if people.fate[person] == Fate.NO_SYMPTOMS:
        tally.exposed_silently[0] += signed(state == State.EXPOSED) - signed(
            people.state[person] == State.EXPOSED
        )
    if state in (State.DEAD, State.RECOVERED):
        _note_ending(people, tally, person, state == State.DEAD, day)
    people.state[person] = state
    people.next_day[person] = min(day + days, NEVER)
    laid_up = State.WARD <= people.state[person] <= State.DEAD
    if state == State.SYMPTOMATIC:
        laid_up = uniform(branch(_key(people, run_key, person), _BEDRIDDEN)) < course.bedridden
        laid_up |= people.fate[person] == Fate.DEATH_AT_HOME
    flags = people.flags[person] & ~signed(Flag.LAID_UP) | signed(Flag.LAID_UP) * laid_up
    people.flags[person] = flags | signed(Flag.RECOVERED_BEFORE) * (state == State.RECOVERED)


@inline
def _note_ending(people: People, tally: Tally, person: int, dead: bool, day: int) -> None:
    before, ending = signed(people.state[person]), Ending.RECOVERY.value
    if dead:
        # Someone who waits for a bed is still where they were before they needed it.
        care = before - State.SYMPTOMATIC.value - (people.flags[person] & signed(Flag.NO_BED) != 0)
        care *= State.WARD.value <= before <= State.INTENSIVE_CARE.value
        tally.deaths[care] += 1
        ending = Ending.AT_HOME.value + care
    if State.EXPOSED.value <= before < State.DEAD.value:
        people.ending[person], people.ended_day[person] = ending, day


@inline
def _note_infection(people: People, immunity: Immunity, tally: Tally, person: int) -> None:
    people.ending[person], people.ended_day[person] = Ending.NOT_YET.value, NEVER
    cause = people.hit[person]
    people.hit[person] = NOT_INFECTED
    people.cause[person] = cause
    if cause != IMPORTED and len(immunity.variants) > 1:
        people.variant[person] = people.variant[infector_of(cause)]
    escaped = signed(Flag.ESCAPED) * (people.state[person] == State.RECOVERED)
    people.flags[person] = people.flags[person] & ~signed(Flag.ESCAPED) | escaped
    tally.infections[cause & KIND_MASK] += 1
    tally.variants[people.variant[person]] += 1
    tally.reinfections[0] += people.infections[person] > 0
    people.infections[person] += 1


@inline
def _chance(people: People, course: Course, person: int, fate: int, factor: float) -> float:
    """That of a fate or a worse one, with a factor on it. Nobody is admitted or dies without symptoms."""
    age, female, chronic = (
        people.age[person],
        signed(people.group[person] >= 10),
        signed(people.chronic[person]),
    )
    return float(
        min(course.risk[age, female, chronic, fate - 1] * factor, course.risk[age, female, chronic, 0])
    )


@inline
def _fate(people: People, course: Course, key: np.uint64, factor: float, person: int) -> int:
    luck = uniform(branch(key, _FATE))
    fate = signed(luck < _chance(people, course, person, Fate.SYMPTOMS.value, 1.0))
    for worse in range(Fate.WARD.value, Fate.DEATH_IN_INTENSIVE_CARE.value + 1):
        fate += luck < _chance(people, course, person, worse, factor)
    return fate


@inline
def _note_chances(
    people: People, course: Course, tally: Tally, factor: float, person: int, sign: int
) -> None:
    death = _chance(people, course, person, Fate.DEATH_AT_HOME.value, factor)
    at_home = death - _chance(people, course, person, Fate.DEATH_ON_WARD.value, factor)
    admission = _chance(people, course, person, Fate.WARD.value, factor) - at_home
    tally.chances[0] += sign * signed(admission * ONE_EXPECTED + 0.5)
    tally.chances[1] += sign * signed(death * ONE_EXPECTED + 0.5)


@inline
def _end(course: Course, key: np.uint64, dead: bool) -> tuple[State, int]:
    if dead:
        return State.DEAD, int(NEVER)
    return State.RECOVERED, int(course.immune_days[bits(branch(key, _IMMUNE_DAYS), 0, QUANTILE_BITS)])


@inline
def _days(course: Course, key: np.uint64, duration: int) -> int:
    return int(course.days[duration, bits(branch(key, signed(duration)), 0, QUANTILE_BITS)])


@inline
def _begin_infection(
    people: People, course: Course, immunity: Immunity, key: np.uint64, factor: float, day: int, person: int
) -> int:
    """Draw what the infection will be like, with `factor` on its risks. Returns its latent days."""
    fate = _fate(people, course, key, factor, person)
    infectiousness = course.infectiousness[bits(branch(key, _INFECTIOUSNESS), 0, QUANTILE_BITS)]
    infectiousness *= immunity.variants[people.variant[person], TRANSMISSIBILITY]
    incubation = _days(course, key, Duration.INCUBATION)
    people.fate[person] = fate
    people.infectiousness[person] = infectiousness * (1.0 if fate else course.asymptomatic_infectiousness)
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
        days = _days(course, key, Duration.TO_HOSPITAL if fate >= Fate.WARD else Duration.ILLNESS)
        return State.SYMPTOMATIC, days + _to_death(course, key) if fate == Fate.DEATH_AT_HOME else days
    if state == State.SYMPTOMATIC and fate == Fate.DEATH_ON_WARD:
        return State.WARD, _to_death(course, key)
    if state == State.SYMPTOMATIC and fate >= Fate.WARD and fate != Fate.DEATH_AT_HOME:
        return State.WARD, _days(
            course, key, Duration.WARD if fate == Fate.WARD else Duration.TO_INTENSIVE_CARE
        )
    if state == State.WARD and fate >= Fate.INTENSIVE_CARE and fate != Fate.DEATH_ON_WARD:
        stay = Duration.INTENSIVE_CARE if fate == Fate.INTENSIVE_CARE else Duration.TO_DEATH
        return State.INTENSIVE_CARE, _days(course, key, stay)
    if state == State.RECOVERED:
        return State.SUSCEPTIBLE, int(NEVER)
    return _end(course, key, fate >= Fate.DEATH_AT_HOME)


@inline
def _to_death(course: Course, key: np.uint64) -> int:
    """The days from the need of a hospital until death, which are the same wherever it comes."""
    return _days(course, key, Duration.TO_INTENSIVE_CARE) + _days(course, key, Duration.TO_DEATH)
