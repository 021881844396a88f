import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import abm
from tests.support.scenarios import averted, daily, small, under

SURGE = {"disease.initial_infections": 2000, "disease.severity": 10}
NO_LIMIT = ["ward_beds", "intensive_care_beds"]


def beds(ward, intensive_care, **own):
    return under("hospitals", ward_beds_per_100k=ward, intensive_care_beds_per_100k=intensive_care, **own)


@settings(max_examples=20)
@given(ward=st.floats(0, 8000), care=st.floats(0, 3000), cut=st.floats(0, 1), risk=st.floats(0, 1))
def test_beds_are_never_overfilled_nor_left_empty_while_someone_waits(ward, care, cut, risk):
    fewer = {"changes": [{"day": 15, "set": beds(ward * cut, care * cut)}]}
    table = daily(SURGE, beds(ward, care, death_without_ward_bed=risk), fewer)
    need_care, need_ward = table["intensive_care"], table["hospitalized"] - table["intensive_care"]
    in_ward, in_care = need_ward - table["without_ward_bed"], need_care - table["without_intensive_care"]
    assert (in_ward == np.minimum(need_ward, table["ward_beds"])).all()
    assert (in_care == np.minimum(need_care, table["intensive_care_beds"])).all()
    assert (table["bed_days"] == in_ward + in_care).all()


def test_enough_beds_change_nothing():
    assert (
        daily(SURGE, beds(100_000, 100_000))
        .drop(columns=NO_LIMIT)
        .equals(daily(SURGE).drop(columns=NO_LIMIT))
    )


def test_patients_without_a_bed_die_at_the_stated_rate():
    mild = {"disease.intensive_care_by_age": [0] * 10, "disease.death_by_age": [0] * 10}
    table = daily(SURGE, mild, beds(0, 0, death_without_ward_bed=0.1))
    deaths = table["dead"].iloc[-1]
    assert table["deaths_without_ward_bed"].equals(table["new_deaths"])
    assert deaths / (deaths + table["without_ward_bed"].sum()) == pytest.approx(0.1, abs=0.015)


def test_scarce_beds_go_by_lot_and_a_patient_keeps_theirs():
    at_once = under(
        "disease", incubation_sd_days=0, incubation_days=5, to_hospital_days=2, to_hospital_sd_days=0
    )
    at_once |= under("disease", symptoms_by_age=[1] * 10, hospital_by_age=[1] * 10, severity=1)
    at_once |= under("disease", intensive_care_by_age=[0] * 10, death_by_age=[0] * 10, chronic_risk=1)
    model = abm.CityModel(small(SURGE, at_once, beds(10_000, 0, death_without_ward_bed=1)))
    model.run()
    survivors = np.flatnonzero(model.columns.in_state("recovered", "hospitalized"))
    assert len(survivors) == 200
    assert stats.kstest(survivors / 2000, "uniform").pvalue > 0.001


@pytest.mark.parametrize("kind", ["ward", "intensive_care"])
def test_a_shortage_of_beds_adds_deaths(kind):
    shortage = {f"hospitals.{kind}_beds_per_100k": 40}
    assert averted(shortage, {"disease.severity": 2}).loc["deaths", "high"] < 0
