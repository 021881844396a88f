"""Expected deaths and admissions have the mean of the counted ones, and less noise."""

from pathlib import Path

import numpy as np
import pytest

import abm
from tests.support.scenarios import rule, small, stepped, under

STRETCHES = ("incubation", "to_hospital", "to_intensive_care", "to_death")
RISKS = ("symptoms", "hospital", "intensive_care", "death")
SHORT_OF_BEDS = under("hospitals", ward_beds_per_100k=500, intensive_care_beds_per_100k=150)
PROTECTED = rule("vaccination", doses_per_100k=4000, delay_days=2, against_infection=0.3, half_life_days=20)
PROTECTED |= under("variants.worse", first_day=15, transmissibility=2, severity=3, immune_escape=0.6)


@pytest.mark.parametrize("beds", [{}, SHORT_OF_BEDS])
def test_where_nothing_is_left_to_luck_they_are_the_counted_ones_on_every_day(beds):
    certain = {f"disease.{risk}_by_age": [1] * 10 for risk in RISKS} | {"disease.death_at_home": 0}
    certain |= {f"disease.{stretch}_sd_days": 0 for stretch in STRETCHES}
    certain |= {f"disease.{stretch}_days": 4 for stretch in STRETCHES}
    daily = abm.run(small(certain, beds)).daily
    assert daily["dead"].max() > 500
    assert (
        daily[["deaths_without_ward_bed", "deaths_without_intensive_care"]].any().tolist() == [bool(beds)] * 2
    )
    assert daily["expected_dead"].tolist() == daily["dead"].tolist()
    assert daily["expected_admitted"].tolist() == daily["new_hospitalized"].cumsum().tolist()


@pytest.mark.parametrize(
    "settings",
    [
        {},
        SHORT_OF_BEDS,
        PROTECTED,
        {"city.population": 20_000, "city.scale": 10, **PROTECTED, **SHORT_OF_BEDS},
    ],
)
def test_they_are_unbiased_amid_the_wave_and_after_it(settings):
    daily = abm.run(small({"disease.severity": 30, "days": 80}, settings), 24).daily
    daily["admitted"] = daily.groupby("replicate")["new_hospitalized"].cumsum()
    for day in (40, 79):
        for counted in ("dead", "admitted"):
            runs = daily[daily["day"] == day]
            error = runs[f"expected_{counted}"] - runs[counted]
            assert abs(error.mean()) < 3.5 * error.sem() < 0.25 * runs[counted].mean()


def test_their_paired_difference_is_less_noisy():
    results = abm.run(small({"days": 150}, rule("masks")), 12, baseline=True)
    apart = results.baseline.outcomes - results.outcomes
    assert apart["expected_deaths"].std() < 0.5 * apart["deaths"].std()


def test_once_python_code_cures_patients_they_are_the_counted_ones():
    model = stepped(abm.CityModel(small({"disease.severity": 10})), 30)
    for index in np.flatnonzero(model.columns.in_state("hospitalized")):
        model.person(index).state = "recovered"
    daily = model.run().daily
    assert (daily["expected_dead"] == daily["dead"])[29:].tolist() == [False] + [True] * 30


def test_a_run_that_was_stored_without_them_has_the_counted_ones():
    folder = Path(__file__).parents[1] / "samples" / "format-1"
    resumed = abm.CityModel.load(folder / "checkpoints" / "replicate-0-day-160.abm").fork({"days": 260}).run()
    for outcomes in (abm.load_results(folder).outcomes, resumed.outcomes):
        assert outcomes["expected_deaths"][0] == outcomes["deaths"][0] > 0
        assert outcomes["expected_admissions"][0] == outcomes["admissions"][0]
