"""What each rule, measure and program asks, as a part of a sentence."""

from typing import Any

from abm.reports.numbers import whole_percent
from abm.scenario.labels import value_in_words
from abm.translation import in_words, msg, tr

_KINDS = {
    "workplace": msg("workplaces"),
    "school": msg("schools"),
    "shop": msg("shops"),
    "leisure": msg("leisure places"),
    "hospital": msg("hospitals"),
    "transit": msg("public transport"),
    "open": msg("parks and squares"),
}
_FIXED = {
    "one_per_house": msg("only one person of each house goes out on a day"),
    "masks": msg("masks are worn outside the home"),
    "ventilation": msg("closed places get more fresh air"),
    "alternating_days": msg("people take turns, by day, to shop and go out"),
    "tracing": msg("the contacts of cases are traced and quarantined"),
}


def rule_in_words(key: str, rule: Any) -> str:
    """`rule` has its terms on some day."""
    name = key.rpartition(".")[2]
    if name in _FIXED:
        return tr(_FIXED[name])
    if name == "open_places" or hasattr(rule, "limits"):
        return _limited({"open": rule.capacity} if name == "open_places" else rule.limits)
    match name:
        case "essential_only" | "quarantine" if rule.errands:
            share = whole_percent(rule.errands)
            return tr("people stay at home but for essential work and {share} of their shopping", share=share)
        case "essential_only" | "quarantine":
            return tr("people stay at home but for essential work")
        case "isolate_infected" if rule.who == "all":
            return tr("all the infected stay at home")
        case "isolate_infected":
            return tr("those known to be infected stay at home")
        case "curfew":
            return tr("a curfew ({periods})", periods=tr(value_in_words(f"{key}.periods", rule.periods)))
        case "shielding":
            return tr("people aged {age} or over stay at home", age=rule.min_age)
        case "gatherings" if rule.max_people:
            return tr("gatherings have at most {count:,} people", count=rule.max_people)
        case "gatherings":
            return tr("visits between houses are banned")
        case "testing":
            return tr("testing, with up to {count:,.0f} tests a day per 100,000", count=rule.tests_per_100k)
        case "vaccination":
            return tr(
                "vaccination, with up to {count:,.0f} doses a day per 100,000", count=rule.doses_per_100k
            )
    return tr(
        "the state supports the poorest {share} of working families", share=whole_percent(rule.coverage)
    )


def _limited(limits: dict[str, float]) -> str:
    parts = []
    for capacity in sorted(set(limits.values())):
        kinds = in_words(_KINDS[kind] for kind, own in limits.items() if own == capacity)
        parts.append(
            tr(
                "a limit of {share} of the usual people in {places}",
                share=whole_percent(capacity),
                places=kinds,
            )
            if capacity
            else tr("closure of {places}", places=kinds)
        )
    return "; ".join(parts)
