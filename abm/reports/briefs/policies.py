"""What a scenario's policy is, in words: whole, or as it differs from another's."""

from collections import Counter
from collections.abc import Mapping
from itertools import groupby
from typing import Any

from abm.reports import style
from abm.reports.briefs.rules import rule_in_words
from abm.reports.names import setting_name
from abm.reports.numbers import whole_percent
from abm.scenario.labels import value_in_words
from abm.scenario.settings import PROGRAMS, Scenario, flatten
from abm.scenario.timeline import changes_by_day, days_due
from abm.translation import tr, written_date

Due = Mapping[str, Mapping[int, Any]]
"""By a rule's key and by day, its terms."""
_DAYS = ("enabled", "first_day", "last_day", "spells", "district_spells")
_POLICY = ("rules", "measures", *PROGRAMS)
_NO_PART = {"name", "description", "replicates", "baseline_without", "changes", "ensemble", "assumptions"}
_MOST_GROUPS, _MOST_SETTINGS = 4, 4


def policy_in_words(scenario: Scenario, since: int = 0) -> list[str]:
    """A sentence for each set of rules that share their days and terms. Days before `since` are left out."""
    lines = _described(scenario, _due(scenario, since))
    for name, own in scenario.campaigns.items():
        lines += [tr("A further vaccine campaign: {name}.", name=name)] * (
            own.enabled and any(days and days.stop > since for days in scenario.spells_of(own))
        )
    if lines and scenario.government.enforcement:
        lines.append(tr("Enforcement raises the share who obey."))
    if lines and (scenario.behavior.fatigue or scenario.economy.enabled):
        lines.append(tr("Fewer obey as people tire or run out of money."))
    if not lines:
        return [
            tr("No rule holds, and people keep their own caution.")
            if scenario.is_cautious
            else tr("No rule holds.")
        ]
    return lines


def difference_in_words(scenario: Scenario, reference: Scenario, since: int = 0) -> list[str]:
    """What it adds to the reference, what it lifts, and which other settings differ."""
    own, other = _due(scenario, 0), _due(reference, 0)

    def terms(rule: Any) -> Any:
        return rule and {name: value for name, value in vars(rule).items() if name not in _DAYS}

    added = {
        key: {day: rule for day, rule in days.items() if terms(rule) != terms(other[key].get(day))}
        for key, days in own.items()
    }
    lines = _described(scenario, added)
    lifted = {
        key: [day for day in days if day not in own[key] and day < scenario.days]
        for key, days in other.items()
    }
    for days, keys in groupby(sorted(filter(lifted.get, lifted), key=lifted.__getitem__), lifted.get):
        rules = "; ".join(_name_of(key) for key in keys)
        lines.append(tr("{when}, these are lifted: {rules}.", when=_when(reference, days or []), rules=rules))
    if not (lines := [*lines, *_other_settings(scenario, reference)]):
        return [tr("The same as the first.")]
    keeps = any(day >= since and day not in added[key] for key, days in own.items() for day in days)
    return [tr("As the first, with these changes.")] * keeps + lines


def _name_of(key: str) -> str:
    return setting_name(key) if key in PROGRAMS else style.rule_label(key.partition(".")[2]).lstrip("12345 ")


def _due(scenario: Scenario, since: int) -> Due:
    return {
        key: {day: rule for day, rule in days.items() if day >= since and getattr(rule, "compliance", 1) > 0}
        for key, days in days_due(scenario).items()
    }


def _described(scenario: Scenario, due: Due) -> list[str]:
    groups: dict[str, list[str]] = {}
    for key, days in sorted(((key, own) for key, own in due.items() if own), key=lambda own: min(own[1])):
        wordings = Counter(rule_in_words(key, rule) for rule in days.values())
        words = wordings.most_common(1)[0][0]
        words = tr("{rule} (on most days)", rule=words) if len(wordings) > 1 else words
        opening = ", ".join([_when(scenario, list(days)), *_terms(list(days.values()))])
        groups.setdefault(opening, []).append(words)
    if len(groups) > _MOST_GROUPS:
        every = [day for own in due.values() for day in own]
        first, last = (written_date(scenario.date_of(own)) for own in (min(every), max(every)))
        opening = tr("Between {first} and {last}, each on days and terms of its own", first=first, last=last)
        groups = {opening: [one for own in groups.values() for one in own]}
    return [f"{opening}: {'; '.join(rules)}." for opening, rules in groups.items()]


def _when(scenario: Scenario, days: list[int]) -> str:
    first, last = (written_date(scenario.date_of(own)) for own in (min(days), max(days)))
    if (spells := len(set(days) - {day + 1 for day in days})) > 1:
        return tr("In {count:,} periods between {first} and {last}", count=spells, first=first, last=last)
    return tr("From {first} to {last}", first=first, last=last)


def _terms(rules: list[Any]) -> list[str]:
    if not hasattr(rules[0], "trigger"):
        return []
    low, high = (whole_percent(pick(own.compliance for own in rules)) for pick in (min, max))
    obeyed = low if low == high else tr("{low} to {high}", low=low.removesuffix(" %"), high=high)
    triggers = {(own.trigger.signal, own.trigger.on) for own in rules if own.trigger.signal}
    return [
        *[tr("in some districts only")] * any(own.districts for own in rules),
        *(
            tr("whenever “{signal}” reaches {level:,g}", signal=_signal(signal), level=level)
            for signal, level in sorted(triggers)[:1]
        ),
        tr("obeyed by {share}", share=obeyed),
    ]


def _signal(name: str) -> str:
    return tr(value_in_words("rules.essential_only.trigger.signal", name))


def _other_settings(scenario: Scenario, reference: Scenario) -> list[str]:
    def values(own: Scenario) -> dict[str, Any]:
        found = flatten(own.model_dump(exclude={*_NO_PART, *_POLICY, "fitted"}))
        for day, changes in changes_by_day(own).items():
            dated = {key: value for key, value in changes.items() if key.partition(".")[0] not in _POLICY}
            found |= {f"{key}@{own.date_of(day)}": value for key, value in dated.items()}
        return found

    own, other = values(scenario), values(reference)
    differing = [key for key in own if own[key] != other.get(key)]
    lines = [
        f"{setting_name(key)}: {tr(value_in_words(key, own[key]))}." for key in differing[:_MOST_SETTINGS]
    ]
    more = len(differing) > _MOST_SETTINGS or other.keys() - own.keys() or scenario.fitted != reference.fitted
    return lines + [tr("Other settings differ too.")] * bool(more)
