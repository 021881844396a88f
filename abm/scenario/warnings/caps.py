"""Finds settings that take effect, but not as written: another setting caps them or overrides them."""

import math
from collections.abc import Iterator
from itertools import pairwise
from statistics import NormalDist

from abm.scenario.city import ADULT_AGE, RETIREMENT_AGE
from abm.scenario.fields import as_typed
from abm.scenario.people import FIRST_BAND_OF_WORK, GRADUATION_AGE, YEARS_A_BAND, PeopleSettings
from abm.scenario.presets import PRESETS
from abm.scenario.settings import RULE_KEYS, Scenario
from abm.scenario.warnings.schedule import Schedule
from abm.translation import in_words, msg

BEDS = ("hospitals.ward_beds_per_100k", "hospitals.intensive_care_beds_per_100k")
FREE_PERIODS = 18
"""Those of a worker's or a pupil's week: four a day, less two on each of five days."""
LONGEST_DAYS = 365
_AT_LEAST_A_DAY = ("incubation", "illness", "to_hospital", "ward", "intensive_care", "to_death")
_LARGE_CIRCLE, _MOST_GATHERINGS = 8, 3.5
"""In circles of so many families or more, about so many gatherings a week can be attended."""
_SLACK = 1.1
"""A cap that takes less than about a tenth of what was asked for is not worth a warning."""
_TOO_FEW_TESTS = msg(
    "testing.{name} is {value}, which needs {needed:,.6g} tests a day per 100,000 people, but "
    "testing.tests_per_100k caps them at {most:,.6g}. Raise that."
)
_TOO_FEW_TESTS_FOR_BOTH = msg(
    "testing.{name} is {value}, which, with testing.other_illness, needs {needed:,.6g} tests a day per "
    "100,000 people, but testing.tests_per_100k caps them at {most:,.6g}. Raise that."
)


def capped_settings(schedule: Schedule) -> Iterator[str]:
    """A sentence for each."""
    factors = ("disease.severity", "disease.admission_factor")
    gravest = max(
        (current for _, current in schedule.spans), key=lambda own: math.prod(map(own.value, factors))
    )
    if not schedule.scenario.fitted.closeness:  # Such a fit drew the factors, and its runs had these caps.
        yield from _of_risks(gravest)
        yield from _of_care(schedule)
    yield from _of_durations(schedule)
    yield from _of_virus(schedule)
    yield from _of_tests(schedule)
    yield from _of_visits(schedule)
    yield from _of_beds(schedule)
    yield from _of_city(schedule.scenario)


def _of_risks(scenario: Scenario) -> Iterator[str]:
    """Nobody is admitted without symptoms, so no factor takes a risk above the share with symptoms."""
    disease, shares = scenario.disease, scenario.city.age_shares()
    if not disease.recovery:
        return
    mean, chronic = {}, {}  # By age: the risk of hospital, as a multiple of its cap.
    for decade, symptoms in enumerate(disease.symptoms_by_age):
        age, prevalence = 10 * decade, scenario.people.chronic_by_age[decade]
        if symptoms and any(shares[age : age + 10]):
            mean[age] = (
                disease.hospital_by_age[decade] * disease.severity * disease.admission_factor / symptoms
            )
            relative = disease.chronic_risk / (1 + prevalence * (disease.chronic_risk - 1))
            chronic[age] = mean[age] * (relative if prevalence else 1)
    factors = {f"variants.{name}.severity": own.severity for name, own in scenario.variants.items()}
    if disease.immunity_days or any(own.immune_escape for own in scenario.variants.values()):
        factors["disease.reinfection_severity"] = disease.reinfection_severity
    cause = "disease.admission_factor" if disease.admission_factor > disease.severity else "disease.severity"
    asked = {cause: mean, "disease.chronic_risk": chronic}
    asked |= {
        key: {age: min(own, 1) * factor for age, own in mean.items()} for key, factor in factors.items()
    }
    for key, risks in asked.items():
        over = [age for age, risk in risks.items() if risk > 1.01]
        matters = max(risks.values(), default=0) > _SLACK
        if matters and not (key == "disease.chronic_risk" and max(mean.values()) > _SLACK):
            yield msg(
                "{key} is {value}, but it does not act in full at ages {youngest} to {oldest}: nobody "
                "is admitted without symptoms, so the risk of hospital stops at "
                "disease.symptoms_by_age. Lower it, or raise that.",
                key=key,
                value=as_typed(scenario.value(key)),
                youngest=over[0],
                oldest=over[-1] + 9,
            )


