"""Finds what is dated outside the days that count. No day before day 0 is simulated."""

from collections.abc import Iterable, Iterator
from itertools import islice

from abm.scenario.rules import Dated, Spell
from abm.scenario.settings import RULE_KEYS, Scenario
from abm.scenario.warnings.schedule import Schedule


def dates_before_the_start(schedule: Schedule) -> Iterator[str]:
    """A rule is in force from day 0, and is named only if its earlier days would have left a mark."""
    scenario = schedule.scenario
    start = f"before the start ({scenario.start})"
    for name, variant in scenario.arrivals:
        if scenario.day_number(variant.first_day) < 0:
            yield (
                f"variants.{name}.first_day is {variant.first_day}, {start}, so the variant arrives on day 0 "
                "and its earlier spread does not count. Move start back, or set first_day to 0 and its "
                "initial_infections to the cases that it had by then."
            )
    for key, lost in _lost_with_earlier_days(schedule).items():
        terms = schedule.terms[key]
        begins = [("first_day is", "set first_day to 0", own.first_day) for own in terms]
        lists = (item for own in terms for item in own.spell_lists.items())
        begins += [(f"{name} begins on", "begin on day 0", own[0]) for name, days in lists for own in days]
        for what, mend, day in [own for own in begins if scenario.day_number(own[2]) < 0][:1]:
            yield (
                f"{key}.{what} {day}, {start}, but its earlier days do not count: {lost} on day 0. Move "
                f"start back to include them, or {mend}."
            )
    if changes := [own for own in scenario.changes if scenario.day_number(own.day) < 0 and own.set]:
        first = min(changes, key=lambda own: scenario.day_number(own.day))
        more = f" (and {len(changes) - 1:,} more)" * (len(changes) > 1)
        yield (
            f"The change of {next(iter(first.set))} on {first.day}{more} is dated {start}, so it acts from "
            "day 0, where the latest value of each setting wins. Check its date, or move start back."
        )


def spells_cut_short(schedule: Schedule) -> Iterator[str]:
    """Spells that the first or last day cuts into, and those outside the run."""
    scenario = schedule.scenario
    for key, terms in schedule.terms.items():
        for rule in terms[:1]:  # Later changes of dates cut them on purpose.
            for name, spells in rule.spell_lists.items():
                yield from islice(_cut_short(key, rule, name, spells, scenario), 1)


def _cut_short(
    key: str, rule: Dated, name: str, spells: Iterable[Spell], scenario: Scenario
) -> Iterator[str]:
    bounds = scenario.days_between(rule.first_day, rule.last_day)
    for spell in spells:
        days, written = scenario.days_between(*spell), " to ".join(map(str, spell))
        if not days and name == "spells":  # A city's record of its districts may well outlast a short run.
            yield (
                f"The spell of {written} in {key}.spells has no effect: the run has days 0 to "
                f"{scenario.days - 1}, from {scenario.start}."
            )
        elif days and (days.start < bounds.start or days.stop > bounds.stop):
            end = "first_day" if days.start < bounds.start else "last_day"
            yield (
                f"{key}.{end} is {getattr(rule, end)}, which cuts the spell of {written} in "
                f"{key}.{name}. Leave {end} out, and the spells hold as written."
            )


def _lost_with_earlier_days(schedule: Schedule) -> dict[str, str]:
    earlier = schedule.scenario.vaccination.has_earlier_doses
    lost = (
        {} if earlier else {"vaccination": "unless vaccination.earlier_doses says so, nobody has had a dose"}
    )
    if schedule.scenario.economy.enabled:
        lost["transfers"] = "no family has been paid"
        costly = (
            key
            for key in RULE_KEYS.values()
            if not key.endswith(("masks", "ventilation", "gatherings", "transit"))
        )
        lost |= dict.fromkeys(costly, "it has cost nobody any savings")
    if schedule.spans[0][1].behavior.fatigue:
        lost |= dict.fromkeys(RULE_KEYS.values(), "nobody is tired of it (behavior.fatigue)")
    return lost
