"""The outcomes of a run in words and rounded numbers."""

from collections.abc import Iterable

from abm.reports.numbers import change_cell, mean_cell, runs_cell
from abm.reports.sections import GROUPS_FOR_A_MEAN, Section, sentences, table_of
from abm.reports.style import baseline_label
from abm.results.estimates import Case
from abm.results.outcomes import COSTS, OUTCOMES
from abm.results.results import Results, added_by, cases_in
from abm.translation import msg, tr

_OF_RUNS = ("infections", "attack_rate", "admissions", "deaths", "peak_hospitalized", "peak_day")
_OF_MEANS = ("infections", "attack_rate", "expected_admissions", "expected_deaths")
EXPECTED_IN_WORDS = msg(
    "Expected deaths add up each infected person's chance of dying. They have the same mean as counted "
    "deaths, and less noise."
)
COSTS_NOT_COUNTED = msg(
    "The days confined and the work, income and school lost were not counted, since costs.enabled is false."
)


def outcome_sections(results: Results) -> list[Section]:
    """What one run may do, the means and the costs; each beside the baseline, if there is one."""
    cases, count = cases_in(results), results.replicates
    levels = dict(
        zip((tr("This scenario"), baseline_label(results)), (own.estimates for own in cases), strict=False)
    )
    added = added_by(results) if results.baseline else None

    def section(heading: str, outcomes: Iterable[str], note: str, means: bool = False) -> Section:
        rows, split = {}, False
        for name in outcomes:
            cells = {key: (mean_cell if means else runs_cell)(own[name], name) for key, own in levels.items()}
            if added and name != "peak_day":
                cells[tr("Change")] = change_cell(added[name], name, of_single_runs=not means)
            rows[tr(OUTCOMES[name])] = {key: str(own) for key, own in cells.items()}
            split |= means and not all(own.figure for own in cells.values())
        if outcomes is _OF_RUNS:
            rows[tr(OUTCOMES["died_out"])] = dict(zip(levels, map(died_out, cases), strict=True))
        note = sentences(note, tr(GROUPS_FOR_A_MEAN) * split)
        return Section(heading, note, table_of(rows, tr("Outcome")).fillna(""), in_terminal=None)

    paid = [name for name in COSTS if any(name in own and own[name].mean for own in levels.values())]
    uncounted = "" if results.scenario.costs.enabled else tr(COSTS_NOT_COUNTED)
    against = tr("The comparison is without {what}, run by run.", what=tr(results.left_out)) * bool(added)
    if count == 1:
        note = tr("One replicate, so there is no interval. Ask for more to see what is chance.")
        return [
            section(
                tr("The run"), (*_OF_RUNS, "expected_deaths"), sentences(note, against, tr(EXPECTED_IN_WORDS))
            ),
            *[section(tr("Costs"), paid, uncounted)] * bool(paid),
        ]
    note = tr("The median of {count:,} runs, with the lowest and the highest.", count=count)
    return [
        section(tr("What one run may do"), _OF_RUNS, sentences(note, against)),
        section(
            tr("On average"), _OF_MEANS, sentences(_of_intervals(results), tr(EXPECTED_IN_WORDS)), means=True
        ),
        *[section(tr("Costs, on average"), paid, uncounted, means=True)] * bool(paid),
    ]


def died_out(case: Case) -> str:
    """In how many of its runs."""
    return tr("{count:,} of {runs:,} runs", count=case.count("died_out"), runs=len(case))


def _of_intervals(results: Results) -> str:
    if results.scenario.has_members:
        return tr(
            "Means of an ensemble, with intervals in which 95 % of its runs fall. They cover chance and "
            "doubt about the settings that differ between the runs, but not about the other settings or the "
            "model."
        )
    return tr("Means with their 95 % intervals, which cover chance alone, not doubt about the settings.")
