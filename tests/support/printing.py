"""Prints a page to PDF in a real browser, and finds what would be lost or unreadable."""

import base64
import re
from collections import Counter
from itertools import combinations

import pypdfium2
from matplotlib.text import Text

PAPERS = {"A4": 210, "Letter": 215.9}
"""Their widths in mm."""
_MARGIN_MM = 15
_TOO_WIDE = """width => [...document.body.querySelectorAll("*")]
    .filter(own => own.getBoundingClientRect().right > width + 1).map(own => own.outerHTML.slice(0, 200))"""


def _letters(text):
    return Counter(re.findall(r"[^\W_]", text))


def printed(page, paper):
    """The text of each sheet. No letter may be missing or in a margin, and nothing wider than the sheet."""
    width = round((PAPERS[paper] - 2 * _MARGIN_MM) / 25.4 * 96)
    page.emulate_media(media="print")
    page.set_viewport_size({"width": width, "height": 900})
    assert page.evaluate(_TOO_WIDE, width) == []
    sheets = []
    for sheet in pypdfium2.PdfDocument(page.pdf(format=paper)):
        text = sheet.get_textpage()
        ends = [text.get_rect(at)[2] for at in range(text.count_rects())]
        assert max(ends, default=0) <= sheet.get_width() - _MARGIN_MM / 25.4 * 72 + 2
        sheets.append(text.get_text_range())
    assert _letters(page.inner_text("body")) - _letters("".join(sheets)) == Counter()
    return sheets


def squeezed(text):
    """Without the spaces and line ends that printing moves."""
    return "".join(re.findall(r"[^\W_]", text))


def words_in_figures(html):
    """Matplotlib puts each text of an SVG into a comment."""
    figures = re.findall(r'src="data:image/svg\+xml;base64,([^"]+)"', html)
    return " ".join(
        text for own in figures for text in re.findall(r"<!-- (.*?) -->", base64.b64decode(own).decode())
    )


def overprinted(figure):
    """The texts that cover each other, and those that reach past the figure's edge."""
    boxes, draw = [], Text.draw

    def noted(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text().strip():
            box = Text.get_window_extent(text, renderer)
            boxes.append((text, box.padded(-1.2 * figure.dpi / 72)))

    figure.draw_without_rendering()  # The saved layout is that of another renderer, whose text is narrower.
    figure.set_layout_engine("none")
    Text.draw = noted
    try:
        figure.draw_without_rendering()
    finally:
        Text.draw = draw
    outside = [
        text.get_text() for text, box in boxes if not all(figure.bbox.contains(*own) for own in box.corners())
    ]
    # The box of a slanted text is mostly empty.
    upright = [(text, box) for text, box in boxes if text.get_rotation() % 90 == 0]
    return outside + [
        (one.get_text(), other.get_text())
        for (one, a), (other, b) in combinations(upright, 2)
        if a.overlaps(b)
    ]
