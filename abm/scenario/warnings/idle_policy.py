"""Finds the settings of rules, measures and programs that cannot take effect."""

from abm.scenario.city import ADULT_AGE
from abm.scenario.rules import Trigger
from abm.scenario.settings import PROGRAMS, RULE_KEYS, Scenario
from abm.scenario.warnings.campaigns import idle_campaigns, why_nobody_is_due
from abm.scenario.warnings.habits import idle_habits
from abm.scenario.warnings.occasions import OF_NEW_DOSES, SHUT_AT_WEEKENDS, working_days
from abm.scenario.warnings.overlaps import covered_by
from abm.scenario.warnings.phrases import all_zero, left_out, stated
from abm.scenario.warnings.places import OBEYED_BY_PLACES, kinds_bound, obeying, simulated_places
from abm.scenario.warnings.schedule import Idle, Schedule
from abm.translation import in_words, msg

_EMPTY_AT_ZERO = {
    "measures.masks": ("outward", "inward"),
    "measures.ventilation": ("air_changes_per_hour",),
    "tracing": ("house", "school", "work"),
    "vaccination": ("doses_per_100k",),
}
"""A policy does nothing if all these of its settings are 0."""
_WEEKDAYS = (
    *(msg("Monday"), msg("Tuesday"), msg("Wednesday"), msg("Thursday"), msg("Friday")),
    *(msg("Saturday"), msg("Sunday")),
)
_NEEDS_VISITS = {
    "rules.open_places": ("open",),
    "measures.alternating_days": ("shop", "leisure", "open", "house"),
}


def idle_policy(schedule: Schedule) -> Idle:
    """Whole policies first, then single settings of theirs."""
    for key in (*RULE_KEYS.values(), *PROGRAMS):
        if reason := _why_idle(key, schedule):
            yield _prefixes_of(key, schedule.scenario), reason
    if all(set(own.kinds) != set(own.limits) for own in schedule.terms["rules.closed_places"]):
        yield (
            ("rules.closed_places.kinds",),
            msg("rules.closed_places.capacity names the kinds. Leave kinds out"),
        )
    yield from idle_habits(schedule)
    yield from idle_campaigns(schedule)
    yield from _of_triggers(schedule)
    yield from _of_obedience(schedule)
    yield from _of_testing(schedule)
    if schedule.values("behavior.shop_visits") == [0]:
        yield (
            ("rules.essential_only.errands", "measures.quarantine.errands"),
            stated("behavior.shop_visits", 0),
        )
    if schedule.values("vaccination.against_infection") == [0]:
        yield ("vaccination.half_life_days",), msg("vaccination.against_infection is 0, and only that fades")
    for beds, risk in (("ward", "ward_bed"), ("intensive_care", "intensive_care")):
        if schedule.values(f"hospitals.{beds}_beds_per_100k") == [None]:
            yield (f"hospitals.death_without_{risk}",), left_out(f"hospitals.{beds}_beds_per_100k")
    if not schedule.scenario.economy.enabled:
        yield ("economy.",), stated("economy.enabled", "false")


def _prefixes_of(key: str, scenario: Scenario) -> tuple[str, ...]:
    """The settings that an idle policy leaves idle. Doses from before day 0 protect in any case."""
    if key == "vaccination" and scenario.vaccination.has_earlier_doses:
        return OF_NEW_DOSES
    return (f"{key}.",)


def _why_idle(key: str, schedule: Schedule) -> str | None:
    if not any(schedule.values(f"{key}.enabled")):
        return stated(f"{key}.enabled", "false")
    if not schedule.due[key]:
        last = schedule.scenario.days - 1
        return msg(
            "it is in force on none of days 0 to {last}. Move its {dates}",
            last=last,
            dates=_dates_of(key, schedule),
        )
    names = _EMPTY_AT_ZERO.get(key, ())
    if names and not any(getattr(own, name) for own in schedule.terms[key] for name in names):
        return all_zero([f"{key}.{name}" for name in names])
    if key in PROGRAMS:
        return _why_program_is_idle(key, schedule)
    return (
        _why_rule_is_idle(key, schedule) or _why_never_triggered(key, schedule) or covered_by(key, schedule)
    )


