"""The government, which puts rules in force and keeps the record of when they were."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from abm.agents.organizations import StateOrganization
from abm.errors import InputError
from abm.policy.restrictions import Restrictions
from abm.policy.rules import RULES

if TYPE_CHECKING:
    from abm.model import CityModel

UserRule = Callable[["CityModel", Restrictions], None]


@dataclass
class Spell:
    """Consecutive days of one rule at one compliance. A user's rule has none on record."""

    rule: str
    first_day: int
    last_day: int
    compliance: float | None


class Government(StateOrganization):
    """The first organization to act each day."""

    def __init__(self, model: "CityModel") -> None:
        super().__init__(model)
        self._user_rules: dict[str, UserRule] = {}
        self._spells: list[Spell] = []
        self._running: dict[str, Spell] = {}

    @property
    def rules_in_force(self) -> list[str]:
        """The names of the rules in force today, or between steps on the day last simulated."""
        return list(self._running)

    def step(self) -> None:
        """Turn the rules in force into today's restrictions."""
        model, today = self.model, self.model.restrictions
        yesterday, self._running = self._running, {}
        for name, restrict in RULES.items():
            rule = getattr(model.current.rules, name)
            if rule.enabled and model.day in model.current.days_of(rule):
                restrict(rule, today)
                self._record(name, rule.compliance, yesterday.get(name))
        for name, user_rule in list(self._user_rules.items()):
            before = today._count
            user_rule(model, today)
            if today._count > before:
                self._record(name, None, yesterday.get(name))

    def _add_rule(self, rule: UserRule, name: str | None) -> None:
        if not callable(rule):
            raise InputError("A rule is a function of the model and today's restrictions.")
        name = str(name or getattr(rule, "__name__", type(rule).__name__).strip("<>"))
        if not name.isidentifier() or name in RULES or name in self._user_rules:
            raise InputError(
                f"A rule needs a name of its own, like 'night_curfew', not {name!r}. Pass name=."
            )
        self._user_rules[name] = rule

    def _record(self, name: str, compliance: float | None, spell: Spell | None) -> None:
        if spell is None or spell.compliance != compliance:
            spell = Spell(name, self.model.day, self.model.day, compliance)
            self._spells.append(spell)
        spell.last_day = self.model.day
        self._running[name] = spell
