"""The government, which puts rules in force, pays transfers and keeps the record of its rules."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from abm.agents.organizations import StateOrganization
from abm.errors import InputError
from abm.kernels.columns import CERTAIN
from abm.policy.restrictions import Restrictions
from abm.policy.rules import RULES, Terms
from abm.scenario.ensembles import member_of
from abm.scenario.rules import RuleSettings
from abm.scenario.settings import RULE_KEYS, Scenario
from abm.scenario.timeline import days_due
from abm.simulation.responses import is_triggered, obeyed

if TYPE_CHECKING:
    from abm.model import CityModel

_UNMOVED_BY_MONEY = ("masks", "ventilation", "school_closure")
_NEVER_TRIGGERED = {
    name: f"{key} never came into force in at least one run: on none of its days had the figure reached "
    f"{key}.trigger.on. If it was meant to, lower that."
    for name, key in RULE_KEYS.items()
}

UserRule = Callable[["CityModel", Restrictions], None]


@dataclass
class Spell:
    """Consecutive days of one rule at one stated compliance. A user's rule has none on record."""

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
        self._days_on_end = dict.fromkeys(RULES, 0)
        self._weary_days = dict.fromkeys(RULES, 0)
        self._rules: dict[str, RuleSettings] = {}
        self._share_reopened = 0.0
        self._tune()

    @property
    def rules_in_force(self) -> list[str]:
        """The names of the rules in force today, or between steps on the day last simulated."""
        return list(self._running)

    def step(self) -> None:
        """Turn the rules in force into today's restrictions."""
        model, today = self.model, self.model.restrictions
        yesterday, self._running, self._share_reopened = self._running, {}, 0.0
        for name, rule in self._rules.items():
            due = rule.enabled and model.current.is_due(rule, model.day)
            if due and is_triggered(
                rule.trigger, self._days_on_end[name], model._journal, model.day, model.current
            ):
                self._enforce(name, rule)
                self._record(name, rule.compliance, yesterday.get(name))
                self._days_on_end[name] += 1
                self._weary_days[name] += 1
            elif self._weary_days[name]:
                self._days_on_end[name] = 0
                self._weary_days[name] -= 1
        transfers = model.current.transfers
        if model._economy and model.current.is_due(transfers, model.day):
            model._economy.pay_transfers(transfers.amount, transfers.coverage)
        for name, user_rule in list(self._user_rules.items()):
            before = today._count
            user_rule(model, today)
            if today._count > before:
                self._record(name, None, yesterday.get(name))

    def _revised(self, remarks: tuple[str, ...]) -> tuple[str, ...]:
        """A run's remarks, with one for each trigger that never fired if the run is over, and else none."""
        model = self.model
        kept = tuple(own for own in remarks if own not in _NEVER_TRIGGERED.values())
        has_trigger = any(rule.trigger.signal for rule in self._rules.values()) or any(
            ".trigger" in key for values in model._changes.values() for key in values
        )
        if model.day < model.settings.days or not has_trigger:
            return kept
        due = days_due(member_of(model.settings, model.replicate))
        used = {spell.rule for spell in self._spells}
        unused = [name for name, key in RULE_KEYS.items() if due[key] and name not in used]
        return (*kept, *(_NEVER_TRIGGERED[name] for name in unused))

    def _tune(self) -> None:
        self._rules = {name: self.model.current.value(key) for name, key in RULE_KEYS.items()}

    def _enforce(self, name: str, rule: RuleSettings) -> None:
        model = self.model
        compliance = obeyed(rule.compliance, model.current, self._weary_days[name])
        RULES[name](
            rule,
            model.restrictions,
            Terms(compliance=compliance, districts=rule.districts or None),
            model.date,
        )
        if name == "closed_places":  # The next limit on places would replace it.
            self._share_reopened = model.restrictions._share_reopened
        share = self._share_obeying(name, model.current)
        model._journal.write(**{f"compliance_{name}": round(share * CERTAIN)})

    def _share_obeying(self, name: str, settings: Scenario) -> float:
        """After enforcement, fatigue and want of money."""
        model, rule = self.model, settings.value(RULE_KEYS[name])
        share = obeyed(rule.compliance, settings, self._weary_days[name])
        if name == "closed_places":
            share -= self._share_reopened
        elif model._economy and name not in _UNMOVED_BY_MONEY:
            share -= model._economy.share_lapsed(share, rule.districts, getattr(rule, "min_age", 0))
        return max(share, 0)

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
