"""R0 as an outcome of a city, and the transmissibility that gives a wanted one.

R0 is measured, not derived: houses, classes and teams run out of people to infect, which no simple
next-generation formula captures. Pilot outbreaks are run in a large city of the same kind, and the cases of
their second generation are counted with their offspring. Those are typical cases of an early epidemic, which
the randomly chosen seeds (generation 0) and their contacts are not yet.
"""

import datetime as dt
import math
from functools import lru_cache

import numpy as np

from abm.city.build import build_city
from abm.city.buildings import place_counts
from abm.city.city import City
from abm.engine.engine import Engine, split_counters
from abm.errors import InputError
from abm.kernels.cause import infectors_of
from abm.kernels.codes import Kind, Purpose, State
from abm.kernels.columns import Array
from abm.scenario.fields import MAX_DAYS
from abm.scenario.overrides import overlay, validate
from abm.scenario.places import CLOSED_KINDS
from abm.scenario.settings import Scenario
from abm.translation import msg

PILOT_POPULATION = 200_000
_MOST_INFECTED = 0.04
"""The share of the pilot city that one pilot should infect."""
_COUNTED_GENERATION = 2
_MAX_TRANSMISSIBILITY = 1000.0
_USUAL_SLOPE = 0.8
"""Of log R0 against log transmissibility. It is below 1 because rooms saturate."""


def with_solved_transmissibility(scenario: Scenario) -> Scenario:
    """The scenario with `disease.r0`, if it is given, replaced by the transmissibility that meets it."""
    if scenario.disease.r0 is None:
        return scenario
    solved = _solve(pilot_of(scenario), scenario.disease.r0) if scenario.disease.r0 else 0.0
    return validate(overlay(scenario.given(), {"disease.r0": None, "disease.transmissibility": solved}))


def r0_of(scenario: Scenario) -> float:
    """The R0 of a scenario's virus in its city: as given, or measured to within a few percent."""
    return _measured(pilot_of(scenario)) if scenario.disease.r0 is None else scenario.disease.r0


@lru_cache(maxsize=256)
def _measured(pilot: Scenario) -> float:
    city = build_city(pilot)
    return measure_r0(pilot, city, expected=measure_r0(pilot, city, expected=6, pilots=7), pilots=28)


def factor_for_same_r0(scenario: Scenario, reference: Scenario) -> float:
    """On a scenario's transmissibility, to give it about the R0 of another. Neither has `disease.r0`."""
    return _factor_between(pilot_of(scenario), pilot_of(reference))


@lru_cache(maxsize=1024)
def _factor_between(pilot: Scenario, reference: Scenario) -> float:
    wanted = _measured(reference)
    found = measure_r0(pilot, build_city(pilot), expected=wanted, pilots=7)
    return float((wanted / found) ** (1 / _USUAL_SLOPE)) if wanted and found else 1.0


def pilot_of(scenario: Scenario) -> Scenario:
    """A large city of the same kind, with no rule, nobody immune and recovery on."""
    city = scenario.city
    usual = validate({"city": {"population": PILOT_POPULATION}}).city
    closed_places = math.ceil(usual.n_closed_places * city.n_closed_places / city.usual_closed_places)
    present = place_counts(scenario)
    pilot = {
        "city.population": PILOT_POPULATION,
        "city.size_km2": min(city.area_km2 * PILOT_POPULATION / city.population, 1e6),
        "city.closed_places": min(closed_places, PILOT_POPULATION),
        "city.scale": 1,
        "city.districts": min(city.n_districts, 16) if city.is_generated else city.n_districts,
        **{f"places.{name}.places": 0 for name in CLOSED_KINDS if Kind[name.upper()] not in present},
        "disease.r0": None,
        "disease.recovery": True,
        "disease.immunity_days": None,
        "disease.initial_infections": 0,
        "disease.initially_immune": 0,
    }
    own = {key: value for key, value in scenario.given().items() if key in _SECTIONS_THAT_MATTER}
    return validate(overlay(own, pilot))


_SECTIONS_THAT_MATTER = ("format", "city", "people", "deprivation", "behavior", "places", "disease")


@lru_cache(maxsize=256)
def _solve(pilot: Scenario, r0: float) -> float:
    city = build_city(pilot)
    usual = {"format": pilot.format, "disease": {"preset": pilot.disease.preset}}
    transmissibility = validate(usual).disease.transmissibility
    previous: tuple[float, float] | None = None
    slope = _USUAL_SLOPE
    for attempt in range(20):
        trial = validate(overlay(pilot.given(), {"disease.transmissibility": transmissibility}))
        near = previous is not None and abs(previous[1]) < 0.3
        measured = measure_r0(trial, city, expected=r0, pilots=56 if near else 14)
        miss = math.log(max(measured, r0 / 30) / r0)
        if previous is not None and abs(step := math.log(transmissibility) - previous[0]) > 0.2:
            slope = min(max((miss - previous[1]) / step, 0.15), 1.0)
        previous = math.log(transmissibility), miss
        if transmissibility == _MAX_TRANSMISSIBILITY and miss < -0.05:
            break
        transmissibility = min(transmissibility * math.exp(min(-miss / slope, 4)), _MAX_TRANSMISSIBILITY)
        if near and abs(miss) < (0.03 if attempt < 10 else 0.08):
            return float(f"{transmissibility:.4g}")
    raise InputError(
        msg(
            "disease.r0 is {r0}, but no transmissibility gives that in this city (the last try gave "
            "{measured:.2g}): its people meet too few others. Lower disease.r0, or let people mix more.",
            r0=format(r0, "g"),
            measured=measured,
        )
    )


def measure_r0(pilot: Scenario, city: City, expected: float, pilots: int) -> float:
    """The mean offspring of the counted generation, over pilot outbreaks sized for about the expected R0."""
    cases_per_seed = sum(expected**generation for generation in range(_COUNTED_GENERATION + 2))
    seeds = math.ceil(_MOST_INFECTED * city.population / cases_per_seed)
    cases = offspring = 0.0
    for number in range(pilots):
        # Each starts a day later, so that no generation always falls on a weekend.
        settings = pilot.model_copy(update={"start": pilot.start + dt.timedelta(number % 7)})
        found, caused = _run_pilot(Engine(settings, city, number), seeds)
        cases += found
        offspring += caused
    return offspring / cases if cases else 0.0


def _run_pilot(engine: Engine, seeds: int) -> tuple[int, float]:
    """The size of the counted generation, and of the next had the city as a whole not been depleted."""
    people = engine.people
    engine.infect(
        engine.sampler.pick(Purpose.SEEDING, 0, np.ones(len(people.state), dtype=bool), seeds), day=0
    )
    generation = np.zeros(len(people.state), dtype=np.uint8)
    cases, offspring, infected = 0, 0.0, seeds
    for day in range(1, MAX_DAYS):
        engine.progress_disease(day)
        engine.meet(engine.free_day(day))
        new: Array = np.flatnonzero(people.infected_day == day)
        generation[new] = generation[infectors_of(people.cause[new])] + 1
        last = new[generation[new] > _COUNTED_GENERATION]
        engine.settle(last, State.RECOVERED, day)
        cases += int(np.count_nonzero(generation[new] == _COUNTED_GENERATION))
        offspring += len(last) / (1 - min(infected / len(generation), 0.9))
        infected += len(new)
        totals = split_counters(engine.totals())
        if not (totals.entered - totals.left)[State.EXPOSED : State.WARD].any():
            break
    return cases, offspring
