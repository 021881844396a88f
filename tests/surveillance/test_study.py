"""What the five studies share: their sources, errors, folders and command."""

import json
import random
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import abm
from abm.reports.studies.report import study_report
from abm.translation import Message
from tests.support.command import command
from tests.support.scenarios import rule, small
from tests.support.translation import plain_parts, stays_english

TOWN = small({"city.population": 700, "disease.severity": 8, "days": 90}, rule("testing"))
QUICK = {"network": {"repeats": 2}, "survey": {"repeats": 20}, "indicators": {}, "stay": {}, "markers": {}}
PATIENTS = pd.DataFrame({"age": range(20, 80, 5), "sex": [1, 2] * 6, "stay": range(12), "died": 0})


@pytest.mark.parametrize("kind", QUICK)
def test_a_study_writes_its_tables_and_a_report_and_each_column_is_documented(kind, tmp_path):
    study = getattr(abm, f"study_{kind}")(abm.load_scenario(TOWN, {"name": "<b>$x^$"}), **QUICK[kind])
    assert stays_english([*study.notes, *study.warnings]) == []
    page = abm.save_results(study, tmp_path).read_text(encoding="utf-8")
    assert "&lt;b&gt;" in page
    assert "<b>" not in page
    assert json.loads((tmp_path / "study.json").read_text(encoding="utf-8"))["kind"] == kind
    with pytest.raises(abm.InputError, match="already holds"):
        abm.save_results(study, tmp_path)
    for name, graph in study.graphs.items():
        read = nx.read_graphml(tmp_path / f"{name}.graphml", int)
        assert (dict(read.nodes), dict(read.edges)) == (dict(graph.nodes), dict(graph.edges))
    if kind == "network":
        again = abm.study_network(tmp_path / "edges.csv", people=tmp_path / "people.csv", repeats=2)
        assert again.accuracy.equals(study.accuracy)
    docs = Path(__file__).parents[2].joinpath("docs", "studies.md").read_text(encoding="utf-8")
    for name, table in study.tables.items():
        assert pd.read_csv(tmp_path / f"{name}.csv").shape == table.shape
        bare = {own.removesuffix("_low").removesuffix("_high") for own in table}
        assert [own for own in (name, *bare) if f"`{own}`" not in docs] == []


def test_a_scenario_its_results_its_folder_and_its_model_are_one_source(tmp_path):
    results, model = abm.run(TOWN, 2), abm.CityModel(TOWN, 1)
    abm.save_results(results, tmp_path)
    studies = [abm.study_indicators(own, replicate=1) for own in (TOWN, results, tmp_path, model)]
    assert all(own.rates.equals(studies[0].rates) for own in studies)
    assert model.day == 0
    assert not abm.study_indicators(TOWN).rates.equals(studies[0].rates)


def test_a_rule_in_python_is_kept_by_a_new_model_and_its_loss_from_a_finished_one_is_told():
    model = abm.CityModel(TOWN)
    model.add_rule(lambda _, restrictions: restrictions.keep_home(), "home")
    before = abm.study_indicators(model)
    assert before.rates["cases"][0] == model.run().outcomes["infections"][0]
    assert "came out otherwise" in abm.study_indicators(model).warnings[0]


@pytest.mark.parametrize(
    ("kind", "source", "options", "words"),
    [
        ("survey", PATIENTS, {}, "no column is known as outcome"),
        ("survey", PATIENTS, {"columns": {"outcome": "died"}}, "the same for all"),
        ("survey", PATIENTS, {"columns": {"outcom": "died"}}, "Did you mean outcome"),
        ("survey", TOWN, {"day": 90}, "from 0 to 89"),
        ("survey", TOWN, {"nonresponse": 30}, "from 0 to 1"),
        ("indicators", PATIENTS[["age"]], {}, "known as cases"),
        ("indicators", TOWN, {"sheet": "a"}, "no option for a study of a simulated run"),
        ("stay", PATIENTS.drop(columns="stay"), {}, "known as stay"),
        ("stay", PATIENTS[:5], {}, "needs 10 or more"),
        ("stay", PATIENTS.assign(stay=range(-1, 11)), {}, "row 1 of 'stay' is negative"),
        ("markers", PATIENTS, {}, "0 of 12 patients"),
        ("markers", PATIENTS, {"columns": {"outcome": "sex"}}, "Say which is a yes"),
        ("markers", PATIENTS, {"columns": {"outcome": "sex=3"}}, "is never '3'"),
        ("network", PATIENTS, {}, "known as source"),
        ("network", nx.empty_graph(9), {}, "0 ties"),
        ("network", nx.path_graph(9), {"sizes": 10}, "from 3 to 9"),
        ("network", TOWN, {"designs": "snowbal"}, "Did you mean snowball"),
    ],
)
def test_bad_input_names_its_cause(kind, source, options, words):
    with pytest.raises(abm.InputError, match=words):
        getattr(abm, f"study_{kind}")(source, **options)


