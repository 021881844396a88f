"""What the experiment of the five rules shows: the leader, the ranking, and each rule's share."""

import pandas as pd

from abm.experiments.policies import with_rules
from abm.experiments.ranking import ENOUGH, EXCHANGE, NEGLIGIBLE
from abm.experiments.result import Experiment
from abm.experiments.statistics import LABELS, changes_of
from abm.experiments.stored_results import stored_cases, stored_scenarios
from abm.reports import style
from abm.reports.briefs.policies import policy_in_words
from abm.reports.numbers import of_change, of_cost, of_effect, whole_percent
from abm.reports.robustness import assumption_sections
from abm.reports.sections import Section, about_intervals, sentences, table_of
from abm.reports.tables import EXPECTED_IN_WORDS
from abm.results.estimates import Estimate, Estimates
from abm.scenario.rules import RULE_NAMES
from abm.translation import msg, tr, written

CREDITED = ("expected_deaths", "infections", "work_days_lost", "school_days_lost")
_SHORT_NAMES = {
    "essential_only": msg("essential only"),
    "one_per_house": msg("one per house"),
    "isolate_infected": msg("infected at home"),
    "closed_places": msg("closed places"),
    "open_places": msg("open places"),
}
_RELATIONS = {
    "reinforce": msg("reinforce"),
    "overlap": msg("overlap"),
    "independent": msg("independent"),
    "unclear": msg("unclear"),
}
_MOST_TIED_NAMED = 4


def rule_sections(experiment: Experiment) -> list[Section]:
    """The ranking, the figure, the shares and the pairs."""
    credit = _credit(experiment)
    return [
        _ranking(experiment),
        *assumption_sections(experiment),
        Section(
            tr("What each rule buys"),
            tr(
                "Above, a point is a combination's mean. It is hollow where the runs fall into two groups. "
                "In the middle, the effect of all five is shared among them by Shapley's rule; a gray bar "
                "has no detectable effect. Below is the median of the runs on each day."
            ),
        ),
        Section(
            tr("Each rule's share"),
            sentences(
                tr(
                    "What it adds to the others, averaged over every order of adding them. The shares sum to "
                    "the effect of all five."
                ),
                about_intervals(experiment),
            ),
            credit,
            _unclear_shares(experiment),
            in_terminal=tuple(credit.columns[:2]),
        ),
        Section(
            tr("Pairs"),
            tr(
                "What two rules do to infections together, beyond the sum of their effects apart, averaged "
                "over the other rules. Two that overlap avert some of the same infections; two that "
                "reinforce each other avert more together."
            ),
            _pairs(experiment),
        ),
    ]


def _ranking(experiment: Experiment) -> Section:
    table, changes = experiment.combinations.sort_values("rank"), changes_of(stored_cases(experiment))
    rows = {
        combination_name(own["rules"]) + " *" * bool(own["still_running"]): _row(own, changes[at])
        for at, own in table.iterrows()
    }
    all_five = with_rules(stored_scenarios(experiment)[""], dict.fromkeys(RULE_NAMES, True))
    note = sentences(
        tr(
            "Everything is against none of the five, on the same {count:,} replicates.",
            count=experiment.facts["replicates"],
        ),
        about_intervals(experiment),
        tr(EXPECTED_IN_WORDS),
        tr(
            "The leader comes first, and then the other best buys. A best buy is clearly better than each "
            "simpler one on deaths or on cost, and each of its rules has a detectable effect. A school day "
            "is taken to be worth from 1/{exchange} to {exchange} work days. A difference counts only if it "
            "is larger than its noise, and than {share} of the largest figure. Days a worker and a pupil "
            "are for the most / the least deprived third of the districts.",
            exchange=EXCHANGE,
            share=whole_percent(NEGLIGIBLE),
        ),
        tr("With all five:"),
        *policy_in_words(all_five),
    )
    running = tr("* Still running on the last day, so some of what looks averted is only delayed.")
    frame = table_of(rows, tr("Rules"))
    lead = running * bool(table["still_running"].any())
    return Section(tr("Ranking"), note, frame, lead, (*frame.columns[2:5], frame.columns[0]))


def combination_name(rules: str) -> str:
    """Like 1+3."""
    return tr("none") if rules == "none" else rules


def verdict(combination: pd.Series) -> str:
    """Where it stands, in a word or two."""
    standing = tr("leads") if combination["rank"] == 1 else tr("best buy") * bool(combination["best_buy"])
    return ", ".join(filter(None, [standing, tr("tied") * bool(combination["tied"])]))


