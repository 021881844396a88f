"""Every kind of report, printed in a real browser."""

import re

import pytest

import abm
from abm.reports import html
from abm.reports.saving import report_of
from abm.translation import speaking
from tests.support.browser import browser_page
from tests.support.printing import PAPERS, overprinted, printed, squeezed, words_in_figures
from tests.support.reports import KINDS, MASKS, STAY_HOME, TOWN, result
from tests.support.translation import english_in

DOTTED_KEY = re.compile(r"\b(city|disease|rules|measures|behavior)\.[a-z_]+")


@pytest.fixture(scope="module")
def page():
    with browser_page() as page:
        yield page


@pytest.fixture
def figures(monkeypatch):
    """Those that are drawn for a page."""
    made, new = [], html.Figure
    monkeypatch.setattr(html, "Figure", lambda: made.append(new()) or made[-1])
    return made


@pytest.mark.parametrize("kind", KINDS)
def test_a_report_prints_whole_with_its_brief_on_the_first_page_and_no_label_on_another(kind, page, figures):
    for language, papers in (("en", ["A4"]), ("es", PAPERS)):
        with speaking(language):
            text = html.page(report := report_of(result(kind)))
        page.set_content(text)
        for paper in papers:
            first, *others = printed(page, paper)
            assert others and squeezed(report.brief.limits[-1]) in squeezed(first)
            assert squeezed(report.brief.finding[0]) in squeezed(first)
        assert not re.search(r"\bnan\b|\d[,.\xa0]\d{3}[,.\xa0]\d{3}\b", page.inner_text("main"))
        assert not DOTTED_KEY.search(page.inner_text(".brief") + words_in_figures(text))
    assert english_in(page.inner_text(".brief") + words_in_figures(text), "es") == []
    assert [own for figure in figures for own in overprinted(figure)] == []


def test_the_checks_of_printing_notice_a_lost_column_and_a_covered_label(page):
    page.set_content('<div style="overflow: hidden; white-space: nowrap">' + "<b>column </b>" * 50)
    with pytest.raises(AssertionError):
        printed(page, "A4")
    figure = html.Figure()
    for x, text in ((0.5, "one"), (0.51, "other"), (0.98, "beyond")):
        figure.text(x, 0.5, text)
    assert overprinted(figure) == ["beyond", ("one", "other")]


def test_many_scenarios_with_long_and_hostile_names_print_whole_and_stay_text(page, figures):
    names = [
        "<img src=x onerror=alert(1)> $\\frac{$ {{7*7}}",
        "W" * 150,
        *(f"_Policy number {at}" for at in range(7)),
    ]
    village = abm.load_scenario(TOWN, {"city.population": 400, "days": 25})
    scenarios = {
        name: abm.load_scenario(village, [{}, MASKS, STAY_HOME][at % 3]) for at, name in enumerate(names)
    }
    page.set_content(html.page(report := report_of(abm.compare(scenarios, 2, workers=1))))
    assert squeezed(report.brief.limits[-1]) in squeezed(printed(page, "A4")[0])
    assert names[0] in page.inner_text("main") and not page.locator("img[onerror]").count()
    assert [own for figure in figures for own in overprinted(figure)] == []


def test_a_figure_is_saved_by_a_click(page, tmp_path):
    page.emulate_media(media="screen")
    page.goto(abm.save_results(result("stay"), tmp_path, language="pt").as_uri())
    with page.expect_download() as download:
        page.get_by_role("link", name="Salvar esta figura").click()
    assert download.value.suggested_filename == "stay.svg"
    assert "<svg" in download.value.path().read_text(encoding="utf-8")
