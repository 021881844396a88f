"""`abm.forecast`: fits or extends an ensemble, and runs it some weeks past the data."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from abm.arguments import When, whole_number
from abm.errors import InputError
from abm.execution.cells import as_json, with_values
from abm.execution.options import Options
from abm.execution.store import ACTING, STARTED_FROM
from abm.experiments.base import scenario_to_run
from abm.experiments.result import Experiment
from abm.inference import actions, findings, fit_warnings, hub_format, stored_fits
from abm.inference import backtest as backtests
from abm.inference.ensemble import Ensemble
from abm.inference.fit_tables import of_scores, scores_of, with_dates
from abm.inference.fitting import Effort, fit_ensemble
from abm.inference.members import IMPORTS
from abm.inference.observations import Observations, observe
from abm.inference.runs import CASE, WEEKS_AHEAD, Runs, scenario_to_fit
from abm.inference.series_names import named
from abm.inference.serosurveys import Serosurvey, Serosurveys, read_serosurveys
from abm.scenario.files import ScenarioSource, to_short_toml
from abm.scenario.fitted import WEEK_DAYS
from abm.scenario.settings import Scenario
from abm.tables.cases import READING_OPTIONS, Cases
from abm.tables.table import TableSource
from abm.translation import Message, in_words, joined, msg

_USUAL_MEMBERS = 60


def forecast(
    scenario: ScenarioSource,
    data: TableSource | Cases,
    act: Mapping[str, Any] | None = None,
    *,
    weeks: int = 4,
    backtest: bool = False,
    every: int = 4,
    series: Mapping[str, str] | None = None,
    serosurveys: Serosurveys = None,
    start: When = None,
    end: When = None,
    noise: float = 0.15,
    waves: int = 5,
    samples: int | None = None,
    members: int | None = None,
    **options: Any,
) -> Experiment:
    """Forecast deaths, admissions and cases for the weeks after the data, as `abm forecast` does.

    The tables are `forecast`, `curves`, `implied`, `levels` and `runs`; with `act` also `not_acting` and
    `effect`. Its folder holds `best.toml` and `ensemble.toml`, fitted to all the data, and with `act` the
    scenario `acting.toml`. A back-test has `forecast`, `scores`, `scores_by_horizon`, `scored`, `curves`
    and `runs`.

    Args:
        scenario: Anything that `load_scenario` takes. The ensemble of a calibration or a forecast is
            extended, which is quicker than a new fit. So is that of an earlier forecast in `out`.
        data: As in `calibrate`. All of it is fitted, up to any `end`.
        act: Settings by dotted key, which hold from the day after the data. `forecast` is then with them.
        weeks: From 1 to 8.
        backtest: Forecast from days in the past instead, `every` so many weeks, and score that.
        series, serosurveys, start, end, noise, waves, samples: As in `calibrate`.
        members: Left out, those of the stored ensemble, or 60.
        **options: As in `sweep`, and those of `read_cases`.
    """
    reading = {name: options.pop(name) for name in READING_OPTIONS if name in options}
    weeks, every = whole_number("weeks", weeks, 1, WEEKS_AHEAD), whole_number("every", every, 1, 52)
    if act and backtest:
        raise InputError(
            msg("A back-test scores what really happened, so it takes no action. Leave one out.")
        )
    given = scenario_to_run(scenario, options)
    observations = observe(data, series, given, start, end, reading, by_week=True, hold_out=False)
    if not observations.are_weekly_events:
        raise InputError(
            msg(
                "A forecast needs at least four weeks of new deaths, admissions or cases, and no other "
                "series."
            )
        )
    base, notes = scenario_to_fit(given)
    surveys = read_serosurveys(serosurveys, given)
    if late := [base.date_of(own.day) for own in surveys if own.day > observations.last_day]:
        notes.append(
            msg(
                "Serosurveys after the last count are left out: {dates}.",
                dates=joined(", ", map(Message, late)),
            )
        )
    surveys = [own for own in surveys if own.day <= observations.last_day]
    usual = len(given.ensemble) if stored_fits.stored_in(given)[0] and not backtest else _USUAL_MEMBERS
    effort = Effort.of(base, noise, waves, samples, usual if members is None else members)
    terms = {"noise": effort.noise, "data": observations.digest if backtest else "any"}
    runs = Runs("forecast", base, terms, options)
    with runs.runner as runner:
        runs.warn_of_input(observations, given)
        if backtest:
            tables, facts = backtests.walk_forward(runs, observations, surveys, effort, weeks, every)
            runner.warnings += backtests.warnings_of(tables["scores"], facts["origins"], bool(base.variants))
            tables["curves"] = with_dates(observations.periods, base)
            return runs.finish(tables, facts | {"notes": [*observations.notes, *notes]})
        return _from_today(
            runs, given, observations, surveys, effort, act or {}, weeks, notes, Options.of(options)
        )


def _from_today(
    runs: Runs,
    given: Scenario,
    observations: Observations,
    surveys: list[Serosurvey],
    effort: Effort,
    act: Mapping[str, Any],
    weeks: int,
    notes: list[str],
    options: Options,
) -> Experiment:
    scenario, runner, last_day = runs.scenario, runs.runner, observations.last_day
    action, days = actions.dated_action(act, scenario, last_day + 1), last_day + 1 + weeks * WEEK_DAYS
    runner.warn(*(own for own in actions.warnings_of(action, scenario, days) if IMPORTS not in own))
    source, earlier = stored_fits.earlier_work(given, options, last_day)
    surveys, of_surveys = stored_fits.with_its_surveys(source, surveys, last_day)
    stored, of_stored = stored_fits.stored_in(source, effort.members)
    runs.to_come = effort.samples + effort.members if stored else effort.runs
    runs.to_come += effort.members * bool(action)
    ensemble = fit_ensemble(runs, observations.periods, surveys, effort, stored)
    for cause in fit_warnings.out_of_reach(ensemble):
        raise InputError(cause + " " + msg("A forecast would be far too low, so none is made."))
    runs.list_members(ensemble.members)
    by_member = [actions.for_member(action, own.values, scenario) for own in ensemble.members]
    tables = _coming_weeks(runs, ensemble, by_member, weeks) | earlier
    curves, implied = findings.curves_of(ensemble, observations), findings.implied_by(ensemble)
    tables |= {"curves": curves, "implied": implied, "levels": findings.levels_of(ensemble)}
    fitted = curves[~curves["held_out"]]
    runner.warn_with_results(
        *fit_warnings.warnings_of(ensemble, implied, curves),
        *_of_series_without_data(ensemble),
        *of_scores(scores_of(fitted), fitted),
    )
    if stored:
        whose = msg("The stored fit") if source is given else msg("This folder's fit")
        until = scenario.date_of(stored.last_day)
        of_stored = [
            msg("{fit} to {date} was extended.", fit=whose, date=until)
            if ensemble.is_extension
            else msg(
                "{fit} to {date} was not used, since {reason}.",
                fit=whose,
                date=until,
                reason=ensemble.refitted,
            )
        ]
    notes = [*notes, *of_surveys, *of_stored, *actions.notes_on(action, ensemble.members[0].values, scenario)]
    facts = findings.facts_of(ensemble, [*observations.notes, *notes]) | {
        "weeks": weeks,
        "extended": ensemble.is_extension,
        "action": {key: as_json(own).strip('"') for key, own in act.items()},
        stored_fits.GIVEN_FIT: stored_fits.digest_of(given),
    }
    texts = findings.texts_of(ensemble) | ({} if source is given else {STARTED_FROM: to_short_toml(source)})
    if action:
        texts[ACTING] = to_short_toml(_acting(ensemble, by_member, days))
    return runs.finish(tables, facts, texts)


def _acting(ensemble: Ensemble, by_member: list[dict[str, Any]], days: int) -> Scenario:
    whole = with_values(ensemble.whole_scenario, {**by_member[0], "days": days})
    differing = [key for key, value in by_member[0].items() if any(own[key] != value for own in by_member)]
    members = [
        member | {key: own[key] for key in differing}
        for member, own in zip(whole.ensemble, by_member, strict=True)
    ]
    return with_values(whole, {"ensemble": members})


def _coming_weeks(
    runs: Runs, ensemble: Ensemble, by_member: list[dict[str, Any]], weeks: int
) -> dict[str, pd.DataFrame]:
    def table(ahead: Mapping[str, Any]) -> pd.DataFrame:
        return hub_format.hub_table(hub_format.quantiles_of(ensemble, ahead, weeks), ensemble)

    as_it_is = hub_format.weeks_ahead(ensemble)
    if not by_member[0]:
        return {"forecast": table(as_it_is)}
    cells = [
        {CASE: "acting", **own.settings, "days": own.cell["days"], **action}
        for own, action in zip(ensemble.members, by_member, strict=True)
    ]
    acting = hub_format.weeks_ahead(ensemble, runs.run(cells, listed=True))
    tables = {"forecast": table(acting), "not_acting": table(as_it_is)}
    dates = tables["forecast"]["target_end_date"].unique().tolist()
    before, after = (hub_format.by_target(own, ensemble) for own in (as_it_is, acting))
    return tables | {"effect": actions.effect_table(before, after, dates)}


def _of_series_without_data(ensemble: Ensemble) -> list[str]:
    lacking = [named(own) for own in ("deaths", "admissions") if own not in ensemble.noise]
    return [
        *[
            msg(
                "The data have no {series}, so that forecast rests on the scenario's severity and is wide.",
                series=in_words(lacking, alternatives=True),
            )
        ]
        * bool(lacking),
        *[
            msg(
                "The data have no cases, so the forecast gives everyone who falls ill, whether or not they "
                "are reported."
            )
        ]
        * ("cases" not in ensemble.noise),
    ]
