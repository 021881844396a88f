"""Finds a named campaign that gives no dose, and earlier doses that cannot be as written."""

from collections.abc import Iterator

from abm.scenario.fields import each_decade
from abm.scenario.health import VaccinationSettings
from abm.scenario.warnings.phrases import no_effect, stated
from abm.scenario.warnings.schedule import Idle, Schedule
from abm.translation import msg


def idle_campaigns(schedule: Schedule) -> Idle:
    """`idle_policy.py` has the days of `[vaccination]`, whose settings can change."""
    scenario = schedule.scenario
    for key, own in scenario.all_campaigns.items():
        if not own.has_earlier_doses:
            yield (f"{key}.earlier_doses_days_ago",), stated(f"{key}.earlier_doses", 0)


def campaigns_in_vain(schedule: Schedule) -> Iterator[str]:
    """A sentence for each."""
    scenario = schedule.scenario
    for key, own in scenario.all_campaigns.items():
        shares, spells = each_decade(own.earlier_doses), scenario.spells_of(own)
        outside = [
            at for at, share in enumerate(shares) if share and not own.min_age - 9 <= 10 * at <= own.max_age
        ]
        if outside and isinstance(own.earlier_doses, tuple):
            yield msg(
                "{key}.earlier_doses has no effect at ages {youngest} to {oldest}, which are outside "
                "{key}.min_age and max_age. Widen those.",
                key=key,
                youngest=10 * outside[0],
                oldest=10 * outside[0] + 9,
            )
        if key == "vaccination":
            continue
        if any(scenario.day_number(day) < 0 for day in (own.first_day, *(first for first, *_ in own.spells))):
            yield msg(
                "{key} begins before the start, but those days do not count. Give its earlier_doses.", key=key
            )
        reason = (
            stated(f"{key}.enabled", "false")
            if not own.enabled
            else msg("it is in force on none of days 0 to {last}", last=scenario.days - 1)
            if not spells[0]
            else msg("{key}.doses_per_100k is 0, or {key}.refusal is 1", key=key)
            if not own.doses_per_100k or own.refusal == 1
            else why_nobody_is_due(key, own, schedule)
        )
        if reason and not any(shares):
            yield no_effect([key], reason)
    for age in range(0, 100, 10):
        offered = [own for own in scenario.all_campaigns.values() if own.min_age - 9 <= age <= own.max_age]
        if (
            total := sum(each_decade(own.earlier_doses)[age // 10] for own in offered if not own.districts)
        ) > 1.001:
            yield msg(
                "The earlier_doses sum to {total:g} from age {age}, so the last campaign gets fewer.",
                total=total,
                age=age,
            )
            break


def why_nobody_is_due(key: str, campaign: VaccinationSettings, schedule: Schedule) -> str | None:
    """The reason, if a campaign on these terms surely has nobody to call."""
    scenario = schedule.scenario
    if campaign.max_age < 60 and not any(scenario.city.age_shares()[campaign.min_age : campaign.max_age + 1]):
        return msg("nobody in city.age_pyramid is between {key}.min_age and max_age", key=key)
    if campaign.first_doses:
        return None
    if campaign.booster_after_days is None:
        return msg("{key}.first_doses is false, and booster_after_days is left out", key=key)
    dosed = [-own.earlier_doses_days_ago for own in scenario.all_campaigns.values() if own.has_earlier_doses]
    dosed += [day for day, own in schedule.due["vaccination"].items() if own.first_doses]
    dosed += [
        scenario.spells_of(own)[0].start
        for own in scenario.campaigns.values()
        if own.enabled and own.first_doses
    ]
    last_day = max(schedule.due[key]) if key == "vaccination" else scenario.spells_of(campaign)[-1].stop - 1
    if not dosed or min(dosed) + campaign.booster_after_days > last_day:
        return msg(
            "it gives only boosters, and on its days nobody's dose is as old as {key}.booster_after_days",
            key=key,
        )
    return None
