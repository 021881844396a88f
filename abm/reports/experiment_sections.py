"""What each kind of experiment shows, in words and rounded numbers, for the terminal and the report alike."""

from collections.abc import Callable

import pandas as pd
from matplotlib.figure import Figure

from abm.experiments.result import Experiment
from abm.experiments.statistics import LABELS
from abm.reports import policy_figures, style
from abm.reports.calibration import calibration_sections, draw_calibration
from abm.reports.numbers import rounded, with_interval
from abm.reports.sections import Section, table_of
from abm.reports.sweep_figures import draw_sweep, keys_that_vary, shown_outcomes
from abm.results.outcomes import OUTCOMES

_MOST_ROWS = 200
_SHORT_NAMES = {
    "essential_only": "essential only",
    "one_per_house": "one per house",
    "isolate_infected": "infected at home",
    "closed_places": "closed places",
    "open_places": "open places",
}
_PHRASES = {
    "first_day": "from day",
    "last_day": "to day",
    "trigger.signal": "triggered by",
    "trigger.on": "at",
}


def _chance(experiment: Experiment) -> str:
    if experiment.facts.get("ensemble"):
        return "± is the 95 % interval over the ensemble: chance, and doubt about the calibrated settings."
    return "± is the 95 % interval of a mean, and covers chance alone."


def _sweep(experiment: Experiment) -> list[Section]:
    keys, outcomes, summary = keys_that_vary(experiment), shown_outcomes(experiment, 4), experiment.summary
    table = summary[:_MOST_ROWS].astype(dict.fromkeys([*keys, "replicates"], str))
    columns = {LABELS[name]: table.apply(with_interval, axis=1, column=name) for name in outcomes}
    table = table[keys].assign(Replicates=table["replicates"], **columns)
    # So that long ones can wrap.
    table = table.rename(columns={key: key.replace(".", ". ") for key in keys if len(key) > 20})
    table = table.set_index(table.columns[0])
    rest = f" These are the first {_MOST_ROWS} rows of summary.csv." * (len(summary) > _MOST_ROWS)
    margins = experiment.facts["sampled"] or len(keys) > 2
    how = "A point is a combination, with its 95 % interval. The dark line averages over the other settings."
    return [
        Section(
            "Response",
            how if margins else "Means over replicates, with their 95 % intervals.",
        ),
        Section(
            "Combinations",
            _chance(experiment) + rest,
            table,
            in_terminal=tuple(table.columns[: len(keys) + 2]),
        ),
    ]


def _rules(experiment: Experiment) -> list[Section]:
    order = {"best_buy": False, "deaths_change": True, "work_days_lost": True}
    table = experiment.combinations.sort_values(list(order), ascending=list(order.values()), kind="stable")
    rows = {}
    for _, own in table.iterrows():
        rows[own["rules"] + " *" * bool(own["still_running"])] = {
            "Meaning": _short_names(own),
            "Deaths averted": with_interval(own, "deaths_change", -1),
            "Work days lost": rounded(own["work_days_lost_change"]),
            "School days lost": rounded(own["school_days_lost_change"]),
            **{
                heading: " / ".join(
                    rounded(own[f"{cost}_{third}_change"]) for third in ("deprived", "well_off")
                )
                for heading, cost in (
                    ("Work days a worker", "work_days_lost_per_worker"),
                    ("School days a pupil", "school_days_lost_per_pupil"),
                )
            },
            "Best buy": "yes" if own["best_buy"] else "",
        }
    terms = "; ".join(f"{style.RULE_LABELS[name]} ({own})" for name, own in experiment.facts["terms"].items())
    return [
        Section(
            "Ranking",
            f"The rules: {terms}. Everything is against none of them, on the same "
            f"{experiment.facts['replicates']:,} replicates. {_chance(experiment)} Days a worker and "
            "a pupil are for "
            "the most / the least deprived third of the districts. The best buys come first: no other "
            "combination does as well on deaths, work and school and clearly better on one."
            + " * Still running on the last day, so some of what looks averted is only delayed."
            * bool(table["still_running"].any()),
            table_of(rows, "Rules"),
            _headline(table) + " A * marks those still running." * bool(table["still_running"].any()),
            ("Deaths averted", "Work days lost", "School days lost", "Best buy"),
        ),
        Section(
            "What each rule buys",
            "Above, a point is a combination, and blue ones are the best buys. In the middle, the "
            "effect of all five is shared among them by Shapley's rule. Below are means over replicates.",
        ),
        Section(
            "Each rule's share",
            "What it adds to the others, averaged over every order of adding them. The shares sum to "
            f"the effect of all five. {_chance(experiment)}",
            _credit(experiment),
            in_terminal=("Deaths", "Infections"),
        ),
        Section(
            "Pairs",
            "What two rules do to infections together, beyond the sum of their effects apart, "
            "averaged over the other rules. Two that overlap avert some of the same infections; two "
            "that reinforce each other avert more together.",
            _pairs(experiment),
        ),
    ]


