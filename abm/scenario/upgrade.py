"""Rewrites a scenario of an older format as one of today's, and says what that changes."""

from typing import Any, NamedTuple

from abm.scenario.files import ScenarioSource, read_scenario
from abm.scenario.formats import FORMAT_1, defaults_of_format
from abm.scenario.messages import show
from abm.scenario.overrides import plain
from abm.scenario.settings import Scenario
from abm.translation import joined, msg
from abm.version import FORMAT


class Upgrade(NamedTuple):
    """The new scenario, and a sentence for each change."""

    scenario: Scenario
    changes: list[str]


def upgrade_scenario(source: ScenarioSource) -> Upgrade:
    """As `abm city OLD --upgrade` does. Settings at their old defaults take the new ones, and others stay."""
    old = read_scenario(source)
    if old.format == FORMAT:
        return Upgrade(old, [msg("It has format {format} already, so nothing changes.", format=FORMAT)])
    defaults, given = defaults_of_format(old.format, old.disease.preset), plain(old)
    # A dated value was chosen against the one before it: half of the old default may be above the new one.
    varied = old.dated_or_fitted | set(old.assumptions)
    kept = [key for key, default in defaults.items() if old.value(key) != default or key in varied]
    for key in defaults.keys() - kept:
        _leave_out(given, key.split("."))
    for key in kept:
        _put(given, key.split("."), plain(old.value(key)))
    new = read_scenario(given | {"format": FORMAT})
    changes: list[str] = []
    for change, keys in FORMAT_1.items():
        if moved := [key for key in keys if old.value(key) != new.value(key)]:
            values = (
                msg("{key} from {old} to {new}", key=key, old=show(old.value(key)), new=show(new.value(key)))
                for key in moved
            )
            changes.append(change + ": " + joined("; ", values) + ".")
    if kept:
        changes.append(
            msg("Your own values stay, though their defaults have changed: {keys}.", keys=", ".join(kept))
        )
    changes.append(
        msg("Any values that were fitted belong to the old model. Run abm calibrate again for those.")
    )
    return Upgrade(new, changes)


def _put(table: dict[str, Any], path: list[str], value: Any) -> None:
    for name in path[:-1]:
        table = table.setdefault(name, {})
    table[path[-1]] = value


def _leave_out(table: dict[str, Any], path: list[str]) -> None:
    name, *rest = path
    if rest and name in table:
        _leave_out(table[name], rest)
    if not rest or not table.get(name, True):
        table.pop(name, None)
