"""Sentences on how large an epidemic is, and on what a policy changes."""

from collections.abc import Sequence

from abm.reports.numbers import (
    bracketed,
    change_cell,
    mean_and_interval,
    of_mean,
    reaches_zero,
    span,
    span_of_change,
)
from abm.results.estimates import Case, Estimates
from abm.translation import msg, tr

DEATHS, INFECTIONS = "expected_deaths", "infections"
_EFFECTS = {
    DEATHS: {
        "fewer": msg("{name} averts {size} deaths."),
        "more": msg("{name} does harm: it adds {size} deaths."),
        "likely_fewer": msg("{name} probably averts deaths: {size} on average, but they may be {range}."),
        "likely_more": msg(
            "{name} probably does harm: it adds {size} deaths on average, but they may be {range}."
        ),
        "worse": msg("{name} does worse than {rival}: it adds {size} deaths."),
        "likely_worse": msg(
            "{name} probably does worse than {rival}: it adds {size} deaths on average, but they may be "
            "{range}."
        ),
        "unclear": msg("{name} has no detectable effect on deaths: they may be {size}."),
        "none": msg("{name} changes nothing in the deaths."),
        "split": msg("What {name} does to deaths depends on chance ({size})."),
    },
    INFECTIONS: {
        "fewer": msg("{name} averts {size} infections."),
        "more": msg("{name} does harm: it adds {size} infections."),
        "likely_fewer": msg("{name} probably averts infections: {size} on average, but they may be {range}."),
        "likely_more": msg(
            "{name} probably does harm: it adds {size} infections on average, but they may be {range}."
        ),
        "worse": msg("{name} does worse than {rival}: it adds {size} infections."),
        "likely_worse": msg(
            "{name} probably does worse than {rival}: it adds {size} infections on average, but they may be "
            "{range}."
        ),
        "unclear": msg("{name} has no detectable effect on infections: they may be {size}."),
        "none": msg("{name} changes nothing in the infections."),
        "split": msg("What {name} does to infections depends on chance ({size})."),
    },
}


def judged_by(cases: Sequence[Case]) -> str:
    """Deaths, unless nobody can die."""
    return DEATHS if any(own.estimates[DEATHS].runs_high for own in cases) else INFECTIONS


def nobody_is_infected(cases: Sequence[Case]) -> bool:
    """In any run."""
    return not any(own.estimates[INFECTIONS].runs_high for own in cases)


def no_epidemic(cases: Sequence[Case]) -> list[str]:
    """A sentence, if there is none in any run."""
    if nobody_is_infected(cases):
        return [tr("There is no epidemic: nobody is infected in any run.")]
    if all(own.count("died_out") == len(own) for own in cases):
        return [tr("There is no epidemic to speak of: the virus dies out early in every run.")]
    return []


def size_of_epidemic(opening: str, case: Case) -> str:
    """`opening` says under what, and when."""
    deaths, share = case.estimates[DEATHS], case.estimates["attack_rate"]
    if not (share.mean_misleads or deaths.mean_misleads):
        return tr(
            "{opening}, {deaths} deaths are expected. By the end, {share} of the people have been infected.",
            opening=opening,
            deaths=of_mean(deaths, DEATHS),
            share=of_mean(share, "attack_rate"),
        )
    outcome, template = "attack_rate", _SPLIT_IN_SHARE
    if not share.mean_misleads:
        outcome, template = DEATHS, _SPLIT_IN_DEATHS
    groups = case.estimates[outcome].groups
    low, high = (span(own.low, own.high, outcome) for own in groups)
    return tr(template, opening=opening, count=groups[0].runs, runs=len(case), low=low, high=high)


_SPLIT_IN_SHARE = msg(
    "{opening}, chance decides much: in {count:,} of {runs:,} runs {low} of the people are infected, and in "
    "the others {high}."
)
_SPLIT_IN_DEATHS = msg(
    "{opening}, chance decides much: in {count:,} of {runs:,} runs {low} deaths are expected, and in the "
    "others {high}."
)


def direction(change: Estimates, outcome: str) -> str:
    """One of fewer, more, unclear, none and split."""
    own = change[outcome]
    if own.mean_misleads:
        return "split"
    if not (own.runs_low or own.runs_high) and not own.high > own.low:
        return "none"
    return "unclear" if own.may_be_chance else "fewer" if own.mean < 0 else "more"


def effect_of(name: str, change: Estimates, outcome: str, rival: str = "") -> str:
    """`change` is the policy less what it is set against.

    If that is another policy, name it as the `rival`: one that loses to it may still do good.
    """
    way, own = direction(change, outcome), change[outcome]
    cell = change_cell(own, outcome)
    size = "; ".join(cell.notes)
    if way not in ("fewer", "more"):
        return tr(_EFFECTS[outcome][way], name=name, size=size)
    mean = mean_and_interval(*(own.negated if way == "fewer" else own)[:3], outcome)[0]
    if rival and way == "more":
        way = "worse"
    names = {"name": name, "rival": rival}
    # An ensemble's mean can be clear while some of its members go the other way.
    if reaches_zero(own, outcome):
        return tr(_EFFECTS[outcome][f"likely_{way}"], size=mean, range=span_of_change(own, outcome), **names)
    return tr(_EFFECTS[outcome][way], size=bracketed(mean, size), **names)
