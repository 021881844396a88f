"""The dashboard in a real JupyterLab."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager

import nbformat
from playwright.sync_api import expect

from tests.support.browser import browser_window
from tests.support.processes import end

CELL = 'import abm\nabm.dashboard({"city": {"population": 500}}, "es")'


@contextmanager
def jupyterlab(folder):
    """Its address and its token, with a home in which Solara has never been used."""
    homes = ("SOLARA_HOME", "JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = os.environ | {name: str(folder / name) for name in homes}
    del environment["PYTEST_CURRENT_TEST"]  # Solara would see it, and behave.
    options = ["--ip=127.0.0.1", "--port=0", "--no-browser", "--allow-root", f"--ServerApp.root_dir={folder}"]
    offline = ["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    offline.append("--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate")
    command = [sys.executable, "-m", "jupyterlab", *options, *offline]
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True) as server:
        try:
            pattern = r"(http://127\.0\.0\.1:[1-9]\d*)/lab\?token=(\w+)"
            yield next(found.groups() for line in server.stderr if (found := re.search(pattern, line)))
        finally:
            end(server)


def test_in_jupyterlab_it_plays_and_the_page_asks_no_other_host_for_anything(tmp_path):
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(CELL)], metadata=kernel)
    nbformat.write(notebook, tmp_path / "city.ipynb")
    with jupyterlab(tmp_path) as (address, token), browser_window() as window:
        page, elsewhere = window.new_page(), []
        page.set_default_timeout(120_000)
        outside = re.compile(rf"^(?!{re.escape(address)}/)")
        window.route(outside, lambda route: (elsewhere.append(route.request.url), route.abort()))
        page.goto(f"{address}/lab/tree/city.ipynb?token={token}")
        page.get_by_text("| Idle").wait_for()
        page.locator(".jp-CodeCell .cm-content").press("Control+Enter")
        page.get_by_role("button", name="Paso", exact=True).click()
        expect(page.locator(".abm-clock b")).to_have_text("Día 0")
        expect(page.locator(".abm-analyse")).to_have_count(0)
        assert elsewhere == []
