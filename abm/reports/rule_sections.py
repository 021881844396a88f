"""What the experiment of the five rules shows: the leader, the ranking, and each rule's share."""

import pandas as pd

from abm.experiments.ranking import ENOUGH, EXCHANGE, NEGLIGIBLE
from abm.experiments.result import Experiment
from abm.experiments.statistics import LABELS, changes_of
from abm.experiments.stored_results import stored_cases
from abm.reports import style
from abm.reports.numbers import bracketed, effect_and_interval, of_cost, of_effect, of_mean
from abm.reports.robustness import assumption_sections
from abm.reports.sections import Section, about_intervals, table_of
from abm.reports.tables import EXPECTED_IN_WORDS
from abm.results.estimates import Estimate, Estimates

CREDITED = ("expected_deaths", "infections", "work_days_lost", "school_days_lost")
_SHORT_NAMES = {
    "essential_only": "essential only",
    "one_per_house": "one per house",
    "isolate_infected": "infected at home",
    "closed_places": "closed places",
    "open_places": "open places",
}
_AVERTED = "Expected deaths averted"
_MOST_TIED_NAMED = 4


def rule_sections(experiment: Experiment) -> list[Section]:
    """The ranking, the figure, the shares and the pairs."""
    table, cases = experiment.combinations.sort_values("rank"), stored_cases(experiment)
    changes, running = changes_of(cases), bool(table["still_running"].any())
    rows = {
        own["rules"] + " *" * bool(own["still_running"]): _row(own, changes[at])
        for at, own in table.iterrows()
    }
    terms = "; ".join(f"{style.RULE_LABELS[name]} ({own})" for name, own in experiment.facts["terms"].items())
    count = experiment.facts["replicates"]
    return [
        Section(
            "Ranking",
            f"The rules: {terms}. Everything is against none of them, on the same {count:,} replicates. "
            f"{about_intervals(experiment)} {EXPECTED_IN_WORDS} The leader comes first, and then the other "
            "best buys. A best buy is clearly better than each simpler one on deaths or on cost, and "
            "each of its rules has a detectable effect. A school day is taken to be worth from "
            f"1/{EXCHANGE} to {EXCHANGE} work days. A difference counts only if it is larger than its "
            f"noise, and than {100 * NEGLIGIBLE:.0f} % of the largest figure. Days a worker and a pupil "
            "are for the most / the least deprived third of the "
            + "generated " * experiment.facts.get("generated_districts", False)
            + "districts."
            + " * Still running on the last day, so some of what looks averted is only delayed." * running,
            table_of(rows, "Rules"),
            _headline(experiment, cases[0].estimates["expected_deaths"], changes)
            + " A * marks those still running." * running,
            (_AVERTED, "Work days lost", "School days lost", "Verdict"),
        ),
        *assumption_sections(experiment),
        Section(
            "What each rule buys",
            "Above, a point is a combination's mean. It is hollow where the runs fall into two groups. In "
            "the middle, the effect of all five is shared among them by Shapley's rule; a gray bar has no "
            "detectable effect. Below is the median of the runs on each day.",
        ),
        Section(
            "Each rule's share",
            "What it adds to the others, averaged over every order of adding them. The shares sum to "
            f"the effect of all five. {about_intervals(experiment)}",
            _credit(experiment),
            _unclear_shares(experiment),
            in_terminal=(LABELS["expected_deaths"], "Infections"),
        ),
        Section(
            "Pairs",
            "What two rules do to infections together, beyond the sum of their effects apart, "
            "averaged over the other rules. Two that overlap avert some of the same infections; two "
            "that reinforce each other avert more together.",
            _pairs(experiment),
        ),
    ]


def verdict(combination: pd.Series) -> str:
    """Where it stands, in a word or two."""
    if combination["rank"] == 1:
        return "leads, tied" if combination["tied"] else "leads"
    return ", ".join(["best buy"] * bool(combination["best_buy"]) + ["tied"] * bool(combination["tied"]))


