"""Rules that hold in single districts on days of their own, and the tables that give those."""

import datetime as dt
import tomllib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import abm
from abm.scenario.files import read_scenario, to_short_toml
from abm.scenario.timeline import days_due, stages
from tests.support.maps import CODES, NAMES, written
from tests.support.reference import reference_path
from tests.support.scenarios import rule, small, under
from tests.support.suggestions import answers

pytestmark = pytest.mark.usefixtures("elsewhere")
CITY = under("city", population=2000, district_names=NAMES, district_codes=CODES)


def march(day):
    return dt.date(2020, 3, day)


def read(text, **options):
    return abm.with_measures(CITY, written("m.csv", text), **options)


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 11), st.integers(0, 6)), min_size=1, max_size=6))
def test_a_district_is_bound_on_exactly_its_days(spells):
    listed = [[NAMES[own], first, first + more] for own, first, more in spells]
    quarantine = rule("quarantine", district_spells=listed, spells=[[13, 13]], jobs=[])
    model = abm.CityModel(read_scenario(CITY | quarantine | {"days": 15, "disease.initial_infections": 0}))
    for day in range(15):
        model.step()
        out = np.bincount(model.city.district, model.whereabouts("afternoon") != model.city.house)
        bound = {own for own, first, more in spells if first <= day <= first + more}
        assert set(np.flatnonzero(out == 0)) == (set(range(4)) if day == 13 else bound)


def test_a_local_quarantine_is_rule_1_and_can_be_stricter_than_it():
    terms = {"compliance": 0.5, "errands": 0.3, "first_day": 5}
    one, other = (abm.run(small(rule(name, **terms))).daily for name in ("essential_only", "quarantine"))
    assert one.equals(other)
    mild, local = rule("essential_only", **terms), rule("quarantine", district_spells=[[2, 10]])
    confined = [abm.run(small(mild, own)).districts["confined_days"] for own in ({}, local)]
    assert list(np.flatnonzero(confined[1] > 1.3 * confined[0])) == [2]


def test_dated_districts_survive_a_file_a_checkpoint_and_an_experiment():
    spells = [["usaquen", march(3), march(9)], ["Ñuñoa", march(6)]]
    scenario = abm.load_scenario(CITY | {"days": 20} | rule("quarantine", district_spells=spells))
    assert '["Ñuñoa", 2020-03-06],' in to_short_toml(scenario)
    assert read_scenario(tomllib.loads(to_short_toml(scenario))) == scenario
    model = abm.CityModel(scenario)
    for _ in range(7):
        model.step()
    model.save("a.abm")
    assert abm.CityModel.load("a.abm").run().daily.equals(daily := model.run().daily)
    swept = abm.sweep(scenario, {"measures.quarantine.compliance": [0.5, 1]}, replicates=1, workers=1)
    assert swept.runs["confined_days"].iloc[1] == daily["confined_days"].sum()


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"district_spells": [["Usaken", 1, 2]]}, 'district_spells has "Usaken".*Usaquén'),
        ({"district_spells": [[4, 1, 2]]}, "numbered 0 to 3"),
        ({"district_spells": [[0, 5, 2]]}, r"ends \(2\) before it begins"),
        ({"district_spells": [0, 5, 2]}, "each is a district, a first day and a last day"),
        ({"district_spells": [[0, 1]], "districts": [1]}, "both choose districts"),
    ],
)
def test_bad_periods_are_refused(terms, words):
    with pytest.raises(abm.InputError, match=words):
        abm.load_scenario(CITY | rule("quarantine", **terms))


def test_periods_are_merged_and_a_day_counts_if_its_noon_does():
    found, notes = read(
        "Código,Nombre,Alcance,Fecha de Inicio,Fecha de Término\n"
        "1,Usaquén Norte,Sector,2020-03-05 22:00,2020-03-10 22:00\n"
        "1,Usaquén,Total,2020-03-10 22:00,2020-03-20 05:00\n"
        "4,Ñuñoa,Total,2020-03-08 05:00,\n"
        "77,Ñuñoa,Total,2020-03-01 05:00,\n"
    )
    assert found.measures.quarantine.district_spells == (
        ("Usaquén", march(6), march(19)),
        ("Ñuñoa", march(8)),
    )
    told = " ".join(notes)
    assert all(
        own in told
        for own in ("2020-03-06 to 2020-03-19 in Usaquén", "part of a district", "compliance = 0.6")
    )


def test_measures_are_known_by_their_words_and_a_reopening_is_none():
    found, notes = read(
        "medida,localidad,desde,hasta\n"
        "Cierre de colegios,,16/03/2020,30/03/2020\n"
        "Toque de queda,Candelaria,20/03/2020,\n"
        "Uso de tapabocas,Todas,01/02/2020,25/03/2020\n"
        "Reapertura de colegios,,15/04/2020,\n"
        "Ley seca,,15/04/2020,\n"
    )
    assert found.measures.school_closure.spells == ((march(16), march(30)),)
    assert found.measures.curfew.district_spells == (("La Candelaria", march(20)),)
    assert found.measures.masks.spells == ((march(1), march(25)),)
    assert "Reapertura de colegios, Ley seca" in " ".join(notes)


