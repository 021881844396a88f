import numpy as np
import pytest

import abm
from abm.engine.course import make_course
from abm.kernels.codes import Duration
from tests.support.scenarios import small

PEOPLE = 400_000


@pytest.fixture(scope="module")
def everyone_infected():
    settings = {"city.population": PEOPLE, "disease.initial_infections": PEOPLE, "days": 450}
    model = abm.CityModel(small(settings))
    return model, model.run(line_list=True)


@pytest.mark.parametrize("preset", ["covid19", "influenza", "measles"])
@pytest.mark.parametrize("duration", list(Duration))
def test_whole_days_keep_the_mean_of_each_duration(preset, duration):
    scenario = small({"disease.preset": preset})
    days = make_course(scenario.disease, scenario.people.chronic_by_age).days[duration]
    assert days.mean() == pytest.approx(scenario.value(f"disease.{duration.name.lower()}_days"), rel=0.04)


def test_each_age_has_the_presets_risk_of_symptoms_and_of_death(everyone_infected):
    model, results = everyone_infected
    decade, disease = model.columns.age // 10, model.settings.disease
    people = np.bincount(decade)
    seen = {
        disease.symptoms_by_age: np.bincount(decade, results.infections["onset_day"].notna()),
        disease.death_by_age: np.bincount(decade, model.columns.in_state("dead")),
    }
    for risks, count in seen.items():
        expected = people * risks
        assert (np.abs(count - expected) < 4 * expected**0.5 + 1).all()


def test_admissions_and_bed_days_follow_from_the_risks_and_stays(everyone_infected):
    model, results = everyone_infected
    people, disease = np.bincount(model.columns.age // 10), model.settings.disease
    admitted, critical, dead = (
        people @ risks
        for risks in (disease.hospital_by_age, disease.intensive_care_by_age, disease.death_by_age)
    )
    total = results.daily.drop(columns="date").sum()
    assert total["new_hospitalized"] == pytest.approx(admitted, rel=0.03)
    in_hospital = np.array(disease.death_by_age) * (1 - disease.death_at_home)
    on_ward = people @ (in_hospital * disease.death_on_ward_by_age)
    in_care = people @ in_hospital - on_ward
    assert total["new_deaths"] == pytest.approx(dead, rel=0.08)
    assert total["new_intensive_care"] == pytest.approx(critical, rel=0.06)
    assert total["intensive_care"] == pytest.approx((critical - in_care) * 14.8 + in_care * 10.7, rel=0.06)
    ward_days = (admitted - critical - on_ward) * 10.7 + critical * 1.5 + on_ward * (1.5 + 10.7)
    assert total["hospitalized"] - total["intensive_care"] == pytest.approx(ward_days, rel=0.06)


def test_onset_comes_after_the_incubation_period(everyone_infected):
    onsets = everyone_infected[1].infections["onset_day"]
    assert (onsets.mean(), onsets.std()) == pytest.approx((5.8, 3.1), rel=0.02)


def test_a_chronic_condition_doubles_the_risk_of_death_at_one_age(everyone_infected):
    columns = everyone_infected[0].columns
    dead, eighties = columns.in_state("dead"), columns.age // 10 == 8
    ratio = dead[eighties & columns.chronic].mean() / dead[eighties & ~columns.chronic].mean()
    assert ratio == pytest.approx(2, rel=0.3)


def test_the_initially_immune_start_recovered_and_are_never_infected():
    daily = abm.run(small({"disease.initially_immune": 0.4, "disease.transmissibility": 1})).daily
    assert daily["recovered"][0] == 800
    assert 1100 < daily["new_infections"].sum() <= 1200