def _short_names(combination: pd.Series) -> str:
    return " + ".join(short for name, short in _SHORT_NAMES.items() if combination[name]) or "no rule"


def _headline(table: pd.DataFrame) -> str:
    none = table[table["rules"] == "none"].iloc[0]
    most = -table["deaths_change"].min()
    if most <= 0:
        return f"With no rule {rounded(none['deaths'])} die, and no combination averts any."
    enough = table[-table["deaths_change"] >= 0.9 * most]
    cheap = enough.loc[(enough["work_days_lost"] + enough["school_days_lost"]).idxmin()]
    return (
        f"With no rule {rounded(none['deaths'])} die. The most that any combination averts is "
        f"{rounded(most)}. The cheapest that averts nine tenths of that is {_short_names(cheap)}, for "
        f"{rounded(cheap['work_days_lost_change'])} work "
        f"days and {rounded(cheap['school_days_lost_change'])} school days."
        + " Its epidemic is not over on the last day."
        * bool(cheap["still_running"])
    )


def _effect(row: pd.Series) -> str:
    return with_interval(row.rename({"high": "effect_high"}), "effect", outcome=row["outcome"])


def _credit(experiment: Experiment) -> pd.DataFrame:
    rows: dict[str, dict[str, str]] = {}
    for outcome in ("deaths", "infections", "work_days_lost", "school_days_lost"):
        for _, own in experiment.credit[experiment.credit["outcome"] == outcome].iterrows():
            rows.setdefault(style.RULE_LABELS[own["rule"]], {})[LABELS[outcome]] = _effect(own)
    return table_of(rows, "Rule")


def _pairs(experiment: Experiment) -> pd.DataFrame:
    pairs = experiment.pairs[experiment.pairs["outcome"] == "infections"].sort_values(
        "effect", key=abs, ascending=False
    )
    rows = {
        f"{style.RULE_LABELS[own['rule']]}, with {style.RULE_LABELS[own['other']]}": {
            "Infections": _effect(own),
            "They": own["relation"],
        }
        for _, own in pairs.iterrows()
    }
    return table_of(rows, "Pair")


def _signs(experiment: Experiment) -> str:
    """An interval is even on both sides, and so hides a policy that often helps and never harms."""
    first, *others = experiment.comparison["scenario"]
    runs = experiment.runs.pivot(index="replicate", columns="scenario", values=["infections", "deaths"])
    sentences = []
    for name in others:
        for outcome in ("infections", "deaths"):
            apart = (runs[outcome, name] - runs[outcome, first]).dropna()
            opening = f"Against {first}, {name}" if outcome == "infections" else "It"
            sentences.append(
                f"{opening} has fewer {outcome} in {(apart < 0).sum()} of {len(apart)} replicates, "
                f"and the difference runs from {apart.min():+,.0f} to {apart.max():+,.0f}."
            )
    return " ".join(sentences)


def _compare(experiment: Experiment) -> list[Section]:
    table = experiment.comparison.set_index("scenario")
    shown = [name for name in LABELS if table[name].any()]
    levels = {LABELS[name]: table.apply(with_interval, axis=1, column=name).to_dict() for name in shown}
    changes = {
        LABELS[name]: table[1:].apply(with_interval, axis=1, column=f"{name}_change", outcome=name).to_dict()
        for name in shown
        if name in OUTCOMES
    }
    return [
        Section(
            "Outcomes",
            f"Means of {experiment.facts['replicates']:,} replicates. {_chance(experiment)}",
            table_of(levels, "Outcome"),
        ),
        Section(
            f"Difference from {table.index[0]}",
            f"Paired by replicate. {_chance(experiment)}",
            table_of(changes, "Outcome"),
            _signs(experiment),
            in_terminal=None,
        ),
        Section("Curves", "Lines are means, and bands hold the middle 90 % of replicates."),
    ]


