"""Refuses settings that are each in range but cannot hold together. Nothing here allocates a city."""

import re
from collections.abc import Iterator

from abm.errors import InputError
from abm.scenario.city import MAX_AGE
from abm.scenario.district_checks import contradictions_of_districts
from abm.scenario.districts import district_numbers
from abm.scenario.fields import as_typed, each_decade
from abm.scenario.settings import LIVE, PROGRAMS, RULE_KEYS, Scenario
from abm.translation import msg

MIN_M2_PER_PERSON = 0.2
"""Five people on a square metre is a crush."""
MAX_DENSITY_PER_KM2 = 1_000_000
_PRESENT_AT_ONCE = {"shop": 0.2, "leisure": 0.2, "open": 0.2}
"""Roughly the part of a place's regular visitors who are in it at its busiest."""
_READ_BY_CHECKS = r"\.(district|trigger\.|first_day|last_day|spells|against_)|_beds_|^vaccination\.m.._age"
LINKED = frozenset(key for key in LIVE if re.search(_READ_BY_CHECKS, key))
"""The settings that can change and that `policy_contradictions` reads. No other check reads one that can."""


def contradictions(scenario: Scenario) -> Iterator[str]:
    """A sentence for each contradiction."""
    if scenario.city.simulated < 1:
        yield msg("city.scale is {scale:,}, more than city.population. Lower it.", scale=scenario.city.scale)
        return
    yield from contradictions_of_districts(scenario.city)
    yield from _of_city(scenario)
    yield from _of_crowding(scenario)
    if any(scenario.city.age_pyramid):
        yield from _of_disease(scenario)
    yield from _of_group("first_cases", scenario)
    yield from policy_contradictions(scenario)


def policy_contradictions(scenario: Scenario) -> Iterator[str]:
    """Those that a change during the run can bring about."""
    for key in RULE_KEYS.values():
        rule = scenario.value(key)
        if rule.districts:
            yield from _of_districts_bound(key, scenario)
        if rule.district_spells:
            yield from _of_districts_bound(key, scenario, "district_spells")
        if rule.districts and rule.district_spells:
            yield msg(
                "{key}.districts and {key}.district_spells both choose districts. Set one of them to [].",
                key=key,
            )
        trigger = rule.trigger
        if trigger.signal and trigger.on is None:
            yield msg(
                "{key}.trigger.signal is given, so give {key}.trigger.on, at which the rule starts.", key=key
            )
        if trigger.on is not None and trigger.off is not None and trigger.off > trigger.on:
            yield msg(
                "{key}.trigger.off is {off}, but it cannot be above trigger.on ({on}).",
                key=key,
                off=as_typed(trigger.off),
                on=as_typed(trigger.on),
            )
        if trigger.signal in ("ward_load", "intensive_care_load"):
            beds = f"hospitals.{trigger.signal.removesuffix('_load')}_beds_per_100k"
            if scenario.value(beds) is None:
                yield msg(
                    "{key}.trigger.signal is {signal}, which needs beds to count. Set {beds}.",
                    key=key,
                    signal=trigger.signal,
                    beds=beds,
                )
            elif (trigger.on or 0) > 10:
                yield msg(
                    "{key}.trigger.on is {on}, but a load of 1 is full. For 70 %, write 0.7.",
                    key=key,
                    on=as_typed(trigger.on),
                )
    for key, vaccine in scenario.all_campaigns.items():
        yield from _of_group(key, scenario)
        if vaccine.against_severe < vaccine.against_infection:
            yield msg(
                "{key}.against_severe is {severe}, but it includes the infections prevented. Raise it "
                "to at least {key}.against_infection ({infection}).",
                key=key,
                severe=as_typed(vaccine.against_severe),
                infection=as_typed(vaccine.against_infection),
            )
    for key in (*RULE_KEYS.values(), *PROGRAMS, *list(scenario.all_campaigns)[1:]):
        rule = scenario.value(key)
        for name, spells in rule.spell_lists.items():
            for first, *last in spells:
                if last and scenario.day_number(last[0]) < scenario.day_number(first):
                    yield msg(
                        "{key}.{name} has one that ends ({last}) before it begins ({first}).",
                        key=key,
                        name=name,
                        last=str(last[0]),
                        first=str(first),
                    )
        if rule.last_day is None or "first_day" not in rule.model_fields_set:
            continue
        if scenario.day_number(rule.last_day) < scenario.day_number(rule.first_day):
            yield msg(
                "{key}.last_day ({last}) is before its first_day ({first}).",
                key=key,
                last=str(rule.last_day),
                first=str(rule.first_day),
            )


def _of_group(key: str, scenario: Scenario) -> Iterator[str]:
    """Of a section that chooses people by age and district."""
    group = scenario.value(key)
    if group.districts:
        yield from _of_districts_bound(key, scenario)
    if group.max_age < group.min_age:
        yield msg(
            "{key}.max_age is {max_age}, below {key}.min_age ({min_age}). Lower min_age.",
            key=key,
            max_age=group.max_age,
            min_age=group.min_age,
        )


def _of_districts_bound(key: str, scenario: Scenario, name: str = "districts") -> Iterator[str]:
    last, listed = scenario.city.n_districts - 1, scenario.value(f"{key}.{name}")
    named = listed if name == "districts" else [own[0] for own in listed]
    try:
        highest = max(district_numbers(named, scenario.city.district_names, f"{key}.{name}"))
    except InputError as error:
        yield str(error)
    else:
        if highest > last:
            yield msg(
                "{key}.{name} has {highest}, but the districts are numbered 0 to {last}.",
                key=key,
                name=name,
                highest=highest,
                last=last,
            )


