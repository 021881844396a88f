"""`abm.sweep`."""

import itertools
import math
import warnings
from collections.abc import Mapping
from typing import Any

from abm.arguments import whole_number
from abm.errors import InputError, suggest
from abm.execution.cells import Cell, as_json, described
from abm.execution.options import replicates_of, require_few_enough
from abm.experiments.base import ExperimentRunner, best_of_a_fit, scenario_to_run
from abm.experiments.precision import LEAST_REPLICATES, next_replicates, widest
from abm.experiments.result import Experiment
from abm.experiments.statistics import cases_of, known_outcome, summarize, warnings_of_runs
from abm.experiments.values import Range, Values, read_vary
from abm.experiments.warnings import OWN_CITIES, redraws_the_city, unevenly_crossed
from abm.scenario.files import ScenarioSource
from abm.scenario.settings import MAX_RUNS
from abm.translation import msg

DESIGNS = ("lhs", "sobol")
_PEAKS_JUMP = msg(
    "Where there are two waves of about one height, the peak can jump between them, so its intervals may be "
    "too narrow."
)


def sweep(
    scenario: ScenarioSource,
    vary: Mapping[str, Any],
    replicates: int | None = None,
    *,
    samples: int | None = None,
    design: str = "lhs",
    outcome: str = "infections",
    precision: float | str | None = None,
    max_replicates: int = 200,
    **options: Any,
) -> Experiment:
    """Run every combination of some settings' values, as `abm sweep` does.

    The tables are `runs` and `summary`.

    Args:
        scenario: Anything that `load_scenario` takes.
        vary: By dotted key, a list of values; or "low:high:step"; or "low:high" or "low:high:log" to sample.
        replicates: Of each combination. Left out: 5, or the scenario's own if it has several.
        samples, design: How many points to take from the ranges: by Latin hypercube, or by "sobol".
        outcome: The one that `precision` applies to, and that the report shows first.
        precision: Add replicates until its 95 % interval is at most this wide; or "5%" of its mean.
        max_replicates: The most that `precision` may take.
        **options: `out`, `overwrite`, `workers`, `scheduler`, `setup` and `progress`.
    """
    base, values = scenario_to_run(scenario, options), read_vary(vary)
    base, of_fit = (
        (base, []) if precision is None else best_of_a_fit(base, msg("precision cannot narrow its range"))
    )
    outcome, replicates = known_outcome(outcome, base, values), replicates_of(base, replicates, usual=5)
    most = replicates
    if precision is not None and base.has_members:
        raise InputError(msg("More replicates do not narrow an ensemble's interval. Leave precision out."))
    if precision is not None:
        replicates = max(replicates, LEAST_REPLICATES)
        most = whole_number("max_replicates", max_replicates, replicates, MAX_RUNS)
        widest(precision, 1.0)
    cells = _cells(values, samples, design, base.seed, most)
    with ExperimentRunner.varying("sweep", base, values, options) as runner:
        runner.warn(*of_fit)
        runner.check_design(cells)
        counts = [replicates] * len(cells)
        runner.run([(cell, range(replicates)) for cell in cells])
        while precision is not None:
            wanted = [(cell, range(count)) for cell, count in zip(cells, counts, strict=True)]
            runs = runner.table(wanted)
            cases = zip(runs.index.unique(), cases_of(runs), strict=True)
            needed = {at: need for at, case in cases if (need := next_replicates(case, outcome, precision))}
            more = {at: min(need, most) for at, need in needed.items() if counts[at] < most}
            if not more:
                runner.warnings += [
                    msg(
                        "In {count:,} of {total:,} combinations the interval of {outcome} is not surely "
                        "within {precision} after {most:,} replicates. Raise max_replicates.",
                        count=len(needed),
                        total=len(cells),
                        outcome=outcome,
                        precision=precision,
                        most=most,
                    )
                ] * bool(needed)
                break
            counts = [max(more.get(at, 0), count + (at in more)) for at, count in enumerate(counts)]
            runner.run([(cells[at], range(counts[at])) for at in more])
        stored = runner.stored()
        runs = runner.table(stored)
        found = cases_of(runs, runner.of_ensemble)
        summary = summarize(runs, list(values), found)
        names = (described(stored[at][0]) for at in summary.index)
        runner.warnings += warnings_of_runs(names, found, msg("combinations"))
        runner.warnings += [_PEAKS_JUMP] * (outcome == "peak_day")
        runner.warnings += [OWN_CITIES] * redraws_the_city(values)
        if len(stored) > len(cells) and len(values) > 2:
            runner.warnings += unevenly_crossed(summary, list(values))
        sampled = [key for key, own in values.items() if isinstance(own, Range)]
        facts = {"outcome": outcome, "sampled": sampled}
        return runner.finish(stored, {"runs": runs, "summary": summary}, facts)


def _cells(
    values: dict[str, Values], samples: int | None, design: str, seed: int, replicates: int
) -> list[Cell]:
    """Every combination of the lists, at each sampled point of the ranges."""
    ranges = {key: own for key, own in values.items() if isinstance(own, Range)}
    lists = {key: own for key, own in values.items() if not isinstance(own, Range)}
    if design not in DESIGNS:
        raise InputError(
            msg("There is no design {design!r}.", design=design) + " " + suggest(design, DESIGNS)
        )
    if ranges and samples is None:
        raise InputError(
            msg(
                "The range of {key} has no step. Give one, as in LOW:HIGH:STEP, or --samples.",
                key=next(iter(ranges)),
            )
        )
    if (samples is not None or design != DESIGNS[0]) and not ranges:
        raise InputError(
            msg("Sampling needs a range with no step to sample from, like --vary city.free_area=0.05:0.3.")
        )
    count = whole_number("samples", samples, 1, MAX_RUNS) if ranges else 1
    combinations = count * math.prod(map(len, lists.values()))
    require_few_enough(
        combinations * replicates,
        msg(
            "{combinations:,} combinations of up to {replicates:,} replicates",
            combinations=combinations,
            replicates=replicates,
        ),
    )
    points: list[Cell] = [{}]
    if ranges:
        from scipy.stats import qmc

        sampler = qmc.Sobol if design == "sobol" else qmc.LatinHypercube
        with warnings.catch_warnings(action="ignore"):  # That Sobol's points are most even in powers of 2.
            shares = sampler(len(ranges), seed=seed).random(count)
        points = [
            {key: ranges[key].at(float(own)) for key, own in zip(ranges, row, strict=True)} for row in shares
        ]
    cells = (
        dict(zip(lists, own, strict=True)) | point
        for own in itertools.product(*lists.values())
        for point in points
    )
    return list({as_json(cell): cell for cell in cells}.values())
