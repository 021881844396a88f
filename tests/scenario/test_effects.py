"""Every setting changes some output, and one that cannot draws a warning."""

import datetime as dt

import pytest

import abm
from abm.scenario.fields import note_of
from abm.scenario.settings import SETTINGS
from tests.support.scenarios import RULES, rule, small

EVENTFUL = {
    "city.size_km2": 0.3,
    "city.closed_places": 40,
    "disease.initial_infections": 100,
    "disease.severity": 10,
    "places.hospital.contact": 30,
    "rules.essential_only.jobs": ["essential", "ordinary"],
    "days": 50,
}
for number, name in enumerate(RULES):
    EVENTFUL |= rule(name, first_day=10, last_day=25, compliance=0.2 + number / 10)

OTHER_VALUE = {
    "start": dt.date(2020, 3, 4),
    "seed": 2,
    "replicates": 2,
    "changes": [{"day": 3, "set": {"behavior.shop_visits": 0}}],
    "city.districts": 3,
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
    "rules.essential_only.jobs": ["informal"],
    "rules.isolate_infected.who": "all",
    "rules.closed_places.kinds": ["shop"],
}
ONLY_LABELS = {"format", "name", "description"}


def outputs(scenario):
    return abm.run(scenario).daily.drop(columns=["date", "rt"])


@pytest.fixture(scope="module")
def usual():
    return outputs(small(EVENTFUL))


def other_value(key):
    value = small(EVENTFUL).value(key)
    if key in OTHER_VALUE:
        return OTHER_VALUE[key]
    if isinstance(value, bool):
        return not value
    if isinstance(value, tuple):
        return [part / 2 for part in value]
    if isinstance(value, int):
        return value // 2
    return max(value / 2, note_of(SETTINGS[key]).low) if value else 0.5


@pytest.mark.parametrize("key", sorted(SETTINGS.keys() - ONLY_LABELS))
def test_every_setting_changes_the_daily_table(key, usual):
    assert not outputs(small(EVENTFUL, {key: other_value(key)})).equals(usual)


@pytest.mark.parametrize("key", [key for key, field in SETTINGS.items() if note_of(field).live])
def test_a_change_on_day_0_equals_setting_the_value_outright(key):
    value = {key: other_value(key)}
    assert outputs(small(EVENTFUL, {"changes": [{"day": 0, "set": value}]})).equals(
        outputs(small(EVENTFUL, value))
    )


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
        ({}, {"people.remote_jobs": 0}, "no rule tells"),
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
    assert outputs(scenario).equals(outputs(small(context)))
