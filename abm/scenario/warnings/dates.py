"""Finds what is dated outside the days that count. No day before day 0 is simulated."""

from collections.abc import Iterable, Iterator
from itertools import islice

from abm.scenario.rules import Dated, Spell
from abm.scenario.settings import RULE_KEYS, Scenario
from abm.scenario.warnings.schedule import Schedule
from abm.translation import msg

_EARLY_FIRST_DAY = msg(
    "{key}.{name} is {day}, before the start ({start}), but its earlier days do not count: {lost}. Move "
    "start back to include them, or set first_day to 0."
)
_EARLY_SPELL = msg(
    "{key}.{name} begins on {day}, before the start ({start}), but its earlier days do not count: {lost}. "
    "Move start back to include them, or begin on day 0."
)


def dates_before_the_start(schedule: Schedule) -> Iterator[str]:
    """A rule is in force from day 0, and is named only if its earlier days would have left a mark."""
    scenario = schedule.scenario
    for name, variant in scenario.arrivals:
        if scenario.day_number(variant.first_day) < 0:
            yield msg(
                "variants.{name}.first_day is {day}, before the start ({start}), so the variant arrives "
                "on day 0 and its earlier spread does not count. Move start back, or set first_day to 0 "
                "and its initial_infections to the cases that it had by then.",
                name=name,
                day=str(variant.first_day),
                start=scenario.start,
            )
    for key, lost in _lost_with_earlier_days(schedule).items():
        terms = schedule.terms[key]
        begins = [(_EARLY_FIRST_DAY, "first_day", own.first_day) for own in terms]
        lists = (item for own in terms for item in own.spell_lists.items())
        begins += [(_EARLY_SPELL, name, own[0]) for name, days in lists for own in days]
        for said, name, day in [own for own in begins if scenario.day_number(own[2]) < 0][:1]:
            yield msg(said, key=key, name=name, day=str(day), start=scenario.start, lost=lost)
    if changes := [own for own in scenario.changes if scenario.day_number(own.day) < 0 and own.set]:
        first = min(changes, key=lambda own: scenario.day_number(own.day))
        when = str(first.day)
        if others := len(changes) - 1:
            when = msg("{day} (and {others:,} more)", day=when, others=others)
        yield msg(
            "The change of {key} on {when} is dated before the start ({start}), so it acts from day 0, "
            "where the latest value of each setting wins. Check its date, or move start back.",
            key=next(iter(first.set)),
            when=when,
            start=scenario.start,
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
        days, (first, *last) = scenario.days_between(*spell), map(str, spell)
        written = msg("{first} to {last}", first=first, last=last[0]) if last else first
        if not days and name == "spells":  # A city's record of its districts may well outlast a short run.
            yield msg(
                "The spell of {written} in {key}.spells has no effect: the run has days 0 to {last}, "
                "from {start}.",
                written=written,
                key=key,
                last=scenario.days - 1,
                start=scenario.start,
            )
        elif days and (days.start < bounds.start or days.stop > bounds.stop):
            end = "first_day" if days.start < bounds.start else "last_day"
            yield msg(
                "{key}.{end} is {day}, which cuts the spell of {written} in {key}.{name}. Leave {end} "
                "out, and the spells hold as written.",
                key=key,
                end=end,
                day=str(getattr(rule, end)),
                written=written,
                name=name,
            )


def _lost_with_earlier_days(schedule: Schedule) -> dict[str, str]:
    earlier = schedule.scenario.vaccination.has_earlier_doses
    lost: dict[str, str] = (
        {}
        if earlier
        else {"vaccination": msg("unless vaccination.earlier_doses says so, nobody has had a dose on day 0")}
    )
    if schedule.scenario.economy.enabled:
        lost["transfers"] = msg("no family has been paid on day 0")
        costly = (
            key
            for key in RULE_KEYS.values()
            if not key.endswith(("masks", "ventilation", "gatherings", "transit"))
        )
        lost |= dict.fromkeys(costly, msg("it has cost nobody any savings on day 0"))
    if schedule.spans[0][1].behavior.fatigue:
        lost |= dict.fromkeys(RULE_KEYS.values(), msg("nobody is tired of it (behavior.fatigue) on day 0"))
    return lost
