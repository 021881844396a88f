"""Finds a delay so long that what it puts off never comes within the run."""

from collections.abc import Iterator

from abm.scenario.warnings.schedule import Schedule
from abm.translation import msg


def long_delays(schedule: Schedule) -> Iterator[str]:
    """`vaccination.py` has the delay of a dose, and `idle_policy.py` that of a trigger."""
    scenario, testing, tracing = schedule.scenario, schedule.due["testing"], schedule.due["tracing"]
    lost = {}
    if testing and all(day + own.delay_days >= scenario.days for day, own in testing.items()):
        lost["testing.delay_days"] = msg("no test gives its result")
    if testing and not scenario.disease.recovery:  # Otherwise the illness caps it first.
        first = min(own.ask_after_days for own in testing.values())
        if first > max(testing):
            lost["testing.ask_after_days"] = msg("no case asks for a test")
    # A patient in hospital can be confirmed on the first day of testing.
    if testing and tracing and max(day - own.delay_days for day, own in tracing.items()) < min(testing):
        lost["tracing.delay_days"] = msg("no contact is traced")
    if scenario.economy.enabled and min(schedule.values("economy.rehire_days")) > scenario.days:
        lost["economy.rehire_days"] = msg("no firm rehires")
    for key, what in lost.items():
        if key in schedule.altered:
            yield msg(
                "{key} is {value}, so {consequence} before the run ends on day {last}. Lower it, or "
                "allow more days.",
                key=key,
                value=max(schedule.values(key)),
                consequence=what,
                last=scenario.days - 1,
            )
