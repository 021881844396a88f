"""A real browser: the one named by ABM_BROWSER, or Chromium or Chrome on the PATH."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
NO_GPU = ["--disable-gpu", "--disable-software-rasterizer"]  # Nor is one emulated, which is slow to start.

expect.set_options(timeout=120_000)  # On a busy machine, an answer can take more than its usual 5 s.


@contextmanager
def browser_window(width=1366, height=768):
    """Its tabs share what it has loaded."""
    found = os.environ.get("ABM_BROWSER") or next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if not found:
        pytest.skip("no Chromium on the PATH, and ABM_BROWSER is not set")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=found, args=QUIET + NO_GPU)
        try:
            yield browser.new_context(viewport={"width": width, "height": height})
        finally:
            browser.close()


@contextmanager
def browser_page(**size):
    with browser_window(**size) as window:
        yield window.new_page()
