"""The built-in cities, samples of a city, and their agreement with published data."""

import pytest

import abm
from abm.comparison.errors import relative_error
from abm.simulation.records import STATES
from benchmarks.bogota import first_wave, weekly_error
from benchmarks.contacts import comparison
from benchmarks.districts import DEATHS, deaths_by_district
from tests.support.reference import reference_table
from tests.support.scenarios import rule, small, under

CITIES = [
    "bogota",
    "santiago",
    "havana",
    "panama_city",
    "puebla",
    "mexico_city",
    "santiago_de_cuba",
    "manaus",
]


@pytest.mark.parametrize("name", CITIES)
def test_a_city_is_quick_to_run_and_counts_all_its_people(name):
    scenario = abm.load_scenario(name)
    model = abm.CityModel(scenario)
    model.step()
    results = model.results()
    assert model.city.population < 1e6
    assert (
        results.daily[list(STATES)].sum(axis=1)[0]
        == results.districts["population"].sum()
        == scenario.city.population
    )


def test_a_sample_is_the_smaller_city_with_every_count_multiplied():
    common = rule("essential_only", compliance=0.5, first_day=20) | rule("testing", tests_per_100k=1000)
    little = under("city", population=5000, size_km2=2, closed_places=80) | under(
        "disease", initial_infections=30
    )
    large = under("city", population=50_000, size_km2=20, closed_places=800, scale=10) | under(
        "disease", initial_infections=300
    )
    one, other = (abm.run(small(common, own)).daily.drop(columns="date") for own in (little, large))
    shares = ["replicate", "day", "rt", "outings_given_up"]
    assert other[shares].equals(one[shares])
    assert other.drop(columns=shares).to_numpy() == pytest.approx(
        10 * one.drop(columns=shares).to_numpy(), abs=0.01, nan_ok=True
    )


def test_a_sample_that_is_too_coarse_says_so():
    with pytest.warns(abm.ScenarioWarning, match="too coarse"):
        scenario = abm.load_scenario("town", {"city.scale": 20})
    assert any("too coarse for deaths" in own for own in abm.run(scenario).warnings)


@pytest.fixture(scope="module")
def bogota():
    return abm.run(abm.load_scenario("bogota", {"days": 200, "costs.enabled": False}), 10, threads=1)


def test_bogota_follows_its_weekly_deaths(bogota):
    table = reference_table("bogota_daily_2020.csv").astype({"date": "datetime64[s]"}).set_index("date")
    assert weekly_error(bogota, table["deaths_by_date_of_death"]) <= 0.15


def test_bogotas_hospitals_and_inequality_are_near_the_record(bogota):
    found = first_wave(bogota)
    assert (found["admissions"], found["intensive care"]) == pytest.approx((30_161, 10_808), rel=0.3)
    assert 0.18 < found["patients who die"] < 0.3
    assert 0.3 < found["deaths outside intensive care"] < 0.6
    assert 1.9 < found["poorest over richest quarter"] < 6.1


def test_the_boarding_school_follows_its_boys_in_bed():
    in_bed = reference_table("boarding_school_1978.csv")["in_bed"].to_numpy()
    ill = abm.run("boarding_school", 40).daily.groupby("day")["symptomatic"].mean()
    assert relative_error(in_bed, ill.loc[1:14].to_numpy()) < 0.2
    assert ill.iloc[-1] < 1


def test_mixing_at_school_and_at_work_has_the_published_pattern_of_ages():
    table = comparison(reference_table("contacts_colombia_urban.csv"), abm.load_scenario("town"))
    assert table.loc["correlation", ["school", "work"]].min() > 0.8
    assert table.loc["within the band, town", "school"] == pytest.approx(0.7, abs=0.1)


def test_santiago_follows_its_deaths_in_time_and_by_comuna():
    file, columns, last = DEATHS["santiago"]
    weekly = reference_table(f"geo/{file}")
    scenario = abm.load_scenario("santiago", {"costs.enabled": False})
    found = deaths_by_district(abm.run(scenario, 16, by="district", threads=1), weekly, columns, last)
    assert found["error of weekly totals"] < 0.15
    assert found["error"] <= 0.2
    assert found["rank correlation"] >= 0.6
