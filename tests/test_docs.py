"""The docs' examples run, and their references are complete."""

import json
import os
import re
import runpy
import tomllib

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbclient import NotebookClient

import abm
from docs.generate import settings_page
from tests.support.command import python
from tests.support.pages import PAGES, ROOT, blocks, text_of
from tests.support.scenarios import rule, small

SMALLER = {
    "calibrating_settings.md": {"waves=2": "waves=1, samples=20, members=10"},
    "enforcement_and_poverty.ipynb": {'"days": 200': '"days": 30', "10_000": "3000"},
    "policy_experiments.ipynb": {
        "= 2000, 4": "= 1000, 2",
        '"days": 200': '"days": 30',
        "[40, 80, 120]": "[22, 26]",
    },
    "santiago_quarantines.ipynb": {
        "REPLICATES = 10": "REPLICATES = 1",
        'load_scenario("santiago")': 'load_scenario("santiago", {"city.scale": 70, "fitted.scale": 70})',
    },
    "studies.ipynb": {"repeats=40": "repeats=4", "repeats=500": "repeats=20", "12_000": "6000"},
    "sweeps.ipynb": {
        "= 3000, 5": "= 1000, 2",
        '"days": 200': '"days": 30',
        '"2%"': '"50%"',
        "samples=6": "samples=4",
    },
    "tour.ipynb": {'"days": 365': '"days": 40'},
}
"""The sizes that an example shows, and those at which it is run here."""


def shrunk(code, name):
    """With the smaller sizes, and two replicates."""
    for shown, smaller in SMALLER.get(name, {}).items():
        code = code.replace(shown, smaller)
    return re.sub(r"replicates=\d+", "replicates=2", code)


def scripts():
    """Each page's blocks of Python as one script, apart from those that are whole scripts themselves."""
    for page in PAGES:
        whole = [block for block in blocks(page, "python") if "__main__" in block]
        joined = "\n".join(block for block in blocks(page, "python") if block not in whole)
        yield from (pytest.param(shrunk(script, page), id=page) for script in [joined, *whole] if script)


@pytest.mark.parametrize("script", list(scripts()))
def test_the_python_in_the_docs_runs(script, elsewhere):
    (elsewhere / "page.py").write_text(script, encoding="utf-8")
    anew = {"cwd": elsewhere} if "__main__" in script else {}  # Its workers import it, as no fork's would.
    assert "ScenarioWarning" not in python("page.py", **anew).stderr


@pytest.mark.parametrize(
    "example", [block for page in PAGES for block in blocks(page, "toml")], ids=lambda text: text[:20]
)
def test_a_scenario_in_the_docs_loads_with_no_warning(example):
    assert abm.load_scenario(tomllib.loads(example)) != abm.load_scenario({})


def example(words, folder):
    (code,) = [block for block in blocks("python.md", "python") if words in block]
    assert len(code.splitlines()) < 20
    (folder / "example.py").write_text(code, encoding="utf-8")
    return runpy.run_path(str(folder / "example.py"), {"abm": abm})


def test_the_documented_rule_acts_at_weekends_and_averts_infections(tmp_path):
    results = example("def weekend_curfew", tmp_path)["curfew"]
    assert {results.scenario.date_of(day).weekday() for day in results.rule_days["last_day"][:5]} == {6}
    assert results.averted.loc["infections", "low"] > 0


def test_the_documented_organization_shuts_schools_and_averts_infections(tmp_path):
    results = example("class SchoolBoard", tmp_path)["board"]
    assert results.daily["infections_school"].sum() < results.baseline.daily["infections_school"].sum() / 4
    assert results.averted.loc["infections", "low"] > 0


def test_the_settings_reference_is_current():
    assert text_of("settings.md") == settings_page(), "run: make docs"


def test_every_column_and_key_of_the_outputs_is_documented(tmp_path):
    results = abm.run(small(rule("open_places")), line_list=True)
    abm.save_results(results, tmp_path)
    names = {*json.loads((tmp_path / "summary.json").read_text(encoding="utf-8")), *results.outcomes}
    for table in tmp_path.glob("*.csv"):
        names |= {table.name, *table.read_text(encoding="utf-8").splitlines()[0].split(",")}
    assert {name for name in names if f"`{name}`" not in text_of("outputs.md")} == set()


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", text_of(page))
    assert [link for link in links if not (PAGES[page].parent / link).exists()] == []


@pytest.fixture(scope="module")
def jupyter(tmp_path_factory):
    """One kernel for all the notebooks, since loading the libraries takes as long as running one."""
    manager = AsyncKernelManager()
    environment = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    run_sync(manager.start_kernel)(cwd=tmp_path_factory.mktemp("notebooks"), env=environment)
    yield manager
    run_sync(manager.shutdown_kernel)()


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.name)
def test_a_notebook_runs_and_draws_its_pictures(path, jupyter):
    notebook = nbformat.read(path, as_version=4)
    for cell in notebook.cells:
        cell.source = shrunk(cell.source, path.name)
    notebook.cells.insert(0, nbformat.v4.new_code_cell("%reset -f"))  # It forgets the last notebook's names.
    client = NotebookClient(notebook, km=jupyter, timeout=600)
    try:
        client.execute()
    finally:
        client.kc.stop_channels()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) >= 2
    assert not [output for output in outputs if "ScenarioWarning" in output.get("text", "")]
