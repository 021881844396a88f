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
        cancels = f" It also cancels what {', '.join(of_city)} would do to the early spread." * bool(of_city)
        return scenario, [
            f"Every run solves for the transmissibility that gives its {R0}, which takes some seconds "
            f"each time.{cancels} To avoid that, fit {RATE} and not {R0}."
        ]
    solved = with_solved_transmissibility(scenario)
    return solved, [
        f"{R0} is {r0:g} only with the scenario's own {', '.join(moving)}. Every run keeps that virus, with "
        f"{RATE} = {solved.disease.transmissibility:g}, so that the fitted settings can change the spread."
    ]


def replaced_r0(scenario: Scenario, ranges: Mapping[str, Range]) -> list[str]:
    """A sentence, if a fitted transmissibility takes the place of the scenario's R0."""
    if scenario.disease.r0 is None or RATE not in ranges or R0 in ranges:
        return []
    return [
        f"{R0} is {scenario.disease.r0:g} in the scenario, but the fit does not keep to it: {RATE} is fitted "
        f"in its place, from {ranges[RATE].low:.3g} to {ranges[RATE].high:.3g}."
    ]


def _bears_on_r0(scenario: Scenario, key: str, ranges: Mapping[str, Range]) -> bool:
    middle = {name: own.at(0.5) for name, own in ranges.items()}
    low, high = (pilot_of(with_values(scenario, middle | {key: ranges[key].at(end)})) for end in (0, 1))
    return low != high
