"""The analyst's path in a real browser. No test may log an error, or reach another host."""

import io
import os
import re
import subprocess
import sys
import urllib.error
import urllib.request
import zipfile
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import psutil
import pytest
from playwright.sync_api import expect

from abm.app.analysis.workspace import MOST_MB
from tests.support import fits, maps
from tests.support.browser import browser_window
from tests.support.dashboard import serving, watched
from tests.support.printing import PAPERS, printed, words_in_figures
from tests.support.processes import count_of
from tests.support.translation import english_in

MARKUP = "<img src=x onerror=alert(1)>{{7*7}}$\\frac{$"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("server")


@pytest.fixture(scope="module")
def address(folder):
    with serving(folder, "--set", "city.population=500", "--out", folder / "kept") as address:
        yield address


@contextmanager
def analyst(address, folder, language):
    with browser_window(1200, 900) as window, window.new_page() as page:
        faults = watched(page, address)
        page.on("dialog", lambda dialog: faults.append(dialog.message))
        page.goto(f"{address}/analysis?language={language}")
        yield page
    # A refusal is an answer, and no fault.
    assert [own for own in faults if "status of 422" not in own] == []
    assert "Traceback" not in (folder / "log").read_text(encoding="utf-8")


def load(page, label, name, content):
    page.get_by_label(label).set_input_files({"name": name, "mimeType": "text/plain", "buffer": content})


def settled(page, selector, minutes=1.5):
    """Once something shows, and no work is under way."""
    page.locator(f"body:not(:has(#work)) {selector}").first.wait_for(timeout=minutes * 60_000)
    return page.locator(selector).first


def messy_deaths():
    """As an office sends it: a title, semicolons, a code page, days first, two towns, a total and a note."""
    counts = fits.counts()
    rows = [
        f"{date:%d/%m/%Y};{town};{deaths * factor}"
        for town, factor in (("San José", 1), ("Río Claro", 3))
        for date, deaths in zip(counts["date"], counts["new_deaths"], strict=True)
    ]
    lines = [
        "Secretaría de Salud;;",
        ";;",
        "Fecha;Municipio;Defunciones nuevas",
        *rows,
        ";;",
        "Fuente: registro civil;;",
    ]
    return "\r\n".join(lines).encode("cp1252")


