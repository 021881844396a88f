"""Every setting changes some output, and one that cannot draws a warning."""

import datetime as dt
from functools import cache

import pytest

import abm
from abm.scenario.fields import note_of
from abm.scenario.settings import RULE_KEYS, SETTINGS
from tests.support.scenarios import MEASURES, RULES, rule, small, under

EVENTFUL = {
    "city.size_km2": 0.3,
    "city.closed_places": 40,
    "disease.initial_infections": 100,
    "disease.severity": 10,
    "places.hospital.contact": 30,
    "days": 50,
}
DAYS = {"first_day": 10, "last_day": 25}
TRIGGER = {"signal": "deaths", "on": 100, "off": 90, "delay_days": 4, "min_days": 2}
TRICKLE = under("disease", imports_per_day=3, immunity_days=5, transmissibility=0.005) | {"days": 100}
TESTING = rule("testing", tests_per_100k=2000, other_illness=0.005, false_positives=0.1, **DAYS)
DOSES = {"doses_per_100k": 5000, "first_day": 2, "last_day": 15, "delay_days": 2}
EARLIER = {"earlier_doses": 0.3, "earlier_doses_days_ago": 60, "half_life_days": 40}
POOR = rule("economy", savings_days=3, reserves_days=3, rehire_days=6) | rule("essential_only", **DAYS)
WANING = under("disease", immunity_days=6, immunity_sd_days=4)
MAPPED = under("city", district_x_km=[0, 3, 9], district_y_km=[0, 4, 0])
BY_PREFIX = {
    **dict.fromkeys(
        (
            f"city.{own}"
            for own in ("district_x", "district_y", "district_area", "travel", "work_", "school_")
        ),
        MAPPED,
    ),
    "city.district_age": under("city", district_age_bands=[0, 60], district_ages=[[9, 1], [5, 5]]),
    "city.deprivation_spread": {"city.district_deprivation": [0.1, 0.2]},
    **{f"{RULE_KEYS[name]}.trigger": rule(name, trigger=TRIGGER) | TRICKLE for name in RULES + MEASURES},
    **{RULE_KEYS[name]: rule(name, compliance=0.8, **DAYS) for name in RULES + MEASURES},
    **dict.fromkeys(("disease.immunity", "disease.reinfection"), WANING),
    **dict.fromkeys(
        ("behavior.fatigue", "government", "people", "deprivation", "costs", "baseline"),
        rule("essential_only", compliance=0.8, **DAYS),
    ),
    "variants": under("variants.beta", first_day=10, transmissibility=2),
    "testing.screening": TESTING | {"testing.tests_per_100k": 20_000},
    "testing": TESTING,
    "tracing": TESTING | rule("tracing", first_day=14, last_day=22),
    "hospitals": under("hospitals", ward_beds_per_100k=1000, intensive_care_beds_per_100k=200),
    "vaccination.earlier_doses_days": rule("vaccination", **DOSES, **EARLIER),
    "vaccination": rule("vaccination", **DOSES),
    "campaigns.beta.earlier_doses_days": under("campaigns.beta", **DOSES, **EARLIER),
    "campaigns": under("campaigns.beta", **DOSES),
    "behavior.made_up": rule("curfew", **DAYS) | rule("closed_places", kinds=["leisure"], **DAYS),
    "disease.season_peak": {"disease.seasonality": 0.3},
    "economy": POOR,
    "fitted.compliance_odds": rule("essential_only", compliance=0.5, **DAYS),
    "transfers": POOR | rule("transfers", **DAYS),
}
"""What else a setting needs in order to apply, by the first prefix of its key that is here."""

