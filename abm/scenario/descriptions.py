"""A scenario's name and description, for a reader. Only those of the built-in scenarios are translated."""

import tomllib
from functools import cache
from pathlib import Path

from abm.scenario.files import builtin_scenarios, read_scenario
from abm.scenario.settings import Scenario
from abm.translation import Message, msg

_OF_NO_BEARING = {"name", "replicates", "seed", "days", "assumptions"}


@cache
def _file_with(text: str) -> Path | None:
    """The built-in scenario that has this name or description."""
    for path in builtin_scenarios().values():
        content = path.read_text(encoding="utf-8")
        if text and text in content and text in map(tomllib.loads(content).get, ("name", "description")):
            return path
    return None


def as_message(text: str) -> Message:
    """Of a name or a description."""
    return msg(text) if _file_with(text) else Message(text)


def description_of(scenario: Scenario, is_changed: bool = False) -> Message:
    """One that comes from a built-in scenario may no longer be true, and then says so."""
    description = as_message(scenario.description)
    if path := _file_with(scenario.description):
        original = read_scenario(path)
        is_changed |= any(
            getattr(scenario, key) != getattr(original, key)
            for key in Scenario.model_fields.keys() - _OF_NO_BEARING
        )
    if description and is_changed:
        return msg("Before your changes: {description}", description=description)
    return description
