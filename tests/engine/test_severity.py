"""Admission, intensive care and death, by age and sex, and as treatment changes them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import abm
from abm.engine.severity import risk_table
from tests.support.scenarios import small, under

ALL_INFECTED = {"city.population": 60_000, "days": 120, "costs.enabled": False}
ALL_INFECTED |= under("disease", initial_infections=60_000, severity=2)
factors, shares = st.floats(0, 30), st.floats(0, 1)


@given(
    st.sampled_from(["covid19", "influenza", "measles"]),
    factors,
    factors,
    st.floats(0.05, 20),
    st.floats(1, 20),
    shares,
)
def test_any_risks_are_chances_in_order_that_keep_each_ages_mean(
    preset, admission, death, male, chronic, home
):
    own = under("disease", preset=preset, admission_factor=admission, death_factor=death, death_at_home=home)
    scenario = small(own, under("disease", male_risk=male, chronic_risk=chronic))
    disease, prevalence = scenario.disease, np.array(scenario.people.chronic_by_age)
    table = risk_table(disease, scenario.people.chronic_by_age)[::10]
    assert (np.diff(table, axis=-1, prepend=1, append=0) <= 1e-9).all()
    means = np.einsum("asck,ca->ak", table, [1 - prevalence, prevalence]) / 2
    dead, admitted = means[:, 3], means[:, 1] - (means[:, 3] - means[:, 4])
    for found, risks, factor in (
        (dead, disease.death_by_age, death),
        (admitted, disease.hospital_by_age, admission),
    ):
        wanted = np.minimum(np.array(risks) * factor, disease.symptoms_by_age)
        uncapped = wanted * max(male, 1 / male) * chronic < disease.symptoms_by_age
        assert found[uncapped] == pytest.approx(wanted[uncapped], abs=1e-9)


def test_men_die_more_and_deaths_fall_at_home_on_wards_and_in_intensive_care():
    settings = under("disease", death_at_home=0.2, death_on_ward_by_age=[0.5] * 10)
    cases = abm.run(small(ALL_INFECTED, settings), 3, line_list=True).infections
    dead = cases[cases["outcome"] == "dead"]
    places = dead["place_of_death"].value_counts(normalize=True).to_dict()
    assert places == pytest.approx({"at_home": 0.2, "on_ward": 0.4, "in_intensive_care": 0.4}, abs=0.04)
    old = cases[cases["age"] >= 60]
    risk = (old["outcome"] == "dead").groupby(old["sex"], observed=True).mean()
    assert risk["male"] / risk["female"] == pytest.approx(1.59, rel=0.15)
    assert (dead["outcome_day"] > dead["onset_day"]).all()


@pytest.mark.parametrize(
    ("factor", "admissions", "deaths"),
    [("death_factor", 1, 0.5), ("admission_factor", 0.5, 1), ("severity", 0.25, 0.25)],
)
def test_admission_and_death_have_factors_of_their_own(factor, admissions, deaths):
    usual, changed = (
        abm.run(small(ALL_INFECTED, own)).outcomes.iloc[0] for own in ({}, {f"disease.{factor}": 0.5})
    )
    assert changed["expected_admissions"] / usual["expected_admissions"] == pytest.approx(
        admissions, rel=0.01
    )
    assert changed["expected_deaths"] / usual["expected_deaths"] == pytest.approx(deaths, rel=0.01)


def test_a_treatment_saves_those_who_are_infected_from_its_day_on():
    town = {"city.population": 5000, "days": 150, "disease.severity": 8, "disease.death_factor": {25: 0}}
    cases = abm.run(small(town), line_list=True).infections
    assert (cases["day"] >= 25).sum() > 1000
    assert cases["day"][cases["outcome"] == "dead"].max() in range(22, 25)
