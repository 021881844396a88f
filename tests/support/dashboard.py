"""A real dashboard on loopback, and a visitor to it. Run as a module, it serves and reports what it holds."""

import gc
import json
import os
import re
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from itertools import chain, starmap
from pathlib import Path
from unittest.mock import patch

import numpy as np
import psutil

from tests.support.experiments import wait_until
from tests.support.processes import count_of, end


@contextmanager
def serving(folder, *arguments):
    """The address of `abm app`. Its errors go to the file `log` in the folder."""
    command = [sys.executable, "-m", __name__, folder, "app", "--port", 0, "--no-browser", *arguments]
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    with (
        (folder / "log").open("wb") as log,
        subprocess.Popen(
            list(map(str, command)), stdout=subprocess.PIPE, stderr=log, text=True, env=environment
        ) as server,
    ):
        try:
            yield next(found[0] for line in server.stdout if (found := re.search(r"http://\S+", line)))
        finally:
            end(server)


def held_by_server(folder):
    """How many cities, models, jobs and worker processes it has, as if closed tabs had been gone for long."""
    (folder / "ask").touch()
    wait_until(lambda: not (folder / "ask").exists(), 60)
    return json.loads((folder / "held").read_text(encoding="utf-8"))


def _free_abandoned_cities():
    from abm.app import served, tabs

    with patch.object(tabs, "MINUTES_KEPT", 0):
        served.tabs.free_abandoned()


def _answer(folder):
    while True:
        time.sleep(0.05)
        if (folder / "ask").exists():
            _free_abandoned_cities()
            # In one call, so that no other thread finds a half-built tuple of its own held here.
            types = list(map(type, chain.from_iterable(starmap(gc.get_objects, [()]))))
            kinds = [own.__name__ for own in types]
            held = {name: kinds.count(name) for name in ("City", "CityModel")}
            held["jobs"] = sum(own.name == "abm-job" for own in threading.enumerate())
            held["workers"] = count_of(psutil.Process().children(), "LokyProcess")
            (folder / "held").write_text(json.dumps(held), encoding="utf-8")
            (folder / "ask").unlink()


def asked(controller, action, **arguments):
    """Have a controller do something with no browser. It must not refuse."""
    controller.act({"do": action, **arguments})
    assert (controller.views["notice"] or {}).get("kind") != "error", controller.views["notice"]


def played(controller, days):
    for _ in range(days):
        asked(controller, "step")


def watched(page, address):
    """A list that gathers a page's errors, and its requests to other hosts."""
    faults, own = [], address.removeprefix("http")
    page.set_default_timeout(90_000)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda line: line.type == "error" and faults.append(line.text))
    for event in ("request", "websocket"):
        page.on(
            event, lambda made: own in made.url or made.url.startswith("data:") or faults.append(made.url)
        )
    return faults


class Visitor:
    """Does what a user does. `faults` gathers errors, and requests to other hosts."""

    def __init__(self, page, address, path=""):
        self.page, self.faults = page, watched(page, address)
        page.goto(address + path)
        self.await_ready()

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def await_ready(self):
        self.page.locator(".abm-curves path.run").wait_for(state="attached")
        self.page.locator(".abm-curves").get_by_text("…)").wait_for(state="detached")  # "(being computed…)"

    def reload(self):
        self.page.reload()
        self.await_ready()

    def await_day(self, day):
        script = r"day => document.querySelector('.abm-clock b').textContent.match(/\d+/)?.[0] >= day"
        self.page.wait_for_function(script, arg=day)

    @property
    def day(self):
        found = re.search(r"\d+", self.page.locator(".abm-clock b").inner_text())
        return int(found[0]) if found else -1

    def step(self, days=1):
        for _ in range(days):
            day = self.day
            self.press("Step")
            self.await_day(day + 1)

    def play_to_the_end(self):
        self.page.get_by_label("Speed").select_option("Infinity")
        self.press("Play")
        self.page.locator(".abm-clock").get_by_text("the last").wait_for()
        self.settle()

    @contextmanager
    def answered(self):
        """Wait for the server's answer to what is done within."""
        panel = self.page.locator(".abm-panel")
        before = panel.get_attribute("data-revision")
        yield
        self.page.locator(f'.abm-panel:not([data-revision="{before}"])').wait_for()
        self.settle()

    def settle(self):
        self.page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")

    def set_up(self):
        with self.answered():
            self.press("Set up")

    def flip(self, name):
        with self.answered():
            self.page.get_by_role("switch", name=name).click()

    def box(self, label):
        return self.page.get_by_role("textbox", name=label, exact=True)

    def enter(self, label, text):
        with self.answered():
            self.box(label).fill(text)
            self.box(label).blur()

    def upload(self, name, content):
        with self.answered():
            self.page.locator("input[type=file]").set_input_files(
                {"name": name, "mimeType": "text/plain", "buffer": content}
            )

    def download(self, what, path):
        with self.page.expect_download() as coming:
            self.page.get_by_role("button", name=f"Download the {what}").click()
        coming.value.save_as(path)

    def headline(self, name, part="b"):
        self.settle()
        return int(
            re.sub(
                r"\D", "", self.page.locator(f'.abm-headline [data-name="{name}"] {part}').first.inner_text()
            )
        )

    def curve(self, look="run"):
        """The height on the screen of each day's point."""
        path = self.page.locator(f".abm-curves path.{look}").get_attribute("d")
        return [-float(own) for own in re.findall(r" ([\d.]+)h0", path)]

    def heights(self, look="run"):
        """The same as shares of the axis, which stay when the legend takes more room."""
        lines = self.page.locator(".abm-curves line")
        bottom, top = (float(own.get_attribute("y1")) for own in (lines.first, lines.last))
        return (np.array(self.curve(look)) + bottom) / (bottom - top)

    def legend(self):
        return self.page.locator(".abm-curves .abm-legend").inner_text().replace("\u00a0", " ")

    def picture(self, layer):
        return self.page.locator(".abm-map canvas").nth(layer).evaluate("canvas => canvas.toDataURL()")


if __name__ == "__main__":
    from abm.cli import main

    threading.Thread(target=_answer, args=(Path(sys.argv.pop(1)),), daemon=True).start()
    main()
