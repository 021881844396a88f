"""History matching in waves, and then MCMC on an emulator of the last ones."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from abm.arguments import whole_number
from abm.errors import RunError
from abm.execution.cells import Cell, with_values
from abm.execution.options import require_few_enough
from abm.execution.store import BEST, ENSEMBLE
from abm.experiments.base import ExperimentRunner
from abm.experiments.result import Experiment
from abm.experiments.warnings import overridden
from abm.inference import implied
from abm.inference.fit_tables import scores_of
from abm.inference.history_matching import findings, warnings
from abm.inference.history_matching.noise import Target, share_in_all
from abm.inference.history_matching.unknowns import Unknowns
from abm.inference.observations import Observations, checked_noise
from abm.inference.serosurveys import Serosurvey
from abm.inference.virus import replaced_r0, settle_r0
from abm.kernels.columns import Array
from abm.results.outcomes import expected_or_counted
from abm.scenario.files import read_scenario, to_short_toml
from abm.scenario.settings import Scenario
from abm.scenario.warnings import scenario_warnings
from abm.translation import msg

_LOOSENESS = 3
"""A wave is spread wider than the posterior, so that the next emulator is sound all over it."""
_REPLICATES_OF_THE_BEST = _REPLICATES_OF_AN_ENSEMBLE = 20
_DRAWS_KEPT = 2000


def match_history(
    base: Scenario,
    observations: Observations,
    surveys: Sequence[Serosurvey],
    vary: Mapping[str, Any] | None,
    noise: float,
    waves: int,
    samples: int | None,
    members: int,
    options: Mapping[str, Any],
) -> Experiment:
    """The arguments are those of `abm.calibrate`, with its data read."""
    unknowns = Unknowns(base, vary, observations.series)
    noise = checked_noise(noise)
    size = len(unknowns.ranges)
    terms = (size + 1) * (size + 2) // 2
    samples = whole_number("samples", max(3 * terms, 60) if samples is None else samples, 2 * terms, 100_000)
    waves, members = whole_number("waves", waves, 1, 100), whole_number("members", members, 10, _DRAWS_KEPT)
    require_few_enough(
        waves * samples, msg("{waves} waves of {samples:,} samples", waves=waves, samples=samples)
    )
    fitted_settings = {key: unknowns.ranges[key] for key in unknowns.settings}
    replaced = replaced_r0(base, fitted_settings)
    base, of_r0 = settle_r0(base, fitted_settings)
    periods, target = observations.periods, Target(observations, noise, surveys, base.city.population)
    days = max(int(periods["last_day"].max()), *(own.day for own in surveys), 0) + 1
    whole, short = (read_scenario(base, {"days": own}) for own in (max(base.days, days), days))
    terms_of_data: dict[str, Any] = {"data": observations.digest}
    terms_of_data |= {"serosurveys": [list(own) for own in surveys]} if surveys else {}
    with ExperimentRunner.varying(
        "calibrate", short, unknowns.settings, options, terms=terms_of_data, costs=False
    ) as runner:
        runner.check([unknowns.cell(np.full(size, end)) for end in (0, 1)])
        runner.warn(*overridden(short, unknowns.settings), *_at_any_values(whole, unknowns), *of_r0)
        runner.warn(*warnings.of_sample(observations, base.city.scale))
        runner.warn(*observations.warnings)
        trials = _Trials(
            runner,
            short,
            unknowns,
            observations,
            surveys,
            waves * samples + members + _REPLICATES_OF_THE_BEST,
        )
        draws, best, excess = _match(trials, target, base, noise, waves, samples)
        dying_out = trials.share_that_died_out(waves // 2 * samples, base.city.scale)
        _, of_members = trials.run(draws[:members], range(members))
        _, of_best = trials.run(np.tile(best, (_REPLICATES_OF_THE_BEST, 1)), range(_REPLICATES_OF_THE_BEST))
        of_best, of_members = (own[:, : len(periods)] for own in (of_best, of_members))
        cells = [unknowns.cell(own) for own in draws[:members]]
        runs = [(cell, daily) for at, cell in enumerate(cells) if (daily := runner.columns(cell, at))]
        dailies = [own | expected_or_counted(own) for _, own in runs]
        diseases = [with_values(short, cell).disease for cell, _ in runs]
        curves = findings.curves_of(periods, of_best, of_members, share_in_all(observations, noise), base)
        tables = {
            "implied": implied.implied_table(dailies, diseases, base, observations.last_day),
            "parameters": findings.parameters_of(unknowns, draws, best),
            "draws": pd.DataFrame([unknowns.at(own) for own in draws[:_DRAWS_KEPT]])[list(unknowns.ranges)],
            "curves": curves,
            "scores": scores_of(curves),
            "runs": runner.table(trials.wanted),
        }
        ensemble = {
            "ensemble": cells,
            "replicates": _REPLICATES_OF_AN_ENSEMBLE,
        }
        fitted = with_values(whole, unknowns.cell(best))
        runner.warn_with_results(
            *replaced,
            *scenario_warnings(fitted),
            *implied.of_fixed_severity(list(unknowns.ranges), bool(surveys)),
            *implied.of_surveys(surveys, implied.with_antibodies(dailies, short), base),
            *warnings.of_dying_out(dying_out, base),
            *warnings.of_rough_days(target.rough),
            *warnings.of_fit(tables["parameters"], tables["scores"], curves, excess),
        )
        fitted = with_values(fitted, {"fitted.last_day": base.date_of(observations.last_day)})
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
    _scenario: Scenario
    unknowns: Unknowns
    observations: Observations
    _surveys: Sequence[Serosurvey]
    _to_come: int
    wanted: list[tuple[Cell, list[int]]] = field(default_factory=list)

    def run(self, points: Array, replicates: range) -> tuple[Array, Array]:
        """The points that did not fail, and their expected reports and then serosurveys."""
        wanted = [(self.unknowns.cell(point), [own]) for point, own in zip(points, replicates, strict=True)]
        self._runner.check([cell for cell, _ in wanted])
        self._to_come -= len(wanted)
        self._runner.run(wanted, self._to_come)
        self.wanted += wanted
        counts = {
            at: np.append(
                self.observations.of_run(daily, self.unknowns.at(points[at])), self._surveyed(daily)
            )
            for at, (cell, (replicate,)) in enumerate(wanted)
            if (daily := self._runner.columns(cell, replicate))
        }
        if len(counts) < 0.8 * len(points):
            raise RunError(msg("More than a fifth of the runs failed."))
        return points[list(counts)], np.array(list(counts.values()))

    def _surveyed(self, daily: Mapping[str, Array]) -> list[Array]:
        people = self._scenario.city.population
        return [
            own.expected(implied.with_antibodies([daily], self._scenario)[0])[0] * people
            for own in self._surveys
        ]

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

    from abm.inference.history_matching.emulator import Emulator, plausible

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
