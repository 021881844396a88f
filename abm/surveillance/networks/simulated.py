"""A simulated run's contact network and transmission tree."""

from collections.abc import Iterable
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

from abm.arguments import amount
from abm.city.city import KIND_NAMES
from abm.engine.meetings import meetings_of
from abm.errors import InputError
from abm.kernels.codes import Kind
from abm.model import CityModel
from abm.results.results import Results
from abm.surveillance.run import Run
from abm.surveillance.sources import Source, is_table, one_or_more
from abm.translation import msg

MOST_TIES = 3_000_000
_MOST_PAIRS_A_DAY = 40_000_000


def contact_network(
    source: Source = "village",
    day: Any = None,
    *,
    min_hours: float = 0,
    outdoors: bool = False,
    **options: Any,
) -> nx.Graph:
    """Who shared a room with whom on some days, by the engine's own whereabouts.

    A tie has the `hours` spent together, the `place_kind` with most of the exposure, and that `exposure`: the
    infections expected if one of the two were a mean case at its peak, with no mask. People have their
    attributes at the end of the last day. The dead are left out.

    Args:
        source: A scenario, a run folder, results or a model.
        day: One or several numbers or dates. Left out, a weekday early in the rise of the epidemic.
        min_hours: Ties of fewer hours in all are left out.
        outdoors: Whether sharing an open place, as hundreds may, makes a tie.
        **options: `replicate`.
    """
    return network_of(_run_of(source, options), day, min_hours, outdoors)


def transmission_tree(source: Source = "village", **options: Any) -> nx.DiGraph:
    """Who infected whom. A node is a row of the line list, since a person can be infected twice.

    Args:
        source, **options: As in `contact_network`.
    """
    if isinstance(source, CityModel) and source.day and not options:
        source = source.results(line_list=True)
    if isinstance(source, Results) and source.infections is not None and not options:
        cases = source.infections
        return _tree(cases[cases["replicate"] == source.daily["replicate"].min()])
    return tree_of(_run_of(source, options))


def _run_of(source: Source, options: dict[str, Any]) -> Run:
    if is_table(source):
        raise InputError(msg("This takes a simulated run. For a list of ties, use abm.read_network."))
    return Run(source, options)


def network_of(run: Run, days: Any, min_hours: float, outdoors: bool) -> nx.Graph:
    """As `contact_network`. The graph's attribute `days` lists them."""
    min_hours = amount("min_hours", min_hours, 1e6)
    chosen = sorted({run.day_of(own) for own in one_or_more(days) or [None]})
    count = run.model.city.population
    kinds: list[Kind] = [own for own in Kind if own != Kind.IMPORTED and (outdoors or own != Kind.OPEN)]
    hours = sparse.csr_array((count, count))
    exposure = dict.fromkeys(kinds, hours)
    for model in run.watch(chosen[-1] + 1):
        if model.day - 1 in chosen:
            for kind, together, exposed in _meetings(model, kinds):
                hours, exposure[kind] = hours + together, exposure[kind] + exposed
            _require_few(hours.nnz, MOST_TIES)
    people = run.people()
    alive, ties = ~people.pop("died").to_numpy(), hours.tocoo()
    kept = (ties.data >= min_hours) & alive[ties.row] & alive[ties.col]
    one, other = ties.row[kept], ties.col[kept]
    graph = nx.Graph(days=", ".join(map(str, chosen)))
    graph.add_nodes_from(people[alive].to_dict("index").items())
    if kept.any():
        by_kind = np.array([own[one, other] for own in exposure.values()])
        names = np.array([KIND_NAMES[own] for own in kinds])[by_kind.argmax(axis=0)]
        columns = one, other, ties.data[kept], by_kind.sum(axis=0).round(8), names
        graph.add_edges_from(
            (a, b, {"hours": time, "exposure": dose, "place_kind": name})
            for a, b, time, dose, name in zip(*(own.tolist() for own in columns), strict=True)
        )
    return graph


def _meetings(model: CityModel, kinds: list[Kind]) -> Iterable[tuple[Kind, Any, Any]]:
    """For each kind of place and period, every pair's hours and exposure, with the lower number first."""
    assert model.simulation.today is not None
    of_room, pairs = model.city.rooms.kind, 0.0
    for who, room, hours, exposure in meetings_of(model.simulation.engine, model.simulation.today):
        for kind in kinds:
            there = of_room[room] == kind
            pairs += (np.bincount(room[there]).astype(float) ** 2).sum() / 2
            _require_few(pairs, _MOST_PAIRS_A_DAY)
            seated = sparse.csr_array(
                (np.ones(there.sum()), (who[there], room[there])), (model.city.population, len(of_room))
            )
            together, exposed = (sparse.triu(own @ seated.T, 1, "csr") for own in (seated, seated * exposure))
            yield kind, hours * together, exposed


def _require_few(count: float, most: int) -> None:
    if count > most:
        raise InputError(
            msg(
                "The network would have more than the limit of {limit:,} ties. Take fewer days, or a "
                "sample of the city with city.scale.",
                limit=MOST_TIES,
            )
        )


def tree_of(run: Run) -> nx.DiGraph:
    """As `transmission_tree`."""
    return _tree(run.until(run.days - 1).results(line_list=True).infections)


def _tree(cases: pd.DataFrame) -> nx.DiGraph:
    cases = cases.reset_index(drop=True)
    tree = nx.DiGraph()
    kept = ["person", "day", "age", "sex", "district", "house", "place_kind", "variant"]
    tree.add_nodes_from(cases[kept].to_dict("index").items())
    latest: dict[int, int] = {}
    for _, today in cases.groupby("day"):  # Nobody is infectious on the day of their infection.
        local = today["infector"].dropna()
        tree.add_edges_from((latest[infector], case) for case, infector in local.items())
        latest.update(zip(today["person"], today.index.tolist(), strict=True))
    return tree
