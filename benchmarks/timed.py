"""Times one simulator in this process, and prints the result as JSON. It imports only the one asked for."""

import json
import resource
import sys
import time
from collections.abc import Callable
from typing import Any

Build = Callable[[int], Any]
Run = Callable[[Any], int]
DAYS = 180
SEEDS = 20


def city_abm(scenario: str, threads: int) -> tuple[str, Build, Run]:
    """A built-in scenario with only its population and its length changed."""
    import abm

    def build(people: int) -> Any:
        settings = {"city.population": people, "days": DAYS, "disease.initial_infections": SEEDS}
        return abm.CityModel(abm.load_scenario(scenario, settings), threads=threads)

    return abm.__version__, build, lambda model: int(model.run().daily["new_infections"].sum())


def covasim() -> tuple[str, Build, Run]:
    """Houses, schools, workplaces and community, with the default transmissibility and no waning."""
    import covasim as cv

    def build(people: int) -> Any:
        settings = {"pop_type": "hybrid", "use_waning": False, "n_days": DAYS - 1, "pop_infected": SEEDS}
        return cv.Sim(pop_size=people, verbose=0, rand_seed=1, **settings).initialize()

    return cv.__version__, build, lambda sim: int(sim.run().results["cum_infections"][-1])


def peak_bytes() -> int:
    """The most memory that this process has held."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def main() -> None:
    """Arguments: covasim or a scenario of City ABM, people and threads."""
    name, people, threads = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
    version, build, run = covasim() if name == "covasim" else city_abm(name, threads)
    run(build(5000))  # Compiles, or loads compiled code, outside the timing.
    before, start = peak_bytes(), time.perf_counter()
    model = build(people)
    built = time.perf_counter()
    infections = run(model)
    measured = {
        "version": version,
        "build_s": built - start,
        "run_s": time.perf_counter() - built,
        "infected": infections / people,
        "bytes_a_person": (peak_bytes() - before) / people,
        "peak_mb": peak_bytes() / 1e6,
    }
    print(json.dumps(measured))


if __name__ == "__main__":
    main()
