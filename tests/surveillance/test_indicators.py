"""Incidence, mortality and lethality."""

import pandas as pd
import pytest

import abm
from tests.support.scenarios import rule, small

# Mexico's 32 states to May 2021, as counted by Juárez Moreno and others (2023); see docs/studies.md.
POPULATION = """
1425607 3769020 798447 928363 3146771 731391 5543828 3741869 9209944 1832650 6166934 3540685 3082841
8348151 16992418 4748846 1971520 1235456 5784442 4132148 6583278 2368467 1857985 2822255 3026943 2944840
2402598 3527735 1342977 8062579 2320898 1622138
"""
CASES = """
26570 49710 32879 10373 68990 12022 11636 56479 662631 34311 132160 41273 39098 87443 253272 48869 33843
12277 124626 47432 85415 69300 28070 64498 39604 75806 69510 60362 19985 62064 40944 30828
"""
DEATHS = """
2428 8574 1454 1232 6320 1200 1647 7398 34272 2485 10973 4490 6238 12456 37013 5877 3465 1848 9594 3779
11983 4402 2830 5400 6241 6674 4186 5069 2503 9942 3973 2808
"""


@pytest.mark.parametrize("last", ["Totales", "Nacional"])
def test_mexicos_rates_and_their_correlations_come_out_of_its_counts(last, tmp_path):
    counts = {"Población": POPULATION, "Casos": CASES, "Defunciones": DEATHS}
    table = pd.DataFrame({key: map(int, own.split()) for key, own in counts.items()}).rename(
        index="E{}".format
    )
    table.loc[last] = table.sum()
    table.map("{:,}".format).rename_axis("Entidad").to_csv(tmp_path / "mx.csv", encoding="cp1252")
    study = abm.study_indicators(tmp_path / "mx.csv")
    whole = study.rates.iloc[0]
    assert (round(whole["incidence"], 2), round(whole["mortality"]), round(whole["lethality"], 1)) == (
        1930.17,
        182,
        9.4,
    )
    assert study.correlations["pearson"].round(2).tolist() == [0.76, -0.68, -0.18]
    assert set(study.correlations["pairs"]) == {32}


def test_a_runs_true_and_reported_counts_are_those_of_its_tables():
    testing = rule("testing", false_positives=0) | {"disease.severity": 5}
    results = abm.run(small(testing))
    rates = abm.study_indicators(results).rates
    sums = rates.groupby(["basis", "by"])[["population", "cases", "deaths"]].sum()
    outcomes = results.outcomes.iloc[0]
    assert (
        sums.loc["true"] == [results.scenario.city.population, outcomes["infections"], outcomes["deaths"]]
    ).all(axis=None)
    assert (sums.loc["reported", "cases"] == results.daily["reported_cases"].sum()).all()
    assert set(rates["by"]) == {"all", "district", "age", "sex", "condition"}
    districts = rates.query("basis == 'true' and by == 'district'")
    assert districts["cases"].tolist() == results.districts["people_infected"].tolist()
    assert districts["deprivation"].tolist() == pytest.approx(results.districts["deprivation"].tolist())


def test_empty_groups_are_blank_and_the_unknown_are_counted():
    table = pd.DataFrame(
        {
            "district": ["a", "b", "c", None],
            "population": [100, 0, 50, 10],
            "cases": [10, 0, 0, 3],
            "deaths": [1, 0, 0, 0],
        }
    )
    study = abm.study_indicators(table)
    assert study.rates["incidence"].fillna(-1).tolist() == [8125, 10_000, -1, 0, 30_000]
    assert study.rates["lethality"].isna().tolist() == [False, False, True, True, False]
    assert study.rates.loc[1, ["incidence_low", "incidence_high"]].tolist() == pytest.approx(
        [5523, 17437], abs=1
    )
    assert study.correlations["pearson"].isna().all()
    assert sum("blank" in own for own in study.warnings) == 2


def test_a_list_of_cases_gives_lethality_alone():
    table = pd.DataFrame(
        {"edad": [30, 33, 70, 71], "diabetes": [2, 2, 1, 1], "fallecido": ["No", "no", "Sí", "No"]}
    )
    study = abm.study_indicators(table, columns={"condition": "diabetes=1"})
    found = dict(zip(study.rates["group"], study.rates["lethality"], strict=True))
    assert found == {"all": 25, "25-34": 0, "65-74": 50, "no": 0, "yes": 50}
    assert "no incidence" in study.warnings[0]


def test_a_population_that_each_row_repeats_is_not_summed():
    table = pd.DataFrame(
        {
            "district": list("aabb"),
            "week": [1, 2, 1, 2],
            "population": [90, 90, 70, 70],
            "cases": [1, 2, 3, 5],
        }
    )
    with pytest.raises(abm.InputError, match="counted 2 times"):
        abm.study_indicators(table.drop(columns="week"))
    with pytest.raises(abm.InputError, match="several values of 'week'"):
        abm.study_indicators(table, where="district=a")
    assert abm.study_indicators(table, where="week=2").rates["incidence"][0] == 4375


@pytest.mark.parametrize("died", [("Sí", ""), ("2020-05-12", ""), ("25/05/2020", "9999-99-99")])
def test_a_death_may_be_a_yes_or_a_date_beside_empty_cells(died):
    table = pd.DataFrame({"edad": [30, 40, 50, 60], "defunción": [died[0], *[died[1]] * 3]})
    assert abm.study_indicators(table).rates["lethality"][0] == 25


def test_a_messy_table_of_places_keeps_its_places_and_loses_its_totals(tmp_path):
    (tmp_path / "t.csv").write_text(
        "departamento;población (miles);casos x 100 mil;casos hasta hoy;defunciones;grado de marginación\n"
        "Todos Santos;5;2000;100;5;Alto\nLa Paz;20;1500;300;;Muy bajo\nTotal Región Sur;25;1600;400;5;\n"
        "No especificado;;;100;1;\nNacional;25;2000;500;6;\n",
        encoding="utf-8",
    )
    study = abm.study_indicators(tmp_path / "t.csv")
    assert study.rates["group"].tolist() == ["all", "Todos Santos", "La Paz", "unknown"]
    assert study.rates.loc[0, ["incidence", "lethality"]].tolist() == [2000, 3]
    assert study.rates["deprivation"][1:3].tolist() == [4, 1]
    assert "write 0" in study.warnings[0]


def test_a_row_of_dashes_a_footnote_and_a_stray_byte_add_no_case(tmp_path):
    text = "edad,año,defunción\n-,-,-\n30,2020,Sí\n41,2020,No\n52,2020,Sí\n63,2020,No\nFuente: INS"
    (tmp_path / "t.csv").write_bytes(text.encode() + b"\xff")
    assert abm.study_indicators(tmp_path / "t.csv").rates.loc[0, ["cases", "deaths"]].tolist() == [4, 2]
