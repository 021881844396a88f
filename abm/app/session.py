"""One visitor's run: its model, the changes made by hand, and the same city without them."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any, Self

from abm.errors import InputError
from abm.model import CityModel, discard
from abm.results.results import Results
from abm.scenario.ensembles import member_of
from abm.scenario.fields import LEFT_OUT, note_of
from abm.scenario.files import read_scenario
from abm.scenario.overrides import plain
from abm.scenario.presets import PRESETS
from abm.scenario.rules import Dated
from abm.scenario.settings import SETTINGS, Scenario
from abm.scenario.timeline import baseline_of, changed, changes_by_day, changes_without, stages
from abm.translation import msg

MOST_PEOPLE = 2_000_000
"""Each tab holds the city, and up to three epidemics in it."""


def acts_at_once(key: str) -> bool:
    """Whether a setting can change without a new city."""
    return key == "days" or note_of(SETTINGS[key]).live


def require_watchable(scenario: Scenario) -> None:
    """Refuse a city that is too large for the dashboard."""
    for key, count in (
        ("city.population", scenario.city.simulated),
        ("city.closed_places", scenario.city.sample().n_closed_places),
    ):
        if count > MOST_PEOPLE:
            raise InputError(
                msg(
                    "{key} is {count:,}, but the dashboard shows at most {most:,}. Lower it, "
                    "raise city.scale, or use abm run.",
                    key=key,
                    count=count,
                    most=MOST_PEOPLE,
                )
            )


class Session:
    """Whatever raises leaves it as it was.

    Attributes:
        draft: What `set_up` will build: the scenario with every control's value from day 0.
        start: The settings with which the run on the screen began.
        model: The run on the screen.
        shadow: The same run without the changes made by hand, once there are any.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.model: CityModel
        self.shadow: CityModel | None = None
        self._own_days: dict[str, Dated] = {}
        self.set_up(scenario)

    def set_up(self, scenario: Scenario | None = None) -> None:
        """Start again from day 0, with the controls' values or with another scenario."""
        self.draft: Scenario = self._begin(scenario or self.draft)
        if scenario:
            self._own_days = {}

    def step(self) -> None:
        """Simulate a day."""
        for model in (self.model, self.shadow):
            if model:
                model.step()

    def change(self, values: Mapping[str, Any]) -> None:
        """Take up settings: from the coming day if they can, and in any case at the next set-up."""
        draft = _from_the_start(self.draft, values)
        require_watchable(draft)
        before = self.coming
        if not any(map(self.waits, values)):
            if self.model.day == 0:
                self._begin(_from_the_start(self.start, values))
            elif "days" in values:
                self._lengthen(values)
            else:
                self._change_mid_run(values)
        self.draft = draft
        self._own_days = dict(self._own_days)  # A copy of the session may share it.
        for owner in {key.rpartition(".")[0] for key in values if key.endswith(("enabled", "_day"))}:
            self._own_days.pop(owner, None)
            if len(values) > 1 and values.get(f"{owner}.enabled") and before.value(owner).enabled:
                self._own_days[owner] = before.value(owner)

    def own_days(self, owner: str) -> dict[str, Any]:
        """The days that a rule had before it was switched on outside them, unless it is within them now."""
        rule = self._own_days.get(owner)
        if rule is None or self.coming.is_due(rule, self.model.day):
            return {}
        last_day = LEFT_OUT if rule.last_day is None else rule.last_day
        spells = {f"{owner}.{name}": getattr(rule, name) for name in rule.spell_lists}
        return {f"{owner}.first_day": rule.first_day, f"{owner}.last_day": last_day, **spells}

    def next_overridden(self, key: str) -> int | None:
        """The next day on which the scenario itself changes a setting."""
        by_day = changes_by_day(self.start)
        return min((day for day in by_day if day > self.model.day and key in by_day[day]), default=None)

    def copy(self) -> Self:
        """One that has come as far, and goes on by itself."""
        twin = copy.copy(self)
        twin.model, twin.shadow = self.model.fork(), self.shadow and self.shadow.fork()
        return twin

    def close(self) -> None:
        """Free the run."""
        for model in (getattr(self, "model", None), self.shadow):
            if model:
                discard(model)

    @property
    def is_over(self) -> bool:
        """Whether the last day has been simulated."""
        return self.model.day >= self.model.settings.days

    @property
    def first_change(self) -> int | None:
        """The day from which the shadow differs."""
        return min(self._edits, default=None)

    @property
    def edited(self) -> dict[str, int]:
        """The settings that were changed by hand during the run, each with the first day on which it was."""
        return {key: day for day in sorted(self._edits, reverse=True) for key in self._edits[day]}

    @property
    def coming(self) -> Scenario:
        """The settings of the coming day."""
        model = self.model
        due = changes_by_day(model.settings).get(model.day)
        return changed(model.current, due) if due else model.current

    def waits(self, key: str) -> bool:
        """Whether a control is of the next city. So are the disease's, once another has been chosen."""
        other = self.draft.disease.preset != self.start.disease.preset
        return not acts_at_once(key) or (other and key.startswith("disease."))

    def awaits_set_up(self, key: str) -> bool:
        """Whether a control's value is not yet that of the city on the screen."""
        return self.waits(key) and self.draft.value(key) != self.start.value(key)

    @property
    def scenario(self) -> Scenario:
        """What repeats the run on the screen: as it started, with each change on its day."""
        return self._with_edits(self._edits)

    def results(self) -> Results:
        """Those of the days so far."""
        results, day, days = self.model.results(), self.model.day, self.start.days
        stopped = [msg("The run was saved after {day:,} of its {days:,} days.", day=day, days=days)] * (
            day < days
        )
        return replace(results, scenario=self.scenario, remarks=(*results.remarks, *stopped))

    def results_beside_no_rule(self) -> Results:
        """With the same days of the baseline, if any rule has held."""
        results = self.results()
        if not self.model.government.spells:
            return results
        without = CityModel(baseline_of(self.scenario))
        while without.day < self.model.day:
            without.step()
        results = replace(results, baseline=without.results())
        discard(without)
        return results

    def _begin(self, scenario: Scenario) -> Scenario:
        require_watchable(scenario)
        start = read_scenario(member_of(scenario, 0), {"replicates": 1})
        model = CityModel(start)
        self.close()
        self.model, self.shadow = model, None
        self.start = start
        self._edits: dict[int, dict[str, Any]] = {}
        return start

    def _lengthen(self, values: Mapping[str, Any]) -> None:
        for model in (self.model, self.shadow):
            if model:
                model.change(values)
        self.start = read_scenario(self.start, values)

    def _change_mid_run(self, values: Mapping[str, Any]) -> None:
        day = self.model.day
        earlier = {own: edit for own, edit in self._edits.items() if own < day}
        *_, untouched = (current for own, current in stages(self._with_edits(earlier)) if own <= day)
        edit = self._edits.get(day, {}) | dict(values)
        wanted = changed(untouched, edit)
        # A switch flipped and flipped back is no change. A solved transmissibility is not in the settings.
        solved = ["disease.transmissibility"] * (untouched.disease.r0 is not None)
        edit = {
            key: own
            for key, own in edit.items()
            if key in solved or wanted.value(key) != untouched.value(key)
        }
        shadow = self.shadow or self.model.fork()
        self.model.change(values)
        self._edits = earlier | ({day: edit} if edit else {})
        self.shadow = shadow if self._edits else None
        if not self._edits:
            discard(shadow)

    def _with_edits(self, edits: Mapping[int, Mapping[str, Any]]) -> Scenario:
        given = plain(self.start)
        by_hand = [{"day": day, "set": edit} for day, edit in edits.items()]
        edited = read_scenario(given | {"changes": [*changes_without(self.start, edits), *by_hand]})
        # An edit that only takes back the scenario's own change of its day leaves nothing to list.
        solved = ["disease.transmissibility"] * (edited.disease.r0 is not None)
        same = {
            day: [key for key in edits[day] if key not in solved and before.value(key) == after.value(key)]
            for (_, before), (day, after) in pairwise(stages(edited))
            if day in edits
        }
        return (
            read_scenario(given | {"changes": changes_without(edited, same)})
            if any(same.values())
            else edited
        )


def _from_the_start(scenario: Scenario, values: Mapping[str, Any]) -> Scenario:
    given = plain(scenario)
    for change, own in zip(scenario.changes, given.get("changes", ()), strict=True):
        if scenario.day_number(change.day) <= 0:  # It would undo them.
            own["set"] = {key: value for key, value in own["set"].items() if key not in values}
    if values.get("disease.preset", scenario.disease.preset) != scenario.disease.preset:
        for key in ("r0", *PRESETS[scenario.disease.preset]):
            given.get("disease", {}).pop(key, None)
    if "disease.transmissibility" in values and scenario.disease.r0 is not None:
        values = {**values, "disease.r0": LEFT_OUT}
    return read_scenario(given, values)
