"""Replicates that each take their own values of some settings: from an ensemble, or drawn from ranges."""

import math
from collections.abc import Container
from random import Random
from typing import Any

from abm.errors import InputError
from abm.scenario.fields import as_typed, note_of
from abm.scenario.messages import unknown_key
from abm.scenario.overrides import overlay, plain, validate
from abm.scenario.series import is_series
from abm.scenario.settings import SETTINGS, Scenario, declared_key
from abm.scenario.timeline import check_changes
from abm.translation import msg

ALIKE_IN_ALL = (
    "days",
    "start",
    "replicates",
    "ensemble",
    "assumptions",
    "format",
    "changes",
    "costs.enabled",
    "city.population",
    "city.scale",
    "city.district",
)
"""Keys that begin so shape the tables, which the replicates share."""
_AT_THE_ENDS = (msg("at the low ends of the assumptions,"), msg("at the high ends of the assumptions,"))


def member_of(
    scenario: Scenario, replicate: int, origin: str = "", drawn: Container[str] | None = None
) -> Scenario:
    """The settings of one replicate. Of its assumptions it draws all, or only those in `drawn`."""
    if not scenario.has_members:
        return scenario
    values = {
        key: own for key, own in drawn_values(scenario, replicate).items() if drawn is None or key in drawn
    }
    if scenario.ensemble:
        number = replicate % len(scenario.ensemble)
        values |= scenario.ensemble[number]
        where = msg("in member {number} of the ensemble,", number=number)
    else:
        where = msg("in the assumptions of replicate {replicate},", replicate=replicate)
    return _with_values(scenario, values, origin + where + " ")


def drawn_values(scenario: Scenario, replicate: int) -> dict[str, Any]:
    """Those of its assumptions. If the scenario's own value is inside a range, half fall on either side."""
    return {
        key: _value_at(scenario, key, quantile_of(scenario, key, replicate)) for key in scenario.assumptions
    }


def quantile_of(scenario: Scenario, key: str, replicate: int) -> float:
    """Where in its range an assumption falls. Scenarios of one seed draw alike."""
    return Random(f"{scenario.seed} {replicate} {key}").random()


def _value_at(scenario: Scenario, key: str, quantile: float) -> Any:
    (low, high), own = scenario.assumptions[key], scenario.value(key)
    middle = 1 if isinstance(own, tuple) else own
    middle = middle if middle is not None and low < middle < high else (low + high) / 2
    value = middle + (2 * quantile - 1) * (middle - low if quantile < 0.5 else high - middle)
    if isinstance(own, tuple):
        highest = 1 if note_of(SETTINGS[declared_key(key)]).unit.startswith("share") else math.inf
        return [min(float(f"{part * value:.6g}"), highest) for part in own]
    return round(value) if isinstance(own, int) else float(f"{value:.6g}")


def _with_values(scenario: Scenario, values: dict[str, Any], origin: str) -> Scenario:
    if alike := [key for key in values if key.startswith(ALIKE_IN_ALL)]:
        raise InputError(
            origin + msg("{key} is set, but it must be the same in all. Set it outside.", key=alike[0])
        )
    for key in (key for key, own in values.items() if is_series(key, plain(own))):
        raise InputError(
            origin + msg('{key} has a series. Give each of its days a key, like "{key}@30".', key=key)
        )
    given = {key: own for key, own in plain(scenario).items() if key not in ("ensemble", "assumptions")}
    member = validate(overlay(given, values, origin), lambda key: origin)
    check_changes(member, origin)
    return member


def check_members(scenario: Scenario, origin: str) -> None:
    """Refuse the first member that is no valid scenario, and ranges whose ends are none."""
    for key, (low, high) in scenario.assumptions.items():
        if not _is_of_numbers(scenario, key):
            unknown = declared_key(key) not in SETTINGS or "@" in key
            fault = unknown_key(key) if unknown else msg("{key} is no number.", key=key)
            raise InputError(origin + msg("in assumptions, {fault}", fault=fault))
        if low > high:
            fault = msg(
                "{key} is [{low}, {high}]. Put the low end first.",
                key=key,
                low=as_typed(low),
                high=as_typed(high),
            )
            raise InputError(origin + msg("in assumptions, {fault}", fault=fault))
    for quantile, where in enumerate(_AT_THE_ENDS if scenario.assumptions else ()):
        ends = {key: _value_at(scenario, key, quantile) for key in scenario.assumptions}
        _with_values(scenario, ends, origin + where + " ")
    for number in range(len(scenario.ensemble)):
        member_of(scenario, number, origin, drawn=())


def _is_of_numbers(scenario: Scenario, key: str) -> bool:
    try:
        value = scenario.value(key)
    except (AttributeError, KeyError):
        return False
    parts = value if isinstance(value, tuple) and value else [value]
    return declared_key(key) in SETTINGS and all(type(own) in (int, float, type(None)) for own in parts)
