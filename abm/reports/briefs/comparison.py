"""The brief of scenarios side by side."""

from functools import partial
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from abm.experiments.result import Experiment
from abm.experiments.statistics import changes_of
from abm.experiments.stored_results import after_the_data, stored_cases, stored_scenarios
from abm.reports import style
from abm.reports.bands import draw_band, from_zero, is_split
from abm.reports.briefs import effects
from abm.reports.briefs.costs import NOT_COUNTED, costs_in_words
from abm.reports.briefs.limits import last_date, limits_of
from abm.reports.briefs.policies import difference_in_words, policy_in_words
from abm.reports.names import quoted, scenario_names
from abm.reports.policy_figures import COLORS, key_of, time_axis
from abm.reports.robustness import how_often_it_stands
from abm.reports.sections import Brief, Picture, sentences
from abm.results.curves import equally_long
from abm.results.estimates import Case, difference
from abm.translation import in_words, tr, written_date

_MOST_TOLD, _WEEK, _WEEKS_BEFORE = 5, 7, 16


def comparison_brief(experiment: Experiment, observed: pd.DataFrame | None = None) -> Brief:
    """`observed` are a fit's `curves`, whose deaths are then drawn too."""
    names, stored, cases = scenario_names(experiment), stored_scenarios(experiment), stored_cases(experiment)
    scenarios, shown = [stored[key] for key in names], [style.shortened(own, 60) for own in names.values()]
    first, changes, outcome = scenarios[0], changes_of(cases), effects.judged_by(cases)
    since, later = after_the_data(experiment)
    told = range(1, min(len(cases), _MOST_TOLD))
    finding = effects.no_epidemic(cases)
    if not effects.nobody_is_infected(cases):
        dates = {"first": written_date(first.date_of(since)), "last": written_date(last_date(first))}
        rival = quoted(shown[0])
        opening = tr("Under {name}, from {first} to {last}", name=rival, **dates)
        is_named = all(effects.direction(changes[at], outcome) == "more" for at in told)
        finding += [
            *_the_best(shown, cases, outcome),
            sentences(
                *(effects.effect_of(quoted(shown[at]), changes[at], outcome, rival) for at in told),
                tr("That is against {name}.", name=rival) * (not is_named),
                tr("The tables have the other scenarios.") * (len(cases) > _MOST_TOLD),
                *how_often_it_stands(experiment),
            ),
            effects.size_of_epidemic(opening, later[0]),
        ]
    policies = [
        policy_in_words(first, since),
        *(difference_in_words(scenarios[at], first, since) for at in told),
    ]
    costs = [(shown[at], costs_in_words(changes[at], first.city, is_change=True)) for at in told]
    return Brief(
        finding,
        Picture("brief", partial(_draw, experiment, outcome, observed)),
        tr("Left: the mean of the runs. Right: the change from the first policy, with its 95 % interval."),
        [(name, sentences(*own)) for name, own in zip(shown, policies, strict=False)],
        costs if "work_days_lost" in changes[0] else [("", tr(NOT_COUNTED))],
        limits_of(scenarios, cases, experiment.warnings),
    )


def best_and_tied(cases: list[Case], outcome: str) -> tuple[int, list[int]]:
    """The case with the lowest mean, and the others that the runs do not show to be worse."""
    best = int(np.argmin([own.estimates[outcome].mean for own in cases]))
    apart = {at: difference(own, cases[best]) for at, own in enumerate(cases) if at != best}
    return best, [at for at, own in apart.items() if effects.direction(own, outcome) != "more"]


def _the_best(names: list[str], cases: list[Case], outcome: str) -> list[str]:
    """With two, the sentence on the second says it all."""
    if len(cases) == 2 or outcome != effects.DEATHS or len(cases[0]) == 1:
        return []
    best, tied = best_and_tied(cases, outcome)
    if not tied:
        return [tr("{name} has the fewest deaths, on average.", name=quoted(names[best]))]
    level = in_words(quoted(names[at]) for at in sorted([best, *tied])[:_MOST_TOLD])
    return [tr("It is a tie: these runs do not show which of {names} has the fewest deaths.", names=level)]


def _draw(experiment: Experiment, outcome: str, observed: pd.DataFrame | None, figure: Figure) -> Figure:
    style.lay_out(figure, 3.2, 8)
    curves, bars = figure.subplots(1, 2, width_ratios=(1.9, 1))
    _draw_weeks(curves, experiment, outcome, observed)
    _draw_changes(bars, experiment, outcome)
    style.legend(figure, *curves.get_legend_handles_labels(), loc="outside lower center", ncols=3, fontsize=8)
    return figure


def _draw_weeks(axes: Axes, experiment: Experiment, outcome: str, observed: pd.DataFrame | None) -> None:
    of_deaths, cases = outcome == effects.DEATHS, stored_cases(experiment)
    style.dress(axes, tr("Expected deaths a week") if of_deaths else tr("Infections a week"))
    daily, names = experiment.daily("expected_dead", "new_infections"), scenario_names(experiment)
    first_day = max(after_the_data(experiment)[0] - _WEEKS_BEFORE * _WEEK, 0)
    for (key, own), case, color in zip(daily.groupby("scenario", sort=False), cases, cycle(COLORS)):
        wide = equally_long(own).pivot(index="day", columns="replicate")
        so_far = wide["expected_dead"] if of_deaths else wide["new_infections"].cumsum()
        weekly = (so_far - so_far.shift(_WEEK, fill_value=0))[first_day:]
        # More than two bands would hide each other.
        weekly = weekly if len(cases) == 2 or is_split(case) else weekly.mean(axis=1).to_frame()
        draw_band(axes, weekly, color, key_of(names[key]), split=is_split(case))
    if of_deaths and observed is not None:
        counts = observed[(observed["series"] == "deaths") & (observed["last_day"] >= first_day)]
        rate = counts["observed"] * _WEEK / (counts["last_day"] - counts["first_day"] + 1)
        if len(counts):
            axes.plot(counts["last_day"], rate, "o", ms=3.5, color=style.INK, label=tr("Observed"))
    from_zero(axes)
    time_axis(axes, experiment)


def _draw_changes(axes: Axes, experiment: Experiment, outcome: str) -> None:
    changes = [own[outcome] for own in changes_of(stored_cases(experiment))]
    title = tr("Change in deaths") if outcome == effects.DEATHS else tr("Change in infections")
    names = [style.wrapped(own, 14, 2) for own in scenario_names(experiment).values()]
    style.dress(axes, title)
    axes.grid(False)
    axes.axvline(0, color=style.INK, lw=0.8)
    axes.set_yticks(range(1, len(names)), map(style.literal, names[1:]), fontsize=min(8, 50 / len(names)))
    axes.locator_params(axis="x", nbins=3, steps=[1, 2, 5, 10])
    for row, (own, color) in list(enumerate(zip(changes, cycle(COLORS))))[1:]:
        if own.mean_misleads:
            axes.plot([group.median for group in own.groups], [row] * 2, "x", color=color)
        else:
            ends = np.nan_to_num([[own.mean - own.low], [own.high - own.mean]])
            axes.barh(row, own.mean, 0.6, xerr=ends, color=color, ecolor=style.INK, capsize=3)
    low, high = axes.get_xlim()
    reach = max(-low, high, 1)
    axes.set(xlim=(min(low, -0.15 * reach), max(high, 0.15 * reach)), ylim=(len(changes) - 0.3, 0.3))
    style.label_x(axes, tr("Below 0 is fewer"))
