"""What becomes of a scenario's `disease.r0` in a calibration.

A run that is given an R0 solves for its own transmissibility. That takes seconds, and it cancels whatever a
fitted setting of the city does to the spread. So it is solved once, unless the fit is about the virus itself.
"""

from collections.abc import Mapping

from abm.engine.reproduction import pilot_of, with_solved_transmissibility
from abm.execution.cells import with_values
from abm.experiments.values import Range
from abm.scenario.fields import LEFT_OUT
from abm.scenario.files import read_scenario
from abm.scenario.settings import Scenario
from abm.translation import joined, msg

RATE, R0 = "disease.transmissibility", "disease.r0"


def settle_r0(scenario: Scenario, ranges: Mapping[str, Range]) -> tuple[Scenario, list[str]]:
    """The scenario in which to fit these settings, and what to warn of before the runs."""
    r0 = scenario.disease.r0
    if R0 not in ranges:
        if r0 is None:
            return scenario, []
        if RATE in ranges:
            return read_scenario(scenario, {R0: LEFT_OUT}), []
    moving = [key for key in ranges if key == R0 or _bears_on_r0(scenario, key, ranges)]
    of_city = [key for key in moving if not key.startswith("disease.")]
    if not moving:
        return scenario, []
    if R0 in ranges or not of_city:
        solves = msg(
            "Every run solves for the transmissibility that gives its disease.r0, which takes some seconds "
            "each time."
        )
        cancels = msg(
            "It also cancels what {settings} would do to the early spread.", settings=joined(", ", of_city)
        )
        mend = msg("To avoid that, fit disease.transmissibility and not disease.r0.")
        return scenario, [joined(" ", [solves, *[cancels] * bool(of_city), mend])]
    solved = with_solved_transmissibility(scenario)
    return solved, [
        msg(
            "disease.r0 is {r0} only with the scenario's own {settings}. Every run keeps that virus, with "
            "disease.transmissibility = {rate}, so that the fitted settings can change the spread.",
            r0=format(r0, "g"),
            settings=joined(", ", moving),
            rate=format(solved.disease.transmissibility, "g"),
        )
    ]


def replaced_r0(scenario: Scenario, ranges: Mapping[str, Range]) -> list[str]:
    """A sentence, if a fitted transmissibility takes the place of the scenario's R0."""
    if scenario.disease.r0 is None or RATE not in ranges or R0 in ranges:
        return []
    return [
        msg(
            "disease.r0 is {r0} in the scenario, but the fit does not keep to it: disease.transmissibility "
            "is fitted in its place, from {low} to {high}.",
            r0=format(scenario.disease.r0, "g"),
            low=format(ranges[RATE].low, ".3g"),
            high=format(ranges[RATE].high, ".3g"),
        )
    ]


def _bears_on_r0(scenario: Scenario, key: str, ranges: Mapping[str, Range]) -> bool:
    middle = {name: own.at(0.5) for name, own in ranges.items()}
    low, high = (pilot_of(with_values(scenario, middle | {key: ranges[key].at(end)})) for end in (0, 1))
    return low != high