def test_from_a_messy_file_to_a_brief_in_spanish_that_its_commands_repeat(address, folder, elsewhere):
    with analyst(address, folder, "es") as page:

        def press(name):
            page.get_by_role("button", name=name).click()

        def go_on():
            assert english_in(page.inner_text("main") + words_in_figures(page.content()), "es") == []
            page.get_by_role("link", name="Siguiente:").click()

        page.get_by_label("Nombre de la ciudad").fill("San José")
        census = {"nombre": maps.NAMES, "poblacion": [4800, 3600, 2400, 1200], "pobreza": [30, 10, 45, 5]}
        load(
            page,
            "Mapa de los distritos",
            "barrios.geojson",
            Path(maps.geojson(attributes=census)).read_bytes(),
        )
        expect(settled(page, ".facts")).to_contain_text("12\xa0000")
        go_on()

        load(page, "Archivo de conteos", "defunciones (final).csv", messy_deaths())
        assert "--" not in (asked := settled(page, ".question").inner_text()) and not english_in(asked, "es")
        page.get_by_label("San José").check()
        press("Usar esta respuesta")
        assert "Observado" in words_in_figures(settled(page, ".result:has(img)").inner_html())
        expect(page.locator(".facts")).to_contain_text(str(fits.counts()["new_deaths"].sum()))
        go_on()

        page.get_by_label("Esfuerzo").select_option("quick")
        page.get_by_role("switch", name="4 Restringir lugares cerrados").check()
        page.locator('[name="past.closed_places.first"]').fill("2020-03-22")
        page.locator('[name="past.closed_places.obey"]').fill("50")
        press("Ajustar y pronosticar")
        page.locator("#work progress[value]").wait_for()
        press("Cancelar")
        expect(settled(page, "section.error")).to_contain_text("Cancelado")
        assert not count_of(psutil.Process().children(recursive=True), "abm.cli.recorded")
        press("Ajustar y pronosticar")
        page.reload()
        finding = settled(page, "#forecast .finding", minutes=4).inner_text()
        page.goto(f"{address}/analysis")  # As after the tab was closed.
        assert page.inner_text("#forecast .finding") == finding
        go_on()

        press("Agregar una política")
        for at, name, rule, on in (
            (2, "Quedarse en casa", "essential_only", True),
            (3, "Reabrir", "closed_places", False),
        ):
            page.locator(f'[name="{at}.name"]').fill(name)
            page.locator(f'[name="{at}.{rule}.on"]').set_checked(on)
        press("Comparar las políticas")
        expect(settled(page, "#compared")).to_contain_text("Ñuñoa")
        go_on()

        with page.expect_download() as brief:
            page.get_by_role("link", name="Descargar el resumen").click()
        with page.expect_download() as files:
            page.get_by_role("link", name="Descargar los archivos y comandos").click()
        zipfile.ZipFile(files.value.path()).extractall("again")
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        repeating = subprocess.Popen(
            ["sh", "commands.sh"], cwd="again", env=os.environ | {"PATH": path}, stdout=subprocess.DEVNULL
        )
        page.goto("about:blank")
        page.set_content(html := brief.value.path().read_text(encoding="utf-8"))
        text = page.inner_text("body")
        assert [len(printed(page, paper)) for paper in PAPERS] == [2, 2]
        assert english_in(text + words_in_figures(html), "es") == []
        assert not re.search(r"--|[a-z]_[a-z]", text)
        for words in (
            "San José",
            "se levanta",
            "trabajo esencial",
            "calibrado con datos hasta el 23 may 2020",
            "Ñuñoa",
        ):
            assert words in text
        assert repeating.wait(300) == 0
        page.emulate_media(media="screen")
        page.set_content(Path("again/brief-again.html").read_text(encoding="utf-8"))
        assert page.inner_text("body") == text
    (compared,) = Path("again").glob("compared-*")
    for name in ("comparison.csv", "districts.csv"):
        assert (compared / name).read_bytes() == Path("again/results/compared", name).read_bytes()
    deaths = pd.read_csv(compared / "comparison.csv", index_col="scenario")["expected_deaths"]
    assert deaths["Quedarse en casa"] < deaths["Como ahora"] < deaths["Reabrir"]


def test_a_file_of_a_whole_country_offers_the_citys_districts_and_warns_of_a_single_one(address, folder):
    places = {"Centro": 1, "Ñuñoa": 2, "Lejos": 100}
    rows = [f"2020-04-{day:02},{name},{deaths}" for day in range(1, 31) for name, deaths in places.items()]
    with analyst(address, folder, "en") as page:
        load(page, "Census table by district", "census.csv", b"district,population\nCENTRO,400\nNunoa,600")
        settled(page, ".facts")
        page.get_by_role("link", name="Next: My data").click()
        load(page, "File of counts", "deaths.csv", "\n".join(["date,town,new_deaths", *rows]).encode())
        for answer, total, is_warned in (("Centro", "30", True), ("My city's districts", "90", False)):
            settled(page, ".question").get_by_label(answer).check()
            page.get_by_role("button", name="Use this answer").first.click()
            expect(page.locator(".facts")).to_contain_text(re.compile(rf"in all{total}$"))
            assert ("only one of your city's 2 districts" in page.inner_text("main")) == is_warned
            page.get_by_role("button", name="Take back the last answer").click()


