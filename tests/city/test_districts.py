"""Districts are built as their tables say: people, ages, households, homes and trips."""

import tomllib

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import abm
from abm.city.build import build_city
from abm.kernels.codes import Kind
from abm.scenario.districts import flow_matrix
from abm.scenario.files import read_scenario, to_toml
from benchmarks.districts import in_the_right_cell, trips_between
from tests.support.maps import ATTRIBUTES, NAMES, by_name
from tests.support.reference import reference_path
from tests.support.scenarios import under
from tests.support.suggestions import answers

TABLE = pd.DataFrame(ATTRIBUTES)
CROSS = under("city", population=30_000, district_x_km=[0, 8, 0, -8, 0], district_y_km=[0, 0, 8, 0, -8])


@st.composite
def cities(draw):
    count = draw(st.integers(1, 12))

    def each(values):
        return draw(st.lists(values, min_size=count, max_size=count))

    optional = {
        "district_household_size": each(st.floats(1.5, 5)),
        "district_jobs": [1, *each(st.integers(0, 9))[1:]],
        "district_work_flows": each(st.sampled_from(["", "0:1", f"{count - 1}:3 0:1"])),
    }
    return {
        "population": draw(st.integers(2000, 60_000)),
        "scale": draw(st.sampled_from([1, 3, 10])),
        "district_populations": each(st.integers(10, 100)),
        "district_age_bands": [0, 18, 65],
        "district_ages": each(st.tuples(st.integers(0, 20), st.integers(50, 70), st.integers(0, 30))),
        "district_x_km": each(st.integers(0, 20)),
        "district_y_km": each(st.integers(0, 20)),
    } | {key: own for key, own in optional.items() if draw(st.booleans())}


@settings(max_examples=40, derandomize=True, deadline=None)
@given(cities())
def test_any_districts_get_their_people_ages_and_houses_also_in_a_sample(values):
    scenario = read_scenario({"city": values})
    city = build_city(scenario)
    people = np.diff(city.district_bounds)
    slack = (
        2 if "district_household_size" in values else np.diff(city.rooms.first_seat)[: city.n_houses].max()
    )
    assert people == pytest.approx(scenario.city.district_shares() * city.population, abs=int(slack))
    ages = np.array(
        [np.histogram(own, [0, 18, 65, 100])[0] for own in np.split(city.age, city.district_bounds[1:-1])]
    )
    wanted = np.array(values["district_ages"]) / np.sum(values["district_ages"], axis=1, keepdims=True)
    assert ages == pytest.approx(wanted * people[:, None], abs=3, rel=0.02)
    assert (city.age[city.rooms.first_seat[: city.n_houses]] >= 18).all()
    if sizes := values.get("district_household_size"):
        assert np.bincount(city.place_district[: city.n_houses]) == pytest.approx(people / sizes, abs=2)
    assert (build_city(read_scenario(tomllib.loads(to_toml(scenario)))).age == city.age).all()


def test_the_citys_own_pyramid_sets_the_level_and_the_districts_keep_their_order():
    own = under("city", district_age_bands=[0, 60], district_ages=[[9, 1], [7, 3]], age_pyramid=[1] * 6 + [4])
    city = build_city(abm.load_scenario(own))
    young, old = (np.mean(city.age[city.district == at] >= 60) for at in (0, 1))
    assert (np.mean(city.age >= 60), old / (1 - old) / (young / (1 - young))) == pytest.approx(
        (0.4, 27 / 7), rel=0.02
    )


def test_any_index_gives_the_same_differences_once_it_is_stretched():
    narrow, wide = (
        build_city(
            abm.load_scenario(under("city", district_deprivation=own, deprivation_spread=0.5))
        ).district_deprivation
        for own in ([0.01, 0.02, 0.04], [0.2, 0.4, 0.8])
    )
    assert narrow == pytest.approx(wide)
    assert (wide.mean(), wide.std()) == pytest.approx((0.5, 0.5 / 12**0.5))


def test_distance_counts_in_two_dimensions_whatever_the_order_of_the_list():
    trips = trips_between(build_city(abm.load_scenario(CROSS)))
    # District 1's neighbors in the list are 0 and 2, but on the map 2 and 4 are equally far, and 3 farthest.
    assert trips[1, 2] == pytest.approx(trips[1, 4], rel=0.15)
    assert trips[1, 1] > trips[1, 0] > trips[1, 2] > 1.5 * trips[1, 3]


def test_jobs_draw_workers_and_a_file_of_format_1_ignores_the_map():
    jobs = trips_between(build_city(abm.load_scenario(CROSS, {"city.district_jobs": [6, 1, 1, 1, 1]}))).sum(
        axis=0
    )
    assert jobs / jobs.sum() == pytest.approx([0.6, 0.1, 0.1, 0.1, 0.1], abs=0.015)
    old = abm.load_scenario(CROSS | {"format": 1})
    plain = abm.load_scenario({"format": 1, "city.population": 30_000, "city.districts": 5})
    assert (build_city(old).rooms.of_person == build_city(plain).rooms.of_person).all()


