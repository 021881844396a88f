"""What users stored with an earlier version opens whole."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import abm
from abm.results.results import TABLES
from abm.version import FORMAT

SAMPLES = [Path(__file__).parent / "samples" / f"format-{number}" for number in range(1, FORMAT + 1)]
pytestmark = pytest.mark.parametrize("folder", SAMPLES, ids=lambda folder: folder.name)


def assert_holds_all_of(results, folder):
    for name in (
        own for own in TABLES if not own.startswith(("daily_by_", "observed"))
    ):  # The samples were run without.
        stored = pd.read_csv(folder / f"{name}.csv", dtype=str, keep_default_na=False)
        written = getattr(results, name)[list(stored)].to_csv(index=False, lineterminator="\n")
        assert written == (folder / f"{name}.csv").read_text(encoding="utf-8"), name


def test_a_run_folder_opens_and_can_be_saved_and_run_again(folder, tmp_path):
    results = abm.load_results(folder)
    assert_holds_all_of(results, folder)
    assert_holds_all_of(results.baseline, folder / "baseline")
    assert abm.save_results(results, tmp_path).is_file()
    assert len(abm.run(results.scenario).daily) == len(results.daily)


def test_a_checkpoint_opens_with_all_its_days_and_goes_on(folder):
    model = abm.CityModel.load(folder / "checkpoints" / "replicate-0-day-160.abm")
    assert_holds_all_of(model.results(line_list=True), folder)
    longer = model.fork({"days": 260}).run()
    assert "Days before 160 were simulated by version 0.1.0." in longer.warnings
    table = longer.daily
    assert table["expected_dead"].iloc[-1] == pytest.approx(table["dead"].iloc[-1], abs=4)
    assert (table.loc[:, "susceptible":"dead"].sum(axis=1) == 300).all()
    assert table[["new_infections", "tests", "doses"]][160:].any().all()
    money = table[["family_savings", "firm_reserves", "treasury", "outside_world"]].sum(axis=1)
    assert money.to_numpy() == pytest.approx(money[0], abs=0.004)


def test_a_sweep_opens_and_goes_on_from_its_stored_runs(folder, tmp_path):
    stored = abm.load_experiment(folder / "sweep")
    assert stored.runs.equals(pd.read_csv(folder / "sweep" / "runs.csv"))
    assert "Mean and 95 % interval" in abm.save_results(stored, tmp_path / "saved").read_text(
        encoding="utf-8"
    )
    shutil.copytree(folder / "sweep", tmp_path / "sweep")
    village = {"days": 30, "city": {"population": 300}}
    more = abm.sweep(village, {"city.free_area": [0.05, 0.3]}, 3, out=tmp_path / "sweep")
    assert more.facts["simulated"] == 2
    assert f"The runs were made by different versions: 0.1.0, {abm.__version__}." in more.warnings
    assert (more.runs["expected_admissions"] > 0).all()
    for old, new in ((stored.runs, more.runs), (stored.daily().drop(columns="run"), more.daily())):
        pd.testing.assert_frame_equal(new.query("replicate < 2")[list(old)].reset_index(drop=True), old)
