"""What each kind of experiment shows, in words and rounded numbers, for the terminal and the report alike."""

from collections.abc import Callable

import pandas as pd
from matplotlib.figure import Figure

from abm.experiments.result import Experiment
from abm.experiments.statistics import LABELS, changes_of
from abm.experiments.stored_results import stored_cases
from abm.reports import policy_figures, style
from abm.reports.bands import ABOUT_BANDS
from abm.reports.calibration import calibration_sections, draw_calibration
from abm.reports.forecast import draw_forecast, forecast_sections
from abm.reports.numbers import of_effect, of_mean, of_runs, rounded, span, with_interval
from abm.reports.robustness import assumption_sections
from abm.reports.rule_figures import draw_rules
from abm.reports.rule_sections import rule_sections
from abm.reports.sections import Section, about_intervals, table_of
from abm.reports.sweep_figures import draw_sweep, keys_that_vary, shown_outcomes
from abm.reports.tables import EXPECTED_IN_WORDS
from abm.results.estimates import Case, Estimate
from abm.results.outcomes import COSTS, EXPECTED, OUTCOMES

_MOST_ROWS = 200
_OF_RUNS, _OF_MEANS = "Median and range of the runs", "Mean and 95 % interval"
_FIRST = ("infections", "attack_rate", "admissions", "expected_admissions", "deaths", "expected_deaths")
_COMPARED = list(dict.fromkeys([*_FIRST, *LABELS]))
_PHRASES = {
    "first_day": "from day",
    "last_day": "to day",
    "trigger.signal": "triggered by",
    "trigger.on": "at",
}


def _of_case(case: Case, outcome: str, text: Callable[[Estimate, str], str]) -> str:
    if outcome == "died_out" and text is of_runs:
        return f"{case.count(outcome):,} of {len(case):,} runs"
    return text(case.estimates[outcome], outcome)


def _sweep(experiment: Experiment) -> list[Section]:
    keys, summary = keys_that_vary(experiment), experiment.summary
    died_out = bool(summary["died_out"].any())
    outcomes = list(dict.fromkeys(shown_outcomes(experiment, 4 - died_out) + ["died_out"] * died_out))
    cases = stored_cases(experiment)[:_MOST_ROWS]

    def table_by(text: Callable[[Estimate, str], str]) -> pd.DataFrame:
        columns = {LABELS[name]: [_of_case(case, name, text) for case in cases] for name in outcomes}
        table = (
            summary[:_MOST_ROWS][keys].astype(str).assign(Runs=[str(len(own)) for own in cases], **columns)
        )
        # So that long ones can wrap.
        table = table.rename(columns={key: key.replace(".", ". ") for key in keys if len(key) > 20})
        return table.set_index(table.columns[0])

    ranges, means = table_by(of_runs), table_by(of_mean)
    in_terminal = tuple(ranges.columns[: len(keys) + 1])
    rest = f" These are the first {_MOST_ROWS} rows of summary.csv." * (len(summary) > _MOST_ROWS)
    margins = experiment.facts["sampled"] or len(keys) > 2
    how = "A point is a combination, with its 95 % interval. The dark line averages over the other settings."
    return [
        Section(
            "Response",
            (how if margins else "Means over replicates, with their 95 % intervals.")
            + " A mean that would lie between two groups of runs is left out, and crosses show the groups.",
        ),
        Section(
            _OF_RUNS,
            f"The median, with the lowest and the highest run.{rest}",
            ranges,
            in_terminal=in_terminal,
        ),
        Section(_OF_MEANS, about_intervals(experiment) + rest, means, in_terminal=in_terminal),
    ][: 2 + bool(summary["replicates"].max() > 1)]


def _signs(experiment: Experiment) -> str:
    """A mean hides a policy that often helps and never harms."""
    first, *others = experiment.comparison["scenario"]
    outcomes = {"infections": "infections", "expected_deaths": "expected deaths"}
    runs = experiment.runs.pivot(index="replicate", columns="scenario", values=list(outcomes)).dropna()
    sentences = []
    for name in others:
        for outcome, words in outcomes.items():
            apart = runs[outcome, name] - runs[outcome, first]
            opening = f"Against {first}, {name}" if outcome == "infections" else "It"
            sentences.append(
                f"{opening} has fewer {words} in {(apart < 0).sum()} of {len(apart)} replicates, "
                f"and the difference runs from {span(apart.min(), apart.max(), outcome)}."
            )
    return " ".join(sentences)


