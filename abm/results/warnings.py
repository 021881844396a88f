"""What a reader should know of some runs. One run, every experiment and the dashboard say the same."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from abm.results.estimates import Case, Estimates
from abm.results.outcomes import OUTCOMES

MAY_NOT_HOLD = "may be too narrow"
"""Every warning that doubts the intervals has these words."""
_LEAST_DEATHS = 25
_LEAST_RUNS, _LEAST_MEMBERS = 5, 20
_MOST_CASES_NAMED = 2
_SPLIT_IN = ("infections", "peak_hospitalized", "peak_day")


def warnings_of(
    cases: Mapping[str, Case], what: str, comparisons: Mapping[str, Estimates], own_intervals: bool = True
) -> list[str]:
    """A sentence or two for each.

    Args:
        cases, comparisons: By name.
        what: The word for several cases.
        own_intervals: Whether each case is given an interval from its own replicates.
    """

    def where(count: Callable[[Case], int]) -> str | None:
        found = {name: (count(case), len(case)) for name, case in cases.items() if count(case)}
        if len(found) > _MOST_CASES_NAMED:
            return f" in {sum(own for own, _ in found.values()):,} runs of {_among(len(found), cases, what)}"
        parts = [
            " of ".join([f"{own:,} of {runs:,} runs"] * (runs > 1) + [name] * (len(cases) > 1))
            for name, (own, runs) in found.items()
        ]
        return " and".join(f" in {own}" for own in parts if own) if found else None

    return [
        *_ended_early(where(lambda case: case.count("ended_early"))),
        *_dying_out(cases, what, where(lambda case: case.count("died_out")), own_intervals),
        *_groups({name: case.estimates for name, case in cases.items()}, comparisons, what),
        *_few_runs(cases if own_intervals else {}),
        *_few_deaths(cases, what),
    ]


def members_left_out(members: int, replicates: int) -> list[str]:
    """A warning, if too few of an ensemble's members were run to stand for it."""
    return [
        f"Only the first {replicates:,} of the ensemble's {members:,} members were run, so ranges and "
        "intervals "
        f"{MAY_NOT_HOLD}. Ask for {members:,} replicates."
    ] * (replicates < min(members, _LEAST_MEMBERS))


def _among(count: int, cases: Mapping[str, object], what: str) -> str:
    return f"{count:,} of the {len(cases):,} {what}"


def _in(names: list[str], cases: Mapping[str, object], what: str) -> str:
    if len(names) > _MOST_CASES_NAMED:
        return f" in {_among(len(names), cases, what)}"
    return f" in {' and '.join(names)}" * (len(cases) > 1)


def _ended_early(where: str | None) -> Iterator[str]:
    if where is not None:
        yield (
            f"The run was stopped before its last day{where}. Totals then cover fewer days, and what would "
            "have come later looks averted. In curves, such a run keeps its last state and adds nothing new."
        )


def _dying_out(cases: Mapping[str, Case], what: str, where: str | None, own_intervals: bool) -> Iterator[str]:
    several = any(len(case) > 1 for case in cases.values())
    if where is not None:
        yield (
            f"The virus died out early{where}: it was gone while most people could still catch it. A real "
            "city is reinfected from outside, and disease.imports_per_day sets how often."
            + f" Intervals {MAY_NOT_HOLD}, since a rare run that goes the other way can move a mean far."
            * several
        )
    near = [name for name, own in cases.items() if own.unseen_falls.any() and not own.count("died_out")]
    if near:
        widened = own_intervals and not any(own.of_ensemble for own in cases.values())
        yield (
            f"At times so few were infected{_in(near, cases, what)} that the virus could have died out, "
            "though it did not."
            + f" Intervals {'are widened for that, but ' * widened}{MAY_NOT_HOLD}."
            * several
        )


def _groups(
    levels: Mapping[str, Estimates], comparisons: Mapping[str, Estimates], what: str
) -> Iterator[str]:
    named = {**levels, **comparisons}
    for outcome in _SPLIT_IN:
        if split := [name for name, own in named.items() if outcome in own and own[outcome].groups]:
            break
    else:
        return
    name, others = split[0], len(levels.keys() & split[1:])
    groups = ", and ".join(
        f"{own.low:,.0f}{f' to {own.high:,.0f}' * (own.high > own.low)} "
        f"in {own.runs:,} run{'s' * (own.runs > 1)}"
        for own in named[name][outcome].groups
    )
    yield (
        f"Chance decides much here: the runs{f' of {name}' * (len(levels) > 1)} fall into two groups. "
        f"{OUTCOMES[outcome]}: {groups}."
        + f" The runs of {others:,} more of the {what} split too." * bool(others)
        + (
            " A mean of those days would say little."
            if outcome == "peak_day"
            else f" A mean says little of such runs, and its interval {MAY_NOT_HOLD}."
        )
    )


def _few_runs(cases: Mapping[str, Case]) -> Iterator[str]:
    fewest = min((len(case) for case in cases.values() if len(case) > 1), default=_LEAST_RUNS)
    if fewest < _LEAST_RUNS:
        yield (
            f"{fewest} replicates cannot show what a rare run does, so intervals {MAY_NOT_HOLD}. Ask for "
            f"{_LEAST_RUNS} or more."
        )


def _few_deaths(cases: Mapping[str, Case], what: str) -> Iterator[str]:
    deaths = {
        name: int(np.sum(case.signs["deaths"] // case.signs["scale"]))
        for name, case in cases.items()
        if case.signs["scale"].max() > 1 and case.estimates["expected_deaths"].mean
    }
    if few := [name for name, count in deaths.items() if count < _LEAST_DEATHS]:
        name = min(few, key=deaths.__getitem__)
        yield (
            f"city.scale is {cases[name].signs['scale'].max():,}, which is too coarse for deaths"
            f"{_in(few, cases, what)}: they rest on {'as few as ' * (len(few) > 1)}{deaths[name]} simulated "
            "ones. Read expected deaths instead, lower city.scale, or add replicates."
        )


OLD_MODEL = (
    "These runs use the model of format 1, which has no visits or public transport and too many admissions. "
    "For today's model, run abm city SCENARIO --upgrade, and write the results to a new folder."
)
