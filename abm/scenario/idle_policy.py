"""Finds the settings of policies that cannot take effect. Each finding is some key prefixes and a reason."""

from collections.abc import Iterator
from typing import Any

from abm.scenario.settings import PROGRAMS, RULE_KEYS, Scenario

Idle = Iterator[tuple[tuple[str, ...], str]]
Due = dict[str, dict[int, Any]]


def idle_policy(timeline: list[Scenario], due: Due) -> Idle:
    """`timeline` is the settings in force at any time, and `due` what `days_due` gives."""
    for key in (*RULE_KEYS.values(), *PROGRAMS):
        if reason := _why_idle(key, timeline, due):
            yield (f"{key}.",), reason
    for key in RULE_KEYS.values():
        if not any(rule.trigger.signal for rule in due[key].values()):
            yield (f"{key}.trigger.",), f"{key}.trigger.signal is left out"
    if not any(due[key] for key in RULE_KEYS.values()):
        yield ("behavior.fatigue",), "there is no rule to tire of"
    orders = [rule for key in (*RULE_KEYS.values(), "testing", "tracing") for rule in due[key].values()]
    if all(rule.compliance in (0, 1) for rule in orders) and not _tires(timeline):
        yield ("government.enforcement",), "no compliance is between 0 and 1"
    for beds, risk in (("ward", "ward_bed"), ("intensive_care", "intensive_care")):
        if all(current.value(f"hospitals.{beds}_beds_per_100k") is None for current in timeline):
            yield (f"hospitals.death_without_{risk}",), f"hospitals.{beds}_beds_per_100k is left out"
    if not timeline[0].economy.enabled:
        yield ("economy.",), "economy.enabled is false"


def _why_idle(key: str, timeline: list[Scenario], due: Due) -> str | None:
    scenario, days = timeline[0], due[key]
    if not any(current.value(key).enabled for current in timeline):
        return f"{key}.enabled is false"
    if not days:
        return f"it is in force on none of days 0 to {scenario.days - 1}"
    if key == "tracing" and not due["testing"]:
        return "nobody is confirmed, because testing is off"
    if key == "transfers" and not scenario.economy.enabled:
        return "economy.enabled is false"
    if key == "vaccination" and not any(scenario.per_100k(own.doses_per_100k) for own in days.values()):
        return "vaccination.doses_per_100k comes to no whole dose in this city"
    if key in PROGRAMS:
        return None
    if all(rule.compliance == 0 for rule in days.values()):
        return "with a compliance of 0 nobody obeys"
    if all(getattr(rule, "capacity", 0) == 1 for rule in days.values()):
        return "a capacity of 1 lets everyone in"
    if (
        all(rule.trigger.signal == "cases" and rule.trigger.on for rule in days.values())
        and not due["testing"]
    ):
        return "its trigger waits for reported cases, and testing is off"
    covered = all(_covers(due["rules.essential_only"].get(day), rule) for day, rule in days.items())
    if key == "rules.open_places" and covered and not _tires(timeline):
        return "on all its days, rule 1 already keeps the same people out of open places"
    return None


def _tires(timeline: list[Scenario]) -> bool:
    return any(current.behavior.fatigue for current in timeline)


def _covers(wider: Any, rule: Any) -> bool:
    return (
        bool(wider) and wider.compliance >= rule.compliance and not (wider.districts or wider.trigger.signal)
    )
