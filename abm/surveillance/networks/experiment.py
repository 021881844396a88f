"""`abm.study_network`: each design is tried many times on a network whose measures are known."""

from collections.abc import Callable, Iterable
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from abm.arguments import code_of, whole_number
from abm.errors import InputError
from abm.kernels.columns import Array
from abm.surveillance.networks.designs import DESIGNS, GROUPS, groups, interviewed
from abm.surveillance.networks.reading import read_with_notes
from abm.surveillance.networks.sampling import Intervals, Network
from abm.surveillance.networks.simulated import MOST_TIES, network_of, tree_of
from abm.surveillance.run import Run
from abm.surveillance.sources import Source, is_table, one_or_more
from abm.surveillance.study import Study
from abm.tables.table import TableSource
from abm.translation import msg

_SIZES, _GROUP_SIZES = (50, 300, 3000), (300, 3000, 30_000)
_FEWEST_PEOPLE, _SMALLEST_SAMPLE = 6, 3
_CUTS = ("cut", "ratio_cut", "normalized_cut")


def study_network(
    source: Source | nx.Graph = "village",
    *,
    designs: str | Iterable[str] | None = None,
    sizes: int | Iterable[int] | None = None,
    group_sizes: int | Iterable[int] = _GROUP_SIZES,
    repeats: int = 100,
    seed: int = 1,
    progress: Callable[[int, int], None] | None = None,
    **options: Any,
) -> Study:
    """Compare designs for sampling a contact network, as `abm study network` does.

    The tables are `truth`, `degrees`, `accuracy` and, where it is known who is infected, `detection`.

    Args:
        source: A scenario, run or model; a list of ties; or a graph, whose people may have the attribute
            `undetected`.
        designs: Left out, all twelve.
        sizes: How many people are interviewed. Left out: 50, 300 and 3,000, or shares of a small network.
        group_sizes: How many pairs or triples the designs `dyads` and `triads` draw.
        repeats: Samples of each design and size.
        seed: Fixes the samples.
        progress: Is called with the repeats done and their total.
        **options: Those of `contact_network` for a run, and of `read_network` for a table.
    """
    named = DESIGNS if designs is None else one_or_more(designs)
    chosen = [DESIGNS[code_of("design", own, DESIGNS)] for own in named]
    group_sizes = _sizes(msg("group size"), group_sizes, 10**7)
    repeats, seed = whole_number("repeats", repeats, 2, 100_000), whole_number("seed", seed, 0, 2**63 - 1)
    if not chosen:
        raise InputError(
            msg("There is no design to try. Choose from: {designs}.", designs=", ".join(DESIGNS))
        )
    name, graphs, notes, warnings = _graphs_of(source, **options)
    graph, count = graphs["network"], len(graphs["network"])
    if count < _FEWEST_PEOPLE or not graph.number_of_edges():
        raise InputError(
            msg(
                "{source}: the network has {people} people and {ties} ties. A study needs at least "
                "{least} people and a tie.",
                source=name,
                people=count,
                ties=graph.number_of_edges(),
                least=_FEWEST_PEOPLE,
            )
        )
    usual = _SIZES if count > 1.5 * _SIZES[-1] else [max(count // own, _SMALLEST_SAMPLE) for own in (8, 4, 2)]
    sizes = _sizes("size", usual if sizes is None else sizes, count)
    infected = np.array([bool(own) for _, own in graph.nodes(data="undetected")])
    network = Network(graph, infected, np.random.default_rng(seed))
    measures = [
        own
        for own in network.truth
        if (infected.any() or own not in _CUTS) and (graph.is_directed() or own != "asymmetric_dyads")
    ]
    accuracy, detection = [], []
    for done, design in enumerate(chosen):
        rng = np.random.default_rng([seed, DESIGNS.index(design)])
        own_sizes = group_sizes if design in GROUPS else sizes
        found: dict[int, list[Intervals]] = {size: [] for size in own_sizes}
        for repeat in range(repeats):
            if design in GROUPS:
                for size in own_sizes:
                    found[size].append(network.census_from(groups(design, count, size, rng)))
            else:
                who = interviewed(design, network.contacts, max(sizes), rng)
                for size in sizes:
                    found[size].append(network.estimates(design, who[:size], rng))
                    detection.append({"design": design, "size": size} | network.detection(design, who[:size]))
            if progress:
                progress(done * repeats + repeat + 1, len(chosen) * repeats)
        accuracy += [
            {"design": design, "size": size, "measure": measure}
            | _judged(np.array([one[measure] for one in own]), network.truth[measure], measure)
            for size, own in found.items()
            for measure in measures
            if measure in own[0] and not np.isnan(network.truth[measure])
        ]
    tables = _truth(network, measures[1:]) | {"accuracy": pd.DataFrame(accuracy)}
    if infected.any() and detection:
        tables["detection"] = _per_test(pd.DataFrame(detection))
    facts = {"people": count, "ties": network.ties.nnz // 2, "components": len(network.component_sizes)}
    facts |= {"undetected": int(infected.sum()), "tail_from": network.tail, "repeats": repeats, "seed": seed}
    return Study("network", name, tables, facts, notes, warnings + _warnings(network), graphs)


def _sizes(name: str, sizes: Any, most: int) -> list[int]:
    return sorted(whole_number(name, own, _SMALLEST_SAMPLE, most) for own in one_or_more(sizes) or [None])


def _graphs_of(
    source: Any, people: TableSource | None = None, directed: bool = False, **options: Any
) -> tuple[str, dict[str, nx.Graph], list[str], list[str]]:
    """The name, the graphs, notes and warnings."""
    if is_table(source):
        graph, name, notes = read_with_notes(source, people, directed, options)
        return name, {"network": graph}, notes, []
    if people is not None or directed or (options and isinstance(source, nx.Graph)):
        given = "people" if people is not None else "directed" if directed else next(iter(options))
        raise InputError(msg("{option} is no option for a study of this source. Leave it out.", option=given))
    if isinstance(source, nx.Graph):
        if source.number_of_edges() > MOST_TIES:
            raise InputError(msg("The graph has more than the limit of {limit:,} ties.", limit=MOST_TIES))
        graph = nx.DiGraph() if source.is_directed() else nx.Graph()
        marks = source.nodes(data="undetected", default=False)
        graph.add_nodes_from((key, {"undetected": own in (True, 1)}) for key, own in marks)
        graph.add_edges_from(own for own in source.edges() if own[0] != own[1])
        return str(source.name) or msg("The graph"), {"network": graph}, [], []
    terms = [options.pop(*own) for own in (("day", None), ("min_hours", 0), ("outdoors", False))]
    run = Run(source, options)
    graphs = {"network": network_of(run, *terms), "tree": tree_of(run)}
    note = _what_a_tie_is(graphs["network"].graph["days"], *terms[1:])
    return run.name, graphs, [*run.notes, note], run.warnings


def _what_a_tie_is(days: str, min_hours: float, outdoors: bool) -> str:
    place = msg("a room or an open place") if outdoors else msg("a room")
    if not min_hours:
        return msg("A tie joins two who shared {place} on day {days}.", place=place, days=days)
    return msg(
        "A tie joins two who shared {place} for {hours:g} hours or more on day {days}.",
        place=place,
        hours=min_hours,
        days=days,
    )


def _truth(network: Network, measures: list[str]) -> dict[str, pd.DataFrame]:
    values = [network.truth[own] for own in measures]
    methods = [
        network.methods.get(name, msg("undefined") if np.isnan(own) else msg("exact"))
        for name, own in zip(measures, values, strict=True)
    ]
    degrees, people = np.unique(network.degrees, return_counts=True)
    return {
        "truth": pd.DataFrame(
            {"measure": measures, "value": values, "method": pd.Series(methods, dtype=object)}
        ),
        "degrees": pd.DataFrame({"degree": degrees, "people": people}),
    }


def _judged(samples: Array, truth: float, measure: str) -> dict[str, float]:
    """A sample that gives no interval does not hold the truth."""
    estimates, low, high = samples.T
    given, slack = estimates[~np.isnan(estimates)], 1e-9 * max(abs(truth), 1e-3)
    held = np.mean((low - slack <= truth) & (truth <= high + slack))
    unit = 1.0 if measure == "degree_distribution" else abs(truth) or np.nan
    return {
        "truth": truth,
        "mean": given.mean() if len(given) else np.nan,
        "deviation": given.std(ddof=1) if len(given) > 1 else np.nan,
        "error": np.abs(given - truth).mean() / unit if len(given) else np.nan,
        "coverage": np.nan if measure in ("radius", "diameter") else held,
        "answered": len(given) / len(samples),
    }


def _per_test(samples: pd.DataFrame) -> pd.DataFrame:
    table = samples.groupby(["design", "size"], sort=False).mean().reset_index()
    for suffix in ("", "_traced"):
        table[f"found_per_test{suffix}"] = table[f"found{suffix}"] / table[f"tests{suffix}"]
    return table


def _warnings(network: Network) -> list[str]:
    sizes, found = network.component_sizes, list[str]()
    if len(sizes) > 1:
        found.append(
            msg(
                "The network is in {pieces:,} pieces, and the largest has {people:,} people. Path "
                "length is over the pairs that have a path; eccentricity, radius and diameter are of "
                "the largest piece; and a traversal that runs out starts again at random.",
                pieces=len(sizes),
                people=sizes.max(),
            )
        )
    if "radius" in network.methods:
        found.append(
            msg(
                "All the paths of so large a network would take too long, so the true values of the "
                "path measures are sampled from {people} people. The radius may be less, and the "
                "diameter more.",
                people=network.path_sources,
            )
        )
    if not network.triads:
        found.append(
            msg("Clustering and triads are refused: this network has too many pairs of ties to check.")
        )
    if not network.infected.any():
        found.append(
            msg("Nobody is known to have an undetected infection, so cuts and detection are left out.")
        )
    return found