OTHER_VALUE = {
    "start": dt.date(2020, 3, 4),
    "format": 1,
    "seed": 2,
    "replicates": 2,
    "changes": [{"day": 3, "set": {"behavior.shop_visits": 0}}],
    "ensemble": [{"behavior.shop_visits": 0}],
    "assumptions": {"behavior.shop_visits": [0, 1]},
    "city.scale": 2,
    "fitted.closeness": [1, 0.5],
    "people.employment_by_age": [1] * 10,
    "first_cases.min_age": 40,
    "first_cases.place_kind": "school",
    "disease.season_peak": 100,
    "city.districts": 3,
    "city.district_populations": [1, 5],
    "city.district_deprivation": [0, 1],
    "city.district_ages": [[5, 5], [9, 1]],
    "city.district_age_bands": [0, 30],
    "city.district_area_km2": [1, 90, 5],
    "city.district_household_size": [2, 5],
    "city.district_jobs": [1, 5],
    "city.district_work_flows": ["1:1", "0:1"],
    "city.district_school_flows": ["1:1", "0:1"],
    "city.travel": "list",
    "city.age_pyramid": [1, 1, 5, 5],
    "city.household_sizes": [1, 0, 0, 0, 2],
    "disease.preset": "influenza",
    "disease.r0": 1.2,
    "disease.symptoms_by_age": [1] * 10,
    "disease.hospital_by_age": [0.3] * 10,
    "disease.intensive_care_by_age": [0.0005, 0.001, 0.007, 0.02, 0.03, 0.07, 0.1, 0.2, 0.2, 0.2],
    "places.hospital.places": 20,
    "places.open.room_size": 50,
    "places.shop.room_size": 50,
    "testing.sensitivity_by_day": [1] * 20,
    "rules.essential_only.jobs": ["informal"],
    "measures.quarantine.jobs": ["informal"],
    "rules.isolate_infected.who": "all",
    "measures.curfew.periods": ["afternoon"],
    "measures.alternating_days.by": "digit",
}
OTHER_BY_NAME = {
    "kinds": ["shop"],
    "spells": [[12, 13], [15, 15]],
    "districts": [1, 2],
    "district_spells": [[1, 12, 20], [2, 15, 24]],
    "signal": "hospital",
    "on": 4000,
    "off": 0,
    "min_days": 90,
    "against_severe": 1,
    "priority": ["pupil", "informal"],
    "half_life_days": 5,
    "booster_after_days": 3,
}
ONLY_LABELS = {
    "caution.measured_under",
    "name",
    "description",
    "city.district_names",
    "city.district_codes",
    "city.district_outlines",
    *(f"fitted.{own}" for own in ("last_day", "seed", "scale", "priors", "serosurveys")),
}
KEYS = {key.replace("NAME", "beta"): field for key, field in SETTINGS.items()}


def outputs(scenario):
    return abm.run(scenario).daily.drop(columns=["date", "rt"])


@cache
def usual_outputs(scenario):
    """Of a scenario that many settings are tried against."""
    return outputs(scenario)


def context_of(key):
    return EVENTFUL | next((own for prefix, own in BY_PREFIX.items() if key.startswith(prefix)), {})


def other_value(key):
    value = small(context_of(key)).value(key)
    if (listed := OTHER_VALUE.get(key, OTHER_BY_NAME.get(key.split(".")[-1]))) is not None:
        return listed
    if isinstance(value, bool):
        return not value
    if isinstance(value, tuple):
        return [part / 2 for part in value]
    if isinstance(value, int):
        return 18 if key.endswith("last_day") else value // 2
    return max(value / 2, note_of(KEYS[key]).low) if value else 0.5


@pytest.mark.parametrize(
    "key", sorted(KEYS.keys() - ONLY_LABELS - {"baseline_without", "variants", "campaigns"})
)
def test_every_setting_changes_the_daily_table_and_alike_as_a_change_on_day_0(key):
    context, value = context_of(key), {key: other_value(key)}
    outright = outputs(small(context, value))
    assert not outright.equals(usual_outputs(small(context)))
    if note_of(KEYS[key]).live:
        assert outputs(small(context, {"changes": [{"day": 0, "set": value}]})).equals(outright)


