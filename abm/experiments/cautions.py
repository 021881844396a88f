"""What the reader of an experiment should know of its design."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import pandas as pd

from abm.city.build import SHAPING_SETTINGS
from abm.scenario.cautions import cautions
from abm.scenario.settings import Scenario
from abm.scenario.timeline import changes_by_day

_ONLY_OF_ONE_VALUE = ("nobody obeys", "lets everyone in", "has that value already")


def common_cautions(scenarios: Sequence[Scenario], varied: Iterable[str]) -> list[str]:
    """Those that most of them draw. One that a single value of a varied setting explains must be of all."""
    explained = (*_ONLY_OF_ONE_VALUE, *(f"{key} is false" for key in varied))
    found = Counter(caution for scenario in scenarios for caution in cautions(scenario))
    return [
        caution
        for caution, count in found.items()
        if count == len(scenarios)
        or (2 * count >= len(scenarios) and not any(own in caution for own in explained))
    ]


def overridden(scenario: Scenario, varied: Iterable[str]) -> Iterator[str]:
    """For each varied setting that one of the scenario's changes sets anew."""
    changes = changes_by_day(scenario)
    varied = list(varied)
    for key in (own for own in varied if not any(other.startswith(f"{own}@") for other in varied)):
        if days := [day for day, values in changes.items() if key in values and day < scenario.days]:
            yield (
                f"{key} is varied only until day {days[0]}, when the scenario's own change sets it in every "
                "run. To vary it throughout, take it out of [[changes]]."
            )


def redraws_the_city(varied: Iterable[str]) -> bool:
    """Whether these settings make each case a city of its own, while the seed stays the same."""
    shaping = set(varied) & set(SHAPING_SETTINGS)
    return bool(shaping) and "seed" not in shaping


def unevenly_crossed(summary: pd.DataFrame, keys: list[str]) -> list[str]:
    """For the summary of a folder that was extended."""
    return [
        "This folder holds several sweeps whose values are not all crossed, so a curve that averages over "
        "the other settings mixes their effects in. List all the values in one command, or read summary.csv."
    ] * (math.prod(summary[key].nunique() for key in keys) > len(summary))


OWN_CITIES = (
    "Each case is a city drawn anew, and the intervals leave out the luck of that draw. Before trusting a "
    "small difference, see that it holds with other seeds."
)
