"""Which settings are in force on which day."""

from collections.abc import Iterator, Mapping
from typing import Any

from abm.errors import InputError
from abm.scenario.fields import note_of
from abm.scenario.messages import unknown_key
from abm.scenario.overrides import overlay, plain, validate
from abm.scenario.rules import RULE_NAMES
from abm.scenario.settings import SETTINGS, Scenario


def changes_by_day(scenario: Scenario) -> dict[int, dict[str, Any]]:
    """The changes in order of day. On one day the later in the file wins; those before day 0 act on day 0."""
    by_day: dict[int, dict[str, Any]] = {}
    for change in sorted(scenario.changes, key=lambda change: scenario.day_number(change.day)):
        by_day.setdefault(max(scenario.day_number(change.day), 0), {}).update(change.set)
    return by_day


def changed(current: Scenario, values: Mapping[str, Any], origin: str = "") -> Scenario:
    """The settings in force after a change. They list no changes of their own."""
    for key in values:
        if key not in SETTINGS:
            raise InputError(origin + unknown_key(key))
        if not note_of(SETTINGS[key]).live:
            raise InputError(
                f"{origin}{key} cannot change during a run. Rules, behavior, disease.transmissibility and "
                "the contact and ventilation of places can."
            )
    given = current.model_dump(exclude_unset=True, exclude={"changes"})
    return validate(overlay(given, values), lambda key: origin)


def stages(scenario: Scenario, origin: str = "") -> Iterator[tuple[int, Scenario]]:
    """The scenario itself, then the settings in force from each day with a change."""
    current = scenario
    yield 0, current
    for day, values in changes_by_day(scenario).items():
        current = changed(current, values, f"{origin}in the change of day {day}, ")
        yield day, current


def with_change(scenario: Scenario, day: int, values: Mapping[str, Any]) -> Scenario:
    """The scenario with one more change, checked together with the others."""
    given = plain(scenario)
    given["changes"] = [*given.get("changes", []), {"day": day, "set": plain(values)}]
    extended = validate(given)
    list(stages(extended))
    return extended


def without_rules(scenario: Scenario) -> Scenario:
    """The baseline: the same scenario with no rule on any day."""
    given = plain(scenario)
    given.pop("rules", None)
    kept = [
        {"day": change.day, "set": {k: v for k, v in change.set.items() if not k.startswith("rules.")}}
        for change in scenario.changes
    ]
    return validate({**given, "changes": [change for change in kept if change["set"]]})


def rule_days(scenario: Scenario) -> dict[str, dict[int, float]]:
    """The days on which each rule is switched on and between its first and last day, with its compliance."""
    starts = list(stages(scenario))
    stops = [day for day, _ in starts[1:]] + [scenario.days]
    days: dict[str, dict[int, float]] = {name: {} for name in RULE_NAMES}
    for (start, current), stop in zip(starts, stops, strict=True):
        for name in RULE_NAMES:
            rule = getattr(current.rules, name)
            if rule.enabled:
                span = current.days_of(rule)
                days[name] |= dict.fromkeys(
                    range(max(start, span.start), min(stop, span.stop)), rule.compliance
                )
    return days
