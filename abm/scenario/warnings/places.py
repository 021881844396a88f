"""How many closed places a city will have, and how many of them obey, without building it."""

import math
from itertools import accumulate, pairwise
from typing import Any

from abm.scenario.settings import Scenario

OBEYED_BY_PLACES = (
    "rules.closed_places",
    "measures.school_closure",
    "measures.ventilation",
    "measures.transit",
)


def simulated_places(scenario: Scenario) -> dict[str, int]:
    """By kind. Every kind gets one place first, as in the city that is built."""
    count = scenario.city.sample().n_closed_places
    shares = dict(
        [(name, own.places) for name, own in scenario.places.closed().items() if own.places][:count]
    )
    due = [max(own / sum(shares.values()) * count - 1, 1e-9) for own in shares.values()]
    reached = [round(own / sum(due) * (count - len(due))) for own in accumulate(due)]
    counts = {
        name: 1 + stop - start for name, (start, stop) in zip(shares, pairwise([0, *reached]), strict=True)
    }
    return counts | ({"transit": scenario.transit_lines} if scenario.transit_lines else {})


def kinds_bound(rule: Any) -> tuple[str, ...]:
    """The kinds of closed place that a rule or measure acts on."""
    return tuple(getattr(rule, "limits", None) or getattr(rule, "kinds", ()))


def obeying(places: int, compliance: float) -> int:
    """A place obeys or not as a whole."""
    return math.ceil(compliance * places - 0.5)
