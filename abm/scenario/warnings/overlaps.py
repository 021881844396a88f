"""Finds a policy that adds nothing to another.

The same people and places obey every rule. So a rule covers another if it forbids all that the other does,
on the same days, in the same districts, and with a compliance at least as high.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from abm.scenario.city import RETIREMENT_AGE
from abm.scenario.districts import district_numbers
from abm.scenario.settings import Scenario
from abm.scenario.warnings.schedule import Schedule
from abm.translation import msg

_RULE_1, _RULE_3, _RULE_4 = "rules.essential_only", "rules.isolate_infected", "rules.closed_places"
_SCHOOLS = "measures.school_closure"


class _Overlap(NamedTuple):
    wider: str
    forbids_as_much: Callable[[Any, Any, Scenario], bool]
    """Takes the wider rule's settings, the other's, and the scenario."""
    reason: str


def _empties(wider: Any, kinds: tuple[str, ...], scenario: Scenario) -> bool:
    """Whether rule 1 leaves nobody in these kinds of place. They are the last to get essential jobs."""
    jobs = {name: kind.jobs for name, kind in scenario.places.closed().items() if kind.places}
    last = sum(jobs.get(name, 0) for name in ("school", "leisure")) / (sum(jobs.values()) or 1)
    return (
        wider.compliance == 1
        and not wider.districts
        and set(wider.jobs) <= {"essential"}
        and set(kinds) <= {"school", "leisure"}
        and scenario.people.essential_jobs < 1 - last
        and not scenario.economy.enabled
    )


def _limits_as_much(wider: Any, own: Any, scenario: Scenario) -> bool:
    return all(wider.limits.get(kind, 1) <= capacity for kind, capacity in own.limits.items())


_OVERLAPS = {
    "rules.open_places": [
        _Overlap(_RULE_1, lambda *_: True, msg("rule 1 already keeps the same people out of open places"))
    ],
    "measures.alternating_days": [
        _Overlap(
            _RULE_1, lambda wider, *_: not wider.errands, msg("rule 1 already bars the same people's visits")
        )
    ],
    "measures.gatherings": [
        _Overlap(_RULE_1, lambda *_: True, msg("rule 1 already keeps the same people from all visits"))
    ],
    "measures.quarantine": [
        _Overlap(
            _RULE_1,
            lambda wider, own, _: wider.errands <= own.errands and set(wider.jobs) <= set(own.jobs),
            msg("rule 1 already keeps the same people at home"),
        )
    ],
    "measures.transit": [
        _Overlap(_RULE_4, _limits_as_much, msg("rule 4 already limits the same lines as much"))
    ],
    "measures.curfew": [
        _Overlap(
            _RULE_1,
            lambda wider, *_: not wider.errands and set(wider.jobs) <= {"essential"},
            msg("rule 1 already keeps the same people at home"),
        )
    ],
    "measures.shielding": [
        _Overlap(
            _RULE_1,
            lambda wider, own, _: not wider.errands and (own.min_age >= RETIREMENT_AGE or not wider.jobs),
            msg("rule 1 already keeps the same people at home"),
        )
    ],
    _SCHOOLS: [
        _Overlap(
            _RULE_1,
            lambda wider, _, scenario: _empties(wider, ("school",), scenario),
            msg("rule 1 already empties the schools"),
        ),
        _Overlap(
            _RULE_4,
            _limits_as_much,
            msg("rule 4 already limits the same schools as much"),
        ),
    ],
    _RULE_4: [
        _Overlap(
            _RULE_1,
            lambda wider, own, scenario: _empties(wider, tuple(own.limits), scenario),
            msg("rule 1 already empties those kinds of place"),
        ),
        _Overlap(
            _SCHOOLS,
            _limits_as_much,
            msg("the school closure already limits the same schools as much"),
        ),
    ],
    "measures.ventilation": [
        _Overlap(
            _RULE_4,
            lambda wider, own, scenario: (
                all(wider.limits.get(kind) == 0 for kind in own.kinds) and not scenario.economy.enabled
            ),
            msg("rule 4 already shuts the same places"),
        ),
        _Overlap(
            _SCHOOLS,
            lambda wider, own, _: set(own.kinds) == {"school"} and not wider.capacity,
            msg("the school closure already shuts the same places"),
        ),
    ],
    "testing": [
        _Overlap(_RULE_3, lambda *_: True, msg("rule 3 already keeps the same confirmed cases at home"))
    ],
}


def covered_by(key: str, schedule: Schedule) -> str | None:
    """Why a policy adds nothing on any of its days, if that is so."""
    if any(schedule.values("behavior.fatigue")):  # Each rule then has a compliance of its own day.
        return None
    days = schedule.due[key]
    if key == "testing":  # Isolations go on after its last day.
        last = days[max(days)]
        stop = min(max(days) + last.delay_days + last.isolation_days, schedule.scenario.days)
        days = days | dict.fromkeys(range(max(days), stop), last)
    for overlap in _OVERLAPS.get(key, ()):
        of_wider = schedule.due[overlap.wider]
        if days.keys() <= of_wider.keys():
            pairs = {(id(of_wider[day]), id(own)): (of_wider[day], own) for day, own in days.items()}.values()
            if all(
                _binds_the_same(wider, own, schedule.scenario.city.district_names)
                and overlap.forbids_as_much(wider, own, schedule.scenario)
                for wider, own in pairs
            ):
                return msg(
                    "on all its days, {reason}. Change the days or the terms of {key}",
                    reason=overlap.reason,
                    key=overlap.wider,
                )
    return None


def shut_days(kind: str, schedule: Schedule) -> set[int]:
    """The days on which the rules are sure to leave nobody in any place of a kind."""
    scenario = schedule.scenario
    if any(schedule.values("behavior.fatigue")):
        return set()
    shuts: dict[str, Callable[[Any], bool]] = {
        _RULE_1: lambda rule: _empties(rule, (kind,), scenario),
        _RULE_4: lambda rule: rule.limits.get(kind) == 0 and not scenario.economy.enabled,
        _SCHOOLS: lambda rule: kind == "school" and not rule.capacity,
    }
    if kind == "open" and not scenario.economy.enabled:
        shuts = {_RULE_1: lambda _: True, "rules.open_places": lambda rule: not rule.capacity}
    days: set[int] = set()
    for key, shut in shuts.items():
        sure = {id(rule) for rule in schedule.terms[key] if _binds_all(rule) and shut(rule)}
        days.update(day for day, rule in schedule.due[key].items() if id(rule) in sure)
    return days


def _binds_all(rule: Any) -> bool:
    return rule.compliance == 1 and not rule.districts and not rule.trigger.signal


def _binds_the_same(wider: Any, own: Any, names: tuple[str, ...]) -> bool:
    districts = set(district_numbers(getattr(own, "districts", ()), names))
    of_wider = set(district_numbers(wider.districts, names))
    there = not of_wider or (bool(districts) and districts <= of_wider)
    return there and wider.compliance >= own.compliance and not wider.trigger.signal
