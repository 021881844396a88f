"""Habits of ministries and statistics offices that could pass for something else."""

import pandas as pd
import pytest

import abm
from tests.support.suggestions import answers

NEW = [12, 25, 18, 40, 33, 61, 22]
DAYS = [f"2020-04-{13 + at}" for at in range(len(NEW))]
WEEKS = pd.date_range("2020-03-06", periods=len(NEW), freq="7D").strftime("%Y-%m-%d")


def by_date(header, *rows, dates=DAYS):
    """Each of `rows` takes the day's count, and gives the cells after the date."""
    return "|".join(
        [header, *(f"{day},{row(new)}" for day, new in zip(dates, NEW, strict=True) for row in rows)]
    )


def bands(header, *labels):
    return "|".join(
        [header, *(f"{label},{count}" for label, count in zip(labels, (310, 520, 170), strict=True))]
    )


SEXES = "|0-29,310,280|30-59,200,210|60+,90,130"
CASES = {
    "rows by sex and rows by age": (
        by_date(
            "date,kind,group,new_cases",
            *(lambda n: f"Sex,Male,{n}", lambda n: f"Sex,Female,{n + 7}"),
            *(lambda n: f"Age,0-59,{2 * n + 2}", lambda n: "Age,60+,5"),
            lambda n: f"Total,Total,{2 * n + 7}",
        ),
        "--repeated sum",
        "--totals kind=",
        "471 in all",
    ),
    "a state's row with no town, and some of its towns": (
        by_date("data,municipio,casos novos", lambda n: f",{2 * n + 5}", lambda n: f"Santos,{n}"),
        "--repeated sum",
        "--where municipio=",
        "457 in all",
    ),
    "deaths in a column called cases": (
        by_date("date,type,cases", lambda n: f"confirmed,{n}", lambda n: f"death,{n // 10}"),
        "--counts new",
        "",
        "new_deaths: 19 in all",
    ),
    "a count and its rate": (
        by_date("date,measure,new cases", lambda n: f"Number,{n}", lambda n: f"Rate,{n / 4}"),
        "--repeated sum",
        "--where measure=Number",
        "211 in all",
    ),
    "two releases": (
        by_date("date,as_of,new cases", lambda n: f"2020-05-01,{n}", lambda n: f"2020-05-08,{n + 1}"),
        "--repeated sum",
        "--where as_of=2020-05-08",
        "218 in all",
    ),
    "deaths of all causes": (
        by_date("Week ending,Total deaths,COVID-19 deaths", lambda n: f"{9000 + n},{n}", dates=WEEKS),
        "",
        "--counts new --column new_deaths=COVID-19",
        "211 in all",
    ),
    "a label on the first row of its group": (
        "región,comuna,2020-04-13,2020-04-14,2020-04-15|Norte,Alta,5,9,4|,Baja,1,2,6|Sur,Honda,3,3,8|,Seca,0,1,1",
        "--series new_cases=Norte",
        "",
        "27 in all",
    ),
    "a country with no province": (
        "Province,Country,2020-04-13,2020-04-14,2020-04-15|Hubei,China,5,9,4|,Cuba,1,2,6",
        "--series new_cases=Hubei",
        "",
        "18 in all",
    ),
    "hidden and marked cells": (
        "date,new_cases|2020-04-13,12|2020-04-14,<5|2020-04-15,-999|2020-04-16,31*|2020-04-17,62 p",
        "",
        "",
        "105 in all",
    ),
    "months": ("year,month,new deaths|2020,3,12|2020,4,25|2020,5,18", "", "", "highest 55, on 2020-05-31"),
    "months by their first days": (
        "date,new deaths|2020-03-01,12|2020-04-01,25|2020-05-01,18",
        "",
        "--column first_day=date",
        "highest 55, on 2020-05-31",
    ),
    "suspects among the cases": (
        by_date("fecha,sexo,clase", lambda n: "F,Confirmado", lambda n: "M,Descartado"),
        "",
        "--where clase=Confirmado",
        "new_cases: 7 in all",
    ),
    "H and M": ("edad,H,M" + SEXES, "", "", "1,220 in all"),
    "a sex in an unknown word": (
        "Edad,Caballeros,Mujeres" + SEXES,
        "",
        "--column count=Caballeros+",
        "1,220 in all",
    ),
    "and under": (bands("Age,People", "4 and under", "5 to 59", "60 and over"), "", "", "1,000 in all"),
    "to under": (bands("Age,People", "Y_LT15", "15 bis unter 60", "Y_GE60"), "", "", "1,000 in all"),
    "more than": (bands("Size,Households", "One person", "2", "More than 2"), "", "", " 3 86.3"),
    "999 for all ages": (bands("Age,People", "0-29", "30-59", "60+") + "|999,1000", "", "", "1,000 in all"),
    "adults beside the bands": (
        bands("Age,People", "0-29", "30-59", "60+") + "|18 and over,800",
        "",
        "",
        "1,000 in all",
    ),
    "one member, two members": (
        "Town,1 member,2 members,3 members,4 members|Alta,280,340,160,220",
        "--as households",
        "",
        "1,000 in all",
    ),
    "people in households": (
        "Size,Population in households|1,280|2,680|3,1140",
        "--as households",
        "",
        "1,000 in all",
    ),
    "a household's id and weight": (
        "SERIAL,HHWT,PERWT,AGE|1,100,90,7|1,100,95,30|2,50,60,44",
        "--as households",
        "",
        "150 in all",
    ),
    "an unknown id": (
        "clave,edad|" + "|".join(f"{at // 2 + 1},{at + 9}" for at in range(80)),
        "--as households",
        "--column household=clave",
        "has 2.00 people",
    ),
    "a footnote on a district": (
        "Comuna,Población|Alta,30871|Baja,22319(1)|Honda,41250|Seca,9877",
        "",
        "",
        "104,317",
    ),
    "districts by sex": (
        "Comuna,Población hombres,Población mujeres|Alta,151,163|Baja,42,47",
        "",
        "",
        "403 in all",
    ),
    "districts by age": (
        "Comuna,Edad,Población|Alta,0-59,251|Alta,60+,63|Baja,0-59,72|Baja,60+,17",
        "--as districts --where Edad=*",
        "",
        "403 in all",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_it_gives_the_right_figure_or_asks(case, tmp_path):
    """`answer` begins the suggestion that is right. If it is empty, nothing may be asked."""
    text, options, answer, right = CASES[case]
    (path := tmp_path / "table.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
    found = answers("inspect", path, *options.split())
    assert ("" in found) == (not answer), found
    assert any(right in shown for way, shown in found.items() if way.startswith(answer)), found


def test_deprivation_runs_the_way_that_the_user_says_and_a_count_becomes_a_share():
    table = pd.DataFrame({"name": ["A", "B", "C"], "population": [1000, 4100, 2300]})
    ranked = table.assign(**{"Deprivation decile": [1, 5, 9]})
    with pytest.raises(abm.InputError, match="wealth=Deprivation decile"):
        abm.read_city(districts=ranked)
    found = abm.read_city(districts=ranked, columns={"wealth": "Deprivation decile"})
    assert found["city.district_deprivation"] == [0.75, 0.5, 0.25]
    counted = abm.read_city(districts=table.assign(**{"Personas en pobreza": [300, 410, 460]}))
    assert counted["city.district_deprivation"] == [0.3, 0.1, 0.2]


@pytest.mark.parametrize(
    ("name", "header", "doubt"),
    [("casos_nuevos", "cases", "new or cumulative"), ("table", "weekly_cases", "a row each day")],
)
def test_a_name_that_disagrees_with_the_shape_draws_a_question(name, header, doubt, tmp_path):
    table = pd.DataFrame({"date": pd.date_range("2020-04-01", periods=20), header: range(20)})
    table.to_csv(path := tmp_path / f"{name}.csv", index=False)
    with pytest.raises(abm.InputError, match=doubt):
        abm.read_cases(path)


@pytest.mark.parametrize("cell", ["NA", "-", "<5", "#REF!", "#¡VALOR!"])
@pytest.mark.parametrize("at", range(5))
def test_a_row_that_lacks_its_number_is_named_and_is_not_taken_for_the_header(cell, at, tmp_path):
    people = [cell if own == at else 1200 + 370 * own for own in range(5)]
    table = pd.DataFrame({"district": ["Norte", "Sur", "Centro", "Este", "Oeste"], "population": people})
    table.to_csv(path := tmp_path / "districts.csv", index=False)
    with pytest.raises(abm.InputError, match=f"row {at + 2} .*'population'"):
        abm.read_city(districts=path)
