"""Finds the settings, other than of policies, that another setting leaves with no effect."""

from abm.scenario.city import CitySettings
from abm.scenario.fields import as_typed
from abm.scenario.places import CLOSED_KINDS
from abm.scenario.settings import SETTINGS, Scenario
from abm.scenario.warnings.phrases import left_out, stated
from abm.scenario.warnings.schedule import Idle
from abm.translation import msg

_HOSPITAL_COURSE = tuple(
    f"disease.{name}"
    for name in ("to_", "ward_", "intensive_care_", "hospital_by_age", "death_", "admission_")
)
_RISKS = ("disease.severity", "disease.chronic_risk", "disease.male_risk")
_JOBS = (
    "people.employment_by_age",
    "deprivation.remote_work",
    "caution.work",
    "people.essential_jobs",
    "people.informal_jobs",
    "people.remote_jobs",
    "rules.essential_only.jobs",
    "measures.quarantine.jobs",
    "city.district_jobs",
    "city.district_work_flows",
    "city.work_distance_km",
)
_PAY = {job: f"costs.{job}_pay" for job in ("essential", "informal", "remote")}
_SCHOOLING = ("people.connection", "costs.remote_schooling", "costs.offline_schooling")
_ENROLLING = ("people.schooling", "people.preschool", "people.university")
_OF_TRANSIT = ("places.transit.", "deprivation.transit", "caution.transit")
_NEEDING = {
    "shop": (
        "behavior.shop_visits",
        "behavior.made_up_shopping",
        "caution.shop",
        "rules.essential_only.errands",
        "measures.quarantine.errands",
    ),
    "leisure": ("behavior.leisure_visits", "behavior.made_up_visits", "caution.leisure"),
    "school": (*_ENROLLING, "caution.school", *_SCHOOLING, "measures.school_closure.", "tracing.school"),
}
"""The settings that need a kind of place."""


def idle_settings(scenario: Scenario) -> Idle:
    """Those of the disease, the city and its people."""
    yield from _of_disease(scenario)
    yield from _of_city(scenario)
    yield from _of_people(scenario)


def _of_disease(scenario: Scenario) -> Idle:
    disease = scenario.disease
    of_severe = ("vaccination.against_severe", *(f"variants.{name}.severity" for name in scenario.variants))
    if not disease.recovery:
        course = (
            *_HOSPITAL_COURSE,
            *_RISKS,
            *of_severe,
            "disease.immunity_",
            "hospitals.",
            "behavior.risk_perception",
        )
        if disease.r0 is None:
            course += ("disease.illness_", "disease.fall_days")
        yield course, msg("disease.recovery is false, so nobody is admitted, recovers or dies")
    elif disease.severity == 0:
        unused: tuple[str, ...] = (
            "disease.chronic_risk",
            "disease.male_risk",
            "disease.reinfection_severity",
            "behavior.risk_perception",
        )
        yield (*_HOSPITAL_COURSE, *of_severe, *unused, "hospitals.death_"), stated("disease.severity", 0)
    if disease.seasonality == 0:
        yield ("disease.season_peak",), stated("disease.seasonality", 0)
    if disease.initial_infections == 0:
        yield ("first_cases.",), stated("disease.initial_infections", 0)
    if disease.immunity_days is None:
        yield ("disease.immunity_sd_days",), left_out("disease.immunity_days")
        if not any(variant.immune_escape for variant in scenario.variants.values()):
            yield ("disease.reinfection_severity",), msg("nobody can be infected twice")
    for name, variant in scenario.variants.items():
        if scenario.day_number(variant.first_day) >= scenario.days:
            yield (f"variants.{name}.",), msg("the run ends on day {last}", last=scenario.days - 1)
    if disease.airborne_share == 0:
        air = [key for key in SETTINGS if key.endswith(("ceiling_m", "changes_per_hour", "decay_per_hour"))]
        yield (*air, "measures.ventilation."), stated("disease.airborne_share", 0)
    if min(disease.symptoms_by_age) == 1:
        yield ("disease.asymptomatic_infectiousness",), msg("everyone infected has symptoms")
    if max(disease.symptoms_by_age) == 0:
        unused = ("disease.stay_home_when_ill", "testing.symptomatic", "testing.ask_after_days")
        yield (*unused, *_RISKS), msg("disease.symptoms_by_age gives nobody symptoms")
    if disease.presymptomatic_days == 0:
        yield (
            ("disease.presymptomatic_sd_days", "disease.rise_days"),
            stated("disease.presymptomatic_days", 0),
        )
    if disease.to_intensive_care_days == 0:
        yield ("disease.to_intensive_care_sd_days",), stated("disease.to_intensive_care_days", 0)


