"""`abm.calibrate`: history matching in waves, and then MCMC on an emulator of the last ones."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from abm.arguments import When, whole_number
from abm.errors import InputError, RunError
from abm.execution.cells import Cell, with_values
from abm.execution.options import require_few_enough
from abm.execution.store import BEST, ENSEMBLE
from abm.experiments.base import ExperimentRunner, scenario_to_run
from abm.experiments.calibration import findings, warnings
from abm.experiments.calibration.noise import Target, share_in_all
from abm.experiments.calibration.observations import Observations, observe
from abm.experiments.calibration.unknowns import Unknowns
from abm.experiments.calibration.virus import replaced_r0, settle_r0
from abm.experiments.result import Experiment
from abm.experiments.warnings import overridden
from abm.kernels.columns import Array
from abm.policy.arguments import threshold
from abm.scenario.files import ScenarioSource, read_scenario, to_short_toml
from abm.scenario.settings import Scenario
from abm.scenario.warnings import scenario_warnings
from abm.tables.cases import READING_OPTIONS, Cases
from abm.tables.table import TableSource

_LOOSENESS = 3
"""A wave is spread wider than the posterior, so that the next emulator is sound all over it."""
_REPLICATES_OF_THE_BEST = _REPLICATES_OF_AN_ENSEMBLE = 20
_DRAWS_KEPT = 2000


def calibrate(
    scenario: ScenarioSource,
    data: TableSource | Cases,
    vary: Mapping[str, Any] | None = None,
    *,
    series: Mapping[str, str] | None = None,
    start: When = None,
    end: When = None,
    noise: float = 0.15,
    waves: int = 5,
    samples: int | None = None,
    members: int = 60,
    **options: Any,
) -> Experiment:
    """Find the values of some settings that observed counts leave plausible, as `abm calibrate` does.

    The tables are `parameters`, `draws`, `curves`, `scores` and `runs`. Its folder holds the scenarios
    `best.toml` and `ensemble.toml`.

    Args:
        scenario: Anything that `load_scenario` takes.
        data: A table as a file or a DataFrame, or what `read_cases` returns.
        vary: By dotted key, "low:high" or "low:high:log". Left out: transmissibility, the first infections
            and each rule's compliance. Also `reported.SERIES.share` and `reported.SERIES.delay_days`.
        series: The column of each series to fit, such as `{"deaths": "fallecidos"}`.
        start, end: The first and last date, or day, to fit. With no end, the last fifth is held out.
        noise: By what share a period's count may stray from the model's, beyond Poisson's noise.
            Daily counts may stray by as much again for days together.
        waves, samples: The rounds of runs, and the runs in each. Left out, `samples` follows from `vary`.
        members: Of the ensemble.
        **options: As in `sweep`, and those of `read_cases`.
    """
    reading = {name: options.pop(name) for name in READING_OPTIONS if name in options}
    base = scenario_to_run(scenario, options)
    if base.ensemble:
        raise InputError("This scenario is an ensemble already. Calibrate one without.")
    observations = observe(data, series, base, start, end, reading)
    unknowns = Unknowns(base, vary, observations.series)
    if not threshold("noise", noise):
        raise InputError("noise is 0, but no model is exact. Give a share like 0.15.")
    size = len(unknowns.ranges)
    terms = (size + 1) * (size + 2) // 2
    samples = whole_number("samples", max(3 * terms, 60) if samples is None else samples, 2 * terms, 100_000)
    waves, members = whole_number("waves", waves, 1, 100), whole_number("members", members, 10, _DRAWS_KEPT)
    require_few_enough(waves * samples, f"{waves} waves of {samples:,} samples")
    fitted_settings = {key: unknowns.ranges[key] for key in unknowns.settings}
    replaced = replaced_r0(base, fitted_settings)
    base, of_r0 = settle_r0(base, fitted_settings)
    periods, target = observations.periods, Target(observations, noise)
    days = int(periods["last_day"].max()) + 1
    whole, short = (read_scenario(base, {"days": own}) for own in (max(base.days, days), days))
    digest = hashlib.sha256(periods.to_csv(lineterminator="\n").encode()).hexdigest()[:8]
    with ExperimentRunner.varying(
        "calibrate", short, unknowns.settings, options, terms={"data": digest}, costs=False
    ) as runner:
        runner.check([unknowns.cell(np.full(size, end)) for end in (0, 1)])
        runner.warn(*overridden(short, unknowns.settings), *_at_any_values(whole, unknowns), *of_r0)
        runner.warn(*warnings.of_sample(observations, base.city.scale))
        if observations.gaps:
            runner.warn(
                f"Periods that lack a day's count are left out: {observations.gaps} over all series. "
                "If a missing day was added to the next, give --gaps added."
            )
        trials = _Trials(runner, unknowns, observations, waves * samples + members + _REPLICATES_OF_THE_BEST)
        draws, best, excess = _match(trials, target, base, noise, waves, samples)
        dying_out = trials.share_that_died_out(waves // 2 * samples, base.city.scale)
        _, of_members = trials.run(draws[:members], range(members))
        _, of_best = trials.run(np.tile(best, (_REPLICATES_OF_THE_BEST, 1)), range(_REPLICATES_OF_THE_BEST))
        curves = findings.curves_of(periods, of_best, of_members, share_in_all(observations, noise), base)
        tables = {
            "parameters": findings.parameters_of(unknowns, draws, best),
            "draws": pd.DataFrame([unknowns.at(own) for own in draws[:_DRAWS_KEPT]])[list(unknowns.ranges)],
            "curves": curves,
            "scores": findings.scores_of(curves),
            "runs": runner.table(trials.wanted),
        }
        ensemble = {
            "ensemble": [unknowns.cell(own) for own in draws[:members]],
            "replicates": _REPLICATES_OF_AN_ENSEMBLE,
        }
        fitted = with_values(whole, unknowns.cell(best))
        found = (
            *replaced,
            *scenario_warnings(fitted),
            *warnings.of_dying_out(dying_out, base),
            *warnings.of_rough_days(target.rough),
            *warnings.of_fit(tables["parameters"], tables["scores"], curves, excess),
        )
        runner.warnings += [own for own in found if own not in runner.warnings]
        texts = {BEST: to_short_toml(fitted), ENSEMBLE: to_short_toml(read_scenario(fitted, ensemble))}
        facts = {"notes": list(observations.notes), "scale": base.city.scale, "excess_variance": excess}
        return runner.finish(trials.wanted, tables, facts, texts)


def _at_any_values(scenario: Scenario, unknowns: Unknowns) -> list[str]:
    """The scenario's warnings that two far points share. Those that depend on the values wait for the fit."""
    points = (np.linspace(first, first + 0.15, len(unknowns.ranges)) for first in (0.2, 0.55))
    one, other = (scenario_warnings(with_values(scenario, unknowns.cell(own))) for own in points)
    return [own for own in one if own in other]


