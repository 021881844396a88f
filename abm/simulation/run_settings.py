"""The settings of one run through time, with the changes that are made while it goes on."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple, Self

from abm.engine.reproduction import factor_for_same_r0, with_solved_transmissibility
from abm.errors import InputError
from abm.scenario.checks import LINKED
from abm.scenario.ensembles import member_of
from abm.scenario.overrides import overlay, plain, validate
from abm.scenario.series import day_number, written_day
from abm.scenario.settings import LIVE, MAX_CHANGES, Change, Scenario, flatten
from abm.scenario.solved_r0 import decides_transmissibility, shapes_r0
from abm.scenario.timeline import changed, changes_by_day, changes_without, stages, with_value
from abm.translation import msg

Changes = Mapping[int, Mapping[str, Any]]
OF_THE_VIRUS = ("disease.transmissibility", "disease.r0")
_NO_CHANGE = Change(day=0, set={})


class RunSettings(NamedTuple):
    """It is never altered, so copies of a run share it.

    Attributes:
        scenario: What repeats the run.
        first: The replicate's own settings before any change, with the transmissibility solved.
        changes: Day → the values that the replicate takes on that day.
        compiled: Day → the settings before and after its change, where those were worked out in checking it.
        same_r0_factor: On all transmission, so that the assumptions that it drew leave R0 as it was.
    """

    scenario: Scenario
    replicate: int
    first: Scenario
    changes: Changes
    compiled: Mapping[int, tuple[Scenario, Scenario]]
    same_r0_factor: float

    @classmethod
    def of(cls, scenario: Scenario, replicate: int, transmissibility: float | None = None) -> Self:
        """Give the transmissibility if it was solved before."""
        steps = stages(member_of(scenario, replicate))
        member = steps[0][1]
        undrawn = member_of(scenario, replicate, drawn=OF_THE_VIRUS) if scenario.assumptions else member
        if transmissibility is None:
            undrawn = with_solved_transmissibility(undrawn)
            transmissibility = undrawn.disease.transmissibility
        first, factor = member, 1.0
        if member.disease.r0 is not None or member.disease.transmissibility != transmissibility:
            first, undrawn = (_with_virus(own, transmissibility) for own in (member, undrawn))
        if any(shapes_r0(key) and key not in OF_THE_VIRUS for key in scenario.assumptions):
            factor = factor_for_same_r0(first, undrawn)
        compiled = {day: (before, after) for (_, before), (day, after) in pairwise(steps)}
        return cls(scenario, replicate, first, changes_by_day(member), compiled, factor)

    def on(self, day: int) -> Scenario:
        """The settings in force on a day."""
        return _on(day, self.first, self.changes)

    def after(self, before: Scenario, day: int) -> Scenario:
        """The same for a day with a change, from the settings of the day before."""
        known = self.compiled.get(day)
        return known[1] if known and known[0] is before else changed(before, self.changes[day])

    def with_change(self, day: int, values: Mapping[str, Any], before: Scenario) -> Self:
        """With one more change, checked against the settings of the day `before` and the later changes.

        It is a second thought, so it takes the place of what those settings were to be on that day.
        `days` changes the length of the run.
        """
        if not isinstance(values, Mapping):
            raise InputError(msg('Changes are a dictionary, like {"rules.closed_places.enabled": True}.'))
        values = plain(values)
        values = values if LIVE.issuperset(values) else flatten(values)
        if "days" in values:
            days = values.pop("days")
            scenario, first = (with_value(own, "days", days) for own in (self.scenario, self.first))
            if scenario.days < day:
                raise InputError(
                    msg(
                        "days is {days}, but {day} have been simulated already. Raise it.",
                        days=scenario.days,
                        day=day,
                    )
                )
            return self._replace(scenario=scenario, first=first).with_change(day, values, before)
        if not values:
            return self
        dated = self._dated_by_member() if self.scenario.ensemble else ()
        own = {key: value for key, value in values.items() if (key, day) not in dated}
        changes = {**self.changes, day: {**self.changes.get(day, {}), **own}}
        after = changed(before, changes[day], _in_the_change_of(day))
        if linked := not LINKED.isdisjoint(values):
            _check_after(day, after, changes)
        # To repeat a change, or to take it back on its day, is no mistake, and leaves no entry to warn of.
        same = [
            key for key in values if day and before.value(key) == after.value(key) and self._repeats(key, day)
        ]
        scenario = self._listing(day, values, same)
        if day == 0:
            scenario = _as_from_the_start(scenario, values)
        if scenario.ensemble and (linked or len(own) < len(values)):  # It must hold without the member too.
            listed = changes_by_day(scenario)
            _check_after(day, _on(day, scenario, listed), listed)
        return self._replace(scenario=scenario, changes=changes, compiled={day: (before, after)})

    def _dated_by_member(self) -> set[tuple[str, int]]:
        """The keys and days for which the replicate has a value of its own, which wins."""
        scenario = self.scenario
        member = scenario.ensemble[self.replicate % len(scenario.ensemble)]
        dated = (own.partition("@") for own in member if "@" in own)
        return {(key, day_number(written_day(day), scenario.start)) for key, _, day in dated}

    def _repeats(self, key: str, day: int) -> bool:
        """Whether the scenario has changed a setting by that day, and means the same by it in any run."""
        scenario = self.scenario
        return (
            any(key in own.set and scenario.day_number(own.day) <= day for own in scenario.changes)
            and not any(own.partition("@")[0] == key for member in scenario.ensemble for own in member)
            and key not in scenario.assumptions
            and not (key == "disease.transmissibility" and scenario.disease.r0 is not None)
        )

    def _listing(self, day: int, values: Mapping[str, Any], left_out: list[str]) -> Scenario:
        """The scenario with these values among its changes."""
        scenario = self.scenario
        is_first = self.changes.get(day, {}).keys().isdisjoint(values)
        listed = list(scenario.changes) if is_first else changes_without(scenario, {day: values})
        if new := {key: value for key, value in values.items() if key not in left_out}:
            earlier = listed.pop().set if listed and listed[-1].day == day else {}
            listed.append(_NO_CHANGE.with_checked("day", day).with_checked("set", earlier | new))
        if len(listed) > MAX_CHANGES:
            raise InputError(
                msg("A scenario holds at most {limit:,} changes. Join those of one day.", limit=MAX_CHANGES)
            )
        return scenario.with_checked("changes", tuple(listed))


def _with_virus(scenario: Scenario, transmissibility: float) -> Scenario:
    return with_value(with_value(scenario, "disease.transmissibility", transmissibility), "disease.r0", None)


def _on(day: int, first: Scenario, changes: Changes) -> Scenario:
    values = {key: value for own in sorted(changes) if own <= day for key, value in changes[own].items()}
    return changed(first, values) if values else first


def _in_the_change_of(day: int) -> str:
    """The words that begin an error about it."""
    return msg("in the change of day {day}", day=day) + ", "


def _check_after(day: int, current: Scenario, changes: Changes) -> None:
    """Refuse settings that a later change would contradict."""
    for own in sorted(own for own in changes if own > day and not LINKED.isdisjoint(changes[own])):
        current = changed(current, changes[own], _in_the_change_of(own))


def _as_from_the_start(scenario: Scenario, values: Mapping[str, Any]) -> Scenario:
    """Where a change on day 0 replaces a value that was given, the scenario takes the new one as its own."""
    if values.keys().isdisjoint(flatten(scenario.given())):
        return scenario
    first = changes_by_day(scenario)[0]
    own = {key: value for key, value in first.items() if not decides_transmissibility(scenario, key)}
    given = scenario.model_dump(exclude_unset=True, exclude={"ensemble"})
    return validate(overlay(given, own) | {"ensemble": scenario.ensemble})