def _row(combination: pd.Series, change: Estimates) -> dict[str, str]:
    return {
        tr("Verdict"): verdict(combination),
        tr("Meaning"): _short_names(combination),
        tr("Expected deaths averted"): of_effect(change["expected_deaths"].negated, "expected_deaths"),
        **{tr(LABELS[cost]): of_cost(change[cost]) for cost in CREDITED[2:]},
        tr("Work days a worker"): _by_third(change, "work_days_lost_per_worker"),
        tr("School days a pupil"): _by_third(change, "school_days_lost_per_pupil"),
    }


def _by_third(change: Estimates, cost: str) -> str:
    return " / ".join(written(change[f"{cost}_{third}"].mean, "z,.1f") for third in ("deprived", "well_off"))


def _short_names(combination: pd.Series) -> str:
    return " + ".join(tr(short) for name, short in _SHORT_NAMES.items() if combination[name]) or tr("no rule")


def _idle_rules(experiment: Experiment) -> list[str]:
    return list(experiment.credit.query("outcome == 'expected_deaths' and may_be_chance")["rule"])


def headline(experiment: Experiment) -> list[str]:
    """Which combination leads and why, and which are tied with it."""
    table, idle = experiment.combinations.sort_values("rank"), _idle_rules(experiment)
    leader, tied = table.iloc[0], table[1:].query("tied")
    if not table["expected_deaths"].any():
        return [
            tr(
                "Nobody can die in these runs, so deaths cannot rank the rules. See their shares of "
                "infections."
            )
        ]
    found = [tr("Having no rule comes first: no combination is shown to avert enough deaths to matter.")]
    if leader["rules"] != "none":
        found = [
            tr("Combination {rules} leads ({names}).", rules=leader["rules"], names=_short_names(leader)),
            tr(
                "It averts {share} of the most that any combination does, and none that averts {enough} is "
                "clearly cheaper.",
                share=whole_percent(leader["expected_deaths_change"] / table["expected_deaths_change"].min()),
                enough=whole_percent(ENOUGH),
            ),
            *[tr("Those that have a rule with no detectable effect are left aside.")]
            * bool(idle and not any(leader[idle])),
        ]
    if tied.empty:
        return found
    tied = tied.loc[(tied["work_days_lost"] + tied["school_days_lost"]).sort_values().index]
    named = ", ".join(map(combination_name, tied["rules"][:_MOST_TIED_NAMED]))
    if (others := len(tied) - _MOST_TIED_NAMED) > 0:
        named = tr("{first} and {count:,} more", first=named, count=others)
    return [
        *found,
        tr("It is a tie: these runs cannot settle the lead between it and {others}.", others=named),
    ]


def _effect(row: pd.Series) -> str:
    mean = row["effect"]
    return of_change(
        Estimate(mean, row["low"], row["high"], mean, mean, mean, (), row["may_be_chance"]), row["outcome"]
    )


def _credit(experiment: Experiment) -> pd.DataFrame:
    rows: dict[str, dict[str, str]] = {}
    for outcome in CREDITED:
        for _, own in experiment.credit[experiment.credit["outcome"] == outcome].iterrows():
            rows.setdefault(style.rule_label(own["rule"]), {})[tr(LABELS[outcome])] = _effect(own)
    return table_of(rows, tr("Rule"))


def _unclear_shares(experiment: Experiment) -> str:
    unclear, leader = _idle_rules(experiment), experiment.combinations.query("rank == 1").iloc[0]
    return sentences(
        tr(
            "Left out of the best buys, for having no detectable effect on deaths over all the combinations: "
            "{rules}.",
            rules="; ".join(map(style.rule_label, unclear)),
        ),
        tr("The leader is the exception, since it averts too little without them.") * any(leader[unclear]),
    ) * bool(unclear)


def _pairs(experiment: Experiment) -> pd.DataFrame:
    pairs = experiment.pairs.query("outcome == 'infections'").sort_values("effect", key=abs, ascending=False)
    rows = {
        f"{style.rule_label(own['rule'])} + {style.rule_label(own['other'])}": {
            tr("Infections"): _effect(own),
            tr("They"): tr(_RELATIONS[own["relation"]]),
        }
        for _, own in pairs.iterrows()
    }
    return table_of(rows, tr("Pair"))
