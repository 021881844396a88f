"""The runs of a calibration or a forecast. A cell says which `case` it is, and has its settings."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import pandas as pd

from abm.engine.reproduction import with_solved_transmissibility
from abm.errors import InputError, RunError
from abm.execution.cells import COURSE, Cell, with_values
from abm.execution.options import Options
from abm.experiments.base import ExperimentRunner
from abm.experiments.result import Experiment
from abm.inference.hindsight import as_known_on, unfitted
from abm.inference.members import Member
from abm.inference.observations import Observations
from abm.inference.virus import RATE
from abm.kernels.columns import Array
from abm.scenario.files import read_scenario
from abm.scenario.fitted import WEEK_DAYS
from abm.scenario.settings import Scenario
from abm.scenario.timeline import baseline_of
from abm.scenario.warnings import scenario_warnings
from abm.translation import msg, nmsg

CASE, KNOWN_ON, WITHOUT = "case", "known_on", "without"
"""Keys that are no settings. The last two give the day of a past forecast, and what a baseline lacks."""
WEEKS_AHEAD = 8
_SAMPLE_SIZE = 200_000


def scenario_to_fit(given: Scenario) -> tuple[Scenario, list[str]]:
    """With no earlier fit, a transmissibility in place of an R0, and a sample; and what to say of that."""
    scenario, notes = with_solved_transmissibility(unfitted(given)), list[str]()
    if scenario.assumptions:
        raise InputError(
            msg("A scenario with [assumptions] cannot be fitted. Fit it without, and add them afterwards.")
        )
    if not scenario.disease.recovery:
        raise InputError(
            msg("With disease.recovery false nobody is admitted or dies, so it cannot be forecast.")
        )
    if not scenario.disease.transmissibility:
        key = RATE if given.disease.r0 is None else "disease.r0"
        raise InputError(
            msg("{key} is 0, so there is no range around it. Give a value, or a range with --vary.", key=key)
        )
    if given.disease.r0 is not None:
        notes.append(
            msg(
                "disease.r0 = {r0} is only the first guess: the fit sets disease.transmissibility in its "
                "place.",
                r0=format(given.disease.r0, "g"),
            )
        )
    scale = math.ceil(scenario.city.population / _SAMPLE_SIZE)
    if "scale" not in scenario.city.model_fields_set and scale > 1:
        scenario = read_scenario(scenario, {"city.scale": scale})
        notes.append(
            msg(
                "One person in {scale:,} is simulated. To choose another sample, set city.scale.", scale=scale
            )
        )
    elif scenario.city.simulated > 3 * _SAMPLE_SIZE:
        notes.append(
            msg(
                "city.scale is {given:,}, which is slow. {scale:,} is usually fine enough.",
                given=scenario.city.scale,
                scale=scale,
            )
        )
    return scenario, notes


class Runs:
    """Use its `runner` in a `with`.

    Attributes:
        wanted: Those that have been run and are to be listed.
        to_come: How many more are expected, for the progress.
    """

    def __init__(
        self, kind: str, scenario: Scenario, terms: Mapping[str, Any], options: Mapping[str, Any]
    ) -> None:
        self.scenario, self.to_come = scenario, 0
        self.wanted: list[tuple[Cell, list[int]]] = []
        self._count = 0
        self.runner = ExperimentRunner(
            kind, {"": scenario}, self._scenario_of, [CASE], Options.of(options), terms, costs=False
        )

    def on(self, known_on: int | None) -> Scenario:
        """The scenario, or as much of it as was known on a day."""
        return self.scenario if known_on is None else _known(self.scenario, known_on)

    def warn_of_input(self, observations: Observations, given: Scenario) -> None:
        """Of the data's gaps, and of the scenario over their days. Those of the sample wait for the fit."""
        days = max(self.scenario.days, observations.last_day + 1 + WEEKS_AHEAD * WEEK_DAYS)
        found = scenario_warnings(with_values(self.scenario, {"days": days}))
        self.runner.warn(*(own for own in found if not own.startswith("city.scale")), *observations.warnings)
        best = given.ensemble[0] if given.ensemble else {}
        self.runner.warn(
            *(
                msg(
                    "{key} = {value} is not used, since a fit starts from the value under [fitted.priors]. "
                    "Change it there.",
                    key=key,
                    value=format(given.value(key), "g"),
                )
                for key in given.fitted.priors
                if "@" not in key and best.get(key, given.value(key)) != given.value(key)
            )
        )

    def list_members(self, members: Sequence[Member]) -> None:
        """Add their runs to those that are `wanted`."""
        self.wanted += [(own.cell, [number]) for number, own in enumerate(members)]

    def run(
        self, cells: Sequence[Cell], replicates: Sequence[int] | None = None, listed: bool = False
    ) -> list[dict[str, Array]]:
        """The daily columns of each. A member cannot be left out, since its number is its luck."""
        replicates = range(len(cells)) if replicates is None else replicates
        wanted = [(cell, [number]) for cell, number in zip(cells, replicates, strict=True)]
        self.runner.check(cells[:1])
        self.to_come = max(self.to_come - len(wanted), 0)
        self.runner.run(wanted, self.to_come)
        found = [own for cell, (number,) in wanted if (own := self.runner.columns(cell, number))]
        if len(found) < len(wanted):
            raise RunError(
                nmsg(
                    "{count:,} run failed. The others are stored.",
                    "{count:,} runs failed. The others are stored.",
                    len(wanted) - len(found),
                )
            )
        self.wanted += wanted * listed
        self._count += len(wanted)
        return found

    def finish(
        self, tables: dict[str, pd.DataFrame], facts: dict[str, Any], texts: Mapping[str, str] | None = None
    ) -> Experiment:
        """Write the folder. Runs that are not listed count as its `trials`."""
        tables = tables | {"runs": self.runner.table(self.wanted)}
        return self.runner.finish(
            self.wanted, tables, facts | {"trials": self._count - len(self.wanted)}, texts
        )

    def _scenario_of(self, cell: Cell) -> Scenario:
        values = {key: own for key, own in cell.items() if key not in (CASE, KNOWN_ON, WITHOUT, COURSE)}
        scenario = with_values(self.on(cell.get(KNOWN_ON)), values)
        if WITHOUT not in cell:
            return scenario
        return baseline_of(scenario.with_checked("baseline_without", tuple(cell[WITHOUT])))


_known = lru_cache(maxsize=4)(as_known_on)
