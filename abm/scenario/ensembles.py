"""A scenario whose replicates each take their own values of some settings."""

from abm.errors import InputError
from abm.scenario.overrides import overlay, plain, validate
from abm.scenario.series import is_series
from abm.scenario.settings import Scenario
from abm.scenario.timeline import check_changes

ALIKE_IN_ALL = (
    "days",
    "start",
    "replicates",
    "ensemble",
    "changes",
    "costs.enabled",
    "city.population",
    "city.scale",
    "city.district",
)
"""Keys that begin so shape the tables, which the replicates share."""


def member_of(scenario: Scenario, replicate: int, origin: str = "") -> Scenario:
    """The settings of one replicate."""
    if not scenario.ensemble:
        return scenario
    number = replicate % len(scenario.ensemble)
    values, origin = scenario.ensemble[number], f"{origin}in member {number} of the ensemble, "
    if alike := [key for key in values if key.startswith(ALIKE_IN_ALL)]:
        raise InputError(f"{origin}{alike[0]} is set, but it must be the same in all. Set it outside.")
    for key in (key for key, own in values.items() if is_series(key, plain(own))):
        raise InputError(f'{origin}{key} has a series. Give each of its days a key, like "{key}@30".')
    given = {key: own for key, own in plain(scenario).items() if key != "ensemble"}
    member = validate(overlay(given, values, origin), lambda key: origin)
    check_changes(member, origin)
    return member


def check_members(scenario: Scenario, origin: str) -> None:
    """Refuse the first member that is no valid scenario."""
    for number in range(len(scenario.ensemble)):
        member_of(scenario, number, origin)
