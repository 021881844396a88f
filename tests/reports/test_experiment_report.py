import pytest
from matplotlib import pyplot

import abm
from tests.support.browser import browser_page
from tests.support.experiments import VILLAGE
from tests.support.scenarios import small

MARKUP = "<script>document.title = 'ran'</script> $\\frac{$"


def first_panel(experiment):
    pyplot.close(figure := abm.plot(experiment))
    return figure.axes[0]


def test_the_report_of_the_rules_leads_with_its_leader_and_text_stays_text(tmp_path):
    village = small({"name": MARKUP, "city.population": 500, "days": 25, "disease.severity": 20})
    rules = abm.compare_rules(village, 2)
    pages = [abm.save_results(rules, tmp_path / "rules").as_uri()]
    pages.append(abm.save_results(abm.compare({MARKUP: VILLAGE, "b": VILLAGE}, 2), tmp_path / "two").as_uri())
    requests = []
    with browser_page(width=400) as page:
        page.on("request", lambda request: requests.append(request.url))
        for address in pages[::-1]:
            page.goto(address)
            assert MARKUP[:40] in page.inner_text("main")
            assert {*page.evaluate("[...document.images].map(image => image.naturalWidth > 500)")} == {True}
            assert page.evaluate("document.documentElement.scrollWidth") <= 400
        top = page.locator("tbody tr").first.inner_text()
        lead = page.locator(".finding").inner_text()
    leader = rules.combinations.query("rank == 1").iloc[0]
    assert leader["best_buy"]
    assert top.split()[0] == leader["rules"]
    assert f" {leader['rules']} leads" in lead
    assert ("It is a tie" in lead) == leader["tied"] == ("tied" in top)
    (point,) = first_panel(rules).collections[1].get_offsets().tolist()
    assert point == [leader["work_days_lost_change"], -leader["expected_deaths_change"]]
    assert [url for url in requests if not url.startswith("data:")] == pages[::-1]


def test_one_key_is_drawn_as_a_curve_with_its_interval():
    result = abm.sweep(VILLAGE, {"disease.transmissibility": [0.03, 0.01, 0.02]}, 3)
    panel, summary = first_panel(result), result.summary.sort_values("disease.transmissibility")
    assert (
        panel.lines[0].get_xydata().tolist()
        == summary[["disease.transmissibility", "infections"]].to_numpy().tolist()
    )
    assert panel.collections[0].get_paths()[0].vertices[:, 1].max() == summary["infections_high"].max()


def test_two_keys_are_drawn_as_a_heat_map_with_intervals():
    result = abm.sweep(VILLAGE, {"seed": "1:5:1", "disease.initial_infections": "5:20:5"}, 2)
    panel = first_panel(result)
    varied = result.summary["infections_low"] < result.summary["infections_high"]
    assert (panel.images[0].get_array() == result.summary["infections"].to_numpy().reshape(5, 4).T).all()
    assert sum(" to " in text.get_text() for text in panel.texts) == varied.sum() > 15


@pytest.mark.parametrize(
    ("vary", "samples"),
    [
        ({"disease.initial_infections": [0]}, None),
        ({"disease.preset": "covid19,measles", "start": "2020-03-01,2020-03-02"}, None),
        ({"city.inequality": "0:1", "start": "2020-03-01:2020-04-01", "disease.recovery": "true,false"}, 3),
        ({"seed": "1:9:1", "days": "1:4:1"}, None),
    ],
)
def test_any_sweep_gives_a_report(vary, samples, tmp_path):
    page = abm.save_results(abm.sweep(VILLAGE, vary, 1, samples=samples), tmp_path).read_text(
        encoding="utf-8"
    )
    assert "<img" in page
    assert ">nan" not in page
