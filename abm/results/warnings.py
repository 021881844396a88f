"""What a reader should know of some runs. One run, every experiment and the dashboard say the same."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from abm.results.estimates import Case, Estimates
from abm.results.groups import Group
from abm.results.outcomes import OUTCOMES
from abm.translation import in_words, joined, msg, nmsg, number

MAY_NOT_HOLD = "may be too narrow"  # untranslated: looked for in the English text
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
        what: The word for several cases, as a message.
        own_intervals: Whether each case is given an interval from its own replicates.
    """

    def where(count: Callable[[Case], int]) -> str | None:
        found = {name: (count(case), len(case)) for name, case in cases.items() if count(case)}
        if len(found) > _MOST_CASES_NAMED:
            runs = sum(own for own, _ in found.values())
            return " " + msg(
                "in {runs:,} runs of {count:,} of the {total:,} {cases}",
                runs=runs,
                count=len(found),
                total=len(cases),
                cases=what,
            )
        parts = [_in_runs(own, runs, name if len(cases) > 1 else None) for name, (own, runs) in found.items()]
        return (" " + in_words(parts)) * any(parts) if found else None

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
        msg(
            "Only the first {replicates:,} of the ensemble's {members:,} members were run, so ranges and "
            "intervals may be too narrow. Ask for {members:,} replicates.",
            replicates=replicates,
            members=members,
        )
    ] * (replicates < min(members, _LEAST_MEMBERS))


def _in_runs(count: int, runs: int, name: str | None) -> str:
    """Where something happened. It leaves out the runs of a case that has one, and a name of None."""
    if name is None:
        return msg("in {count:,} of {runs:,} runs", count=count, runs=runs) * (runs > 1)
    if runs > 1:
        return msg("in {count:,} of {runs:,} runs of {case}", count=count, runs=runs, case=name)
    return msg("in {case}", case=name)


def _in(names: list[str], cases: Mapping[str, object], what: str) -> str:
    if len(names) > _MOST_CASES_NAMED:
        return " " + msg(
            "in {count:,} of the {total:,} {cases}", count=len(names), total=len(cases), cases=what
        )
    return (" " + msg("in {case}", case=in_words(names))) * (len(cases) > 1)


def _ended_early(where: str | None) -> Iterator[str]:
    if where is not None:
        yield (
            msg(
                "The run was stopped before its last day{where}. Totals then cover fewer days, and what "
                "would have come later looks averted. In curves, such a run keeps its last state and adds "
                "nothing new.",
                where=where,
            )
        )


def _dying_out(cases: Mapping[str, Case], what: str, where: str | None, own_intervals: bool) -> Iterator[str]:
    several = any(len(case) > 1 for case in cases.values())
    if where is not None:
        doubt = msg(
            "Intervals may be too narrow, since a rare run that goes the other way can move a mean far."
        )
        died = msg(
            "The virus died out early{where}: it was gone while most people could still catch it. A real "
            "city is reinfected from outside, and disease.imports_per_day sets how often.",
            where=where,
        )
        yield died + (" " + doubt) * several
    near = [name for name, own in cases.items() if own.unseen_falls.any() and not own.count("died_out")]
    if near:
        widened = own_intervals and not any(own.of_ensemble for own in cases.values())
        doubt = (
            msg("Intervals are widened for that, but may be too narrow.")
            if widened
            else msg("Intervals may be too narrow.")
        )
        few = msg(
            "At times so few were infected{where} that the virus could have died out, though it did not.",
            where=_in(near, cases, what),
        )
        yield few + (" " + doubt) * several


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
    lower, upper = map(_of_group, named[name][outcome].groups)
    sentences = [
        msg("Chance decides much here: the runs of {case} fall into two groups.", case=name)
        if len(levels) > 1
        else msg("Chance decides much here: the runs fall into two groups."),
        msg("{outcome}: {lower}, and {upper}.", outcome=OUTCOMES[outcome], lower=lower, upper=upper),
        *[msg("The runs of {count:,} more of the {cases} split too.", count=others, cases=what)]
        * bool(others),
        msg("A mean of those days would say little.")
        if outcome == "peak_day"
        else msg("A mean says little of such runs, and its interval may be too narrow."),
    ]
    yield joined(" ", sentences)


def _of_group(group: Group) -> str:
    values = (
        msg("{low:,.0f} to {high:,.0f}", low=group.low, high=group.high)
        if group.high > group.low
        else number(group.low, ",.0f")
    )
    return nmsg("{values} in {count:,} run", "{values} in {count:,} runs", group.runs, values=values)


def _few_runs(cases: Mapping[str, Case]) -> Iterator[str]:
    fewest = min((len(case) for case in cases.values() if len(case) > 1), default=_LEAST_RUNS)
    if fewest < _LEAST_RUNS:
        yield (
            msg(
                "{count} replicates cannot show what a rare run does, so intervals may be too narrow. Ask "
                "for {least} or more.",
                count=fewest,
                least=_LEAST_RUNS,
            )
        )


def _few_deaths(cases: Mapping[str, Case], what: str) -> Iterator[str]:
    deaths = {
        name: int(np.sum(case.signs["deaths"] // case.signs["scale"]))
        for name, case in cases.items()
        if case.signs["scale"].max() > 1 and case.estimates["expected_deaths"].mean
    }
    if few := [name for name, count in deaths.items() if count < _LEAST_DEATHS]:
        name = min(few, key=deaths.__getitem__)
        values = {
            "scale": cases[name].signs["scale"].max(),
            "where": _in(few, cases, what),
            "count": deaths[name],
        }
        coarse = (
            msg(
                "city.scale is {scale:,}, which is too coarse for deaths{where}: they rest on as few as "
                "{count} simulated ones.",
                **values,
            )
            if len(few) > 1
            else msg(
                "city.scale is {scale:,}, which is too coarse for deaths{where}: they rest on {count} "
                "simulated ones.",
                **values,
            )
        )
        yield coarse + " " + msg("Read expected deaths instead, lower city.scale, or add replicates.")


OLD_MODEL = msg(
    "These runs use the model of format 1, which has no visits or public transport and too many admissions. "
    "For today's model, run abm city SCENARIO --upgrade, and write the results to a new folder."
)
