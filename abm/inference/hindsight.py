"""A scenario as it could have been written on a past day, and as it was before any calibration."""

from typing import Any

from abm.scenario.behavior import LEVELS
from abm.scenario.fields import LEFT_OUT
from abm.scenario.files import read_scenario
from abm.scenario.fitted import WEEK_DAYS
from abm.scenario.overrides import overlay, plain, validate
from abm.scenario.series import day_number
from abm.scenario.settings import PROGRAMS, Scenario, flatten
from abm.scenario.timeline import changes_by_day

_OF_THE_BEST = ("closeness", "compliance_odds")
_NEVER = 999_999
_DATED = ("rules.", "measures.", "campaigns.", *(f"{own}." for own in PROGRAMS))
_MOBILITY = {f"caution.{own}" for own in LEVELS}


def unfitted(scenario: Scenario, keep_values: bool = False) -> Scenario:
    """With no ensemble and no fitted level, and the values that its fitted settings had before.

    With `keep_values` it has the best values and levels of that fit instead, as settings like any other.
    """
    if not (scenario.ensemble or "fitted" in scenario.model_fields_set):
        return scenario
    given = {key: own for key, own in plain(scenario).items() if key not in ("ensemble", "fitted")}
    if scenario.ensemble:
        given.pop("replicates", None)
    fitted = scenario.fitted
    best = {f"fitted.{name}": own for name, own in fitted.given().items() if name in _OF_THE_BEST}
    return read_scenario(validate(overlay(given, best if keep_values else fitted.priors)))


def as_known_on(scenario: Scenario, day: int) -> Scenario:
    """Nothing begins, changes or ends after that day. What is in force then goes on."""
    by_day, given = changes_by_day(scenario), plain(scenario)
    changes = []
    for when, values in by_day.items():
        # Mobility is given as the mean of a week, so it is not known until that week has ended.
        ended = when + WEEK_DAYS - 1 <= day or not when
        known = {
            key: _cut(key, own, scenario, day)
            for key, own in values.items()
            if ended
            or key not in _MOBILITY
            or any(key in by_day.get(n, ()) for n in range(when + 1, day + 2))
        }
        changes += [{"day": when, "set": known}] * bool(known and when <= day)
    given["variants"] = {
        name: own
        for name, own in given.get("variants", {}).items()
        if scenario.day_number(scenario.variants[name].first_day) <= day
    }
    dated = {key: own for key, own in flatten(given).items() if key.startswith(_DATED)}
    cut = {key: new for key, own in dated.items() if (new := _cut(key, own, scenario, day)) is not own}
    return validate(overlay(given | {"changes": changes}, cut))


def _cut(key: str, value: Any, scenario: Scenario, day: int) -> Any:
    def number(when: Any) -> int:
        return day_number(when, scenario.start)

    name = key.rpartition(".")[2]
    if not key.startswith(_DATED) or value in (None, [], (), LEFT_OUT):
        return value
    if name == "first_day":
        return value if number(value) <= day else _NEVER
    if name == "last_day":
        return value if number(value) < day else LEFT_OUT
    if name in ("spells", "district_spells"):
        at = name == "district_spells"
        begun = [own for own in value if number(own[at]) <= day]
        # An empty list would mean every day.
        return [own if number(own[-1]) < day else own[: at + 1] for own in begun] or [
            [*value[0][:at], _NEVER]
        ]
    return value
