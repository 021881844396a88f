"""Finds a campaign whose doses do not go where, or when, its author would expect."""

from collections.abc import Iterator
from itertools import groupby

from abm.scenario.city import ADULT_AGE, MAX_AGE, RETIREMENT_AGE
from abm.scenario.health import VaccinationSettings
from abm.scenario.people import GRADUATION_AGE
from abm.scenario.settings import Scenario
from abm.scenario.warnings.schedule import Schedule

_NEXT_TO_NONE = 0.03
"""A share of the willing. How many refuse is a matter of chance, so the end of the queue is not exact."""


def idle_vaccination(schedule: Schedule) -> Iterator[str]:
    """Of its priorities, its rounds and its delay."""
    scenario, days, terms = schedule.scenario, schedule.due["vaccination"], schedule.terms["vaccination"]
    for name, own in scenario.campaigns.items():
        for priority in own.priority if own.enabled else ():
            if reason := _why_idle(priority, own, scenario, f"campaigns.{name}"):
                yield f'"{priority}" in campaigns.{name}.priority {reason}.'
    if not any(own.doses_per_100k for own in terms):
        return
    for priority in dict.fromkeys(name for own in terms for name in own.priority):
        reasons = [_why_idle(priority, own, scenario) for own in terms if priority in own.priority]
        if all(reasons):
            yield f'"{priority}" in vaccination.priority {reasons[0]}.'
    if not any(
        schedule.values("vaccination.against_infection") + schedule.values("vaccination.against_severe")
    ):
        yield (
            "The vaccine has no effect: vaccination.against_infection and vaccination.against_severe are 0, "
            "so doses are counted but protect nobody. Raise one."
        )
    yield from _of_rounds(schedule)
    if (doses := sum(scenario.in_simulated(own.doses_per_100k) for own in days.values())) < 1:
        sample = f" at city.scale = {scenario.city.scale:,}" * (scenario.city.scale > 1)
        yield (
            f"vaccination.doses_per_100k comes to {doses:.2g} doses in the whole campaign for the "
            f"{scenario.city.simulated:,} people simulated{sample}, so some runs give none. Raise it."
        )
    if min(day + own.delay_days for day, own in days.items()) >= scenario.days:
        yield (
            f"No dose protects anyone before the run ends on day {scenario.days - 1}, because of "
            "vaccination.delay_days. Raise days, or begin earlier."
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
        return (
            f"has no effect on children: {key}.min_age is {terms.min_age}, so it reaches only the "
            "students of universities. Lower min_age"
        )
    if terms.min_age > oldest:
        return (
            f"has no effect: {key}.min_age is {terms.min_age}, and none of them is older than "
            f"{oldest}. Lower min_age"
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
        "ordinary": workers | {"the share of ordinary jobs": ordinary},
    }.get(priority) or workers | {f"people.{priority}_jobs": getattr(people, f"{priority}_jobs")}
    if lacking := [name for name, value in needed.items() if not value]:
        return f"has no effect: there is no such person, since {lacking[0]} is 0"
    if "age" in terms.priority[: terms.priority.index(priority)]:
        return 'comes after "age", so it only orders people of the same year of age. Put it first'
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
            yield (
                f"The vaccination from day {days[0]} gives few or no doses: all who are willing and of "
                "vaccination.min_age have had theirs by then, and nobody is dosed twice, so there are no "
                "boosters. For those, set vaccination.booster_after_days."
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