def _compare(experiment: Experiment) -> list[Section]:
    table = experiment.comparison.set_index("scenario")
    cases = dict(zip(table.index, stored_cases(experiment), strict=True))
    changes = dict(zip(table.index[1:], changes_of(list(cases.values()))[1:], strict=True))
    shown = [name for name in _COMPARED if name in table and table[name].any()] or ["infections"]
    counted = [name for name in shown if name in OUTCOMES and name not in (*COSTS, *EXPECTED.values())]
    averaged = [name for name in shown if name not in (*EXPECTED, "peak_day", "died_out")]

    def levels(names: list[str], text: Callable[[Estimate, str], str]) -> pd.DataFrame:
        rows = {
            LABELS[name]: {key: _of_case(own, name, text) for key, own in cases.items()} for name in names
        }
        return table_of(rows, "Outcome")

    differences = {
        LABELS[name]: {key: of_effect(own[name], name) for key, own in changes.items()}
        for name in averaged
        if name in OUTCOMES
    }
    return [
        Section(
            _OF_RUNS,
            f"The median of {experiment.facts['replicates']:,} runs, with the lowest and the highest.",
            levels(counted, of_runs),
            in_terminal=None,
        ),
        Section(
            f"Mean difference from {table.index[0]}",
            f"Paired by replicate. {about_intervals(experiment)} {EXPECTED_IN_WORDS}",
            table_of(differences, "Outcome"),
            _signs(experiment),
            in_terminal=None,
        ),
        *assumption_sections(experiment),
        Section(_OF_MEANS, about_intervals(experiment), levels(averaged, of_mean)),
        Section("Curves", ABOUT_BANDS),
    ]


def _sensitivity(experiment: Experiment) -> list[Section]:
    outcome, sobol = experiment.facts["outcome"], experiment.facts["method"] == "sobol"
    indices = experiment.indices[experiment.indices["outcome"] == outcome]
    chance = experiment.variance.set_index("outcome").loc[outcome, "chance"]
    rows = {}
    for _, own in indices.sort_values("total" if sobol else "mu_star", ascending=False).iterrows():
        row = rows[own["setting"]] = {"Range": experiment.facts["ranges"][own["setting"]]}
        if sobol:
            row["Alone"] = with_interval(own, "first", outcome="attack_rate")
            row["In all"] = with_interval(own, "total", outcome="attack_rate")
        else:
            row["Effect"] = with_interval(own, "mu_star", outcome=outcome)
            row["Of chance"] = rounded(own["mu_star_of_chance"], outcome)
            row["With sign"] = rounded(own["mu"], outcome)
            row["Spread"] = rounded(own["sigma"], outcome)
    note = (
        "Sobol's shares of the whole variance: a setting alone, and in all, with its interactions. "
        "More samples narrow the intervals."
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
    aims = {aim: facts[aim] for aim in ("health", "cost")}
    for (_, own), case in zip(experiment.frontier.iterrows(), stored_cases(experiment), strict=True):
        found = case.summed(aims).estimates
        rows[own["policy"] + " *" * bool(own["still_running"])] = {
            **{policy_figures.aim_label(experiment, aim): of_mean(found[aim], aims[aim][0]) for aim in aims},
            **({"Within limits": f"{own['within_limits']:.0%}"} if facts["limits"] else {}),
            "Best buy": "yes" if own["best_buy"] else "",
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
            "Lower and further left is better. Small points are from the search's few replicates, on "
            "which the winners were partly lucky.",
            lead=f"{len(experiment.policies):,} policies were tried: {how}.{limits}",
        ),
        Section(
            "The winners",
            f"On {experiment.frontier['replicates'].max():,} fresh replicates. {about_intervals(experiment)} "
            "A best buy keeps the limits there, is beaten by no other winner, and is clearly better for "
            "health than every cheaper best buy. Each winner is a scenario file in winners/."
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
    rules = (f"{group} ({', '.join(own)})" if own else group for group, own in parts.items())
    return "; ".join(rules) or "All off"


KINDS: dict[str, tuple[str, Callable[[Experiment], list[Section]], Callable[..., Figure]]] = {
    "sweep": ("A sweep of {}", _sweep, draw_sweep),
    "rules": ("The five rules in {}", rule_sections, draw_rules),
    "compare": ("{}", _compare, policy_figures.draw_comparison),
    "sensitivity": ("The sensitivity of {}", _sensitivity, policy_figures.draw_sensitivity),
    "frontier": ("The best policies for {}", _frontier, policy_figures.draw_frontier),
    "calibrate": ("The calibration of {}", calibration_sections, draw_calibration),
    "forecast": ("A forecast for {}", forecast_sections, draw_forecast),
}
"""Each kind's title, sections and figure."""
