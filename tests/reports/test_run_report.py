import json
from dataclasses import replace

import numpy as np
import pytest
from matplotlib import pyplot

import abm
from abm.scenario.descriptions import description_of
from tests.support.browser import browser_page
from tests.support.scenarios import rule, small

MARKUP = "<script>document.title = 'ran'</script><img src=x> $\\frac{$ {{ 7 * 7 }}"


@pytest.fixture(scope="module")
def results():
    scenario = small(
        {"name": MARKUP, "description": MARKUP}, rule("closed_places", first_day=15, last_day=40)
    )
    return abm.run(scenario, 5, baseline=True)


def test_the_report_is_one_offline_file_that_shows_the_results_and_keeps_text_as_text(results, tmp_path):
    address = abm.save_results(results, tmp_path).as_uri()
    requests = []
    with browser_page(width=400) as page:
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        assert page.inner_text("h1") == MARKUP
        assert page.locator("script").count() == 0
        assert page.evaluate("[...document.images].map(image => image.naturalWidth > 500)") == [True] * 6
        assert page.evaluate("document.documentElement.scrollWidth") <= 400
        infections = page.get_by_role("row").filter(has_text="Infections").first.inner_text()
        assert "16 Mar 2020 to 10 Apr 2020" in page.inner_text("main")
    for table, way in ((results.summary, ""), (results.baseline.summary, ""), (results.averted, " fewer")):
        own = table.loc["infections"]
        assert f"{own['median']:,.0f}{way} ({own['runs_low']:,.0f} to {own['runs_high']:,.0f})" in infections
    assert [url for url in requests if not url.startswith("data:")] == [address]


def test_the_plot_draws_the_means_their_bands_and_the_days_of_the_rule(results):
    figure = abm.plot(results)
    panels = {axes.get_title("left").replace("\n", " "): axes for axes in figure.axes}
    new = panels["New infections a day"]
    by_day = results.daily.groupby("day")["new_infections"]
    assert new.lines[-1].get_ydata() == pytest.approx(by_day.mean().to_numpy())
    assert new.collections[-1].get_paths()[0].vertices[:, 1].max() == pytest.approx(
        by_day.quantile(0.95).max()
    )
    assert [(patch.get_x(), patch.get_width()) for patch in new.patches] == [(14.5, 26)]
    houses = panels["Where infections happened"].patches[0]
    at_home = results.daily["infections_house"] - results.daily["infections_visit"]
    assert houses.get_width() == pytest.approx(at_home.sum() / 5)
    assert np.isfinite(panels["Reproduction number Rt, over the past week"].lines[1].get_ydata()).any()
    pyplot.close(figure)


@pytest.mark.parametrize(
    ("settings", "infections"),
    [
        ({"disease.initial_infections": 0}, 0),
        ({"disease.transmissibility": 0}, 20),
        ({"days": 1}, 20),
        ({"city.population": 1, "disease.initial_infections": 1, "disease.recovery": False}, 1),
    ],
)
def test_a_run_with_no_epidemic_gives_valid_files_and_a_report(settings, infections, tmp_path):
    results = abm.run(small(settings, rule("open_places")), 2, baseline=True, line_list=True)
    page = abm.save_results(results, tmp_path).read_text(encoding="utf-8")
    summary = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"), parse_constant=pytest.fail)
    assert summary["outcomes"]["infections"] == dict.fromkeys(results.summary, infections)
    assert len(abm.load_results(tmp_path).infections) == 2 * infections
    assert ">nan" not in page


def test_an_ensembles_compliance_is_given_as_its_range_and_not_as_the_first_members(tmp_path):
    members = [{"rules.closed_places.compliance": own} for own in (0.4, 0.7)]
    results = abm.run(small(rule("closed_places"), {"ensemble": members, "days": 5}), 2)
    assert "40 to 70 %" in abm.save_results(results, tmp_path).read_text(encoding="utf-8")


def test_runs_that_are_stopped_early_stay_in_the_plotted_means():
    class Stop(abm.Organization):
        def step(self):
            self.model.running = self.model.day < 30 or self.model.replicate % 2 == 0

    results = abm.run(small({"disease.severity": 10}), 6, setup=Stop)
    assert "stopped before its last day in 3 of 6 runs" in " ".join(results.warnings)
    pyplot.close(figure := abm.plot(results))
    lines = {axes.get_title("left"): axes.lines for axes in figure.axes}
    for title, drawn, outcome in (
        ("New infections a day", np.sum, "infections"),
        ("Deaths so far", np.max, "deaths"),
    ):
        assert {len(own.get_ydata()) for own in lines[title]} == {60}
        mean = np.mean([drawn(own.get_ydata()) for own in lines[title]])
        assert mean == pytest.approx(results.outcomes[outcome].mean())


def test_runs_that_fall_into_two_groups_are_drawn_each_by_itself():
    results = abm.run(small({"disease.initial_infections": 1, "days": 120}), 10)
    pyplot.close(figure := abm.plot(results))
    assert [line.get_ydata().sum() for line in figure.axes[0].lines] == results.outcomes[
        "infections"
    ].tolist()


@pytest.mark.parametrize(
    ("infections", "still_infected", "split"),
    [
        ([100] * 5 + [125] * 5, 9, False),  # A gap that small counts have by their nature.
        ([5, 300, 900], 0, True),  # Too few to rule chance out, but one is known to have died out.
    ],
)
def test_curves_are_split_exactly_where_the_tables_give_groups(infections, still_infected, split):
    results = abm.run(small({"days": 2, "disease.initial_infections": 0}), len(infections))
    daily = results.daily.assign(new_infections=np.outer(infections, [0, 1]).ravel(), exposed=still_infected)
    results = replace(results, daily=daily)
    assert ("two groups" in " ".join(results.warnings)) == split
    pyplot.close(figure := abm.plot(results))
    assert len(figure.axes[0].lines) == (len(infections) if split else 1)


def test_a_built_in_description_says_when_it_may_no_longer_hold_and_a_users_own_is_left_as_written():
    def lead(values):
        return str(description_of(abm.load_scenario("town", values)))

    assert lead({"replicates": 3}).startswith("20,000 people")
    assert lead({"rules.closed_places.enabled": True}).startswith("Before your changes: 20,000 people")
    assert lead({"description": "{mine}", "city.population": 500}) == "{mine}"