@dataclass
class _Trials:
    """Runs points, and remembers all that it has run."""

    _runner: ExperimentRunner
    unknowns: Unknowns
    observations: Observations
    _to_come: int
    wanted: list[tuple[Cell, list[int]]] = field(default_factory=list)

    def run(self, points: Array, replicates: range) -> tuple[Array, Array]:
        """The points that did not fail, and their expected reports."""
        wanted = [(self.unknowns.cell(point), [own]) for point, own in zip(points, replicates, strict=True)]
        self._runner.check([cell for cell, _ in wanted])
        self._to_come -= len(wanted)
        self._runner.run(wanted, self._to_come)
        self.wanted += wanted
        counts = {
            at: self.observations.of_run(daily, self.unknowns.at(points[at]))
            for at, (cell, (replicate,)) in enumerate(wanted)
            if (daily := self._runner.columns(cell, replicate))
        }
        if len(counts) < 0.8 * len(points):
            raise RunError("More than a fifth of the runs failed.")
        return points[list(counts)], np.array(list(counts.values()))

    def share_that_died_out(self, first: int, scale: int) -> float:
        """Of the runs from this one on, by the last day that is fitted."""
        last_day = int(self.observations.periods.query("not held_out")["last_day"].max())
        runs = (self._runner.columns(cell, replicate) for cell, (replicate,) in self.wanted[first:])
        return float(np.mean([warnings.ended_by_chance(daily, last_day, scale) for daily in runs if daily]))


def _match(
    trials: _Trials, target: Target, scenario: Scenario, noise: float, waves: int, samples: int
) -> tuple[Array, Array, float]:
    """It is repeatable, so after a crash it retraces its steps through the stored runs."""
    from scipy.stats import qmc

    from abm.experiments.calibration.emulator import Emulator, plausible

    points = qmc.LatinHypercube(len(trials.unknowns.ranges), seed=scenario.seed).random(samples)
    done: list[tuple[Array, Array]] = []
    for wave in range(waves):
        first = _DRAWS_KEPT + wave * samples  # Apart from the replicates on which the result is judged.
        done.append(trials.run(points[:samples], range(first, first + samples)))
        points, counts = map(np.concatenate, zip(*done[(wave + 1) // 2 :], strict=True))
        emulator = Emulator(points, target.of(counts), noise)
        # The whole city has less luck than a sample. At first, though, the scatter is mostly misfit.
        luck = (1 / scenario.city.scale + emulator.doubt) ** min(wave / 3, 1)
        if wave < waves - 1:
            points = plausible(emulator, target.observed, luck, _LOOSENESS, wave, target.covariance)[0]
    return plausible(emulator, target.observed, luck, 1, waves, target.covariance)