def _of_care(schedule: Schedule) -> Iterator[str]:
    """Deaths that outgrow the admissions happen at home."""
    current = max(
        (own for _, own in schedule.spans),
        key=lambda own: own.disease.death_factor / (own.disease.admission_factor or 1e-9),
    )
    disease = current.disease
    for decade, (hospital, death) in enumerate(
        zip(disease.hospital_by_age, disease.death_by_age, strict=True)
    ):
        if death * disease.death_factor > hospital * disease.admission_factor * _SLACK:
            yield msg(
                "disease.death_factor ({deaths}) and disease.admission_factor ({admissions}) give more "
                "deaths than admissions from age {age}. The deaths beyond them happen at home, whatever "
                "disease.death_at_home says.",
                deaths=as_typed(disease.death_factor),
                admissions=as_typed(disease.admission_factor),
                age=10 * decade,
            )
            return
    if disease.death_on_ward_by_age == PRESETS[disease.preset]["death_on_ward_by_age"].value:
        return
    for decade, on_ward in enumerate(disease.death_on_ward_by_age):
        in_hospital = disease.death_by_age[decade] * disease.death_factor * (1 - disease.death_at_home)
        if (
            in_hospital * (1 - on_ward)
            > disease.intensive_care_by_age[decade] * disease.admission_factor * _SLACK
        ):
            yield msg(
                "disease.death_on_ward_by_age is {on_ward} from age {age}, but more die on the ward: "
                "too few enter intensive care for the rest to die there. Raise "
                "disease.intensive_care_by_age.",
                on_ward=as_typed(on_ward),
                age=10 * decade,
            )
            return


def _of_durations(schedule: Schedule) -> Iterator[str]:
    disease, usual = schedule.scenario.disease, schedule.usual
    excess = disease.presymptomatic_days - disease.incubation_days + 1
    of_preset = max(usual["disease.presymptomatic_days"] - usual["disease.incubation_days"] + 1, 0)
    if excess - of_preset > (_SLACK - 1) * disease.presymptomatic_days:
        yield msg(
            "disease.presymptomatic_days is {value}, but disease.incubation_days ({incubation}) caps it "
            "at {cap:g} on average: nobody is infectious before the day after their infection. Lower "
            "it, or lengthen the incubation.",
            value=as_typed(disease.presymptomatic_days),
            incubation=as_typed(disease.incubation_days),
            cap=disease.incubation_days - 1,
        )
    for name in _AT_LEAST_A_DAY:
        mean, sd = (getattr(disease, f"{name}{part}_days") for part in ("", "_sd"))
        if abs((met := mean_within_limits(mean, sd)) / mean - 1) > 0.1:
            yield msg(
                "disease.{name}_days is {mean}, but it comes to {met:.3g} on average: with "
                "disease.{name}_sd_days = {sd}, many would fall outside the limits of 1 to {longest} "
                "days. Lower the standard deviation.",
                name=name,
                mean=as_typed(mean),
                met=met,
                sd=as_typed(sd),
                longest=LONGEST_DAYS,
            )


def mean_within_limits(mean: float, sd: float) -> float:
    """The mean of a lognormal time that is held between a day and `LONGEST_DAYS`."""
    spread = math.sqrt(math.log1p((sd / mean) ** 2))
    if not spread:
        return mean

    def beyond(days: float) -> float:
        upper = math.log(mean / days) / spread + spread / 2
        return mean * NormalDist().cdf(upper) - days * NormalDist().cdf(upper - spread)

    return 1 + beyond(1) - beyond(LONGEST_DAYS)


def _of_virus(schedule: Schedule) -> Iterator[str]:
    scenario = schedule.scenario
    disease = scenario.disease
    if disease.r0 is not None and disease.transmissibility != schedule.usual["disease.transmissibility"]:
        yield msg("disease.transmissibility has no effect: it is solved for, because disease.r0 is given.")
    for (earlier, one), (later, other) in pairwise(scenario.arrivals):
        if other.immune_escape and scenario.day_number(one.first_day) == scenario.day_number(other.first_day):
            yield msg(
                "The variants {earlier} and {later} arrive on one day, so {later} counts as the later "
                "by its name: it can reinfect those who had {earlier}, and not the reverse.",
                earlier=earlier,
                later=later,
            )
    for name, days in schedule.importing_days().items():
        variant = scenario.variants.get(name)
        if variant and variant.initial_infections > scenario.city.population:
            yield msg(
                "variants.{name}.initial_infections is {value:,}, but city.population caps it at "
                "{population:,}. Lower it.",
                name=name,
                value=variant.initial_infections,
                population=scenario.city.population,
            )
        elif variant and not variant.initial_infections and not any(schedule.imports[days.start : days.stop]):
            yield msg(
                "The variant {name} never arrives: variants.{name}.initial_infections is 0, and no case "
                "is imported while it is the latest. Raise that, or disease.imports_per_day.",
                name=name,
            )


