"""The briefs of experiments that try many cases: the rules, a sweep, a sensitivity and a frontier."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure

from abm.execution.store import WINNERS
from abm.experiments.policies import with_rules
from abm.experiments.result import Experiment
from abm.experiments.statistics import LABELS, cases_of, changes_of
from abm.experiments.stored_results import stored_cases, stored_scenarios
from abm.reports import policy_figures, style
from abm.reports.briefs import effects
from abm.reports.briefs.costs import costs_in_words
from abm.reports.briefs.limits import last_date, limits_of
from abm.reports.briefs.policies import policy_in_words
from abm.reports.names import policy_number, quoted, setting_name, setting_value
from abm.reports.numbers import of_mean, whole_percent
from abm.reports.robustness import how_often_it_stands
from abm.reports.rule_figures import draw_trade_offs
from abm.reports.rule_sections import headline
from abm.reports.sections import Brief, Picture, sentences
from abm.reports.sweep_figures import draw_sweep, keys_that_vary
from abm.scenario.files import read_scenario
from abm.scenario.rules import RULE_NAMES
from abm.translation import tr, written_date


def rules_brief(experiment: Experiment) -> Brief:
    """It tells of the combination that leads."""
    base, cases = stored_scenarios(experiment)[""], stored_cases(experiment)
    at = int(experiment.combinations["rank"].argmin())
    leader, change = experiment.combinations.iloc[at], changes_of(cases)[at]
    finding, name = effects.no_epidemic(cases), tr("Combination {rules}", rules=leader["rules"])
    if not effects.nobody_is_infected(cases):
        opening = tr("With none of the five rules, up to {date}", date=written_date(last_date(base)))
        averts = [effects.effect_of(name, change, effects.DEATHS)] * bool(at)
        finding += [
            sentences(*headline(experiment)),
            sentences(*averts, *how_often_it_stands(experiment), effects.size_of_epidemic(opening, cases[0])),
        ]
    policy = policy_in_words(with_rules(base, {own: bool(leader[own]) for own in RULE_NAMES}))
    rules = "; ".join(map(style.rule_label, RULE_NAMES))
    return Brief(
        finding,
        Picture("brief", partial(_draw_rules, experiment)),
        tr("A point is a combination. Higher and further left is better. The rules: {rules}.", rules=rules),
        [(name * bool(at), sentences(*policy))],
        [(name, costs_in_words(change, base.city, is_change=True))] * bool(at),
        limits_of([base], cases, experiment.warnings),
    )


def _draw_rules(experiment: Experiment, figure: Figure) -> Figure:
    style.lay_out(figure, 3.3, 8)
    draw_trade_offs(experiment, figure)
    return figure


def sweep_brief(experiment: Experiment) -> Brief:
    """It tells of the cases with the lowest and the highest outcome."""
    base, cases, outcome = (
        stored_scenarios(experiment)[""],
        stored_cases(experiment),
        experiment.facts["outcome"],
    )
    keys, label = keys_that_vary(experiment), quoted(tr(LABELS[outcome]))
    means = [own.estimates[outcome].mean for own in cases]
    ends = {tr("The lowest case"): int(np.argmin(means)), tr("The highest case"): int(np.argmax(means))}
    low, high = (cases[at].estimates[outcome] for at in ends.values())
    finding, figures = (
        effects.no_epidemic(cases),
        {"low": of_mean(low, outcome), "high": of_mean(high, outcome)},
    )
    if low.mean == high.mean:
        finding.append(tr("{outcome} is the same in every case: {low}.", outcome=label, low=figures["low"]))
        ends = {}
    else:
        text = tr(
            "Over the {count:,} cases that were tried, {outcome} goes from {low} up to {high}.",
            count=len(cases),
            outcome=label,
            **figures,
        )
        finding += [
            text,
            *[tr("Those intervals overlap, so the difference may be chance.")] * bool(low.high >= high.low),
        ]

    def values(at: int) -> str:
        row = experiment.summary[keys[:6]].astype(object).iloc[at]
        return (
            "; ".join(
                f"{setting_name(key)} = {setting_value(key, own)}" for key, own in row.items() if own != ""
            )
            + "."
        )

    return Brief(
        finding + [f"{name}: {values(at)}" for name, at in ends.items()],
        Picture("brief", partial(draw_sweep, experiment, in_brief=True)),
        tr("Means of the runs, with their 95 % intervals. Crosses show runs that fall into two groups."),
        [(tr("Before any setting is varied"), sentences(*policy_in_words(base)))],
        [
            (name, costs_in_words(cases[at].estimates, base.city, is_change=False))
            for name, at in ends.items()
        ],
        limits_of([base], cases, experiment.warnings),
    )


def sensitivity_brief(experiment: Experiment) -> Brief:
    """It names the setting that matters most, if the intervals single one out."""
    base, outcome = stored_scenarios(experiment)[""], experiment.facts["outcome"]
    size = "total" if experiment.facts["method"] == "sobol" else "mu_star"
    indices = experiment.indices[experiment.indices["outcome"] == outcome].sort_values(size, ascending=False)
    top, label = indices.iloc[0], quoted(tr(LABELS[outcome]))
    close = indices[indices[f"{size}_high"] >= top[f"{size}_low"]]["setting"]
    names = "; ".join(quoted(setting_name(own)) for own in close[:4]) + "…" * (len(close) > 4)
    if top[f"{size}_low"] <= top.get("mu_star_of_chance", 0):
        lead = tr("No setting is shown to move {outcome} more than chance does.", outcome=label)
    elif len(close) == 1:
        lead = tr(
            "Of the settings that were varied, {outcome} depends most on {name}.", outcome=label, name=names
        )
    else:
        lead = tr(
            "These runs do not show on which of these {outcome} depends most: {names}.",
            outcome=label,
            names=names,
        )
    chance = experiment.variance.set_index("outcome").loc[outcome, "chance"]
    pooled = cases_of(experiment.runs.set_axis([0] * len(experiment.runs)))
    return Brief(
        [lead, tr("Of its variance, {share} is just chance.", share=whole_percent(chance))],
        Picture("brief", partial(policy_figures.draw_sensitivity, experiment, in_brief=True)),
        tr("A longer bar is a setting that matters more. Lines are 95 % intervals."),
        [(tr("Before any setting is varied"), sentences(*policy_in_words(base)))],
        limits=[
            tr("The result holds for the ranges that were tried. A wider range makes a setting matter more."),
            *limits_of([base], pooled, experiment.warnings, compares=False, of_intervals=False),
        ],
    )


def frontier_brief(experiment: Experiment) -> Brief:
    """It tells of the cheapest best buy, the healthiest, and one between them."""
    base, cases, winners = stored_scenarios(experiment)[""], stored_cases(experiment), experiment.frontier
    aims = {aim: experiment.facts[aim] for aim in ("health", "cost")}
    best = winners[winners["best_buy"]].sort_values("cost").index
    told = list(dict.fromkeys(best[[0, len(best) // 2, -1]])) if len(best) else []
    names = {at: tr("Policy {number}", number=policy_number(winners["policy"][at])) for at in told}
    counts = {"tried": len(experiment.policies), "count": len(best)}
    finding = [
        *effects.no_epidemic(cases),
        tr(
            "Policies tried: {tried:,}. Best buys, which no other beats on both health and cost: {count:,}.",
            **counts,
        ),
        *[tr("No winner of the search keeps the limits on fresh runs.")] * (not told),
    ]
    for at, name in names.items():
        found = cases[at].summed(aims).estimates
        figures = (
            f"{policy_figures.aim_label(experiment, aim)}: {of_mean(found[aim], aims[aim][0])}."
            for aim in aims
        )
        finding.append(sentences(f"{name}.", *figures))

    def words(at: int) -> str:
        path = experiment.folder / WINNERS / f"{winners['policy'][at]}.toml"
        if not path.is_file() or path.parent != experiment.folder / WINNERS:
            return tr("Its file is missing from the folder.")
        return sentences(*policy_in_words(read_scenario(path)))

    searched = tr("The search did not try every policy, and may have missed better ones.")
    return Brief(
        finding,
        Picture("frontier", partial(policy_figures.draw_frontier, experiment)),
        tr(
            "Lower and further left is better. Small points are from the search's few replicates, on which "
            "the winners were partly lucky."
        ),
        [(name, words(at)) for at, name in names.items()],
        [
            (name, costs_in_words(cases[at].estimates, base.city, is_change=False))
            for at, name in names.items()
        ],
        [*[searched] * (not experiment.facts["exhaustive"]), *limits_of([base], cases, experiment.warnings)],
    )
