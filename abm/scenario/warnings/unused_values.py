"""Finds a value that holds only on days when it has nothing to act on."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

from abm.scenario.solved_r0 import decides_transmissibility
from abm.scenario.warnings.occasions import Occasions, occasions_of
from abm.scenario.warnings.phrases import listed, shown
from abm.scenario.warnings.schedule import Schedule, policy_of
from abm.translation import msg


def unused_values(schedule: Schedule, keys: Iterable[str]) -> Iterator[str]:
    """Of these settings. A sentence that is due to a change says "change of", which the dashboard hides."""
    for key in keys:
        if not (occasions := occasions_of(key, schedule)):
            continue
        solved = decides_transmissibility(schedule.scenario, key)
        if occasions.days:
            yield from _of_stretches(key, occasions, schedule, solved)
        elif not solved or len(schedule.values(key)) > 1:
            subject = msg("The change of {key}", key=key) if solved else key
            yield msg(
                "{subject} has no effect: throughout the run, {otherwise}. Leave it out, or {mend}.",
                subject=subject,
                otherwise=occasions.otherwise,
                mend=occasions.mend,
            )


def _of_stretches(key: str, occasions: Occasions, schedule: Schedule, solved: bool) -> Iterator[str]:
    end, policy = schedule.scenario.days, policy_of(key)
    found: dict[str, list[int]] = {}
    for days, value in _stretches(key, schedule):
        is_usual = value == schedule.usual[key]
        # To put a setting back on the day after its last use is only tidy.
        if not occasions.days.isdisjoint(days) or (is_usual and days.start - 1 in occasions.days):
            continue
        if policy and days.start > max(schedule.due[policy]):  # `idle_changes` knows more of the cause.
            continue
        if days.start or key in schedule.changes.get(0, ()):
            when = msg("from then on") if days.stop == end else msg("until another change replaces it")
            found.setdefault(when, []).append(days.start)
        elif not is_usual and not solved:
            yield msg(
                "{key} = {value} has no effect: until the change of day {day} replaces it, {otherwise}. "
                "Leave it out, move the change later, or {mend}.",
                key=key,
                value=shown(value),
                day=days.stop,
                otherwise=occasions.otherwise,
                mend=occasions.mend,
            )
    for stretch, starts in found.items():
        yield msg(
            "The change of {key} on {days} has no effect: {when}, {otherwise}. Move it, leave it out, "
            "or {mend}.",
            key=key,
            days=listed(starts),
            when=stretch,
            otherwise=occasions.otherwise,
            mend=occasions.mend,
        )


def _stretches(key: str, schedule: Schedule) -> Iterator[tuple[range, Any]]:
    """Each value that a setting takes in turn, with its days."""
    for value, group in groupby(schedule.spans, key=lambda span: span[1].value(key)):
        spans = [days for days, _ in group]
        yield range(spans[0].start, spans[-1].stop), value
