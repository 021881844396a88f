"""Finds a delay so long that what it puts off never comes within the run."""

from collections.abc import Iterator

from abm.scenario.warnings.schedule import Schedule


def long_delays(schedule: Schedule) -> Iterator[str]:
    """`vaccination.py` has the delay of a dose, and `idle_policy.py` that of a trigger."""
    scenario, testing, tracing = schedule.scenario, schedule.due["testing"], schedule.due["tracing"]
    lost = {}
    if testing and all(day + own.delay_days >= scenario.days for day, own in testing.items()):
        lost["testing.delay_days"] = "no test gives its result"
    if testing and not scenario.disease.recovery:  # Otherwise the illness caps it first.
        first = min(own.ask_after_days for own in testing.values())
        if first > max(testing):
            lost["testing.ask_after_days"] = "no case asks for a test"
    # A patient in hospital can be confirmed on the first day of testing.
    if testing and tracing and max(day - own.delay_days for day, own in tracing.items()) < min(testing):
        lost["tracing.delay_days"] = "no contact is traced"
    if scenario.economy.enabled and min(schedule.values("economy.rehire_days")) > scenario.days:
        lost["economy.rehire_days"] = "no firm rehires"
    for key, what in lost.items():
        if key in schedule.altered:
            yield (
                f"{key} is {max(schedule.values(key))}, so {what} before the run ends on day "
                f"{scenario.days - 1}. Lower it, or allow more days."
            )
