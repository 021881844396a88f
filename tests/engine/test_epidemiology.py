"""What field studies would measure in the simulated epidemic. See docs/validation.md."""

from functools import cache
from itertools import pairwise

import pytest

import abm
from benchmarks.epidemiology import ROOMY_TO_CROWDED, measure
from benchmarks.rule_effects import cuts
from tests.support.scenarios import rule, small


@pytest.fixture(scope="module")
def town():
    return measure(abm.load_scenario("town"), replicates=60)


@pytest.mark.parametrize(
    ("figure", "low", "high"),
    [
        ("r0", 2.25, 2.75),
        ("household_attack_rate", 0.14, 0.25),
        ("generation_days", 4.5, 6),
        ("before_onset", 0.3, 0.6),
        ("dispersion", 0.3, 0.8),
        ("outdoors", 0.01, 0.1),
    ],
)
def test_the_towns_early_epidemic_is_within_the_published_range(town, figure, low, high):
    assert low < town[figure] < high


@pytest.mark.parametrize(
    ("r0", "city"),
    [
        (1.4, {"city.inhabitants_per_house": 5}),
        (2.0, {"city.size_km2": 10, "city.closed_places": 2000, "city.free_area": 0.05}),
        (4.0, {"city.inhabitants_per_house": 1.8, "city.size_km2": 200}),
        (2.5, {"disease.preset": "influenza"}),
    ],
)
def test_a_given_r0_is_met_in_other_cities(r0, city):
    scenario = abm.load_scenario("town", {"city.population": 300_000, "disease.r0": r0, **city})
    assert measure(scenario, replicates=8, early=0.003)["r0"] == pytest.approx(r0, rel=0.1)


@pytest.mark.parametrize(
    ("preset", "r0", "serial_interval"), [("influenza", 1.46, 2.5), ("measles", 15, 11.7)]
)
def test_the_other_presets_have_their_r0_and_serial_interval(preset, r0, serial_interval):
    settings = {"city.population": 400_000, "disease.preset": preset, "disease.initial_infections": 10}
    measured = measure(abm.load_scenario("town", settings), 8, early=0.005 if r0 < 2 else 0.0005)
    assert measured["r0"] == pytest.approx(r0, rel=0.1)
    assert measured["serial_interval_days"] == pytest.approx(serial_interval, rel=0.12)


def test_r0_is_solved_without_the_scenarios_rules():
    free, ruled = (abm.run(small({"disease.r0": 2, "days": 1}, own)) for own in ({}, rule("closed_places")))
    assert free.transmissibility == ruled.transmissibility != small().disease.transmissibility


def test_an_r0_that_the_city_cannot_reach_is_refused():
    with pytest.raises(abm.InputError, match="meet too few others"):
        abm.CityModel(small({"disease.r0": 5, "city.closed_places": 0, "city.free_area": 0}))


def test_rt_starts_near_r0_and_crosses_one_near_the_peak():
    daily = abm.run({"city.population": 300_000, "disease.initial_infections": 100}).daily
    assert daily["rt"][12:25].mean() == pytest.approx(2.5, rel=0.1)
    peak = daily["new_infections"].rolling(7, center=True).mean().idxmax()
    assert 0 <= (daily["rt"] < 1).idxmax() - peak <= 10  # It looks back over a week.


@cache
def attack_rates(scenario):
    return abm.run(scenario, 16, threads=1).outcomes["attack_rate"]


@pytest.mark.parametrize("number", ROOMY_TO_CROWDED)
def test_each_city_number_alone_moves_infections_the_expected_way(number):
    middle = {name: values[1] for name, values in ROOMY_TO_CROWDED.items()}
    towns = [abm.load_scenario({"city": middle | {number: value}}) for value in ROOMY_TO_CROWDED[number]]
    for low, high in pairwise(map(attack_rates, towns)):
        assert high.mean() - low.mean() > 3 * (high.sem() ** 2 + low.sem() ** 2) ** 0.5


def test_population_alone_gives_a_larger_city_of_the_same_kind():
    shares = [abm.run({"city.population": people}, 2).outcomes["attack_rate"].mean() for people in (2e4, 2e5)]
    assert shares[0] == pytest.approx(shares[1], abs=0.02)


def test_the_rules_cut_r_about_as_much_as_published():
    bounds = {
        "Gatherings of at most 10 (0.8)": (15, 60),
        "Schools, with universities (1)": (4, 54),
        "Leisure shut (0.9)": (10, 40),
        "Masks (0.83)": (7, 30),
        "Schools, leisure, rule 1 (0.8) and rule 3 (0.5)": (65, 85),
    }
    found = cuts({}, 3, tuple(bounds))["cut"]
    assert all(low < found[name] < high for name, (low, high) in bounds.items()), found