def test_every_place_lies_inside_its_district_even_with_a_hole_or_two_parts():
    outlines = ["0,0 4,0 4,4 0,4; 1,1 3,1 3,3 1,3", "1,1 3,1 3,3 1,3; 6,0 9,0 6,3"]
    own = under(
        "city", population=5000, district_x_km=[0.5, 2], district_y_km=[0.5, 2], district_outlines=outlines
    )
    city = build_city(abm.load_scenario(own))
    (outer, hole), (middle, island) = city.plan.outlines
    shapes = np.array(
        [shapely.Polygon(outer, [hole]), shapely.MultiPolygon(map(shapely.Polygon, (middle, island)))]
    )
    assert shapely.contains_xy(shapes[city.place_district], *city.positions_km.T).all()
    homes = city.positions_km[: city.n_houses][city.place_district[: city.n_houses] == 1]
    assert shapely.contains_xy(shapely.Polygon(island), *homes.T).mean() == pytest.approx(4.5 / 8.5, abs=0.06)


@pytest.mark.parametrize("source", ["bogota", "santiago", "town"])
def test_cells_hold_their_centers_and_do_not_overlap(source):
    plan = build_city(read_scenario(source, {"city.scale": 1 if source == "town" else 1000})).plan
    cells = [shapely.Polygon(ring) for (ring,) in plan.outlines]
    assert shapely.contains_xy(cells, *plan.centers.T).all()
    assert shapely.union_all(cells).area == pytest.approx(sum(own.area for own in cells), rel=0.002)


def test_a_city_of_names_alone_is_not_taken_for_the_generated_one_that_is_in_use():
    cities = [build_city(abm.load_scenario(own)) for own in ({}, {"city.district_names": NAMES})]
    assert [len(own.district_deprivation) for own in cities] == [8, 4]


def test_a_thousand_districts_run():
    x, y = np.divmod(np.arange(1000), 40)
    own = under("city", population=30_000, district_x_km=x, district_y_km=y, district_jobs=1 + x)
    results = abm.run(own | {"days": 15, "disease.initial_infections": 500}, by="district")
    assert (
        results.daily_by_district.groupby("day")["new_infections"]
        .sum()
        .equals(results.daily["new_infections"].rename_axis("day"))
    )


LONG = pd.DataFrame(
    [
        ("Trabajo", "01", "2", 30),
        ("Trabajo", "1", "1", 10),
        ("Trabajo", "1", "99", 1),
        ("Buscar trabajo", "1", "3", 500),
        ("Work to home", "1", "3", 500),
    ]
    + [("Trabajo", own, own, 5) for own in "234"]
    + [("Estudio", own, "4", 7) for own in "1234"],
    columns=["motivo", "cod_origen", "cod_destino", "viajes"],
)
MATRIX = pd.DataFrame([[10, 30, 0, 0], [0, 5, 0, 0], [0, 0, 5, 0], [0, 0, 0, 5]], NAMES, NAMES)


@pytest.mark.parametrize(
    "flows",
    [
        LONG,
        MATRIX.assign(Total=MATRIX.sum(axis=1)).rename_axis("home").reset_index(),
        MATRIX.rename_axis("origin/destination").reset_index(),
        MATRIX.T.rename_axis("destino").reset_index(),
        pd.concat(
            MATRIX.stack()
            .rename_axis(["from", "to"])
            .reset_index(name="trips")
            .assign(sex=sex)
            .eval(f"trips = trips * {part}")
            for sex, part in (("Men", 0.4), ("Women", 0.6), ("Total", 1))
        ),
        MATRIX.stack()
        .rename_axis(["origen", "destino"])
        .reset_index(name="factor_expansion")
        .assign(n_viaje=range(16)),
    ],
    ids=["long", "matrix", "corner", "turned", "totals", "survey"],
)
def test_flows_are_read_in_either_layout(flows):
    found = abm.read_city(districts=TABLE, flows=flows)
    assert (flow_matrix(tuple(found["city.district_work_flows"])) == MATRIX.to_numpy()).all()
    assert found.get("city.district_school_flows") == (["3:7"] * 4 if flows is LONG else [])


def test_pupils_follow_their_flows_and_a_district_with_none_goes_by_distance():
    city = build_city(
        abm.load_scenario(CROSS, {"city.district_school_flows": ["3:1", "3:1", "", "3:1", "3:1"]})
    )
    trips = trips_between(city, pupils=True)
    assert trips[[0, 1, 3, 4], 3].sum() / trips[[0, 1, 3, 4]].sum() > 0.85
    assert trips[2, 2] / trips[2].sum() > 0.6
    assert np.isin(city.place_district[city.numbers_of(Kind.SCHOOL)], [2, 3]).mean() > 0.8


def test_questions_about_flows_have_options_that_work(elsewhere):
    TABLE.to_csv("d.csv", index=False)
    pd.DataFrame({"origin": NAMES, "destination": NAMES, "purpose": list("aabb"), "x1": 3}).to_csv(
        "f.csv", index=False
    )
    assert len(answers("city", "--districts", "d.csv", "--flows", "f.csv")) == 4


