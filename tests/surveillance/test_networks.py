"""The networks of a run, their measures against networkx, and the designs against theory."""

from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import abm
from abm.kernels.codes import HOURS
from abm.surveillance.networks import sampling
from abm.surveillance.networks.designs import DESIGNS, GROUPS, groups, interviewed
from tests.support.reference import reference_path
from tests.support.scenarios import rule, small

VILLAGE = {"city.population": 600, "days": 30, "disease.initial_infections": 15}
UNBIASED = ["mean_degree", "density", "cut", "mutual_dyads", "asymmetric_dyads", "null_dyads"]
UNBIASED += [f"triads_{ties}" for ties in range(4)]


def marked(graph, every=3):
    nx.set_node_attributes(graph, {own: at % every == 0 for at, own in enumerate(graph)}, "undetected")
    return graph


def network_of(graph):
    return sampling.Network(graph, np.arange(len(graph)) % 3 == 0, np.random.default_rng(0))


def test_every_infection_of_a_day_is_a_tie_of_that_day_even_under_a_rule():
    scenario = small(VILLAGE, rule("one_per_house", compliance=0.5))
    cases = abm.run(scenario, line_list=True).infections.dropna(subset="infector")
    cases = cases[cases["day"].between(8, 14)]
    assert len(cases) > 10
    for day, own in cases.groupby("day"):
        graph = abm.contact_network(scenario, day, outdoors=True)
        assert all(graph.has_edge(*pair) for pair in zip(own["person"], own["infector"], strict=True))


def test_a_tie_has_the_hours_that_its_pair_spent_in_one_room():
    model, hours = abm.CityModel(small(VILLAGE)), Counter()
    for day in range(4):
        model.step()
        for period, length in enumerate((*HOURS, *[0.75] * 5) * (day in (1, 3))):  # The rides come last.
            rooms = pd.Series(
                model.simulation.engine.rooms_of(model.simulation.today, period, np.arange(600))
            )
            for members in rooms[rooms >= 0].groupby(rooms).groups.values():
                hours.update(dict.fromkeys(combinations(members, 2), length))
    graph = abm.contact_network(model.settings, [1, "2020-03-04"], outdoors=True)
    assert {tuple(sorted(own[:2])): own[2] for own in graph.edges(data="hours")} == hours
    longer = abm.contact_network(model.settings, [1, 3], min_hours=8, outdoors=True)
    assert longer.number_of_edges() == sum(own >= 8 for own in hours.values())


def test_the_tree_is_a_forest_of_the_line_list_even_with_reinfections():
    again = {"days": 90, "disease.immunity_days": 5, "disease.immunity_sd_days": 1}
    results = abm.run(small(VILLAGE, again), line_list=True)
    tree, cases = abm.transmission_tree(results.scenario), results.infections
    assert cases["reinfection"].any()
    assert nx.is_branching(tree)
    assert nx.utils.graphs_equal(tree, abm.transmission_tree(results))
    assert tree.number_of_edges() == cases["infector"].count()
    for one, other in tree.edges:
        assert cases["infector"][other] == cases["person"][one]
        assert 0 < cases["day"][other] - cases["day"][one] < 45


@settings(max_examples=25)
@given(st.integers(6, 70), st.floats(0.03, 0.5), st.integers(0, 99))
def test_the_true_measures_are_those_of_networkx_connected_or_not(people, density, seed):
    graph = nx.gnp_random_graph(people, density, seed)
    graph.add_edges_from([(0, 1), (1, 2)])
    ill, truth = list(range(0, people, 3)), network_of(graph).truth
    pieces = sorted(nx.connected_components(graph), key=len)
    largest = graph.subgraph(set().union(*(own for own in pieces if len(own) == len(pieces[-1]))))
    farthest = [max(own.values()) for _, own in nx.all_pairs_shortest_path_length(largest)]
    steps = [one for _, own in nx.all_pairs_shortest_path_length(graph) for one in own.values() if one]
    ties = nx.to_numpy_array(graph)
    a, b, c = np.array(list(combinations(range(people), 3))).T
    triads = np.bincount((ties[a, b] + ties[b, c] + ties[a, c]).astype(int), minlength=4)
    expected = {
        "density": nx.density(graph),
        "cut": nx.cut_size(graph, ill),
        "ratio_cut": nx.cut_size(graph, ill) / len(ill),
        "normalized_cut": nx.cut_size(graph, ill) / nx.volume(graph, ill),
        "assortativity": nx.degree_assortativity_coefficient(graph),
        "clustering": nx.average_clustering(graph),
        "closeness": np.mean(list(nx.closeness_centrality(graph).values())),
        "betweenness": np.mean(list(nx.betweenness_centrality(graph).values())),
        "path_length": np.mean(steps),
        "eccentricity": np.mean(farthest),
        "radius": min(farthest),
        "diameter": max(farthest),
        **{f"triads_{count}": own for count, own in enumerate(triads)},
    }
    assert {key: truth[key] for key in expected} == pytest.approx(expected, abs=1e-6)


def test_a_long_chain_and_a_power_law_have_their_known_values():
    chain = network_of(nx.path_graph(200)).truth
    assert (chain["diameter"], chain["radius"], chain["path_length"]) == (199, 100, pytest.approx(67))
    grown = network_of(nx.barabasi_albert_graph(3000, 8, 1)).truth
    assert grown["power_law_exponent"] == pytest.approx(3, abs=0.25)


