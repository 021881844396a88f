"""The government, which puts rules in force, pays transfers and keeps the record of its rules."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from abm.agents.built_in import BuiltInOrganization
from abm.errors import InputError
from abm.kernels.columns import CERTAIN
from abm.kernels.sampling import count_below
from abm.policy.arguments import obedience
from abm.policy.rules import ANY_DAY, BY_THE_DAY, RULES, Terms, When
from abm.results.results import RULE_DAYS_COLUMNS
from abm.scenario.districts import district_numbers
from abm.scenario.ensembles import member_of
from abm.scenario.rules import ClosedPlaces, RuleSettings
from abm.scenario.settings import RULE_KEYS, Scenario
from abm.scenario.timeline import days_due
from abm.simulation.journal import ABSENT
from abm.simulation.responses import is_triggered, obeyed
from abm.simulation.simulation import Simulation
from abm.state import require
from abm.translation import msg

_OBEYED_BY_PLACES = ("closed_places", "ventilation", "school_closure", "transit")
_NEVER_TRIGGERED = {
    name: msg(
        "{key} never came into force in at least one run: on none of its days had the figure reached "
        "{key}.trigger.on. If it was meant to, lower that.",
        key=key,
    )
    for name, key in RULE_KEYS.items()
}

SPELL_FIELDS = ("rule", "first_day", "last_day", "compliance")
"""A spell is consecutive days of one rule at one stated compliance. A user's rule has none on record."""


class _Due(NamedTuple):
    """A rule that holds today, with the share who are willing to obey it."""

    name: str
    rule: RuleSettings
    share: float
    when: When


