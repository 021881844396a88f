"""The briefs of a calibration, a forecast and a back-test."""

from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from abm.experiments.result import Experiment
from abm.experiments.stored_results import stored_scenarios
from abm.inference.hub_format import TARGETS
from abm.inference.implied import at_the_end
from abm.reports import style
from abm.reports.backtest import draw_backtest, ratio
from abm.reports.briefs.limits import grave_among, of_the_sample
from abm.reports.briefs.policies import policy_in_words
from abm.reports.calibration import draw_series
from abm.reports.forecast import action_in_words, by_week, change_by_acting, draw_forecast
from abm.reports.names import series_name
from abm.reports.numbers import percent, roughly, rounded, to_two_figures, whole_percent
from abm.reports.sections import Brief, Picture, sentences
from abm.translation import msg, tr, written_date

_NO_COSTS = msg("A fit or a forecast counts no costs. To see them, compare policies on its ensemble.")


def calibration_brief(experiment: Experiment) -> Brief:
    """It says how well the counts are followed, and what that implies."""
    scenario, leading = stored_scenarios(experiment)[""], _leading(experiment)
    return Brief(
        [sentences(*how_well_it_fits(experiment)), *_infected(experiment), *_averted(experiment)],
        Picture("brief", partial(_draw_fit, experiment, leading)),
        tr("The band holds 95 % of the ensemble's runs, with count noise."),
        [("", own) for own in policy_in_words(scenario)],
        [("", tr(_NO_COSTS))],
        [*limits_of_a_fit(experiment), *of_the_sample(scenario)],
    )


def how_well_it_fits(experiment: Experiment) -> list[str]:
    """Of a calibration's leading series: where it was fitted, and where it was held out."""
    score = experiment.scores.set_index("series").loc[leading := _leading(experiment)]
    found = [
        tr(
            "{counts}: the fitted model misses the observed counts by about {error}.",
            counts=series_name(leading),
            error=whole_percent(score["error"]),
        )
    ]
    if periods := int(score["held_out_periods"]):
        found.append(
            tr(
                "As a test, the last counts were held out of the fit: {held} of {periods} fell within its "
                "band.",
                held=int(score["held_out_in_band"]),
                periods=periods,
            )
        )
        if score.get("held_out_too_wide"):
            found.append(tr("That band is too wide or too low to be much of a test."))
    return found


def limits_of_a_fit(experiment: Experiment) -> list[str]:
    """Those of a calibration or of a forecast."""
    found = grave_among(experiment.warnings)
    if "levels" not in experiment.tables:
        return [
            *found,
            tr("Only the named settings were fitted, and the intervals take all others to be right."),
        ]
    # untranslated: it is sought in the English
    if any("do not settle" in own for own in experiment.warnings):
        found.append(
            tr(
                "The counts fit many mild infections as well as few severe ones. So the share infected and "
                "the deaths averted are uncertain. A survey of antibodies would settle them."
            )
        )
    return [
        *found,
        tr("The fit has a level of closeness for each week, so a close fit does not prove the model right."),
        tr("The counts are taken as they stand. Late or missing reports make the figures too low."),
    ]


def _leading(experiment: Experiment) -> str:
    return str(experiment.facts.get("leading") or experiment.scores["series"].iloc[0])


def _infected(experiment: Experiment) -> list[str]:
    if "implied" not in experiment.tables:
        return []
    own = at_the_end(experiment.implied).loc["attack_rate"]
    share = roughly(own["median"], own["low"], own["high"], percent)
    return [
        tr("By {date}, {share} of the people had been infected.", date=written_date(own["date"]), share=share)
    ]


def _averted(experiment: Experiment) -> list[str]:
    if "averted" not in experiment.tables:
        return []
    own = experiment.averted.set_index("baseline").loc["without_rules_or_caution"]
    if not own["low"] > 0:
        return [tr("The fit does not show that rules and people's own caution averted any deaths by then.")]
    deaths = roughly(own["median"], own["low"], own["high"])
    return [tr("Rules and people's own caution together had averted {deaths} deaths.", deaths=deaths)]


def _draw_fit(experiment: Experiment, series: str, figure: Figure) -> Figure:
    style.lay_out(figure, 3.3, 8)
    draw_series(figure.subplots(), series, experiment.curves[experiment.curves["series"] == series])
    return figure


