"""The page that the server shows. Solara finds it by this module's name."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import solara

from abm.app.controller import Controller
from abm.app.page import CityPage
from abm.app.tabs import Tabs
from abm.translation import languages

arguments: dict[str, Any] = {}
"""Those of a new tab's `Controller`, which the launcher fills in."""
tabs = Tabs(lambda: Controller(**arguments, is_served=True))


@solara.component_vue("web/tab.vue", vuetify=False)
def Tab(own_key: str | None, event_enter: Any) -> None:
    """Invisible. It sends the key that the tab has stored, and stores the one that it is given."""


@solara.component
def Layout(children: list[Any]) -> None:
    """In place of Solara's, which adds a bar and margins."""
    solara.Div(classes=["abm-page"], children=children)


@solara.component
def Page() -> None:
    """The tab's own city, once the tab has said which that is."""
    entered: solara.Reactive[tuple[str, Controller] | None] = solara.use_reactive(None)

    def enter(asked: Mapping[str, Any]) -> None:
        if entered.value is None:
            key, controller = tabs.enter(asked.get("key"))
            if asked.get("language") in languages():
                controller.act({"do": "translate", "language": asked["language"]})
            entered.value = key, controller

    solara.Title("City ABM")
    Tab(own_key=entered.value and entered.value[0], event_enter=enter)
    if entered.value:
        key, controller = entered.value
        CityPage(controller, partial(tabs.leave, key))