def test_a_rate_that_comes_to_no_whole_bed_draws_a_warning_and_any_patient_is_then_an_overload():
    no_bed = {"hospitals.ward_beds_per_100k": 20} | rule("curfew", trigger={"signal": "ward_load", "on": 5})
    with pytest.warns(abm.ScenarioWarning, match="no whole bed for 2,000 people"):
        results = abm.run(abm.load_scenario(small(), no_bed))
    assert results.rule_days["first_day"][0] == 1 + (results.daily["without_ward_bed"] > 0).idxmax()


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"variants": {"b": {"immune_escape": 0.5}, "a": {"severity": 2}}}, "b counts as the later"),
        (
            rule("vaccination") | {"changes": [{"day": 9, "set": {"vaccination.against_severe": 1}}]},
            "doses given before",
        ),
    ],
)
def test_a_setting_that_does_more_than_it_seems_to_draws_a_warning(settings, words):
    with pytest.warns(abm.ScenarioWarning, match=words):
        abm.load_scenario(settings)


def test_the_baseline_goes_without_what_is_named():
    both = small(rule("masks"), TESTING, {"baseline_without": "testing"})
    assert abm.run(both, baseline=True).baseline.daily.equals(abm.run(small(rule("masks"))).daily)


@pytest.mark.parametrize(
    ("context", "idle", "reason"),
    [
        ({}, {"rules.open_places.compliance": 0.5}, "enabled is false"),
        ({}, rule("one_per_house", first_day=60), "none of days 0 to 59"),
        ({}, rule("one_per_house", last_day="2019-03-01"), "none of days"),
        ({}, rule("one_per_house", compliance=0), "nobody obeys"),
        ({}, rule("closed_places", capacity=1), "lets everyone in"),
        ({}, {"places.density_elasticity": 0.5}, "size_km2 left out"),
        ({}, {"changes": [{"day": 60, "set": {"behavior.shop_visits": 0}}]}, "the run ends on day 59"),
        ({"city.free_area": 0}, rule("open_places"), "free_area is 0"),
        ({"city.closed_places": 0}, rule("closed_places"), "closed_places is 0"),
        (rule("essential_only", compliance=0.5), rule("open_places", compliance=0.5), "rule 1 already"),
        ({}, rule("tracing"), "testing is off"),
        ({}, rule("transfers"), "economy.enabled is false"),
        ({}, {"economy.savings_days": 1}, "economy.enabled is false"),
        ({}, rule("curfew", trigger={"signal": "cases", "on": 1}), "testing is off"),
        (rule("curfew"), {"measures.curfew.trigger.on": 5}, "signal is left out"),
        (rule("curfew"), {"government.enforcement": 0.5}, "no compliance is between"),
        ({}, {"behavior.fatigue": 0.5}, "no rule to tire of"),
        ({}, {"hospitals.death_without_ward_bed": 1}, "is left out"),
        ({}, {"disease.reinfection_severity": 1}, "infected twice"),
        ({"disease.airborne_share": 0}, rule("ventilation"), "airborne_share is 0"),
        ({"city.districts": 1}, {"city.inequality": 1}, "one district"),
        ({"disease.recovery": False}, {"disease.illness_days": 3}, "recovery is false"),
        ({"disease.airborne_share": 0}, {"places.school.air_changes_per_hour": 9}, "airborne_share is 0"),
        ({"disease.r0": 2}, {"disease.transmissibility": 1}, "solved for"),
        (
            rule("open_places", last_day=10),
            {"changes": [{"day": 20, "set": {"rules.open_places.capacity": 0.5}}]},
            "last day is past",
        ),
    ],
)
def test_a_setting_that_cannot_take_effect_draws_a_warning_and_indeed_has_none(context, idle, reason):
    with pytest.warns(abm.ScenarioWarning, match=f"no effect.*{reason}"):
        scenario = abm.load_scenario(small(context), idle)
    assert outputs(scenario).equals(usual_outputs(small(context)))
