"""Users' tables of ages, households and districts."""

import tomllib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import abm
from tests.support.command import command
from tests.support.reference import reference_path, reference_table

pytestmark = pytest.mark.usefixtures("elsewhere")
DISTRICTS = """Localidad;Población;Pobreza (%);Latitud;Longitud
Sur;6.000;30,5;4,50;-74,10
Norte;1.000;2,0;4,70;-74,10
Río;3.000;10,0;4,50;-74,00
Total;10.000;;;
"""


def read(kind, text, encoding="utf-8", **options):
    with open("table.csv", "w", encoding=encoding) as file:  # noqa: PTH123
        file.write(text)
    return {
        key.removeprefix("city."): own for key, own in abm.read_city(**{kind: "table.csv"}, **options).items()
    }


@pytest.mark.parametrize(
    "text",
    [
        "age,people\n0-19,30\n20-39,40\n40-59,20\n60+,10",
        "age,people\n0-20,30\n20-40,40\n40-60,20\n60+,10",
        "age,people\n0,30\n20,40\n40,20\n60,10",
        "age,2020\n60 and over,10\n40 to 59,20\n20 to 39,40\nunder 20,30\nAll ages,100",
        "Censo\n\nEdad;Hombres;Mujeres;Total\nDe 0 a 19 años;10;20;30\n20 a 39;20;20;40\n40 a "
        "59;5;15;20\n60 y más;4;6;10\nNo especificado;1;1;2\nFuente: DANE;;;",
        "age,male,female\n0-19,-10,20\n20-39,-20,20\n40-59,-5,15\n60+,-4,6",
        "age,share\n0-19,30%\n20-39,40 %\n40-59,20%\n60+,10%",
        "age_from,age_to,population,year\n0,19,30,2020\n20,39,40,2020\n40,59,20,2020\n60,,10,2020",
        "sex,age,count\n"
        + "".join(f"{sex},0-19,15\n{sex},20-39,20\n{sex},40-59,10\n{sex},60+,5\n" for sex in "MF"),
    ],
)
def test_a_pyramid_reads_the_same_however_it_is_written(text):
    assert read("ages", text, "cp1252") == {"age_pyramid": [30, 40, 20, 10], "age_band_years": 20}


@settings(max_examples=30)
@given(st.lists(st.tuples(st.integers(1, 12), st.integers(1, 10**6)), min_size=2, max_size=8))
def test_each_band_keeps_its_share_whatever_the_widths(bands):
    widths, counts = np.array(bands).T
    ends = widths.cumsum()
    table = pd.DataFrame({"from": ends - widths, "to": ends - 1, "people": counts})
    shares = (
        abm.load_scenario({})
        .city.model_copy(
            update={key.removeprefix("city."): own for key, own in abm.read_city(ages=table).items()}
        )
        .age_shares()
    )
    assert np.add.reduceat(shares, ends - widths) == pytest.approx(counts / counts.sum(), abs=1e-6)
    assert sum(shares[ends[-1] :]) == 0


def test_bands_of_households_are_spread_and_an_open_one_thins_out():
    sizes = read("households", "Personas,Hogares\n1,10\n2-3,40\n4 o más,63")["household_sizes"]
    assert sizes == [10, 20, 20, 32, 16, 8, 4, 2, 1]


@pytest.mark.parametrize(
    ("kind", "text", "words"),
    [
        ("ages", "age,n\n0-4,1\n10-69,2\n70+,3", "no band holds age 5"),
        ("ages", "age,n\n0-4,1\n0-69,2\n70+,3", "overlaps"),
        ("ages", "age,n\n0-4,1\n05-sep,2\n10-69,2\n70+,3", "spreadsheet"),
        ("ages", "age,n\n0-39,1\n40+,2", "must start from 60"),
        ("ages", "age,n\n0-59,1\n60+,-2", "negative"),
        ("ages", "age,n\n0-29,4\n30-59,\n60+,2", "row 3"),
        ("ages", "age,a,b\n0-59,1,2\n60+,2,3", "which column"),
        ("ages", "town,age,n\nA,0-59,1\nA,60+,2\nB,0-59,1\nB,60+,2", "--where"),
        ("households", "size,n\n0,5\n1,5", "not from 1 to 60"),
        ("households", "size,n\n1,5\n2,\n3,4", "missing"),
        ("households", "size,n\n1,5\nmany,5", "no size"),
        ("districts", "name,area\nA,1\nB,2", "no column is called population"),
        ("districts", "name,population\nA,1\nB,\nC,2", "missing"),
        ("districts", "name,population,x\nA,1,1\nB,2,2", "half a position"),
        ("districts", "name,population\nA,1\nA,2", "twice"),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused_with_the_cause(kind, text, words):
    with pytest.raises(abm.InputError, match=words):
        read(kind, text)


def test_the_command_writes_a_city_whose_districts_have_their_people_poverty_and_place(elsewhere):
    (elsewhere / "d.csv").write_text(DISTRICTS, encoding="utf-16")
    done = command(
        "city", "--districts", "d.csv", "--decimal", "comma", "--set", "city.population=10000", "--days", 5
    )
    assert "3 districts of 10,000 people" in done.stderr
    model = abm.CityModel(tomllib.loads(done.stdout))
    names = list(model.settings.city.district_names)
    districts = model.run().districts.set_axis(names).loc[["Sur", "Norte", "Río"]]
    assert districts["population"].tolist() == pytest.approx([6000, 1000, 3000], abs=12)
    assert districts["deprivation"].tolist() == [0.305, 0.02, 0.1]
    middle = model.city.places.groupby("district")[["x_km", "y_km"]].mean().set_axis(names)
    assert middle.idxmax().tolist() == ["Río", "Norte"]


def test_the_built_in_pyramid_of_bogota_is_the_published_one():
    found = abm.read_city(ages=reference_path("age_pyramids.csv"), where="Bogota")
    assert (
        sum(found["city.age_pyramid"])
        == reference_table("age_pyramids.csv").query("place == 'Bogota'")["population"].sum()
    )
    shares = [abm.load_scenario("bogota", own).city.age_shares() for own in (found, {})]
    assert shares[0] == pytest.approx(shares[1], abs=2e-5)
