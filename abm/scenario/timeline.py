"""Which settings are in force on which day."""

from collections.abc import Container, Iterator, Mapping, Sequence
from typing import Any

from abm.errors import InputError
from abm.scenario.fields import note_of
from abm.scenario.messages import unknown_key
from abm.scenario.overrides import overlay, plain, validate
from abm.scenario.settings import PROGRAMS, RULE_KEYS, SETTINGS, Scenario, declared_key, flatten
from abm.scenario.solved_r0 import decides_transmissibility


def changes_by_day(scenario: Scenario) -> dict[int, dict[str, Any]]:
    """The changes in order of day. On one day the later in the file wins; those before day 0 act on day 0."""
    by_day: dict[int, dict[str, Any]] = {}
    for change in sorted(scenario.changes, key=lambda change: scenario.day_number(change.day)):
        by_day.setdefault(max(scenario.day_number(change.day), 0), {}).update(change.set)
    return by_day


def changed(current: Scenario, values: Mapping[str, Any], origin: str = "") -> Scenario:
    """The settings in force after a change. They list no changes of their own."""
    for key in values:
        if declared_key(key) not in SETTINGS or "@" in key:
            raise InputError(origin + unknown_key(key))
        if not note_of(SETTINGS[declared_key(key)]).live:
            raise InputError(
                f"{origin}{key} cannot change during a run. Policies, behavior, disease.transmissibility and "
                "the contact and ventilation of places can."
            )
    given = current.model_dump(exclude_unset=True, exclude={"changes", "ensemble"})
    return validate(overlay(given, values), lambda key: origin)


def stages(scenario: Scenario, origin: str = "") -> Iterator[tuple[int, Scenario]]:
    """The scenario itself, then the settings in force from each day with a change."""
    current = scenario
    yield 0, current
    for day, values in changes_by_day(scenario).items():
        current = changed(current, values, f"{origin}in the change of day {day}, ")
        yield day, current


def with_change(scenario: Scenario, day: int, values: Mapping[str, Any]) -> Scenario:
    """The scenario with one more change, checked together with the others. `days` changes its length.

    It is a second thought, so it takes the place of what those settings were to be on that day.
    """
    if not isinstance(values, Mapping):
        raise InputError('Changes are a dictionary, like {"rules.closed_places.enabled": True}.')
    given, values = plain(scenario), flatten(plain(values))
    if "days" in values:
        given["days"] = values.pop("days")
    if values:
        given["changes"] = [*changes_without(scenario, {day: values}), {"day": day, "set": values}]
    extended = validate(given)
    if extended.days < day:
        raise InputError(f"days is {extended.days}, but {day} have been simulated already. Raise it.")
    timeline = list(stages(extended))
    if not values:
        return extended
    if day == 0:
        return _as_from_the_start(extended, values)
    before, after = ([own for start, own in timeline if start <= last][-1] for last in (day - 1, day))
    # To repeat a change, or to take it back on its day, is no mistake, and leaves no entry to warn of.
    again = {key for own in scenario.changes if scenario.day_number(own.day) <= day for key in own.set}
    again -= {key.partition("@")[0] for member in scenario.ensemble for key in member}
    again -= {"disease.transmissibility"} if scenario.disease.r0 is not None else set()
    new = {
        key: own for key, own in values.items() if key not in again or before.value(key) != after.value(key)
    }
    if len(new) == len(values):
        return extended
    return validate(given | {"changes": given["changes"][:-1] + [{"day": day, "set": new}] * bool(new)})


def changes_without(scenario: Scenario, replaced: Mapping[int, Container[str]]) -> list[dict[str, Any]]:
    """The scenario's changes as plain tables, less the keys that `replaced` has for their day."""
    kept = []
    for change in scenario.changes:
        gone = replaced.get(max(scenario.day_number(change.day), 0), ())
        if values := {key: own for key, own in change.set.items() if key not in gone}:
            kept.append({"day": change.day, "set": values})
    return kept


def _as_from_the_start(scenario: Scenario, values: Mapping[str, Any]) -> Scenario:
    """Where a change on day 0 replaces a value that was given, the scenario takes the new one as its own."""
    if values.keys().isdisjoint(flatten(scenario.given())):
        return scenario
    first = changes_by_day(scenario)[0]
    own = {key: value for key, value in first.items() if not decides_transmissibility(scenario, key)}
    given = scenario.model_dump(exclude_unset=True, exclude={"ensemble"})
    return validate(overlay(given, own) | {"ensemble": scenario.ensemble})


def baseline_of(scenario: Scenario) -> Scenario:
    """The same scenario with none of `baseline_without` on any day."""
    dropped = scenario.baseline_without
    given = {section: values for section, values in plain(scenario).items() if section not in dropped}
    kept = [
        {"day": change.day, "set": {k: v for k, v in change.set.items() if k.split(".")[0] not in dropped}}
        for change in scenario.changes
    ]
    given["ensemble"] = [
        {k: v for k, v in own.items() if k.split(".")[0] not in dropped} for own in scenario.ensemble
    ]
    return validate({**given, "changes": [change for change in kept if change["set"]]})


def days_due(scenario: Scenario, known: Sequence[tuple[int, Scenario]] = ()) -> dict[str, dict[int, Any]]:
    """For the key of each rule, measure and program: the days on which it is due, with its settings then.

    `known` are the scenario's `stages`, if the caller has them.
    """
    starts = known or list(stages(scenario))
    stops = [day for day, _ in starts[1:]] + [scenario.days]
    days: dict[str, dict[int, Any]] = {key: {} for key in (*RULE_KEYS.values(), *PROGRAMS)}
    for (start, current), stop in zip(starts, stops, strict=True):
        for key, own_days in days.items():
            rule = current.value(key)
            if rule.enabled:
                span = current.days_of(rule)
                own_days |= dict.fromkeys(range(max(start, span.start), min(stop, span.stop)), rule)
    return days
