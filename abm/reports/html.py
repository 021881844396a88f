"""Turns a report into a single HTML file that needs nothing else, and that prints with nothing clipped."""

import base64
import io
import re
from functools import cache
from typing import NamedTuple

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from abm.reports.sections import Picture, Report
from abm.translation import ENGLISH, language, tr
from abm.version import FORMAT, __version__

_MEDIA_TYPES = {"svg": "image/svg+xml", "png": "image/png"}
_LETTERS_ACROSS, _LONGEST_WORD, _LETTERS_BETWEEN = 100, 20, 3
"""Of a printed table. A longer word is broken."""
_PAGE_POINTS, _PICTURE_POINTS = (510, 712), 230
"""Within the margins: the width of A4 and the height of Letter. And the most that a brief's picture takes."""
_LETTER_WIDTH = 0.56
"""Over the font's size, in the widest common font."""


class Column(NamedTuple):
    """Words are set to the left, and figures to the right."""

    heading: str
    cells: list[str]
    is_words: bool


def page(report: Report, warnings_follow: bool = True) -> str:
    """With every value escaped. Without `warnings_follow`, it only says how many there are."""
    warnings = [tr(own) for own in report.warnings]
    footer = [tr("Made by City ABM {version}, format {format}.", version=__version__, format=FORMAT)]
    if language() != ENGLISH:
        footer.append(tr("A language model made this translation, and no native speaker has reviewed it."))
    more = tr("The full report has technical warnings too: {count}.", count=len(warnings))
    return (
        _environment()
        .get_template("report.html")
        .render(
            report=report,
            language=language(),
            points=_points_for(report),
            is_alone=not warnings_follow,
            warnings=warnings if warnings_follow else [],
            about_warnings=(tr("Technical warnings follow this page.") if warnings_follow else more)
            * bool(warnings),
            words={"warnings": tr("Warnings"), "save": tr("Save this figure")},
            footer=" ".join(footer),
        )
    )


def _points_for(report: Report) -> float:
    """The largest type in which the brief should keep to one page. The sizes are those of `report.css`."""
    brief = report.brief
    texts = [(report.title, 2), (report.about, 0.9), (brief.caption, 0.9), (" ", 0.9)]
    texts += [(own, 1.12 if at else 1.28) for at, own in enumerate(brief.finding)]
    for heading, lines in brief.parts():
        texts += [(heading, 1.6), *((f"{name}: {own}", 1) for name, own in lines)]

    def height(points: float) -> float:
        letters = (_PAGE_POINTS[0] - 2 * points) / points / _LETTER_WIDTH
        lines = sum(size * (1.3 * -(-len(text) * size // letters) + 0.35) for text, size in texts)
        return _PICTURE_POINTS + points * (lines + 2)

    return next((own / 4 for own in range(42, 26, -1) if height(own / 4) <= _PAGE_POINTS[1]), 6.5)


def embedded(picture: Picture) -> str:
    """As the `src` of an image."""
    buffer = io.BytesIO()
    picture.draw(Figure()).savefig(buffer, format=picture.kind, dpi=150)
    return f"data:{_MEDIA_TYPES[picture.kind]};base64,{base64.b64encode(buffer.getvalue()).decode('ascii')}"


def printable_parts(table: pd.DataFrame) -> list[list[Column]]:
    """A table that is too wide for a page is cut into several, each of which has its first column."""

    def column(heading: object, cells: object) -> Column:
        texts = list(map(str, cells))  # type: ignore[call-overload]
        filled = [own for own in texts if own]
        return Column(str(heading), texts, not any(re.match(r"[-+<]? ?\d", own) for own in filled))

    def width(own: Column) -> int:
        longest = max(len(word) for text in (own.heading, *own.cells) for word in text.split(" "))
        return min(longest, _LONGEST_WORD) + _LETTERS_BETWEEN

    first = column(table.index.name, table.index)._replace(is_words=True)
    parts = [[first]]
    for heading, cells in table.items():
        own = column(heading, cells)
        if sum(map(width, [*parts[-1], own])) > _LETTERS_ACROSS:
            parts.append([first])
        parts[-1].append(own)
    return parts


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("abm.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(embedded=embedded)
    return with_tables(environment)


def with_tables(environment: Environment) -> Environment:
    """With what `table.html` needs."""
    environment.globals.update(printable_parts=printable_parts)
    environment.tests["unbreakable"] = lambda text: max(map(len, text.split(" "))) > _LONGEST_WORD
    return environment
