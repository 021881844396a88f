"""Finds the `[[changes]]` that undo another value, and those that do nothing."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from abm.scenario.overrides import plain
from abm.scenario.settings import CAPACITY, Scenario
from abm.scenario.solved_r0 import decides_transmissibility
from abm.scenario.warnings.occasions import OF_EVERY_DOSE, OF_ORDERS_GIVEN
from abm.scenario.warnings.phrases import listed, shown
from abm.scenario.warnings.schedule import Schedule, policy_of
from abm.translation import msg

_NO_EFFECT = msg("The change of {key} on {days} has no effect: {detail}.")
_ALSO_EARLIER = msg("The change of {key} on {days} also applies to the doses given before it.")
_TOO_LATE = msg(
    "The change of {key} on {days} comes after the day that it names ({detail}), so the days between are "
    "left out. Move the change to that day."
)


class _Fault(NamedTuple):
    """One of the sentences above, and what goes into it beside the key and the days."""

    sentence: str
    detail: str = ""


def overridden_changes(schedule: Schedule) -> Iterator[str]:
    """Values that are never in force, because a change replaces them before a day has passed."""
    scenario = schedule.scenario
    latest: dict[tuple[int, str], Any] = {}
    twice: dict[str, list[int]] = {}
    for change in sorted(scenario.changes, key=lambda change: scenario.day_number(change.day)):
        day = scenario.day_number(change.day)
        for key, value in change.set.items():
            if day < scenario.days and plain(latest.get((day, key), value)) != plain(value):
                twice.setdefault(key, []).append(day)
            latest[day, key] = value
    for key, days in twice.items():
        yield msg(
            "Two changes set {key} on {days}, and only the later one in the list counts: a setting has "
            "one value at a time. Leave one out, or move it to another day.",
            key=key,
            days=listed(days),
        )
    for key in schedule.changes.get(0, ()):
        own, new = scenario.value(key), schedule.stages[1][1].value(key)
        if own not in (new, schedule.usual[key]) and not decides_transmissibility(scenario, key):
            yield msg(
                "{key} is {value}, but a change sets it to {new} from day 0, so the first value is "
                "never in force. Take it out of [[changes]] or the series, or give the value there.",
                key=key,
                value=shown(own),
                new=shown(new),
            )


def widened_limits(schedule: Schedule) -> Iterator[str]:
    """One capacity after a table of them is for `kinds`, which may be more than the table had."""
    for (_, before), (day, after) in pairwise(schedule.stages) if CAPACITY in schedule.altered else ():
        old, new = before.rules.closed_places, after.rules.closed_places
        added = [kind for kind in new.limits if kind not in old.limits]
        if (
            isinstance(old.capacity, dict)
            and not isinstance(new.capacity, dict)
            and added
            and old.kinds == new.kinds
        ):
            yield msg(
                "The change of {key} on day {day} is one number, so it is for all of kinds, which adds "
                "{added}. To avoid that, give a table, or set kinds with it.",
                key=CAPACITY,
                day=day,
                added=", ".join(added),
            )


def idle_changes(schedule: Schedule) -> Iterator[str]:
    """A setting that is changed in vain on many days, for one reason, draws one sentence."""
    scenario = schedule.scenario
    found: dict[tuple[str, _Fault], list[int]] = {}
    for (_, before), (day, after) in pairwise(schedule.stages):
        for key in schedule.changes[day] if day < scenario.days else ():
            if fault := _fault_of(key, day, before, after, schedule):
                found.setdefault((key, fault), []).append(day)
    for (key, fault), days in found.items():
        yield msg(fault.sentence, key=key, days=listed(days), detail=fault.detail)
    if late := [day for day in schedule.changes if day >= scenario.days]:
        yield msg(
            "The change of {days} has no effect: the run ends on day {last}.",
            days=listed(late),
            last=scenario.days - 1,
        )


def _fault_of(key: str, day: int, before: Scenario, after: Scenario, schedule: Schedule) -> _Fault | None:
    if key == "disease.transmissibility" and schedule.scenario.disease.r0 is not None:
        return None
    policy = policy_of(key)
    if policy and key == f"{policy}.enabled" and after.value(key) and _is_past(policy, day, after):
        return _Fault(_NO_EFFECT, _past(policy, after))
    if before.value(key) == after.value(key):
        # Beside a real change of the same policy, it only spells out what stays.
        alone = not policy or vars(before.value(policy)) == vars(after.value(policy))
        in_vain = day > 0 and alone and key not in schedule.in_series
        return _Fault(_NO_EFFECT, msg("it has that value already")) if in_vain else None
    if key in OF_EVERY_DOSE and next(iter(schedule.due["vaccination"]), day) < day:
        return _Fault(_ALSO_EARLIER)
    if not policy or not schedule.due[policy] or key == f"{policy}.enabled":
        return None
    due = schedule.due[policy]
    if key == f"{policy}.first_day" and 0 < after.day_number(after.value(key)) < day and day in due:
        return None if day - 1 in due else _Fault(_TOO_LATE, str(after.value(key)))
    last = next(reversed(due))
    if key.startswith(OF_ORDERS_GIVEN):
        last += after.testing.delay_days + max(after.testing.isolation_days, after.tracing.quarantine_days)
    rule = before.value(policy)
    if last >= day or (
        rule.enabled and before.spells_of(rule)[-1].stop > day
    ):  # The second ends it, or puts it off.
        return None
    if not after.value(policy).enabled:
        reason = msg("{policy}.enabled is false by then. Set it to true in the same change", policy=policy)
        return _Fault(_NO_EFFECT, reason)
    if _is_past(policy, day, after):
        return _Fault(_NO_EFFECT, _past(policy, after))
    return _Fault(_NO_EFFECT, msg("{policy} is in force on no later day of the run", policy=policy))


def _is_past(policy: str, day: int, current: Scenario) -> bool:
    return current.spells_of(current.value(policy))[-1].stop <= day


def _past(policy: str, current: Scenario) -> str:
    for name in current.value(policy).spell_lists:
        return msg(
            "the last of {policy}.{name} is past. For another period, add a spell", policy=policy, name=name
        )
    return msg(
        "the last day is past, since {policy}.last_day is still {last}. For another period, give last_day a "
        'later day, or "none", in the same change',
        policy=policy,
        last=str(current.value(policy).last_day),
    )