def _dates_of(key: str, schedule: Schedule) -> str:
    lists = {name: None for _, own in schedule.spans for name in own.value(key).spell_lists}
    return in_words([*lists, "first_day", "last_day"], alternatives=True)


def _no_testing(schedule: Schedule) -> str:
    return msg("testing is off on its days") if schedule.due["testing"] else msg("testing is off")


def _why_program_is_idle(key: str, schedule: Schedule) -> str | None:
    scenario, terms = schedule.scenario, schedule.terms[key]
    if key == "tracing" and not _follows_testing(key, max(own.delay_days for own in terms), schedule):
        return msg("nobody is confirmed, because {reason}", reason=_no_testing(schedule))
    if key == "transfers" and not scenario.economy.enabled:
        return stated("economy.enabled", "false")
    if key == "transfers" and not any(own.amount and own.coverage for own in terms):
        return msg("transfers.amount or transfers.coverage is 0")
    if key == "vaccination" and all(own.refusal == 1 for own in terms):
        return stated("vaccination.refusal", 1)
    if key == "vaccination" and _nobody_of_age(key, schedule):
        return msg("nobody in city.age_pyramid is as old as vaccination.min_age")
    if key == "vaccination" and all(reasons := [why_nobody_is_due(key, own, schedule) for own in terms]):
        return reasons[0]
    return None


def _why_rule_is_idle(key: str, schedule: Schedule) -> str | None:
    scenario, terms = schedule.scenario, schedule.terms[key]
    if all(rule.compliance == 0 for rule in terms):
        return msg("with a compliance of 0 nobody obeys")
    capacities = [getattr(rule, "capacity", 0) for rule in terms]
    if all(set(own.values()) == {1} if isinstance(own, dict) else own == 1 for own in capacities):
        return msg("a capacity of 1 lets everyone in")
    kinds = sorted({kind for rule in terms for kind in kinds_bound(rule)})
    needed = ["people.transit_riders" if kind == "transit" else f"places.{kind}.places" for kind in kinds]
    if needed and not any(map(scenario.value, needed)):
        return msg("the city has no place of its kinds, since {key} is 0", key=needed[0])
    if key in OBEYED_BY_PLACES and not any(schedule.values("government.enforcement")):
        most = max(simulated_places(scenario).get(kind, 0) for kind in kinds)
        if most and not any(obeying(most, rule.compliance) for rule in terms):
            return msg(
                "places obey as a whole, and of {most} of a kind none does. Raise {key}.compliance",
                most=most,
                key=key,
            )
    if (
        key in OBEYED_BY_PLACES
        and set(kinds) <= SHUT_AT_WEEKENDS
        and not (key == "rules.closed_places" and scenario.economy.enabled)
        and working_days(schedule).isdisjoint(schedule.due[key])
    ):
        return msg(
            "it is in force only at weekends, when its places are empty anyway (day 0 is a {weekday}). Move "
            "its {dates}",
            weekday=_WEEKDAYS[scenario.start.weekday()],
            dates=_dates_of(key, schedule),
        )
    visits = [f"behavior.{kind}_visits" for kind in _NEEDS_VISITS.get(key, ())]
    if visits and not any(current.value(own) for current in schedule.while_due(key) for own in visits):
        return msg("it limits visits, and {reason}", reason=all_zero(visits))
    if key == "measures.shielding" and _nobody_of_age(key, schedule):
        return msg("nobody in city.age_pyramid is as old as measures.shielding.min_age")
    if (
        key == "rules.isolate_infected"
        and not schedule.due["testing"]
        and {own.who for own in terms} == {"known"}
    ):
        if scenario.disease.stay_home_when_ill == 1:
            return msg("disease.stay_home_when_ill is 1, so the known cases stay at home already")
        if max(scenario.disease.symptoms_by_age) == 0:
            return msg("no case is known, because nobody has symptoms and testing is off")
    return None


