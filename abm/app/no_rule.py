"""The run that the curves are set against: the same city with the same luck, under no rule or measure.

It is simulated to its last day ahead of the run on the screen, so that the axis is right from day 0.
Switching a rule leaves it as it is, so one such run serves every Set up and every tab of a city.
"""

import threading
import time
from collections.abc import Callable
from typing import Any

from abm.app.figures import Curves, compared_curves
from abm.model import CityModel, discard
from abm.scenario.settings import Scenario
from abm.scenario.timeline import baseline_of

_MOST_REMEMBERED = 32
_SECONDS_BETWEEN_REPORTS = 1.0
_remembered: dict[Scenario, Curves] = {}
_lock = threading.Lock()


def without_rules(scenario: Scenario) -> Scenario:
    """Every other change stays, so that the gap between the two runs is due to the rules alone."""
    alike = {"name": "", "description": "", "baseline_without": ("rules", "measures")}
    return baseline_of(scenario.model_copy(update=alike))


def remembered(scenario: Scenario) -> Curves | None:
    """The curves of a scenario that `simulate` has finished lately."""
    return _remembered.get(scenario)


def simulate(scenario: Scenario, report: Callable[..., Any]) -> Curves:
    """Its curves. `report` is called each day, and about once a second with the curves so far."""
    model, reported = CityModel(scenario, threads=1), time.monotonic()
    try:
        while model.day < scenario.days:
            model.step()
            if time.monotonic() < reported + _SECONDS_BETWEEN_REPORTS:
                report()
            else:
                report(compared_curves(model))
                reported = time.monotonic()
        curves = compared_curves(model)
    finally:
        discard(model)
    with _lock:
        _remembered[scenario] = curves
        if len(_remembered) > _MOST_REMEMBERED:
            del _remembered[next(iter(_remembered))]
    return curves