def _row(combination: pd.Series, change: Estimates) -> dict[str, str]:
    return {
        "Verdict": verdict(combination),
        "Meaning": _short_names(combination),
        _AVERTED: of_effect(change["expected_deaths"].negated, "expected_deaths"),
        **{LABELS[cost]: of_cost(change[cost]) for cost in CREDITED[2:]},
        "Work days a worker": _by_third(change, "work_days_lost_per_worker"),
        "School days a pupil": _by_third(change, "school_days_lost_per_pupil"),
    }


def _by_third(change: Estimates, cost: str) -> str:
    return " / ".join(f"{change[f'{cost}_{third}'].mean:z,.1f}" for third in ("deprived", "well_off"))


def _short_names(combination: pd.Series) -> str:
    return " + ".join(short for name, short in _SHORT_NAMES.items() if combination[name]) or "no rule"


def _idle_rules(experiment: Experiment) -> list[str]:
    return list(experiment.credit.query("outcome == 'expected_deaths' and may_be_chance")["rule"])


def _headline(experiment: Experiment, without: Estimate, changes: list[Estimates]) -> str:
    table, idle = experiment.combinations.sort_values("rank"), _idle_rules(experiment)
    replicates = experiment.facts["replicates"]
    leader, change = table.iloc[0], changes[table.index[0]]
    tied = table[1:].query("tied")
    tied = tied.loc[(tied["work_days_lost"] + tied["school_days_lost"]).sort_values().index]
    text = f"The ranking uses expected deaths, which with no rule are {of_mean(without, 'expected_deaths')}. "
    if not table["expected_deaths"].any():
        text = (
            "Nobody can die in these runs, so deaths cannot rank the rules. See their shares of infections."
        )
    elif leader["rules"] == "none":
        text += "Having no rule comes first: no combination is shown to avert enough deaths to matter."
    else:
        share = leader["expected_deaths_change"] / table["expected_deaths_change"].min()
        costs = (of_cost(change[cost]) for cost in CREDITED[2:])
        text += (
            f"{leader['rules']} leads ({_short_names(leader)}). It averts {100 * share:.0f} % of the most "
            f"that any combination does, and none that averts {100 * ENOUGH:.0f} % is clearly cheaper"
            f"{', unless it has a rule with no detectable effect' * bool(idle and not any(leader[idle]))}. "
            f"Deaths averted: {of_effect(change['expected_deaths'].negated, 'expected_deaths')}. "
            "Work days lost: {}. School days lost: {}.".format(*costs)
        )
    if tied.empty:
        return text
    named = ", ".join(tied["rules"][:_MOST_TIED_NAMED])
    others = len(tied) - _MOST_TIED_NAMED
    return (
        f"{text} It is a tie: {replicates:,} replicate{'s' * (replicates > 1)} cannot settle the lead "
        f"between it and {named}{f' and {others} more' * (others > 0)}. --max-replicates allows more."
    )


def _effect(row: pd.Series) -> str:
    return bracketed(
        *effect_and_interval(row["effect"], row["low"], row["high"], row["outcome"], row["may_be_chance"])
    )


def _credit(experiment: Experiment) -> pd.DataFrame:
    rows: dict[str, dict[str, str]] = {}
    for outcome in CREDITED:
        for _, own in experiment.credit[experiment.credit["outcome"] == outcome].iterrows():
            rows.setdefault(style.RULE_LABELS[own["rule"]], {})[LABELS[outcome]] = _effect(own)
    return table_of(rows, "Rule")


def _unclear_shares(experiment: Experiment) -> str:
    unclear = _idle_rules(experiment)
    leader = experiment.combinations.query("rank == 1").iloc[0]
    return (
        "Left out of the best buys, for having no detectable effect on deaths over all the combinations: "
        f"{'; '.join(style.RULE_LABELS[name] for name in unclear)}."
        + " The leader is the exception, since it averts too little without them."
        * any(leader[unclear])
    ) * bool(unclear)


def _pairs(experiment: Experiment) -> pd.DataFrame:
    pairs = experiment.pairs.query("outcome == 'infections'").sort_values("effect", key=abs, ascending=False)
    rows = {
        f"{style.RULE_LABELS[own['rule']]}, with {style.RULE_LABELS[own['other']]}": {
            "Infections": _effect(own),
            "They": own["relation"],
        }
        for _, own in pairs.iterrows()
    }
    return table_of(rows, "Pair")
