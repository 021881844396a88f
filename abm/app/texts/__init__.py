"""The dashboard's fixed words, as tables of messages. The page gets them translated, and fills in fields."""

from functools import cache
from typing import Any

from abm.app.texts import city, figures, page, ranking
from abm.scenario.labels import RULE_LABELS
from abm.translation import ENGLISH, separators, speaking, tr

_FOR_THE_PAGE = {
    **page.BAR,
    **page.PLAYER,
    **page.PANEL,
    "guide": page.GUIDE,
    "map": city.MAP,
    "names": city.NAMES,
    "headline": figures.HEADLINE,
    "curves": figures.CURVES,
    "fit": figures.FIT,
    "beds": figures.BEDS,
    "rt": figures.RT,
    "where": figures.WHERE,
    "costs": figures.COSTS,
    "marks_of": figures.MARKS,
    "rules": RULE_LABELS,
    "ranking": ranking.RANKING,
}


@cache
def page_texts(code: str) -> dict[str, Any]:
    """All that the page's scripts say, in one language, with its way of writing numbers and dates."""
    thousands, decimal = separators(code)
    locale = "en-GB" if code == ENGLISH else code.replace("_", "-")
    with speaking(code):
        return {**_translated(_FOR_THE_PAGE), "thousands": thousands, "decimal": decimal, "locale": locale}


def _translated(table: Any) -> Any:
    if isinstance(table, dict):
        return {key: _translated(own) for key, own in table.items()}
    return tr(table) if isinstance(table, str) else [_translated(own) for own in table]
