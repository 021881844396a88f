"""The days on which a setting has something to act on. Where that is in doubt, a day counts."""

from typing import Any, NamedTuple

from abm.scenario.settings import RULE_KEYS
from abm.scenario.warnings.overlaps import shut_days
from abm.scenario.warnings.phrases import left_out
from abm.scenario.warnings.schedule import Schedule, policy_of
from abm.translation import msg

OF_EVERY_DOSE = [f"vaccination.{name}" for name in ("against_infection", "against_severe", "half_life_days")]
OF_ORDERS_GIVEN = ("testing.compliance", "testing.isolation_", "tracing.compliance", "tracing.test_contacts")
"""These still act after their program's last day, on the isolations and quarantines that go on."""
SHUT_AT_WEEKENDS = {"school", "workplace"}
_SATURDAY = 5
_OF_MEETINGS = {
    f"places.{kind}.{name}": kind
    for kind in ("workplace", "school", "shop", "leisure")
    for name in ("contact", "air_changes_per_hour", "ceiling_m", "floor_m2_per_person")
} | {"places.open.contact": "open"}
_BEDS_OF = {
    "hospitals.death_without_ward_bed": "hospitals.ward_beds_per_100k",
    "hospitals.death_without_intensive_care": "hospitals.intensive_care_beds_per_100k",
}
OF_NEW_DOSES = tuple(
    f"vaccination.{name}"
    for name in ("doses_per_100k", "priority", "refusal", "first_d", "last_day", "spells", "booster")
)
"""The other settings of the vaccine act on the doses of before day 0 too."""


class Occasions(NamedTuple):
    """The days on which a setting can act, what is so on the other days, and how to give it more."""

    days: set[int]
    otherwise: str
    mend: str


def occasions_of(key: str, schedule: Schedule) -> Occasions | None:
    """None for a setting that can act on any day, or that itself decides a policy's days."""
    if key == "government.enforcement":
        reason = msg("no rule, isolation or quarantine is in force with a compliance between 0 and 1")
        return Occasions(_disobeyed_days(schedule), reason, msg("check the days of the rules"))
    if key == "behavior.fatigue":
        days = {day for own in RULE_KEYS.values() for day in schedule.due[own]}
        return Occasions(days, msg("there is no rule to tire of"), msg("check the days of the rules"))
    if kind := _OF_MEETINGS.get(key):
        days = working_days(schedule) if kind in SHUT_AT_WEEKENDS else set(range(schedule.scenario.days))
        reason = msg("every place of that kind is shut or empty")
        return Occasions(days - shut_days(kind, schedule), reason, msg("ease the rule that shuts them"))
    if beds := _BEDS_OF.get(key):
        days = {day for span, current in schedule.spans if current.value(beds) is not None for day in span}
        return Occasions(days, left_out(f"{beds}"), msg("set that"))
    policy = policy_of(key)
    if not policy or key.endswith((".enabled", ".first_day", ".last_day", "spells")):
        return None
    earlier = policy == "vaccination" and schedule.scenario.vaccination.has_earlier_doses
    if earlier and not key.startswith(OF_NEW_DOSES):
        return None
    days, mend = set(schedule.due[policy]), msg("check the days of {policy}", policy=policy)
    if key == "rules.essential_only.errands" and (shut := days & shut_days("shop", schedule)):
        reason = msg("rule 4 shuts every shop whenever rule 1 is in force")
        return Occasions(days - shut, reason, msg("take shop out of rules.closed_places.kinds"))
    if key == "tracing.school" and working_days(schedule) <= shut_days("school", schedule):
        return Occasions(set(), msg("every school is shut or empty"), msg("ease the rule that shuts them"))
    if key in ("tracing.house", "tracing.school", "tracing.work"):
        lag = max(schedule.values("tracing.delay_days"))
        days &= _with_aftermath("testing", lag, schedule)
        return Occasions(days, msg("no case is traced"), msg("check the days of testing and tracing"))
    if key.startswith((*OF_EVERY_DOSE, "vaccination.delay_days")) and days:
        days = set(range(min(days), schedule.scenario.days))
    elif key.startswith(OF_ORDERS_GIVEN):
        days = _days_of_orders(policy, schedule)
    return Occasions(days, msg("{policy} is not in force", policy=policy), mend)


def working_days(schedule: Schedule) -> set[int]:
    """The run's Mondays to Fridays."""
    first = schedule.scenario.start.weekday()
    return {day for day in range(schedule.scenario.days) if (first + day) % 7 < _SATURDAY}


def _days_of_orders(program: str, schedule: Schedule) -> set[int]:
    """The days of testing or tracing, and those on which its orders may go on."""
    lengths = schedule.values("testing.isolation_days") + schedule.values("tracing.quarantine_days")
    return _with_aftermath(program, max(lengths), schedule)


def _with_aftermath(program: str, lag: int, schedule: Schedule) -> set[int]:
    """A program's days, and those up to `lag` days after the results of each period's last tests."""
    due, end = schedule.due[program], schedule.scenario.days
    tail = max(schedule.values("testing.delay_days")) + lag
    last_days = [day for day in due if day + 1 not in due]
    return set(due).union(*(range(day, min(day + tail + 1, end)) for day in last_days))


def _disobeyed_days(schedule: Schedule) -> set[int]:
    tires = any(schedule.values("behavior.fatigue"))

    def is_partial(rule: Any) -> bool:
        return bool(rule.compliance and (tires or rule.compliance < 1))

    days = {day for key in RULE_KEYS.values() for day, rule in schedule.due[key].items() if is_partial(rule)}
    return days | _days_of_orders("testing", schedule) | _days_of_orders("tracing", schedule)