def _sensitivity(experiment: Experiment) -> list[Section]:
    outcome, sobol = experiment.facts["outcome"], experiment.facts["method"] == "sobol"
    indices = experiment.indices[experiment.indices["outcome"] == outcome]
    chance = experiment.variance.set_index("outcome").loc[outcome, "chance"]
    rows = {}
    for _, own in indices.sort_values("total" if sobol else "mu_star", ascending=False).iterrows():
        row = rows[own["setting"]] = {"Range": experiment.facts["ranges"][own["setting"]]}
        if sobol:
            row |= {
                heading: with_interval(own, name, outcome="attack_rate")
                for heading, name in (("Alone", "first"), ("In all", "total"))
            }
        else:
            row["Effect"] = with_interval(own, "mu_star", outcome=outcome)
            row |= {
                heading: rounded(own[name], outcome)
                for heading, name in (
                    ("Of chance", "mu_star_of_chance"),
                    ("With sign", "mu"),
                    ("Spread", "sigma"),
                )
            }
    note = (
        "Sobol's shares of the whole variance: a setting alone, and in all, with its interactions. "
        "An estimate below 0 is 0 within its error; more samples narrow it."
        if sobol
        else "Morris's effects over a setting's whole range: their mean size, the size that chance would "
        "show, their mean with its sign, and their spread. A large spread means that the effect "
        "bends, or depends on others."
    )
    lead = f"Of the variance in {LABELS[outcome].lower()}, {chance:.0%} is just chance."
    return [
        Section(
            "What the outcomes depend on",
            "Lines are 95 % intervals. The result holds for these ranges: a wider one makes a "
            "setting matter more.",
        ),
        Section(
            LABELS[outcome],
            note,
            table_of(rows, "Setting"),
            lead,
            ("Alone", "In all") if sobol else ("Effect", "Of chance", "With sign"),
        ),
    ]


def _frontier(experiment: Experiment) -> list[Section]:
    facts, rows = experiment.facts, {}
    health, cost = (policy_figures.aim_label(experiment, aim) for aim in ("health", "cost"))
    for _, own in experiment.frontier.iterrows():
        rows[own["policy"] + " *" * bool(own["still_running"])] = {
            health: with_interval(own, "health", outcome=facts["health"][0]),
            cost: with_interval(own, "cost", outcome=facts["cost"][0]),
            **({"Within limits": f"{own['within_limits']:.0%}"} if facts["limits"] else {}),
            "Holds up": "yes" if own["unbeaten"] else "",
            "Meaning": _in_words(own[facts["varied"]]),
        }
    table = table_of(rows, "Policy")
    limits = f" The limit, in {facts['assurance']:.0%} of replicates: {', '.join(facts['limits'])}." * bool(
        facts["limits"]
    )
    how = "every one there is" if facts["exhaustive"] else "a search, which may have missed better ones"
    return [
        Section(
            "The frontier",
            "Lower and further left is better. Gray points are from the search's few replicates, on "
            "which the winners were partly lucky.",
            lead=f"{len(experiment.policies):,} policies were tried: {how}.{limits}",
        ),
        Section(
            "The winners",
            f"On {experiment.frontier['replicates'].max():,} fresh replicates. {_chance(experiment)} "
            "One holds up if it there keeps the "
            "limits and no other winner beats it. Each is a scenario file in winners/."
            + " * The epidemic is still running on the last day."
            * bool(experiment.frontier["still_running"].any()),
            table,
            in_terminal=tuple(table.columns[:-1]),
        ),
    ]


def _in_words(policy: pd.Series) -> str:
    """Its settings by rule, less those that are off."""
    parts: dict[str, list[str]] = {}
    for key, value in policy.astype(str).items():
        group, _, name = key.removeprefix("rules.").removeprefix("measures.").partition(".")
        if value not in ("", "none") and (name, value) != ("enabled", "False"):
            parts.setdefault(style.RULE_LABELS.get(group, group), []).extend(
                [f"{_PHRASES.get(name, name)} {value}".strip()] * (name != "enabled")
            )
    return (
        "; ".join(f"{group} ({', '.join(own)})" if own else group for group, own in parts.items())
        or "All off"
    )


KINDS: dict[
    str, tuple[str, Callable[[Experiment], list[Section]], Callable[[Experiment, Figure], Figure]]
] = {
    "sweep": ("A sweep of {}", _sweep, draw_sweep),
    "rules": ("The five rules in {}", _rules, policy_figures.draw_rules),
    "compare": ("{}", _compare, policy_figures.draw_comparison),
    "sensitivity": ("The sensitivity of {}", _sensitivity, policy_figures.draw_sensitivity),
    "frontier": ("The best policies for {}", _frontier, policy_figures.draw_frontier),
    "calibrate": ("The calibration of {}", calibration_sections, draw_calibration),
}
"""Each kind's title, sections and figure."""
