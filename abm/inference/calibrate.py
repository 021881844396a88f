"""`abm.calibrate`: reads the data, and chooses between its two methods."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from abm.arguments import When
from abm.errors import InputError
from abm.execution.options import Options
from abm.execution.store import stored_terms
from abm.experiments.base import scenario_to_run
from abm.experiments.result import Experiment
from abm.inference import attribution, findings, fit_warnings
from abm.inference.fit_tables import of_scores, scores_of
from abm.inference.fitting import Effort, fit_ensemble
from abm.inference.hindsight import unfitted
from abm.inference.history_matching.matching import match_history
from abm.inference.observations import Observations, observe
from abm.inference.runs import CASE, WEEKS_AHEAD, Runs, scenario_to_fit
from abm.inference.serosurveys import Serosurvey, Serosurveys, read_serosurveys
from abm.scenario.files import ScenarioSource
from abm.scenario.fitted import WEEK_DAYS
from abm.scenario.settings import Scenario
from abm.tables.cases import READING_OPTIONS, Cases
from abm.tables.table import TableSource
from abm.translation import msg


def calibrate(
    scenario: ScenarioSource,
    data: TableSource | Cases,
    vary: Mapping[str, Any] | None = None,
    *,
    series: Mapping[str, str] | None = None,
    serosurveys: Serosurveys = None,
    start: When = None,
    end: When = None,
    noise: float = 0.15,
    waves: int = 5,
    samples: int | None = None,
    members: int = 60,
    **options: Any,
) -> Experiment:
    """Find the cities that could have given the observed counts, as `abm calibrate` does.

    The tables are `implied`, `parameters`, `draws`, `curves`, `scores` and `runs`; with no `vary` also
    `levels`, `averted` and `rules`. Its folder holds the scenarios `best.toml` and `ensemble.toml`.

    Args:
        scenario: Anything that `load_scenario` takes. One that was calibrated before is fitted afresh.
        data: A table as a file or a DataFrame, or what `read_cases` returns.
        vary: Left out, a weekly level of closeness is fitted, and the severity is kept uncertain. To fit only
            certain settings: by dotted key, "low:high" or "low:high:log". Also `reported.SERIES.share` and
            `reported.SERIES.delay_days`.
        series: The column of each series to fit, such as `{"deaths": "fallecidos"}`.
        serosurveys: By date, the share with antibodies, or that and its 95 % interval:
            `{"2020-05-01": (0.07, 0.05, 0.09)}`.
        start, end: The first and last date, or day, to fit. With no end, the last fifth is held out.
        noise: By what share a period's count may stray from the model's, beyond Poisson's noise. With no
            `vary` it is a first guess, which the data correct.
        waves, samples: The rounds of trial runs, and the runs in each. Left out, `samples` is chosen for you.
        members: Of the ensemble.
        **options: As in `sweep`, and those of `read_cases`.
    """
    reading = {name: options.pop(name) for name in READING_OPTIONS if name in options}
    given = scenario_to_run(scenario, options)
    by_levels = not vary and given.disease.recovery and not _holds_named_settings(Options.of(options))
    observations = observe(data, series, given, start, end, reading, by_week=by_levels)
    surveys = read_serosurveys(serosurveys, given)
    reach = observations.last_day + (WEEKS_AHEAD - 1) * WEEK_DAYS
    if late := [own for own in surveys if own.day > reach]:
        raise InputError(
            msg(
                "The serosurvey of {date} is long after the last count that is fitted, on {last}. Leave it "
                "out, or fit later counts with --to.",
                date=given.date_of(late[0].day),
                last=given.date_of(observations.last_day),
            )
        )
    if by_levels and observations.are_weekly_events:
        base, notes = scenario_to_fit(given)
        effort = Effort.of(base, noise, waves, samples, members)
        return _fit_levels(base, given, observations, surveys, effort, notes, options)
    # With `vary`, what an earlier fit found for the other settings stays.
    base = unfitted(given, keep_values=bool(vary))
    return match_history(base, observations, surveys, vary, noise, waves, samples, members, options)


def _holds_named_settings(options: Options) -> bool:
    """Whether the folder has runs of the other method, which the same command is to go on with."""
    if options.out is None or options.overwrite:
        return False
    return stored_terms(Path(options.out).expanduser(), "calibrate").get("varied", [CASE]) != [CASE]


def _fit_levels(
    scenario: Scenario,
    given: Scenario,
    observations: Observations,
    surveys: list[Serosurvey],
    effort: Effort,
    notes: list[str],
    options: Mapping[str, Any],
) -> Experiment:
    terms = {
        "data": observations.digest,
        "serosurveys": [list(own) for own in surveys],
        "noise": effort.noise,
    }
    runs = Runs("calibrate", scenario, terms, options)
    with runs.runner as runner:
        runs.warn_of_input(observations, given)
        runs.to_come = effort.runs + len(attribution.BASELINES) * effort.members
        ensemble = fit_ensemble(runs, observations.periods, surveys, effort)
        runs.list_members(ensemble.members)
        curves, draws = findings.curves_of(ensemble, observations), findings.draws_of(ensemble)
        tables = {
            "implied": findings.implied_by(ensemble),
            "averted": attribution.averted_table(runs, ensemble),
            "rules": attribution.rules_table(ensemble, effort.noise),
            "levels": findings.levels_of(ensemble),
            "parameters": findings.parameters_of(ensemble, draws),
            "draws": draws,
            "curves": curves,
            "scores": scores_of(curves),
        }
        runner.warn_with_results(
            *fit_warnings.warnings_of(ensemble, tables["implied"], curves),
            *attribution.of_rules(tables["rules"]),
            *attribution.of_baselines(tables["averted"]),
            *of_scores(tables["scores"], curves),
        )
        facts = findings.facts_of(ensemble, [*observations.notes, *notes])
        facts["serosurveys"] = [[str(scenario.date_of(own.day)), own.share] for own in surveys]
        return runs.finish(tables, facts, findings.texts_of(ensemble))