def _why_never_triggered(key: str, schedule: Schedule) -> str | None:
    disease, triggers = schedule.scenario.disease, [rule.trigger for rule in schedule.terms[key]]
    if not all(own.signal and own.on for own in triggers):
        return None
    signals = {own.signal for own in triggers}
    lag = 7 + max(own.delay_days for own in triggers)  # The figure is that of a week.
    if signals == {"cases"} and not _follows_testing(key, lag, schedule):
        return msg("its trigger waits for reported cases, and {reason}", reason=_no_testing(schedule))
    if "cases" not in signals and not (disease.recovery and disease.severity):
        cause = stated("disease.severity", 0) if disease.recovery else stated("disease.recovery", "false")
        return msg("its trigger waits for patients or deaths, and {cause}", cause=cause)
    if min(own.delay_days for own in triggers) >= max(schedule.due[key]):
        return msg("{key}.trigger.delay_days reaches past its last day. Lower it", key=key)
    if all(_is_out_of_reach(own.value(key).trigger, own) for own in schedule.while_due(key)):
        return msg("{key}.trigger.on is more than the whole population could bring about. Lower it", key=key)
    return None


def _is_out_of_reach(trigger: Trigger, current: Scenario) -> bool:
    signal, level = trigger.signal or "", trigger.on or 0
    if signal.endswith("_load"):
        beds = current.value(f"hospitals.{signal.removesuffix('_load')}_beds_per_100k")
        return level * current.per_100k(beds) > current.city.simulated
    # One person can be reported again within a week.
    return level > 100_000 * (7 if signal == "cases" else 1)


def _follows_testing(key: str, lag: int, schedule: Schedule) -> bool:
    """Whether a policy is due on a day of testing, or at most `lag` days after a result."""
    due = schedule.due[key]
    return any(
        not due.keys().isdisjoint(range(day, day + testing.delay_days + lag + 1))
        for day, testing in schedule.due["testing"].items()
    )


def _nobody_of_age(key: str, schedule: Schedule) -> bool:
    shares = schedule.scenario.city.age_shares()
    youngest = min(own.min_age for own in schedule.terms[key])
    # In a pyramid with no adult, the heads of the houses are made up.
    return not any(shares[youngest:]) and (youngest >= 60 or any(shares[ADULT_AGE:]))


def _of_triggers(schedule: Schedule) -> Idle:
    for key in RULE_KEYS.values():
        triggers = [rule.trigger for rule in schedule.terms[key]]
        if not any(own.signal for own in triggers):
            yield (f"{key}.trigger.",), left_out(f"{key}.trigger.signal")
        elif not any(own.signal and own.on for own in triggers):
            yield (
                (f"{key}.trigger.",),
                msg("{key}.trigger.on is 0, which every figure reaches. Raise it", key=key),
            )
        elif all(own.min_days >= len(schedule.due[key]) for own in triggers):
            yield (
                (f"{key}.trigger.off",),
                msg("{key}.trigger.min_days keeps it in force to its last day", key=key),
            )


def _of_obedience(schedule: Schedule) -> Idle:
    if not any(schedule.due[key] for key in RULE_KEYS.values()):
        yield ("behavior.fatigue",), msg("there is no rule to tire of")
    orders = {key: schedule.terms[key] for key in (*RULE_KEYS.values(), "testing", "tracing")}
    tires = any(schedule.values("behavior.fatigue"))
    if not tires and all(own.compliance in (0, 1) for terms in orders.values() for own in terms):
        yield ("government.enforcement",), msg("no compliance is between 0 and 1")
    if schedule.values("government.enforcement") == [1]:
        raised = [
            f"{key}.compliance" for key, terms in orders.items() if all(own.compliance for own in terms)
        ]
        worn = ["behavior.fatigue"] * (1 not in schedule.values("behavior.fatigue"))
        yield (*raised, *worn), msg("government.enforcement is 1, so everyone obeys. Lower it")


def _of_testing(schedule: Schedule) -> Idle:
    terms = schedule.terms["testing"]
    if not any(own.tests_per_100k for own in terms):
        names = (
            "symptomatic",
            "ask_after",
            "other_illness",
            "screening",
            "delay_days",
            "sensitivity",
            "false_",
        )
        yield (
            (*(f"testing.{name}" for name in names), "tracing.test_contacts"),
            stated("testing.tests_per_100k", 0),
        )
    if not any(own.symptomatic for own in terms):
        yield ("testing.ask_after_days",), stated("testing.symptomatic", 0)
    if all(schedule.values("testing.isolation_center")):
        yield ("testing.compliance",), msg("testing.isolation_center takes in every case, willing or not")
    elif terms and (reason := covered_by("testing", schedule)):
        yield ("testing.compliance",), reason
