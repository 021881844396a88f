"""The detail of a sweep, a sensitivity and a frontier, in words and rounded numbers."""

from collections.abc import Callable

import pandas as pd

from abm.experiments.result import Experiment
from abm.experiments.statistics import LABELS
from abm.experiments.stored_results import stored_cases
from abm.reports import policy_figures
from abm.reports.names import policy_number, setting_name, setting_value
from abm.reports.numbers import from_to, of_mean, of_runs, rounded, whole_percent, with_interval
from abm.reports.sections import Section, about_intervals, sentences, table_of
from abm.reports.sweep_figures import keys_that_vary, shown_outcomes
from abm.reports.tables import died_out
from abm.results.estimates import Case, Estimate
from abm.translation import msg, tr

_MOST_ROWS = 200
OF_RUNS, OF_MEANS = msg("Median and range of the runs"), msg("Mean and 95 % interval")


def of_case(case: Case, outcome: str, text: Callable[[Estimate, str], str]) -> str:
    """A cell of a table."""
    return (
        died_out(case)
        if outcome == "died_out" and text is of_runs
        else text(case.estimates[outcome], outcome)
    )


def of_sweep(experiment: Experiment) -> list[Section]:
    """The figure, and a row for each case."""
    keys, summary = keys_that_vary(experiment), experiment.summary
    any_died = bool(summary["died_out"].any())
    outcomes = list(dict.fromkeys(shown_outcomes(experiment, 4 - any_died) + ["died_out"] * any_died))
    cases = stored_cases(experiment)[:_MOST_ROWS]
    values = {
        setting_name(key): [setting_value(key, own) for own in summary[key][:_MOST_ROWS]] for key in keys
    }

    def table_by(text: Callable[[Estimate, str], str]) -> pd.DataFrame:
        columns = {tr(LABELS[name]): [of_case(case, name, text) for case in cases] for name in outcomes}
        table = pd.DataFrame({**values, tr("Runs"): [str(len(own)) for own in cases], **columns})
        return table.set_index(table.columns[0])

    ranges, means = table_by(of_runs), table_by(of_mean)
    in_terminal = tuple(ranges.columns[: len(keys) + 1])
    rest = tr("These are the first {count} rows of summary.csv.", count=_MOST_ROWS) * (
        len(summary) > _MOST_ROWS
    )
    how = tr("Means over replicates, with their 95 % intervals.")
    if experiment.facts["sampled"] or len(keys) > 2:
        how = tr(
            "A point is a combination, with its 95 % interval. The dark line averages over the other "
            "settings."
        )
    groups = tr("A mean that would lie between two groups of runs is left out, and crosses show the groups.")
    of_range = tr("The median, with the lowest and the highest run.")
    return [
        Section(tr("Response"), sentences(how, groups)),
        Section(tr(OF_RUNS), sentences(of_range, rest), ranges, in_terminal=in_terminal),
        Section(tr(OF_MEANS), sentences(about_intervals(experiment), rest), means, in_terminal=in_terminal),
    ][: 2 + bool(summary["replicates"].max() > 1)]


def of_sensitivity(experiment: Experiment) -> list[Section]:
    """The figure, and a row for each setting."""
    outcome, sobol = experiment.facts["outcome"], experiment.facts["method"] == "sobol"
    indices, rows = experiment.indices[experiment.indices["outcome"] == outcome], {}
    for _, own in indices.sort_values("total" if sobol else "mu_star", ascending=False).iterrows():
        # untranslated: the range is stored in English
        low, _, high = experiment.facts["ranges"][key := own["setting"]].partition(" to ")
        row = rows[setting_name(key)] = {
            tr("Range"): from_to(setting_value(key, low), setting_value(key, high))
        }
        if sobol:
            row[tr("Alone")] = with_interval(own, "first", outcome="attack_rate")
            row[tr("In all")] = with_interval(own, "total", outcome="attack_rate")
        else:
            row[tr("Effect")] = with_interval(own, "mu_star", outcome=outcome)
            row[tr("Of chance")] = rounded(own["mu_star_of_chance"], outcome)
            row[tr("With sign")] = rounded(own["mu"], outcome)
            row[tr("Spread")] = rounded(own["sigma"], outcome)
    note = tr(
        "Sobol's shares of the whole variance: a setting alone, and in all, with its interactions. More "
        "samples narrow the intervals."
    )
    if not sobol:
        note = tr(
            "Morris's effects over a setting's whole range: their mean size, the size that chance would "
            "show, their mean with its sign, and their spread. A large spread means that the effect bends, "
            "or depends on others."
        )
    table = table_of(rows, tr("Setting"))
    return [
        Section(tr("What the outcomes depend on"), tr("Lines are 95 % intervals.")),
        Section(tr(LABELS[outcome]), note, table, in_terminal=tuple(table.columns[1:4])),
    ]


def of_frontier(experiment: Experiment) -> list[Section]:
    """A row for each winner. The brief has the figure."""
    facts, winners, rows = experiment.facts, experiment.frontier, {}
    aims = {aim: facts[aim] for aim in ("health", "cost")}
    for (_, own), case in zip(winners.iterrows(), stored_cases(experiment), strict=True):
        found = case.summed(aims).estimates
        rows[policy_number(own["policy"]) + " *" * bool(own["still_running"])] = {
            **{policy_figures.aim_label(experiment, aim): of_mean(found[aim], aims[aim][0]) for aim in aims},
            **({tr("Within limits"): whole_percent(own["within_limits"])} if facts["limits"] else {}),
            tr("Best buy"): tr("yes") * bool(own["best_buy"]),
            tr("Meaning"): _in_words(own[facts["varied"]]),
        }
    bounds = (own.partition(" <= ") for own in facts["limits"])
    limits = tr(
        "The limit, in {share} of replicates: {limits}.",
        share=whole_percent(facts["assurance"]),
        limits="; ".join(f"{tr(LABELS[name])} ≤ {rounded(float(bound), name)}" for name, _, bound in bounds),
    )
    note = sentences(
        tr("On {count:,} fresh replicates.", count=winners["replicates"].max()),
        about_intervals(experiment),
        tr(
            "A best buy keeps the limits there, is beaten by no other winner, and is clearly better for "
            "health than every cheaper best buy. Each winner is a scenario file in the folder winners."
        ),
        tr("* The epidemic is still running on the last day.") * bool(winners["still_running"].any()),
    )
    table = table_of(rows, tr("Policy"))
    return [
        Section(tr("The winners"), note, table, limits * bool(facts["limits"]), tuple(table.columns[:-1]))
    ]


def _in_words(policy: pd.Series) -> str:
    """Its settings, less those that are off."""
    parts: dict[str, list[str]] = {}
    for key, value in policy.astype(str).items():
        if value not in ("", "none", "nan") and not (key.endswith(".enabled") and value == "False"):
            is_rule = key.startswith(("rules.", "measures."))
            terms = parts.setdefault(setting_name(".".join(key.split(".")[:2])) if is_rule else "", [])
            name = setting_name(key).partition(": ")[2] if is_rule else setting_name(key)
            terms += [f"{name} {setting_value(key, value)}"] * (not (is_rule and key.endswith(".enabled")))
    rules = (
        f"{rule} ({'; '.join(own)})" if own and rule else rule or "; ".join(own)
        for rule, own in parts.items()
    )
    return ". ".join(rules) or tr("All off")