class Government(BuiltInOrganization):
    """The first organization to act each day.

    Attributes:
        spells: The record of the rules, with the `SPELL_FIELDS`.
        in_force: Rule → the position of its spell, for those of today.
        days_on_end, weary_days: Rule → how long it has been in force, and how tired people are of it.
    """

    saved_attributes = ("spells", "in_force", "days_on_end", "weary_days")
    working_figures = {f"compliance_{name}": ABSENT for name in RULE_KEYS}

    def __init__(self, model: Any, simulation: Simulation) -> None:
        super().__init__(model, simulation)
        self.user_rules: dict[str, Callable[..., None]] = {}
        self.spells: list[tuple[str, int, int, float | None]] = []
        self.in_force: dict[str, int] = {}
        self.days_on_end: dict[str, int] = {}
        self.weary_days: dict[str, int] = {}
        self._share_reopened = 0.0
        self._last_due: tuple[list[_Due], int] | None = None
        self._last_given, self._obeying = simulation.restrictions.so_far(), dict[str, int]()
        self.apply_settings(simulation.current)

    @property
    def rules_in_force(self) -> list[str]:
        """The names of the rules in force today, or between steps on the day last simulated."""
        return list(self.in_force)

    def apply_settings(self, settings: Scenario) -> None:
        self._rules: dict[str, RuleSettings] = vars(settings.rules) | vars(settings.measures)
        # The others are off, and nobody is tired of them.
        self._to_look_at = {
            name: own for name, own in self._rules.items() if own.enabled or self.weary_days.get(name)
        }

    def act(self) -> None:
        """Turn the rules in force into today's restrictions."""
        run, today, settings = self.simulation, self.simulation.restrictions, self.simulation.current
        yesterday, self.in_force, due = self.in_force, {}, list[_Due]()
        for name, written in self._to_look_at.items():
            rule = settings.terms_on(written, run.day) if written.enabled else None
            if rule and is_triggered(
                rule.trigger, self.days_on_end.get(name, 0), run.journal, run.day, settings
            ):
                days_before = self.days_on_end.get(name, 0)
                when = When(settings.date_of(run.day), days_before) if name in BY_THE_DAY else ANY_DAY
                share = obeyed(rule.compliance, settings, self.weary_days.get(name, 0))
                due.append(_Due(name, rule, share, when))
                self._record(name, rule.compliance, yesterday.get(name))
                for days in (self.days_on_end, self.weary_days):
                    days[name] = days.get(name, 0) + 1
            elif self.weary_days.get(name):
                self.days_on_end[name] = 0
                self.weary_days[name] -= 1
        self._enforce(due)
        if run.economy.enabled and settings.is_due(settings.transfers, run.day):
            run.economy.pay_transfers(settings.transfers.amount, settings.transfers.coverage)
        for name, user_rule in list(self.user_rules.items()):
            before = today.count
            user_rule(self.model, today)
            if today.count > before:
                self._record(name, None, yesterday.get(name))

    def remarks(self) -> list[str]:
        """Once the run is over, one for each trigger that never fired."""
        settings, used = self.simulation.settings, {name for name, *_ in self.spells}
        has_trigger = any(rule.trigger.signal for rule in self._rules.values()) or any(
            ".trigger" in key for values in settings.changes.values() for key in values
        )
        if self.simulation.day < settings.scenario.days or not has_trigger:
            return []
        due = days_due(member_of(settings.scenario, settings.replicate))
        return [_NEVER_TRIGGERED[name] for name, key in RULE_KEYS.items() if due[key] and name not in used]

    def check(self) -> None:
        day = self.simulation.day
        for name, first, last, compliance in self.spells:
            require(
                name.isidentifier() and 0 <= first <= last < day and 0 <= (compliance or 0) <= 1, "spells"
            )
        require(all(self.spells[at][0] == name for name, at in self.in_force.items()), "spells")
        require(
            all(0 <= own <= day for own in (*self.days_on_end.values(), *self.weary_days.values())), "days"
        )

    def rule_days(self) -> pd.DataFrame:
        """A row for each spell."""
        rows = [(self.simulation.settings.replicate, *spell) for spell in self.spells]
        return pd.DataFrame(rows, columns=["replicate", *SPELL_FIELDS]).astype(RULE_DAYS_COLUMNS)

    def share_obeying(self, name: str, settings: Scenario) -> float:
        """Of those whom a rule binds, after enforcement, fatigue and want of money."""
        rule = settings.value(RULE_KEYS[name])
        if rule.district_spells:
            rule = settings.terms_on(rule, self.simulation.day) or rule
        return self._share_obeying(
            name, rule, obeyed(rule.compliance, settings, self.weary_days.get(name, 0))
        )

    def _share_obeying(self, name: str, rule: RuleSettings, share: float) -> float:
        """From the share who are willing."""
        economy, settings = self.simulation.economy, self.simulation.current
        if name in _OBEYED_BY_PLACES:
            return max(share - self._share_reopened * (name == "closed_places"), 0)
        city, districts = self.engine.city, district_numbers(rule.districts, settings.city.district_names)
        spans, lapsed = city.spans_of(districts), 0.0
        if economy.enabled and name != "masks":
            lapsed = economy.share_lapsed(share, spans, getattr(rule, "min_age", 0))
        if districts and settings.deprivation.staying_home:  # Those who obey are not spread evenly.
            obeying = count_below(self.engine.people.defiance, spans, obedience(share))
            share = obeying / max(int(np.diff(spans).sum()), 1)
        share -= lapsed
        return max(share, 0)

    def add_rule(self, rule: Callable[..., None], name: str | None) -> None:
        """As `CityModel.add_rule`."""
        if not callable(rule):
            raise InputError(msg("A rule is a function of the model and today's restrictions."))
        name = str(name or getattr(rule, "__name__", type(rule).__name__).strip("<>"))
        if not name.isidentifier() or name in RULES or name in self.user_rules:
            raise InputError(
                msg(
                    "A rule needs a name of its own, like 'night_curfew', not {name!r}. Pass name=.",
                    name=name,
                )
            )
        self.user_rules[name] = rule

    def _enforce(self, due: list[_Due]) -> None:
        """Most days have the rules of the day before, and then take up its restrictions as they were."""
        run, settings = self.simulation, self.simulation.current
        if (due, run.engine.edits) == self._last_due and not run.economy.enabled:
            run.restrictions.repeat(self._last_given)
        else:
            self._share_reopened = 0.0
            for name, rule, share, when in due:
                districts = district_numbers(rule.districts, settings.city.district_names)
                terms = Terms(compliance=share, districts=districts or None)
                RULES[name](rule, run.restrictions, terms, when)
                if isinstance(rule, ClosedPlaces):
                    self._share_reopened = run.restrictions.share_reopened(rule.limits, **terms)
            self._obeying = {
                f"compliance_{own.name}": round(self._share_obeying(own.name, own.rule, own.share) * CERTAIN)
                for own in due
            }
            if not run.economy.enabled:
                self._last_due, self._last_given = (due, run.engine.edits), run.restrictions.so_far()
        run.journal.write(**self._obeying)

    def _record(self, name: str, compliance: float | None, at: int | None) -> None:
        day = self.simulation.day
        if at is None or self.spells[at][3] != compliance:
            at = len(self.spells)
            self.spells.append((name, day, day, compliance))
        self.spells[at] = (name, self.spells[at][1], day, compliance)
        self.in_force[name] = at
