"""The page that the server shows. Solara finds it by this module's name."""

from typing import Any

import solara

from abm.app.page import Dashboard

arguments: dict[str, Any] = {}
"""Those of `Dashboard`, which the launcher fills in."""


@solara.component
def Layout(children: list[Any]) -> None:
    """In place of Solara's, which adds a bar and margins."""
    solara.Div(classes=["abm-page"], children=children)


@solara.component
def Page() -> None:
    """The dashboard, under its title."""
    solara.Title("City ABM")
    Dashboard(**arguments)