STEPS = (
    "comuna,fecha,paso\nUsaquén,2020-03-02,1\nUsaquén,2020-03-10,2\n"
    "Usaquén,2020-03-20,1\nÑuñoa,2020-03-02,2\n"
)


def test_a_level_holds_until_the_districts_next():
    found = read(STEPS, in_force="1").scenario
    assert found.measures.quarantine.district_spells == (
        ("Usaquén", march(2), march(9)),
        ("Usaquén", march(20)),
    )


def test_a_level_of_the_whole_city_ends_those_of_its_districts():
    found = read(STEPS + "Toda la ciudad,2020-03-25,2\n", in_force="1").scenario
    assert found.measures.quarantine.district_spells[-1] == ("Usaquén", march(20), march(24))


@pytest.mark.parametrize(
    "cell",
    [
        "Schools open",
        "Masks no longer required",
        "Desconfinamiento",
        "Quarantine of contacts",
        "Transport disinfected",
    ],
)
def test_what_may_be_no_order_is_left_out(cell):
    found, notes = read(
        f"measure,start,end\nNight curfew,2020-03-02,2020-03-09\n{cell},2020-03-02,2020-03-09"
    )
    assert [key for key, days in days_due(found).items() if days] == ["measures.curfew"]
    assert cell in " ".join(notes)


def test_the_hours_of_a_workbook_count_too():
    times = {"start": pd.Timestamp("2020-03-05 22:00"), "end": pd.Timestamp("2020-03-20 05:00")}
    pd.DataFrame({"comuna": ["Ñuñoa"], **times}).to_excel("m.xlsx", index=False)
    found = abm.with_measures(CITY, "m.xlsx").scenario
    assert found.measures.quarantine.district_spells == (("Ñuñoa", march(6), march(19)),)


OXFORD = (
    "CountryName,Date,C1M_School closing,C1M_Flag,C4M_Restrictions on gatherings,C6M_Stay at home "
    "requirements\n"
    "Chile,20200225,1,1,3,0\nChile,20200305,3,1,4,2\nChile,20200306,,,4,2\nChile,20200310,2,0,2,3\n"
    "Chile,20200320,0,,4,1\nPeru,20200301,3,1,0,0\n"
)


def test_the_oxford_levels_become_dated_terms_and_reading_again_replaces_them():
    found = read(OXFORD, where="Chile").scenario
    due = days_due(found)
    assert {day: own.capacity for day, own in due["measures.school_closure"].items()} == {
        day: 0.5 * (day >= 9) for day in range(4, 19)
    }
    assert [getattr(due["measures.gatherings"].get(day), "max_people", None) for day in (0, 4, 9, 19)] == [
        50,
        10,
        None,
        10,
    ]
    assert [due["rules.essential_only"][day].errands for day in (4, 18)] == [1, 0.5]
    again = abm.with_measures(found, "m.csv", where="Peru").scenario
    assert {own.measures.school_closure.capacity for _, own in stages(again)} == {0}


@pytest.mark.parametrize(
    "text",
    [
        STEPS,
        OXFORD,
        "comuna,start,end,end planned\nUsaquén,2020-03-02,2020-03-04,2020-03-09\n",
        "city,measure,start,end\nUsaquén,masks,2020-03-02,2020-03-04\n",
        "name,start,b\nUsaquén,2020-03-02,2020-03-04\nÑuñoa,2020-03-02,2020-03-04\n",
    ],
)
def test_what_has_two_readings_is_asked_with_options_that_work(text):
    written("city.toml", to_short_toml(read_scenario(CITY)))
    assert len(answers("city", "city.toml", "--measures", written("m.csv", text))) > 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "comuna,start,end\nSuba,2020-03-02,2020-03-04\nBosa,2020-03-02,2020-03-04",
            "no column has the names",
        ),
        ("comuna,start,end\nUsaquén,2020-03-09,2020-03-04", "row 2 ends"),
        (
            "comuna,start,end\nUsaquén,2020-03-09,2020-03-14\nÑuñoa,2020-03-09,2020-03-15\nÑuñoa,2020-04-09,soon",
            "'soon' in row 4",
        ),
        (
            "measure,borough,start,end\nmasks,,2020-03-02,\nquarantine,Usaken,2020-03-02,",
            "no column has the names",
        ),
        ("comuna,start,end\nUsaquén,2021-03-02,2021-03-04", "Set start or days"),
        ('comuna,start,end\nÑuñoa,2020-03-02,\n"Usaquén, Ñuñoa",2020-03-02,', "names several districts"),
    ],
)
def test_a_bad_table_of_measures_is_refused(text, words):
    with pytest.raises(abm.InputError, match=words):
        read(text)


def test_the_published_quarantines_give_the_built_in_ones():
    def days(scenario):
        return {day: set(own.districts) for day, own in days_due(scenario)["measures.quarantine"].items()}

    bogota, santiago = read_scenario("bogota"), read_scenario("santiago", {"days": 147})
    assert days(
        abm.with_measures(bogota, reference_path("geo/bogota_quarantines_2020.csv")).scenario
    ) == days(bogota)
    for name, whole in (
        ("geo/santiago_quarantines_2020.csv", "scope!=part"),
        ("as-published/geo/Cuarentenas-Totales.csv", "Alcance!=Sector Específico"),
    ):
        assert days(abm.with_measures(santiago, reference_path(name), where=whole).scenario) == days(santiago)