def test_the_estimators_that_should_be_unbiased_are_and_their_intervals_hold():
    graph = marked(nx.relaxed_caveman_graph(15, 8, 0.3, 1).to_directed())
    graph.remove_edges_from([own for own in list(graph.edges) if sum(own) % 5 == 0 and own[0] < own[1]])
    designs = ["vertex", "star_replaced", "star", "dyads", "triads"]
    table = abm.study_network(graph, designs=designs, sizes=50, group_sizes=3000, repeats=400).accuracy
    also = (table["measure"] == "clustering") & (table["design"] != "vertex")
    table = table[table["measure"].isin(UNBIASED) | also]
    assert len(table) == 40
    assert ((table["mean"] - table["truth"]).abs() < 4 * table["deviation"] / 20).all()
    assert table["coverage"].min() > 0.9
    assert table["coverage"][table["design"].str.startswith("star")].max() < 0.985


def test_a_census_has_no_error_and_traversals_overrate_the_degree():
    graph = marked(nx.barabasi_albert_graph(60, 2, 1))
    study = abm.study_network(graph, sizes=[15, 60], group_sizes=10, repeats=15)
    table = study.accuracy.set_index(["design", "size", "measure"]).sort_index()
    for design in set(DESIGNS) - {*GROUPS, "star_replaced", "star_removed"}:
        assert table.loc[design, 60]["error"].max() < 1e-9
        assert table.loc[design, 60]["coverage"].min() == 1
    assert table.loc["breadth_first", 15, "mean_degree"]["mean"] > 1.3 * (116 * 2 / 60)
    assert table.loc["star_removed", 60, "mean_degree"]["mean"] < 0.8 * (116 * 2 / 60)
    assert study.detection.query("size == 60 and design == 'vertex'")["found_per_test"].item() == 1 / 3


def test_each_traversal_goes_its_own_way():
    graph = nx.balanced_tree(5, 3)
    contacts, rng = network_of(graph).contacts, np.random.default_rng(1)

    def steps(design):
        who = interviewed(design, contacts, 40, rng).tolist()
        assert len(set(who)) == 40
        return who, [nx.shortest_path_length(graph, who[0], own) for own in who]

    for _ in range(10):
        assert (wide := steps("breadth_first")[1]) == sorted(wide)
        who, deep = steps("depth_first")
        assert all(graph.has_edge(*who[at : at + 2]) for at in range(39) if deep[at + 1] > deep[at])
        assert nx.is_connected(graph.subgraph(steps("random_first")[0]))
        assert not graph.subgraph(interviewed("star_removed", contacts, 99, rng)).number_of_edges()
    star = network_of(nx.star_graph(500)).contacts
    assert all(0 in interviewed("snowball", star, 2, rng) for _ in range(10))


def test_every_triple_is_as_likely_as_any_other():
    counts = Counter(map(frozenset, groups("triads", 6, 20_000, np.random.default_rng(1)).T.tolist()))
    assert len(counts) == 20
    assert stats.chisquare(list(counts.values())).pvalue > 0.001


def test_tracing_finds_more_where_the_infected_are_together():
    graph = nx.caveman_graph(20, 5)
    nx.set_node_attributes(graph, dict.fromkeys(range(10), True), "undetected")
    study = abm.study_network(graph, designs="vertex", sizes=10, repeats=200)
    assert study.detection["found_per_test"].item() == pytest.approx(0.1, abs=0.025)
    assert study.detection["found_per_test_traced"].item() > 0.25
    assert "20 pieces" in study.warnings[0]


def test_a_measure_that_is_too_costly_is_sampled_or_refused_and_says_so(monkeypatch):
    graph = nx.barabasi_albert_graph(500, 3, 1)
    exact = network_of(graph).truth["path_length"]
    monkeypatch.setattr(sampling, "MOST_PATH_WORK", 1)
    monkeypatch.setattr(sampling, "MOST_TWO_PATHS", 1)
    study = abm.study_network(graph, designs=["vertex", "triads"], repeats=2)
    truth = study.truth.set_index("measure")
    assert truth.loc["path_length"].tolist() == [pytest.approx(exact, rel=0.02), "sampled from 256 people"]
    assert truth.loc["clustering", "method"] == "refused"
    assert "triads_3" not in set(study.accuracy["measure"])
    assert ["sampled" in study.warnings[0], "refused" in study.warnings[1]] == [True, True]


@pytest.mark.parametrize(
    "text",
    [
        "source,target\nAna,Luz\nLuz,Eva\nLuz,Ana\nEva,Eva\n",
        "Ana;Luz\nLuz;Eva\n",
        "Contactos de marzo\n\nfecha,origen,destino\n2020-03-01,Ana,Luz\n2020-03-02,Eva,Luz\n,Eva,\n",
        "1 2\n2 3\n",
        "i,j\n001,2.0\n2,3.0\n1,NA\n",
        "Ana,Luz\nluz,Eva\nEva,Desconocido\n",
        "uno,otro\n1,2\n2,3\n",
    ],
)
def test_a_list_of_ties_is_read_with_or_without_a_header(text, tmp_path):
    (tmp_path / "ties.csv").write_text(text, encoding="utf-16")
    assert nx.is_isomorphic(abm.read_network(tmp_path / "ties.csv"), nx.path_graph(3))


def test_the_hospital_of_lyon_is_best_sampled_by_stars():
    study = abm.study_network(
        reference_path("network_hospital_lyon_contacts.csv"),
        people=reference_path("network_hospital_lyon_nodes.csv"),
        columns={"infected": "role=PAT"},
        designs=["vertex", "star", "breadth_first"],
        sizes=18,
    )
    assert [study.facts[own] for own in ("people", "ties", "undetected")] == [75, 1139, 29]
    assert study.accuracy.query("measure == 'density'").set_index("design")["error"].idxmin() == "star"
