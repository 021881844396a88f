"""Times one simulator in this process, and prints the result as JSON. It imports only the one asked for."""

import json
import os
import resource
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from typing import Any

Build = Callable[[int], Any]
Run = Callable[[Any], int]
DAYS = 180
SEEDS = 20
BOGOTA = 7_732_161
MATCHED = "everything-80"
"""`everything`, and covasim with its programs, with a virus that still infects 80 % of a million."""
_LEAST_SECONDS = 3.0
"""A shorter run is repeated."""


def city_abm(scenario: str, threads: int) -> tuple[str, Build, Run]:
    """A built-in scenario, of the population and the length asked for."""
    import abm

    virus = {"disease.transmissibility": 0.057} if scenario == MATCHED else {}
    scenario = "everything" if virus else scenario

    def build(people: int) -> Any:
        settings = {"city.population": people, "days": DAYS, "disease.initial_infections": SEEDS}
        if scenario == "bogota":  # It keeps its own people and first cases, of which a sample is taken.
            settings = {"city.scale": round(BOGOTA / people), "days": DAYS}
        return abm.CityModel(abm.load_scenario(scenario, settings | virus), threads=threads)

    return abm.__version__, build, lambda model: int(model.run().daily["new_infections"].sum())


def covasim(everything: bool) -> tuple[str, Build, Run]:
    """Houses, schools, workplaces and community. Without programs, its default transmissibility matches."""
    import covasim as cv

    def build(people: int) -> Any:
        settings = {"pop_type": "hybrid", "use_waning": everything, "n_days": DAYS - 1, "pop_infected": SEEDS}
        if everything:
            settings["beta"] = 0.029
            settings["interventions"] = [
                cv.test_prob(symp_prob=0.1, asymp_prob=0.001),
                cv.contact_tracing(trace_probs=0.3),
                cv.vaccinate_prob("pfizer", days=range(60, DAYS), prob=0.005),
            ]
        return cv.Sim(pop_size=people, verbose=0, rand_seed=1, **settings).initialize()

    return cv.__version__, build, lambda sim: int(sim.run().results["cum_infections"][-1])


def starsim() -> tuple[str, Build, Run]:
    """SIR on ten random contacts, which are drawn anew each day."""
    import starsim as ss

    def build(people: int) -> Any:
        disease = ss.SIR(
            beta=ss.perday(0.037),
            init_prev=SEEDS / people,
            dur_inf=ss.lognorm_ex(ss.days(6), ss.days(1)),
            p_death=0,
        )
        when = {"start": "2020-03-01", "dur": ss.days(DAYS - 1), "dt": ss.days(1)}
        return ss.Sim(n_agents=people, diseases=disease, networks=ss.RandomNet(), verbose=0, **when).init()

    return ss.__version__, build, lambda sim: int(sim.run().results.sir.cum_infections[-1])


def epiworldpy() -> tuple[str, Build, Run]:
    """SEIR on a fixed small-world network of ten contacts."""
    import epiworldpy

    def build(people: int) -> Any:
        model = epiworldpy.epimodels.ModelSEIR("virus", SEEDS / people, 0.029, 3, 0.2)
        model.agents_smallworld(people, 10, False, 0.5)
        model.verbose_off()
        return model

    def run(model: Any) -> int:
        model.run(DAYS, 1)
        return int(model.size() - model.get_db().get_today_total()["counts"][0])

    return version("epiworldpy"), build, run


def laser() -> tuple[str, Build, Run]:
    """SEIR in one well-mixed node."""
    from laser.core import PropertySet, distributions
    from laser.core.utils import grid
    from laser.generic import SEIR, Model

    latent, infectious = distributions.gamma(3, 1), distributions.gamma(5, 1)

    def build(people: int) -> Any:
        place = grid(M=1, N=1, population_fn=lambda *_: people).assign(S=people - SEEDS, E=0, I=SEEDS, R=0)
        model = Model(place, PropertySet({"nticks": DAYS, "beta": 0.41}))
        model.components = [
            SEIR.Susceptible(model),
            SEIR.Recovered(model),
            SEIR.Infectious(model, infectious),
            SEIR.Exposed(model, latent, infectious),
            SEIR.Transmission(model, latent),
        ]
        return model

    def run(model: Any) -> int:
        model.run()
        return int(model.people.count - model.nodes.S[-1].sum())

    return version("laser-generic"), build, run


PEERS: dict[str, Callable[[], tuple[str, Build, Run]]] = {
    "covasim": partial(covasim, False),
    f"covasim-{MATCHED}": partial(covasim, True),
    "starsim": starsim,
    "epiworldpy": epiworldpy,
    "laser-generic": laser,
}


def peak_bytes() -> int:
    """The most memory that this process has held."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def main() -> None:
    """Arguments: a peer or a scenario of City ABM, people and threads."""
    name, people, threads = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
    os.environ["NUMBA_NUM_THREADS"] = str(threads)
    own_version, build, run = PEERS[name]() if name in PEERS else city_abm(name, threads)
    run(build(5000))  # Compiles, or loads compiled code, outside the timing.
    before, start = peak_bytes(), time.perf_counter()
    model = build(people)
    measured = {"version": own_version, "build_s": time.perf_counter() - start}
    seconds: list[float] = []
    while not seconds or sum(seconds) < _LEAST_SECONDS:
        model = build(people) if seconds else model
        start = time.perf_counter()
        infections = run(model)
        seconds.append(time.perf_counter() - start)
        measured.setdefault("bytes_a_person", (peak_bytes() - before) / people)
    print(json.dumps(measured | {"run_s": statistics.median(seconds), "infected": infections / people}))


if __name__ == "__main__":
    main()
