"""Who is infected or immune on day 0, and how the season moves transmission."""

import datetime as dt

import numpy as np
import pytest

import abm
from abm.kernels.codes import Kind, Slot
from tests.support.scenarios import daily, rule, small, under


def test_the_first_cases_are_of_the_given_districts_and_ages_in_the_baseline_too():
    chosen = under("first_cases", districts=["norte"], min_age=20, max_age=39)
    scenario = small(chosen, rule("masks"), {"city.district_names": ["Sur", "Norte"], "days": 1})
    results = abm.run(scenario, 3, baseline=True, line_list=True)
    for cases in (results.infections, results.baseline.infections):
        assert len(cases) == 3 * scenario.disease.initial_infections
        assert set(cases["district"]) == {1}
        assert cases["age"].between(20, 39).all()


@pytest.mark.parametrize(
    ("kind", "slot"), [("school", Slot.WORK), ("hospital", Slot.WORK), ("transit", Slot.TRANSIT)]
)
def test_the_first_cases_can_be_those_of_a_kind_of_place(kind, slot):
    model = abm.CityModel(small({"first_cases.place_kind": kind}))
    rooms, infected = model.city.rooms, model.columns.in_state("exposed")
    assert set(rooms.kind[rooms.of_person[infected, slot]]) == {Kind[kind.upper()]}


def test_a_group_too_small_for_the_first_cases_says_so():
    results = abm.run(small({"first_cases.min_age": 85, "disease.initial_infections": 500, "days": 1}))
    assert any("[first_cases] leaves only" in own for own in results.warnings)


def test_immunity_at_the_start_goes_by_age():
    shares = [0.9, 0.8, 0.5, 0.5, 0.2, 0.2, 0, 0, 0, 0]
    people = abm.CityModel(small({"disease.initially_immune": shares})).columns
    decade = people.age // 10
    found = np.bincount(decade, people.in_state("recovered")) / np.bincount(decade)
    assert found == pytest.approx(shares[: len(found)], abs=0.005)


@pytest.mark.parametrize("start", [dt.date(2020, 1, 15), dt.date(2020, 7, 15), dt.date(2023, 10, 1)])
def test_a_season_equals_the_daily_transmissibility_that_it_stands_for(start):
    days = (start - dt.date(2020, 1, 15)).days + np.arange(40)
    values = 0.02 * (1 + 0.4 * np.cos(2 * np.pi * days / 365.25))
    common = {"start": start, "days": 40, "disease.transmissibility": 0.02}
    seasonal = daily(common, under("disease", seasonality=0.4, season_peak="2020-01-15"))
    by_hand = daily(common, {"disease.transmissibility": dict(enumerate(values.tolist()))})
    assert seasonal["new_infections"].sum() == pytest.approx(by_hand["new_infections"].sum(), rel=0.02)
    assert not seasonal.equals(daily(common))
