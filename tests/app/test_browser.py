"""The dashboard in a real browser. No test may log an error, or reach another host."""

import re
import urllib.error
import urllib.request
import zipfile

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.support.browser import browser_window
from tests.support.command import command
from tests.support.dashboard import Visitor, held_by_server, serving
from tests.support.experiments import wait_until

RULES = ["1 Essential personnel", "2 One person", "3 Infected stay", "4 Closed places", "5 Open places"]
INFECTED = ["exposed", "asymptomatic", "presymptomatic", "symptomatic", "hospitalized"]
INFECTED_DOT = str(0xFF002DB3)
PIXELS_BY_COLOR = """canvas => {
    const { width, height } = canvas, found = {};
    const image = canvas.getContext("2d").getImageData(0, 0, width, height);
    new Uint32Array(image.data.buffer).forEach((color, at) => {
        if (!color) return;
        (found[color] ??= { count: 0 }).count++;
        const position = { x: at % width - 1, y: Math.floor(at / width) - 1 };
        if (position.y < height / 2 && position.x < width - 60) found[color].position = position;
    });
    return found;
}"""
SCROLLS_SIDEWAYS = """[...document.querySelectorAll("html, .abm, .abm-holder, .abm-panel, .abm-card, dialog")]
    .some(own => own.scrollWidth > own.clientWidth + 1)"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("server")


@pytest.fixture(scope="module")
def address(folder):
    with serving(folder, "--set", "city.population=3000", "--days", 30, "--out", folder / "kept") as address:
        yield address


@pytest.fixture(scope="module")
def window():
    with browser_window() as window:
        yield window


@pytest.fixture
def visitor(window, address, folder):
    with window.new_page() as page:
        page.emulate_media(reduced_motion="reduce")  # People then jump, and the map is drawn far less often.
        visitor = Visitor(page, address)
        yield visitor
        assert visitor.faults == []
        page.goto("about:blank")
    assert (folder / "log").read_text(encoding="utf-8") == ""


def test_play_advances_through_the_periods_and_pause_stops_it(visitor):
    visitor.page.emulate_media(reduced_motion="no-preference")
    visitor.press("Play")
    expect(visitor.page.get_by_role("button", name="Evening", exact=True)).to_have_attribute(
        "aria-pressed", "true"
    )
    visitor.await_day(2)
    visitor.press("Pause")
    visitor.enter("Days", "31")  # Any day under way comes before this answer.
    day = visitor.day
    visitor.page.wait_for_timeout(1500)
    assert visitor.day == day == len(visitor.curve()) - 1


def test_each_of_the_five_switches_changes_the_run_and_the_gray_curve_is_the_run_without_it(visitor):
    visitor.play_to_the_end()
    untouched, curve = visitor.headline("infections"), visitor.heights()
    assert visitor.curve("no-rule") == visitor.curve()
    for number, rule in enumerate(RULES):
        visitor.set_up()
        visitor.step(2)
        visitor.flip(rule)
        visitor.play_to_the_end()
        assert visitor.headline("infections") < untouched == visitor.headline("infections", "small")
        assert visitor.heights("no-rule") == pytest.approx(curve, abs=0.001)
        assert visitor.curve("no-rule") != visitor.curve()
        bars = [own.locator(".abm-spell").count() for own in visitor.page.locator("[data-rule]").all()]
        assert bars == [own == number for own in range(5)]
        assert "Without your changes" not in visitor.legend()  # It would lie on the gray one.
        visitor.flip(rule)


def test_a_rule_switched_on_before_play_is_set_against_no_rule_and_the_previous_run_on_one_axis(visitor):
    page, plot = visitor.page, visitor.page.locator(".abm-curves .abm-plot")
    no_rule, compliance = visitor.heights("no-rule"), f"Compliance: {RULES[0]} only"
    assert len(no_rule) == 30
    visitor.enter(compliance, "50")
    expect(page.get_by_role("alert")).to_be_hidden()
    visitor.flip(RULES[0])
    visitor.step(2)
    visitor.flip(RULES[2])
    visitor.play_to_the_end()
    assert visitor.heights().max() < visitor.heights("shadow").max() < no_rule.max()
    assert "Without your changes from day 2 on" in visitor.legend()
    half, infected = visitor.heights(), visitor.headline("infected")
    plot.hover(position={"x": plot.bounding_box()["width"] - 11, "y": 50})
    told = rf"Day 29 .*This run{infected:,}.*No rule{visitor.headline('infected', 'small'):,}$"
    expect(plot.locator(".abm-readout")).to_have_text(re.compile(told))
    visitor.set_up()
    visitor.enter(compliance, "100")
    visitor.play_to_the_end()
    assert visitor.heights("no-rule") == pytest.approx(no_rule, abs=0.001)
    assert visitor.heights("previous") == pytest.approx(half, abs=0.001)
    assert "Previous run: rule 1 (days 0 to 29, compliance 50 %); rule 3 (days 2" in visitor.legend()
    assert visitor.heights().max() < 0.1 < 0.5 < no_rule.max() <= 1
    visitor.press("Enlarge this curve")
    visitor.settle()
    assert visitor.heights().max() > 0.5
    expect(plot.get_by_text("↑").last).to_be_visible()  # The peak of no rule, which is off the axis.


def test_sliders_keep_their_values_through_two_resets_and_play_works_after_a_change(visitor):
    visitor.flip(RULES[0])
    visitor.enter("Tiring of rules", "90")
    visitor.press("Play")
    visitor.box("Size").press_sequentially("0.75", delay=400)  # Each day redraws the panel meanwhile.
    assert visitor.box("Size").input_value() == "0.75"
    visitor.enter("Size", "")
    visitor.press("Pause")
    wanted = {"Population": "4000", "Visits to shops": "3.5"}
    for label in wanted:
        with visitor.answered():
            visitor.page.get_by_role("slider", name=label).press("ArrowRight")
    expect(visitor.page.locator(".abm-pending")).to_have_attribute("data-key", "city.population")
    expect(visitor.page.get_by_text("3,000 people")).to_be_visible()
    for _ in range(2):
        visitor.set_up()
        for label, value in wanted.items():
            assert (
                visitor.page.get_by_role("slider", name=label).input_value()
                == visitor.box(label).input_value()
                == value
            )
    expect(visitor.page.get_by_text("4,000 people")).to_be_visible()
    visitor.play_to_the_end()
    assert visitor.day == 29


def test_a_downloaded_scenario_run_headless_gives_the_curves_on_the_screen(visitor, elsewhere, folder):
    visitor.enter("Free area", "20")
    visitor.step(3)
    visitor.flip(RULES[3])
    visitor.step(4)
    visitor.flip(RULES[3])
    visitor.enter("Transmissibility", "0.03")
    visitor.enter("Population", "9000")  # It awaits a set-up, and so is no part of this run.
    visitor.play_to_the_end()
    visitor.download("scenario", "mine.toml")
    visitor.download("results", "mine.zip")
    command("run", "mine.toml", "--out", "again")
    daily = pd.read_csv("again/daily.csv")
    assert visitor.headline("infections") == daily["new_infections"].sum()
    for tab, values in (
        ("Infected now", daily[INFECTED].sum(axis=1)),
        ("New infections", daily["new_infections"]),
    ):
        visitor.press(tab)
        visitor.settle()
        slope, base = np.polyfit(values, visitor.curve(), 1)
        assert visitor.curve() == pytest.approx(base + slope * values, abs=0.07)
    with zipfile.ZipFile("mine.zip") as archive:
        kept = (folder / "kept" / "run" / "daily.csv").read_bytes()
        assert archive.read("daily.csv") == (elsewhere / "again" / "daily.csv").read_bytes() == kept
    visitor.upload("mine.toml", (elsewhere / "mine.toml").read_bytes())
    visitor.play_to_the_end()
    assert visitor.headline("infections") == daily["new_infections"].sum()


def test_two_tabs_have_separate_cities_and_closing_one_stops_its_work_and_frees_its_model(
    visitor, address, folder
):
    wait_until(lambda: held_by_server(folder)["CityModel"] <= 1, 60)
    visitor.step(2)
    before = held_by_server(folder)
    other = Visitor(visitor.page.context.browser.new_page(), address)
    other.enter("Population", "50000")
    other.step(3)
    other.flip(RULES[0])
    other.press("Play")
    other.press("Rank the rules")
    other.page.get_by_text("of 160 runs").wait_for()
    assert held_by_server(folder)["jobs"] == 1
    assert held_by_server(folder)["CityModel"] >= 3
    other.page.close()
    wait_until(lambda: held_by_server(folder) == before, 60)
    assert (visitor.day, visitor.box("Population").input_value()) == (1, "3000")
    expect(visitor.page.get_by_role("switch", name=RULES[0])).not_to_be_checked()
    visitor.step()


def test_a_bad_value_or_upload_gives_a_message_and_leaves_the_run_intact(visitor, tmp_path):
    visitor.step(3)
    curve, alert = visitor.curve(), visitor.page.get_by_role("alert")
    for label, text, words in [
        ("Population", "many", "whole number from 1 to 2,000,000"),
        ("Population", "9000000", "whole number from 1 to 2,000,000"),
        ("Population", "5", "initial_infections"),
        ("Free area", "101", "from 0 to 100"),
    ]:
        before = visitor.box(label).input_value()
        visitor.enter(label, text)
        expect(alert).to_contain_text(words)
        assert visitor.box(label).input_value() == before
    (own := tmp_path / "own.toml").write_text('name = "Of the server"', encoding="utf-8")
    for content, words in [
        (b"days = = 3", "not valid TOML"),
        (b"city.population = 9e6", "at most 2,000,000"),
        (b"#" * 10_500_000, "limit of 10 MB"),
        (f"scenario = '{own}'".encode(), "scenario is not a setting"),
        (str(own).encode(), "not valid TOML"),
    ]:
        visitor.upload("bad.toml", content)
        expect(alert).to_contain_text(words)
    assert "Of the server" not in visitor.page.content()
    assert (visitor.day, visitor.curve()) == (2, curve)
    visitor.step()


def test_hostile_names_of_scenarios_and_districts_stay_text_and_leave_the_layout_whole(visitor):
    page = visitor.page
    name = (
        "IPY_MODEL_<script>window.ran=1</script><img src=x onerror='window.ran=1'>{{7*7}}${7*7}$&$x^2${day}"
    )
    long = name.ljust(200, "W")
    city = f'population = 500\ndistrict_names = ["{long[:100]}"]\ndistrict_x_km = [0]\ndistrict_y_km = [0]'
    scenario = f'name = "{long}"\ndescription = "{long * 20}"\n[city]\n{city}'
    visitor.upload("odd.toml", scenario.encode("utf-16"))
    assert page.locator(".abm-scenario option:checked").inner_text() == long
    assert page.locator(".abm-description").text_content() == long * 20
    visitor.press("How it works")
    expect(page.get_by_role("dialog")).to_contain_text(long * 20)
    assert not page.evaluate(SCROLLS_SIDEWAYS)
    page.keyboard.press("Escape")
    visitor.step()
    visitor.press("Districts now")
    page.get_by_role("application").hover()
    expect(page.locator(".abm-legend").first).to_contain_text(long[:100])
    visitor.upload("plain.toml", b"city.population = 500")
    assert long in visitor.legend()  # It names the previous run.
    visitor.upload("odd.toml", f'"{name}" = 1'.encode())
    expect(page.get_by_role("alert")).to_contain_text("<script>")
    assert not page.evaluate(SCROLLS_SIDEWAYS)
    assert page.locator(".abm-map").bounding_box()["height"] > 400
    assert page.evaluate("window.ran") is None


def test_the_districts_have_their_names_as_text_and_the_map_says_what_it_shows(visitor):
    page, name = visitor.page, "<img src=x onerror='window.ran=1'>"
    visitor.press("Districts so far")
    expect(page.locator(".abm-legend").first).to_contain_text("Ever infected, %")
    expect(page.get_by_text("The districts are generated")).to_be_visible()
    city = f'population = 500\ndistrict_names = ["{name}"]\ndistrict_x_km = [0]\ndistrict_y_km = [0]'
    visitor.upload("one.toml", f"[disease]\ninitial_infections = 100\n[city]\n{city}".encode())
    expect(page.get_by_text("drawn as cells")).to_be_visible()
    visitor.press("Districts now")
    page.get_by_role("application").hover()
    expect(page.locator(".abm-legend").first).to_contain_text(f"{name}: 20 %")
    assert page.evaluate("window.ran") is None
    visitor.press("People")


def test_the_map_moves_people_shuts_places_zooms_and_tells_of_what_is_chosen(visitor):
    page = visitor.page
    visitor.step(2)
    for layer, change in [
        (1, lambda: visitor.press("Night")),
        (0, lambda: (visitor.flip(RULES[3]), visitor.step())),
        (0, lambda: (visitor.flip(RULES[4]), visitor.step())),
        (0, lambda: visitor.press("Zoom in")),
        (0, lambda: page.get_by_role("application").press("ArrowLeft")),
        (0, lambda: visitor.press("Districts now")),
        (0, lambda: visitor.press("People")),
    ]:
        before = visitor.picture(layer)
        change()
        visitor.settle()
        assert visitor.picture(layer) != before
    shut = page.locator(".abm-map canvas").first.evaluate(
        """canvas => {
            const image = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
            const pixels = new Uint32Array(image.data.buffer);
            const at = pixels.indexOf(0xff7c6e61, 100 * canvas.width);
            return {x: at % canvas.width + 2, y: Math.floor(at / canvas.width)};
        }"""
    )
    page.get_by_role("application").click(position=shut)
    expect(page.locator(".abm-card")).to_contain_text("Shut")
    page.get_by_role("application").press("Enter")
    expect(page.locator(".abm-card")).to_contain_text("Night")


def test_the_infected_take_their_share_of_the_ink_and_a_click_leads_along_the_chain_of_infection(visitor):
    page, card = visitor.page, visitor.page.locator(".abm-card")
    visitor.play_to_the_end()
    visitor.press("Night")
    visitor.settle()
    ink = page.get_by_role("application").evaluate(PIXELS_BY_COLOR)
    share = ink[INFECTED_DOT]["count"] / sum(own["count"] for own in ink.values())
    assert share == pytest.approx(visitor.headline("infected") / 3000, abs=0.03)
    visitor.press("Infected")
    visitor.settle()
    ink = page.get_by_role("application").evaluate(PIXELS_BY_COLOR)
    assert list(ink) == [INFECTED_DOT]
    page.get_by_role("application").click(position=ink[INFECTED_DOT]["position"])
    expect(card).to_contain_text(re.compile(r"Was infected byPerson \d+ · [\w ]+ · Day \d+"))
    patient, infector = card.locator("h3").inner_text(), card.locator("li button").first.inner_text()
    visitor.press(infector)
    expect(card.locator("h3")).to_have_text(infector)
    expect(card.locator("ul").last).to_contain_text(patient)
    icons = page.locator(".abm-legend button canvas").evaluate_all("all => all.map(own => own.toDataURL())")
    assert len(set(icons)) == len(icons) >= 7


def test_one_click_fits_sair_and_one_ranks_the_rules_and_a_reload_loses_neither(visitor, folder):
    visitor.enter("Population", "1000")
    visitor.play_to_the_end()
    visitor.press("Fit SAIR")
    assert np.corrcoef(visitor.curve("fit"), visitor.curve())[0, 1] > 0.95
    visitor.press("Rank the rules")
    visitor.press("Cancel")
    expect(visitor.page.get_by_role("dialog")).to_be_hidden()
    wait_until(lambda: not held_by_server(folder)["jobs"], 60)
    visitor.press("Rank the rules")
    expect(visitor.page.locator(".abm-ranking tbody tr")).to_have_count(32)
    fitted = visitor.curve("fit")
    visitor.reload()
    expect(visitor.page.get_by_role("dialog").locator("tbody tr")).to_have_count(32)
    assert visitor.curve("fit") == fitted


def test_a_reload_keeps_the_run_and_the_language_and_a_duplicated_tab_gets_a_copy(window, address):
    with window.new_page() as page:
        visitor = Visitor(page, address, "/?language=pt")
        expect(page.get_by_role("link", name="Analisar")).to_have_attribute("href", "/analysis?language=pt")
        with visitor.answered():
            page.get_by_label("Idioma").select_option("en")
        visitor.step(2)
        visitor.set_up()
        visitor.step(2)
        visitor.flip(RULES[0])
        visitor.step()

        def seen(own):
            own.settle()
            is_on = own.page.get_by_role("switch", name=RULES[0]).is_checked()
            return own.day, is_on, own.legend(), [own.curve(look) for look in ("run", "no-rule", "previous")]

        before = seen(visitor)
        visitor.reload()
        assert seen(visitor) == before
        with window.new_page() as other:  # A browser gives a duplicate the storage of its original.
            key = page.evaluate("sessionStorage['abm-tab']")
            other.add_init_script(f"sessionStorage['abm-tab'] ??= '{key}'")
            twin = Visitor(other, address)
            assert seen(twin) == before
            twin.flip(RULES[0])
            twin.step()
            assert other.evaluate("sessionStorage['abm-tab']") != key
        visitor.step()
        assert seen(visitor)[:2] == (3, True)
        assert visitor.faults + twin.faults == []


def test_all_that_matters_fits_a_laptop_in_both_languages_and_a_tablet_has_no_sideways_scroll(visitor):
    page = visitor.page
    unnamed = """[...document.querySelectorAll(".abm :is(button, input, select):not([hidden])")]
        .filter(own => !(own.ariaLabel || own.labels.length || own.tagName === "BUTTON" && own.textContent)
            || own.tabIndex < 0).length"""
    for label, language, play in (("Language", "es", "Iniciar"), ("Idioma", "en", "Play")):
        with visitor.answered():
            page.get_by_label(label).select_option(language)
        expect(page.get_by_role("button", name=play)).to_be_visible()
        for part in page.locator('.abm-box, .abm-row > :not([hidden], span), [data-key^="rules."]').all():
            expect(part).to_be_in_viewport(ratio=1)
        assert page.evaluate(unnamed) == 0
    page.set_viewport_size({"width": 768, "height": 1024})
    visitor.step()
    assert not page.evaluate(SCROLLS_SIDEWAYS)


def test_the_curve_and_the_five_switches_are_in_view_on_a_projector_in_large_type_and_on_a_phone(visitor):
    page = visitor.page
    together = page.locator('.abm-curves, .abm-play, [data-key^="rules."]').all()
    assert len(together) == 12

    def tick_height():
        visitor.settle()
        assert not page.evaluate(SCROLLS_SIDEWAYS)
        for part in together:
            expect(part).to_be_in_viewport(ratio=0.99)
        return page.locator(".abm-curves text").first.bounding_box()["height"]

    page.set_viewport_size({"width": 390, "height": 844})
    page.locator(".abm-block-regulation").scroll_into_view_if_needed()
    tick_height()
    page.set_viewport_size({"width": 1024, "height": 768})
    usual = tick_height()
    assert min(page.locator(".abm-map").bounding_box()[side] for side in ("width", "height")) >= 400
    visitor.press("Large type")
    try:
        visitor.reload()
        assert tick_height() > 1.2 * usual
        assert page.locator(".abm-map").bounding_box()["height"] >= 400
    finally:
        visitor.press("Large type")


@pytest.mark.parametrize("headers", [{"Host": "city.invalid"}, {"Origin": "http://city.invalid"}])
def test_another_sites_page_is_refused(address, headers):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with pytest.raises(urllib.error.HTTPError, match="403"):
        direct.open(urllib.request.Request(address, headers=headers))


def test_a_port_in_use_and_a_city_too_large_are_refused_at_the_command(address):
    assert "Choose another --port" in command("app", "--port", address.rpartition(":")[2], status=2).stderr
    assert "at most 2,000,000" in command("app", "--port", 0, "--set", "city.population=3e6", status=2).stderr