def forecast_brief(experiment: Experiment) -> Brief:
    """Or that of a back-test, if it is one."""
    if experiment.facts.get("backtest"):
        return _backtest_brief(experiment)
    scenario, facts = stored_scenarios(experiment)[""], experiment.facts
    since = scenario.day_number(pd.Timestamp(facts["last_date"]).date()) + 1
    ahead = scenario.model_copy(update={"days": since + 7 * facts["weeks"]})
    policies = [(tr("In force") * bool(facts["action"]), sentences(*policy_in_words(ahead, since)))]
    untested = tr("What acting changes follows from the model's assumptions, which the data have not tested.")
    return Brief(
        [*the_coming_weeks(experiment), *_infected(experiment)],
        Picture("brief", partial(draw_forecast, experiment, only=_leading(experiment))),
        tr("The bands hold 50, 80 and 95 % of what may be reported. Brackets hold 95 %."),
        policies + [(tr("The action"), action_in_words(experiment))] * bool(facts["action"]),
        [("", tr(_NO_COSTS))],
        [
            *grave_among(experiment.warnings),
            tr(
                "The data end on {date}. A new variant or rule after that is not foreseen.",
                date=written_date(facts["last_date"]),
            ),
            tr("Back-test such forecasts on your own city before you rely on them."),
            *[untested] * bool(facts["action"]),
            *limits_of_a_fit(experiment)[len(grave_among(experiment.warnings)) :],
            *of_the_sample(scenario),
        ],
    )


def the_coming_weeks(experiment: Experiment) -> list[str]:
    """A forecast's last week of its leading series, and what any action changes."""
    leading, curves = _leading(experiment), experiment.curves
    weeks, name = by_week(experiment.forecast)[TARGETS[leading]], series_name(leading)
    last = curves[(curves["series"] == leading) & ~curves["held_out"]].iloc[-1]
    found = [
        tr(
            "{counts}: {forecast} are forecast for the week to {date}, against {observed} in the last week "
            "of the data.",
            counts=name,
            forecast=roughly(*weeks.iloc[-1][[0.5, 0.025, 0.975]]),
            date=written_date(weeks.index[-1]),
            observed=rounded(round(last["observed"] * 7 / (last["last_day"] - last["first_day"] + 1))),
        )
    ]
    if experiment.facts["action"]:
        own = experiment.effect[experiment.effect["target"] == TARGETS[leading]].iloc[-1]
        found.append(
            tr(
                "That is with the action. Without it, the median forecast for all the weeks to then is "
                "{count}. What the action changes in those: {change}.",
                count=to_two_figures(own["not_acting"]),
                change=change_by_acting(own["median"], own["low"], own["high"]),
            )
        )
    return found


def _backtest_brief(experiment: Experiment) -> Brief:
    scores, scenario = experiment.scores.set_index("model"), stored_scenarios(experiment)[""]
    own, counts = scores.loc["city"], series_name(_leading(experiment))
    if own["relative_wis"] < 1:
        lead = tr("{counts}: past forecasts were better than repeating the last week.", counts=counts)
    else:
        lead = tr("{counts}: past forecasts were no better than repeating the last week.", counts=counts)
    figures = {"own": ratio(own["relative_wis"]), "trend": ratio(scores.loc["trend", "relative_wis"])}
    return Brief(
        [
            lead,
            tr(
                "Their relative score is {own}, and that of a damped trend {trend}. Lower is better, and "
                "repeating scores 1.",
                **figures,
            ),
            tr("Their 95 % band held {share} of the weeks.", share=whole_percent(own["coverage_95"])),
        ],
        Picture("brief", partial(draw_backtest, experiment, only=_leading(experiment))),
        tr("Each line is a forecast's median, with its 95 % band."),
        [("", words) for words in policy_in_words(scenario)],
        limits=[
            *grave_among(experiment.warnings),
            tr(
                "Forecasts scored: {count:,}. Few forecasts give a rough score.",
                count=experiment.facts["origins"],
            ),
            tr(
                "The counts are taken as they stand today. In real time the last weeks are incomplete, "
                "which makes forecasts worse."
            ),
            *of_the_sample(scenario),
        ],
    )
