"""Turns templates and figures into single HTML files that need nothing else."""

import base64
import io
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from abm.version import FORMAT, __version__

_MEDIA_TYPES = {"svg": "image/svg+xml", "png": "image/png"}


def render(template: str, **values: Any) -> str:
    """A page, with every value escaped."""
    return _environment().get_template(template).render(version=__version__, format=FORMAT, **values)


def embedded(figure: Figure, kind: str = "svg") -> str:
    """A figure as the `src` of an image. PNG suits figures of thousands of marks."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=150)
    return f"data:{_MEDIA_TYPES[kind]};base64,{base64.b64encode(buffer.getvalue()).decode('ascii')}"


@cache
def _environment() -> Environment:
    return Environment(
        loader=PackageLoader("abm.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