def _of_tests(schedule: Schedule) -> Iterator[str]:
    disease, terms = (
        schedule.scenario.disease,
        [own for own in schedule.terms["testing"] if own.tests_per_100k],
    )
    for name in ("screening", "other_illness"):
        for own in terms if f"testing.{name}" in schedule.altered else ():
            asking = 100_000 * (own.other_illness + own.screening * (name == "screening"))
            if getattr(own, name) and asking > own.tests_per_100k * _SLACK:
                said = (
                    _TOO_FEW_TESTS_FOR_BOTH
                    if name == "screening" and own.other_illness > 0
                    else _TOO_FEW_TESTS
                )
                yield msg(
                    said,
                    name=name,
                    value=as_typed(getattr(own, name)),
                    needed=asking,
                    most=own.tests_per_100k,
                )
                break
    if late := [
        own
        for own in terms
        if disease.recovery and own.symptomatic and own.ask_after_days >= max(disease.illness_days, 2)
    ]:
        yield msg(
            "testing.ask_after_days is {value}, but disease.illness_days is {illness}, so most cases "
            "are well again and never ask for a test. Lower it.",
            value=late[0].ask_after_days,
            illness=as_typed(disease.illness_days),
        )
    most = 7 * max((own.tests_per_100k for own in terms), default=math.inf)
    for key in RULE_KEYS.values():
        levels = [own.trigger.on for own in schedule.terms[key] if own.trigger.signal == "cases"]
        if levels and min(levels) > most:
            yield msg(
                "{key}.trigger.on is {level:,.6g} cases a week, but testing.tests_per_100k allows only "
                "{most:,.6g} tests a week, so it takes the cases found in hospital to reach it. Lower "
                "it, or test more.",
                key=key,
                level=min(levels),
                most=most,
            )


def _of_visits(schedule: Schedule) -> Iterator[str]:
    scenario = schedule.scenario
    places = {
        name: scenario.city.n_closed_places * scenario.value(f"places.{name}.places")
        for name in ("shop", "leisure")
    }
    keys = [
        f"behavior.{name}_visits"
        for name, some in (places | {"open": scenario.city.free_area}).items()
        if some
    ]
    if (most := max(sum(map(current.value, keys)) for _, current in schedule.spans)) > FREE_PERIODS * _SLACK:
        yield msg(
            "{keys} sum to {total:g} a week, but a worker has only {periods} free periods, so fewer "
            "visits are made. Lower them.",
            keys=in_words(keys),
            total=most,
            periods=FREE_PERIODS,
        )
    families, most = scenario.places.visit.families, max(schedule.values("behavior.house_visits"))
    if families >= _LARGE_CIRCLE and most > _MOST_GATHERINGS * _SLACK:
        yield msg(
            "behavior.house_visits is {value}, but a circle holds only one gathering in a period, so "
            "people attend fewer. Lower it, or raise places.visit.contact instead.",
            value=as_typed(most),
        )


def _of_beds(schedule: Schedule) -> Iterator[str]:
    """In a whole city. `sample.py` has those of a sample."""
    scenario, people = schedule.scenario, schedule.scenario.city.simulated
    for key in BEDS if scenario.city.scale == 1 else ():
        if rates := [rate for rate in schedule.values(key) if rate and not scenario.per_100k(rate)]:
            yield msg(
                "{key} is {value}, which comes to no whole bed for {people:,} people. One bed is "
                "{rate:.4g} per 100,000. Raise it, or leave it out for no limit.",
                key=key,
                value=as_typed(rates[0]),
                people=people,
                rate=100000 / people,
            )


def _of_city(scenario: Scenario) -> Iterator[str]:
    city = scenario.city
    if city.n_houses > sum(city.age_shares()[ADULT_AGE:]) * city.population + 1:
        yield msg(
            "city.age_pyramid has too few adults for {houses:,} houses, so some children are replaced "
            "by adults. Raise city.inhabitants_per_house to keep the pyramid.",
            houses=city.n_houses,
        )
    if sizes := city.household_sizes:
        mean = sum(size * houses for size, houses in enumerate(sizes, 1)) / sum(sizes)
        if abs(city.inhabitants_per_house / mean - 1) > 0.05:
            yield msg(
                "city.household_sizes has a mean of {mean:.3g}, but it is shifted to meet "
                "city.inhabitants_per_house ({inhabitants}). To keep it, leave that out.",
                mean=mean,
                inhabitants=as_typed(city.inhabitants_per_house),
            )
    people, shares = scenario.people, city.age_shares()
    liking = [
        people.employment_by_age[(age - FIRST_BAND_OF_WORK) // YEARS_A_BAND]
        for age in range(ADULT_AGE, RETIREMENT_AGE)
    ]
    weighted = [share * own for share, own in zip(shares[ADULT_AGE:RETIREMENT_AGE], liking, strict=True)]
    young = GRADUATION_AGE - ADULT_AGE
    working = (
        people.employment
        * sum(shares[ADULT_AGE:RETIREMENT_AGE])
        * sum(weighted[:young])
        / (sum(weighted) or 1)
    )
    free = max(1 - working / (sum(shares[ADULT_AGE:GRADUATION_AGE]) or 1), 0)
    if people.university > free * _SLACK and people.university != PeopleSettings().university:
        yield msg(
            "people.university is {value}, but only about {free:.2f} of those aged 18 to 24 have no "
            "job, and students are taken from those. Lower it, or the first two of "
            "people.employment_by_age.",
            value=as_typed(people.university),
            free=free,
        )
    wanted = [name for name, kind in scenario.places.closed().items() if kind.places]
    if 0 < city.n_closed_places < len(wanted):
        missing = in_words(wanted[city.n_closed_places :], alternatives=True)
        yield msg(
            "city.closed_places is {places}, too few for every kind: there is no {missing}.",
            places=city.closed_places,
            missing=missing,
        )
