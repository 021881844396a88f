"""The kinds of folder that began with format 2 open whole, and can be worked on."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import abm
from abm.results.results import TABLES
from tests.support.translation import stays_english

SAMPLES = Path(__file__).parent / "samples" / "format-2"
pytestmark = pytest.mark.filterwarnings("ignore::abm.ScenarioWarning")


def test_a_run_on_a_map_opens_with_its_groups_and_counts_and_its_scenario_repeats_it(tmp_path):
    folder = SAMPLES / "districts"
    results = abm.load_results(folder)
    for name in set(TABLES) - {"infections"}:
        written = getattr(results, name).to_csv(index=False, lineterminator="\n")
        stored = pd.read_csv(folder / f"{name}.csv", dtype=str, keep_default_na=False)
        stored = stored.drop(columns="name") if name == "districts" else stored
        assert written == stored.to_csv(index=False, lineterminator="\n"), name
    assert list(results.district_names) == list(pd.read_csv(folder / "districts.csv")["name"][:4])
    assert abm.run(results.scenario).daily[list(results.daily)].equals(results.daily)
    assert "Alto" in abm.save_results(results, tmp_path).read_text(encoding="utf-8")


@pytest.mark.parametrize("kind", ["calibration", "compare"])
def test_an_experiment_opens_with_every_table_and_with_warnings_that_can_be_translated(kind):
    stored = abm.load_experiment(SAMPLES / kind)
    for path in (SAMPLES / kind).glob("*.csv"):
        if len(table := pd.read_csv(path)):
            pd.testing.assert_frame_equal(stored.tables[path.stem], table, check_dtype=False)
    assert stored.warnings and stays_english(stored.warnings) == []


def test_a_comparison_on_a_calibration_goes_on_from_its_stored_runs(tmp_path):
    shutil.copytree(SAMPLES / "compare", tmp_path / "compare")
    now, stored = abm.load_scenario(SAMPLES / "calibration"), abm.load_experiment(SAMPLES / "compare")
    shut = {
        "measures.school_closure.enabled": True,
        "measures.school_closure.first_day": 35,
        "name": "schools",
    }
    more = abm.compare(
        {"As now": now, "Schools shut": abm.load_scenario(now, shut)}, 4, out=tmp_path / "compare"
    )
    assert more.facts["simulated"] == 2
    assert set(stored.districts) <= set(more.districts)


def test_a_calibration_has_every_column_that_it_had():
    stored = abm.load_experiment(SAMPLES / "calibration")
    cases = abm.load_results(SAMPLES / "districts").daily.query("replicate == 0")
    counts = cases[["date"]].assign(new_cases=cases["new_symptomatic"] // 2)
    fresh = abm.calibrate(
        SAMPLES / "districts", counts, waves=1, samples=2, members=10, workers=1, end="2020-04-04"
    )
    assert {name: set(own) - set(fresh.tables[name]) for name, own in stored.tables.items()} == {
        name: set() for name in stored.tables
    }


def test_the_citation_names_this_version():
    assert f"version: {abm.__version__}\n" in (SAMPLES.parents[2] / "CITATION.cff").read_text(
        "utf-8"
    ).replace('"', "")
