"""Frames a second of the dashboard, in headless Chromium with no graphics card. It needs the extra `dev`.

python -m benchmarks.dashboard
"""

import re
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from playwright.sync_api import Page, sync_playwright

_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
_COUNT_FRAMES = """() => {
    const put = CanvasRenderingContext2D.prototype.putImageData;
    window.frames_drawn = 0;
    CanvasRenderingContext2D.prototype.putImageData = function (...all) {
        window.frames_drawn++;
        put.apply(this, all);
    };
}"""


@contextmanager
def opened(*arguments: str) -> Iterator[Page]:
    """The page of `abm app` with these arguments, at 1366 by 768, once it has its curve of no rule."""
    command = [sys.executable, "-m", "abm", "app", "--port", "0", "--no-browser", *arguments]
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as playwright,
    ):
        try:
            address = next(
                found[0] for line in server.stdout or () if (found := re.search(r"http://\S+", line))
            )
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_QUIET)
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.set_default_timeout(300_000)
            page.goto(address)
            page.get_by_text("Ready", exact=True).wait_for()
            legend = page.locator(".abm-curves .abm-legend")
            legend.get_by_text("No rule").wait_for()
            legend.get_by_text("being computed").wait_for(state="detached")  # It is simulated once, ahead.
            yield page
        finally:
            server.terminate()


def play(page: Page, speed: str, day: int) -> None:
    """Play until a day has been shown."""
    page.get_by_label("Speed").select_option(speed)
    page.get_by_role("button", name="Play").click()
    shown = r"day => document.querySelector('.abm-clock b').textContent.match(/\d+/)?.[0] >= day"
    page.wait_for_function(shown, arg=day)
    page.get_by_role("button", name="Pause").click()


def _reading(page: Page) -> np.ndarray:
    day = re.sub(r"\D", "", page.locator(".abm-clock b").inner_text()) or -1
    return np.array([page.evaluate("frames_drawn"), int(day), time.perf_counter()])


def main() -> None:
    """Print the figures of docs/dashboard.md. A frame is one drawing of all the people on the map."""
    plan = {
        "fastest": ("Infinity", 60),
        "1 day a second": ("1", 80),
        "fastest, with a rule flipped": ("Infinity", 140),
    }
    for people in (20_000, 1_000_000):
        with opened("--set", f"city.population={people}") as page:
            page.evaluate(_COUNT_FRAMES)
            for label, (speed, last) in plan.items():
                if "rule" in label:
                    page.get_by_role("switch", name="4 Closed").click()
                before = _reading(page)
                play(page, speed, last)
                frames, days, seconds = _reading(page) - before
                rates = f"{frames / seconds:.0f} frames and {days / seconds:.1f} days a second"
                print(f"{people:>9,} people, {label}: {rates}")


if __name__ == "__main__":
    main()
