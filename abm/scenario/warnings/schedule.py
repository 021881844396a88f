"""A scenario's settings through time, worked out once for all that looks for faults in them."""

from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from typing import Any

from abm.scenario.health import Campaign
from abm.scenario.overrides import validate
from abm.scenario.settings import ORIGINAL, PROGRAMS, RULE_KEYS, Scenario, flatten
from abm.scenario.timeline import changes_by_day, days_due, stages

Idle = Iterator[tuple[tuple[str, ...], str]]
"""Findings of settings with no effect: the prefixes of their keys, and the reason."""


class Schedule:
    """What holds on which day.

    Attributes:
        changes, stages, due: What `changes_by_day`, `stages` and `days_due` give.
        spans: Each stretch of the run between two changes, with the settings in force.
        terms: For each rule, measure and program, the different settings with which it is due.
        imports: Each day's mean number of imported cases.
        usual: The defaults for this format and disease, by dotted key.
        in_series: The keys whose changes give them several values. Some of those may well repeat.
        altered: The keys that are varied, or that differ from their default on some day.
    """

    def __init__(self, scenario: Scenario, varied: Iterable[str] = ()) -> None:
        self.scenario = scenario
        self.changes = changes_by_day(scenario)
        self._changing: dict[str, list[Any]] = {}
        for key, value in (own for values in self.changes.values() for own in values.items()):
            self._changing.setdefault(key, []).append(value)
        self.in_series = {key for key, own in self._changing.items() if own.count(own[0]) < len(own)}
        self.stages = stages(scenario)
        self.due = days_due(scenario)
        stops = [day for day, _ in self.stages[1:]] + [scenario.days]
        self.spans = [
            (days, current)
            for (start, current), stop in zip(self.stages, stops, strict=True)
            if (days := range(start, min(stop, scenario.days)))
        ]
        self.terms = {
            key: list({id(own): own for own in days.values()}.values()) for key, days in self.due.items()
        }
        self.imports: list[float] = []
        for days, current in self.spans:
            self.imports += [current.disease.imports_per_day] * len(days)
        self.usual = defaults_of(scenario.format, scenario.disease.preset) | flatten(
            {"campaigns": {name: Campaign().model_dump() for name in scenario.campaigns}}
        )
        later = {key.partition("@")[0] for key in varied} | {
            key
            for day, current in self.stages[1:]
            for key in self.changes[day]
            if day < scenario.days and current.value(key) != self.usual.get(key)
        }
        self.altered = [
            key for key, value in _values(scenario).items() if key in later or value != self.usual.get(key)
        ]

    def values(self, key: str) -> list[Any]:
        """Those that a setting has during the run, in order and each once."""
        spans = self.spans if key in self._changing else self.spans[:1]
        return list(dict.fromkeys(current.value(key) for _, current in spans))

    def while_due(self, policy: str) -> list[Scenario]:
        """The settings in force at any time when a rule, measure or program is due."""
        due = self.due[policy]
        return [current for days, current in self.spans if due and not due.keys().isdisjoint(days)]

    def importing_days(self) -> dict[str, range]:
        """For the original virus and each variant of the run: the days on which imported cases are of it."""
        scenario = self.scenario
        arrivals = {name: max(scenario.day_number(own.first_day), 0) for name, own in scenario.arrivals}
        starts = {ORIGINAL: 0} | {name: day for name, day in arrivals.items() if day < scenario.days}
        stops = [*list(starts.values())[1:], scenario.days]
        return {name: range(start, stop) for (name, start), stop in zip(starts.items(), stops, strict=True)}


@lru_cache(maxsize=512)
def policy_of(key: str) -> str | None:
    """The rule, measure or program that a setting belongs to."""
    return next((own for own in (*RULE_KEYS.values(), *PROGRAMS) if key.startswith(f"{own}.")), None)


@cache
def defaults_of(number: int, preset: str) -> dict[str, Any]:
    """Those of a format and a disease, by dotted key."""
    return _values(validate({"format": number, "disease": {"preset": preset}}))


def _values(scenario: Scenario) -> dict[str, Any]:
    return flatten(scenario.model_dump(exclude={"changes", "ensemble", "assumptions"}))
