"""Series by district and by age, and districts' names in files, figures and reports."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import abm
from tests.support.command import QUICK, command
from tests.support.pages import ROOT
from tests.support.scenarios import everything, small, stepped, under

pytestmark = pytest.mark.usefixtures("elsewhere")
BOTH = ("district", "age")
ILL = ["exposed", "asymptomatic", "presymptomatic", "symptomatic", "hospitalized"]
ODD = ['=HYPERLINK("x")', "NA", "007", "<script>alert(1)</script>", r"$\frac$ {{7*7}}", 'a,"b" c']


@pytest.fixture(autouse=True)
def _closed_figures():
    yield
    pyplot.close("all")


@pytest.mark.parametrize("scale", [1, 7])
def test_the_groups_sum_to_the_city_on_every_day_with_every_mechanism(scale):
    results = abm.run(
        everything(
            {
                "city.population": 3000 * scale + scale // 2,
                "city.scale": scale,
                "disease.initial_infections": 30 * scale,
            }
        ),
        by=BOTH,
    )
    daily = results.daily.assign(infected=results.daily[ILL].sum(axis=1))
    shared = ["new_infections", "new_symptomatic", "new_hospitalized", "new_deaths", "infected", "dead"]
    assert daily[["reinfections", "without_ward_bed", "new_hospitalized"]].sum().all()
    for table in (results.daily_by_district, results.daily_by_age):
        sums = table.groupby("day").sum(numeric_only=True)
        assert (sums[shared].to_numpy() == daily[shared].to_numpy()).all()
        assert set(sums["population"]) == {results.scenario.city.population}
    last = results.daily_by_district.groupby("district").last()[["population", "people_infected", "dead"]]
    assert (
        last.to_numpy() == results.districts[["population", "people_infected", "deaths"]].to_numpy()
    ).all()
    assert not any("do not sum" in own for own in results.remarks)


def test_each_group_has_its_own_people():
    model = stepped(abm.CityModel(everything()), 60)
    results, columns = model.results(by=BOTH), model.columns
    for table, group in (
        (results.daily_by_district, columns.district),
        (results.daily_by_age, columns.age // 10),
    ):
        today = table[table["day"] == 59]
        assert list(today["infected"]) == list(np.bincount(group, columns.in_state(*ILL), len(today)))


def test_deaths_with_no_day_on_record_are_remarked_on():
    (path,) = sorted((ROOT / "tests/samples/format-1").glob("**/*.abm"))[:1]
    results = abm.CityModel.load(path).results(by="age")
    assert results.daily_by_age["new_infections"].sum() == results.daily["new_infections"].sum()
    lost = results.daily_by_age["new_deaths"].sum() != results.daily["new_deaths"].sum()
    assert any("do not sum" in own for own in results.remarks) == lost


def test_the_commands_write_the_series_and_a_resumed_run_has_all_its_days():
    command("run", *QUICK, "--by", "age", "--by", "district", "--baseline", "--checkpoint", 20, "--out", "a")
    command("resume", "a", "--by", "district", "--out", "b")
    whole, resumed = abm.load_results("a"), abm.load_results("b")
    assert resumed.daily_by_district.equals(whole.daily_by_district)
    assert (resumed.daily_by_age, len(whole.baseline.daily_by_age)) == (None, 400)
    assert pd.read_csv("a/districts.csv")["name"][3] == "Generated district 3"
    assert "The districts are generated" in Path("a/report.html").read_text(encoding="utf-8")
    assert "Did you mean" in command("run", "--by", "ages", status=2).stderr


def test_names_stay_text_in_files_and_reports(elsewhere):
    results = abm.run(
        small(under("city", district_names=[own.replace(" c", "\nc") for own in ODD]), {"days": 10}),
        by="district",
    )
    abm.save_results(results, "run")
    loaded = abm.load_results("run")
    assert loaded.daily_by_district.equals(results.daily_by_district)
    assert list(loaded.district_names) == ODD
    for name in ("districts", "daily_by_district"):
        cells = pd.read_csv(f"run/{name}.csv", dtype=str, keep_default_na=False)["name"]
        assert list(cells[: len(ODD)]) == [f"'{ODD[0]}", *ODD[1:]]
    page = Path("run/report.html").read_text(encoding="utf-8")
    assert "<script>alert" not in page
    assert "&lt;script&gt;alert(1)" in page


def test_the_table_of_districts_is_all_numbers_as_programs_expect():
    assert len(abm.run(small({"days": 5}), 2).districts.groupby("district").mean()) == 8


def test_the_map_has_one_scale_whatever_the_run_and_says_what_it_shows():
    quiet, wild = (abm.plot(abm.run(small({"days": days})), "map") for days in (2, 60))
    for figure in (quiet, wild):
        assert [own.get_xlim() for own in figure.axes[2:]] == [(0, 1), (0, 1000)]
        assert figure.axes[0].get_title("left").startswith("Ever infected")
        assert "Generated districts" in figure.get_supxlabel()
    light, dark = (own.axes[0].collections[0].get_facecolor()[:, :3].mean() for own in (quiet, wild))
    assert light > dark + 0.3


def test_a_real_citys_map_has_names_that_do_not_cover_each_other():
    figure = abm.plot_map("santiago", {"Some": {"nunoa": 3, "Maipú": -1}, "Others": range(34)})
    labels = [own for own in figure.axes[0].texts if not own.get_text().endswith("km")]
    assert len(labels) == 34
    assert sum(not own.get_text().isdecimal() for own in labels) > 20
    boxes = [own.get_window_extent().padded(-1.5) for own in labels]
    assert max(own.count_overlaps(boxes) for own in boxes) == 1
    assert "Cells around" in figure.get_supxlabel()
    with pytest.raises(abm.InputError, match="has 3 values, but there are 34"):
        abm.plot_map("santiago", {"Few": [1, 2, 3]})
