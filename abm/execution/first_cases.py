"""Gives a baseline the first cases that a `setup` started, and tells what else of Python's doing it lacks."""

from collections.abc import Callable

import numpy as np

from abm.kernels.codes import State
from abm.model import CityModel
from abm.results.results import Results
from abm.scenario.timeline import baseline_of, days_due
from abm.translation import in_words, msg

_TRAITS = ("state", "age", "job", "chronic", "defiance")
_MEND = msg("For the same in both, call abm.run twice, each time with a setup that does this.")


class WatchedSetup:
    """A setup that notes what it does to people, by comparing them before and after."""

    def __init__(self, setup: Callable[[CityModel], object]) -> None:
        self._setup = setup
        self._first_cases = np.empty(0, dtype=np.int64)
        self._other_traits: list[str] = []

    def __call__(self, model: CityModel) -> None:
        people = model.simulation.engine.people
        before = {name: getattr(people, name).copy() for name in _TRAITS}
        self._setup(model)
        differs = {name: getattr(people, name) != column for name, column in before.items()}
        infected = (before["state"] == State.SUSCEPTIBLE) & (people.state == State.EXPOSED)
        if model.day:  # It stepped the model, so states have changed by themselves.
            infected[:] = differs["state"][:] = False
        differs["state"] &= ~infected
        if differs["defiance"].any() and not any(days_due(baseline_of(model.settings)).values()):
            del differs["defiance"]  # The baseline has nothing to defy.
        self._first_cases = np.flatnonzero(infected)
        self._other_traits = [name for name, own in differs.items() if own.any()]

    def start_first_cases(self, baseline: CityModel) -> None:
        """Infect the same people in a model that has not stepped."""
        if len(self._first_cases):
            baseline.simulation.engine.infect(self._first_cases, day=0)

    def lacking_in(self, baseline: Results, results: Results) -> list[str]:
        """Remarks without counts, so that all the replicates together show each once."""
        remarks: list[str] = []
        if self._other_traits:
            remarks.append(
                msg(
                    "setup changed people's {traits}, but the baseline gets only the first cases that setup "
                    "starts. So the effect of that change counts as averted.",
                    traits=in_words(self._other_traits),
                )
                + " "
                + _MEND
            )
        days = min(len(results.daily), len(baseline.daily))
        own, others = results.daily[:days], baseline.daily[:days]
        # The scenario's own imports are as many in both, as long as the baseline has people left to infect.
        left = others["susceptible"] >= results.scenario.city.scale
        if (left & (own["infections_imported"] > others["infections_imported"])).any():
            remarks.append(
                msg(
                    "Python code started infections during the run, and the baseline lacks them, so too "
                    "little counts as averted. Start them in setup itself, or give the scenario "
                    "imports_per_day."
                )
            )
        return remarks
