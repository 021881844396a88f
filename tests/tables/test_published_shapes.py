"""Made-up files in the shapes that ministries publish give their right values, or ask."""

from pathlib import Path

import pandas as pd
import pytest

import abm
from abm.inference.observations import observe
from tests.support.command import command
from tests.support.reference import reference_path, reference_table
from tests.support.suggestions import answers, outcome, suggested

FILES = {own.name.partition("_")[0]: own for own in (Path(__file__).parent / "files").iterdir()}


@pytest.mark.parametrize(
    ("file", "options", "last", "note"),
    [
        ("03", {"where": "Norte"}, {"deaths": 48}, "Region is Norte.*totals of other rows: Total"),
        ("03", {"repeated": "sum"}, {"deaths": 64}, "Norte Total, Sur Total"),
        ("04", {"where": "Comuna=Lagunas"}, {"deaths": 16}, ""),
        ("04", {"where": ["Lagunas", "Region=Lagunas"]}, {"deaths": 48}, ""),
        ("05", {}, {"deaths": 15}, "one death"),
        ("05", {"date_column": "FECHA_FALLECIMIENTO"}, {"deaths": 15}, "one death"),
        ("09b", {"repeated": "sum", "blanks": "zero"}, {"confirmed": 36}, "Dos has blank cells"),
        (
            "09c",
            {"where": "Norte", "counts": "cumulative"},
            {"deaths": 48},
            "Desconocido: only zeros.*16 days",
        ),
        ("12", {}, {"deaths": 16, "confirmed": 280}, "Not used.*deaths_by_totalCases"),
        ("13", {"start": "2024-01-01"}, {"confirmed": 76}, "8 dates before"),
        ("17", {"series": {"new_cases": "Alta"}}, {"confirmed": 40}, "Not used: BJ"),
        ("17", {"series": {"new_cases": "AL"}}, {"confirmed": 40}, ""),
        *((own, {}, {"confirmed": 40}, "") for own in ("18a", "18b", "18c")),
        ("21", {}, {"confirmed": 2560, "deaths": 225}, ""),
        ("22", {"series": {"deaths": "FECHA_DEF"}}, {"deaths": 8}, ""),
        ("22", {"where": "CLASIFICACION_FINAL=1,3"}, {"confirmed": 16, "deaths": 6}, "2 outcomes come after"),
        (
            "22",
            {"date_column": "FECHA_SINTOMAS", "where": ["CLASIFICACION_FINAL=1", "CLASIFICACION_FINAL=3"]},
            {"confirmed": 16, "deaths": 6},
            "16 of 24 rows",
        ),
    ],
)
def test_a_table_of_cases_gives_its_right_totals(file, options, last, note):
    cases = abm.read_cases(FILES[file], **options)
    assert cases.series.filter(["confirmed", "deaths"]).iloc[-1].to_dict() == last
    assert pd.Series([" ".join(cases.notes)]).str.contains(note).all()


@pytest.mark.parametrize(
    ("file", "typed", "right"),
    [
        ("01", [], {"--where 2020": "2,000 in all", "--where 1990": "1,000 in all"}),
        ("03", [], {"--repeated sum": "highest 4"}),
        (
            "04",
            ["--where", "Lagunas"],
            {"--where Comuna=Lagunas": "15 in all", "--where Region=Lagunas": "45 in all"},
        ),
        ("08", [], {"--column source=2 --column target=3": "5 in all"}),
        ("09b", ["--repeated", "sum", "--counts", "new"], {"--blanks zero": "36 in all"}),
        ("09c", ["--where", "Comuna!=Desconocido"], {"--repeated sum": "highest 3"}),
        ("13", [], {"--from 2023-12-31": "76 in all"}),
        ("14b", [], {"--where NOM_LOC=Alta": "1,220 in all", "--where NOM_LOC=*": "1,830 in all"}),
        ("17", [], {"--series new_cases=AL": "40 in all"}),
    ],
)
def test_every_option_that_a_question_suggests_works_when_typed(file, typed, right):
    found = answers("inspect", FILES[file], *typed)
    assert all(words in found[way] for way, words in right.items()), found


@pytest.mark.parametrize("file", FILES)
def test_every_file_can_be_inspected_by_following_the_suggestions_alone(file):
    assert answers("inspect", FILES[file])


