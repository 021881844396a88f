"""The brief of a run."""

from functools import partial

from matplotlib.figure import Figure

from abm.reports import style
from abm.reports.bands import ABOUT_BANDS, day_axis, to_the_last_day
from abm.reports.briefs import effects
from abm.reports.briefs.costs import costs_in_words, pay_lost_in
from abm.reports.briefs.limits import limits_of
from abm.reports.briefs.policies import policy_in_words
from abm.reports.curves import draw_against_baseline
from abm.reports.numbers import rounded
from abm.reports.observed import draw_observed_series
from abm.reports.rule_days import shade_rule_days
from abm.reports.sections import Brief, Picture, sentences
from abm.results.results import Results, added_by, cases_in
from abm.translation import tr, written_date


def run_brief(results: Results) -> Brief:
    """Against its baseline, if it has one."""
    scenario, cases = results.scenario, cases_in(results)
    until = written_date(results.daily["date"].max())
    finding = effects.no_epidemic(cases)
    added = added_by(results) if results.baseline else None
    if not effects.nobody_is_infected(cases):
        if added:
            finding.append(effects.effect_of(tr("The policy"), added, effects.judged_by(cases)))
        finding.append(effects.size_of_epidemic(tr("In this scenario, up to {date}", date=until), cases[0]))
        if added:
            finding.append(effects.size_of_epidemic(tr("Without the policy"), cases[1]))
        if results.replicates == 1 and "deaths" in results.outcomes:
            counted = rounded(results.outcomes["deaths"].iloc[0])
            finding.append(tr("By chance, the deaths counted in this one run were {count}.", count=counted))
    costs = costs_in_words(added or cases[0].estimates, scenario.city, bool(added), pay_lost_in(results))
    policy = policy_in_words(scenario)
    if added:
        policy.append(tr("It is compared with the same city without {what}.", what=tr(results.left_out)))
    elif scenario.costs.enabled:
        costs = sentences(costs, tr("These include the days lost to illness."))
    return Brief(
        finding,
        Picture("brief", partial(_draw, results)),
        sentences(
            tr(ABOUT_BANDS) * (results.replicates > 1),
            tr("The more rules in force, the darker the shading.") * (not results.rule_days.empty),
        ),
        [("", own) for own in policy],
        [("", costs)],
        limits_of([scenario], cases, results.warnings, compares=bool(added)),
    )


def _draw(results: Results, figure: Figure) -> Figure:
    results = to_the_last_day(results)
    figure.set_size_inches(8, 3)
    figure.subplots_adjust(left=0.09, right=0.97, top=0.9, bottom=0.25, wspace=0.3)
    new, deaths = figure.subplots(1, 2)
    draw_against_baseline(new, results, "new_infections", tr("New infections a day"))
    if results.observed is None:
        draw_against_baseline(deaths, results, "dead", tr("Deaths so far"))
    else:
        series = list(results.observed["series"])
        draw_observed_series(deaths, results, "deaths" if "deaths" in series else series[0])
    if not results.rule_days.empty:
        shade_rule_days([new, deaths], results)
    for axes in (new, deaths):
        day_axis(axes, results)
    if results.baseline or results.observed is not None:
        style.legend(figure, *deaths.get_legend_handles_labels(), loc="lower center", ncols=3, borderpad=0)
    return figure
