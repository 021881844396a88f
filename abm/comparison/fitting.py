"""`abm.fit`."""

import inspect
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from abm.arguments import When, whole_number
from abm.comparison.choices import Choices, settle_parameters, settle_weights
from abm.comparison.city import true_rates
from abm.comparison.data import Data
from abm.comparison.describe import curves_of, estimates_of
from abm.comparison.equations import EquationModel, Preset
from abm.comparison.errors import relative_error
from abm.comparison.findings import findings, listed
from abm.comparison.forecasts import back_test, origins_of
from abm.comparison.models import MODELS, ModelSource, equations
from abm.comparison.parameters import Parameter
from abm.comparison.problem import FAILED, Problem
from abm.comparison.ranking import ranked
from abm.comparison.result import Fit
from abm.comparison.search import METHODS, Effort, Found, search
from abm.comparison.sources import FitSource, Source, only_zeros, open_source
from abm.comparison.uncertainty import spread_at
from abm.errors import FitError, InputError, suggest
from abm.tables.cases import READING_OPTIONS
from abm.translation import joined, msg


def fit(
    source: FitSource,
    model: ModelSource | Sequence[ModelSource] = "sair",
    *,
    series: Mapping[str, str] | None = None,
    population: float | None = None,
    start: When = None,
    end: When = None,
    preset: Preset = None,
    free: Collection[str] | None = None,
    fixed: Mapping[str, Any] | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    weights: Mapping[str, float] | None = None,
    method: str = "least-squares",
    starts: int | None = None,
    seed: int = 0,
    max_seconds: float = 120,
    horizon: int = 0,
    backtests: int = 5,
    progress: Callable[[str], object] = lambda text: None,
    **reading: Any,
) -> Fit:
    """Fit an equation model to a run of the city or to a table of cases, as `abm fit` does.

    Args:
        source: `Results`, a run folder, a table as a file or a DataFrame, or what `read_cases` returns.
        model: A name or an `EquationModel`. "all", or a list, ranks several and returns the best.
        series: The column of each series to fit, such as `{"active": "casos_activos"}`.
        population: The people that a table's cases come from.
        start, end: The first and last date, or day number, to fit.
        preset: Start from these values, with the paper's bounds: a name, or another fit's `parameters`.
        free: Fit only these parameters. With none, the values are only compared with the data.
        fixed: Hold these at a value, or with None where they are.
        bounds: Fit these between a low and a high value.
        weights: Of series. Each is 1 if left out.
        method: least-squares, annealing or evolution.
        starts: Of least squares: the model's own, and then random ones from `seed`.
        max_seconds: After this a search returns the best that it has, and says so.
        horizon: Days to forecast.
        backtests: How many earlier forecasts of that length to score.
        progress: Called with a few words as each part of the work begins.
        **reading: The options of `read_cases`, such as `where` and `date_order`.

    Raises:
        InputError: If the input is faulty or the fit fails, with the cause.
    """
    if unknown := [name for name in reading if name not in READING_OPTIONS]:
        raise InputError(
            msg("fit has no option {option}.", option=unknown[0])
            + " "
            + suggest(unknown[0], [*inspect.signature(fit).parameters, *READING_OPTIONS])
        )
    if method not in METHODS:
        raise InputError(
            msg("There is no method {method!r}.", method=method) + " " + suggest(method, METHODS)
        )
    for name, given in (("fixed", fixed), ("bounds", bounds), ("weights", weights)):
        if not isinstance(given, Mapping | None):
            raise InputError(
                msg("{name} is {value!r}, but it must be a dictionary by name.", name=name, value=given)
            )
    if population is not None:
        population = Parameter(1, limits=(1, 1e10)).checked(msg("The population"), population)
    effort = Effort(
        method,
        None if starts is None else whole_number("starts", starts, 1, 1000),
        whole_number("seed", seed, 0, 2**63 - 1),
        Parameter(1).checked("max_seconds", max_seconds),
    )
    horizon = whole_number("horizon", horizon, 0, 3650)
    backtests = whole_number("backtests", backtests, 0, 200)
    choices = Choices(
        preset, [free] if isinstance(free, str) else free, fixed or {}, bounds or {}, weights or {}
    )
    names = list(MODELS) if model == "all" else model if isinstance(model, list | tuple) else [model]
    models = [equations(name) for name in names]  # type: ignore[arg-type]
    if not models or len({own.name for own in models}) < len(models):
        raise InputError(msg("Give at least one model, and each only once."))
    if len(models) > 1 and (preset or free is not None or fixed or bounds or weights):
        raise InputError(
            msg("A preset, free or fixed parameters, bounds and weights belong to one model. Fit it alone.")
        )
    opened = open_source(source, series, population, start, end, reading)
    if 0 < horizon < opened.step_days:
        raise InputError(
            msg(
                "horizon is {horizon}, but it counts days, and the rows are {days} days apart.",
                horizon=horizon,
                days=opened.step_days,
            )
        )
    city = cache(lambda: true_rates(opened) if opened.run else {})

    def fit_one(own: EquationModel) -> Fit:
        return _fit(own, opened, choices, effort, horizon, backtests, city, progress)

    return fit_one(models[0]) if len(models) == 1 else ranked(models, fit_one)


