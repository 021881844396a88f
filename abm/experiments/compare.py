"""`abm.compare`: scenarios on the same replicates, so that they see the same luck."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from abm.city.build import SHAPING_SETTINGS
from abm.errors import InputError
from abm.execution.options import Options, replicates_of, require_few_enough
from abm.experiments.advice import of_scenarios
from abm.experiments.base import ExperimentRunner, scenario_to_run
from abm.experiments.districts import districts_table, have_the_same_districts
from abm.experiments.result import Experiment
from abm.experiments.robustness import robustness, with_pins
from abm.experiments.statistics import (
    cases_of,
    changes_of,
    comparison_table,
    paired,
    warnings_of_runs,
)
from abm.experiments.warnings import OWN_CITIES, canceled_by_r0_between, warnings_by_scenario
from abm.results.estimates import Estimates
from abm.scenario.assumptions import USUAL_DRAWS, with_assumptions
from abm.scenario.files import ScenarioSource, read_scenario
from abm.translation import msg

_USUAL_REPLICATES = 10


def compare(
    scenarios: Sequence[ScenarioSource] | Mapping[str, ScenarioSource],
    replicates: int | None = None,
    *,
    assumptions: bool = False,
    **options: Any,
) -> Experiment:
    """Run scenarios side by side, as `abm compare` does. The table `comparison` sets each against the first.

    If they have the same districts, the table `districts` does so for each district.

    Args:
        scenarios: Two or more of anything that `load_scenario` takes, as a list or by name.
        replicates: Left out: 10, or the first scenario's own if it has several.
        assumptions: As in `compare_rules`.
        **options: As in `sweep`.
    """
    if not isinstance(scenarios, Mapping | list | tuple) or len(scenarios) < 2:
        raise InputError(msg("Name at least two scenarios to compare, the reference first."))
    if isinstance(scenarios, Mapping):
        named = {str(name): read_scenario(own) for name, own in scenarios.items()}
    else:
        named = {
            Path(own).stem if isinstance(own, str | Path) else read_scenario(own).name: read_scenario(own)
            for own in scenarios
        }
    if len(named) < len(scenarios):
        raise InputError(
            msg("Two of the scenarios have one name. Rename one; in Python, pass a dictionary by name.")
        )
    named = {name: scenario_to_run(own, options, name) for name, own in named.items()}
    if assumptions:
        named = {name: with_assumptions(own) for name, own in named.items()}
    drawing = [own for own in named.values() if own.assumptions]
    reference, *others = named.values()
    replicates = replicates_of(reference, replicates, USUAL_DRAWS if drawing else _USUAL_REPLICATES)
    require_few_enough(
        len(named) * replicates,
        msg(
            "{scenarios} scenarios of {replicates:,} replicates", scenarios=len(named), replicates=replicates
        ),
    )
    cells = [{"scenario": name} for name in named]
    scenario_of, by_district = (
        with_pins(lambda cell: named[cell["scenario"]]),
        have_the_same_districts([reference, *others]),
    )
    with ExperimentRunner(
        "compare", named, scenario_of, ["scenario"], Options.of(options), by_district=by_district
    ) as runner:
        runner.check(cells)
        runner.warn(*warnings_by_scenario(named))
        runner.warn(*canceled_by_r0_between(named.values()))
        for key in ("days", "city.population"):
            if any(own.value(key) != reference.value(key) for own in others):
                runner.warn(
                    msg(
                        "The scenarios differ in {key}, so their totals are not alike. To make them so, set "
                        "it for all.",
                        key=key,
                    )
                )
        runner.run([(cell, range(replicates)) for cell in cells])
        stored = runner.stored()[: len(cells)]
        runs = runner.table(stored)
        complete = paired(runs, len(cells))
        cases = cases_of(complete, runner.of_ensemble)
        changes = changes_of(cases)
        table = comparison_table(complete, ["scenario"], cases, changes)
        differences: dict[str, Estimates] = {
            msg("the difference of {name}", name=name): own for name, own in zip(named, changes, strict=True)
        }
        runner.warnings += warnings_of_runs(named, cases, msg("scenarios"), differences)
        if any(own.value(key) != reference.value(key) for own in others for key in SHAPING_SETTINGS):
            runner.warnings.append(OWN_CITIES)
        tables, facts = {"comparison": table, "runs": runs}, {"replicates": len(cases[0])}
        paired_replicates = complete["replicate"].unique().tolist()
        if (
            by_district
            and (districts := districts_table(runner, named, cases, paired_replicates)) is not None
        ):
            tables["districts"] = districts
        if drawing:
            advice = of_scenarios(complete, list(named))
            more_tables, more_facts = robustness(advice, complete, cells, drawing, runner)
            tables, facts = tables | more_tables, facts | more_facts
        return runner.finish(stored, tables, facts)
