"""The health authority's daily passes over everyone: who is in its care, and who may be tested."""

from typing import Any, NamedTuple

from abm.kernels.codes import Fate, Flag, State
from abm.kernels.columns import Array, People
from abm.kernels.intrinsics import total
from abm.kernels.jit import inline, kernel
from abm.kernels.lanes import BATCH, batch, signed


class DaysOfTests(NamedTuple):
    """Person → the day of their latest test, positive result and confirmation."""

    tested: Array
    result: Array
    confirmed: Array


@inline
def _is_at_large(state: int) -> Any:
    return (state < State.WARD) | (state == State.RECOVERED)


@kernel
def count_held(state: Array, until: Array, day: int) -> int:
    """How many outside hospital are held beyond a day."""
    count = 0
    for start in range(0, len(state), BATCH):
        who = batch(start, len(state))
        count += (until[who] > day) & _is_at_large(state[who])
    return signed(total(count))


@kernel
def count_in_care(
    people: People, quarantined_until: Array, confirmed_day: Array, day: int
) -> tuple[int, int, int, int, int, int]:
    """The quarantined, the infected and the recovered among them, the cases, today's, and those silent."""
    held = carriers = recovered = cases = new = silent = 0
    for start in range(0, len(people.state), BATCH):
        who = batch(start, len(people.state))
        state, confirmed = people.state[who], confirmed_day[who]
        is_held = (quarantined_until[who] > day) & _is_at_large(state)
        is_infected = (state > State.SUSCEPTIBLE) & (state < State.DEAD)
        is_case = is_infected & (confirmed > people.infected_day[who])
        is_case &= (people.flags[who] & signed(Flag.QUARANTINED) == 0) | (state >= State.WARD)
        held += is_held
        carriers += is_held & is_infected
        recovered += is_held & (state == State.RECOVERED)
        cases += is_case
        new += is_case & (confirmed == day)
        silent += ((is_held & is_infected) + is_case) * (people.fate[who] == Fate.NO_SYMPTOMS)
    return total(held), total(carriers), total(recovered), total(cases), total(new), total(silent)


@inline
def _may_be_tested(people: People, days: DaysOfTests, person: int, day: int, confirmed_before: int) -> Any:
    is_pending = (days.tested[person] == day) | (days.result[person] >= day)
    return (
        _is_at_large(people.state[person]) & (is_pending == 0) & (days.confirmed[person] < confirmed_before)
    )


@kernel
def keep_testable(people: People, days: DaysOfTests, who: Array, day: int, confirmed_before: int) -> int:
    """Move those at large to the front, unless they await a result or are known cases. Returns how many."""
    kept = 0
    for person in who:
        who[kept] = person
        kept += _may_be_tested(people, days, person, day, confirmed_before)
    return kept


@kernel
def mark_contacts_to_test(
    people: People,
    days: DaysOfTests,
    quarantined_until: Array,
    traced_day: Array,
    day: int,
    confirmed_before: int,
    marks: Array,
) -> None:
    """Those in quarantine who may be tested, and have not been since they were traced."""
    for start in range(0, len(marks), BATCH):
        who = batch(start, len(marks))
        is_due = (quarantined_until[who] > day) & (days.tested[who] <= traced_day[who])
        marks[who] = is_due & _may_be_tested(people, days, who, day, confirmed_before)


@kernel
def mark_the_untested_ill(people: People, tested_day: Array, onset_by: int, marks: Array) -> None:
    """Those who have had symptoms since a day or earlier, and no test since they began."""
    for start in range(0, len(marks), BATCH):
        who = batch(start, len(marks))
        onset = people.peak_day[who]
        marks[who] = (
            (people.state[who] == State.SYMPTOMATIC) & (onset <= onset_by) & (tested_day[who] < onset)
        )