def _solve(model: EquationModel, data: Data, choices: Choices, effort: Effort) -> tuple[Problem, Found]:
    if empty := [name for name in data.fitted if not data.series[name].fillna(0).any()]:
        if len(empty) == len(data.fitted):
            raise FitError(only_zeros(listed(empty), len(empty)))
        data = replace(data, fitted=tuple(name for name in data.fitted if name not in empty))
        choices = replace(choices, weights={k: v for k, v in choices.weights.items() if k not in empty})
    problem = Problem(model, data, settle_parameters(model, data, choices), settle_weights(data, choices))
    if problem.size < len(problem.free):
        raise FitError(
            msg(
                "There are {observations:,} observations for the {parameters} free parameters of "
                "{model}. Fit more days or a simpler model, or name fewer with --free.",
                observations=problem.size,
                parameters=len(problem.free),
                model=model.name,
            )
        )
    found = search(problem, effort)
    if problem.residuals(found.point[None])[0, 0] == FAILED:
        model.require_finite(model.solve(problem.columns(found.point[None]), data.last_day + 1, 1e-7)[0])
        raise FitError(
            msg(
                "Wherever it was tried, {model} is thousands of times too high. Check the fixed values "
                "and the bounds.",
                model=model.name,
            )
        )
    return problem, found


def _fit(
    model: EquationModel,
    source: Source,
    choices: Choices,
    effort: Effort,
    horizon: int,
    backtests: int,
    city: Callable[[], dict[str, float]],
    progress: Callable[[str], object],
) -> Fit:
    whole = source.data_for(model)

    @cache
    def fit_until(day: int) -> tuple[Problem, Found]:
        if day < source.last_day:
            progress(msg("Fitting {model} until day {day}", model=model.name, day=source.first_day + day))
        else:
            progress(msg("Fitting {model}", model=model.name))
        return _solve(model, whole.until(day), choices, effort)

    problem, (point, cut_short) = fit_until(source.last_day)
    spread, p = spread_at(problem, point), problem.namespace(point)
    curves = curves_of(problem, point, spread, source, whole, horizon)
    past = curves[~curves["forecast"] & (curves["series"] != "rt")]
    errors = {
        str(name): relative_error(*own[["observed", "fitted"]].to_numpy().T)
        for name, own in past.groupby("series", sort=False)
    }
    backtest = None
    if horizon:
        origins = origins_of(whole, source.last_day, horizon, backtests)
        backtest = back_test(whole, origins, horizon, fit_until)
        backtest.insert(1, "date", source.dates_of(backtest["origin"]))
        backtest["origin"] += source.first_day
    result = Fit(
        model=model.name,
        source=source.name,
        parameters={name: own.shown(getattr(p, name)) for name, own in problem.parameters.items()},
        errors={name: errors[name] for name in problem.observed},
        checks={
            name: error
            for name, error in errors.items()
            if name not in problem.observed and not np.isnan(error)
        },
        estimates=estimates_of(problem, point, spread, city()),
        curves=curves,
        details=model.details(p),
        backtest=backtest,
        horizon=horizon,
        notes=(*source.notes, *_notes(model, source, whole, choices)),
    )
    stopped = cut_short * [
        msg(
            "The search was stopped after {seconds:g} seconds, so a better fit may exist.",
            seconds=effort.max_seconds,
        )
    ]
    return replace(result, findings=(*stopped, *findings(result, source, city()), *model.remarks(p)))


def _notes(model: EquationModel, source: Source, data: Data, choices: Choices) -> list[str]:
    notes: list[str] = []
    if source.run:
        columns = source.columns_for(model)
        parts = [
            msg("{series} is {columns}", series=name, columns=source.in_words(columns[name]))
            for name in data.fitted
        ]
        notes.append(msg("In {model}, {definitions}.", model=model.name, definitions=joined("; ", parts)))
    if model.has_people and data.population is None and "N" not in choices.fixed:
        notes.append(
            msg(
                "The population is the preset's, {population:,.0f}. For another, give --population.",
                population=model.values(choices.preset).N,
            )
        )
    if data.unused and (source.run or choices.preset is None):
        held = {"model": model.name, "states": listed(sorted(data.unused))}
        if source.run:
            notes.append(msg("{model} holds {states} at zero, since the run has nobody there.", **held))
        else:
            notes.append(msg("{model} holds {states} at zero, since no series tells of it.", **held))
    if left_out := [name for name in source.asked if name not in data.fitted]:
        notes.append(msg("{model} cannot also fit {series}.", model=model.name, series=listed(left_out)))
    return notes
