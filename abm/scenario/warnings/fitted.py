"""Finds where a run leaves what its calibration knew."""

from collections.abc import Iterator

from abm.scenario.warnings.schedule import Schedule
from abm.translation import in_words, joined, msg


def beyond_the_fit(schedule: Schedule) -> Iterator[str]:
    """Days after the data, and luck other than that with which the levels were fitted."""
    scenario, fitted = schedule.scenario, schedule.scenario.fitted
    if fitted.last_day is not None and scenario.days - 1 > (last := scenario.day_number(fitted.last_day)):
        ends = msg(
            "The data of the calibration end on {data_end}, and this run goes on to {run_end}. No data "
            "check those days.",
            data_end=scenario.date_of(last),
            run_end=scenario.date_of(scenario.days - 1),
        )
        assumed = (
            msg(
                "In them people's closeness wanders at random, as far as it did before, so run the whole "
                "ensemble and read its range."
            )
            if fitted.wander
            else msg("In them people are taken to behave as on the last day, so ranges are too narrow.")
        )
        yield joined(
            " ", [ends, assumed, msg("Variants and measures that the scenario does not list are missing.")]
        )
    pairs = {"seed": (fitted.seed, scenario.seed), "city.scale": (fitted.scale, scenario.city.scale)}
    if other := [f"{key} = {then}" for key, (then, now) in pairs.items() if then not in (None, now)]:
        yield msg(
            "The weekly levels were fitted with {settings}. This run has other luck, so it follows the "
            "data less closely, most of all after weeks with few infections.",
            settings=in_words(other),
        )
