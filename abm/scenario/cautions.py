"""Finds settings that cannot take effect, or not as written.

A setting counts only where it differs from its default, so that a file which spells out every value
draws the same warnings as the short one that it came from.
"""

from collections.abc import Iterator
from itertools import pairwise

from abm.scenario.city import ADULT_AGE
from abm.scenario.idle_policy import Due, idle_policy
from abm.scenario.overrides import validate
from abm.scenario.places import CLOSED_KINDS
from abm.scenario.settings import SETTINGS, Scenario, flatten
from abm.scenario.timeline import changes_by_day, days_due, stages

_HOSPITAL_COURSE = tuple(
    f"disease.{name}" for name in ("to_", "ward_", "intensive_care_", "hospital_by_age", "death_by_age")
)
_RISKS = ("disease.severity", "disease.chronic_risk")
_JOBS = ("people.essential_jobs", "people.informal_jobs", "people.remote_jobs", "rules.essential_only.jobs")
_WHOLE_THINGS = {
    "hospitals.ward_beds_per_100k": "bed",
    "hospitals.intensive_care_beds_per_100k": "bed",
    "testing.tests_per_100k": "test",
}
_LEAST_SIMULATED, _LEAST_SEEDS, _SEEDING_DAYS = 10_000, 10, 14
_OF_EVERY_DOSE = [f"vaccination.{name}" for name in ("against_infection", "against_severe", "half_life_days")]
_VISITS = {
    "shop": "behavior.shop_visits",
    "leisure": "behavior.leisure_visits",
    "open": "behavior.open_visits",
}


def cautions(scenario: Scenario) -> list[str]:
    """A sentence for each thing that the author should know."""
    timeline = [current for day, current in stages(scenario) if day < scenario.days]
    default = validate({"disease": {"preset": scenario.disease.preset}})
    usual = flatten(default.model_dump())
    dumps = [flatten(current.model_dump(exclude={"changes", "ensemble"})) for current in timeline]
    altered = [key for key in dumps[0] if any(values[key] != usual.get(key) for values in dumps)]
    due = days_due(scenario)
    found = []
    for prefixes, reason in (*_idle_settings(scenario), *idle_policy(timeline, due)):
        if idle := [key for key in altered if key.startswith(prefixes)]:
            found.append(f"{', '.join(idle)} {'has' if len(idle) == 1 else 'have'} no effect: {reason}.")
            altered = [key for key in altered if key not in idle]
    return [*found, *_of_changes(scenario, due), *_of_city(scenario), *_of_sample(scenario)]


def _idle_settings(scenario: Scenario) -> Iterator[tuple[tuple[str, ...], str]]:
    city, disease = scenario.city, scenario.disease
    if not disease.recovery:
        course = (*_HOSPITAL_COURSE, *_RISKS, "disease.immunity_", "hospitals.")
        if disease.r0 is None:
            course += ("disease.illness_", "disease.fall_days")
        yield course, "disease.recovery is false, so nobody is admitted, recovers or dies"
    elif disease.severity == 0:
        yield (*_HOSPITAL_COURSE, "disease.chronic_risk"), "disease.severity is 0"
    if disease.immunity_days is None:
        yield ("disease.immunity_sd_days",), "disease.immunity_days is left out"
        if not any(variant.immune_escape for variant in scenario.variants.values()):
            yield ("disease.reinfection_severity",), "nobody can be infected twice"
    for name, variant in scenario.variants.items():
        if scenario.day_number(variant.first_day) >= scenario.days:
            yield (f"variants.{name}.",), f"the run ends on day {scenario.days - 1}"
    if disease.airborne_share == 0:
        air = [key for key in SETTINGS if key.endswith(("ceiling_m", "changes_per_hour", "decay_per_hour"))]
        yield (*air, "measures.ventilation."), "disease.airborne_share is 0"
    if min(disease.symptoms_by_age) == 1:
        yield ("disease.asymptomatic_infectiousness",), "everyone infected has symptoms"
    if city.size_km2 is None:
        yield ("places.density_elasticity",), "with city.size_km2 left out the density is the usual one"
    if city.district_deprivation:
        yield ("city.inequality",), "city.district_deprivation is given"
    elif city.n_districts == 1:
        yield ("city.inequality", "costs.income_gap"), "there is one district"
    elif city.inequality == 0:
        yield ("costs.income_gap",), "city.inequality is 0"
    if city.free_area == 0:
        yield ("places.open.", _VISITS["open"], "rules.open_places."), "city.free_area is 0"
    if city.closed_places == 0:
        unused = (*(f"places.{kind}." for kind in CLOSED_KINDS), "people.employment", "people.schooling")
        unused += (*_JOBS, _VISITS["shop"], _VISITS["leisure"], "rules.closed_places.", "costs.")
        unused += ("measures.ventilation.", "measures.school_closure.", "people.connection")
        yield unused, "city.closed_places is 0"
    for name, kind in scenario.places.closed().items():
        if kind.places == 0:
            own = [
                key for key in SETTINGS if key.startswith(f"places.{name}.") and not key.endswith("places")
            ]
            use = {**_VISITS, "school": "people.schooling"}.get(name)
            yield (*own, use) if use else tuple(own), f"places.{name}.places is 0"
    if scenario.people.employment == 0:
        yield (*_JOBS, *(f"places.{kind}.jobs" for kind in CLOSED_KINDS)), "people.employment is 0"


