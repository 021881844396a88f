"""What would follow from new settings, if they held from the day after the data."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from abm.errors import InputError
from abm.execution.cells import with_values
from abm.inference.fit_tables import interval_of
from abm.inference.members import within_limits
from abm.kernels.columns import Array
from abm.scenario.fields import LEFT_OUT
from abm.scenario.messages import not_live, unknown_key
from abm.scenario.overrides import plain
from abm.scenario.series import changes_of_series, day_number, is_series, written_day
from abm.scenario.settings import CAPACITY, LIVE, SETTINGS, Scenario, declared_key, flatten
from abm.scenario.timeline import changes_by_day, stages
from abm.scenario.warnings import scenario_warnings
from abm.translation import msg

_DAYS_OF_A_RULE = {"first_day": 0, "last_day": LEFT_OUT, "spells": [], "district_spells": []}


def can_be_an_action(key: str) -> bool:
    """Whether a setting can change during a run."""
    return key.partition("@")[0] in LIVE or declared_key(key) == CAPACITY


def dated_action(act: Mapping[str, Any], scenario: Scenario, today: int) -> dict[str, Any]:
    """As KEY@DAY values. They outlast the scenario's later changes. A rule that is switched on holds."""
    if not isinstance(act, Mapping):
        raise InputError(msg('act is a dictionary of settings, like {"measures.masks.enabled": True}.'))
    by_day: dict[int, dict[str, Any]] = {}
    now = next(own for day, own in reversed(stages(scenario)) if day <= today)
    for key, value in flatten(plain(act)).items():
        name, _, when = key.partition("@")
        if not can_be_an_action(key):
            raise InputError(not_live(name) if declared_key(key) in SETTINGS else unknown_key(key))
        if name.startswith(f"{CAPACITY}."):
            limits = by_day.get(today, {}).get(CAPACITY, now.rules.closed_places.limits)
            name, value = CAPACITY, {**limits, name.removeprefix(f"{CAPACITY}."): value}
        one: list[dict[str, Any]] = [{"day": written_day(when) if when else today, "set": {name: value}}]
        for change in changes_of_series(name, value, "") if is_series(key, value) else one:
            if (day := day_number(change["day"], scenario.start)) < today:
                raise InputError(
                    msg(
                        "{key} is set for {day}, but an action can begin no sooner than {today}, the day "
                        "after the data. To change the past, edit the scenario.",
                        key=key,
                        day=change["day"],
                        today=scenario.date_of(today),
                    )
                )
            by_day.setdefault(day, {}).update(change["set"])
    named = {key for values in by_day.values() for key in values}
    for day, values in by_day.items():
        for key in [
            own for own in values if own.endswith(".enabled") and str(values[own]).lower() in ("true", "1")
        ]:
            rule = key.removesuffix(".enabled")
            terms = now.value(rule)
            if terms.last_day is not None or terms.spell_lists or now.day_number(terms.first_day) > day:
                resets = {f"{rule}.{part}": own for part, own in _DAYS_OF_A_RULE.items()}
                values |= {
                    name: own
                    for name, own in resets.items()
                    if name in LIVE and name not in named and now.value(name) not in (None, ())
                }
    planned, dated, latest = changes_by_day(scenario), dict[str, Any](), dict[str, Any]()
    for day in sorted(by_day.keys() | planned.keys()):
        latest |= by_day.get(day, {})
        dated |= {
            f"{key}@{day}": latest[key]
            for key in latest
            if key in by_day.get(day, ()) or key in planned.get(day, ())
        }
    return dated


def for_member(action: Mapping[str, Any], values: Mapping[str, Any], scenario: Scenario) -> dict[str, Any]:
    """A member's fitted value is changed by the factor by which the action changes the scenario's."""
    own = dict(action)
    for key, value in action.items():
        name = key.partition("@")[0]
        if name in values and (usual := scenario.value(name)):
            own[key] = within_limits(name, float(value) * values[name] / usual)
    return own


def notes_on(action: Mapping[str, Any], values: Mapping[str, Any], scenario: Scenario) -> list[str]:
    """On the settings that `for_member` scales."""
    return [
        msg(
            "{name} is fitted. The action's value is taken relative to the scenario's {usual}, and changes "
            "each member's own by that factor.",
            name=name,
            usual=format(usual, "g"),
        )
        for name in dict.fromkeys(key.partition("@")[0] for key in action)
        if name in values and (usual := scenario.value(name))
    ]


def warnings_of(action: Mapping[str, Any], scenario: Scenario, days: int) -> list[str]:
    """Those that the scenario draws only with the action, which this also checks."""
    before, after = (scenario_warnings(with_values(scenario, {"days": days, **own})) for own in ({}, action))
    return [own for own in after if own not in before]


def effect_table(
    not_acting: Mapping[str, Array], acting: Mapping[str, Array], dates: list[str]
) -> pd.DataFrame:
    """For each target and horizon, the expected counts from today to the end of that week.

    `median`, `low` and `high` are of the change that acting makes, member by member.
    """
    tables = []
    for target in not_acting:
        before, after = (np.cumsum(own[target][:, : len(dates)], axis=1) for own in (not_acting, acting))
        about = {"target": target, "horizon": range(1, len(dates) + 1), "target_end_date": dates}
        medians = {"not_acting": np.median(before, axis=0), "acting": np.median(after, axis=0)}
        tables.append(pd.DataFrame(about | medians | interval_of(after - before)))
    return pd.concat(tables, ignore_index=True)
