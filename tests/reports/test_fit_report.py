import pytest
from matplotlib import pyplot

import abm
from tests.support.browser import browser_page
from tests.support.scenarios import small

MARKUP = "<script>document.title = 'ran'</script><img src=x> $\\frac{$"


@pytest.fixture(scope="module")
def fit():
    results = abm.run(small({"name": MARKUP, "days": 90}), 5)
    return abm.fit(results, ["sair", "sir"], horizon=14, backtests=2, starts=2)


def test_the_report_is_one_offline_file_with_the_ranking_the_findings_and_the_true_rates(fit, tmp_path):
    address, requests = abm.save_results(fit, tmp_path).as_uri(), []
    with browser_page(width=400) as page:
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        assert page.inner_text("h1").endswith(MARKUP)
        assert page.evaluate("[...document.images].map(image => image.naturalWidth > 500)") == [True] * 3
        assert page.evaluate("document.documentElement.scrollWidth") <= 400
        text, r0 = (
            page.inner_text("main"),
            page.get_by_role("row").filter(has_text="basic").first.inner_text(),
        )
    assert all(finding in text for own in fit.fits.values() for finding in own.findings)
    assert text.count("Repeat the last value") == 2
    assert f"{fit.r0:.4g}" in r0
    assert f"{fit.estimates.loc['R0', 'city']:.3g}" in r0
    assert [url for url in requests if not url.startswith("data:")] == [address]


def test_the_plot_draws_the_equations_over_the_band_with_the_scenarios_of_control(fit):
    figure = abm.plot(fit.fits["sair"])
    pyplot.close(figure)
    panel, curve = figure.axes[0], fit.fits["sair"].curves.query("series == 'S'")
    lines = {line.get_label(): line.get_ydata() for line in panel.lines}
    for label, column in {"The city": "observed", "Equations": "fitted", "Control: looser": "looser"}.items():
        assert lines[label] == pytest.approx(curve[column].to_numpy(), nan_ok=True)
    assert panel.collections[0].get_paths()[0].vertices[:, 1].min() == pytest.approx(
        curve["observed_low"].min()
    )
