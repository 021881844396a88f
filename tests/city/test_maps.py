"""Reading a user's map, and joining it to their tables."""

import tomllib
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

import abm
from abm.city.reading import map_files
from abm.scenario.districts import rings_of
from tests.support.command import python
from tests.support.maps import (
    ATTRIBUTES,
    CODES,
    KM2,
    NAMES,
    PEOPLE,
    SQUARES,
    by_name,
    geojson,
    projected,
    square,
    through_gdal,
    written,
    zipped,
)
from tests.support.reference import reference_path
from tests.support.suggestions import answers, outcome

pytestmark = pytest.mark.usefixtures("elsewhere")


def without(*names):
    for name in names:
        Path(name).unlink()


FORMATS = {
    "GeoJSON": geojson,
    "GeoJSON that names a projection": lambda: geojson(
        shapes=projected(SQUARES, "EPSG:3116"), crs={"properties": {"name": "urn:ogc:def:crs:EPSG::3116"}}
    ),
    "GeoJSON with heights": lambda: geojson(shapes=list(shapely.force_3d(SQUARES, 2600))),
    "Shapefile in UTM": lambda: through_gdal("a.shp", "EPSG:32618"),
    "Shapefile by its .dbf": lambda: through_gdal("a.shp") and "a.dbf",
    "Shapefile in Latin-1": lambda: through_gdal("a.shp", encoding="ISO-8859-1"),
    "Latin-1 with no .cpg": lambda: (through_gdal("a.shp", encoding="ISO-8859-1"), without("a.cpg"))[0],
    "UTF-8 with no .cpg or .prj": lambda: (through_gdal("a.shp"), without("a.cpg", "a.prj"))[0],
    "zip with a folder and capitals": lambda: (
        through_gdal("a.shp", "EPSG:3857") and zipped("a", folder="../x/", upper=True)
    ),
    "GeoPackage with latitude first": lambda: through_gdal("a.gpkg", "EPSG:4686"),
    "GeoPackage in feet": lambda: through_gdal("a.gpkg", "+proj=tmerc +lon_0=-74 +units=ft"),
    "zipped GeoPackage": lambda: through_gdal("a.gpkg") and zipped("a"),
}


@pytest.mark.parametrize("kind", FORMATS)
def test_every_format_and_projection_gives_the_same_city(kind):
    found = abm.read_city(map=FORMATS[kind]())
    assert by_name(found, "populations") == dict(zip(NAMES, PEOPLE, strict=True))
    assert by_name(found, "codes") == dict(zip(NAMES, CODES, strict=True))
    assert found["city.district_area_km2"] == pytest.approx([KM2] * 4, rel=0.005)
    assert (found["city.population"], found["city.size_km2"]) == pytest.approx((100_000, 4 * KM2), rel=0.005)
    x, y = by_name(found, "x_km"), by_name(found, "y_km")
    assert (x[NAMES[1]] - x[NAMES[0]], y[NAMES[2]] - y[NAMES[0]]) == pytest.approx((2.22, 2.21), abs=0.01)


def test_a_map_with_no_projection_is_asked_about_and_each_option_works():
    through_gdal("a.shp", "EPSG:3857")
    without("a.prj")
    assert "names no projection" in (message := str(outcome("city", "--map", "a.shp")))
    assert "4.6° N, 74.1° W" in message
    found = {way: tomllib.loads(own)["city"] for way, own in answers("city", "--map", "a.shp").items()}
    assert set(found) == {"--crs EPSG:3857", "--crs meters"}
    assert found["--crs EPSG:3857"]["size_km2"] == pytest.approx(4 * KM2, rel=0.005)


def test_invalid_polygons_are_mended():
    corners = shapely.get_coordinates(SQUARES[0])
    bow_tie = shapely.Polygon(corners[[0, 2, 1, 3]])
    found = abm.read_city(map=geojson(shapes=[bow_tie, *SQUARES[1:]]))
    assert by_name(found, "area_km2")[NAMES[0]] == pytest.approx(KM2 / 2, rel=0.01)


@pytest.mark.parametrize(
    "cells",
    [
        {"codigo": [4, 3, 2, 1]},
        {"cod": ["4.0", "003", "2", "01"]},
        {"LOCALIDAD": ["NUNOA", "los martires", "LA  CANDELARIA", "usaquen"]},
        {"LOCALIDAD": ["04 - Ñuñoa", "Martires", "Candelaria", "Localidad de Usaquén"]},
        {"id": [1, 2, 3, 4], "nombre": NAMES[::-1]},
    ],
)
def test_a_map_is_joined_by_code_or_name_whatever_the_spelling(cells):
    found = abm.read_city(
        map=geojson(shapes=SQUARES[::-1], attributes=cells), districts=pd.DataFrame(ATTRIBUTES)
    )
    assert by_name(found, "x_km") == by_name(abm.read_city(map=geojson()), "x_km")
    assert by_name(found, "y_km") == by_name(abm.read_city(map=geojson()), "y_km")


