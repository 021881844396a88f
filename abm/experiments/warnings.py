"""What the reader of an experiment should know of its design."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial, reduce
from typing import Any

import pandas as pd

from abm.city.build import SHAPING_SETTINGS
from abm.scenario.settings import Scenario, flatten
from abm.scenario.solved_r0 import decides_transmissibility
from abm.scenario.timeline import changes_by_day
from abm.scenario.warnings import scenario_warnings
from abm.scenario.warnings.cases import Case, across_cases
from abm.translation import in_words, joined, msg

_MOST_NAMED = 4


def common_warnings(
    cells: Sequence[Case], scenarios: Iterable[Scenario], varied: Iterable[str], idle_in_some: bool = True
) -> list[str]:
    """The warnings of the cells' scenarios, each kind once. One that not all of them draw says which do."""
    keys = tuple(varied)
    found = (
        (cell, scenario_warnings(scenario, keys)) for cell, scenario in zip(cells, scenarios, strict=True)
    )
    return across_cases(found, partial(_naming, cells), idle_in_some)


def warnings_by_scenario(named: Mapping[str, Scenario]) -> list[str]:
    """Those of compared scenarios, each once. One that not all of them draw says which do."""
    drawing: dict[str, list[str]] = {}
    for name, scenario in named.items():
        for warning in dict.fromkeys(scenario_warnings(scenario)):
            drawing.setdefault(warning, []).append(name)
    return [
        warning
        if len(names) == len(named)
        else msg("In {scenarios}: {warning}", scenarios=in_words(names), warning=warning)
        for warning, names in drawing.items()
    ]


def _naming(cells: Sequence[Case], positions: list[int]) -> str:
    """Which cases these are: by the values of one setting if that tells them apart, or else by example."""
    if len(positions) == len(cells):
        return msg("In all {total:,} cases", total=len(cells))
    count, among = (
        msg("In {count:,} of {total:,} cases", count=len(positions), total=len(cells)),
        set(positions),
    )
    for key in cells[positions[0]]:
        own = {str(cells[at].get(key)): cells[at].get(key) for at in positions}
        others = [cell.get(key) for at, cell in enumerate(cells) if at not in among]
        if own.keys().isdisjoint(map(str, others)) and (values := _values(own, others)):
            return count + f" ({key} = " + values + ")"
    examples = [", ".join(f"{key} = {own}" for key, own in cells[at].items())[:200] for at in positions[:2]]
    return count + " (" + joined("; ", [*examples, *[msg("and others")] * (len(positions) > 2)]) + ")"


def _values(own: dict[str, Any], others: list[Any]) -> str | None:
    """A list of a few values, or the ends of a range that holds none of the others."""
    if len(own) <= _MOST_NAMED:
        return reduce(lambda others, last: in_words([others, last], alternatives=True), own)
    if all(isinstance(value, int | float) for value in (*own.values(), *others)):
        low, high = min(own.values()), max(own.values())
        if not any(low <= value <= high for value in others):
            return msg("{low} to {high}", low=format(low, "g"), high=format(high, "g"))
    return None


def canceled_by_r0(scenario: Scenario, varied: Iterable[str]) -> list[str]:
    """If a case has `disease.r0`: the varied settings whose effect its own virus makes up for."""
    keys = [
        key for key in varied if decides_transmissibility(scenario, key) and "transmissibility" not in key
    ]
    return [_own_viruses(keys, msg("each case"))] if keys else []


def canceled_by_r0_between(scenarios: Iterable[Scenario]) -> list[str]:
    """Like `canceled_by_r0`, for the settings in which compared scenarios differ."""
    compared = list(scenarios)
    solved = [own for own in compared if own.disease.r0 is not None]
    values = [flatten(own.model_dump(exclude={"changes", "ensemble", "assumptions"})) for own in compared]
    # Two diseases are meant to be two viruses.
    of_disease = len({own.disease.preset for own in compared}) > 1
    keys = [
        key
        for key, first in values[0].items()
        if any(own.get(key) != first for own in values)
        and any(decides_transmissibility(own, key) for own in solved)
        and key != "disease.transmissibility"
        and not (of_disease and key.startswith("disease."))
    ]
    return [_own_viruses(keys, msg("each scenario that has it"))] if keys else []


def _own_viruses(keys: list[str], each: str) -> str:
    named = ", ".join(keys[:_MOST_NAMED])
    if len(keys) > _MOST_NAMED:
        named = msg("{keys} and {count} more", keys=named, count=len(keys) - _MOST_NAMED)
    return msg(
        "disease.r0 cancels most of the effect of {keys}: {each_case} gets its own virus, with the "
        'transmissibility that meets that R0 there. To see the effect on one virus, set disease.r0 to "none" '
        "and give disease.transmissibility. A run with disease.r0 has the solved value in its summary.json.",
        keys=named,
        each_case=each,
    )


def overridden(scenario: Scenario, varied: Iterable[str]) -> Iterator[str]:
    """For each varied setting that one of the scenario's changes sets anew."""
    changes = changes_by_day(scenario)
    varied = list(varied)
    for key in (own for own in varied if not any(other.startswith(f"{own}@") for other in varied)):
        if days := [day for day, values in changes.items() if key in values and day < scenario.days]:
            yield (
                msg(
                    "{key} is varied only until day {day}, when the scenario's own change sets it in every "
                    "run. To vary it throughout, take it out of [[changes]].",
                    key=key,
                    day=days[0],
                )
            )


def redraws_the_city(varied: Iterable[str]) -> bool:
    """Whether these settings make each case a city of its own, while the seed stays the same."""
    shaping = set(varied) & set(SHAPING_SETTINGS)
    return bool(shaping) and "seed" not in shaping


def unevenly_crossed(summary: pd.DataFrame, keys: list[str]) -> list[str]:
    """For the summary of a folder that was extended."""
    return [
        msg(
            "This folder holds several sweeps whose values are not all crossed, so a curve that averages "
            "over the other settings mixes their effects in. List all the values in one command, or read "
            "summary.csv."
        )
    ] * (math.prod(summary[key].nunique() for key in keys) > len(summary))


OWN_CITIES = msg(
    "Each case is a city drawn anew, and the intervals leave out the luck of that draw. Before trusting a "
    "small difference, see that it holds with other seeds."
)