def _of_changes(scenario: Scenario, due: Due) -> Iterator[str]:
    changes = changes_by_day(scenario)
    for (_, before), (day, after) in pairwise(stages(scenario)):
        if day >= scenario.days:
            yield f"The change of day {day} has no effect: the run ends on day {scenario.days - 1}."
            continue
        for key in changes[day]:
            if key == "disease.transmissibility" and scenario.disease.r0 is not None:
                continue
            if before.value(key) == after.value(key):
                yield f"The change of {key} on day {day} has no effect: it has that value already."
            elif key in _OF_EVERY_DOSE and min(due["vaccination"], default=day) < day:
                yield f"The change of {key} on day {day} also applies to the doses given before it."
            elif key.startswith(("rules.", "measures.")):
                name = ".".join(key.split(".")[:2])
                rule = before.value(name)
                was_due = rule.enabled and before.days_of(rule).stop > day
                if due[name] and max(due[name]) < day and not was_due:
                    yield f"The change of {key} on day {day} has no effect: the rule's last day is past."


def _of_city(scenario: Scenario) -> Iterator[str]:
    city, disease = scenario.city, scenario.disease
    preset = validate({"disease": {"preset": disease.preset}}).disease
    if disease.r0 is not None and disease.transmissibility != preset.transmissibility:
        yield "disease.transmissibility has no effect: it is solved for, because disease.r0 is given."
    if city.n_houses > sum(city.age_shares()[ADULT_AGE:]) * city.population + 1:
        yield (
            f"city.age_pyramid has too few adults for {city.n_houses:,} houses, so some children are "
            "replaced by adults. Raise city.inhabitants_per_house to keep the pyramid."
        )
    for key, thing in _WHOLE_THINGS.items():
        rate = scenario.value(key)
        if rate and not scenario.per_100k(rate) and (thing == "bed" or scenario.testing.enabled):
            yield f"{key} is {rate:g}, which comes to no whole {thing} for {city.simulated:,} people."
    for (earlier, one), (later, other) in pairwise(scenario.arrivals):
        if other.immune_escape and scenario.day_number(one.first_day) == scenario.day_number(other.first_day):
            yield (
                f"The variants {earlier} and {later} arrive on one day, so {later} counts as the later by "
                f"its name: it can reinfect those who had {earlier}, and not the reverse."
            )
    wanted = [name for name, kind in scenario.places.closed().items() if kind.places]
    if 0 < city.n_closed_places < len(wanted):
        missing = " or ".join(wanted[city.n_closed_places :])
        yield f"city.closed_places is {city.closed_places}, too few for every kind: there is no {missing}."


def _of_sample(scenario: Scenario) -> Iterator[str]:
    city, disease = scenario.city, scenario.disease
    if city.scale == 1:
        return
    coarse = f"city.scale is {city.scale:,}, which is too coarse:"
    if city.simulated < _LEAST_SIMULATED:
        yield f"{coarse} only {city.simulated:,} people are simulated. Lower it."
    if (
        0
        < (seeds := (disease.initial_infections + _SEEDING_DAYS * disease.imports_per_day) / city.scale)
        < _LEAST_SEEDS
    ):
        yield (
            f"{coarse} the epidemic starts from {seeds:.2g} simulated infections, so it may die out or come "
            "late where the whole city's would not. Lower it, or start later with more infections."
        )
    for key, thing in _WHOLE_THINGS.items():
        count = scenario.per_100k(scenario.value(key) or 0)
        if 0 < count < _LEAST_SEEDS and (thing == "bed" or scenario.testing.enabled):
            yield f"{coarse} {key} comes to {count} {thing}(s) among those simulated. Lower it."
