"""`abm.sensitivity`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from abm.arguments import whole_number
from abm.errors import InputError, RunError, suggest
from abm.execution.options import require_few_enough
from abm.experiments.base import ExperimentRunner, best_of_a_fit, scenario_to_run
from abm.experiments.indices import chance_share, design_of, morris_indices, sobol_indices
from abm.experiments.result import Experiment
from abm.experiments.statistics import cases_of, known_outcome, outcomes_of, warnings_of_runs
from abm.experiments.values import Range, Values, read_vary
from abm.experiments.warnings import redraws_the_city
from abm.scenario.fields import note_of
from abm.scenario.files import ScenarioSource
from abm.scenario.settings import MAX_RUNS, RULE_KEYS, SETTINGS, Scenario
from abm.translation import msg

_USUAL_SAMPLES = {"morris": 20, "sobol": 128}
_USUAL_KEYS = (
    "disease.asymptomatic_infectiousness",
    "city.inhabitants_per_house",
    "city.free_area",
    "behavior.shop_visits",
    "behavior.leisure_visits",
)
_USUAL_DOUBT = 0.25
_WIDEST_SHARE = 0.5


def sensitivity(
    scenario: ScenarioSource = "town",
    vary: Mapping[str, Any] | None = None,
    replicates: int | None = None,
    *,
    method: str = "morris",
    samples: int | None = None,
    outcome: str = "infections",
    **options: Any,
) -> Experiment:
    """Find which settings an outcome depends on, as `abm sensitivity` does.

    The tables are `indices` (by outcome and setting), `variance` (the share that is chance) and `runs`.

    Args:
        scenario: Anything that `load_scenario` takes.
        vary: By dotted key, "low:high", "low:high:log", or a list to choose from evenly. Left out: a few main
            settings, a quarter up and down.
        replicates: At each point, and at least 2, which is the default.
        method: "morris" screens in few runs; "sobol" shares the variance out.
        samples: Morris's paths (20) or Sobol's base points (128).
        outcome: The one that the report shows first. The tables have all.
        **options: As in `sweep`.
    """
    base, of_fit = best_of_a_fit(scenario_to_run(scenario, options), msg("its spread would pass for chance"))
    if base.has_members:
        raise InputError(
            msg("An ensemble's spread would pass for chance. Use the best scenario of its calibration.")
        )
    values = _usual_ranges(base) if not vary else read_vary(vary)
    outcome = known_outcome(outcome, base, values)
    if not isinstance(method, str) or method not in _USUAL_SAMPLES:
        raise InputError(
            msg("There is no method {method!r}.", method=method) + " " + suggest(method, _USUAL_SAMPLES)
        )
    if single := [key for key, own in values.items() if isinstance(own, list) and len(own) < 2]:
        raise InputError(msg("{key} has one value. Give it a range, like LOW:HIGH.", key=single[0]))
    samples = whole_number("samples", _USUAL_SAMPLES[method] if samples is None else samples, 4, MAX_RUNS)
    replicates = whole_number("replicates", 2 if replicates is None else replicates, 2, MAX_RUNS)
    each = len(values) + 1 + (method == "sobol")
    require_few_enough(
        samples * each * replicates,
        msg("{points:,} points of {replicates:,} replicates", points=samples * each, replicates=replicates),
    )
    design = design_of(method, len(values), samples, base.seed)
    cells = [
        {key: _at(values[key], own) for key, own in zip(values, row, strict=True)}
        for row in design.reshape(-1, len(values))
    ]
    # Along a Morris path the luck is the same, which sharpens its differences. Sobol's needs it apart.
    streams = [number // each if method == "morris" else number for number in range(len(cells))]
    numbers = [range(own, own + replicates * MAX_RUNS, MAX_RUNS) for own in streams]
    # A setting of the city draws it anew. With one seed, the luck of that draw would pass for its effect.
    reseeded = redraws_the_city(values)
    wanted = [
        (cell | ({"seed": (base.seed + number) % 2**63} if reseeded else {}), [number])
        for cell, own in zip(cells, numbers, strict=True)
        for number in own
    ]
    keys = [*values, *["seed"] * reseeded]
    positions = np.reshape(
        [[_position(own, cell[key]) for key, own in values.items()] for cell in cells], design.shape
    )
    with ExperimentRunner.varying("sensitivity", base, keys, options) as runner:
        runner.warn(*of_fit)
        runner.check_design(cells)
        runner.run(wanted)
        runs = runner.table(wanted)
        runs.index //= replicates
        sample = runs.index.to_numpy() // each
        complete = np.bincount(sample, minlength=samples) == each * replicates
        if complete.sum() < 2:
            raise RunError(msg("Nearly every sample has a run that failed, so there are no indices."))
        indices, chance = {}, {}
        for name in outcomes_of(runs):
            own = runs[name].to_numpy(dtype=float)[complete[sample]].reshape(-1, each, replicates)
            if np.ptp(own.mean(axis=2)):
                if method == "sobol":
                    found = sobol_indices(design[complete], own)
                else:
                    found = morris_indices(design[complete], own, positions[complete])
                indices[name] = found.set_axis(pd.Index(list(values), name="setting"))
                chance[name] = chance_share(own)
        if outcome not in indices:
            raise InputError(
                msg(
                    "{outcome} is the same in every run, so it depends on none of these. Choose another "
                    "--outcome.",
                    outcome=outcome,
                )
            )
        names = (msg("point {number:,}", number=at + 1) for at in runs.index.unique())
        runner.warnings += warnings_of_runs(names, cases_of(runs), msg("points"), own_intervals=False)
        if method == "sobol" and indices[outcome].eval("total_high - total_low").max() > _WIDEST_SHARE:
            runner.warnings.append(
                msg(
                    "{samples:,} samples are too few to share the variance out: the shares need not add up, "
                    "and their intervals may be too narrow. Raise --samples.",
                    samples=samples,
                )
            )
        tables = {
            "indices": pd.concat(indices, names=["outcome"]).reset_index(),
            "variance": pd.DataFrame({"outcome": list(chance), "chance": list(chance.values())}),
            "runs": runs,
        }
        ranges = {
            key: msg("{low} to {high}", low=_at(own, 0), high=_at(own, 1)) for key, own in values.items()
        }
        return runner.finish(wanted, tables, {"method": method, "outcome": outcome, "ranges": ranges})


def _at(values: Values, share: float) -> Any:
    if isinstance(values, Range):
        return values.at(float(share))
    return values[min(int(share * len(values)), len(values) - 1)]


def _position(values: Values, value: Any) -> float:
    return values.position(value) if isinstance(values, Range) else values.index(value) / (len(values) - 1)


def _usual_ranges(scenario: Scenario) -> dict[str, Values]:
    spread = "disease.transmissibility" if scenario.disease.r0 is None else "disease.r0"
    obeyed = [f"{key}.compliance" for key in RULE_KEYS.values() if scenario.value(key).enabled]
    ranges: dict[str, Values] = {}
    for key in (spread, *_USUAL_KEYS, *obeyed):
        note, value = note_of(SETTINGS[key]), scenario.value(key)
        low, high = (float(f"{value * (1 + sign * _USUAL_DOUBT):.6g}") for sign in (-1, 1))
        if value:
            ranges[key] = Range(max(low, note.low or 0), min(high, note.high or high))
    return ranges
