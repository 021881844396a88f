import json

import pandas as pd
import pytest

import abm
from abm.results.folder import run_contents
from abm.results.results import TABLES
from abm.results.storage import write_together
from tests.support.scenarios import rule, small


@pytest.fixture(scope="module")
def results():
    scenario = small(rule("closed_places", first_day=15))
    counts = pd.DataFrame({"date": pd.date_range(scenario.start, periods=40), "new_deaths": [0, 1] * 20})
    return abm.with_observed(abm.run(scenario, 2, baseline=True, line_list=True, by="age,district"), counts)


@pytest.fixture
def folder(results, tmp_path):
    write_together(tmp_path, *run_contents(results, tmp_path, overwrite=False))
    return tmp_path


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_run_folder_opens_whole(results, folder):
    loaded = abm.load_results(folder)
    for one, other in ((loaded, results), (loaded.baseline, results.baseline)):
        assert one.scenario.model_dump() == other.scenario.model_dump()
        for table in (own for own in TABLES if own != "observed" or one is loaded):
            pd.testing.assert_frame_equal(getattr(one, table), getattr(other, table), check_categorical=False)


def test_the_summary_agrees_with_the_tables_and_carries_the_versions(folder):
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    daily, cases = pd.read_csv(folder / "daily.csv"), pd.read_csv(folder / "infections.csv")
    assert (summary["format"], summary["version"]) == (2, abm.__version__)
    assert summary["outcomes"]["infections"]["mean"] == daily["new_infections"].sum() / 2 == len(cases) / 2
    assert [run["deaths"] for run in summary["runs"]] == daily.query("day == 59")["dead"].tolist()


def test_a_result_is_replaced_only_when_asked_and_then_wholly(folder):
    (folder / "notes.txt").write_text("mine", encoding="utf-8")
    before, other = contents(folder), abm.run(small())
    with pytest.raises(abm.InputError, match="overwrite"):
        abm.save_results(other, folder)
    assert contents(folder) == before
    abm.save_results(other, folder, overwrite=True)
    assert not (folder / "infections.csv").exists()
    assert not (folder / "baseline").exists()
    assert (folder / "notes.txt").exists()


def test_a_full_disk_leaves_the_old_result_as_it_was(results, folder, monkeypatch):
    def fill_the_disk(table, path, **options):
        path.write_text("half a row", encoding="utf-8")
        if "person" in table:
            raise OSError(28, "No space left on device")

    before = contents(folder)
    monkeypatch.setattr(pd.DataFrame, "to_csv", fill_the_disk)
    with pytest.raises(OSError, match="No space"):
        abm.save_results(results, folder, overwrite=True)
    assert contents(folder) == before


@pytest.mark.parametrize(
    ("name", "damage", "words"),
    [
        ("summary.json", lambda text: text[:50], "damaged"),
        ("summary.json", lambda text: "[]", "damaged"),
        ("summary.json", lambda text: text.replace('"format": 2', '"format": 99'), "Upgrade"),
        ("daily.csv", lambda text: text[:1000], "daily.csv"),
        ("daily.csv", lambda text: text[:-30], "daily.csv"),
        ("daily.csv", lambda text: text.replace(",", ";"), "daily.csv"),
        ("daily.csv", lambda text: text.replace("dead", "muertos"), "daily.csv"),
        ("daily.csv", lambda text: text.replace(",1980,", ",many,"), "daily.csv"),
        ("baseline/infections.csv", lambda text: "", "infections.csv"),
    ],
)
def test_a_damaged_folder_is_refused_by_file(folder, name, damage, words):
    path = folder / name
    path.write_text(damage(path.read_text(encoding="utf-8")), encoding="utf-8")
    with pytest.raises(abm.InputError, match=words):
        abm.load_results(folder)
