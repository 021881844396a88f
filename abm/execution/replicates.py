"""Runs a scenario's replicates, each beside its baseline if that is wanted."""

import gc
from collections.abc import Callable, Iterator
from dataclasses import replace

import mesa  # noqa: F401 (it inspects every module that is loaded, so it loads sooner before the others)

from abm.city.build import build_city
from abm.engine.resources import choose_threads, peak_bytes, require_memory, require_memory_for
from abm.execution.first_cases import WatchedSetup
from abm.execution.options import replicates_of
from abm.model import CityModel
from abm.results.results import Results, combine
from abm.scenario.assumptions import USUAL_DRAWS, with_assumptions
from abm.scenario.fields import DECADES
from abm.scenario.files import ScenarioSource, as_scenario, read_scenario
from abm.scenario.settings import Scenario
from abm.scenario.timeline import baseline_of
from abm.simulation.by_group import By, groupings_of
from abm.translation import msg

Setup = Callable[[CityModel], object]

# Held twice over while the replicates' tables are joined.
_BYTES_PER_DAILY_ROW = 1000
_BYTES_PER_GROUP_ROW = 250
_BYTES_PER_INFECTION = 90
_BYTES_PER_RUN = 30_000
_PEOPLE_WORTH_COLLECTING = 2_000_000
_LESS_TO_KEEP = {
    (False, False): msg("Ask for fewer replicates."),
    (True, False): msg("Ask for fewer replicates or no line list."),
    (False, True): msg("Ask for fewer replicates or no --by."),
    (True, True): msg("Ask for fewer replicates or no line list or no --by."),
}
"""By whether a line list is wanted, and series by group."""
_SET_UP = msg("Python code set this run up, so its scenario file alone does not repeat it.")


def run(
    scenario: ScenarioSource = "town",
    replicates: int | None = None,
    *,
    baseline: bool = False,
    line_list: bool = False,
    threads: int | None = None,
    setup: Setup | None = None,
    assumptions: bool = False,
    by: By = (),
) -> Results:
    """Run a scenario, as `abm run` does.

    Args:
        scenario: Anything that `load_scenario` takes.
        replicates: Left out, the scenario's own number.
        baseline: Also run each replicate with no rule. It gets the first cases that `setup` starts, and
            nothing else that `setup` does.
        line_list: Keep a row for each infection.
        threads: Left out, as many as help. The results do not depend on it.
        setup: Called once with each replicate's new model, to add rules, organizations or first cases.
        assumptions: Let each replicate draw the assumed settings, as `with_assumptions` does. There are then
            40 replicates, unless you or the scenario ask for another number.
        by: "district", "age" or both, for `daily_by_district` and `daily_by_age`.
    """
    settings = drawing_assumptions(as_scenario(scenario)) if assumptions else as_scenario(scenario)
    if replicates is not None:
        settings = read_scenario(settings, {"replicates": replicates})
    by = groupings_of(by)
    check_resources(settings, baseline, line_list, threads, by)
    return combine(list(run_replicates(settings, baseline, line_list, threads, setup, by=by)))


def drawing_assumptions(scenario: Scenario) -> Scenario:
    """With its assumptions' ranges, and enough replicates to draw from them."""
    return read_scenario(
        with_assumptions(scenario), {"replicates": replicates_of(scenario, None, USUAL_DRAWS)}
    )


def check_resources(
    scenario: Scenario, baseline: bool, line_list: bool, threads: int | None, by: By = ()
) -> None:
    """Refuse, before any work, a run that the machine cannot hold."""
    population = scenario.city.simulated
    choose_threads(threads, population)
    require_memory_for(scenario)
    of_one = (
        _BYTES_PER_RUN + scenario.days * _BYTES_PER_DAILY_ROW + line_list * population * _BYTES_PER_INFECTION
    )
    groups = sum({"district": scenario.city.n_districts, "age": DECADES}[own] for own in groupings_of(by))
    of_one += scenario.days * groups * _BYTES_PER_GROUP_ROW
    require_memory(
        peak_bytes(scenario) + scenario.replicates * (1 + baseline) * of_one,
        msg("Keeping the results of {replicates:,} replicates", replicates=scenario.replicates),
        _LESS_TO_KEEP[bool(line_list), bool(groups)],
    )


def run_replicates(
    scenario: Scenario,
    baseline: bool = False,
    line_list: bool = False,
    threads: int | None = None,
    setup: Setup | None = None,
    after_each_day: Callable[[CityModel], object] = lambda model: None,
    by: By = (),
) -> Iterator[Results]:
    """The results of each replicate in turn."""
    # Held here, so that every model shares it.
    city = build_city(scenario, choose_threads(threads, scenario.city.simulated))
    no_rules = baseline_of(scenario) if baseline else scenario

    def simulate(settings: Scenario, replicate: int, prepare: Setup | None) -> Results:
        model = CityModel(settings, replicate, threads)
        if prepare:
            prepare(model)
        while model.running:
            model.step()
            after_each_day(model)
        results = model.results(line_list=line_list, by=by)
        # A Mesa model refers to itself, so its columns would wait for the next collection.
        del model
        if (replicate + 1) % max(_PEOPLE_WORTH_COLLECTING // city.population, 1) == 0:
            gc.collect()
        return results

    for replicate in range(scenario.replicates):
        watched = WatchedSetup(setup) if setup and baseline else None
        results = simulate(scenario, replicate, watched or setup)
        remarks = [*[_SET_UP] * bool(setup), *results.remarks]
        if results.daily.empty:
            remarks.append(msg("setup stopped some replicates before their first day. They are left out."))
        without = simulate(no_rules, replicate, watched and watched.start_first_cases) if baseline else None
        if without:
            remarks += [
                msg("In the baseline: {remark}", remark=own)
                for own in without.remarks
                if own not in results.remarks
            ]
            remarks += watched.lacking_in(without, results) if watched else []
        yield replace(results, remarks=tuple(remarks), baseline=without)
