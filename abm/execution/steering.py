"""Steers a run along a curve of infections, by choosing each week's level of closeness.

A week is tried, and tried again from a copy with another level if it missed. The levels that are kept repeat
the run exactly when they are given as `fitted.closeness`.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from abm.kernels.columns import ONE_EXPECTED, Array
from abm.model import CityModel, discard
from abm.scenario.fitted import HIGHEST_LEVEL, LOWEST_LEVEL, WEEK_DAYS
from abm.simulation.records import infections_so_far

_TRIES = 5
_CLOSE_ENOUGH, _LONGEST_STEP = 0.06, 1.0
_DOUBT = 0.3
"""About the logarithm of the level that a week needs, before it is tried."""
_VARIANCE_OVER_MEAN = 3
"""Of a week's infections. It is above 1 because of superspreading."""
_LEARNING = 0.5
_INFECTIONS_TO_JUDGE_RISK, _MEMORY, _LONG_MEMORY = 1000, 0.6, 0.9
_FEW = 5


class Course(NamedTuple):
    """What a run is to follow. Lists have a value for each week from day 0, and counts are of the sample.

    Attributes:
        infections: To the last week that is steered.
        risks: The chance of death or admission that each of those infections is taken to have. If the run's
            own are lower, as with vaccines or reinfections, it needs more infections for the same deaths.
        risk_of: "death" or "admission"; or "" to follow the infections, in the proportion that the run had to
            them in the weeks that it kept.
        planned: The logarithms of the levels that are expected to do it, and of those of any later weeks.
        kept: The levels of the first weeks, which are not steered.
        response: Of the logarithm of a week's infections to that of its level.
    """

    infections: list[float]
    risks: list[float]
    risk_of: str
    planned: list[float]
    kept: list[float]
    response: float


def steer(model: CityModel, course: Course) -> tuple[CityModel, dict[str, Array]]:
    """Run it to its end. Gives the model, which may be a copy, and more daily columns."""
    levels, offset, had, expected = list(course.kept), _offset_of_kept(course), 0.0, 0.0
    for week, planned in enumerate(course.planned):
        if week < len(course.kept):
            _run_week(model, levels[week])
        elif week < len(course.infections):
            weight = _INFECTIONS_TO_JUDGE_RISK * course.risks[week] if course.risk_of else _FEW
            as_risky = (had + weight) / (expected + weight)
            model, level = _steer_week(model, planned + offset, course.infections[week] / as_risky, course)
            offset += _LEARNING * (math.log(level) - planned - offset)
            levels.append(level)
        else:
            levels.append(_level(planned + offset))
            _run_week(model, levels[-1])
        if course.risk_of and week < len(course.infections):
            journal, name = model.simulation.journal, f"chances_of_{course.risk_of}"
            chances = journal.on(model.day - 1, name) - journal.on(week * WEEK_DAYS - 1, name)
            had = _MEMORY * had + chances / ONE_EXPECTED
            expected = _MEMORY * expected + _infections_of_week(model, week) * course.risks[week]
        elif 0 < week < len(course.kept):
            had = _LONG_MEMORY * had + course.infections[week]
            expected = _LONG_MEMORY * expected + _infections_of_week(model, week)
    return model, _columns(model, levels)


def _offset_of_kept(course: Course) -> float:
    last = slice(max(len(course.kept) - 3, 1), len(course.kept))
    return float(np.mean(np.log(course.kept[last]) - course.planned[last])) if course.kept[last] else 0.0


def _steer_week(start: CityModel, guess: float, target: float, course: Course) -> tuple[CityModel, float]:
    """Few infections are mostly luck, so they move the level only part of the way."""
    week, slope = start.day // WEEK_DAYS, course.response
    few = _FEW + 2 * WEEK_DAYS * start.current.disease.imports_per_day / start.settings.city.scale
    level = _level(guess)
    for attempt in range(_TRIES):
        model = start.fork() if attempt < _TRIES - 1 else start
        _run_week(model, level)
        found, at = _infections_of_week(model, week), math.log(level)
        miss, luck = (
            math.log((found + few) / (target + few)),
            _VARIANCE_OVER_MEAN / (max(found, target) + few),
        )
        step = -(slope * miss / luck + (at - guess) / _DOUBT**2) / (slope**2 / luck + 1 / _DOUBT**2)
        better = _level(at + min(max(step, -_LONGEST_STEP), _LONGEST_STEP))
        if model is start or abs(math.log(better / level)) < _CLOSE_ENOUGH + math.sqrt(luck) / 2 * attempt:
            break
        discard(model)
        level = better
    if model is not start:
        discard(start)
    return model, level


def _level(logarithm: float) -> float:
    """Rounded, as it will stand in a file."""
    return float(f"{math.exp(min(max(logarithm, math.log(LOWEST_LEVEL)), math.log(HIGHEST_LEVEL))):.3g}")


def _run_week(model: CityModel, level: float) -> None:
    model.simulation.steered_level = level
    for _ in range(min(WEEK_DAYS, model.settings.days - model.day)):
        model.step()


def _infections_of_week(model: CityModel, week: int) -> int:
    """Of the one that was run last."""
    journal = model.simulation.journal
    return infections_so_far(journal, model.day - 1) - infections_so_far(journal, week * WEEK_DAYS - 1)


def _columns(model: CityModel, levels: list[float]) -> dict[str, Any]:
    figures, scale = model.simulation.journal.columns(), model.settings.city.scale
    columns = {
        name: np.diff(figures[name], prepend=0) / ONE_EXPECTED * scale
        for name in ("chances_of_death", "chances_of_admission")
    }
    return columns | {"fitted_closeness": np.repeat(np.array(levels, dtype=float), WEEK_DAYS)[: model.day]}