@pytest.mark.parametrize("wide", [False, True])
def test_ages_are_read_for_each_district(wide):
    ages = pd.DataFrame(
        [[30, 60, 10], [20, 60, 20], [5, 5, 5], [1, 8, 1], [7, 7, 7]],
        [*NAMES, "Suba"],
        ["0-19", "20-59", "60+"],
    )
    ages = ages.rename_axis("localidad").reset_index()
    found = abm.read_city(
        districts=TABLE, ages=ages if wide else ages.melt("localidad", var_name="age", value_name="people")
    )
    assert found["city.district_age_bands"] == [0, 20, 40, 60]
    assert by_name(found, "ages")["Usaquén"] == [30, 30, 30, 10]
    assert found["city.age_pyramid"][-1] == pytest.approx(4000 + 6000 + 20_000 / 3 + 1000)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"district_ages": [[1, 2]]}, "needs city.district_age_bands"),
        ({"district_work_flows": ["0:1", "2:5"]}, "has 2, but the districts are numbered 0 to 1"),
        ({"district_work_flows": ["Centro:1"]}, "pairs of a district's number"),
        ({"district_outlines": ["0,0 1,1"]}, "three or more corners"),
        ({"district_outlines": ["0,0 1,0 1,1;"]}, "three or more corners"),
        ({"district_outlines": ["0,0 1,1 1,0"]}, "needs their centers"),
        ({"district_jobs": [0, 0]}, "0 in every district"),
        ({"district_household_size": [1, 9], "inhabitants_per_house": 20}, "up to 100 people"),
    ],
)
def test_lists_that_do_not_fit_are_refused(values, words):
    with pytest.raises(abm.InputError, match=words):
        abm.load_scenario({"city": values})


def test_jobs_by_sector_are_added_up_only_when_asked_and_without_their_total():
    jobs = pd.DataFrame(
        [(own, *one) for own in NAMES for one in (("Total", 8), ("A", 4), ("B", 4))],
        columns=["name", "sector", "jobs"],
    )
    with pytest.raises(abm.InputError, match="several values of 'sector'"):
        abm.read_city(districts=[TABLE, jobs])
    assert abm.read_city(districts=[TABLE, jobs], where="sector=*")["city.district_jobs"] == [8] * 4


def test_real_districts_get_no_made_up_poverty_and_counts_of_the_poor_become_shares():
    assert set(build_city(abm.load_scenario(abm.read_city(districts=TABLE))).district_deprivation) == {0.5}
    found = abm.read_city(districts=TABLE.assign(below_poverty=[4000, 3000, 3000, 2500], jobs_per_1000=300))
    assert (found["city.district_deprivation"], found["city.district_jobs"]) == ([0.1, 0.1, 0.15, 0.25], [])


def test_districts_keep_their_people_at_any_mean_household():
    scenario = read_scenario("bogota", {"city.inhabitants_per_house": 1.05, "city.scale": 200})
    city = build_city(scenario)
    assert np.diff(city.district_bounds) == pytest.approx(
        scenario.city.district_shares() * city.population, abs=3
    )


def test_other_districts_can_be_put_over_a_real_citys():
    with pytest.warns(abm.ScenarioWarning, match="19 districts are replaced.*measures.quarantine"):
        assert abm.load_scenario("bogota", {"city.districts": 8}).city.is_generated
    with pytest.warns(abm.ScenarioWarning):
        assert abm.load_scenario("bogota", abm.read_city(districts=TABLE)).city.n_districts == 4


@pytest.mark.filterwarnings("ignore::abm.ScenarioWarning")
def test_a_sample_of_santiago_matches_its_tables():
    files = {
        "map": "comunas_urban.geojson",
        "districts": "comunas.csv",
        "ages": "ages_2017.csv",
        "flows": "commuting_2012.csv",
    }
    files = {kind: reference_path(f"geo/santiago_{name}") for kind, name in files.items()}
    scenario = read_scenario(abm.read_city(**files, where="greater_santiago=1") | {"city.scale": 50})
    city, names = build_city(scenario), list(scenario.city.district_names)
    people = pd.read_csv(files["districts"], index_col="name")["population"][names]
    assert 50 * np.diff(city.district_bounds) == pytest.approx(people.to_numpy(), rel=0.005)
    ages = pd.read_csv(files["ages"]).pivot(index="name", columns="age_from", values="population").loc[names]
    built = pd.crosstab(city.district, np.minimum(city.age // 5, 16), normalize="index")
    assert built.to_numpy() == pytest.approx(ages.div(ages.sum(axis=1), axis=0).to_numpy(), abs=0.001)
    work = pd.read_csv(files["flows"]).query("purpose == 'work'")
    survey = (
        work.pivot(index="origin", columns="destination", values="people")
        .loc[names, names]
        .fillna(0)
        .to_numpy()
    )
    assert in_the_right_cell(trips_between(city), survey) >= 0.9
    by_jobs = read_scenario(
        scenario, {"city.district_work_flows": [], "city.district_jobs": survey.sum(axis=0)}
    )
    assert in_the_right_cell(trips_between(build_city(by_jobs)), survey) >= 0.7
