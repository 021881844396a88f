"""Who studies and who works, and what deprivation does to them."""

import numpy as np
import pytest

import abm
from abm.kernels.codes import Slot
from tests.support.days import beside_no_rule, is_out
from tests.support.scenarios import rule, small, under

LARGE = {"city.population": 40_000}


@pytest.fixture(scope="module")
def model():
    return abm.CityModel(small(LARGE))


@pytest.mark.parametrize(
    ("first", "last", "share"), [(0, 2, 0), (3, 4, 0.6), (5, 17, 0.95), (18, 24, 0.3), (25, 99, 0)]
)
def test_the_stated_share_of_each_age_studies(model, first, last, share):
    age = model.columns.age
    assert model.columns.has_job("pupil")[(first <= age) & (age <= last)].mean() == pytest.approx(
        share, abs=0.002
    )


def test_no_school_has_pupils_of_two_levels(model):
    pupil, rooms = model.columns.has_job("pupil"), model.city.rooms
    school, level = (
        rooms.place[rooms.of_person[pupil, Slot.WORK]],
        np.digitize(model.columns.age[pupil], [5, 18]),
    )
    assert len(set(zip(school, level, strict=True))) == len(set(school)) > 3


def test_employment_falls_off_with_age_and_keeps_its_total(model):
    age, works = model.columns.age, ~model.columns.has_job("none", "pupil")
    assert works[(age >= 18) & (age < 65)].mean() == pytest.approx(0.7, abs=0.001)
    assert works[age // 5 == 12].mean() / works[age // 10 == 3].mean() == pytest.approx(0.6, abs=0.05)


def test_the_poor_are_less_able_to_stay_at_home_and_the_citys_compliance_is_kept():
    def out_by_deprivation(strength):
        settings = rule("essential_only", jobs=[], compliance=0.6) | {"deprivation.staying_home": strength}
        model, ruled, free = next(beside_no_rule(settings))
        adults = is_out(model, free) & (model.columns.age >= 18)
        poor = model.city.district_deprivation[model.columns.district] > 0.5
        return [is_out(model, ruled)[adults & own].mean() for own in (poor, ~poor, adults)]

    poor, rich, _ = out_by_deprivation(0)
    assert poor == pytest.approx(rich, abs=0.08)
    poor, rich, everyone = out_by_deprivation(2)
    assert poor > rich + 0.1
    assert everyone == pytest.approx(0.4, abs=0.03)


def test_under_a_lockdown_deprivation_spreads_the_virus_with_the_economy_off():
    def poorest_over_richest(settings):
        town = LARGE | {"days": 100, "disease.initial_infections": 200, "costs.enabled": False}
        districts = abm.run(small(town, rule("essential_only", compliance=0.5), settings), 2).districts
        infected = districts.groupby("deprivation")["people_infected"].sum()
        return infected.iloc[-2:].sum() / infected.iloc[:2].sum()

    nothing = under("deprivation", crowding=0, remote_work=0, staying_home=0, transit=0)
    assert poorest_over_richest(nothing) < 1.4
    assert poorest_over_richest({}) > 2
