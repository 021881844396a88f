"""Infections from outside the city: the first ones, those of every day, and new variants."""

import math

import numpy as np
from scipy.special import pdtrik

from abm.engine.engine import Engine
from abm.kernels.codes import Kind, Purpose, Slot, State
from abm.kernels.columns import Array
from abm.scenario.fields import each_decade
from abm.scenario.settings import Scenario
from abm.simulation.groups import in_group
from abm.translation import msg


def among_simulated(engine: Engine, settings: Scenario, infections: int, variant: int = 0) -> int:
    """A sample's part of the city's first infections, rounded by chance so that its mean is right."""
    whole, rest = divmod(infections, settings.city.scale)
    return whole + (rest > 0 and engine.sampler.chance(Purpose.SEEDING, variant) < rest / settings.city.scale)


def start_epidemic(engine: Engine, settings: Scenario) -> list[str]:
    """Infect the first cases, and make others immune. Returns a remark if too few could be infected."""
    rooms, sampler, group = engine.city.rooms, engine.sampler, settings.first_cases
    eligible, wanted = (
        in_group(group, engine),
        among_simulated(engine, settings, settings.disease.initial_infections),
    )
    if group.place_kind:
        slot = Slot.TRANSIT if group.place_kind == "transit" else Slot.WORK
        eligible &= rooms.kind[rooms.of_person[:, slot]] == Kind[group.place_kind.upper()]
    infected = sampler.pick(Purpose.SEEDING, 0, eligible, wanted)
    _make_immune(engine, settings.disease.initially_immune, infected)
    engine.infect(infected, day=0)
    return [
        msg(
            "There were fewer first cases than disease.initial_infections: [first_cases] leaves only "
            "{count:,} of those simulated to choose from. Widen it.",
            count=len(infected),
        )
    ] * (len(infected) < wanted)


def _make_immune(engine: Engine, shares: float | tuple[float, ...], infected: Array) -> None:
    if not any(each_decade(shares)):
        return
    age = engine.people.age
    band = age // 10 if isinstance(shares, tuple) else np.zeros_like(age)
    for number, share in enumerate(np.atleast_1d(shares)):
        eligible = band == number
        count = round(share * np.count_nonzero(eligible))
        eligible[infected] = False
        engine.settle(engine.sampler.pick(Purpose.IMMUNITY, number, eligible, count), State.RECOVERED, day=0)


def import_infections(engine: Engine, settings: Scenario, day: int) -> tuple[str, ...]:
    """Start those of a day. They need people who can be infected, and are fewer if there are too few.

    Returns a remark for each variant that found too few.
    """
    people, latest, remarks = engine.people, 0, []
    for number, (name, variant) in enumerate(settings.arrivals, 1):
        arrival = max(settings.day_number(variant.first_day), 0)
        latest = number if arrival <= day else latest
        if arrival == day:
            eligible = people.state == State.SUSCEPTIBLE
            if variant.immune_escape:
                eligible |= (people.state == State.RECOVERED) & (people.variant < number)
            count = among_simulated(engine, settings, variant.initial_infections, number)
            first_cases = engine.sampler.pick(Purpose.VARIANT, number, eligible, count)
            engine.infect(first_cases, day, number)
            if len(first_cases) < count:
                remarks.append(
                    msg(
                        "The variant {name} had fewer first cases than its initial_infections in at least "
                        "one run: too few people could be infected on day {day}. Give it an earlier "
                        "first_day, or some immune_escape.",
                        name=name,
                        day=day,
                    )
                    if len(first_cases)
                    else msg(
                        "The variant {name} did not arrive in at least one run: too few people could be "
                        "infected on day {day}. Give it an earlier first_day, or some immune_escape.",
                        name=name,
                        day=day,
                    )
                )
    if mean := settings.disease.imports_per_day / settings.city.scale:
        chance = engine.sampler.chance(Purpose.IMPORT, day)
        if chance > math.exp(-mean):
            count = int(np.ceil(pdtrik(chance, mean)))  # The Poisson number of that quantile.
            engine.infect(
                engine.sampler.pick(Purpose.IMPORT, day, people.state == State.SUSCEPTIBLE, count),
                day,
                latest,
            )
    return tuple(remarks)