def test_hostile_names_stay_text_and_stay_in_the_analysiss_folder(address, folder, elsewhere):
    with analyst(address, folder, "en") as page:
        page.get_by_label("Name of the city").fill(MARKUP)
        names = [MARKUP, "=cmd|' /C calc'!A0", "</td></table><script>alert(1)</script>", "W" * 90]
        table = pd.DataFrame({"district": names, "population": [400, 300, 200, 100], MARKUP: 1})
        load(
            page,
            "Census table by district",
            f"../../--out={MARKUP[:12]}.csv",
            table.to_csv(index=False).encode(),
        )
        expect(settled(page, ".facts")).to_contain_text("1,000")
        page.get_by_role("link", name="Policies").click()
        page.locator('[name="2.name"]').fill(name := "--out=x'; touch pwned; $(touch pwned) <b>")
        page.locator('[name="2.masks.on"]').check()
        page.get_by_label("Weeks to compare").fill("many")
        page.get_by_role("button", name="Compare the policies").click()
        expect(page.locator("section.error")).to_contain_text(
            "must be a whole number from 4 to 52, not “many”"
        )
        page.get_by_label("Weeks to compare").fill("4")
        page.get_by_role("button", name="Compare the policies").click()
        shown = settled(page, "#compared").inner_text()
        assert (
            MARKUP in shown and name in shown and not page.locator("main :is(script, img[onerror])").count()
        )
        with urllib.request.urlopen(page.url.replace("/policies", "/download/analysis.zip")) as answer:
            archive = zipfile.ZipFile(io.BytesIO(answer.read()))
    assert not [own for own in archive.namelist() if ".." in own or "<" in own or own.startswith("-")]
    assert "'=cmd" in archive.read("results/compared/districts.csv").decode()
    Path("abm").write_text('#!/bin/sh\nprintf "%s\\n" "$@"', encoding="utf-8")
    Path("abm").chmod(0o755)
    words = subprocess.run(
        ["sh"],
        input=archive.read("commands.sh"),
        env={"PATH": f"{elsewhere}:{os.environ['PATH']}"},
        capture_output=True,
    )
    assert name in words.stdout.decode().splitlines() and not [
        *elsewhere.glob("pwned"),
        *folder.rglob("pwned"),
    ]
    assert {own.name for own in (folder / "kept").iterdir()} == {"analyses"}


def test_a_file_that_is_too_large_or_of_another_kind_is_refused_in_words_and_leaves_nothing(
    address, folder, tmp_path
):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MOST_MB * 1_000_000 + 1)
    with analyst(address, folder, "pt") as page:
        page.get_by_label("Tabela do censo").set_input_files(tmp_path / "huge.csv")
        expect(page.locator("#notice")).to_contain_text(f"huge.csv passa do limite de {MOST_MB} MB")
        load(page, "Mapa dos distritos", "bairros.shp", b"x")
        expect(page.locator("#notice")).to_contain_text("em um único zip")
        root = page.url.rpartition("/")[0]
        # The page's script need not be the one that sends.
        with (tmp_path / "huge.csv").open("rb") as file, pytest.raises(urllib.error.HTTPError) as refusal:
            headers = {"X-File-Name": "huge.csv", "Content-Length": str(MOST_MB * 1_000_000 + 1)}
            urllib.request.urlopen(
                urllib.request.Request(f"{root}/files/counts", file, headers, method="PUT")
            )
        assert f"limit of {MOST_MB} MB" in refusal.value.read().decode()
        assert not (folder / "kept" / "analyses" / root.rpartition("/")[2]).exists()
        load(page, "Tabela do censo", "lixo.xlsx", bytes(range(256)) * 50)
        assert "lixo.xlsx" in settled(page, "section.error").inner_text()
    for path in (
        "/analysis/..%2f..%2fx/city",
        "/analysis/abc/city",
        f"{root.removeprefix(address)}/download/.analysis.json",
    ):
        with pytest.raises(urllib.error.HTTPError, match="404"):
            urllib.request.urlopen(address + path)
