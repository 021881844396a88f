"""The Solara components."""

from collections.abc import Callable
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import solara

from abm.app.controller import Controller
from abm.app.map_widget import WEB
from abm.scenario.settings import Scenario

_STYLE = "\n".join(path.read_text(encoding="utf-8") for path in sorted(WEB.glob("*.css")))


@solara.component_vue("web/bar.vue", vuetify=False)
def Bar(bar: Any, notice: Any, texts: Any, revision: int, event_act: Any) -> None:
    """The scenario, its files, the guide, the language and any notice."""


@solara.component_vue("web/panel.vue", vuetify=False)
def Panel(blocks: Any, texts: Any, revision: int, event_act: Any) -> None:
    """The controls."""


@solara.component_vue("web/ranking.vue", vuetify=False)
def Ranking(ranking: Any, texts: Any, event_act: Any) -> None:
    """The dialog of the 32 combinations."""


@solara.component
def CityPage(controller: Controller, on_leaving: Callable[[], None]) -> None:
    """All that a controller shows."""
    _, redraw = solara.use_state(0)

    def attend() -> Any:
        changes = count(1)
        controller.on_change = lambda: redraw(next(changes))
        return on_leaving

    solara.use_effect(attend, [])
    views, act = dict(controller.views), controller.act
    shared = {"texts": views["texts"], "event_act": act}
    solara.Style(_STYLE)
    with solara.Div(classes=["abm"], attributes={"lang": views["texts"]["locale"]}):
        Bar(bar=views["bar"], notice=views["notice"], revision=views["revision"], **shared)
        solara.Div(
            classes=["abm-body"],
            children=[
                Panel(blocks=views["blocks"], revision=views["revision"], **shared),
                solara.Div(classes=["abm-holder"], children=[controller.widget]),
            ],
        )
        Ranking(ranking=views["ranking"], **shared)


@solara.component
def Dashboard(scenario: Scenario, language: str = "en", out: Path | None = None) -> None:
    """Each one that is shown has a city of its own, until it is closed."""
    controller = solara.use_memo(lambda: Controller(scenario, language, out), [])
    CityPage(controller, controller.close)


def for_a_notebook(element: Any) -> Any:
    """The same element, which a notebook now shows without Solara's frame around it.

    That frame asks solara.dev for a check page, and reports its use to a tracking service.
    """
    element._ipython_display_ = partial(_display, element)
    return element


def _display(element: Any) -> None:
    from IPython.display import display
    from ipywidgets import VBox  # type: ignore[import-untyped]

    box = VBox(_view_count=0)
    _, shown = solara.render(element, box)

    def close_with_its_last_view(change: Any) -> None:
        if change.old and not change.new:
            shown.close()
            box.close()

    box.observe(close_with_its_last_view, "_view_count")
    display(box)