HEADERS = ["age", "sex", "stay", "died", "cases", "population", "district", "poverty", "outcome", "i", "j"]
CELLS = [
    ["0", "1"],
    ["3", "7", "41", "2.5", ""],
    list("123456789"),
    ["a", "b", ""],
    ["0"],
    [""],
    ["1", "-4", "1e29"],
]


@pytest.mark.parametrize("kind", QUICK)
@pytest.mark.filterwarnings("ignore:Number of distinct clusters")  # Beside 1e29, the others look alike.
@settings(max_examples=20)
@given(seed=st.integers(0, 10**6))
def test_any_table_gives_a_study_or_a_clear_error(kind, seed):
    rng = random.Random(seed)
    rows, headers = rng.choice([1, 4, 12, 25]), rng.sample(HEADERS, rng.randint(7, 11))
    table = pd.DataFrame(
        {own: rng.choices(rng.choices(CELLS, [4, 3, 3, 1, 1, 1, 1])[0], k=rows) for own in headers}
    )
    try:
        study = getattr(abm, f"study_{kind}")(table, **QUICK[kind])
    except abm.InputError as error:
        message = str(error)
        assert message.startswith("The table")
        assert stays_english([message]) == []
    else:
        assert study_report(study).sections
        assert stays_english([study.name, *study.notes, *study.warnings]) == []


def messages_in(column):
    return {own for own in column if isinstance(own, Message)}


def test_a_studys_own_words_are_messages_in_its_tables_and_a_users_labels_are_not():
    cases = pd.DataFrame({"district": ["no", "Sur", ""], "condition": ["si", "no", "si"]})
    cases = cases.assign(cases=[5, 17, 2], population=[100, 730, 41])
    rates = abm.study_indicators(cases).rates.set_index("by")["group"]
    assert messages_in(rates[["all", "district"]]) == {"all", "unknown"}
    assert messages_in(rates["condition"]) == {"yes", "no"}
    groups = abm.study_stay(PATIENTS.assign(fever=[0, 1, 1] * 4)).comparisons["group"]
    assert messages_in(groups) == {"age 60 or more"}
    strata = abm.study_survey(TOWN, repeats=2).strata["stratum"]
    assert messages_in(strata) == set(strata) >= {"age 31-60, condition no, sex male", "small strata"}
    methods = abm.study_network(nx.path_graph(9), designs="star", repeats=2).truth["method"]
    assert messages_in(methods) == set(methods)


def test_a_network_from_a_dataframe_has_a_translatable_name_and_can_still_be_saved(tmp_path):
    study = abm.study_network(nx.to_pandas_edgelist(nx.path_graph(9)), designs="star", repeats=2)
    assert isinstance(study.name, Message)
    abm.save_results(study, tmp_path)


@pytest.mark.parametrize(
    ("kind", "table"),
    [
        (
            "cases",
            pd.DataFrame({"date": pd.date_range("2020-03-01", periods=5), "new_cases": [1, 4, 2, 6, 3]}),
        ),
        ("ages", pd.DataFrame({"age": ["0-29", "30-59", "60+"], "people": [500, 400, 100]})),
        ("network", nx.to_pandas_edgelist(nx.path_graph(9))),
    ],
)
def test_an_inspection_is_made_of_messages(kind, table):
    found = abm.inspect_table(table, kind)
    assert stays_english(found.notes) == []
    assert "in all" not in " ".join(plain_parts(found.as_text().parts))


def test_an_inspection_of_records_says_in_messages_what_each_column_holds():
    holds = abm.inspect_table(PATIENTS, "records").values["holds"]
    assert messages_in(holds) == {"numbers", "row numbers", "yes or no"}


def test_the_command_studies_a_table_and_never_replaces_the_users_own_file(elsewhere):
    PATIENTS.assign(died=[0, 0, 1] * 4).to_csv("patients.csv", index=False)
    done = command(
        "study", "markers", "patients.csv", "--cutoff", "age=50", "--column", "outcome=sex=2", "--out", "a"
    )
    assert "age ≥ 50" in done.stdout
    assert (elsewhere / "a" / "report.html").is_file()
    with pytest.raises(abm.InputError, match=r"patients\.csv that is from no study"):
        abm.save_results(abm.study_stay("patients.csv"), ".", overwrite=True)
    (elsewhere / "a" / "people.csv").touch()
    abm.save_results(abm.study_indicators("patients.csv"), "a", overwrite=True)
    assert {own.stem for own in (elsewhere / "a").glob("*.csv")} == {"people", "rates", "correlations"}


def test_the_command_studies_the_village_with_no_source(elsewhere):
    done = command(
        "study", "network", "--design", "star", "--size", 50, "--repeats", 3, "--day", 9, "--days", 12
    )
    assert "5,541 people" in done.stdout
    assert len(pd.read_csv(elsewhere / "runs" / "study-network" / "people.csv")) == 5541
