"""Finds settings that cannot take effect, or not as written. Each module here finds one kind.

A setting counts only where it differs from its default, so that a file which spells out every value
draws the same warnings as the short one that it came from.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

from abm.errors import InputError
from abm.scenario.ensembles import member_of
from abm.scenario.settings import Scenario
from abm.scenario.warnings.campaigns import campaigns_in_vain
from abm.scenario.warnings.caps import capped_settings
from abm.scenario.warnings.cases import across_cases, extreme_cases
from abm.scenario.warnings.changes import idle_changes, overridden_changes, widened_limits
from abm.scenario.warnings.dates import dates_before_the_start, spells_cut_short
from abm.scenario.warnings.delays import long_delays
from abm.scenario.warnings.fitted import beyond_the_fit
from abm.scenario.warnings.habits import counted_twice, limits_in_vain
from abm.scenario.warnings.idle_policy import idle_policy
from abm.scenario.warnings.idle_settings import idle_settings
from abm.scenario.warnings.members import replaced_by_members
from abm.scenario.warnings.phrases import no_effect
from abm.scenario.warnings.sample import coarse_sample
from abm.scenario.warnings.schedule import Schedule
from abm.scenario.warnings.unused_values import unused_values
from abm.scenario.warnings.vaccination import idle_vaccination
from abm.translation import msg

_FINDERS = (
    overridden_changes,
    idle_changes,
    widened_limits,
    dates_before_the_start,
    spells_cut_short,
    idle_vaccination,
    campaigns_in_vain,
    counted_twice,
    limits_in_vain,
    long_delays,
    capped_settings,
    coarse_sample,
    beyond_the_fit,
)


def scenario_warnings(scenario: Scenario, varied: tuple[str, ...] = ()) -> list[str]:
    """A sentence for each thing that the author should know. `varied` settings count at any value."""
    return list(_remembered(scenario, varied))


@lru_cache(maxsize=16)
def _remembered(scenario: Scenario, varied: tuple[str, ...]) -> tuple[str, ...]:
    if not scenario.ensemble:
        return tuple(dict.fromkeys(_of_one(scenario, varied)))
    # Making a member is slow, and a setting that is too low or too high shows in the extreme ones.
    members = {}
    for number in extreme_cases(scenario.ensemble):
        with suppress(InputError):  # It is refused if it is ever run.
            members[number] = member_of(scenario, number)
    numbers = list(members)
    found = [(scenario.ensemble[number], _of_one(member, varied)) for number, member in members.items()]

    def naming(positions: list[int]) -> str:
        if len(positions) > 1 or len(numbers) < len(scenario.ensemble):
            return msg("In member {number} of the ensemble, and perhaps others", number=numbers[positions[0]])
        return msg("In member {number} of the ensemble", number=numbers[positions[0]])

    return (*replaced_by_members(Schedule(scenario)), *across_cases(found, naming))


def _of_one(scenario: Scenario, varied: tuple[str, ...]) -> Iterator[str]:
    schedule = Schedule(scenario, varied)
    altered = schedule.altered
    for prefixes, reason in (*idle_settings(scenario), *idle_policy(schedule)):
        if idle := [key for key in altered if key.startswith(prefixes)]:
            yield no_effect(idle, reason)
            altered = [key for key in altered if key not in idle]
    yield from unused_values(schedule, altered)
    for finder in _FINDERS:
        yield from finder(schedule)