def test_row_numbers_are_not_taken_for_codes_unasked():
    geojson(attributes={"OBJECTID": [1, 2, 3, 4]})
    pd.DataFrame(ATTRIBUTES).to_csv("d.csv", index=False)
    assert list(answers("city", "--map", "map.geojson", "--districts", "d.csv")) == ["--column key=OBJECTID"]


def test_what_does_not_match_is_listed_on_either_side():
    table = pd.DataFrame({"name": [*NAMES[:3], "Suba"], "population": [41_000, 30_000, 24_000, 5000]})
    table.to_csv("d.csv", index=False)
    with pytest.warns(abm.ScenarioWarning, match=r"no outline for Suba.* 5\.0% of the people"):
        found = abm.read_city(map=geojson(), districts=table)
    assert by_name(found, "populations") == dict(zip(NAMES, [41_000, 30_000, 24_000], strict=False))
    told = python("-m", "abm", "city", "--map", "map.geojson", "--districts", "d.csv").stderr
    assert "outlines of no district of the city: Ñuñoa." in told
    assert "Warning: map.geojson: It has no outline for Suba" in told


def test_a_name_is_not_matched_loosely_beside_its_exact_owner():
    shapes, names = [*SQUARES, square(40)], {"name": [*NAMES, "Candelaria"]}
    found = abm.read_city(map=geojson(shapes=shapes, attributes=names), districts=pd.DataFrame(ATTRIBUTES))
    assert found["city.size_km2"] == pytest.approx(4 * KM2, rel=0.005)


@pytest.mark.parametrize("nobody", [0, None])
def test_a_district_with_no_people_is_left_out_with_a_warning(nobody):
    with pytest.warns(abm.ScenarioWarning, match="population is 0 or blank: Ñuñoa"):
        found = abm.read_city(map=geojson(attributes=ATTRIBUTES | {"population": [*PEOPLE[:3], nobody]}))
    assert sorted(found["city.district_names"]) == sorted(NAMES[:3])


@pytest.mark.parametrize(
    ("more", "people"), [({"id": [1, 2, 3, 4]}, 20_000), ({"poverty": [0.1, 0.2, 0.3, 0.3]}, 40_000)]
)
def test_the_shapes_of_a_district_are_merged_and_a_repeated_population_counts_once(more, people):
    with pytest.warns(abm.ScenarioWarning, match="several shapes"):
        found = abm.read_city(
            map=geojson(attributes={"name": list("AABB"), "population": [20_000] * 4} | more)
        )
    assert by_name(found, "populations") == {"A": people, "B": people}
    assert found["city.district_area_km2"] == pytest.approx([2 * KM2] * 2, rel=0.005)


def test_countryside_draws_a_warning_and_does_not_thin_the_city():
    with pytest.warns(abm.ScenarioWarning, match="mostly countryside.*Ñuñoa"):
        found = abm.read_city(map=geojson(shapes=[*SQUARES[:3], square(1, 1, side=0.3)]))
    assert found["city.size_km2"] < 4 * KM2


def test_each_table_and_the_map_may_add_their_own_columns():
    geojson(attributes={"name": NAMES, "population": PEOPLE, "estrato": [5, 3, 2, 1]})
    first = pd.DataFrame({"name": NAMES[::-1], "empleos": [1, 2, 3, 4]})
    second = pd.DataFrame(
        {"name": NAMES, "household size": [2, 3, 4, 5], "over_65_share": [0.2, 0.1, 0.1, 0.05]}
    )
    found = abm.read_city(map="map.geojson", districts=[first, second])
    assert [by_name(found, own)["Usaquén"] for own in ("jobs", "household_size", "ages", "deprivation")] == [
        *(4, 2, [0.8, 0.2], 0.25)
    ]
    assert (
        by_name(abm.read_city(map="map.geojson", columns={"deprivation": "estrato"}), "deprivation")[
            "Usaquén"
        ]
        == 0.75
    )


def test_several_layers_or_maps_are_asked_about():
    through_gdal("a.gpkg", layer="barrios")
    through_gdal("a.gpkg", layer="comunas", attributes=ATTRIBUTES | {"population": [5000] * 4}, append=True)
    found = answers("city", "--map", "a.gpkg")
    assert [tomllib.loads(own)["city"]["population"] for own in found.values()] == [100_000, 20_000]
    through_gdal("b.shp"), through_gdal("c.shp")
    assert list(answers("city", "--map", zipped("b", "c"))) == ["--layer b.shp", "--layer c.shp"]


