"""Finds a campaign whose doses do not go where, or when, its author would expect."""

from collections.abc import Iterator
from itertools import groupby

from abm.scenario.city import ADULT_AGE, MAX_AGE, RETIREMENT_AGE
from abm.scenario.health import VaccinationSettings
from abm.scenario.people import GRADUATION_AGE
from abm.scenario.settings import Scenario
from abm.scenario.warnings.schedule import Schedule
from abm.translation import msg

_NEXT_TO_NONE = 0.03
"""A share of the willing. How many refuse is a matter of chance, so the end of the queue is not exact."""
_NO_DOSE = msg(
    "vaccination.doses_per_100k comes to {doses:.2g} doses in the whole campaign for the {people:,} people "
    "simulated, so some runs give none. Raise it."
)
_NO_DOSE_IN_A_SAMPLE = msg(
    "vaccination.doses_per_100k comes to {doses:.2g} doses in the whole campaign for the {people:,} people "
    "simulated at city.scale = {scale}, so some runs give none. Raise it."
)


def idle_vaccination(schedule: Schedule) -> Iterator[str]:
    """Of its priorities, its rounds and its delay."""
    scenario, days, terms = schedule.scenario, schedule.due["vaccination"], schedule.terms["vaccination"]
    for name, own in scenario.campaigns.items():
        for priority in own.priority if own.enabled else ():
            if warning := _why_idle(priority, own, scenario, f"campaigns.{name}"):
                yield warning
    if not any(own.doses_per_100k for own in terms):
        return
    for priority in dict.fromkeys(name for own in terms for name in own.priority):
        found = [_why_idle(priority, own, scenario) for own in terms if priority in own.priority]
        if all(found):
            yield str(found[0])
    if not any(
        schedule.values("vaccination.against_infection") + schedule.values("vaccination.against_severe")
    ):
        yield msg(
            "The vaccine has no effect: vaccination.against_infection and vaccination.against_severe "
            "are 0, so doses are counted but protect nobody. Raise one."
        )
    yield from _of_rounds(schedule)
    if (doses := sum(scenario.in_simulated(own.doses_per_100k) for own in days.values())) < 1:
        said = _NO_DOSE_IN_A_SAMPLE if scenario.city.scale > 1 else _NO_DOSE
        yield msg(said, doses=doses, people=scenario.city.simulated, scale=scenario.city.scale)
    if min(day + own.delay_days for day, own in days.items()) >= scenario.days:
        yield msg(
            "No dose protects anyone before the run ends on day {last}, because of "
            "vaccination.delay_days. Raise days, or begin earlier.",
            last=scenario.days - 1,
        )


def _why_idle(
    priority: str, terms: VaccinationSettings, scenario: Scenario, key: str = "vaccination"
) -> str | None:
    if priority == "age":
        return None
    people, hospital = scenario.people, scenario.places.hospital
    oldest = {"pupil": ADULT_AGE - 1, "chronic": MAX_AGE}.get(priority, RETIREMENT_AGE - 1)
    if (
        terms.min_age > oldest
        and priority == "pupil"
        and people.university
        and terms.min_age < GRADUATION_AGE
    ):
        return msg(
            '"{priority}" in {key}.priority has no effect on children: {key}.min_age is {min_age}, so it '
            "reaches only the students of universities. Lower min_age.",
            priority=priority,
            key=key,
            min_age=terms.min_age,
        )
    if terms.min_age > oldest:
        return msg(
            '"{priority}" in {key}.priority has no effect: {key}.min_age is {min_age}, and none of them is '
            "older than {oldest}. Lower min_age.",
            priority=priority,
            key=key,
            min_age=terms.min_age,
            oldest=oldest,
        )
    ordinary = round(1 - people.essential_jobs - people.informal_jobs - people.remote_jobs, 9)
    workers = {"city.closed_places": scenario.city.n_closed_places, "people.employment": people.employment}
    needed: dict[str, float] = {
        "chronic": {"people.chronic_by_age": max(people.chronic_by_age)},
        "pupil": {
            "people.schooling": people.schooling + people.preschool + people.university,
            "places.school.places": scenario.places.school.places,
        },
        "hospital_staff": workers
        | {"places.hospital.places": hospital.places, "places.hospital.jobs": hospital.jobs},
        "ordinary": workers | {msg("the share of ordinary jobs"): ordinary},
    }.get(priority) or workers | {f"people.{priority}_jobs": getattr(people, f"{priority}_jobs")}
    if lacking := [name for name, value in needed.items() if not value]:
        return msg(
            '"{priority}" in {key}.priority has no effect: there is no such person, since {lacking} is 0.',
            priority=priority,
            key=key,
            lacking=lacking[0],
        )
    if "age" in terms.priority[: terms.priority.index(priority)]:
        return msg(
            '"{priority}" in {key}.priority comes after "age", so it only orders people of the same year of '
            "age. Put it first.",
            priority=priority,
            key=key,
        )
    return None


def _of_rounds(schedule: Schedule) -> Iterator[str]:
    """Follows the queue by age, to find a round or a new rate of doses that has nobody left to call."""
    shares = schedule.scenario.city.age_shares()
    dosed = [0.0] * len(shares)
    previous: tuple[int, VaccinationSettings] | None = None
    numbered = enumerate(schedule.due["vaccination"].items())
    for _, stretch in groupby(numbered, key=lambda own: (own[1][0] - own[0], id(own[1][1]))):
        days = [day for _, (day, _) in stretch]
        terms = schedule.due["vaccination"][days[0]]
        if terms.booster_after_days or terms.districts:
            return
        if not terms.doses_per_100k:
            continue
        willing = [
            share * (1 - terms.refusal) * (terms.min_age <= age <= terms.max_age)
            for age, share in enumerate(shares)
        ]
        waiting = [max(own - done, 0) for own, done in zip(willing, dosed, strict=True)]
        anew = previous and (previous[0] < days[0] - 1 or _renews(previous[1], terms))
        if anew and sum(waiting) < _NEXT_TO_NONE * sum(willing):
            yield msg(
                "The vaccination from day {day} gives few or no doses: all who are willing and of "
                "vaccination.min_age have had theirs by then, and nobody is dosed twice, so there are "
                "no boosters. For those, set vaccination.booster_after_days.",
                day=days[0],
            )
            return
        supply = len(days) * terms.doses_per_100k / 100_000
        # Hospital staff are too few to disturb an order by age.
        by_age = [own for own in terms.priority if own != "hospital_staff"][:1] == ["age"]
        part = min(supply / (sum(waiting) or 1), 1)
        for age in reversed(range(len(shares))):
            given = min(waiting[age], supply) if by_age else waiting[age] * part
            dosed[age] += given
            supply -= given
        previous = days[-1], terms


def _renews(before: VaccinationSettings, after: VaccinationSettings) -> bool:
    return after.doses_per_100k > before.doses_per_100k or after.first_day != before.first_day
