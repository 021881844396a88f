"""A network whose truth is known, and what one sample of it tells."""

from math import comb

import networkx as nx
import numpy as np
from numpy.random import Generator
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from abm.kernels.columns import Array
from abm.surveillance.intervals import wilson
from abm.surveillance.networks import measures
from abm.surveillance.networks.distances import AT_ONCE, distances
from abm.translation import msg

Intervals = dict[str, tuple[float, float, float]]
"""By measure: the estimate, and the ends of its interval."""

MOST_TWO_PATHS = 2e9
MOST_PATH_WORK = 1e10
"""People, times ties and people."""
_SOURCES_OF_A_LARGE_GRAPH = 4 * AT_ONCE


class Network:
    """People are numbered in the graph's order.

    Attributes:
        truth: By measure. That of the `degree_distribution` is its gap from itself.
        methods: How each of those was found, where it is not exact.
        path_sources: From how many people the true paths were followed.
    """

    def __init__(self, graph: nx.Graph, infected: Array, rng: Generator) -> None:
        self.named = nx.to_scipy_sparse_array(graph, weight=None, dtype=np.int32).sign()
        self.ties = self.named.maximum(self.named.T).tocsr()
        self.ties.sort_indices()
        self.people, self.infected, self.degrees = len(graph), infected, np.diff(self.ties.indptr)
        self.contacts = [own.tolist() for own in np.split(self.ties.indices, self.ties.indptr[1:-1])]
        self.component_sizes = np.bincount(connected_components(self.ties)[1])
        self.tail = max(int(np.median(self.degrees)), 1)
        self.triads = bool((self.degrees.astype(float) ** 2).sum() <= MOST_TWO_PATHS)
        self._columns = measures.of_each_person(self.named, infected, self.tail, self.triads)
        everyone = np.arange(self.people)
        sampled = self.people * (self.ties.nnz + self.people) > MOST_PATH_WORK
        sources = rng.permutation(self.people)[:_SOURCES_OF_A_LARGE_GRAPH] if sampled else everyone
        self.path_sources = len(sources)
        paths = measures.path_measures(
            distances(self.ties, sources, everyone), self.people - 1, self.people, 0
        )
        found = measures.local_measures(self._columns, self.people, 0) | paths
        self.truth = {"degree_distribution": 0.0} | {key: own for key, (own, _) in found.items()}
        self.methods = dict.fromkeys(
            paths if sampled else (), msg("sampled from {people} people", people=len(sources))
        )
        if not self.triads:
            self.methods |= dict.fromkeys(
                ("clustering", *(f"triads_{own}" for own in range(4))), msg("refused")
            )

    def estimates(self, design: str, who: Array, rng: Generator) -> Intervals:
        """From interviews with these people. In a `vertex` sample they are asked only about each other."""
        size, within = len(who), design == "vertex"
        unseen = 1.0 if design == "star_replaced" else 1 - size / self.people
        distinct = np.unique(who)
        if within:
            named = self.named[who][:, who]
            columns = measures.of_each_person(named, self.infected[who], self.tail, self.triads, self.people)
            seen, targets = self.ties[who][:, who], np.arange(size)
        else:
            columns = {key: own[who] for key, own in self._columns.items()}
            seen, targets = self._ties_of(distinct), distinct
        sources = rng.permutation(targets)[:AT_ONCE]
        # A mean over pairs varies with its sources, and again with its targets.
        factor = 1 - len(sources) / self.people + 3 * len(sources) * (1 / len(targets) - 1 / self.people)
        found = measures.local_measures(columns, self.people, unseen, within)
        found |= measures.path_measures(
            distances(seen, sources, targets), len(targets) - 1, self.people, factor
        )
        found["degree_distribution"] = measures.gap_in_degrees(columns["degree"], self.degrees, unseen)
        return {key: (own, own - half, own + half) for key, (own, half) in found.items()}

    def census_from(self, groups: Array) -> Intervals:
        """From pairs or triples drawn at random."""
        if len(groups) == 2:
            kinds = self.named[groups[0], groups[1]] + self.named[groups[1], groups[0]]
            names = ["null_dyads", "asymmetric_dyads", "mutual_dyads"]
        else:
            kinds = sum(self.ties[groups[own], groups[own - 1]] for own in range(3))
            names = [f"triads_{own}" for own in range(4)]
        counts, whole = np.bincount(kinds, minlength=len(names)).tolist(), comb(self.people, len(groups))
        hits = {name: (own, whole) for name, own in zip(names, counts, strict=True)}
        if len(groups) == 2:
            hits["density"] = sum(counts[1:]), 1
        tries = groups.shape[1]
        return {
            name: (scale * own / tries, *(float(scale * end) for end in wilson(own, tries)))  # type: ignore[misc]
            for name, (own, scale) in hits.items()
        }

    def detection(self, design: str, who: Array) -> dict[str, int]:
        """Tests and the infections that they find; and the same with the contacts of those tested too."""
        tested = np.zeros(self.people, dtype=bool)
        tested[who] = True
        if design.startswith("star"):
            tested |= self.ties @ tested > 0
        traced = tested | (self.ties @ (tested & self.infected) > 0)
        counts = {"tests": tested, "found": tested & self.infected}
        counts |= {"tests_traced": traced, "found_traced": traced & self.infected}
        return {"interviews": len(who)} | {key: int(own.sum()) for key, own in counts.items()}

    def _ties_of(self, who: Array) -> sparse.csr_array:
        """The graph of the ties that these people have."""
        ties, chosen = self.ties, np.zeros(self.people, dtype=bool)
        chosen[who] = True
        kept = np.flatnonzero(np.repeat(chosen, self.degrees) | chosen[ties.indices])
        return sparse.csr_array(
            (ties.data[kept], ties.indices[kept], kept.searchsorted(ties.indptr)), ties.shape
        )
