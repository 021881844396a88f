"""The widget of the map and the curves. The page asks for each day, so nothing runs once it is gone."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import anywidget
import numpy as np
import traitlets

from abm.kernels.columns import Array
from abm.reports import style

WEB = Path(__file__).parent / "web"
_SCRIPTS = ("elements", "places", "districts", "people", "card", "map", "plot", "figures", "widget")
"""A widget is one module, so these are joined in this order."""
_DOT_COLORS = {"susceptible": "#8cc8ee", "infected": "#b32d00", "recovered": "#2fae8a"}
"""The curves' hues, but light, dark and in between. In a dot, hue alone is too little for the color-blind."""
_COLORS = {
    "dots": _DOT_COLORS,
    "states": style.STATE_COLORS,
    "kinds": style.KIND_COLORS,
    "heat": style.HEAT,
    "heat_ticks": style.HEAT_TICKS,
    **{
        name.lower(): getattr(style, name)
        for name in ("INK", "MUTED", "FAINT", "BLUE", "ORANGE", "RED", "PINK")
    },
}


class MapWidget(anywidget.AnyWidget):
    """`act` is called with each message from the page."""

    _esm = "\n".join((WEB / f"{name}.js").read_text(encoding="utf-8") for name in _SCRIPTS)
    colors = traitlets.Dict(_COLORS).tag(sync=True)
    texts = traitlets.Dict().tag(sync=True)
    fit = traitlets.Any(None).tag(sync=True)
    no_rule = traitlets.Any(None).tag(sync=True)
    previous = traitlets.Any(None).tag(sync=True)

    def __init__(self, act: Callable[[Mapping[str, Any]], None], **traits: Any) -> None:
        super().__init__(**traits)
        self.on_msg(lambda _, content, __: act(content))

    def tell(
        self, kind: str, values: Mapping[str, Any] | None = None, arrays: Mapping[str, Array] | None = None
    ) -> None:
        """Send values as JSON, and arrays as bytes."""
        arrays = arrays or {}
        types = [(name, own.dtype.name) for name, own in arrays.items()]
        buffers = [own.tobytes() for own in arrays.values()]
        self.send({"kind": kind, "values": values or {}, "arrays": types}, buffers)

    def offer(self, name: str, content: bytes) -> None:
        """Have the browser save a file."""
        self.tell("file", {"name": name}, {"content": np.frombuffer(content, np.uint8)})
