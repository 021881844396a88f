"""Which settings are in force on which day.

A change costs the same however large the scenario is: only its own values are checked, and the sections
that it does not touch are shared with the day before.
"""

from collections.abc import Callable, Container, Mapping
from contextlib import suppress
from functools import cache, lru_cache
from typing import Annotated, Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from abm.errors import InputError
from abm.scenario.checks import LINKED, policy_contradictions
from abm.scenario.fields import Section, read_left_out
from abm.scenario.fitted import LEVEL_KEYS
from abm.scenario.messages import not_live, unknown_key
from abm.scenario.overrides import overlay, plain, validate
from abm.scenario.series import is_series
from abm.scenario.settings import LIVE, PROGRAMS, RULE_KEYS, SETTINGS, Change, Scenario, declared_key
from abm.translation import joined, msg

S = TypeVar("S", bound=Section)


def changes_by_day(scenario: Scenario) -> dict[int, dict[str, Any]]:
    """The changes in order of day. On one day the later in the file wins; those before day 0 act on day 0."""
    by_day: dict[int, dict[str, Any]] = {}
    for change in sorted(scenario.changes, key=lambda change: scenario.day_number(change.day)):
        by_day.setdefault(max(scenario.day_number(change.day), 0), {}).update(change.set)
    return by_day


def changed(current: Scenario, values: Mapping[str, Any], origin: str = "") -> Scenario:
    """The settings in force after a change. They list no changes of their own."""
    if not LIVE.issuperset(values):
        key = next(key for key in values if key not in LIVE)
        raise InputError(origin + (not_live if declared_key(key) in SETTINGS else unknown_key)(key))
    if current.changes or current.ensemble:
        current = current.with_checked("changes", ()).with_checked("ensemble", ())
    for key, value in values.items():
        current = with_value(current, key, value, origin)
    if not LINKED.isdisjoint(values) and (faults := list(policy_contradictions(current))):
        raise InputError(joined("\n", (origin + fault for fault in faults)))
    return current


def with_value(scenario: Scenario, key: str, value: Any, origin: str = "") -> Scenario:
    """One setting replaced. Its value is checked by itself, and not against the others."""
    try:
        value = _validator(key)(read_left_out(SETTINGS[key], value))
    except ValidationError:
        if is_series(key, value):
            raise InputError(origin + not_live(f"{key}@")) from None
        for name in reversed(key.split(".")):
            value = {name: value}
        validate(value, lambda key: origin)  # It puts the fault into words.
        raise
    return _replaced(scenario, key.split("."), value)


@cache
def _validator(key: str) -> Callable[[Any], Any]:
    kind: Any = Annotated[SETTINGS[key].annotation, *SETTINGS[key].metadata]
    return TypeAdapter(kind).validator.validate_python


def _replaced(section: S, path: list[str], value: Any) -> S:
    name, *rest = path
    return section.with_checked(name, _replaced(getattr(section, name), rest, value) if rest else value)


def stages(scenario: Scenario) -> tuple[tuple[int, Scenario], ...]:
    """The scenario itself, then the settings in force from each day with a change."""
    return _compiled(scenario) if scenario.changes else ((0, scenario),)


@lru_cache(maxsize=16)
def _compiled(scenario: Scenario, origin: str = "") -> tuple[tuple[int, Scenario], ...]:
    found = [(0, scenario)]
    for day, values in changes_by_day(scenario).items():
        where = origin + msg("in the change of day {day},", day=day) + " "
        found.append((day, changed(found[-1][1], values, where)))
    return tuple(found)


def check_changes(scenario: Scenario, origin: str = "") -> None:
    """Refuse the first change that leaves no valid scenario."""
    with suppress(InputError):
        stages(scenario)
        return
    _compiled(scenario, origin)  # It fails again, and now each fault says where it is.


def changes_without(scenario: Scenario, replaced: Mapping[int, Container[str]]) -> list[Change]:
    """The scenario's changes, less the keys that `replaced` has for their day."""
    kept = []
    for change in scenario.changes:
        if not (gone := replaced.get(max(scenario.day_number(change.day), 0))):
            kept.append(change)
        elif values := {key: own for key, own in change.set.items() if key not in gone}:
            kept.append(Change(day=change.day, set=values))
    return kept


def plain_without_changes_to(scenario: Scenario, keys: Container[str]) -> dict[str, Any]:
    """The scenario as plain values, with no change to these keys on any day."""
    changes = [
        {"day": own.day, "set": {key: value for key, value in own.set.items() if key not in keys}}
        for own in scenario.changes
    ]
    return plain(scenario) | {"changes": [own for own in changes if own["set"]]}


def baseline_of(scenario: Scenario) -> Scenario:
    """The same scenario with none of `baseline_without` on any day."""
    dropped = (*scenario.baseline_without, *["campaigns"] * ("vaccination" in scenario.baseline_without))
    given = {section: values for section, values in plain(scenario).items() if section not in dropped}
    if "vaccination" in dropped:  # Doses from before day 0 are part of the start, and no policy.
        for key, own in scenario.all_campaigns.items():
            if own.has_earlier_doses:
                given = overlay(given, {key: {**plain(own), "enabled": False}})
    gone = (*(f"{section}." for section in dropped), *LEVEL_KEYS * ("caution" in dropped))

    def left(values: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
        return {key: own for key, own in values.items() if not (prefix + key).startswith(gone)}

    kept = [{"day": change.day, "set": left(change.set)} for change in scenario.changes]
    given["ensemble"] = [left(own) for own in scenario.ensemble]
    given["assumptions"] = left(scenario.assumptions)
    if "fitted" in given:
        given["fitted"] = left(given["fitted"], "fitted.")
    return validate({**given, "changes": [change for change in kept if change["set"]]})


def days_due(scenario: Scenario) -> dict[str, dict[int, Any]]:
    """For the key of each rule, measure and program: the days on which it is due, with its settings then."""
    days: dict[str, dict[int, Any]] = {key: {} for key in (*RULE_KEYS.values(), *PROGRAMS)}
    changing = {key for change in scenario.changes for key in change.set}
    for key, own_days in days.items():
        starts = stages(scenario)[: None if any(own.startswith(key) for own in changing) else 1]
        stops = [day for day, _ in starts[1:]] + [scenario.days]
        for (start, current), stop in zip(starts, stops, strict=True):
            if (rule := current.value(key)).enabled:
                for spell in current.spells_of(rule):
                    own_days |= _terms(current, rule, range(max(start, spell.start), min(stop, spell.stop)))
    return days


def _terms(current: Scenario, rule: Any, days: range) -> dict[int, Any]:
    """Days with the same districts share one object."""
    if not getattr(rule, "district_spells", ()):
        return dict.fromkeys(days, rule)
    shared: dict[object, Any] = {}
    terms = {day: own for day in days if (own := current.terms_on(rule, day))}
    return {day: shared.setdefault(own.districts, own) for day, own in terms.items()}