def _of_city(scenario: Scenario) -> Iterator[str]:
    city, people = scenario.city, scenario.people
    if sum(city.age_pyramid) <= 0:
        yield msg("city.age_pyramid has nobody in it. Give at least one band a value above 0.")
    if (len(city.age_pyramid) - 1) * city.age_band_years > MAX_AGE + 1:
        yield msg(
            "city.age_pyramid has {bands} bands of {years} years, which run past age 100. Set "
            "city.age_band_years to their width.",
            bands=len(city.age_pyramid),
            years=city.age_band_years,
        )
    if city.household_sizes is not None:
        sizes = [size for size, houses in enumerate(city.household_sizes, 1) if houses > 0]
        if not sizes:
            yield msg("city.household_sizes has no house in it. Give at least one size a value above 0.")
        elif not sizes[0] <= city.inhabitants_per_house <= sizes[-1]:
            yield msg(
                "city.inhabitants_per_house is {inhabitants}, but city.household_sizes only has houses "
                "of {smallest} to {largest}. Leave one of the two out.",
                inhabitants=as_typed(city.inhabitants_per_house),
                smallest=sizes[0],
                largest=sizes[-1],
            )
    if city.n_closed_places > max(city.population, city.usual_closed_places):
        yield msg(
            "city.closed_places is {places:,}, more than the {population:,} people. Lower it, or leave "
            "it out.",
            places=city.closed_places,
            population=city.population,
        )
    jobs = people.essential_jobs + people.informal_jobs + people.remote_jobs
    if jobs > 1 + 1e-9:
        yield msg(
            "people.essential_jobs, people.informal_jobs and people.remote_jobs sum to {total:g}, but "
            "they are parts of all jobs. Lower them to a sum of at most 1.",
            total=jobs,
        )
    if people.employment and not any(people.employment_by_age):
        yield msg("people.employment_by_age is 0 at every age. Raise one, or set people.employment = 0.")
    if city.n_closed_places and not any(kind.places for kind in scenario.places.closed().values()):
        yield msg("every places.KIND.places is 0. Raise one, or set city.closed_places = 0.")


def _of_crowding(scenario: Scenario) -> Iterator[str]:
    city, places = scenario.city, scenario.places
    density = city.population / city.area_km2
    if density > MAX_DENSITY_PER_KM2:
        yield msg(
            "city.size_km2 is {area}, which puts {density:,.0f} people on each km²; the limit is "
            "{limit:,}. Raise it, or leave it out.",
            area=as_typed(city.area_km2),
            density=density,
            limit=MAX_DENSITY_PER_KM2,
        )
        return
    if places.house.floor_m2_per_person * scenario.house_floor_scale < MIN_M2_PER_PERSON:
        yield msg("houses are too crowded to hold their people. Raise places.house.floor_m2_per_person.")
    for name, kind in places.closed().items():
        m2 = kind.floor_m2_per_person * scenario.closed_floor_scale / _PRESENT_AT_ONCE.get(name, 1)
        if kind.places and 0 < m2 < MIN_M2_PER_PERSON:
            yield msg(
                "city.closed_places is {places:,} for {population:,} people, which puts {crowding:,.1f} "
                "people on each m² of a {name}: no building holds such crowding. Raise it (usual: "
                "{usual:,}), or places.{name}.floor_m2_per_person.",
                places=city.n_closed_places,
                population=city.population,
                crowding=1 / m2,
                name=name,
                usual=city.usual_closed_places,
            )
            break
    open_m2 = city.free_area * 1e6 / density / _PRESENT_AT_ONCE["open"]
    if 0 < open_m2 < MIN_M2_PER_PERSON:
        yield msg(
            "city.free_area is {free_area}, which puts {crowding:,.1f} people on each m² of open "
            "places: no square holds such crowding. Raise it or city.size_km2, or set it to 0 for none.",
            free_area=as_typed(city.free_area),
            crowding=1 / open_m2,
        )


def _of_disease(scenario: Scenario) -> Iterator[str]:
    disease, population = scenario.disease, scenario.city.population
    by_decade, ages = each_decade(disease.initially_immune), scenario.city.age_shares()
    immune = round(population * sum(share * by_decade[age // 10] for age, share in enumerate(ages)))
    if disease.initial_infections > population - immune:
        said = (
            msg(
                "disease.initial_infections is {value:,}, but the city has only {people:,} people who are "
                "not immune. Lower it."
            )
            if immune
            else msg(
                "disease.initial_infections is {value:,}, but the city has only {people:,} people. Lower it."
            )
        )
        yield msg(said, value=disease.initial_infections, people=population - immune)
    for milder, graver in (("symptoms", "hospital"), ("hospital", "intensive_care"), ("hospital", "death")):
        risks = zip(getattr(disease, f"{milder}_by_age"), getattr(disease, f"{graver}_by_age"), strict=True)
        for decade, (mild, grave) in enumerate(risks):
            if grave > mild:
                yield msg(
                    "disease.{graver}_by_age is {grave} from age {age}, above disease.{milder}_by_age "
                    "({mild}). Both are per infection, so it cannot be.",
                    graver=graver,
                    grave=as_typed(grave),
                    age=10 * decade,
                    milder=milder,
                    mild=as_typed(mild),
                )
                break