def test_the_census_tables_give_their_right_values():
    def read(**options):
        return {key.removeprefix("city."): own for key, own in abm.read_city(**options).items()}

    assert read(ages=FILES["01"], where="2020")["age_pyramid"] == [500, 600, 500, 400]
    assert read(ages=FILES["14b"], where="Alta") == {"age_pyramid": [590, 410, 220], "age_band_years": 30}
    assert read(districts=FILES["07a"])["district_populations"] == [4000, 3000, 2000, 1000]
    assert read(districts=FILES["14a"])["district_names"] == ["Alta", "Baja", "Honda"]
    named = read(districts=FILES["14a"], columns={"deprivation": "IM_2020"})
    assert (sum(named["district_populations"]), named["district_deprivation"][0]) == (9000, 0.603)


def test_a_time_step_is_no_person_and_row_numbers_are_no_predictor():
    with pytest.raises(abm.InputError, match="source=2 --column target=3"):
        abm.read_network(FILES["08"])
    graph = abm.read_network(FILES["08"], columns={"source": "2", "target": "3"})
    assert (len(graph), graph.number_of_edges()) == (5, 4)
    assert abm.study_stay(FILES["16"], columns={"stay": "ICU-stay"}).facts["features"] == ["State"]


def test_calibration_compares_a_numbered_week_with_its_own_seven_days():
    periods = observe(FILES["02a"], None, abm.load_scenario({"start": "2020-02-01"}), None, None, {}).periods
    first_of_march = 29
    assert periods.iloc[0][["first_day", "last_day", "observed"]].tolist() == [
        first_of_march,
        first_of_march + 6,
        5,
    ]
    assert abm.fit(FILES["02a"], "sir", population=1e4, starts=1).curves["date"].min() == pd.Timestamp(
        "2020-03-07"
    )


@pytest.mark.parametrize("series", [None, {"cases": "Casos acumulados"}, {"confirmed": "Casos acumulados"}])
def test_totals_on_uneven_dates_become_the_counts_between_them(series):
    scenario = abm.load_scenario({"start": "2020-04-01"})
    periods = observe(FILES["10"], series, scenario, None, None, {}).periods
    totals = abm.read_cases(FILES["10"]).series["confirmed"].to_numpy()
    assert (
        periods["observed"].tolist()
        == (totals[periods["last_day"]] - totals[periods["first_day"] - 1]).tolist()
    )
    assert (periods["first_day"][1:].to_numpy() == periods["last_day"][:-1] + 1).all()
    assert (totals[periods["last_day"].iloc[-1]], len(periods)) == (4000, 9)


def test_the_commands_take_what_the_reader_suggests(elsewhere):
    small = ["--set", "city.population=6000", "--set", "start=2020-03-20", "--workers", 1]
    done = command("calibrate", "town", FILES["10"], *small, "--waves", 1, "--samples", 30, "--members", 10)
    assert "Next: abm run" in done.stdout
    ways = suggested(str(outcome("calibrate", "town", FILES["17"])))
    scenario = abm.load_scenario({"start": "2020-04-01"})
    assert [
        observe(FILES["17"], dict([own[1].split("=")]), scenario, None, None, {"counts": "new"}).series
        for own in ways
    ] == [["cases"]] * 2
    fitted = outcome("fit", FILES["13"], "--from", "2024-01-01", "--population", "1e5", "--model", "sir")
    assert "8 weeks, 2023-12-31" in fitted
    assert "age_pyramid" in outcome("city", "--ages", FILES["01"], "--where", "2020")


@pytest.mark.parametrize("where", ["Comuna=Santiago", "Region=Metropolitana", "Region=*"])
@pytest.mark.parametrize(
    ("file", "name"),
    [("DefuncionesDEIS_confirmadosPorComuna.csv", "new_deaths"), ("Covid-19.csv", "confirmed")],
)
def test_chiles_tables_by_comuna_are_read_as_pandas_sums_them(file, name, where):
    path = f"as-published/geo/{file}"
    column, value = where.split("=")
    rows = reference_table(path)
    rows = rows[(rows[column] == value) | (value == "*")].filter(regex=r"^\d{4}-")
    series = abm.read_cases(reference_path(path), {name: where}, blanks="zero").series[name].dropna()
    assert series.tolist() == rows.sum().tolist()
