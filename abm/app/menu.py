"""The menu of scenarios: the built-in ones, and the visitor's own."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self

from abm.errors import InputError
from abm.scenario.descriptions import as_message, description_of
from abm.scenario.files import builtin_scenarios, read_scenario
from abm.scenario.settings import Scenario
from abm.translation import Message, msg, tr

_OWN, _CHANGED = "own", "changed"
_SIMPLEST_FIRST = (
    *("town", "village", "tested_town", "lockdown", "strict_enforced", "strict_ignored"),
    *("triggered_lockdowns", "test_trace_isolate", "vaccine_and_variant"),
    *("lockdown_no_transfers", "lockdown_with_transfers", "no_recovery", "everything"),
)


@cache
def _built_in() -> dict[str, Scenario]:
    paths = builtin_scenarios()
    return {name: read_scenario(paths[name]) for name in dict.fromkeys([*_SIMPLEST_FIRST, *paths])}


@dataclass(frozen=True)
class Menu:
    """What is chosen, and whether a control has been moved since."""

    chosen: str
    own: Scenario | None = None
    touched: bool = False

    @classmethod
    def starting_with(cls, scenario: Scenario) -> Self:
        """One that is not built in is the visitor's own."""
        name = next((name for name, own in _built_in().items() if own == scenario), _OWN)
        return cls(name, scenario if name == _OWN else None)

    @classmethod
    def with_own(cls, scenario: Scenario) -> Self:
        """After an upload."""
        return cls(_OWN, scenario)

    def choosing(self, name: object) -> Self:
        """After a choice from the list."""
        if not (name in list(_built_in()) or (name == _OWN and self.own)):
            raise InputError(msg("There is no such scenario."))
        return replace(self, chosen=str(name), touched=False)

    @property
    def scenario(self) -> Scenario:
        """The chosen one, before any control was moved."""
        return self.own if self.own and self.chosen == _OWN else _built_in()[self.chosen]

    @property
    def name(self) -> Message:
        """That of the chosen one."""
        return as_message(self.scenario.name)

    def view(self) -> dict[str, Any]:
        """For the bar."""
        names = {name: tr(own.name) for name, own in _built_in().items()}
        if self.own:
            name = tr(as_message(self.own.name))
            names[_OWN] = tr("{name} (yours)", name=name) if name in names.values() else name
        if self.touched:  # So that the scenario itself can be chosen again.
            names[_CHANGED] = tr("{name}, changed", name=names[self.chosen])
        description = description_of(self.scenario, self.touched)
        return {
            "scenarios": [{"value": name, "label": label} for name, label in names.items()],
            "scenario": _CHANGED if self.touched else self.chosen,
            "name": tr(self.name),
            "description": tr(description),
        }
