"""A finished step's results as a page shows them, and as files to download. All in the reader's language."""

import io
import math
import shlex
import threading
import zipfile
from collections.abc import Callable
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from abm.app.analysis.plan import Plan
from abm.experiments.result import load_experiment
from abm.reports.decision_brief import brief_of
from abm.reports.district_map import Scale
from abm.reports.districts import Panel, draw_maps
from abm.reports.html import embedded, page
from abm.reports.observed import draw_observed
from abm.reports.saving import report_of
from abm.reports.sections import Picture, Report
from abm.results.folder import load_results
from abm.scenario.files import read_scenario
from abm.translation import language, speaking, tr

_T = TypeVar("_T")
_drawing = threading.Lock()
"""Matplotlib draws one figure at a time."""
_PEOPLE_FOR_A_MAP = 50_000
_TABLES = {"fit": ("curves", "implied"), "forecast": ("forecast",), "compared": ("comparison", "districts")}


class Shown(NamedTuple):
    """A report, with the `src` of its pictures by name."""

    report: Report
    pictures: dict[str, str]


def _remembered(make: Callable[..., _T]) -> Callable[..., _T]:
    """By language too. A step's folders never change once it is done."""

    @lru_cache(maxsize=16)
    def in_language(code: str, *folders: Path) -> _T:
        with _drawing, speaking(code):
            return make(*folders)

    return lambda *folders: in_language(language(), *folders)


@_remembered
def city_picture(folder: Path) -> str:
    """Its districts' people and deprivation. It is empty if the districts are generated."""
    scenario = read_scenario(folder / "scenario.toml", {"ensemble": []})
    city = scenario.city
    if city.is_generated or city.n_districts < 2:
        return ""
    people = city.district_shares() * city.population
    panels = [Panel(tr("People"), people, Scale(0, people.max()))]
    if city.district_deprivation:
        own = np.array(city.district_deprivation)
        span = Scale(np.floor(own.min() * 10) / 10, np.floor(own.max() * 10 + 1) / 10)
        panels.append(Panel(tr("Deprivation, from 0 (least) to 1"), own, span))
    scale = max(city.scale, math.ceil(city.population / max(_PEOPLE_FOR_A_MAP, 200 * city.n_districts)))
    sample = scenario.model_copy(update={"city": city.model_copy(update={"scale": scale})})
    return embedded(Picture("city", partial(draw_maps, sample, panels), "png"))


@_remembered
def run_picture(folder: Path) -> str:
    """The counts over the run."""
    return embedded(Picture("observed", partial(draw_observed, load_results(folder))))


@_remembered
def in_brief(folder: Path, *fits: Path) -> Shown:
    """An experiment's brief. That of a comparison takes the folders of any calibration and forecast."""
    report = brief_of(*map(load_experiment, (folder, *fits)))
    pictures = [report.brief.picture, *(own.picture for own in report.sections if own.picture)]
    return Shown(report, {own.name: embedded(own) for own in pictures})


@_remembered
def brief_page(folder: Path, *fits: Path) -> str:
    """As `abm brief` writes it."""
    return page(brief_of(*map(load_experiment, (folder, *fits))), warnings_follow=False)


@_remembered
def full_report(folder: Path) -> str:
    """That of an experiment."""
    return page(report_of(load_experiment(folder)))


def folders_of(plan: Plan) -> dict[str, Path]:
    """Those of the experiments that are done: compared, fit and forecast, in that order."""
    steps = {"compared": plan.compare, "fit": plan.fit if plan.is_fitted else None}
    steps["forecast"] = steps["fit"]
    return {
        name: plan.workspace.folder / own.folder(name)
        for name, own in steps.items()
        if own and plan.is_done(own)
    }


def bundle(plan: Plan) -> bytes:
    """A zip of the brief, the analyst's files, the commands that repeat it, and the main tables."""
    commands, folders, packed = plan.to_repeat(language()), folders_of(plan), io.BytesIO()
    how = tr(
        "This repeats the analysis, and writes brief-again.html. Run it in this folder, with City ABM "
        "installed."
    )
    # untranslated: two scripts
    scripts = {
        "commands.sh": ["#!/bin/sh", f"# {how}", "set -e", *map(shlex.join, commands)],
        "commands.py": [
            f"# {how}",
            "import subprocess",
            "import sys",
            "",
            *(f'subprocess.run([sys.executable, "-m", *{own!r}], check=True)' for own in commands),
        ],
    }
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("brief.html", brief_page(*folders.values()))
        for name, lines in scripts.items():
            archive.writestr(name, "\n".join(lines) + "\n")
        for name in {own["name"] for own in plan.workspace.files.values()} & {
            word for own in commands for word in own
        }:
            archive.write(plan.workspace.folder / name, name)
        for kind, folder in folders.items():
            for path in (folder / f"{own}.csv" for own in _TABLES[kind]):
                if path.exists():
                    archive.write(path, f"results/{kind}/{path.name}")
    return packed.getvalue()
