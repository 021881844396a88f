"""What a value for every day and the costs add to a run's time, and what a fork takes beside a day.

python -m benchmarks.changes_and_copies
"""

import copy
import math
import pickle
import statistics
import time
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Any

import abm

DAYS, ROUNDS = 365, 11
_seeds = count(1)


def seconds(work: Callable[[], object]) -> float:
    """Of processor time."""
    began = time.process_time()
    work()
    return time.process_time() - began


def in_turn(cases: dict[str, Callable[[], object]]) -> dict[str, float]:
    """The seconds of each: the first's median, times each one's median ratio to the first within a round.

    They take turns, since a machine's speed drifts. One round is not timed.
    """
    rounds = [[seconds(work) for work in cases.values()] for _ in range(ROUNDS + 1)][1:]
    base = statistics.median(own[0] for own in rounds)
    return {
        name: base * statistics.median(own[at] / own[0] for own in rounds) for at, name in enumerate(cases)
    }


def daily_values(people: int, base: dict[str, Any], key: str) -> dict[str, float]:
    """All of `abm.run`, with checking the scenario. The value hardly moves, so the epidemics are alike."""
    town = {"city.population": people, "days": DAYS, "disease.imports_per_day": people / 3000, **base}
    usual = abm.load_scenario(town).value(key)
    values = [usual * (1 - 1e-4 * (1.1 + math.cos(day / 58))) for day in range(DAYS)]

    class Daily(abm.StateOrganization):
        def step(self) -> None:
            if self.model.day + 1 < DAYS:
                self.model.change({key: values[self.model.day + 1]})

    def run(more: dict[str, Any], setup: Any = None) -> abm.Results:
        # A name of its own, so that nothing is remembered from the last time that it was checked.
        return abm.run(town | more | {"name": f"run {next(_seeds)}"}, threads=1, setup=setup)

    listed = [{"day": day, "set": {key: values[day]}} for day in range(1, DAYS)]
    return in_turn(
        {
            "plain": partial(run, {}),
            "series": partial(run, {key: {"first_day": 1, "values": values[1:]}}),
            "[[changes]]": partial(run, {"changes": listed}),
            "model.change": partial(run, {}, Daily),
            "and then its warnings": lambda: run({}, Daily).warnings,
        }
    )


def copies(name: str, people: int) -> dict[str, float]:
    """On day 60, beside the mean day of the whole run. Building the city and the tables is left out."""
    scenario = abm.load_scenario(name, {"city.population": people})
    model = abm.CityModel(scenario, threads=1)
    while model.day < 60:
        model.step()
    fresh = [abm.CityModel(scenario, threads=1) for _ in range(ROUNDS + 1)]
    found = in_turn(
        {
            "day": lambda: fresh.pop().run_model(),
            "fork": model.fork,
            "deepcopy": lambda: copy.deepcopy(model),
            "pickle": lambda: pickle.loads(pickle.dumps(model)),
        }
    )
    return found | {"day": found["day"] / scenario.days}


def costs(name: str, people: int) -> dict[str, float]:
    """The days of a run, with its costs counted and not."""
    scenarios = (
        abm.load_scenario(name, {"city.population": people, "costs.enabled": on}) for on in (True, False)
    )
    counted, off = ([abm.CityModel(own, threads=1) for _ in range(ROUNDS + 1)] for own in scenarios)
    return in_turn({"counted": lambda: counted.pop().run_model(), "off": lambda: off.pop().run_model()})


def show(title: str, found: dict[str, float]) -> None:
    """The first in milliseconds, and the others as multiples of it."""
    (unit, base), *others = found.items()
    ratios = ", ".join(f"{name} {own / base:.2f}" for name, own in others)
    print(f"{title}: {unit} {1000 * base:.1f} ms; {ratios}", flush=True)


def main() -> None:
    """Print a line for each case."""
    for people, base, key in (
        (3000, {}, "disease.transmissibility"),
        (3000, {}, "behavior.shop_visits"),
        (3000, {}, "places.shop.air_changes_per_hour"),
        (3000, {"measures.masks.enabled": True}, "measures.masks.compliance"),
        (20_000, {}, "disease.transmissibility"),
        (100_000, {}, "disease.transmissibility"),
    ):
        show(f"{key} each day, {people:,} people", daily_values(people, base, key))
    for name in ("town", "lockdown", "everything"):
        show(f"{name}, 100,000 people", copies(name, 100_000))
    show("the costs of lockdown, 100,000 people", costs("lockdown", 100_000))


if __name__ == "__main__":
    main()
