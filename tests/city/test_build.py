from dataclasses import fields

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

import abm
from abm.city.build import build_city
from abm.kernels.codes import Job, Kind, Slot
from abm.scenario.places import CLOSED_KINDS
from tests.support.reference import reference_table
from tests.support.scenarios import small


@pytest.fixture(scope="module")
def town():
    return build_city(abm.load_scenario("town"))


def test_the_city_reports_its_five_numbers():
    five = {
        "population": 9000,
        "size_km2": 3,
        "inhabitants_per_house": 2.5,
        "closed_places": 123,
        "free_area": 0.2,
    }
    city = build_city(abm.load_scenario({"city": five}))
    assert (city.population, city.size_km2, city.density_per_km2) == (9000, 3, 3000)
    assert (city.n_houses, city.n_closed_places) == (3600, 123)
    places = city.places
    assert set(places["kind"]) == {"house", *CLOSED_KINDS, "open", "visit", "transit"}
    assert (places["kind"] == "open").sum() == city.n_open_places
    assert places.loc[places["kind"] == "open", "floor_area_m2"].sum() == pytest.approx(600_000)
    assert places[["x_km", "y_km"]].to_numpy().max() == pytest.approx(3**0.5, rel=0.02)


def test_size_and_closed_places_follow_the_population_when_left_out():
    city = build_city(small({"city.population": 50_000}))
    assert (city.size_km2, city.n_closed_places) == (10, 1000)


@settings(max_examples=120)
@given(
    population=st.integers(1, 60) | st.integers(1, 3000),
    per_house=st.floats(1, 9),
    closed=st.none() | st.integers(0, 60),
    free=st.sampled_from([0, 0.01, 0.15, 1]),
    pyramid=st.lists(st.sampled_from([0, 1, 7.5]), min_size=1, max_size=10),
    employment=st.sampled_from([0, 0.5, 1]),
    seed=st.integers(0, 2**63 - 1),
)
def test_any_accepted_city_is_whole_and_runs(population, per_house, closed, free, pyramid, employment, seed):
    own = {"population": population, "inhabitants_per_house": per_house, "closed_places": closed}
    own |= {"free_area": free, "age_pyramid": pyramid}
    try:
        scenario = small(
            {f"city.{key}": value for key, value in own.items()},
            {"people.employment": employment, "seed": seed, "disease.initial_infections": 1, "days": 9},
        )
    except abm.InputError:
        reject()
    city = build_city(scenario)
    rooms = city.rooms
    assert (city.population, city.n_closed_places) == (population, scenario.city.n_closed_places)
    assert np.bincount(city.house, city.age >= 18, city.n_houses).min() >= 1, "a house has no adult"
    assert (city.room_area_m2 > 0).all()
    room_of_seat = np.repeat(np.arange(len(rooms.kind)), np.diff(rooms.first_seat))
    assert (rooms.of_person[rooms.roster >> 3, rooms.roster & 7] == room_of_seat).all()
    assert len(rooms.roster) == population + (rooms.of_person != city.house[:, None]).sum()
    assert abm.CityModel(scenario).run().districts["population"].sum() == population


def test_the_age_pyramid_and_household_sizes_are_met():
    pyramid, sizes = [10, 12, 20, 18, 15, 12, 8, 5], [20, 30, 25, 15, 10]
    city = build_city(
        abm.load_scenario({"city": {"population": 26_500, "age_pyramid": pyramid, "household_sizes": sizes}})
    )
    assert np.bincount(np.minimum(city.age // 10, 7)) == pytest.approx(np.array(pyramid) * 265, abs=2)
    assert np.bincount(np.bincount(city.house))[1:] == pytest.approx(np.array(sizes) * 100, abs=2)


def test_children_live_with_someone_old_enough_to_be_their_parent(town):
    people = pd.DataFrame({"house": town.house, "age": town.age.astype(int)})
    gap = (people.groupby("house")["age"].transform("first") - people["age"])[people["age"] < 18]
    assert 24 < gap.median() < 34
    assert gap.between(16, 50).mean() > 0.98


def test_jobs_have_their_shares_and_only_adults_work(town):
    working = town.job >= Job.ORDINARY
    assert working.sum() == round(0.7 * ((town.age >= 18) & (town.age < 65)).sum())
    assert town.age[working].min() >= 18
    shares = np.bincount(town.job[working])[[Job.ESSENTIAL, Job.INFORMAL, Job.REMOTE]] / working.sum()
    assert shares == pytest.approx([0.3, 0.4, 0.15], abs=0.001)
    in_hospitals = town.rooms.kind[town.rooms.of_person[:, Slot.WORK]] == Kind.HOSPITAL
    assert set(town.job[in_hospitals]) == {Job.ESSENTIAL}


def test_classes_are_small_and_of_one_age(town):
    pupils = town.job == Job.PUPIL
    classes = pd.Series(town.age[pupils].astype(int)).groupby(town.rooms.of_person[pupils, Slot.WORK])
    assert classes.size().max() <= 30
    assert (classes.max() - classes.min()).median() <= 2


def test_people_shop_near_home(town):
    shop = town.rooms.place[town.rooms.of_person[:, Slot.SHOP]]
    km = np.hypot(*(town.positions_km[town.house] - town.positions_km[shop]).T)
    assert np.median(km) < 0.4  # Between random points of the town it is 1 km.


def test_deprived_districts_have_larger_households_and_more_informal_work(town):
    deprived = town.district_deprivation[town.place_district[town.house]] > 0.5
    size, informal = np.bincount(town.house)[town.house], town.job == Job.INFORMAL
    assert size[deprived].mean() > 1.05 * size[~deprived].mean()
    assert informal[deprived].mean() > 1.3 * informal[~deprived].mean()


def test_a_shared_city_cannot_be_written_to(town):
    with pytest.raises(ValueError, match="read-only"):
        town.age[0] = 1


def test_the_towns_ages_are_colombias(town):
    colombia = reference_table("age_pyramids.csv").query("place == 'Colombia'")
    people = colombia.groupby(colombia["age_from"] // 10)["population"].sum()
    shares = np.bincount(np.minimum(town.age // 10, 8)) / town.population
    assert shares == pytest.approx((people / people.sum()).to_numpy(), abs=0.001)


def test_a_real_pyramid_in_five_year_bands_is_met():
    bogota = reference_table("age_pyramids.csv").query("place == 'Bogota'")["population"].to_numpy()
    city = build_city(
        small({"city.population": 100_000, "city.age_pyramid": bogota, "city.age_band_years": 5})
    )
    bands = np.bincount(np.minimum(city.age // 5, len(bogota) - 1))
    assert bands == pytest.approx(bogota / bogota.sum() * 100_000, abs=2)


@pytest.mark.filterwarnings("ignore::abm.ScenarioWarning")
@pytest.mark.parametrize("name", ["town", "bogota"])
def test_a_city_is_the_same_on_two_threads(name):
    scenario = abm.load_scenario(name, {"city.scale": 1000, "ensemble": []} if name == "bogota" else {})

    def columns(threads):
        city = build_city(abm.load_scenario(scenario, {"seed": 918}), threads)
        every = (*(getattr(city, own.name) for own in fields(city)), *city.rooms)
        return [own.tobytes() for own in every if isinstance(own, np.ndarray)]

    assert columns(1) == columns(2)