def _of_districts(city: CitySettings) -> Idle:
    distances = ("city.work_distance_km", "city.school_distance_km")
    if city.travel == "list":
        flows = ("city.district_work_flows", "city.district_school_flows")
        yield (*distances, "city.district_jobs", *flows), msg('city.travel is "list". Set it to "map"')
    if not city.district_x_km:
        yield (
            (*distances, "city.district_area_km2"),
            msg("the districts have no centers (city.district_x_km)"),
        )
    if not city.has_travel_data:
        yield ("city.travel",), msg("the districts have no centers, jobs or flows")
    if city.district_work_flows and all(city.district_work_flows):
        yield ("city.district_jobs",), msg("city.district_work_flows says where everyone works")
    if city.district_school_flows and all(city.district_school_flows):
        yield ("city.school_distance_km",), msg("city.district_school_flows says where everyone studies")
    if not city.district_ages:
        yield ("city.district_age_bands",), left_out("city.district_ages")
    if len(set(city.district_deprivation)) < 2:
        yield ("city.deprivation_spread",), msg("city.district_deprivation has no two values that differ")
    elif city.deprivation_spread == 0:
        yield ("costs.income_gap", "deprivation."), stated("city.deprivation_spread", 0)


def _of_city(scenario: Scenario) -> Idle:
    city = scenario.city
    yield from _of_districts(city)
    if city.size_km2 is None:
        yield ("places.density_elasticity",), msg("with city.size_km2 left out the density is the usual one")
    if city.district_deprivation:
        yield (
            ("city.inequality",),
            msg("city.district_deprivation is given. To stretch that, set city.deprivation_spread"),
        )
    elif city.n_districts == 1:
        yield ("city.inequality", "costs.income_gap", "deprivation."), msg("there is one district")
    elif city.inequality == 0:
        yield ("costs.income_gap", "deprivation."), stated("city.inequality", 0)
    if city.free_area == 0:
        yield (
            (
                "places.open.",
                "behavior.open_visits",
                "behavior.made_up_outdoors",
                "caution.open",
                "rules.open_places.",
            ),
            stated("city.free_area", 0),
        )
    if city.closed_places == 0:
        unused = (*(f"places.{kind}." for kind in CLOSED_KINDS), "people.employment", *_NEEDING["school"])
        unused += (*_OF_TRANSIT, "people.transit_riders", "measures.transit.")
        unused += (*_JOBS, *_NEEDING["shop"], *_NEEDING["leisure"], "rules.closed_places.", "costs.")
        unused += ("measures.ventilation.", "measures.school_closure.", "people.connection")
        yield unused, stated("city.closed_places", 0)
    if scenario.places.visit.families < 2:
        visits = ("behavior.house_visits", "behavior.made_up_visits", "caution.visit", "places.visit.contact")
        reason = msg(
            "places.visit.families is {families}, so the city has no visits",
            families=scenario.places.visit.families,
        )
        yield (*visits, "measures.gatherings."), _lacking(reason, scenario)
    if scenario.people.transit_riders == 0:
        reason = msg("people.transit_riders is 0, so the city has no public transport")
        yield (*_OF_TRANSIT, "measures.transit."), _lacking(reason, scenario)
    for name, kind in scenario.places.closed().items():
        if kind.places == 0:
            own = [
                key for key in SETTINGS if key.startswith(f"places.{name}.") and not key.endswith("places")
            ]
            yield (*own, *_NEEDING.get(name, ())), stated(f"places.{name}.places", 0)


def _lacking(reason: str, scenario: Scenario) -> str:
    if scenario.format == 1:
        return reason + ". " + msg("That is the default of format 1: see abm city --upgrade")
    return reason


def _of_people(scenario: Scenario) -> Idle:
    people = scenario.people
    if people.employment == 0:
        unused = (*(f"places.{kind}.jobs" for kind in CLOSED_KINDS), "costs.paid_leave", "costs.income_gap")
        yield (*_JOBS, *unused, *_PAY.values()), stated("people.employment", 0)
    elif not any(kind.jobs for kind in scenario.places.closed().values() if kind.places):
        yield (*_JOBS, "people.employment"), msg("no kind of place has jobs. Raise a places.KIND.jobs")
    for job, pay in _PAY.items():
        if getattr(people, f"{job}_jobs") == 0:
            yield (pay,), stated(f"people.{job}_jobs", 0)
    if not any(map(scenario.value, _ENROLLING)):
        yield (*_SCHOOLING, "caution.school"), msg("people.schooling is 0, and nobody else studies")
    elif people.connection in (0, 1):
        unmet = "costs.offline_schooling" if people.connection else "costs.remote_schooling"
        yield (unmet,), stated("people.connection", as_typed(people.connection))
    if set(people.chronic_by_age) <= {0, 1}:
        yield ("disease.chronic_risk",), msg("people.chronic_by_age makes all of an age alike")
