"""A simulated run, watched day by day."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from abm.arguments import day_number, whole_number
from abm.errors import InputError, suggest
from abm.kernels.codes import Fate, State
from abm.model import CityModel
from abm.results.folder import load_results
from abm.results.results import Results
from abm.scenario.files import as_scenario, builtin_scenarios
from abm.simulation.records import STATES
from abm.translation import msg, nmsg

_FRIDAY = 4


class Run:
    """A run's folder does not hold its people, so a run that is over is simulated again.

    Attributes:
        days: How many it has.
        model: As far as it has been watched.
    """

    def __init__(self, source: Any, options: Mapping[str, Any]) -> None:
        if unknown := [name for name in options if name != "replicate"]:
            refusal = msg("{option} is no option for a study of a simulated run.", option=unknown[0])
            raise InputError(refusal + " " + suggest(unknown[0], ["replicate"]))
        self.notes: list[str] = []
        self.warnings: list[str] = []
        replicate, self._earlier = options.get("replicate"), None
        if isinstance(source, CityModel):
            if replicate not in (None, source.replicate):
                raise InputError(
                    msg(
                        "This model is replicate {replicate}. Leave replicate out.",
                        replicate=source.replicate,
                    )
                )
            source = source.results() if source.day else source
        elif isinstance(source, str | os.PathLike) and source not in builtin_scenarios():
            source = load_results(source) if os.path.isfile(Path(source, "summary.json")) else source  # noqa: PTH113
        if isinstance(source, Results):
            replicate = int(source.daily["replicate"].min()) if replicate is None else replicate
            self._earlier = source.daily.loc[source.daily["replicate"] == replicate, "new_infections"]
            if self._earlier.empty:
                raise InputError(msg("The run has no replicate {replicate}.", replicate=replicate))
            source = source.scenario
        self._start = source if isinstance(source, CityModel) else CityModel(as_scenario(source), replicate)
        self.model, self.name = self._start, self._start.settings.name
        self.days = self._start.settings.days if self._earlier is None else len(self._earlier)
        if (scale := self._start.settings.city.scale) > 1:
            self.notes.append(
                msg("Only the simulated people are counted, each of whom stands for {scale:,}.", scale=scale)
            )

    def watch(self, days: int) -> Iterator[CityModel]:
        """The model at the end of each day, from the first."""
        self.model = model = self._start.fork()
        for _ in range(days):
            model.step()
            yield model
        if self._earlier is not None and not self.warnings:
            again = model.results().daily["new_infections"]
            if not np.array_equal(again, self._earlier[:days]):
                self.warnings.append(
                    msg(
                        "Simulated again from its scenario, the run came out otherwise, and this is a "
                        "study of the repeat. For rules written in Python, give the model before its "
                        "first step."
                    )
                )

    def until(self, day: int) -> CityModel:
        """The model at the end of a day."""
        for _ in self.watch(day + 1):
            pass
        return self.model

    def day_of(self, day: Any) -> int:
        """From a number or date. Left out: the first weekday with the infected at a fifth of their peak."""
        if day is None:
            counts = (own.counts for own in self.watch(self.days))
            infected = np.array([sum(own[state] for state in STATES[1:-2]) for own in counts])
            day = int(np.argmax(infected >= infected.max() / 5))
            weekday = self._start.settings.date_of(day).weekday()
            day = min(day + (7 - weekday if weekday > _FRIDAY else 0), self.days - 1)
        return whole_number("day", day_number("day", day, self._start.settings.start), 0, self.days - 1)

    def people(self) -> pd.DataFrame:
        """A row for each person, as things stand."""
        city, engine = self.model.city, self.model.simulation.engine
        own, confirmed_day = engine.people, engine.notes["confirmed_day"]
        infected_now = (own.state > State.SUSCEPTIBLE) & (own.state < State.WARD)
        return pd.DataFrame(
            {
                "age": own.age.astype(int),
                "sex": pd.Categorical.from_codes(city.female.astype(np.int8), ("male", "female")),
                "chronic": own.chronic,
                "district": city.district.astype(int),
                "house": city.house.astype(int),
                "infected": own.infections > 0,
                "confirmed": confirmed_day >= 0,
                "undetected": infected_now & (confirmed_day <= own.infected_day),
                "died": own.state == State.DEAD,
            }
        ).rename_axis("id")

    def patients(self) -> pd.DataFrame:
        """A row for each stay in hospital that ended within the run."""
        since = np.full(self.model.city.population, -1, dtype=np.int16)
        stays = []
        for model in self.watch(self.days):
            own, day = model.simulation.engine.people, model.day - 1
            inside = model.simulation.engine.sampler.find(own.state, State.WARD, State.INTENSIVE_CARE)
            since[inside[since[inside] < 0]] = day
            left = np.setdiff1d(np.flatnonzero(since >= 0), inside, assume_unique=True)
            stays.append(
                {
                    "id": left,
                    "age": own.age[left].astype(int),
                    "female": model.city.female[left],
                    "chronic": own.chronic[left],
                    "days_ill_before": (since[left] - own.peak_day[left]).clip(0).astype(int),
                    "stay": (day - since[left]).astype(int),
                    "intensive_care": np.isin(
                        own.fate[left], (Fate.INTENSIVE_CARE, Fate.DEATH_IN_INTENSIVE_CARE)
                    ),
                    "died": own.state[left] == State.DEAD,
                }
            )
            since[left] = -1
        if staying := np.count_nonzero(since >= 0):
            self.warnings.append(
                nmsg(
                    "{count:,} patient is still in hospital on the last day, and is left out. That favors "
                    "short stays. Raise days to see the end.",
                    "{count:,} patients are still in hospital on the last day, and are left out. That favors "
                    "short stays. Raise days to see the end.",
                    staying,
                )
            )
        found = pd.DataFrame({key: np.concatenate([own[key] for own in stays]) for key in stays[0]})
        if found.empty:
            raise InputError(
                msg(
                    "{scenario}: nobody left a hospital in this run. Raise city.population or days.",
                    scenario=self.name,
                )
            )
        return found
