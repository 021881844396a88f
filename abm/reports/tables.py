"""The outcomes of a run in words and rounded numbers, for the terminal and the report alike."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from abm.reports.numbers import Cell, mean_cell, runs_cell
from abm.reports.sections import GROUPS_FOR_A_MEAN
from abm.reports.style import baseline_label
from abm.results.estimates import Estimate
from abm.results.outcomes import COSTS, OUTCOMES
from abm.results.results import Results, added_by, cases_in

_OF_RUNS = ("infections", "attack_rate", "admissions", "deaths", "peak_hospitalized", "peak_day")
_OF_MEANS = ("infections", "expected_admissions", "expected_deaths")
_EFFECTS = ("Averted", "Added")
EXPECTED_IN_WORDS = (
    "Expected deaths add up each infected person's chance of dying. They have the same mean as counted "
    "deaths, and less noise."
)
COSTS_NOT_COUNTED = (
    "The days confined and the work, income and school lost were not counted, since costs.enabled is false."
)


class OutcomeTable(NamedTuple):
    """Its title, column headings, each outcome's label with its cells, and how to read them."""

    title: str
    headings: list[str]
    rows: dict[str, list[Cell]]
    caption: str


def outcome_tables(results: Results) -> list[OutcomeTable]:
    """What one run may do, the means and the costs; each beside the baseline, if there is one."""
    cases, count = cases_in(results), results.replicates
    headings = ["This scenario", baseline_label(results)][: len(cases)]
    levels: dict[str, Mapping[str, Estimate]] = {
        name: own.estimates for name, own in zip(headings, cases, strict=True)
    }
    health, costs = dict(levels), dict(levels)
    if results.baseline:
        costs["Added"] = added = added_by(results)
        health["Averted"] = {name: own.negated for name, own in added.items() if name != "peak_day"}
    paid = [name for name in COSTS if any(name in own and own[name].mean for own in levels.values())]
    uncounted = "" if results.scenario.costs.enabled else COSTS_NOT_COUNTED
    against = f" The comparison is without {results.left_out}, run by run." * bool(results.baseline)
    if count == 1:
        caption = "One replicate, so there is no interval. Ask for more to see what is chance."
        shown = (*_OF_RUNS, "expected_deaths")
        tables = [
            _table("The run", health, shown, f"{caption}{against} {EXPECTED_IN_WORDS}"),
            _table("Costs", costs, paid, uncounted),
        ]
    else:
        caption = f"The median of {count:,} runs, with the lowest and the highest.{against}"
        tables = [
            _table("What one run may do", health, _OF_RUNS, caption),
            _table(
                "On average", health, _OF_MEANS, f"{_of_intervals(results)} {EXPECTED_IN_WORDS}", means=True
            ),
            _table("Costs, on average", costs, paid, uncounted, means=True),
        ]
        died = [Cell(f"{own.count('died_out'):,} of {len(own):,} runs") for own in cases]
        tables[0].rows[OUTCOMES["died_out"]] = died + [Cell("")] * bool(results.baseline)
    return [own for own in tables if own.rows]


def _of_intervals(results: Results) -> str:
    if results.scenario.has_members:
        return (
            "Means of an ensemble, with intervals in which 95 % of its runs fall. They cover chance and "
            f"doubt about the {results.scenario.doubted} settings, but not about the other settings "
            "or the model."
        )
    return "Means with their 95 % intervals, which cover chance alone, not doubt about the settings."


def _table(
    title: str,
    columns: Mapping[str, Mapping[str, Estimate]],
    outcomes: Iterable[str],
    caption: str,
    means: bool = False,
) -> OutcomeTable:
    outcomes = list(outcomes)
    if means and any(own[name].mean_misleads for own in columns.values() for name in outcomes):
        caption = f"{caption} {GROUPS_FOR_A_MEAN}".strip()

    def cell(heading: str, name: str) -> Cell:
        if name not in (own := columns[heading]):
            return Cell("")
        return mean_cell(own[name], name, heading in _EFFECTS) if means else runs_cell(own[name], name)

    rows = {OUTCOMES[name]: [cell(heading, name) for heading in columns] for name in outcomes}
    return OutcomeTable(title, list(columns), rows, caption)