def bomb():
    with (
        zipfile.ZipFile("bomb.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("a.shp", "w") as file,
    ):
        for _ in range(map_files.MAX_MAP_MB + 1):
            file.write(bytes(1_000_000))
    return "bomb.zip"


def oversized():
    with Path("big.geojson").open("wb") as file:
        file.truncate((map_files.MAX_MAP_MB + 1) * 1_000_000)
    return "big.geojson"


def cut_off(path):
    Path(path).write_bytes(Path(path).read_bytes()[:300])
    return path


def many():
    shapes = [square(at % 40 / 10, at // 40 / 10, 0.002) for at in range(1001)]
    return geojson(shapes=shapes, attributes={"population": range(500, 1501)})


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (oversized, "201 MB, over the limit of 200 MB"),
        (bomb, "201 MB, over the limit of 200 MB"),
        (many, "1,001 districts, over the limit of 1,000"),
        (lambda: "absent.shp", "cannot be read"),
        (lambda: written("a.geojson", ""), "is empty"),
        (lambda: written("a.vrt", "<OGRVRTDataSource/>"), "no map that can be read"),
        (lambda: written("a.json", '{"type": "Topology"}'), "is TopoJSON"),
        (lambda: cut_off(geojson()), "is cut off"),
        (lambda: cut_off(through_gdal("a.gpkg")), "is damaged"),
        (lambda: through_gdal("a.shp") and cut_off(zipped("a")), "damaged or locked zip"),
        (lambda: (through_gdal("a.shp"), without("a.shx"))[0], r"lacks its \.shx"),
        (lambda: geojson(shapes=list(shapely.centroid(SQUARES))), "only points or lines"),
        (lambda: geojson(shapes=[*SQUARES[:3], square(900)]), "km apart, which is no city"),
        (lambda: geojson(attributes={"name": NAMES}), "does not say how many people"),
    ],
)
def test_a_bad_map_is_refused_with_its_cause(make, cause):
    with pytest.raises(abm.InputError, match=cause):
        abm.read_city(map=make())


def test_a_detailed_outline_is_simplified_and_keeps_its_hole():
    ring = SQUARES[0].centroid.buffer(0.009, 5000).difference(SQUARES[0].centroid.buffer(0.004, 5000))
    found = abm.read_city(map=geojson(shapes=[ring, *SQUARES[1:]]))
    outer, hole = rings_of(by_name(found, "outlines")[NAMES[0]])
    shape = shapely.Polygon(outer, [hole])
    assert len(outer) + len(hole) < 200
    assert shape.area == pytest.approx(by_name(found, "area_km2")[NAMES[0]], rel=0.02)
    assert shape.contains(shapely.Point(by_name(found, "x_km")[NAMES[0]], by_name(found, "y_km")[NAMES[0]]))


def test_a_run_needs_neither_the_map_nor_its_libraries():
    outcome("city", "--map", geojson(), "--set", "city.population=2000", "--days", "20", "--out", "city")
    without("map.geojson")
    blocked = "import sys\nsys.modules.update(shapely=None, pyproj=None, pyogrio=None)\n"
    blocked += "from abm.cli import main\nmain()"
    python(written("abm_alone.py", blocked), "run", "city", "--by", "district", "--out", "run")
    assert set(pd.read_csv("run/daily_by_district.csv")["name"]) == set(NAMES)
    assert 'extra "geo"' in python("abm_alone.py", "city", "--map", geojson(), status=2).stderr


PUBLISHED = {
    "localidades.geojson": ("bogota_localidades.csv", 19, "Ciudad Bolívar"),
    "r13.geojson": ("santiago_comunas.csv", 52, "Ñuñoa"),
    "Metro_comunas_shapefile.zip": ("santiago_comunas.csv", 52, "Ñuñoa"),
    "Zonificacion_EOD2012_shapefile.zip": ("santiago_comunas.csv", 45, "Ñuñoa"),
}


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_published_map_loads_alone_and_with_its_table(name):
    table, count, district = PUBLISHED[name]
    path = reference_path(f"as-published/geo/{name}")
    assert answers("city", "--map", path, "--column", "population=none")
    for text in answers("city", "--map", path, "--districts", reference_path(f"geo/{table}")).values():
        names = tomllib.loads(text)["city"]["district_names"]
        assert (len(names), district in names) == (count, True)


def test_santiagos_maps_agree_on_where_its_comunas_are():
    def centers(name, **options):
        table = reference_path("geo/santiago_comunas.csv")
        with warnings.catch_warnings(action="ignore", category=abm.ScenarioWarning):
            found = abm.read_city(
                map=reference_path(name), districts=table, where="greater_santiago=1", **options
            )
        points = pd.DataFrame({own: by_name(found, own) for own in ("x_km", "y_km")}).sort_index()
        return (points - points.loc["Santiago"]).loc[["Providencia", "La Granja", "Renca"]].to_numpy()

    urban = centers("geo/santiago_comunas_urban.geojson")
    assert (
        np.abs(centers("as-published/geo/Metro_comunas_shapefile.zip", crs="EPSG:3857") - urban).max() < 0.3
    )
    assert np.abs(centers("as-published/geo/Zonificacion_EOD2012_shapefile.zip") - urban).max() < 0.3
